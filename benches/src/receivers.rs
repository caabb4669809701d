//! The receivers that are compared.

use crate::signal::RATE_HZ;
use anyhow::{Context, Result};
use psk31_modem::{AnyReceiver, Mode, Settings};
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

/// The bytes that the default receiver copies, in any mode.
///
/// # Errors
/// If a setting is out of range.
pub fn default(settings: &Settings, audio: &[i16]) -> Result<Vec<u8>> {
    Ok(AnyReceiver::new(settings, vec![0; Mode::MAX_STORAGE_LEN])?.decode(audio.iter().copied()).collect())
}

/// The bytes that the deep receiver copies, in a basic mode.
///
/// # Errors
/// If a setting is out of range.
pub fn deep(settings: &Settings, audio: &[i16]) -> Result<Vec<u8>> {
    Ok(AnyReceiver::deep(settings, [])?.decode(audio.iter().copied()).collect())
}

/// Where fldigi's copies are kept, since it takes far longer than we do. Remove the folder to have it copy afresh.
const COPIES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../target/fldigi-copies");

/// fldigi, with its squelch off and its AFC on. It is started when it is first needed.
#[derive(Debug, Default)]
pub struct Fldigi(Option<Peer>);

impl Fldigi {
    /// The bytes that it copies from audio at the simulator's rate.
    ///
    /// # Errors
    /// If it cannot be started, or has stopped. `fldigi/peer.py` says what it needs.
    pub fn copy(&mut self, mode: Mode, carrier_hz: f64, audio: &[i16]) -> Result<Vec<u8>> {
        let mut hasher = DefaultHasher::new();
        audio.hash(&mut hasher);
        let kept = Path::new(COPIES).join(format!("{mode}-{carrier_hz}-{:016x}", hasher.finish()));
        if let Ok(copy) = fs::read(&kept) {
            return Ok(copy);
        }
        let peer = match &mut self.0 {
            Some(peer) => peer,
            absent => absent.insert(Peer::start()?),
        };
        let copy = peer.copy(mode, carrier_hz, audio)?;
        fs::create_dir_all(COPIES)?;
        fs::write(kept, &copy)?;
        Ok(copy)
    }
}

#[derive(Debug)]
struct Peer {
    process: Child,
    replies: BufReader<ChildStdout>,
}

impl Peer {
    fn start() -> Result<Self> {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/fldigi/peer.py");
        let mut process =
            Command::new("python3").args([script, "serve"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        Ok(Self { replies: BufReader::new(process.stdout.take().context("no pipe from fldigi")?), process })
    }

    fn copy(&mut self, mode: Mode, carrier_hz: f64, audio: &[i16]) -> Result<Vec<u8>> {
        let mut file = tempfile::NamedTempFile::new()?;
        file.write_all(&audio.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>())?;
        let requests = self.process.stdin.as_mut().context("no pipe to fldigi")?;
        writeln!(requests, "{mode} {carrier_hz} {RATE_HZ} {}", file.path().display())?;
        let hex = (&mut self.replies).lines().next().context("fldigi has stopped")??;
        (0..hex.len()).step_by(2).map(|place| Ok(u8::from_str_radix(&hex[place..place + 2], 16)?)).collect()
    }
}

impl Drop for Peer {
    fn drop(&mut self) {
        // This closes its input, which ends it.
        _ = self.process.wait();
    }
}
