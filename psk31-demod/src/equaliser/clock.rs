//! The equaliser's symbol clock. The taps absorb any error of its phase, so it only has to keep the path within their window.

use crate::SAMPLES_PER_SYMBOL;
use psk31_dsp::Phase;

/// One symbol of time.
pub(super) const SYMBOL: i64 = 1 << 32;

/// The furthest that the rate goes: 2.5%.
const MOST_RATE: i64 = SYMBOL / 40;

/// The loop's time constant in symbols. It is slow within [`LEEWAY`], since fading looks a little like a wrong rate.
const SLOW: i64 = 400;
const FAST: i64 = 48;
const LEEWAY: i64 = SYMBOL;

/// After so many symbols within its leeway the rate is known, and the loop keeps to the second time constant.
const SETTLED_AFTER: u32 = 250;
const SETTLED: i64 = 2 * SLOW;

/// The estimate of where the path is moves towards the middle of its power with this time constant.
const AVERAGING: i64 = 1024;

/// It stays between home and that middle, give or take so much.
const MARGIN: i64 = SYMBOL / 8;

#[derive(Clone, Debug)]
pub(super) struct Clock {
    time: u64,
    /// What each symbol of ours adds to the time beyond a [`SYMBOL`]: for the sender's rate, and for the phase.
    rate: i64,
    steering: i64,
    /// How much later than its home the path is.
    late: i64,
    /// Symbols for which it has been within its leeway.
    calm: u32,
}

/// An instant at which the samples are to be read. There are two a symbol.
pub(super) struct Tick {
    /// How far it is before the newest sample, in Q16 of a sample.
    pub(super) past: u32,
    pub(super) is_centre: bool,
}

impl Clock {
    pub(super) const BLANK: Self = Self { time: 0, rate: 0, steering: 0, late: 0, calm: 0 };

    /// The time that it was so many `samples` ago.
    pub(super) fn before(&self, samples: i32) -> u64 {
        self.time.wrapping_sub((i64::from(samples) * (SYMBOL + self.rate) / i64::from(SAMPLES_PER_SYMBOL)) as u64)
    }

    /// Moves on by one sample.
    pub(super) fn advance(&mut self) -> Option<Tick> {
        let step = (SYMBOL + self.rate + self.steering) / i64::from(SAMPLES_PER_SYMBOL);
        self.time = self.time.wrapping_add(step as u64);
        let within = i64::from(self.time as u32);
        let past = within % (SYMBOL / 2);
        (past < step).then(|| Tick { past: ((past << 16) / step) as u32, is_centre: within < SYMBOL / 2 })
    }

    pub(super) fn forget_rate(&mut self) {
        *self = Self { time: self.time, ..Self::BLANK };
    }

    /// Takes out how `late` it is over so many `symbols`.
    pub(super) fn steer(&mut self, late: Phase, symbols: i64) {
        self.steering = -i64::from(late.to_signed()) / symbols;
    }

    /// Runs at the rate that it has learnt.
    pub(super) fn coast(&mut self) {
        self.steering = 0;
    }

    /// Takes how much `later` the path got in one symbol, and how far the `middle` of its power is from home. Both are in
    /// Q16 of a symbol.
    ///
    /// Each alone would mislead. When one ray fades and a distant one rises, the middle moves and no ray does. When the two
    /// are close, it is like a move, and adding those up wanders without bound. So only what both show is believed.
    pub(super) fn follow(&mut self, later: i64, middle: i64) {
        let middle = middle << 16;
        self.late += (later << 16) + (middle - self.late) / AVERAGING;
        self.late = self.late.clamp(middle.min(0) - MARGIN, middle.max(0) + MARGIN);

        let is_settled = self.calm >= SETTLED_AFTER;
        let beyond = if is_settled { 0 } else { self.late - self.late.clamp(-LEEWAY, LEEWAY) };
        self.calm = if beyond == 0 { self.calm.saturating_add(1) } else { 0 };
        let slow = if is_settled { SETTLED } else { SLOW };
        self.steering = -self.late / slow - beyond / FAST;
        let change = self.late / (4 * slow * slow) + beyond / (2 * FAST * FAST);
        self.rate = (self.rate - change).clamp(-MOST_RATE, MOST_RATE);
    }
}
