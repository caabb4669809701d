//! What SDR programs and pipes write.

use crate::common::{Folder, TEXT, TUNED, integers, on_file, over, usual, wav};
use psk31_modem::{AnyTransmitter, Complex, Mode, Settings};
use serde_json::{Value, json};

const RATE_HZ: u32 = 12_000;

/// An over at -2000 Hz, as 16-bit I and Q.
fn iq(text: &str) -> Vec<u8> {
    let mut transmitter = AnyTransmitter::new(&Settings::iq(Mode::BPSK63, RATE_HZ, -2000.0)).unwrap();
    let samples = transmitter.modulate::<Complex<i16>>(text.as_bytes());
    samples.flat_map(|sample| [sample.re, sample.im]).flat_map(i16::to_le_bytes).collect()
}

fn meta(more: Value, captures: Value) -> Vec<u8> {
    let mut global = json!({"core:datatype": "ci16_le", "core:sample_rate": RATE_HZ});
    global.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    json!({"global": global, "captures": captures}).to_string().into_bytes()
}

fn folder(files: &[(&str, &[u8])]) -> Folder {
    let folder = Folder::new();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.0.path().join(name), bytes).unwrap());
    folder
}

fn scan(folder: &Folder, name: &str) -> Vec<Value> {
    let run = folder.run(&format!("scan --json {name}"), b"");
    assert!(run.ok && run.err.is_empty(), "{name}: {}", run.err);
    run.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn rf_hz(line: &Value) -> Option<i64> {
    line["rf_hz"].as_f64().map(|hz| hz.round() as i64)
}

#[test]
fn each_capture_has_its_own_frequency_and_time_and_no_over_runs_across_a_retuning() {
    let (first, second) = (iq("on twenty metres and going on for a while"), iq("and now on forty metres"));
    // One is cut off, and the other is joined in its preamble, at the same place in the band.
    let (first, second) = (&first[..4 * 50_000], &second[4 * 2000..]);
    let captures = json!([
        {"core:sample_start": 0, "core:frequency": 14_070_000, "core:datetime": "2026-01-31T18:00:00Z"},
        {"core:sample_start": 20_000, "core:frequency": 14_070_000},
        {"core:sample_start": 50_000, "core:frequency": 7_040_000, "core:datetime": "2026-01-31T19:30:01Z"},
    ]);
    let folder = folder(&[("a.sigmf-meta", &meta(json!({}), captures)), ("a.sigmf-data", &[first, second].concat())]);
    let lines = scan(&folder, "a.sigmf-meta");
    assert_eq!(lines.iter().map(rf_hz).collect::<Vec<_>>(), [Some(14_068_000), Some(7_038_000)], "{lines:?}");
    assert!(lines[0]["text"].as_str().unwrap().starts_with("on twenty metres"), "{lines:?}");
    assert_eq!(lines[1]["text"], "and now on forty metres");
    assert!(lines[1]["utc"].as_str().unwrap().starts_with("2026-01-31T19:30:0"), "{lines:?}");
}

#[test]
fn a_dataset_may_have_any_name_and_bytes_that_are_no_samples() {
    let samples = iq(TEXT);
    let data = [&[0x55; 6][..], &samples[..4 * 15_000], &[0x7f; 1001], &samples[4 * 15_000..], &[0x7f; 9000]].concat();
    let captures = json!([
        {"core:sample_start": 700, "core:frequency": 7_040_000, "core:header_bytes": 6},
        {"core:sample_start": 15_700, "core:frequency": 7_040_000, "core:header_bytes": 1001},
    ]);
    let global = json!({"core:dataset": "a.dat", "core:trailing_bytes": 9000, "core:offset": 700});
    let outside = meta(json!({"core:dataset": "../a.dat"}), json!([]));
    let folder = folder(&[("a.sigmf-meta", &meta(global, captures)), ("a.dat", &data), ("b.sigmf-meta", &outside)]);
    for name in ["a.sigmf-meta", "a.dat"] {
        let lines = scan(&folder, name);
        assert!(lines.len() == 1 && lines[0]["text"] == TEXT && rf_hz(&lines[0]) == Some(7_038_000), "{lines:?}");
    }
    assert!(folder.run("scan b.sigmf-meta", b"").err.contains("in the same folder"));
}

#[test]
fn a_file_s_name_gives_the_dial_and_says_if_it_is_iq() {
    let stereo = wav(1, 16, 2, RATE_HZ, &iq(TEXT));
    let mono = wav(1, 16, 1, 8000, &integers(&over(Settings::audio(Mode::BPSK63, 8000, 1200.0), TEXT.as_bytes()), 2));
    for (name, file, expected_hz, has_time) in [
        ("baseband_7040000Hz_12-00-00_31-01-2026.wav", &stereo, Some(7_038_000), false),
        ("audio_7040000Hz_12-00-00_31-01-2026.wav", &mono, Some(7_041_200), false),
        ("AirSpy_20260131_120000Z_7040kHz_IQ.wav", &stereo, Some(7_038_000), false),
        ("20260131T120000Z_7040000_iq.wav", &stereo, Some(7_038_000), true),
        ("20260131T120000Z_7040000_my_kiwi_usb.wav", &mono, Some(7_041_200), true),
        ("20260131T120000Z_7040000_lsb.wav", &mono, None, true),
        ("baseband_of_my_own.wav", &mono, None, false),
    ] {
        let lines = scan(&Folder::with(name, file), name);
        assert_eq!((rf_hz(&lines[0]), lines[0]["utc"].is_string()), (expected_hz, has_time), "{name}");
        assert_eq!(lines[0]["text"], TEXT, "{name}");
    }
}

#[test]
fn signed_bytes_go_both_ways() {
    let bytes: Vec<u8> = iq(TEXT).into_iter().skip(1).step_by(2).collect();
    let options = "--raw cs8 --rate 12000 --mode bpsk63 --freq -2000";
    assert_eq!(on_file(&format!("decode {options}"), &bytes).out.trim_end(), TEXT);
    let written = Folder::new().run(&format!("encode {options} -o -"), TEXT.as_bytes()).bytes;
    assert_eq!(written.len(), bytes.len());
    assert!(written.iter().zip(&bytes).all(|(&own, &floor)| own.wrapping_sub(floor) <= 1));
}

#[test]
fn an_archive_is_refused_with_the_command_that_unpacks_it() {
    let tar = [&[b'a'; 257][..], b"ustar", &[0; 1000]].concat();
    for (file, command) in [(&tar[..], "`tar -xf FILE`"), (b"\x1f\x8b\x08...", "gunzip"), (b"PK\x03\x04...", "unzip")] {
        let run = on_file("scan", file);
        assert!(!run.ok && run.err.contains(command) && !run.err.contains("ffmpeg"), "{}", run.err);
    }
}

#[test]
fn a_piped_aiff_file_may_guess_its_length() {
    let samples: Vec<u8> = integers(&usual(8000), 2).chunks(2).flat_map(|sample| [sample[1], sample[0]]).collect();
    let common = b"COMM\0\0\0\x12\0\x01\x3f\x80\0\0\0\x10\x40\x0b\xfa\0\0\0\0\0\0\0";
    let file = [&b"FORM\x7f\0\0\x50AIFF"[..], common, b"SSND\x7f\0\0\x08\0\0\0\0\0\0\0\0", &samples].concat();
    let run = on_file(TUNED, &file);
    assert_eq!((run.out.trim_end(), &*run.err), (TEXT, ""));
}
