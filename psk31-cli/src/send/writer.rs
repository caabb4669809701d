//! Samples to a file or a pipe: 16-bit WAV, or with no header.

use super::{Destination, Sink};
use crate::args::Raw;
use anyhow::{Result, bail, ensure};
use psk31_modem::Complex;
use std::io::{Seek, Write};
use std::path::Path;

/// A WAV file's lengths are 32 bits, and some readers take them as signed.
const MOST_BYTES: u32 = 0x7fff_0000;

/// Bytes that are gathered before they are written to a file. A stream gets them at once.
const BLOCK_BYTES: usize = 1 << 16;

const WAV_EXTENSIONS: [&str; 2] = ["wav", "wave"];

/// Those of audio that has a header.
const AUDIO_EXTENSIONS: &str = "3gp aac ac3 aif aifc aiff amr ape au caf flac m4a mka mkv mov mp2 mp3 mp4 oga ogg opus snd spx w64 wav wave webm wma wv";

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(crate) fn is_named_as_audio(path: &Path) -> bool {
    AUDIO_EXTENSIONS.split(' ').any(|own| own == extension(path))
}

pub(super) fn most_frames(iq: bool) -> u64 {
    u64::from(MOST_BYTES) / if iq { 4 } else { 2 }
}

pub(super) struct Writer {
    destination: Destination,
    raw: Option<Raw>,
    rate_hz: u32,
    iq: bool,
    frames: u64,
    bytes: Vec<u8>,
}

impl Writer {
    /// `frames` is the length, if it is known.
    pub(super) fn new(path: &Path, raw: Option<Raw>, rate_hz: u32, iq: bool, frames: Option<u64>) -> Result<Self> {
        // A device or a pipe can have any name.
        if path.is_file() || !path.exists() {
            let is_named_wav = raw.is_none() && WAV_EXTENSIONS.contains(&&*extension(path));
            ensure!(
                is_named_wav || !is_named_as_audio(path),
                "only WAV and --raw are written, so this would be no .{} file: name it .wav, or .raw with --raw",
                extension(path)
            );
        }
        let mut writer = Self { destination: Destination::open(path)?, raw, rate_hz, iq, frames: 0, bytes: Vec::new() };
        writer.add_header(frames.unwrap_or(most_frames(iq)));
        Ok(writer)
    }

    fn add_header(&mut self, frames: u64) {
        let channels = 1 + u32::from(self.iq);
        let length = frames.min(most_frames(self.iq)) as u32 * 2 * channels;
        let word = |name: &[u8; 4]| u32::from_le_bytes(*name);
        let format = [
            word(b"fmt "),
            16,
            channels << 16 | 1,
            self.rate_hz,
            2 * channels * self.rate_hz,
            16 << 16 | (2 * channels),
        ];
        if self.raw.is_none() {
            let words =
                [word(b"RIFF"), length + 36, word(b"WAVE")].into_iter().chain(format).chain([word(b"data"), length]);
            self.bytes.extend(words.flat_map(u32::to_le_bytes));
        }
    }

    fn write_out(&mut self) -> Result<()> {
        self.destination.write_all(&self.bytes)?;
        self.bytes.clear();
        Ok(self.destination.flush()?)
    }
}

impl Sink for Writer {
    fn write(&mut self, samples: &[Complex<i16>]) -> Result<()> {
        let parts = samples.iter().flat_map(|sample| [sample.re, sample.im].into_iter().take(1 + usize::from(self.iq)));
        match self.raw {
            None | Some(Raw::S16) if !self.iq => {
                self.bytes.extend(samples.iter().flat_map(|sample| sample.re.to_le_bytes()))
            }
            None | Some(Raw::S16 | Raw::Cs16) => self.bytes.extend(parts.flat_map(i16::to_le_bytes)),
            Some(Raw::F32 | Raw::Cf32) => {
                self.bytes.extend(parts.flat_map(|part| (f32::from(part) / 32_768.0).to_le_bytes()))
            }
            Some(Raw::Cu8) => self.bytes.extend(parts.map(|part| ((part >> 8) + 128) as u8)),
            Some(Raw::Cs8) => self.bytes.extend(parts.map(|part| (part.saturating_add(128) >> 8) as u8)),
        }
        self.frames += samples.len() as u64;
        if self.bytes.len() >= BLOCK_BYTES || matches!(self.destination, Destination::Stream(_)) {
            self.write_out()?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>, whole: bool) -> Result<()> {
        self.write_out()?;
        if let Destination::Draft(draft, path) = &mut self.destination {
            if !whole {
                bail!("interrupted, so {} was not written", path.display());
            }
            draft.rewind()?;
            self.add_header(self.frames);
            self.write_out()?;
        }
        self.destination.keep()
    }
}
