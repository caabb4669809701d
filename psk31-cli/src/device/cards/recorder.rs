//! Listening to a card.

use super::{Card, Direction, Health, Pace, cannot, for_format};
use crate::input::{Chunk, Damage, Frames, Opened, Radio, Shape, Source};
use anyhow::{Context, Result};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{FromSample, SizedSample, Stream, StreamConfig};
use rtrb::{Consumer, Producer, RingBuffer};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// How far the modem may fall behind the card, unless that is more than so many samples.
const RING_SECONDS: usize = 20;
const MOST_SAMPLES: usize = 8 << 20;

/// Frames that are handed over at once, at most.
const BLOCK_FRAMES: usize = 4096;

struct Recorder {
    stream: Stream,
    ring: Consumer<f32>,
    health: Arc<Health>,
    shape: Shape,
    block: Vec<f64>,
    /// The gaps that have been reported, or `None` before the card has been started.
    gaps: Option<u32>,
}

fn open<T: SizedSample>(
    card: &Card,
    config: StreamConfig,
    mut ring: Producer<f32>,
    health: &Arc<Health>,
) -> Result<Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (own, for_errors, mut pace) = (Arc::clone(health), Arc::clone(health), Pace::new(&config));
    let take = move |samples: &[T], _: &_| {
        pace.keep(samples.len(), &own, || ring.slots() >= samples.len());
        match ring.write_chunk_uninit(samples.len()) {
            _ if own.is_ending.load(Relaxed) => {}
            Ok(room) => _ = room.fill_from_iter(samples.iter().map(|sample| sample.to_sample())),
            Err(_) => _ = own.gaps.fetch_add(1, Relaxed),
        }
    };
    card.device.build_input_stream(config, take, move |error| for_errors.note(&error), None)
}

/// It ends at Ctrl-C.
pub(crate) fn record(name: &str, rate_hz: Option<u32>, iq: bool) -> Result<Opened> {
    let (card, health) = (Card::find(name, Direction::In, rate_hz, iq)?, Arc::new(Health::default()));
    let shape = Shape { rate_hz: card.config.sample_rate, channels: card.config.channels.into() };
    let opened = card.open(|config| {
        let (giver, ring) = RingBuffer::new((RING_SECONDS * shape.rate_hz as usize * shape.channels).min(MOST_SAMPLES));
        for_format!(card.format, open(&card, config, giver, &health)).map(|stream| (stream, ring))
    });
    let (stream, ring) = opened.with_context(|| cannot(name, Direction::In))?;
    let source = Box::new(Recorder { stream, ring, health, shape, block: Vec::new(), gaps: None });
    Ok(Opened { source, shape, radio: Radio::default() })
}

impl Source for Recorder {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        let gaps = self.health.gaps.load(Relaxed);
        match self.gaps.replace(gaps) {
            None => self.stream.play().context("the sound card does not start")?,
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
