//! What phones, recorders and SDR programs write: whole, joined and damaged.

use crate::common::{Folder, Run, TEXT, TUNED, integers, on_file, over, plain, usual, wav};
use psk31_modem::{AnyTransmitter, Complex, Mode, Settings};
use serde_json::Value;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("tests/formats/{name}")).unwrap()
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes()[..], body].concat()
}

fn first_line(run: &Run) -> Value {
    serde_json::from_str(run.out.lines().next().expect(&run.err)).unwrap()
}

fn assert_overs(what: &str, file: &[u8], count: usize, warning: Option<&str>) {
    let run = on_file(TUNED, file);
    assert_eq!(run.out.lines().map(str::trim).collect::<Vec<_>>(), vec![TEXT; count], "{what}: {}", run.err);
    assert!(run.ok && warning.map_or(run.err.is_empty(), |own| run.err.contains(own)), "{what}: {}", run.err);
}

fn iq(rate_hz: u32, carrier_hz: f32) -> Vec<f64> {
    let mut tx = AnyTransmitter::new(&Settings::iq(Mode::BPSK63, rate_hz, carrier_hz)).unwrap();
    tx.modulate::<Complex<f32>>(TEXT.as_bytes()).flat_map(|sample| [sample.re.into(), sample.im.into()]).collect()
}

#[test]
fn every_format_copies_from_a_file_and_from_a_pipe() {
    for entry in
        std::fs::read_dir("tests/formats").unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != "README.md")
    {
        let (name, file) = (entry.file_name().into_string().unwrap(), std::fs::read(entry.path()).unwrap());
        assert_overs(&name, &file, 1, None);
        assert_eq!(Folder::new().run(&format!("{TUNED} -"), &file).out.trim_end(), TEXT, "{name}");
    }
}

#[test]
fn audio_from_4_khz_up_copies() {
    for rate_hz in [4000, 6400, 7119] {
        assert_eq!(on_file("decode", &wav(1, 16, 1, rate_hz, &integers(&usual(rate_hz), 2))).out.trim_end(), TEXT);
    }
}

#[test]
fn files_that_were_joined_copy_whole_even_if_their_rates_and_channels_differ() {
    for names in [
        ["mono.mp3", "mono.mp3"],
        ["mono.mp3", "stereo.mp3"],
        ["vorbis.ogg", "stereo.ogg"],
        ["stereo.ogg", "over.opus"],
        ["ima.wav", "microsoft.wav"],
    ] {
        assert_overs(&format!("{names:?}"), &names.map(fixture).concat(), 2, None);
    }
}

#[test]
fn audio_beyond_a_wav_header_s_length_is_copied() {
    let data = integers(&usual(8000), 2);
    assert_overs("stale", &[&plain(&usual(8000))[..], &data].concat(), 2, Some("length is too short"));
    let blocks = data.chunks(2048).flat_map(|block| [chunk(b"kiwi", &[0; 10]), chunk(b"data", block)].concat());
    assert_overs("in blocks", &plain(&[]).into_iter().take(36).chain(blocks).collect::<Vec<_>>(), 1, None);
}

#[test]
fn twenty_four_bits_are_found_at_either_end_of_four_bytes() {
    for shift in [0, 8] {
        let data: Vec<u8> = usual(8000)
            .iter()
            .flat_map(|sample| (((sample * 8e6) as i32 & 0xff_ffff) << shift).to_le_bytes())
            .collect();
        let mut file = wav(1, 32, 1, 8000, &data);
        file[34] = 24;
        assert!(first_line(&on_file("decode --json", &file))["snr_db"].as_f64().unwrap() > 30.0, "{shift}");
    }
}

#[test]
fn a_law_needs_no_long_header() {
    let caf = fixture("a-law.caf");
    let start = caf.windows(4).position(|name| name == b"data").unwrap() + 16;
    assert_overs("A-law", &wav(6, 8, 1, 8000, &caf[start..]), 1, None);
}

#[test]
fn damage_gets_a_warning_and_does_not_move_the_time() {
    for name in ["over.flac", "vorbis.ogg", "over.opus", "mono.mp3"] {
        let (whole, json) = (fixture(name), format!("{TUNED} --json"));
        let end_s = |run: &Run| {
            serde_json::from_str::<Value>(run.out.lines().last().unwrap()).unwrap()["end_s"].as_f64().unwrap()
        };
        let mut spoilt = whole.clone();
        // The first half of these two is their header.
        spoilt[whole.len() * if ["vorbis.ogg", "over.flac"].contains(&name) { 13 } else { 6 } / 20..][..300].fill(0);
        let run = on_file(&json, &spoilt);
        assert!(run.ok && run.err.contains("damaged"), "{name}: {}", run.err);
        assert!((end_s(&run) - end_s(&on_file(&json, &whole))).abs() < 0.1, "{name}: {}", run.out);

        let run = on_file(TUNED, &whole[..whole.len() * 3 / 4]);
        assert!(run.out.starts_with("CQ de") && run.err.contains("cut short"), "{name}: {} {}", run.out, run.err);
    }
    let file = plain(&usual(8000));
    let sizes = [file.len() as u64 * 2, file.len() as u64 * 2, 0].map(u64::to_le_bytes).concat();
    let rf64 =
        [&b"RF64\xff\xff\xff\xffWAVE"[..], &chunk(b"ds64", &sizes), &file[12..40], &[0xff; 4], &file[44..]].concat();
    assert_overs("RF64", &rf64, 1, Some("cut short"));
}

#[test]
fn a_format_that_is_not_read_is_refused_by_name() {
    let wma = b"\x30\x26\xb2\x75\x8e\x66\xcf\x11 and so on".to_vec();
    for (file, name) in
        [(wma, "Windows Media"), (b"#!AMR\n...".to_vec(), "AMR"), (wav(0x31, 0, 1, 8000, &[0; 65]), "GSM")]
    {
        let run = on_file("decode", &file);
        assert!(!run.ok && run.err.contains(name) && run.err.contains("ffmpeg -i"), "{}", run.err);
    }
}

#[test]
fn an_iq_recording_says_what_it_is() {
    let (samples, floats) = (iq(12_000, -2000.0), |samples: &[f64]| {
        samples.iter().flat_map(|&part| (part as f32).to_le_bytes()).collect::<Vec<_>>()
    });
    let stereo = wav(1, 16, 2, 12_000, &integers(&samples, 2));
    let auxi = chunk(b"auxi", &[&[0; 32][..], &7_040_000u32.to_le_bytes(), &[0; 32]].concat());
    let meta = br#"{"global": {"core:datatype": "ci16_le", "core:sample_rate": 12000.0}, "captures": [{"core:frequency": 7.04e6}]}"#;
    let folder = Folder::with("a.sigmf-meta", meta);
    for (name, file, options) in [
        ("a.sigmf-data", integers(&samples, 2), ""),
        ("a.sigmf-meta", meta.to_vec(), ""),
        ("gqrx_20260101_120000_7040000_12000_fc.raw", floats(&samples), ""),
        ("auxi.wav", [&stereo[..36], &auxi, &stereo[36..]].concat(), ""),
        ("plain.wav", stereo.clone(), " --iq --dial 7040000 --passband -3000:0 --afc off"),
    ] {
        std::fs::write(folder.0.path().join(name), file).unwrap();
        let line = first_line(&folder.run(&format!("scan --json {name}{options}"), b""));
        assert!(line["text"] == TEXT && (line["rf_hz"].as_f64().unwrap() - 7_038_000.0).abs() < 1.0, "{name}: {line}");
    }
    assert!(folder.run("decode plain.wav", b"").err.contains("try --iq"));
    assert!(folder.run("scan plain.wav --iq --passband 0:3000", b"").out.is_empty());
}

#[test]
fn two_receivers_on_one_frequency_are_both_printed_and_either_can_be_chosen() {
    let right = over(Settings::audio(Mode::BPSK63, 8000, 1200.0), b"the other radio");
    let frames: Vec<f64> =
        usual(8000).into_iter().chain([0.0; 9000]).zip(right).flat_map(|(left, right)| [left, right]).collect();
    let file = wav(1, 16, 2, 8000, &integers(&frames, 2));
    for command in [TUNED, "decode"] {
        let run = on_file(command, &file);
        let mut lines: Vec<_> = run.out.lines().collect();
        lines.sort_unstable();
        assert!(lines == [TEXT, "the other radio"] && !run.err.contains("--iq"), "{command}: {lines:?} {}", run.err);
    }
    assert_eq!(on_file("decode --channel right", &file).out, "the other radio\n");
    assert!(on_file("decode --channel 3", &file).err.contains("from 1 to 2"));
}

#[test]
fn text_goes_both_ways_in_a_named_character_set() {
    let folder = Folder::new();
    for (label, text, first) in
        [("windows-1251", "Добрый вечер", 0xc4), ("koi8-r", "Добрый вечер", 0xe4), ("shift_jis", "こんにちは表", 0x82)]
    {
        assert!(
            folder
                .run(&format!("encode --charset {label} -m bpsk63 -f 1200 -o a.wav"), format!("{text}\x1b!").as_bytes())
                .ok
        );
        assert_eq!(folder.run(&format!("{TUNED} --bytes a.wav"), b"").bytes[0], first);
        assert_eq!(folder.run(&format!("{TUNED} --charset {label} a.wav"), b"").out, format!("{text}!\n"));
        assert_eq!(
            first_line(&folder.run(&format!("scan --json --charset {label} a.wav"), b""))["text"],
            format!("{text}!")
        );
    }
    assert!(folder.run("encode --charset koi8-r -o a.wav €", b"").err.contains("KOI8-R has no '€'"));
    assert!(folder.run("decode --charset utf-16 a.wav", b"").err.contains("character set"));
    assert!(!folder.run("decode \x1b[2J.wav", b"").err.contains('\x1b'));
}

#[test]
fn nothing_is_replaced_by_a_picture_or_written_under_a_false_name() {
    let file = plain(&usual(8000));
    let folder = Folder::with("one.wav", &file);
    std::fs::write(folder.0.path().join("notes.png"), "not a picture").unwrap();
    for arguments in [
        "scan --waterfall one.wav one.wav",
        "scan --waterfall one.wav missing.wav",
        "scan --waterfall notes.png one.wav",
        "scan --waterfall two.wav one.wav",
        "encode hi -o two.wma",
        "encode hi --raw s16 -o two.flac",
    ] {
        assert!(!folder.run(arguments, b"").ok, "{arguments}");
        assert!(folder.read("one.wav") == file && std::fs::read_dir(&folder.0).unwrap().count() == 2, "{arguments}");
    }
    assert!((0..2).all(|_| folder.run("scan --waterfall band.png one.wav", b"").ok));
}

#[test]
fn a_wav_file_may_have_any_name_but_another_audio_format_s() {
    let folder = Folder::new();
    for name in ["a.WAV", "tmp.h7Qe2", "cq_7.040", "a.wav.new", "a.mp3.part", "plain"] {
        assert!(folder.run(&format!("encode hi -o {name}"), b"").ok, "{name}");
        assert!(folder.read(name).starts_with(b"RIFF"), "{name}");
    }
}
