//! Audio whose rate or channels change on the way, brought back to those that it started with.

use super::headers::Shape;
use std::f64::consts::PI;

/// Samples on each side of an output, at the lower of the two rates.
const HALF_TAPS: f64 = 16.0;

/// The filter is tabled at so many places between two of those.
const TABLE_STEPS: f64 = 512.0;

/// A windowed-sinc resampler, which also deals the channels out again.
pub(super) struct Conformer {
    pub(super) from: Shape,
    to: Shape,
    table: Vec<f64>,
    /// Frames that have been dealt out, and the place among them of the next output.
    frames: Vec<f64>,
    place: f64,
    output: Vec<f64>,
}

impl Conformer {
    pub(super) fn new(from: Shape, to: Shape) -> Self {
        let tap = |step: usize| {
            let angle = PI * (step as f64 + 0.5) / TABLE_STEPS;
            angle.sin() / angle * (angle / HALF_TAPS / 2.0).cos().powi(2)
        };
        let table = (0..(HALF_TAPS * TABLE_STEPS) as usize).map(tap).collect();
        Self { from, to, table, frames: Vec::new(), place: 0.0, output: Vec::new() }
    }

    /// With fewer channels they are repeated, and with more they are added together, so that no station is lost.
    pub(super) fn push(&mut self, samples: &[f64]) -> &[f64] {
        let (from, to) = (self.from.channels, self.to.channels);
        for frame in samples.chunks_exact(from) {
            self.frames.extend((0..to).map(|channel| frame[channel % from..].iter().step_by(to).sum::<f64>()));
        }
        self.output.clear();
        if self.from.rate_hz == self.to.rate_hz {
            self.output.append(&mut self.frames);
            return &self.output;
        }
        let step = f64::from(self.from.rate_hz) / f64::from(self.to.rate_hz);
        let (width, count) = (step.max(1.0), self.frames.len() / to);
        let reach = HALF_TAPS * width;
        while self.place + reach < count as f64 {
            let near = (self.place - reach).ceil() as usize..=(self.place + reach) as usize;
            let weight =
                |index: usize| self.table.get(((index as f64 - self.place).abs() / width * TABLE_STEPS) as usize);
            let sum = |channel: usize| -> f64 {
                near.clone().filter_map(|index| Some(weight(index)? * self.frames[index * to + channel])).sum()
            };
            self.output.extend((0..to).map(|channel| sum(channel) / width));
            self.place += step;
        }
        let used = ((self.place - reach) as usize).min(count);
        self.frames.drain(..used * to);
        self.place -= used as f64;
        &self.output
    }
}
