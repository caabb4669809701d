//! Sound cards, through cpal. Samples pass between its callbacks and the modem in a ring that needs no lock.

mod player;
mod recorder;
#[cfg(target_os = "linux")]
mod unlisted;

pub(crate) use player::play;
pub(crate) use recorder::record;

use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{BufferSize, Device, DeviceId, ErrorKind, SampleFormat, StreamConfig, SupportedBufferSize};
use std::io::Write;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Callbacks a second. The card's buffer is two periods, or 100 ms.
const PERIODS_A_SECOND: u32 = 20;

/// How long a card may do nothing before it is taken to have failed, and how often it is looked at.
const STALL: Duration = Duration::from_secs(5);
const LOOK_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    In,
    Out,
}

fn name_of(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

fn description_of(device: &Device) -> String {
    device.description().map(|about| about.name().to_owned()).unwrap_or_default()
}

pub(crate) fn list() -> Result<()> {
    let mut out = std::io::stdout().lock();
    writeln!(out, "{:<32} {:<7} description", "name", "use")?;
    for device in cpal::default_host().devices()? {
        let uses = [(device.supports_input(), "in "), (device.supports_output(), "out")];
        let uses: String = uses.into_iter().filter_map(|(can, word)| can.then_some(word)).collect();
        writeln!(out, "{:<32} {uses:<7} {}", name_of(&device), description_of(&device))?;
    }
    Ok(())
}

/// What is behind a card's name.
enum Port {
    Listed(Device, SampleFormat),
    #[cfg(target_os = "linux")]
    Unlisted(String),
}

/// A card, and its own settings.
struct Card {
    port: Port,
    usual: StreamConfig,
    periods: SupportedBufferSize,
}

/// A card that is open. It stops when this is dropped.
trait Stream {
    fn start(&self) -> Result<()>;
}

impl Stream for cpal::Stream {
    fn start(&self) -> Result<()> {
        Ok(self.play()?)
    }
}

impl Card {
    fn find(name: &str, direction: Direction, iq: bool) -> Result<Self> {
        let found = Self::listed(name, direction).transpose();
        #[cfg(target_os = "linux")]
        let found = found.or_else(|| Self::unlisted(name, direction).transpose());
        let found =
            found.with_context(|| format!("there is no sound card called '{name}': `psk31 devices` lists them"))?;
        let card = found.with_context(|| cannot(name, direction))?;
        ensure!(!iq || card.usual.channels >= 2, "--iq needs a sound card with two channels");
        Ok(card)
    }

    /// A rig's input and output often share a name, so it is the first of that name that works in this direction.
    fn listed(name: &str, direction: Direction) -> Result<Option<Self>> {
        let host = cpal::default_host();
        let mut named: Vec<Device> = match (name, direction) {
            ("default", Direction::In) => host.default_input_device().into_iter().collect(),
            ("default", Direction::Out) => host.default_output_device().into_iter().collect(),
            _ => host.devices()?.filter(|device| name_of(device) == name || description_of(device) == name).collect(),
        };
        if named.is_empty() {
            // This knows ALSA's short forms, such as `plughw:1,0`.
            named.extend(host.device_by_id(&DeviceId::new(host.id(), name)));
        }
        let try_one = |device: Device| {
            let usual = if direction == Direction::In {
                device.default_input_config()
            } else {
                device.default_output_config()
            }?;
            let port = Port::Listed(device, usual.sample_format());
            Ok(Self { port, usual: usual.config(), periods: *usual.buffer_size() })
        };
        named.into_iter().map(try_one).reduce(Result::or).transpose()
    }

    #[cfg(target_os = "linux")]
    fn unlisted(name: &str, direction: Direction) -> Result<Option<Self>> {
        let card = |usual| Self { port: Port::Unlisted(name.into()), usual, periods: SupportedBufferSize::Unknown };
        Ok(unlisted::usual_config(name, direction)?.map(card))
    }

    /// Opens it with our buffer, or with its own if it refuses that.
    fn open<T>(&self, sample_rate: u32, mut open: impl FnMut(StreamConfig) -> Result<T>) -> Result<T> {
        let period = sample_rate / PERIODS_A_SECOND;
        let frames = match self.periods {
            // Windows has a period of its own, which is the range that it gives. It takes this as the size of the buffer.
            _ if cfg!(windows) => 2 * period,
            SupportedBufferSize::Range { min, max } => period.min(max).max(min),
            SupportedBufferSize::Unknown => period,
        };
        let config = |buffer_size| StreamConfig { sample_rate, buffer_size, ..self.usual };
        open(config(BufferSize::Fixed(frames))).or_else(|_| open(config(BufferSize::Default)))
    }
}

fn cannot(name: &str, direction: Direction) -> String {
    format!("cannot {} '{name}'", if direction == Direction::In { "record from" } else { "play on" })
}

/// Calls a function with the type of a card's samples.
macro_rules! for_format {
    ($format:expr, $function:ident($($argument:expr),*)) => {
        match $format {
            cpal::SampleFormat::U8 => $function::<u8>($($argument),*),
            cpal::SampleFormat::I16 => $function::<i16>($($argument),*),
            cpal::SampleFormat::I24 => $function::<cpal::I24>($($argument),*),
            cpal::SampleFormat::I32 => $function::<i32>($($argument),*),
            cpal::SampleFormat::F64 => $function::<f64>($($argument),*),
            _ => $function::<f32>($($argument),*),
        }
    };
}
use for_format;

/// What a card's callbacks tell the modem.
#[derive(Default)]
struct Health {
    /// Times that samples were lost, by the card or for want of room or audio in the ring.
    gaps: AtomicU32,
    /// Whether the card has samples that matter. Before the first and after the last, a gap does no harm.
    is_busy: AtomicBool,
    is_gone: AtomicBool,
    /// Set by the modem when it has no more to give or take.
    is_ending: AtomicBool,
}

impl Health {
    fn note(&self, error: &cpal::Error) {
        match error.kind() {
            ErrorKind::DeviceNotAvailable | ErrorKind::StreamInvalidated => self.is_gone.store(true, Relaxed),
            ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged => {}
            _ => self.note_gap(),
        }
    }

    fn note_gap(&self) {
        self.gaps.fetch_add(self.is_busy.load(Relaxed).into(), Relaxed);
    }

    /// Waits on the modem's side until something `is_ready`.
    fn wait(&self, mut is_ready: impl FnMut() -> bool) -> Result<()> {
        let start = Instant::now();
        while !is_ready() {
            ensure!(!self.is_gone.load(Relaxed), "the sound card has gone: was it unplugged?");
            ensure!(start.elapsed() < STALL, "the sound card has stopped");
            std::thread::sleep(LOOK_INTERVAL);
        }
        Ok(())
    }
}

/// Tells a real card from one that has no clock, such as ALSA's file plugin. Only that kind is ever made to wait.
struct Pace {
    start: Option<Instant>,
    samples: u64,
    samples_a_second: f64,
}

impl Pace {
    /// No card's buffer is this long, and no card's clock is this fast.
    const LEAD_S: f64 = 0.3;
    const SPEED: f64 = 1.05;

    fn new(config: &StreamConfig) -> Self {
        Self { start: None, samples: 0, samples_a_second: f64::from(config.sample_rate) * f64::from(config.channels) }
    }

    /// Counts a callback's samples. If the card is far ahead of real time, it waits until the ring `is_ready` for them.
    fn keep(&mut self, samples: usize, health: &Health, is_ready: impl Fn() -> bool) {
        let (start, done_s) =
            (*self.start.get_or_insert_with(Instant::now), self.samples as f64 / self.samples_a_second);
        self.samples += samples as u64;
        while !is_ready()
            && !health.is_ending.load(Relaxed)
            && done_s > Self::LEAD_S + Self::SPEED * start.elapsed().as_secs_f64()
        {
            std::thread::sleep(LOOK_INTERVAL / 5);
        }
    }
}
