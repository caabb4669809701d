//! How well a mode explains a stretch of text, so that BPSK and the two senses of QPSK can be compared.

use psk31_dsp::fixed::{Point, log2};
use psk31_dsp::{Complex, Phase};

/// Shifts that repeat for 12 symbols, with a period of up to this, tell nothing: idle, a carrier, or another mode's preamble.
const LONGEST_PERIOD: u32 = 8;

/// A symbol's worth is the logarithm of how far its squared error is under a third of its own power, within these
/// limits. In Q8.
const LEAST_WORTH: i32 = -2 * 256;
const MOST_WORTH: i32 = 7 * 128;

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    last: u64,
    /// Two bits each, newest lowest.
    shifts: u64,
    /// The worth of the best stretch that ends here, and of the best anywhere.
    sum: i32,
    pub(crate) best: i32,
    /// Symbols that were worth less than nothing, since the last replay.
    pub(crate) faults: u32,
    /// The worth of the run of reversals that ends here, and of the best one.
    reversals: i32,
    pub(crate) idle: i32,
}

impl Tally {
    /// Takes the fields of an [`Event::Symbol`](crate::Event::Symbol).
    pub(crate) fn push(&mut self, [re, im]: [i16; 2], shift: Phase, sample: u64) {
        // A replay gives the same symbols again.
        if sample < self.last {
            self.sum = 0;
            self.faults = 0;
        }
        self.last = sample;
        self.shifts = self.shifts << 2 | u64::from(shift.to_bits() >> 30);
        let error = Point::new(re.into(), im.into()) - shift.rotate(Complex::new(4096, 0));
        let square = error.re.unsigned_abs().pow(2) + error.im.unsigned_abs().pow(2);
        let worth = (log2(4096 * 4096 / 3) - log2(square)).clamp(LEAST_WORTH, MOST_WORTH);
        self.reversals = if shift == Phase::HALF_TURN { self.reversals.saturating_add(worth).max(0) } else { 0 };
        self.idle = self.idle.max(self.reversals);
        if (1..=LONGEST_PERIOD).all(|period| (self.shifts ^ self.shifts >> (2 * period)) & 0xff_ffff != 0) {
            self.sum = self.sum.saturating_add(worth).max(0);
            self.faults += u32::from(worth < 0 && self.best > 0);
            self.best = self.best.max(self.sum);
        }
    }
}
