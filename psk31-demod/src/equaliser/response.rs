//! The path's response to one symbol, and what can be read from it.

use super::arithmetic::{angle, energy, product, saturate};
use crate::SAMPLES_PER_SYMBOL;
use psk31_dsp::fixed::{Point, ZERO, argmax, magnitude};
use psk31_dsp::long::widen;
use psk31_dsp::{Frequency, Phase};

/// Taps in the window over which the path is measured.
pub(super) const TAPS: usize = 18;

/// The tap at which the path is kept, so that there is room for a new ray on either side.
pub(super) const HOME: usize = 7;

/// Delays have so many steps for each tap.
pub(super) const STEPS: i32 = 8;

/// How the path has moved in one symbol, in the unit of [`energy`].
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Motion {
    /// How far it turned, in radians, times its energy.
    pub(super) turned: i64,
    /// How much later it got, in symbols, times its energy.
    pub(super) walked: i64,
    /// How far the middle of its energy is after [`HOME`], in symbols, times its energy.
    pub(super) moment: i64,
    pub(super) energy: i64,
}

impl core::ops::Add for Motion {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            turned: self.turned + other.turned,
            walked: self.walked + other.walked,
            moment: self.moment + other.moment,
            energy: self.energy + other.energy,
        }
    }
}

/// The strongest single ray.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ray {
    /// In [`STEPS`] of a tap.
    pub(super) delay: i32,
    pub(super) energy: i64,
}

/// The size of a response at each tap.
#[derive(Clone, Debug)]
pub(super) struct Sizes(pub(super) [i64; TAPS]);

impl Sizes {
    /// How well it fits a `model`, if it is taken to be so many taps `later`.
    pub(super) fn fit(&self, model: &Self, later: isize) -> i64 {
        let model = |tap: usize| model.0.get(tap.wrapping_add_signed(later)).unwrap_or(&0);
        self.0.iter().enumerate().map(|(tap, size)| size * model(tap)).sum()
    }
}

/// What one symbol alone would be received as, at each tap's delay.
pub(super) struct Response(pub(super) [Point; TAPS]);

impl Response {
    pub(super) fn of(taps: &[Point; TAPS]) -> Self {
        let tap = |index: usize| taps.get(index).map_or(ZERO, |&tap| tap);
        Self(core::array::from_fn(|index| tap(index) + (tap(index.wrapping_sub(1)) + tap(index + 1)) / 2))
    }

    fn at(&self, index: i32) -> Point {
        self.0.get(index as usize).map_or(ZERO, |&point| point)
    }

    pub(super) fn energy(&self) -> i64 {
        self.0.iter().map(|&point| energy(point)).sum()
    }

    pub(super) fn sizes(&self) -> Sizes {
        Sizes(self.0.map(|point| i64::from(magnitude(point) >> 4)))
    }

    pub(super) fn motion_since(&self, before: &Self) -> Motion {
        let mut motion = Motion { energy: self.energy(), ..Motion::default() };
        for index in 0..TAPS as i32 {
            let change = self.at(index) - before.at(index);
            motion.turned += product(change, before.at(index)).im;
            motion.moment += energy(self.at(index)) / 2 * i64::from(index - HOME as i32);
            // The squares of these differences add up to 5/3 of a ray's energy, and each spans a symbol.
            motion.walked += product(change, before.at(index - 1) - before.at(index + 1)).re / 5 * 3;
        }
        motion
    }

    /// The one pulse that explains most of it.
    pub(super) fn strongest_ray(&self) -> Ray {
        let energy_at = |delay: i32| {
            let taps = delay / STEPS - 1..=delay / STEPS + 2;
            let pulse =
                |tap: i32| 32_768 + i64::from(Phase::from_signed((tap * STEPS - delay) << (30 - STEPS.ilog2())).cos());
            // The squares of the pulse add up to 3/2.
            energy(saturate(taps.map(|tap| widen(self.at(tap)) * pulse(tap)).sum(), 17)) / 3 * 8
        };
        let nearest = (0..TAPS as i32).max_by_key(|&tap| energy(self.at(tap))).unwrap_or(0) * STEPS;
        let scale = self.energy() / (1 << 24) + 1;
        let delay = argmax((nearest - STEPS).max(0), nearest + STEPS, &mut |delay| (energy_at(delay) / scale) as i32);
        Ray { delay, energy: energy_at(delay) }
    }

    /// The middle of its spectrum, by how far it turns from one tap to the next.
    pub(super) fn middle(&self) -> Frequency {
        let turn = angle(self.0.windows(2).map(|pair| product(pair[1], pair[0])).sum());
        Frequency::from_bits(turn.to_signed() / (SAMPLES_PER_SYMBOL / 2))
    }
}
