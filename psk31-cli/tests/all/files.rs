//! Audio as people save it, and bad input.

use crate::common::{Folder, TEXT, TUNED, integers, on_file, plain, usual, wav};

fn assert_copies(what: &str, file: &[u8]) {
    for command in [TUNED, "decode"] {
        let run = on_file(command, file);
        assert!(
            run.out.trim_end() == TEXT && !run.err.contains("warning"),
            "{what}, {command}: {} {}",
            run.out,
            run.err
        );
    }
}

fn floats(change: impl Fn(f64) -> f64) -> Vec<u8> {
    wav(
        3,
        32,
        1,
        8000,
        &usual(8000).into_iter().flat_map(|sample| (change(sample) as f32).to_le_bytes()).collect::<Vec<_>>(),
    )
}

fn patched(mut file: Vec<u8>, place: usize, bytes: &[u8]) -> Vec<u8> {
    file[place..place + bytes.len()].copy_from_slice(bytes);
    file
}

#[test]
fn every_rate_and_depth_copies() {
    for (rate_hz, bytes) in [(8000, 1), (11_025, 2), (44_100, 3), (96_000, 4), (384_000, 2)] {
        assert_copies("integers", &wav(1, 8 * bytes as u16, 1, rate_hz, &integers(&usual(rate_hz), bytes)));
    }
    assert_copies(
        "doubles",
        &wav(3, 64, 1, 8000, &usual(8000).into_iter().flat_map(f64::to_le_bytes).collect::<Vec<_>>()),
    );
    let mu_law =
        |sample: f64| !(((1.0 + 255.0 * sample.abs()).ln() / 256f64.ln() * 127.0) as u8 | u8::from(sample < 0.0) << 7);
    assert_copies("mu-law", &wav(7, 8, 1, 8000, &usual(8000).into_iter().map(mu_law).collect::<Vec<_>>()));

    let data: Vec<u8> = usual(8000).into_iter().flat_map(|sample| ((sample * 32_767.0) as i16).to_be_bytes()).collect();
    let [form, frames, sound] =
        [data.len() + 46, data.len() / 2, data.len() + 8].map(|length| (length as u32).to_be_bytes());
    let rate = b"\0\x10\x40\x0b\xfa\0\0\0\0\0\0\0";
    assert_copies(
        "AIFF",
        &[&b"FORM"[..], &form, b"AIFFCOMM\0\0\0\x12\0\x01", &frames, rate, b"SSND", &sound, &[0; 8], &data].concat(),
    );
}

#[test]
fn any_level_copies() {
    assert_copies("faint", &floats(|sample| sample * 1e-7));
    assert_copies("huge", &floats(|sample| sample * 1e9));
    assert_copies("faint on an offset", &floats(|sample| sample * 1e-4 + 0.5));
    assert_copies(
        "not numbers",
        &patched(floats(|sample| sample), 4044, &[f32::NAN, f32::INFINITY].map(f32::to_le_bytes).concat()),
    );
    let changes: [fn(f64) -> f64; 3] = [|sample| sample * 0.0002, |sample| sample * 8.0, |sample| sample * 0.01 + 0.9];
    for (index, change) in changes.into_iter().enumerate() {
        assert_copies(&format!("change {index}"), &plain(&usual(8000).into_iter().map(change).collect::<Vec<_>>()));
    }
}

#[test]
fn stereo_copies_once_whichever_way_it_is_wired() {
    for gains in [[1.0, 0.0], [0.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
        let frames: Vec<f64> = usual(8000).into_iter().flat_map(|sample| gains.map(|gain| gain * sample)).collect();
        assert_copies(&format!("{gains:?}"), &wav(1, 16, 2, 8000, &integers(&frames, 2)));
    }
}

#[test]
fn odd_headers_copy() {
    let file = plain(&usual(8000));
    for length in [[0; 4], [0xff; 4]] {
        assert_copies("no length", &patched(patched(file.clone(), 4, &length), 40, &length));
    }
    assert_copies("extra chunks", &[&file[..12], b"JUNK\x03\0\0\0abc\0", &file[12..], b"LIST\x04\0\0\0INFO"].concat());
    let extension = b"\x16\0\x10\0\x04\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71";
    assert_copies("extensible", &patched([&file[..36], extension, &file[36..]].concat(), 16, b"\x28\0\0\0\xfe\xff"));
}

#[test]
fn a_file_that_is_cut_short_is_copied_with_a_warning() {
    let (wav, flac) = (plain(&usual(8000)), std::fs::read("tests/recordings/qpsk63-reverse.flac").unwrap());
    for (file, start) in [(&wav[..wav.len() / 2 + 1], "CQ de"), (&flac[..flac.len() * 3 / 4], "Grüße")] {
        let run = on_file("decode", file);
        assert!(run.ok && run.out.trim_start().starts_with(start), "{}", run.out);
        assert_eq!(run.err.matches("cut short").count(), 1, "{}", run.err);
    }
}

#[test]
fn bad_input_gets_one_line_that_names_the_cause() {
    let good = plain(&usual(8000));
    for (arguments, file, cause) in [
        ("decode audio", &b""[..], "empty"),
        ("scan audio", b"this is a letter, and no audio at all", "not WAV"),
        ("decode audio", &good[..30], "ends before its audio"),
        ("decode audio", &wav(1, 16, 1, 0, &[0; 99]), "sample rate is 0 Hz"),
        ("decode audio", &wav(1, 16, 1, u32::MAX, &[0; 99]), "sample rate is 4294967295 Hz"),
        ("decode audio", &wav(1, 16, 0, 8000, &[0; 99]), "0 channels"),
        ("decode audio", &wav(1, 16, 65_535, 8000, &[0; 99]), "65535 channels"),
        ("decode audio", &wav(1, 0, 1, 8000, &[0; 99]), "0 bits"),
        ("decode .", &good, "folder"),
        ("decode missing", &good, "missing: "),
        ("decode audio --freq 14070000", &good, "dial frequency"),
        ("decode audio --freq 14.07", &good, "dial frequency"),
        ("decode audio --freq NaN", &good, "carrier"),
        ("decode audio --mode bpsk31 --freq 5000", &good, "24 to 3976 Hz"),
        ("decode audio --mode rtty", &good, "psk31 modes"),
        ("decode audio --iq", &good, "two channels"),
        ("decode audio --raw s16", &good, "--rate"),
        ("encode hi -o audio --rate 10", &good, "sample rate"),
        ("encode hi -o audio --freq 7040000", &good, "dial frequency"),
        ("encode hi -o audio --mode qpsk500 --rsid", &good, "no RSID"),
        ("encode -o audio", &good, "empty"),
        ("encode hi -o no/such.wav", &good, "folder does not exist"),
        ("encode hi -o song.mp3", &good, "only WAV"),
    ] {
        let folder = Folder::with("audio", file);
        let run = folder.run(arguments, b"");
        assert!(
            !run.ok && run.out.is_empty() && run.err.lines().count() == 1 && run.err.contains(cause),
            "{arguments}: {}",
            run.err
        );
        assert!(folder.read("audio") == file && std::fs::read_dir(&folder.0).unwrap().count() == 1);
    }
}
