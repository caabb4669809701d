//! The clock and the frequency, which all carriers share.
//!
//! While there is no signal, each is set outright from a running sum of vectors (feed-forward estimation), in which a strong
//! signal counts for more than the noise before it. Once there is one, the [`ClockLoop`] and the [`CarrierLoop`] take over.

use super::reference::product;
use super::{Constellation, UNIT};
use crate::fading::Bandwidth;
use crate::{BAUD, CarrierLoop, ClockLoop, SAMPLES_PER_SYMBOL, Tracking};
use psk31_dsp::fixed::{Point, ZERO, round_shift};
use psk31_dsp::{Drift, Frequency, Phase};

/// An angle of 1 / [`UNIT`] radians.
const SMALL_ANGLE: i32 = 166_886;

/// The timing error for which the timing vector's imaginary part is 1 / [`UNIT`], on text.
const SMALL_TIME: i32 = 3 << 17;

/// Times that the frequency may be set outright after a lock. The sum outlasts a short preamble, and text would then pull
/// the frequency away.
const MOST_JUMPS: u32 = 32;

/// When the frequency may still be set outright after a lock.
#[derive(Clone, Copy, Debug)]
struct Preamble {
    /// For so many symbols.
    symbols: u32,
    /// If the turning vector is so many 16ths of what full agreement would give, and this much more.
    agreement: i32,
    margin: i32,
}

const BPSK: Preamble = Preamble { symbols: 32, agreement: 8, margin: 0 };

/// 8PSK also fits an eighth of the baud rate away, so its preamble is heeded for longer.
const EIGHT_PSK: Preamble = Preamble { symbols: 128, agreement: 5, margin: 8 * UNIT };

/// What symbols say of the clock and the frequency, with no decision about them.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Vectors {
    /// Its angle is how late the clock is, a turn for a symbol. Its imaginary part is Gardner's timing error.
    timing: Point,
    /// Its angle is twice the turn of the carrier in a symbol, if the shifts are none or half a turn.
    turning: Point,
    /// The size that `turning` would have if all symbols agreed.
    weight: i32,
}

impl Vectors {
    /// Adds one carrier's newest two symbols, each as its centre and its edge.
    pub(super) fn add(&mut self, [centre, edge]: [Point; 2], [last_centre, last_edge]: [Point; 2]) {
        let (swing, edge_swing) = (round_shift(centre - last_centre, 1), round_shift(edge - last_edge, 1));
        self.timing.re += (product(swing, swing) - product(edge_swing, edge_swing)).re;
        self.timing.im += 2 * product(swing, edge).re;
        let turned = round_shift(product(centre, last_centre), 2);
        self.turning += round_shift(turned * turned, UNIT.ilog2() - 4);
        self.weight += turned.norm_sqr() >> (UNIT.ilog2() - 4);
    }

    pub(super) fn divided_by(self, count: i32) -> Self {
        Self { timing: self.timing / count, turning: self.turning / count, weight: self.weight / count }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Synchroniser {
    pub(super) clock: ClockLoop,
    pub(super) carrier: CarrierLoop,
    pub(super) follows: bool,
    /// Symbols since the signal was found, counting those of up to four carriers.
    pub(super) age: u32,
    /// The sums forget in 2 to this power rows.
    sums: Vectors,
    memory_bits: u32,
    carriers: u32,
    preamble: Preamble,
    jumps: u32,
    /// Where the signal last was. Noise is not let to take the frequency far from it.
    anchor: Frequency,
    pull_bits: u32,
}

impl Synchroniser {
    pub(super) fn new(constellation: Constellation, carriers: u32) -> Self {
        Self {
            clock: ClockLoop::new(),
            carrier: CarrierLoop::new(Frequency::ZERO, Drift::ZERO),
            follows: true,
            age: 0,
            sums: Vectors::default(),
            memory_bits: 7 - (carriers.ilog2() + 1) * 2 / 3,
            carriers,
            preamble: if constellation == Constellation::Bpsk { BPSK } else { EIGHT_PSK },
            jumps: 0,
            anchor: Frequency::ZERO,
            pull_bits: 8 - constellation.bits(),
        }
    }

    /// The level has jumped while there was no signal, so what came before no longer counts.
    pub(super) fn forget(&mut self) {
        self.sums = self.sums.divided_by(8);
        self.carrier.jump_to(self.anchor);
    }

    /// Whether the envelope dips at the baud rate, which that of a tone does not.
    pub(super) fn hears_a_clock(&self) -> bool {
        self.sums.timing.re > (UNIT << self.memory_bits) / 16
    }

    /// Takes a row's mean `vectors`, and how far its carriers `turned` in radians. Returns the delay for the samplers.
    pub(super) fn push(&mut self, vectors: Vectors, turned: i32, locked: bool, strong: bool) -> Phase {
        let lost = self.sums.divided_by(1 << self.memory_bits);
        if strong && !locked {
            self.sums.timing -= self.sums.timing / 8;
        }
        self.sums.timing += vectors.timing - lost.timing;
        self.sums.turning += vectors.turning - lost.turning;
        self.sums.weight += vectors.weight - lost.weight;
        self.age = if locked { self.age.saturating_add(self.carriers.min(4)) } else { 0 };
        self.jumps = if locked { self.jumps } else { 0 };
        if self.follows {
            self.steer_carrier(Phase::from_signed(turned.clamp(-UNIT, UNIT) * SMALL_ANGLE), locked, strong);
        }
        if locked {
            // A strong signal can afford twice the gain.
            let late = vectors.timing.im.clamp(-UNIT / 2, UNIT / 2) * if strong { 2 * SMALL_TIME } else { SMALL_TIME };
            self.clock.push(Phase::from_signed(late), strong)
        } else {
            self.clock = ClockLoop::settled();
            -take_angle(&mut self.sums.timing)
        }
    }

    fn steer_carrier(&mut self, turned: Phase, locked: bool, strong: bool) {
        // A sum that noise or text could have made says nothing.
        let Preamble { symbols, agreement, margin } = self.preamble;
        let least =
            if locked || margin > 0 { self.sums.weight / 16 * agreement + margin } else { self.sums.weight / 4 };
        let (frequency, quarter) = (self.carrier.frequency(), BAUD.to_bits() / 4);
        if self.age < symbols && self.jumps < MOST_JUMPS && size(self.sums.turning) > least {
            self.jumps += 1;
            let wanted =
                frequency.to_bits() + take_angle(&mut self.sums.turning).to_signed() / (2 * SAMPLES_PER_SYMBOL);
            // Half the baud rate away, the shifts look the same but mean the opposite. The nearer to the anchor stands.
            let away = (wanted - self.anchor.to_bits() + quarter).rem_euclid(2 * quarter) - quarter;
            self.carrier.jump_to(self.anchor + Frequency::from_bits(away));
        } else if locked {
            self.carrier.push(turned, Tracking::Normal, if strong { Bandwidth::step(4) } else { Bandwidth::NARROWEST });
            self.anchor += (frequency - self.anchor).times_ratio(1, 256);
        } else {
            let pull = (self.anchor - frequency).times_ratio(1, 1 << self.pull_bits);
            self.carrier
                .jump_to(frequency + pull + Frequency::from_bits(turned.to_signed() / (SAMPLES_PER_SYMBOL * 20)));
            self.anchor -= self.anchor.times_ratio(1, 2048);
        }
        if self.carrier.frequency().abs() > BAUD.times_ratio(3, 4) {
            self.anchor = Frequency::ZERO;
            self.carrier.jump_to(Frequency::ZERO);
        }
    }
}

fn size(vector: Point) -> i32 {
    (-Phase::of(vector)).rotate(vector).re
}

/// Turns a vector on to the real axis, and returns the angle that it had.
fn take_angle(vector: &mut Point) -> Phase {
    let angle = if *vector == ZERO { Phase::ZERO } else { Phase::of(*vector) };
    *vector = Point::new((-angle).rotate(*vector).re, 0);
    angle
}
