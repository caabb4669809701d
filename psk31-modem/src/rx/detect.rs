//! What a sequence detector is given and what it gives back.
//!
//! After whitening, the sample for symbol `k` is `h * (0.9856 s[k] + 0.1691 s[k-1])` plus white noise, where `h` is the
//! channel. A detector keeps several guesses at the symbols, each with its own estimate of `h` (per-survivor
//! processing: R. Raheli, A. Polydoros and C.-K. Tzou, 1995).

use super::fading::{Estimate, Gains};
use crate::math::{Point, ZERO, shift, turn};
use crate::mode::Family;
use crate::tx::quarter_turns;
use psk31_dsp::Complex;

/// For each shift in quarter turns: one over what the channel is multiplied by, against the new symbol, in Q12.
const INVERSES: [Point; 4] =
    [Complex::new(3547, 0), Complex::new(4037, 693), Complex::new(5017, 0), Complex::new(4037, -693)];

/// For each shift: the power of that multiplier, in Q4. An error counts for this much.
pub(crate) const WEIGHTS: [i32; 4] = [21, 16, 11, 16];

/// The channel that `sample` implies, if the symbol has the phase `phase` after a shift of `quarters`.
#[inline]
pub(crate) fn implied(sample: Point, quarters: u8, phase: u8) -> Point {
    turn(shift(sample * INVERSES[usize::from(quarters & 3)], 12), phase.wrapping_neg())
}

/// One sample, worked out for every branch that a path can take.
pub(crate) struct Branches {
    /// By the old phase and the shift.
    implied: [[Point; 4]; 4],
    /// By the shift.
    gains: [Gains; 4],
    /// The power of the noise, as a cost. A cost this much higher is e times less likely.
    pub(crate) noise: i32,
    /// Whether the squelch is sure of the signal.
    pub(crate) trusted: bool,
}

impl Branches {
    #[inline]
    pub(crate) fn new(sample: Point, gains: Gains, noise: i32, family: Family, trusted: bool) -> Self {
        let mut all = Self { implied: [[ZERO; 4]; 4], gains: [gains; 4], noise: (noise >> 2).max(1), trusted };
        let stride = if family == Family::Bpsk { 2 } else { 1 };
        for quarters in (0..4).step_by(stride) {
            let (weight, unturned) = (WEIGHTS[quarters], implied(sample, quarters as u8, quarters as u8));
            all.gains[quarters] = Gains { value: (gains.value * weight) >> 4, speed: (gains.speed * weight) >> 4 };
            for phase in (0..4).step_by(stride) {
                all.implied[phase][quarters] = turn(unturned, (phase as u8).wrapping_neg());
            }
        }
        all
    }

    /// What it costs a path to take a shift: at most 2^26.
    #[inline]
    pub(crate) fn cost(&self, path: &Path, quarters: u8) -> i32 {
        let error = self.error(path, quarters);
        let square = |part: i32| (part >> 5).wrapping_mul(part >> 5) as u32;
        ((square(error.re).wrapping_add(square(error.im)) >> 4).min(1 << 21) as i32)
            * WEIGHTS[usize::from(quarters & 3)]
    }

    /// The path after a shift.
    #[inline]
    pub(crate) fn extend(&self, path: &Path, quarters: u8, cost: i32) -> Path {
        Path {
            channel: path.channel.updated(self.error(path, quarters), self.gains[usize::from(quarters & 3)]),
            cost,
            phases: path.phases << 2 | path.phases.wrapping_add(quarters.into()) & 3,
        }
    }

    #[inline]
    fn error(&self, path: &Path, quarters: u8) -> Point {
        self.implied[path.phases as usize & 3][usize::from(quarters & 3)] - path.channel.next
    }
}

/// One guess at the symbols so far.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Path {
    pub(crate) channel: Estimate,
    /// Squared error.
    pub(crate) cost: i32,
    /// The last 16 symbols in quarter turns, newest lowest.
    pub(crate) phases: u32,
}

impl Path {
    pub(crate) const fn new(channel: Point) -> Self {
        Self { channel: Estimate::new(channel), cost: 0, phases: 0 }
    }
}

/// What a detector thinks after one more sample.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Verdict {
    /// The best path's `phases`.
    pub(crate) phases: u32,
    /// The best path's channel, before this sample and after it.
    pub(crate) channel: [Point; 2],
    /// The bit that is [`Detector::delay`] symbols old.
    pub(crate) decision: Decision,
}

/// A bit that will not be changed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decision {
    pub(crate) bit: bool,
    /// The natural logarithm of the odds that it is right, in Q4.
    pub(crate) odds: u8,
}

/// A rival that has been dropped was about this far behind: 2.3 symbols of the nominal size.
const MOST_LEAD: i32 = 600_000;

/// The odds for a lead in cost, as in [`Decision::odds`].
pub(crate) fn odds(lead: i32, noise: i32) -> u8 {
    (lead.clamp(0, MOST_LEAD) * 16 / noise).min(255) as u8
}

/// A mode's phase shift in quarter turns, by its last five bits.
#[derive(Clone, Debug)]
pub(crate) struct Shifts([u8; 32]);

impl Shifts {
    pub(crate) const BLANK: Self = Self([0; 32]);

    pub(crate) fn new(family: Family, reverse: bool) -> Self {
        Self(core::array::from_fn(|register| quarter_turns(family, reverse, register as u16)))
    }

    #[inline]
    pub(crate) fn of(&self, bits: usize) -> u8 {
        self.0[bits % 32]
    }
}

pub(crate) trait Detector {
    fn configure(&mut self, family: Family, reverse: bool);

    /// Forgets all paths. The channel was `channel` at the last symbol, whose phase is zero.
    fn start(&mut self, channel: Point);

    fn push(&mut self, branches: &Branches) -> Verdict;

    /// Symbols from a sample to the decision on its bit: at most 40, or the start of the next over may be lost.
    fn delay(&self) -> u32;

    /// Symbols after which the best path is seldom wrong, so that it can steer the loops: at most 12.
    fn fit_delay(&self) -> u32;
}
