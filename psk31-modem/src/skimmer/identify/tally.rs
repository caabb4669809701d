//! How well a basic mode explains a stretch of symbols. Each is scaled so that a clean one has the size 1, and `e` is its
//! distance from the point that it was taken for. There are two sums, both in bits:
//!
//! - The *worth* of a symbol is log2(1/3 / e^2). It compares modes: the right one leaves the least error.
//! - The *fit* is a sequential test of one mode against all else. In any other mode, about half of the symbols miss, with
//!   e^2 over 1/2. So a hit is evidence for the mode, and a miss is evidence against it.

use super::spelling::BIT;
use psk31_dsp::fixed::{Point, log2, smooth};
use psk31_dsp::{Complex, Phase};

/// The size of a clean point, and its square.
const SIZE: i32 = 4096;
const POWER: u32 = (SIZE * SIZE) as u32;

/// Shifts that repeat for so many symbols, with a period of up to so many, tell nothing: idle, a carrier, or another mode's
/// preamble.
const PATTERN_SYMBOLS: u32 = 12;
const LONGEST_PERIOD: u32 = 4;

/// A hit counts for nothing after so many like shifts. Otherwise one flaw in idle would make a dozen symbols count.
const LONGEST_RUN: u32 = 3;

/// The limits of a symbol's worth. One of a preamble counts for less, so that a few reversals of text do not pass for one.
const LEAST_WORTH: i32 = -2 * BIT;
const MOST_WORTH: i32 = 7 * BIT / 2;
const MOST_IDLE_WORTH: i32 = 2 * BIT;

/// The worth of reversals that text never has.
const IDLE: i32 = 8 * BIT;

/// The evidence of a hit and of a miss. A signal is strong if its hits leave under a 12th of the power, and it seldom misses.
const HIT: i32 = 3 * BIT / 4;
const MISS: i32 = -2 * BIT;
const STRONG_MISS: i32 = -4 * BIT;
const STRONG: i32 = POWER as i32 / 12;

/// The limits of the fit. They bound the time that it takes to notice a change.
const LEAST_FIT: i32 = -20 * BIT;
pub(crate) const FULL_FIT: i32 = 24 * BIT;

/// The mode is in doubt while the fit is this far under its best.
const DOUBT: i32 = 16 * BIT;

/// The worth of reversals from which they are a preamble, so that the fit starts afresh.
const PREAMBLE: i32 = 24 * BIT;

const TWO_REVERSALS: u64 = 0b1010;

/// A sum, and the most that it has been.
#[derive(Clone, Copy, Debug, Default)]
struct Peak {
    now: i32,
    best: i32,
}

impl Peak {
    fn set(&mut self, value: i32) {
        (self.now, self.best) = (value, self.best.max(value));
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally {
    /// The ticks in a symbol, and the tick of the last one.
    period: u64,
    last: u64,
    /// Two bits each, newest lowest.
    shifts: u64,
    /// The mean e^2 of the hits.
    noise: i32,
    /// The worth of a stretch of text, and of a run of reversals.
    text: Peak,
    idle: Peak,
    fit: Peak,
    /// The worth of the latest run of reversals that would do for a preamble, and the tick of its middle.
    latest_preamble: (i32, u64),
    /// The last tick at which the fit was near its best.
    fitted_to: u64,
    has_been_doubtful: bool,
    /// The last tick at which there were two reversals in a row.
    parted_to: u64,
}

impl Tally {
    pub(crate) fn new(ticks_a_symbol: u64) -> Self {
        Self { period: ticks_a_symbol, ..Self::default() }
    }

    /// Forgets an over that has `ended_at` a tick. Reversals that are under way, or have come since, may be the preamble of the
    /// next: an over with no postamble is often known to have ended only when the text of the answer begins.
    pub(crate) fn restart(&mut self, ended_at: u64) {
        let (worth, tick) = core::mem::take(&mut self.latest_preamble);
        (self.text, self.idle.best) = (Peak::default(), self.idle.now.max(if tick > ended_at { worth } else { 0 }));
        self.restart_fit();
    }

    fn restart_fit(&mut self) {
        (self.fit, self.has_been_doubtful) = (Peak::default(), false);
    }

    /// Takes the fields of an [`Event::Symbol`](crate::Event::Symbol), and whether the receiver has given a byte of this over, so that it `has_text`.
    pub(crate) fn push(&mut self, [re, im]: [i16; 2], shift: Phase, tick: u64, has_text: bool) {
        // The receiver has started on another candidate, or has gone back to give the same symbols again.
        if !(self.last..=self.last + 2 * self.period).contains(&tick) {
            (self.text.now, self.idle.now) = (0, 0);
            self.fit.now = if has_text { self.fit.now } else { 0 };
        }
        self.last = tick;
        self.shifts = self.shifts << 2 | u64::from(shift.to_bits() >> 30);
        self.parted_to = if self.shifts & 0xf == TWO_REVERSALS { tick } else { self.parted_to };
        let error = Point::new(re.into(), im.into()) - shift.rotate(Complex::new(SIZE, 0));
        let square = error.re.unsigned_abs().pow(2) + error.im.unsigned_abs().pow(2);
        let (worth, is_hit) = ((log2(POWER / 3) - log2(square)).clamp(LEAST_WORTH, MOST_WORTH), square < POWER / 2);
        let as_idle = match (shift == Phase::HALF_TURN, is_hit) {
            (true, true) => worth.clamp(BIT, MOST_IDLE_WORTH),
            (true, false) => -BIT,
            (false, _) => -self.idle.now,
        };
        self.idle.set(self.idle.now.saturating_add(as_idle).max(0));
        if self.idle.now >= PREAMBLE {
            let half = (self.idle.now / MOST_IDLE_WORTH / 2) as u64 * self.period;
            self.latest_preamble = (self.idle.now, tick.saturating_sub(half));
        }
        if is_hit {
            // A preamble shows the noise. Text in another mode would pass for more of it.
            smooth(&mut self.noise, square as i32, if self.idle.now > IDLE { 3 } else { 7 });
        }
        if self.idle.now >= PREAMBLE.max(self.idle.best) && !has_text {
            self.restart_fit();
        }
        let repeats =
            |period: u32, symbols: u32| (self.shifts ^ self.shifts >> (2 * period)) << (64 - 2 * symbols) == 0;
        if !(1..=LONGEST_PERIOD).any(|period| repeats(period, PATTERN_SYMBOLS)) {
            let hit = if repeats(1, LONGEST_RUN) { 0 } else { HIT };
            let miss = if self.noise < STRONG { STRONG_MISS } else { MISS };
            self.text.set(self.text.now.saturating_add(worth).max(0));
            self.fit.set((self.fit.now + if is_hit { hit } else { miss }).clamp(LEAST_FIT, FULL_FIT));
        }
        self.has_been_doubtful |= self.is_doubtful();
        if self.fit.best - self.fit.now <= DOUBT / 2 {
            self.fitted_to = tick;
        }
    }

    /// The worth of the best stretch of text.
    pub(crate) fn worth(&self) -> i32 {
        self.text.best
    }

    /// The worth of the best run of reversals.
    pub(crate) fn idle(&self) -> i32 {
        self.idle.best
    }

    /// The most that the fit has been.
    pub(crate) fn fit(&self) -> i32 {
        self.fit.best
    }

    /// Whether the hits outweigh the misses now.
    pub(crate) fn is_fitting(&self) -> bool {
        self.fit.now > 0
    }

    pub(crate) fn has_fitted_fully(&self) -> bool {
        self.fit.best == FULL_FIT
    }

    /// Whether the symbols since [`fitted_to`](Self::fitted_to) seem to be something else.
    pub(crate) fn is_doubtful(&self) -> bool {
        self.fit.best - self.fit.now > DOUBT
    }

    /// Whether that has been so at any time since the preamble.
    pub(crate) fn has_been_doubtful(&self) -> bool {
        self.has_been_doubtful
    }

    /// The tick of the last idle, or in BPSK of the last gap between characters. A slower signal has neither.
    pub(crate) fn parted_to(&self) -> u64 {
        self.parted_to
    }

    pub(crate) fn fitted_to(&self) -> u64 {
        self.fitted_to
    }
}
