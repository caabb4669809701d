//! Listening to a card.

use super::{Card, Direction, Health, Pace, Port, Stream, cannot, for_format};
use crate::input::{Chunk, Damage, Frames, Opened, Radio, Shape, Source};
use anyhow::{Context, Result};
use cpal::traits::DeviceTrait;
use cpal::{Device, FromSample, SizedSample, StreamConfig};
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// How far the modem may fall behind the card, unless that is more than so many samples.
const RING_SECONDS: usize = 20;
const MOST_SAMPLES: usize = 8 << 20;

/// Frames that are handed over at once, at most.
const BLOCK_FRAMES: usize = 4096;

struct Recorder {
    stream: Box<dyn Stream>,
    ring: Consumer<f32>,
    health: Arc<Health>,
    shape: Shape,
    block: Vec<f64>,
    /// The gaps that have been reported, or `None` before the card has been started.
    gaps: Option<u32>,
}

/// The card's side of the ring.
struct Taker {
    ring: Producer<f32>,
    health: Arc<Health>,
    pace: Pace,
}

impl Taker {
    fn take<T: SizedSample>(&mut self, samples: &[T])
    where
        f32: FromSample<T>,
    {
        self.pace.keep(samples.len(), &self.health, || self.ring.slots() >= samples.len());
        self.health.is_busy.store(true, Relaxed);
        match self.ring.write_chunk_uninit(samples.len()) {
            _ if self.health.is_ending.load(Relaxed) => {}
            Ok(room) => _ = room.fill_from_iter(samples.iter().map(|sample| sample.to_sample())),
            Err(_) => self.health.note_gap(),
        }
    }
}

fn open_listed<T: SizedSample>(device: &Device, config: StreamConfig, mut taker: Taker) -> Result<Box<dyn Stream>>
where
    f32: FromSample<T>,
{
    let (health, take) = (Arc::clone(&taker.health), move |samples: &[T], _: &_| taker.take(samples));
    Ok(Box::new(device.build_input_stream(config, take, move |error| health.note(&error), None)?))
}

fn open(port: &Port, config: StreamConfig) -> Result<Recorder> {
    let (shape, health) = (Shape { rate_hz: config.sample_rate, channels: config.channels.into() }, Arc::default());
    let (giver, ring) = RingBuffer::new((RING_SECONDS * shape.rate_hz as usize * shape.channels).min(MOST_SAMPLES));
    let taker = Taker { ring: giver, health: Arc::clone(&health), pace: Pace::new(&config) };
    let stream = match port {
        Port::Listed(device, format) => for_format!(format, open_listed(device, config, taker))?,
        #[cfg(target_os = "linux")]
        Port::Unlisted(name) => {
            let mut taker = taker;
            super::unlisted::open(name, Direction::In, config, Arc::clone(&health), move |own| taker.take(own))?
        }
    };
    Ok(Recorder { stream, ring, health, shape, block: Vec::new(), gaps: None })
}

/// It ends at Ctrl-C. A card that refuses the rate, as on Windows they do, runs at its own, and the input resamples that.
pub(crate) fn record(name: &str, rate_hz: Option<u32>, iq: bool) -> Result<Opened> {
    let card = Card::find(name, Direction::In, iq)?;
    let rate_hz = rate_hz.unwrap_or(card.usual.sample_rate);
    let open_at = |rate_hz| card.open(rate_hz, |config| open(&card.port, config));
    let recorder = open_at(rate_hz).or_else(|_| open_at(card.usual.sample_rate));
    let recorder = recorder.with_context(|| cannot(name, Direction::In))?;
    let shape = Shape { rate_hz, ..recorder.shape };
    Ok(Opened { source: Box::new(recorder), shape, radio: Radio::default() })
}

impl Source for Recorder {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        let gaps = self.health.gaps.load(Relaxed);
        match self.gaps.replace(gaps) {
            None => self.stream.start().context("the sound card does not start")?,
            Some(reported) if reported < gaps => crate::station::warn("some audio from the sound card was lost"),
            Some(_) => {}
        }
        // What was recorded before Ctrl-C, or before the card went, is still read.
        self.health.wait(|| !self.ring.is_empty() || crate::interrupt::has_come())?;
        self.health.is_ending.store(crate::interrupt::has_come(), Relaxed);
        let count = (self.ring.slots() / self.shape.channels).min(BLOCK_FRAMES) * self.shape.channels;
        self.block.clear();
        self.block.extend(self.ring.read_chunk(count)?.into_iter().map(f64::from));
        Ok((count > 0).then_some(Chunk { shape: self.shape, frames: Frames::Scaled(&self.block) }))
    }

    fn damage(&self) -> Option<Damage> {
        None
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.health.is_ending.store(true, Relaxed);
    }
}
