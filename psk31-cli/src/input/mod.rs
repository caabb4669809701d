//! Audio from files, pipes and sound cards, as 16-bit samples.

mod bytes;
mod captures;
mod codec;
mod conform;
mod container;
mod headers;
mod level;
mod mpeg;
mod open;
mod pcm;
mod quadrature;
mod sigmf;
mod wav;

pub(crate) use bytes::Pipe;
pub(crate) use captures::Captures;
pub(crate) use headers::{Radio, Shape};

use crate::args::Origin;
use anyhow::{Context, Result, bail, ensure};
use bytes::Bytes;
use conform::Conformer;
use headers::sigmf::Metadata;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use level::Level;
use open::Stored;
use psk31_modem::Complex;
use quadrature::Quadrature;
use std::fs::File;
use std::io::{self, IsTerminal};
use std::ops::RangeInclusive;
use std::path::Path;

const MOST_CHANNELS: usize = 32;
const AUDIO_RATES_HZ: RangeInclusive<u32> = 4000..=384_000;

/// The lowest depends on the mode, and is checked with that.
const IQ_RATES_HZ: RangeInclusive<u32> = 24..=3_200_000;

/// Files from this size up get a progress bar.
const LONG_FILE_BYTES: u64 = 4 << 20;

/// Seconds of stereo that show whether it is I/Q.
const QUADRATURE_SECONDS: u64 = 20;

/// Frames of silence that are made at once.
const SILENT_FRAMES: u64 = 4096;

/// Whole frames, with the channels in turn.
pub(crate) enum Frames<'a> {
    Exact(&'a [i16]),
    /// Full scale is 1, but they may be far over or under that.
    Scaled(&'a [f64]),
    /// So many that are lost. They keep the time right.
    Silence(u64),
}

pub(crate) struct Chunk<'a> {
    pub(crate) shape: Shape,
    pub(crate) frames: Frames<'a>,
}

/// What was wrong with an input that could still be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Damage {
    CutShort,
    /// The same, by a length that the writer of a stream could only guess.
    ShorterThanSaid,
    LongerThanSaid,
    Spoilt,
}

pub(crate) trait Source {
    /// The next samples, or `None` at the end.
    fn read(&mut self) -> Result<Option<Chunk<'_>>>;

    /// After the end: what was wrong with the input, if anything.
    fn damage(&self) -> Option<Damage>;
}

/// A source, and the shape that its samples start with.
pub(crate) struct Opened {
    pub(crate) source: Box<dyn Source>,
    pub(crate) shape: Shape,
    pub(crate) radio: Radio,
}

/// Audio with its channels in turn, or I/Q.
#[derive(Clone, Copy)]
pub(crate) enum Block<'a> {
    Real(&'a [i16]),
    Iq(&'a [Complex<i16>]),
    /// The radio goes to another frequency here, so no over goes on.
    Retuned,
}

impl Block<'_> {
    pub(crate) fn len(self) -> usize {
        match self {
            Self::Real(samples) => samples.len(),
            Self::Iq(samples) => samples.len(),
            Self::Retuned => 0,
        }
    }
}

/// What the blocks of an input are.
#[derive(Clone)]
pub(crate) struct Format {
    pub(crate) rate_hz: u32,
    pub(crate) iq: bool,
    /// I and Q together are one.
    pub(crate) channels: usize,
    pub(crate) captures: Captures,
    /// Whether it is a stream, which cannot be read twice and may never end.
    pub(crate) live: bool,
}

pub(crate) struct Input {
    pub(crate) format: Format,
    pub(crate) progress: ProgressBar,
    opened: Opened,
    /// The one channel that is wanted.
    channel: Option<usize>,
    is_first_reading: bool,
}

impl Input {
    pub(crate) fn open(origin: &Origin) -> Result<Self> {
        crate::interrupt::watch()?;
        match (&origin.device, &origin.file) {
            (Some(name), _) => Self::new(crate::device::record(name, origin.rate, origin.iq)?, origin, None),
            (None, Some(path)) if path == Path::new("-") => {
                ensure!(!io::stdin().is_terminal(), "standard input is a terminal: pipe audio in, or name a file");
                let opened = open::open(Bytes::new(Pipe::new(io::stdin())?), origin, None);
                opened.and_then(|opened| Self::new(opened, origin, None)).context("standard input")
            }
            (None, Some(path)) => {
                let (path, sigmf) = sigmf::locate(path);
                Self::from_file(&path, sigmf, origin).with_context(|| path.display().to_string())
            }
            (None, None) => bail!("name a file, or a --device"),
        }
    }

    /// Opens a file again. What is wrong with it has been said.
    pub(crate) fn reopen(origin: &Origin) -> Result<Self> {
        Ok(Self { is_first_reading: false, ..Self::open(origin)? })
    }

    fn from_file(path: &Path, sigmf: Option<Result<Metadata>>, origin: &Origin) -> Result<Self> {
        let about = path.metadata()?;
        ensure!(!about.is_dir(), "this is a folder: name an audio file in it");
        if !about.is_file() {
            return Self::new(open::open(Bytes::new(Pipe::new(File::open(path)?)?), origin, None)?, origin, None);
        }
        let target =
            if about.len() >= LONG_FILE_BYTES { ProgressDrawTarget::stderr() } else { ProgressDrawTarget::hidden() };
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {eta}")?;
        let progress = ProgressBar::with_draw_target(Some(about.len()), target)
            .with_style(style)
            .with_finish(ProgressFinish::AndClear);
        let bytes = Bytes::new(progress.wrap_read(File::open(path)?));
        Self::new(open::open(bytes, origin, Some(Stored { path, length: about.len(), sigmf }))?, origin, Some(progress))
    }

    /// Only a file has `progress`.
    fn new(opened: Opened, origin: &Origin, progress: Option<ProgressBar>) -> Result<Self> {
        let (Shape { rate_hz, channels }, channel) = (opened.shape, origin.channel);
        let iq = origin.iq || (opened.radio.is_iq && channel.is_none());
        check_shape(opened.shape, iq)?;
        ensure!(
            !iq || channels == 2,
            "--iq needs two channels, and there are {channels}: leave it out for plain audio"
        );
        ensure!(channel.is_none_or(|own| own < channels), "--channel must be from 1 to {channels} for this input");
        let channels = if iq || channel.is_some() { 1 } else { channels };
        let format = Format {
            rate_hz,
            iq,
            channels,
            captures: Captures::new(&opened.radio.captures, origin.dial),
            live: progress.is_none(),
        };
        Ok(Self {
            format,
            progress: progress.unwrap_or_else(ProgressBar::hidden),
            opened,
            channel,
            is_first_reading: true,
        })
    }

    /// Hands over all of the samples up to the end, a failure or Ctrl-C, and says if the input was damaged.
    pub(crate) fn read(mut self, mut output: impl FnMut(Block<'_>) -> Result<()>) -> Result<()> {
        let Format { rate_hz, iq, channels, live, captures } = self.format.clone();
        let (all, mut retunings, mut done) = (self.opened.shape.channels, captures.retunings().peekable(), 0);
        let (channel, progress) = (self.channel, self.progress.clone());
        let mut quadrature = (channels == 2 && self.is_first_reading).then(Quadrature::default);
        let advise = |quadrature: Option<Quadrature>| {
            if quadrature.is_some_and(|own| own.is_likely()) {
                progress.suspend(|| crate::say("note: the two channels look like I and Q: try --iq"));
            }
        };
        let mut picked = Vec::new();
        let mut hand_over = |frames: Option<&[i16]>| {
            output(match (frames, channel) {
                (None, _) => Block::Retuned,
                (Some(frames), Some(channel)) => {
                    picked.clear();
                    picked.extend(frames.chunks_exact(all).map(|frame| frame[channel]));
                    Block::Real(&picked)
                }
                (Some(frames), None) if iq => Block::Iq(bytemuck::cast_slice(frames)),
                (Some(frames), None) => Block::Real(frames),
            })
        };
        let read = self.read_frames(|mut frames| {
            quadrature.iter_mut().for_each(|own| own.push(frames));
            advise(quadrature.take_if(|own| own.frames >= QUADRATURE_SECONDS * u64::from(rate_hz)));
            let end = done + (frames.len() / all) as u64;
            while let Some(frame) = retunings.next_if(|&frame| frame < end) {
                let (before, after) = frames.split_at((frame - done) as usize * all);
                hand_over(Some(before)).and_then(|()| hand_over(None))?;
                (frames, done) = (after, frame);
            }
            done = end;
            hand_over(Some(frames))
        });
        self.progress.finish_and_clear();
        advise(quadrature);
        read?;
        // Ctrl-C is how a stream is meant to end.
        if crate::interrupt::has_come() {
            ensure!(live, "interrupted before the end of the file");
            return Ok(());
        }
        let warning = match self.opened.source.damage().filter(|_| self.is_first_reading) {
            Some(Damage::ShorterThanSaid) if live => return Ok(()),
            Some(Damage::CutShort | Damage::ShorterThanSaid) => "the file is cut short; what is there was copied",
            Some(Damage::LongerThanSaid) => "the header's length is too short; all of the audio was copied",
            Some(Damage::Spoilt) => "part of the audio is damaged or missing; what is there was copied",
            None => return Ok(()),
        };
        crate::say(format_args!("warning: {warning}"));
        Ok(())
    }

    /// Hands over every channel in 16 bits, in the shape that the input started with.
    fn read_frames(&mut self, mut output: impl FnMut(&[i16]) -> Result<()>) -> Result<()> {
        let (first, &Format { iq, live, .. }) = (self.opened.shape, &self.format);
        let (mut level, mut conformer) =
            (Level::new(first.rate_hz, if iq { 1 } else { first.channels }, iq), None::<Conformer>);
        let mut read_all = || {
            while let Some(Chunk { shape, frames }) =
                self.opened.source.read()?.filter(|_| live || !crate::interrupt::has_come())
            {
                if conformer.as_ref().map_or(first, |own| own.from) != shape {
                    check_shape(shape, iq)?;
                    conformer = (shape != first).then(|| Conformer::new(shape, first));
                }
                match (frames, &mut conformer) {
                    (Frames::Exact(frames), None) => output(level.flush()).and_then(|()| output(frames))?,
                    (Frames::Scaled(frames), None) => output(level.push(frames))?,
                    (Frames::Scaled(frames), Some(conformer)) => output(level.push(conformer.push(frames)))?,
                    (Frames::Exact(frames), Some(conformer)) => {
                        let scaled: Vec<f64> = frames.iter().map(|&sample| f64::from(sample) / 32_768.0).collect();
                        output(level.push(conformer.push(&scaled)))?;
                    }
                    (Frames::Silence(count), _) => {
                        output(level.flush())?;
                        let count = count * u64::from(first.rate_hz) / u64::from(shape.rate_hz);
                        for done in (0..count).step_by(SILENT_FRAMES as usize) {
                            output(&vec![0; (count - done).min(SILENT_FRAMES) as usize * first.channels])?;
                        }
                    }
                }
            }
            Ok(())
        };
        let read: Result<()> = read_all();
        read.and(output(level.flush()))
    }
}

fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        (1..=MOST_CHANNELS).contains(&channels),
        "it has {channels} channels, and must have from 1 to {MOST_CHANNELS}: save it as mono"
    );
    Ok(())
}

fn check_shape(Shape { rate_hz, channels }: Shape, iq: bool) -> Result<()> {
    let (rates_hz, kind) = if iq { (IQ_RATES_HZ, "I/Q") } else { (AUDIO_RATES_HZ, "audio") };
    let may_be_iq = !iq && channels == 2 && IQ_RATES_HZ.contains(&rate_hz);
    ensure!(
        rates_hz.contains(&rate_hz),
        "the sample rate is {rate_hz} Hz, and must be from {} to {} for {kind}: {}",
        rates_hz.start(),
        rates_hz.end(),
        if may_be_iq { "use --iq if it is I/Q, or resample it" } else { "resample it" }
    );
    check_channels(channels)
}
