//! The clock and the frequency, which all carriers share.
//!
//! Each has a finder, which needs no decisions and sets it outright, and a loop, which is quieter. The finders lead until
//! there is a signal, and again whenever a loop has clearly lost it.

use super::clock_finder::ClockFinder;
use super::reference::product;
use super::{Constellation, UNIT};
use crate::fading::Bandwidth;
use crate::{BAUD, CarrierLoop, ClockLoop, SAMPLES_PER_SYMBOL, Tracking, baud_line};
use psk31_dsp::fixed::{Point, round_shift};
use psk31_dsp::{Drift, Frequency, Phase};

/// An angle of 1 / [`UNIT`] radians.
const SMALL_ANGLE: i32 = 166_886;

/// The timing error for which the timing vector's imaginary part is 1 / [`UNIT`], on text.
const SMALL_TIME: i32 = 3 << 17;

/// The [strength](ClockFinder::strength) from which there is a clock.
const CLOCKED: i32 = 4;

/// The clock loop is lost if its rate is 0.5% from that of the finder.
const OFF_RATE: i32 = Phase::from_ratio(1, 200).to_signed();

/// It is also lost if the finder's clock has so much more strength.
const LOST: i32 = 20;

/// Symbols for which the finder still leads after a weak signal has been found.
const SETTLING: u32 = 128;

/// An error of frequency that is left to the loop.
const NEGLIGIBLE: Frequency = BAUD.times_ratio(1, 128);

/// The time constant at which decisions pull the frequency in while there is no signal, and at which they hold weak 8PSK.
const PULL_IN_SYMBOLS: i32 = 20;
const WEAK_SYMBOLS: i32 = 128;

/// So far off tune, every shift of 8PSK looks like the next.
const ALIAS: Frequency = BAUD.times_ratio(1, 8);

/// How far out 8PSK is sought if it had no preamble. An echo tilts the spectrum too, so a signal that is on tune must not
/// be taken for its alias.
const WITHOUT_PREAMBLE: Frequency = BAUD.times_ratio(1, 9);

/// The frequency is not let to go further than this.
const FURTHEST: Frequency = BAUD.times_ratio(3, 4);

/// The [line at the baud rate](baud_line) in the change from one symbol to the next, from the centre and the edge of each.
/// The angle is how late the clock is, a turn for a symbol.
pub(super) fn timing_vector([centre, edge]: [Point; 2], [last_centre, last_edge]: [Point; 2]) -> Point {
    let (swing, edge_swing) = (round_shift(centre - last_centre, 1), round_shift(edge - last_edge, 1));
    baud_line::from_halves(|at| product(at, at).re, [swing, edge_swing], 2 * product(swing, edge).re)
}

#[derive(Clone, Debug)]
pub(super) struct Synchroniser {
    pub(super) clock: ClockLoop,
    pub(super) carrier: CarrierLoop,
    pub(super) follows: bool,
    /// Symbols since the signal was found, counting those of up to four carriers.
    pub(super) age: u32,
    pub(super) finder: ClockFinder,
    /// The last correction of the clock.
    delay: Phase,
    constellation: Constellation,
    carriers: u32,
    /// Where the signal last was. Noise is not let to take the frequency far from it.
    anchor: Frequency,
    /// Whether the frequency has been found since the signal was.
    is_anchored: bool,
    /// The recent mean of the middle of the spectrum.
    middle: Frequency,
}

impl Synchroniser {
    pub(super) const fn new(constellation: Constellation, carriers: u32) -> Self {
        Self {
            clock: ClockLoop::new(),
            carrier: CarrierLoop::new(Frequency::ZERO, Drift::ZERO),
            follows: true,
            age: 0,
            finder: ClockFinder::new(7 - (carriers.ilog2() + 1) * 2 / 3),
            delay: Phase::ZERO,
            constellation,
            carriers,
            anchor: Frequency::ZERO,
            is_anchored: false,
            middle: Frequency::ZERO,
        }
    }

    /// The level has jumped while there was no signal, so what came before no longer counts.
    pub(super) fn forget(&mut self) {
        self.finder.forget();
    }

    /// Whether the envelope dips at the baud rate, which that of a tone does not.
    pub(super) fn hears_a_clock(&self) -> bool {
        self.finder.strength() >= CLOCKED
    }

    /// Takes what a look has `found` without decisions, while a signal `is_under_way` or not, and `is_clear` or not.
    pub(super) fn consider(&mut self, found: Option<Frequency>, is_under_way: bool, is_clear: bool) {
        self.is_anchored &= is_under_way;
        let Some(frequency) = found else { return };
        let frequency = frequency.limited_to(FURTHEST);
        let change = (frequency - self.carrier.frequency()).abs();
        // Text in 8PSK, or its postamble, can look like a preamble on another frequency.
        let is_implausible = is_clear || change > BAUD.times_ratio(1, 20) || self.age > 2 * SETTLING;
        if self.is_anchored && self.constellation != Constellation::Bpsk && is_implausible {
            return;
        }
        self.is_anchored = true;
        if self.follows && (self.age == 0 || change > NEGLIGIBLE) {
            self.carrier.jump_to(frequency);
            self.anchor = frequency;
        }
    }

    /// Takes the rough `middle` of the spectrum. For 8PSK that had no preamble, it tells the frequency from its aliases.
    pub(super) fn consider_text(&mut self, middle: Frequency) {
        self.middle += (middle - self.middle).times_ratio(1, if self.age < SETTLING { 4 } else { 16 });
        if self.is_anchored || !self.follows {
            return;
        }
        let (frequency, away) = (self.carrier.frequency(), self.middle - self.carrier.frequency());
        let alias = if away > Frequency::ZERO { frequency + ALIAS } else { frequency - ALIAS };
        if self.age == 0 && self.hears_a_clock() && away.abs() > ALIAS.times_ratio(1, 4) {
            self.set_frequency(self.middle.limited_to(WITHOUT_PREAMBLE));
        } else if self.age > 0 && away.abs() > ALIAS.times_ratio(5, 8) && alias.abs() < WITHOUT_PREAMBLE {
            self.set_frequency(alias);
        }
    }

    pub(super) fn set_frequency(&mut self, frequency: Frequency) {
        if self.follows {
            self.carrier.jump_to(frequency);
            self.anchor = frequency;
        }
    }

    /// Takes a row's mean [`timing_vector`], and how far its carriers `turned` in radians. Returns the delay for the
    /// samplers.
    pub(super) fn push(&mut self, timing: Point, turned: i32, locked: bool, strong: bool) -> Phase {
        self.age = if locked { self.age.saturating_add(self.carriers.min(4)) } else { 0 };
        if self.follows {
            self.steer_carrier(Phase::from_signed(turned.clamp(-UNIT, UNIT) * SMALL_ANGLE), locked, strong);
        }
        self.finder.push(timing, self.delay);
        self.delay = self.steer_clock(timing.im, locked, strong);
        self.delay
    }

    fn steer_clock(&mut self, error: i32, locked: bool, strong: bool) -> Phase {
        let found = self.finder.best();
        let is_off_rate =
            (self.clock.rate() + found.rate).to_signed().abs() > OFF_RATE && self.finder.strength() >= 2 * CLOCKED;
        let is_lost = found.gain >= LOST || is_off_rate || self.age < SETTLING;
        if !locked || (is_lost && !strong) {
            self.clock = ClockLoop::settled(-found.rate);
            return -found.late - found.rate;
        }
        // A strong signal can afford twice the gain.
        let late = error.clamp(-UNIT / 2, UNIT / 2) * if strong { 2 * SMALL_TIME } else { SMALL_TIME };
        self.clock.push(Phase::from_signed(late), strong)
    }

    fn steer_carrier(&mut self, turned: Phase, locked: bool, strong: bool) {
        let frequency = self.carrier.frequency();
        if locked && (strong || self.constellation == Constellation::Bpsk) {
            let bandwidth = match (strong, self.constellation) {
                (true, Constellation::Bpsk) => Bandwidth::step(4),
                (true, _) => Bandwidth::step(2),
                (false, _) => Bandwidth::NARROWEST,
            };
            self.carrier.push(turned, Tracking::Normal, bandwidth);
        } else {
            // These decisions are too poor to learn a drift from, so the loop is of the first order.
            let symbols = if locked { WEAK_SYMBOLS } else { PULL_IN_SYMBOLS };
            let step = Frequency::from_bits(turned.to_signed() / (SAMPLES_PER_SYMBOL * symbols));
            let pull = (self.anchor - frequency).times_ratio((!locked).into(), 256 >> self.constellation.bits());
            self.carrier.jump_to((frequency + pull + step).limited_to(FURTHEST));
        }
        // A fade can throw 8PSK onto the next frequency at which its shifts fit.
        let strayed = self.carrier.frequency() - self.anchor;
        if self.constellation != Constellation::Bpsk && self.is_anchored && strayed.abs() > ALIAS.times_ratio(1, 2) {
            self.carrier = CarrierLoop::new(self.anchor, Drift::ZERO);
        }
        self.anchor +=
            if locked { (frequency - self.anchor).times_ratio(1, 256) } else { -self.anchor.times_ratio(1, 2048) };
    }
}
