//! The files in `vectors` are what the kit gives. `UPDATE=1 cargo test -p psk31-testkit vectors` writes them.

use psk31_testkit::grade::{Grader, Verdict};
use psk31_testkit::{Mode, signal, standard};
use std::io::Cursor;

const RATE_HZ: u32 = 8000;
const CARRIER_HZ: f64 = 1000.0;
const FRAMING_SYMBOLS: usize = 32;

fn table(heading: &str, rows: impl Iterator<Item = String>) -> Vec<u8> {
    [heading.into()].into_iter().chain(rows).flat_map(|row: String| (row + "\n").into_bytes()).collect()
}

fn wav(audio: &[f32]) -> Vec<u8> {
    let spec = hound::WavSpec {
        channels: 1,
        sample_rate: RATE_HZ,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = Cursor::new(Vec::new());
    let mut writer = hound::WavWriter::new(&mut file, spec).unwrap();
    audio.iter().for_each(|sample| writer.write_sample((sample * 16_384.0).round() as i16).unwrap());
    writer.finalize().unwrap();
    file.into_inner()
}

fn files() -> Vec<(String, Vec<u8>)> {
    let code = |byte: u8| format!("{byte}\t{}", standard::written(&standard::code(byte)));
    let row = |row: u8| {
        let bits: Vec<bool> = (0..5).rev().map(|place| row >> place & 1 == 1).collect();
        format!("{row:05b}\t{}", standard::shifts(Mode::QPSK31, &bits)[4])
    };
    let mut files = vec![
        ("varicode.tsv".into(), table("byte\tcode", (0..=255).map(code))),
        ("qpsk.tsv".into(), table("last_five_bits\tshift_degrees", (0..32).map(row))),
    ];
    let (all, mut rows) = ((0..128).collect::<Vec<u8>>(), Vec::new());
    for (name, mode, text) in [
        ("bpsk31", Mode::BPSK31, &b"test\r"[..]),
        ("qpsk31", Mode::QPSK31, b"test\r"),
        ("bpsk125", Mode::BPSK31.at(125.0).unwrap(), "Grüße".as_bytes()),
        ("bpsk500", Mode::BPSK31.at(500.0).unwrap(), &all),
    ] {
        let flush = vec![false; if mode.is_qpsk() { 2 * FRAMING_SYMBOLS } else { 0 }];
        let bits = [vec![false; FRAMING_SYMBOLS], standard::bits(text), flush, vec![true; FRAMING_SYMBOLS]].concat();
        let audio = signal::audio(mode, &bits, RATE_HZ, CARRIER_HZ);
        let grades = Grader::new(RATE_HZ).grade(&audio);
        assert_eq!((grades[0].verdict(), &grades[0].bits), (Verdict::Pass, &bits), "{name}: {:?}", grades[0].findings);

        let hex: String = text.iter().map(|byte| format!("{byte:02x}")).collect();
        let shifts = standard::shifts(mode, &bits).iter().map(i16::to_string).collect::<Vec<_>>().join(" ");
        rows.push(format!("{name}.wav\t{}\t{hex}\t{}\t{shifts}", mode.baud(), standard::written(&bits)));
        files.push((format!("{name}.wav"), wav(&audio)));
    }
    files.push(("overs.tsv".into(), table("file\tbaud\ttext_hex\tbits\tshifts_degrees", rows.into_iter())));
    files
}

#[test]
fn the_vectors_are_those_of_the_kit() {
    for (name, bytes) in files() {
        let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("vectors").join(&name);
        if std::env::var_os("UPDATE").is_some() {
            std::fs::write(&path, &bytes).unwrap();
        }
        assert!(std::fs::read(path).unwrap() == bytes, "{name} differs");
    }
}
