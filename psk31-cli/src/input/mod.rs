//! Audio from files, pipes and sound cards, as 16-bit samples.

mod compressed;
mod level;
mod pcm;
mod wav;

use crate::args::{Origin, Raw};
use anyhow::{Context, Result, bail, ensure};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use level::Level;
use pcm::{Encoding, Pcm};
use psk31_modem::Complex;
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;

const MOST_CHANNELS: usize = 32;

/// Files from this size up get a progress bar.
const LONG_FILE_BYTES: u64 = 4 << 20;

type Reader = Box<dyn Read + Send + Sync>;

/// Whole frames, with the channels in turn.
pub(crate) enum Chunk<'a> {
    Exact(&'a [i16]),
    /// Full scale is 1, but they may be far over or under that.
    Scaled(&'a [f64]),
}

pub(crate) trait Source {
    /// The next samples, or `None` at the end.
    fn read(&mut self) -> Result<Option<Chunk<'_>>>;

    /// After the end: what was wrong with the input, if anything.
    fn damage(&self) -> Option<&'static str>;
}

/// A source, with its sample rate and its number of channels.
pub(crate) type Opened = (Box<dyn Source>, u32, usize);

/// The samples of one channel, or of I and Q together.
#[derive(Clone, Copy)]
pub(crate) enum Block<'a> {
    Real(&'a [i16]),
    Iq(&'a [Complex<i16>]),
}

impl Block<'_> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Real(samples) => samples.len(),
            Self::Iq(samples) => samples.len(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Format {
    pub(crate) rate_hz: u32,
    pub(crate) iq: bool,
    pub(crate) channels: usize,
    pub(crate) dial_hz: Option<f64>,
    /// Whether it is a stream, which cannot be read twice and may never end.
    pub(crate) live: bool,
}

pub(crate) struct Input {
    pub(crate) format: Format,
    pub(crate) progress: ProgressBar,
    source: Box<dyn Source>,
    warn: bool,
    pub(crate) hint: Hint,
}

impl Input {
    pub(crate) fn open(origin: &Origin) -> Result<Self> {
        match (&origin.device, &origin.file) {
            (Some(name), _) => {
                Self::new(crate::device::record(name, origin.rate, origin.iq)?, origin, true, ProgressBar::hidden())
            }
            (None, Some(path)) if path == Path::new("-") => {
                ensure!(!io::stdin().is_terminal(), "standard input is a terminal: pipe audio in, or name a file");
                let opened = identify(Box::new(io::stdin()), origin, true);
                opened
                    .and_then(|opened| Self::new(opened, origin, true, ProgressBar::hidden()))
                    .context("standard input")
            }
            (None, Some(path)) => Self::from_file(path, origin).with_context(|| path.display().to_string()),
            (None, None) => bail!("name a file, or a --device"),
        }
    }

    fn from_file(path: &Path, origin: &Origin) -> Result<Self> {
        let about = path.metadata()?;
        ensure!(!about.is_dir(), "this is a folder: name an audio file in it");
        let target =
            if about.len() >= LONG_FILE_BYTES { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {eta}")?;
        let progress = ProgressBar::with_draw_target(Some(about.len()), target)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        let opened = identify(Box::new(progress.wrap_read(File::open(path)?)), origin, !about.is_file())?;
        Self::new(opened, origin, !about.is_file(), progress)
    }

    fn new((source, rate_hz, channels): Opened, origin: &Origin, live: bool, progress: ProgressBar) -> Result<Self> {
        let iq = origin.iq || origin.raw.is_some_and(Raw::is_iq);
        let (lowest, highest) = if iq { (1, 3_200_000) } else { (4000, 384_000) };
        ensure!(
            (lowest..=highest).contains(&rate_hz),
            "the sample rate is {rate_hz} Hz, and must be from {lowest} to {highest}: resample it"
        );
        check_channels(channels)?;
        ensure!(
            !iq || channels == 2,
            "--iq needs two channels, and there are {channels}: leave it out for plain audio"
        );
        Ok(Self { format: Format { rate_hz, iq, channels: if iq { 1 } else { channels }, dial_hz: origin.dial, live }, progress, source, warn: true, hint: Hint })
    }

    /// Opens a file again. What is wrong with it has been said.
    pub(crate) fn reopen(origin: &Origin) -> Result<Self> {
        Ok(Self { warn: false, ..Self::open(origin)? })
    }

    /// Hands over all of the samples, and says if the input was damaged.
    pub(crate) fn read(mut self, mut output: impl FnMut(Block<'_>) -> Result<()>) -> Result<()> {
        let (Format { rate_hz, iq, channels, .. }, warn) = (self.format, self.warn);
        let mut level = Level::new(rate_hz, channels, iq);
        let mut deal = |frames: &[i16]| output(if iq { Block::Iq(bytemuck::cast_slice(frames)) } else { Block::Real(frames) });
        while let Some(chunk) = self.source.read()? {
            deal(match chunk {
                Chunk::Exact(frames) => frames,
                Chunk::Scaled(frames) => level.push(frames),
            })?;
        }
        deal(level.flush())?;
        self.progress.finish_and_clear();
        if let Some(damage) = self.source.damage().filter(|_| warn) {
            crate::say(format_args!("warning: {damage}; what is there was copied"));
        }
        Ok(())
    }
}

fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        (1..=MOST_CHANNELS).contains(&channels),
        "it has {channels} channels, and must have from 1 to {MOST_CHANNELS}: save it as mono"
    );
    Ok(())
}

/// Tells the format by the first bytes, whatever the file is called.
fn identify(mut reader: Reader, origin: &Origin, live: bool) -> Result<Opened> {
    let mut start = Vec::new();
    reader.by_ref().take(12).read_to_end(&mut start)?;
    ensure!(!start.is_empty(), "it is empty: there is no audio to copy");
    let is_wav = matches!(start.get(..4), Some(b"RIFF" | b"RF64")) && start.ends_with(b"WAVE");
    let reader = Box::new(Cursor::new(start).chain(reader));
    match (origin.raw, origin.rate) {
        (Some(raw), Some(rate_hz)) => {
            let encoding = match raw {
                Raw::S16 | Raw::Cs16 => Encoding::Integer(2),
                Raw::F32 | Raw::Cf32 => Encoding::Float,
                Raw::Cu8 => Encoding::Unsigned,
            };
            let channels = if raw.is_iq() || origin.iq { 2 } else { 1 };
            Ok((Box::new(Pcm::new(reader, encoding, channels, None, live)), rate_hz, channels))
        }
        (None, Some(_)) => bail!("--rate is for --raw and --device: leave it out, and the file's own is used"),
        _ if is_wav => wav::open(reader, live),
        _ => compressed::open(reader),
    }
}
#[derive(Clone)]
pub(crate) struct Hint;
impl Hint { pub(crate) fn say(&self) {} }
