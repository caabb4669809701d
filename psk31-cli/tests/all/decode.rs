//! `decode` and `scan`: real recordings, finding signals, and what is printed.

use crate::common::{Folder, TEXT, TUNED, on_file, over, plain, usual};
use psk31_modem::{Mode, Settings};
use rayon::prelude::*;
use serde_json::Value;

fn lines(json: &str) -> Vec<Value> {
    json.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn two_stations() -> Vec<u8> {
    let mut sum = over(Settings::audio(Mode::BPSK31, 8000, 700.0).amplitude(0.1), b"the weak one");
    let strong = over(Settings::audio(Mode::QPSK125, 8000, 1900.0).reverse(true).amplitude(0.5), b"the strong one");
    sum.iter_mut().zip(strong).for_each(|(sum, sample)| *sum += sample);
    // Without noise, neither has an SNR.
    let hiss = |index: u32| {
        f64::from(index.wrapping_mul(index).wrapping_mul(0x9e37_79b9).wrapping_mul(index | 1) as i32) / 3e10
    };
    plain(&sum.iter().zip(0..).map(|(sample, index)| sample + hiss(index)).collect::<Vec<_>>())
}

#[test]
fn fldigi_s_recordings_copy_with_their_options_and_with_none() {
    for (name, options, text) in [
        ("bpsk31.wav", "--mode PSK31 --freq 1000", "CQ CQ de N0CALL pse k"),
        ("qpsk63-reverse.flac", "--mode qpsk63 --freq 1500 --reverse", "Grüße, 73"),
        ("bpsk125.mp3", "--mode bpsk125 --freq 700 --deep", "one\ntwo"),
        ("qpsk125.ogg", "--mode qpsk125 --freq 2100", "four phases"),
        ("psk250r-rsid.flac", "--mode psk250r --freq 1500", "robust"),
        // fldigi spoils its last character in this mode, which was a space.
        ("psk63rc4-rsid.flac", "--mode psk63rc4 --freq 1500", "four carrierse"),
        ("8psk500f-rsid.flac", "--mode 8psk500f --freq 1500", "eight phases"),
    ] {
        let file = std::fs::read(format!("tests/recordings/{name}")).unwrap();
        assert_eq!(on_file(&format!("decode {options}"), &file).out.trim(), text, "{name}");
        assert_eq!(on_file("decode", &file).out.trim(), text, "{name}, found");
        assert_eq!(Folder::new().run("decode -", &file).out.trim(), text, "{name}, piped");
        let overs = lines(&on_file("scan --json", &file).out);
        assert!(overs.len() == 1, "{name}, scanned");
        assert_eq!(overs.iter().filter(|over| over["text"].as_str().unwrap().trim() == text).count(), 1, "{name}");
    }
}

#[test]
fn every_mode_is_found_by_its_rsid_or_its_name() {
    Mode::ALL.par_iter().for_each(|mode| {
        let folder = Folder::new();
        let rsid = if mode.rsid().count() > 0 { " --rsid" } else { "" };
        assert!(folder.run(&format!("encode --mode {mode} -o a.wav{rsid}"), TEXT.as_bytes()).ok);
        assert_eq!(folder.run("decode --bytes a.wav", b"").out, TEXT, "{mode}");
        assert!(folder.run(&format!("encode --mode {mode} -o a.wav"), TEXT.as_bytes()).ok);
        assert_eq!(folder.run(&format!("decode --bytes --mode {mode} a.wav"), b"").out, TEXT, "{mode}, named");
        assert!(!mode.is_basic() || folder.run("decode --bytes a.wav", b"").out == TEXT, "{mode}, unannounced");
    });
}

#[test]
fn the_side_lobes_of_an_announced_signal_are_not_stations_but_a_neighbour_is() {
    let text = "CQ CQ de N0CALL this is a test";
    let scan = |audio: &[f64]| -> Vec<Value> {
        lines(&on_file("scan --json", &plain(audio)).out).iter().map(|over| over["text"].clone()).collect()
    };
    for (mode, beside_hz) in [(Mode::PSK63RC5, 1820.0), (Mode::PSK500RC2, 2600.0)] {
        let mut audio = over(Settings::audio(mode, 8000, 1500.0).rsid(true), text.as_bytes());
        assert_eq!(scan(&audio), [text], "{mode}");

        let neighbour = over(Settings::audio(Mode::BPSK31, 8000, beside_hz).amplitude(0.05), b"next door");
        let start = 5 * 8000;
        audio.resize(audio.len().max(start + neighbour.len()), 0.0);
        audio[start..].iter_mut().zip(neighbour).for_each(|(sum, sample)| *sum += sample);
        let both = scan(&audio);
        assert!(both.len() == 2 && both.contains(&text.into()) && both.contains(&"next door".into()), "{both:?}");
    }
}

#[test]
fn the_strongest_signal_is_chosen_unless_an_option_says_otherwise() {
    let run = on_file("decode", &two_stations());
    assert_eq!(run.out, "the strong one\n");
    assert!(run.err.contains("--mode qpsk125 --freq 1900 --reverse"), "{}", run.err);
    for options in ["--freq 710", "--mode bpsk31", "--mode bpsk31 --afc doppler"] {
        assert_eq!(on_file(&format!("decode {options}"), &two_stations()).out, "the weak one\n", "{options}");
    }
    let high = over(Settings::audio(Mode::BPSK63, 48_000, 11_000.0), b"high");
    assert_eq!(
        on_file("decode", &crate::common::wav(1, 16, 1, 48_000, &crate::common::integers(&high, 2))).out,
        "high\n"
    );
}

#[test]
fn wrong_options_are_answered_with_the_right_ones() {
    for options in ["--mode bpsk63 --freq 2000", "--freq 2000", "--mode bpsk31"] {
        let run = on_file(&format!("decode {options}"), &plain(&usual(8000)));
        assert!(
            run.out.is_empty() && run.err.contains("try --mode bpsk63 --freq 1200\n"),
            "{options}: {} {}",
            run.out,
            run.err
        );
    }
    let run = on_file("decode", &plain(&[0.0; 20_000]));
    assert!(run.ok && run.out.is_empty() && run.err == "psk31: no signal was found\n");
}

#[test]
fn a_stranger_cannot_drive_the_terminal() {
    let text = b"a\x1b[2Jb\x07\x00\xc2\x9b\tc\r\nd\re\nx\x08f \xe9 \xe2\x80\xae\xe2\x82\xac";
    let file = plain(&over(Settings::audio(Mode::BPSK63, 8000, 1200.0), text));
    let clean = "a[2Jb\tc\nd\ne\nf é €";
    assert_eq!(on_file(TUNED, &file).out, format!("{clean}\n"));
    assert_eq!(Folder::new().run(&format!("{TUNED} -"), &file).out, format!("{clean}\n"));
    assert_eq!(lines(&on_file(&format!("{TUNED} --json"), &file).out)[0]["text"], clean);
    assert!(on_file("scan", &file).out.chars().all(|character| character == '\n' || !character.is_control()));
    assert_eq!(on_file(&format!("{TUNED} --bytes"), &file).bytes, text);
}

#[test]
fn json_has_a_line_for_each_over() {
    let (one, gap) = (usual(8000), vec![0.0; 16_000]);
    let overs = lines(&on_file(&format!("{TUNED} --json"), &plain(&[&gap[..], &one, &gap, &one].concat())).out);
    assert_eq!(overs.len(), 2);
    let length_s = one.len() as f64 / 8000.0;
    for (over, start_s) in overs.iter().zip([2.0, 4.0 + length_s]) {
        let number = |name: &str| over[name].as_f64().unwrap();
        assert!(
            (number("start_s") - start_s).abs() < 0.2 && (number("end_s") - start_s - length_s).abs() < 0.8,
            "{over}"
        );
        assert!((number("freq_hz") - 1200.0).abs() < 0.2 && number("snr_db") > 20.0, "{over}");
        assert!(over["mode"] == "bpsk63" && over["text"] == TEXT && over["reverse"] == false, "{over}");
    }
}

#[test]
fn scan_lists_and_draws_every_station() {
    let folder = Folder::with("band.wav", &two_stations());
    let table = folder.run("scan band.wav --deep --waterfall band.png", b"").out;
    let is_at = |row: &str, hz: f64| {
        row.split_whitespace().nth(1).unwrap().parse().is_ok_and(|own: f64| (own - hz).abs() < 0.15)
    };
    let has_row = |hz: f64, parts: [&str; 2]| {
        table.lines().any(|row| is_at(row, hz) && parts.iter().all(|part| row.contains(part)))
    };
    assert!(
        has_row(700.0, ["bpsk31", "the weak one"]) && has_row(1900.0, ["qpsk125 rev", "the strong one"]),
        "{table}"
    );

    let mut picture = png::Decoder::new(std::io::Cursor::new(folder.read("band.png"))).read_info().unwrap();
    let mut pixels = vec![0; picture.output_buffer_size().unwrap()];
    let width = picture.next_frame(&mut pixels).unwrap().width as usize;
    let green_at = |hz: usize| pixels[3 * (220 * width + 64 + hz * 1200 / 4000) + 1];
    assert!(green_at(700) > 100 && green_at(1300) < 70, "{} {}", green_at(700), green_at(1300));
}
