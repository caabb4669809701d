//! One carrier's output: its input, delayed, or else its clean points as the baseband that one ray would have given.

use super::arithmetic::{angle, follow_long, product, saturate};
use crate::History;
use psk31_dsp::Phase;
use psk31_dsp::fixed::{Point, ZERO};
use psk31_dsp::long::{self, Long, widen};

/// Clean points that are kept.
const KEPT: usize = 64;

/// The twist is a mean over 2 to this power samples.
const TWIST_BITS: u32 = 5;

#[derive(Clone, Debug)]
pub(super) struct Output {
    pub(super) input: History,
    points: [Point; KEPT],
    /// Its angle is that of the input against the clean baseband. It is kept, so that the change makes no jump in phase.
    twist: Long,
}

/// Where on the clean baseband an output lies.
#[derive(Clone, Copy, Debug)]
pub(super) struct Instant {
    /// In the unit of [`SYMBOL`](super::clock::SYMBOL).
    pub(super) time: u64,
    pub(super) carrier: Phase,
}

impl Output {
    pub(super) const BLANK: Self = Self { input: History::new(), points: [ZERO; KEPT], twist: long::ZERO };

    pub(super) fn push(&mut self, sample: Point) {
        self.input.push(sample);
    }

    /// Takes the clean point that came in the symbol which holds this `time`.
    pub(super) fn set(&mut self, time: u64, point: Point) {
        self.points[(time >> 32) as usize % KEPT] = point;
    }

    /// The input of `delay` samples ago.
    #[inline]
    pub(super) fn delayed(&self, delay: i32) -> Point {
        self.input.get(self.input.end() - 1 - delay)
    }

    /// The same, which is at this `instant`.
    pub(super) fn plain(&mut self, delay: i32, instant: Instant) -> Point {
        let plain = self.delayed(delay);
        let own = product(plain, self.shaped(instant));
        follow_long(&mut self.twist, own, TWIST_BITS);
        plain
    }

    pub(super) fn clean(&self, instant: Instant) -> Point {
        angle(self.twist).rotate(self.shaped(instant))
    }

    /// Fades from one point to the next along half a cosine, as a transmitter does.
    fn shaped(&self, Instant { time, carrier }: Instant) -> Point {
        let index = (time >> 32) as usize % KEPT;
        let new = 32_768 - i64::from(Phase::from_bits(time as u32 / 2).cos());
        let mixed = widen(self.points[index]) * (65_536 - new) + widen(self.points[(index + 1) % KEPT]) * new;
        carrier.rotate(saturate(mixed, 16))
    }
}
