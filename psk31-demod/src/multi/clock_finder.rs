//! Finding the symbol clock with no decisions, at any rate within 2%.

use super::UNIT;
use psk31_dsp::Phase;
use psk31_dsp::fixed::{Point, ZERO, argmax, clip, magnitude};

/// Rates that are tried on each side of the nominal one.
const REACH: i32 = 5;

/// How much earlier each symbol comes at the next faster rate: 0.4%.
const RATE_STEP: Phase = Phase::from_ratio(1, 250);

/// The [strength](ClockFinder::strength) by which another rate has to beat the nominal one, which most senders are on.
const HANDICAP: i32 = 5;

/// The clock that fits best.
#[derive(Clone, Copy, Debug)]
pub(super) struct FoundClock {
    /// How late our readings are, as a fraction of a symbol.
    pub(super) late: Phase,
    /// How much later they get with each symbol, unless that is corrected.
    pub(super) rate: Phase,
    /// How much stronger the line would be on that clock than it is on ours.
    pub(super) gain: i32,
}

/// A running sum of the [line at the baud rate](crate::baud_line) for each of several rates.
/// The largest sum tells the rate, and its angle the phase.
#[derive(Clone, Debug)]
pub(super) struct ClockFinder {
    sums: [Point; 2 * REACH as usize + 1],
    /// The sums forget in 2 to this power symbols.
    memory_bits: u32,
    /// The step of the rate that fits best.
    best: i32,
}

impl ClockFinder {
    pub(super) const fn new(memory_bits: u32) -> Self {
        Self { sums: [ZERO; 2 * REACH as usize + 1], memory_bits, best: 0 }
    }

    /// Takes a vector whose angle is how late one reading was, and the delay that was made just before that.
    pub(super) fn push(&mut self, timing: Point, delay: Phase) {
        // No crash or step in gain is let to outweigh the rest.
        let timing = clip(timing, UNIT);
        for (step, sum) in (-REACH..).zip(&mut self.sums) {
            *sum = (RATE_STEP * step + delay).rotate(*sum - *sum / (1 << self.memory_bits)) + timing;
        }
        let handicap = HANDICAP * self.unit();
        self.best = argmax(-REACH, REACH, &mut |step| self.size(step) - if step == 0 { 0 } else { handicap });
    }

    /// Gives less weight to all that has come so far.
    pub(super) fn forget(&mut self) {
        self.sums.iter_mut().for_each(|sum| *sum /= 8);
    }

    pub(super) fn best(&self) -> FoundClock {
        let sum = self.sums[(self.best + REACH) as usize];
        FoundClock { late: Phase::of(sum), rate: RATE_STEP * self.best, gain: self.strength() - sum.re / self.unit() }
    }

    /// The strength of the best line, as a share of the signal's power in 64ths. Text has about 14, and a tone none.
    pub(super) fn strength(&self) -> i32 {
        self.size(self.best) / self.unit()
    }

    fn unit(&self) -> i32 {
        (UNIT << self.memory_bits) / 64
    }

    fn size(&self, step: i32) -> i32 {
        magnitude(self.sums[(step + REACH) as usize]) as i32
    }
}
