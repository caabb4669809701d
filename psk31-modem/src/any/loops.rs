//! The clock and the frequency, which all carriers share.
//!
//! While there is no signal, each is set outright from a running sum of vectors, in which a strong signal counts for
//! more than the noise before it. Once there is one, narrow loops take over.

use crate::Mode;
use crate::rx::{BAUD, Clock};
use psk31_dsp::fixed::{Point, ZERO};
use psk31_dsp::{Complex, Phase};

/// How much of a power is one: errors are given over the mean power of a symbol.
pub(super) const UNIT: i32 = 1 << 12;

/// What one row of symbols says, as a mean over the carriers.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Errors {
    /// Its angle is how late the clock is, a turn for a symbol.
    pub(super) timing: Point,
    /// Its angle is twice the turn of the carrier in a symbol, if the shifts are none or half a turn.
    pub(super) turning: Point,
    /// The size that it would have if all carriers agreed.
    pub(super) weight: i32,
    /// How far the symbols are ahead of their references, in radians.
    pub(super) phase: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Loops {
    pub(super) clock: Clock,
    timing: Point,
    turning: Point,
    weight: i32,
    /// The frequency, with the baud rate as [`BAUD`].
    pub(super) step: i32,
    /// The sums forget in 2 to this power rows.
    memory: u32,
    /// Symbols since the signal was found.
    pub(super) age: u32,
    carriers: u32,
    follows: bool,
    preamble: (u32, i32, i32),
    /// How often the frequency has been set outright since the lock.
    heeded: u32,
    /// Where the signal last was. Noise is not let to take the frequency far from it.
    anchor: i32,
    creep_bits: u32,
}

impl Loops {
    pub(super) const fn new(mode: Mode, follows: bool) -> Self {
        let (memory, carriers) = (7 - (mode.carriers.ilog2() + 1) * 2 / 3, mode.carriers as u32);
        let preamble = PREAMBLE[mode.bits_per_symbol() as usize / 3];
        Self {
            clock: Clock::new(),
            timing: ZERO,
            turning: ZERO,
            weight: 0,
            step: 0,
            memory,
            age: 0,
            carriers,
            follows,
            preamble,
            heeded: 0,
            anchor: 0,
            creep_bits: 8 - mode.bits_per_symbol(),
        }
    }

    /// The level has jumped, so what came before no longer counts.
    pub(super) fn forget(&mut self) {
        (self.timing, self.turning, self.weight) = (self.timing / 8, self.turning / 8, self.weight / 8);
        self.step = self.anchor;
    }

    /// Whether the envelope dips at the baud rate, which that of a tone does not.
    pub(super) fn hears_a_clock(&self) -> bool {
        self.timing.re > (UNIT << self.memory) / 16
    }

    /// Returns the delay to make.
    pub(super) fn push(&mut self, errors: &Errors, locked: bool) -> Phase {
        self.timing += errors.timing - self.timing / (1 << self.memory);
        self.turning += errors.turning - self.turning / (1 << self.memory);
        self.weight += errors.weight - self.weight / (1 << self.memory);
        self.age = if locked { self.age.saturating_add(self.carriers.min(4)) } else { 0 };

        // 8PSK also fits an eighth of the baud rate away, so its preamble is still heeded after a lock. A sum that noise or
        // text could have made says nothing.
        let least = if locked || self.preamble.2 > 0 {
            self.weight / 16 * self.preamble.1 + self.preamble.2
        } else {
            self.weight / 4
        };
        self.heeded = if locked { self.heeded } else { 0 };
        if self.follows && self.age < self.preamble.0 && self.heeded < MOST_HEEDED && size(self.turning) > least {
            self.heeded += 1;
            // Half the baud rate away, the shifts look the same but mean the opposite.
            self.step = (self.step + take_angle(&mut self.turning) / 8 + BAUD / 4).rem_euclid(BAUD / 2) - BAUD / 4;
        } else if self.follows {
            let gain = FOLLOW / (1 + self.age.min(384) as i32 / 128);
            let creep = if locked { 0 } else { (self.step - self.anchor) >> self.creep_bits };
            self.anchor += if locked { (self.step - self.anchor) >> 8 } else { -self.anchor >> 11 };
            self.step = (self.step + errors.phase.clamp(-UNIT, UNIT) * gain - creep).clamp(-BAUD / 2, BAUD / 2);
        }
        if locked {
            Phase::from_signed(self.clock.push(errors.timing.im * 3 / 8, self.age + 64))
        } else {
            self.clock = Clock::new();
            -Phase::from_signed(take_angle(&mut self.timing))
        }
    }
}

/// Symbols after a lock for which the frequency may still be set outright, and the agreement that it then needs, in 16ths
/// and over that: in BPSK, and in 8PSK.
const PREAMBLE: [(u32, i32, i32); 2] = [(32, 8, 0), (128, 5, 8 * UNIT)];

/// The sum outlasts a short preamble, and text would then pull the frequency away.
const MOST_HEEDED: u32 = 32;

/// The change of frequency for an error of 1 / [`UNIT`] radians, at first. It narrows to a quarter of that.
const FOLLOW: i32 = 500;

fn size(vector: Point) -> i32 {
    (-Phase::of(vector)).rotate(vector).re
}

/// Turns a vector on to the real axis, and returns the angle that it had.
fn take_angle(vector: &mut Point) -> i32 {
    let angle = if *vector == ZERO { Phase::ZERO } else { Phase::of(*vector) };
    *vector = Complex::new((-angle).rotate(*vector).re, 0);
    angle.to_bits() as i32
}
