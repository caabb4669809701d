//! Playing a transmission.

use super::{Card, Direction, Health, Pace, Port, Stream, cannot, for_format};
use crate::send::Sink;
use anyhow::{Context, Result, ensure};
use cpal::traits::DeviceTrait;
use cpal::{Device, FromSample, SizedSample, StreamConfig};
use psk31_modem::Complex;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

/// The ring holds 0.6 s.
const RING_TENTHS: usize = 6;

/// Silence that pushes the end of an over through the card's own buffer: 0.4 s.
const DRAIN_TENTHS: u32 = 4;

struct Player {
    stream: Box<dyn Stream>,
    ring: Producer<Complex<i16>>,
    health: Arc<Health>,
    /// Frames of silence since the end.
    silent: Arc<AtomicU32>,
    rate_hz: u32,
    /// Frames that have yet to be written before the card starts, or `None` once it has.
    lacking: Option<usize>,
}

/// The card's side of the ring.
struct Feeder {
    ring: Consumer<Complex<i16>>,
    health: Arc<Health>,
    silent: Arc<AtomicU32>,
    pace: Pace,
    channels: usize,
    iq: bool,
    has_begun: bool,
    /// Windows reports no underrun. But it asks for all that its buffer lacks, so its first request is the size of that, and
    /// another as large shows that the buffer is empty.
    buffer_frames: Option<usize>,
}

impl Feeder {
    fn fill<T: SizedSample + FromSample<i16>>(&mut self, samples: &mut [T]) {
        let (frames, health) = (samples.len() / self.channels, &self.health);
        self.pace.keep(samples.len(), health, || self.ring.slots() >= frames);
        if cfg!(windows) && frames >= *self.buffer_frames.get_or_insert(frames) {
            health.note_gap();
        }
        let (is_ending, missing) = (health.is_ending.load(Relaxed), frames.saturating_sub(self.ring.slots()));
        // Some hosts call back before they are told to play.
        self.has_begun |= missing == 0 || is_ending;
        health.is_busy.store(self.has_begun && !(is_ending && missing > 0), Relaxed);
        if is_ending {
            self.silent.fetch_add(missing as u32, Relaxed);
        } else if missing > 0 {
            health.note_gap();
        }
        for frame in samples.chunks_mut(self.channels) {
            let sample = if self.has_begun { self.ring.pop().unwrap_or_default() } else { Complex::default() };
            for (channel, slot) in frame.iter_mut().enumerate() {
                *slot = T::from_sample(if self.iq && channel == 1 { sample.im } else { sample.re });
            }
        }
    }
}

fn open_listed<T: SizedSample + FromSample<i16>>(
    device: &Device,
    config: StreamConfig,
    mut feeder: Feeder,
) -> Result<Box<dyn Stream>> {
    let (health, give) = (Arc::clone(&feeder.health), move |samples: &mut [T], _: &_| feeder.fill(samples));
    Ok(Box::new(device.build_output_stream(config, give, move |error| health.note(&error), None)?))
}

fn open(port: &Port, config: StreamConfig, iq: bool, cushion: Duration) -> Result<Player> {
    let rate_hz = config.sample_rate;
    let (ring, taker) = RingBuffer::new(rate_hz as usize * RING_TENTHS / 10);
    let (health, silent) = (Arc::<Health>::default(), Arc::<AtomicU32>::default());
    let feeder = Feeder {
        ring: taker,
        health: Arc::clone(&health),
        silent: Arc::clone(&silent),
        pace: Pace::new(&config),
        channels: config.channels.into(),
        iq,
        has_begun: false,
        buffer_frames: None,
    };
    let stream = match port {
        Port::Listed(device, format) => for_format!(format, open_listed(device, config, feeder))?,
        #[cfg(target_os = "linux")]
        Port::Unlisted(name) => {
            let mut feeder = feeder;
            super::unlisted::open(name, Direction::Out, config, Arc::clone(&health), move |own| feeder.fill(own))?
        }
    };
    let lacking = Some((cushion.as_secs_f64() * f64::from(rate_hz)) as usize);
    Ok(Player { stream, ring, health, silent, rate_hz, lacking })
}

/// Returns the card and its sample rate. Plain audio goes to every channel. The card starts when the ring has `cushion` of
/// audio, or is full.
pub(crate) fn play(name: &str, rate_hz: Option<u32>, iq: bool, cushion: Duration) -> Result<(Box<dyn Sink>, u32)> {
    let card = Card::find(name, Direction::Out, iq)?;
    let rate_hz = rate_hz.unwrap_or(card.usual.sample_rate);
    let player = card.open(rate_hz, |config| open(&card.port, config, iq, cushion));
    Ok((Box::new(player.with_context(|| cannot(name, Direction::Out))?), rate_hz))
}

impl Player {
    fn start(&mut self) -> Result<()> {
        if self.lacking.take().is_some() {
            self.stream.start().context("the sound card does not start")?;
        }
        Ok(())
    }
}

impl Sink for Player {
    fn write(&mut self, samples: &[Complex<i16>]) -> Result<()> {
        if self.ring.slots() < samples.len() || self.lacking == Some(0) {
            self.start()?;
            self.health.wait(|| self.ring.slots() >= samples.len()).context("the transmission was cut off")?;
        }
        self.lacking = self.lacking.map(|frames| frames.saturating_sub(samples.len()));
        Ok(samples.iter().try_for_each(|&sample| self.ring.push(sample))?)
    }

    fn finish(mut self: Box<Self>, _: bool) -> Result<()> {
        self.health.is_ending.store(true, Relaxed);
        self.start()?;
        let Self { health, silent, .. } = &*self;
        health
            .wait(|| silent.load(Relaxed) >= self.rate_hz * DRAIN_TENTHS / 10)
            .context("the transmission was cut off")?;
        let gaps = health.gaps.load(Relaxed);
        ensure!(
            gaps == 0,
            "the transmission was damaged: the sound card ran out of audio {gaps} times, so send it again"
        );
        Ok(())
    }
}

impl Drop for Player {
    fn drop(&mut self) {
        self.health.is_ending.store(true, Relaxed);
    }
}
