//! The frequency loop. It keeps the channel that the detector sees from turning.

use super::BAUD;
const HZ_PER_SECOND: i32 = psk31_demod::HZ_PER_SECOND.to_bits();
use crate::Afc;
use psk31_dsp::Phase;
use psk31_dsp::fixed::Point;

/// A turn of 2^-14 radians a symbol, as a frequency.
const TURN: i32 = 10_430;

/// The share of an error that is corrected at once, in Q10, and that which is learnt as drift, in Q16. More follows a
/// faster drift, and lets more noise in.
const STEADY_SHARES: (i32, i32) = (12, 1);

/// The same for a satellite, by the tracker's rung from the third up. The last holds when 20 Hz a second turns round.
const DOPPLER_SHARES: [(i32, i32); 4] = [(110, 200), (140, 300), (220, 800), (300, 1700)];

/// The mixer that takes out what the front end has left of the frequency, and its loop.
#[derive(Clone, Debug)]
pub(crate) struct Tuner {
    phase: Phase,
    step: i32,
    /// The change of `step` for each sample, in Q4.
    chirp: i32,
}

impl Tuner {
    pub(crate) const fn new(step: i32, chirp: i32) -> Self {
        Self { phase: Phase::ZERO, step, chirp: chirp * 16 }
    }

    pub(crate) fn step(&self) -> i32 {
        self.step
    }

    pub(crate) fn chirp(&self) -> i32 {
        self.chirp / 16
    }

    #[inline]
    pub(crate) fn mix(&mut self, sample: Point) -> Point {
        let mixed = self.phase.rotate(sample);
        self.phase -= Phase::from_signed(self.step);
        mixed
    }

    /// Follows [`History::retune`](super::history::History::retune), with `unread` samples yet to be mixed.
    pub(crate) fn retune(&mut self, step: i32, unread: i32) {
        self.phase -= Phase::from_signed(step) * unread - Phase::from_signed(step / 2);
        self.step = self.step.wrapping_sub(step);
    }

    /// Takes how far the channel turned in one symbol, in 2^-14 radians.
    pub(crate) fn push(&mut self, turned: i32, afc: Afc, rung: usize, age: u32) {
        let error = turned.clamp(-(1 << 13), 1 << 13) * TURN;
        let ((share, drift_share), most_drift, leak) = if afc == Afc::Doppler {
            (DOPPLER_SHARES[rung.saturating_sub(2).min(3)], 40 * HZ_PER_SECOND, 0)
        } else {
            let pulling_in = 1500 / (age.min(128) as i32 + 20);
            ((pulling_in.max(STEADY_SHARES.0), STEADY_SHARES.1), HZ_PER_SECOND, self.chirp >> 10)
        };
        self.chirp = (self.chirp - leak + (error >> 14) * drift_share).clamp(-16 * most_drift, 16 * most_drift);
        let reach = if afc == Afc::Off { BAUD / 16 } else { BAUD / 2 * 3 };
        self.step = self.step.saturating_add((error >> 10) * share + self.chirp / 4).clamp(-reach, reach);
    }
}
