//! Playing a transmission.

use super::{Card, Direction, Health, Pace, cannot, for_format};
use crate::send::Sink;
use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{FromSample, SizedSample, Stream, StreamConfig};
use psk31_modem::Complex;
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

/// The ring holds 0.6 s.
const RING_TENTHS: usize = 6;

/// Silence that pushes the end of an over through the card's own buffer: 0.4 s.
const DRAIN_TENTHS: u32 = 4;

#[derive(Default)]
struct Shared {
    health: Health,
    /// Frames of silence since the end.
    silent: AtomicU32,
}

struct Player {
    stream: Stream,
    ring: Producer<Complex<i16>>,
    shared: Arc<Shared>,
    rate_hz: u32,
    /// Frames that have yet to be written before the card starts, or `None` once it has.
    lacking: Option<usize>,
}

fn open<T: SizedSample + FromSample<i16>>(
    card: &Card,
    config: StreamConfig,
    iq: bool,
    mut ring: Consumer<Complex<i16>>,
    shared: &Arc<Shared>,
) -> Result<Stream, cpal::Error> {
    let (own, for_errors, mut pace) = (Arc::clone(shared), Arc::clone(shared), Pace::new(&config));
    let (channels, mut has_begun) = (usize::from(config.channels), false);
    let give = move |samples: &mut [T], _: &_| {
        let frames = samples.len() / channels;
        pace.keep(samples.len(), &own.health, || ring.slots() >= frames);
        let (is_ending, missing) = (own.health.is_ending.load(Relaxed), frames.saturating_sub(ring.slots()));
        // Some hosts call back before they are told to play.
        has_begun |= missing == 0 || is_ending;
        if is_ending {
            own.silent.fetch_add(missing as u32, Relaxed);
        } else if missing > 0 && has_begun {
            own.health.gaps.fetch_add(1, Relaxed);
        }
        for frame in samples.chunks_mut(channels) {
            let sample = if has_begun { ring.pop().unwrap_or_default() } else { Complex::default() };
            for (channel, slot) in frame.iter_mut().enumerate() {
                *slot = T::from_sample(if iq && channel == 1 { sample.im } else { sample.re });
            }
        }
    };
    card.device.build_output_stream(config, give, move |error| for_errors.health.note(&error), None)
}

/// Returns the card and its sample rate. Plain audio goes to every channel. The card starts when the ring has `cushion` of
/// audio, or is full.
pub(crate) fn play(name: &str, rate_hz: Option<u32>, iq: bool, cushion: Duration) -> Result<(Box<dyn Sink>, u32)> {
    let (card, shared) = (Card::find(name, Direction::Out, rate_hz, iq)?, Arc::new(Shared::default()));
    let rate_hz = card.config.sample_rate;
    let opened = card.open(|config| {
        let (ring, taker) = RingBuffer::new(rate_hz as usize * RING_TENTHS / 10);
        for_format!(card.format, open(&card, config, iq, taker, &shared)).map(|stream| (stream, ring))
    });
    let (stream, ring) = opened.with_context(|| cannot(name, Direction::Out))?;
    let lacking = Some((cushion.as_secs_f64() * f64::from(rate_hz)) as usize);
    Ok((Box::new(Player { stream, ring, shared, rate_hz, lacking }), rate_hz))
}

impl Player {
    fn start(&mut self) -> Result<()> {
        if self.lacking.take().is_some() {
            self.stream.play().context("the sound card does not start")?;
        }
        Ok(())
    }
}

impl Sink for Player {
    fn write(&mut self, samples: &[Complex<i16>]) -> Result<()> {
        if self.ring.slots() < samples.len() || self.lacking == Some(0) {
            self.start()?;
            self.shared.health.wait(|| self.ring.slots() >= samples.len()).context("the transmission was cut off")?;
        }
        self.lacking = self.lacking.map(|frames| frames.saturating_sub(samples.len()));
        Ok(samples.iter().try_for_each(|&sample| self.ring.push(sample))?)
    }

    fn finish(mut self: Box<Self>, _: bool) -> Result<()> {
        self.shared.health.is_ending.store(true, Relaxed);
        self.start()?;
        let Shared { health, silent } = &*self.shared;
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
        self.shared.health.is_ending.store(true, Relaxed);
    }
}
