//! What the tests share.

use psk31_modem::{AnyTransmitter, Mode, Settings};
use std::io::Write;
use std::process::{Command, Stdio};

pub(crate) const TEXT: &str = "CQ de N0CALL 73";
pub(crate) const TUNED: &str = "decode --mode bpsk63 --freq 1200";

pub(crate) struct Run {
    pub(crate) ok: bool,
    pub(crate) bytes: Vec<u8>,
    pub(crate) out: String,
    pub(crate) err: String,
}

/// A scratch folder, in which the command runs.
pub(crate) struct Folder(pub(crate) tempfile::TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub(crate) fn with(name: &str, bytes: &[u8]) -> Self {
        let folder = Self::new();
        std::fs::write(folder.0.path().join(name), bytes).unwrap();
        folder
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.0.path().join(name)).unwrap()
    }

    pub(crate) fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_psk31"));
        command
            .current_dir(&self.0)
            .args(arguments.split(' '))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub(crate) fn run(&self, arguments: &str, input: &[u8]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        let (mut pipe, input) = (child.stdin.take().unwrap(), input.to_vec());
        // A command that refuses need not read its input.
        std::thread::spawn(move || pipe.write_all(&input));
        let output = child.wait_with_output().unwrap();
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        Run { ok: output.status.success(), bytes: output.stdout, out, err }
    }
}

/// Runs a command on a file.
pub(crate) fn on_file(arguments: &str, file: &[u8]) -> Run {
    Folder::with("audio", file).run(&format!("{arguments} audio"), b"")
}

pub(crate) fn over(settings: Settings, text: &[u8]) -> Vec<f64> {
    AnyTransmitter::new(&settings).unwrap().modulate::<f32>(text).map(f64::from).collect()
}

/// [`TEXT`], as [`TUNED`] expects it.
pub(crate) fn usual(rate_hz: u32) -> Vec<f64> {
    over(Settings::audio(Mode::BPSK63, rate_hz, 1200.0), TEXT.as_bytes())
}

pub(crate) fn integers(samples: &[f64], bytes: usize) -> Vec<u8> {
    let offset = if bytes == 1 { i32::MIN } else { 0 };
    samples
        .iter()
        .flat_map(|sample| ((sample * 2_147_483_648.0) as i32 ^ offset).to_le_bytes().into_iter().skip(4 - bytes))
        .collect()
}

/// A WAV file with a 44-byte header.
pub(crate) fn wav(tag: u16, bits: u16, channels: u16, rate_hz: u32, data: &[u8]) -> Vec<u8> {
    let frame = (bits / 8).wrapping_mul(channels);
    let (length, byte_rate) = (data.len() as u32, rate_hz.wrapping_mul(frame.into()));
    let format = [
        &tag.to_le_bytes()[..],
        &channels.to_le_bytes(),
        &rate_hz.to_le_bytes(),
        &byte_rate.to_le_bytes(),
        &frame.to_le_bytes(),
        &bits.to_le_bytes(),
    ];
    [
        &b"RIFF"[..],
        &(length + 36).to_le_bytes(),
        b"WAVEfmt \x10\0\0\0",
        &format.concat(),
        b"data",
        &length.to_le_bytes(),
        data,
    ]
    .concat()
}

/// Mono, 16 bits, 8000 Hz.
pub(crate) fn plain(samples: &[f64]) -> Vec<u8> {
    wav(1, 16, 1, 8000, &integers(samples, 2))
}
