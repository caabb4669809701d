//! The receivers that are compared.

use crate::cases::Scene;
use crate::signal::RATE_HZ;
use anyhow::{Context, Result};
use psk31_modem::{AnyReceiver, DeepReceiver, Mode, Settings};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

/// The bytes that the default receiver copies, in any mode.
///
/// # Errors
/// If a setting is out of range.
pub fn default(settings: &Settings, audio: &[i16]) -> Result<Vec<u8>> {
    Ok(AnyReceiver::new(settings, vec![0; Mode::MAX_STORAGE_LEN])?.decode(audio.iter().copied()).collect())
}

/// The bytes that the deep receiver copies.
///
/// # Errors
/// If a setting is out of range.
pub fn deep(settings: &Settings, audio: &[i16]) -> Result<Vec<u8>> {
    Ok(DeepReceiver::new(settings)?.decode(audio.iter().copied()).collect())
}

/// A running fldigi, with its squelch off and its AFC on.
#[derive(Debug)]
pub struct Fldigi {
    peer: Child,
    replies: BufReader<ChildStdout>,
}

impl Fldigi {
    /// Starts it through `fldigi/peer.py`, which says what it needs.
    ///
    /// # Errors
    /// If Python cannot be run.
    pub fn start() -> Result<Self> {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/fldigi/peer.py");
        let mut peer =
            Command::new("python3").args([script, "serve"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        Ok(Self { replies: BufReader::new(peer.stdout.take().context("no pipe from fldigi")?), peer })
    }

    /// The bytes that it copies.
    ///
    /// # Errors
    /// If it has stopped.
    pub fn copy(&mut self, scene: &Scene, audio: &[i16]) -> Result<Vec<u8>> {
        let mut file = tempfile::NamedTempFile::new()?;
        file.write_all(&audio.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>())?;
        let requests = self.peer.stdin.as_mut().context("no pipe to fldigi")?;
        writeln!(requests, "{} {} {RATE_HZ} {}", scene.mode, scene.carrier_hz, file.path().display())?;
        let hex = (&mut self.replies).lines().next().context("fldigi has stopped")??;
        (0..hex.len()).step_by(2).map(|place| Ok(u8::from_str_radix(&hex[place..place + 2], 16)?)).collect()
    }
}

impl Drop for Fldigi {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        _ = self.peer.wait();
    }
}
