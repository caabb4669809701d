//! What is known of the path beforehand: which taps move, which move together, and how fast.
//!
//! A path has only a few rays, and each spreads over several taps. A filter that knows this has two or three things to
//! follow instead of sixteen, so it can follow them faster, with less noise.

use super::arithmetic::{count_on, energy, follow, saturate, share};
use super::kalman::{self, SLOPE_BITS};
use super::path::Path;
use super::response::TAPS;
use psk31_dsp::fixed::{Point, ZERO, smooth};
use psk31_dsp::long::widen;

/// Bits of fraction in the shape, the spread and the pace.
const SHAPE_BITS: u32 = 20;
pub(super) const SPREAD_BITS: u32 = 16;
const PACE_BITS: u32 = 16;

/// The least that the pace may be, and where it starts.
const SLOWEST: i32 = -20 << PACE_BITS;
const FIRST_PACE: i32 = -8 << PACE_BITS;

/// The most that the spread may be: that of a Doppler spectrum whose deviation is 3% of the baud rate.
const MOST_SPREAD: i64 = 1 << (SPREAD_BITS - 5);

/// Every slope gets one part in 2 to this power of the motion, whatever the shape.
const EVERYWHERE_BITS: u32 = 11;

/// The taps are looked at once in so many symbols, and the shape is a mean of 2 to this power looks.
const INTERVAL: u32 = 4;
const MEMORY_BITS: u32 = 7;

/// The first shape counts for so many looks.
const FIRST_LOOKS: u32 = 3;

#[derive(Clone, Debug)]
pub(super) struct Prior {
    /// The mean of `Re(h conj(h)')` over the mean of the taps' energy. So its diagonal adds up to about 1.
    shape: [[i32; TAPS]; TAPS],
    /// The logarithm, to base 2, of how much the slopes change in a symbol against the noise.
    pace: i32,
    /// The shape times that, as a covariance of slopes.
    motion: [[i32; TAPS]; TAPS],
    /// The mean energies of the taps and the slopes, and the second over the first.
    energy: i64,
    slope_energy: i64,
    spread: i64,
    count: u32,
}

impl Prior {
    pub(super) const BLANK: Self = Self {
        shape: [[0; TAPS]; TAPS],
        pace: 0,
        motion: [[0; TAPS]; TAPS],
        energy: 0,
        slope_energy: 0,
        spread: 0,
        count: 0,
    };

    /// Knows only that there is a ray near this tap, and perhaps a weaker one after it. It keeps its pace if `is_same_path`.
    pub(super) fn forget(&mut self, tap: usize, is_same_path: bool) {
        *self = Self { pace: if is_same_path { self.pace } else { FIRST_PACE }, ..Self::BLANK };
        let unit = 1 << (SHAPE_BITS - 8);
        for (tap, power) in (tap - 2..).zip([1, 20, 200, 20, 4, 3, 2, 1]) {
            self.shape[tap][tap] = power * unit;
        }
        // A ray that is a little early or late raises one of its neighbours, and lowers the other.
        self.shape[tap - 1][tap + 1] = -16 * unit;
        self.shape[tap + 1][tap - 1] = -16 * unit;
        self.refresh();
    }

    /// One row of the covariance that the slopes gain in a symbol.
    pub(super) fn motion(&self, tap: usize) -> &[i32; TAPS] {
        &self.motion[tap]
    }

    /// The covariance of two taps that are not known at all.
    pub(super) fn doubt(&self, tap: usize, other: usize) -> i32 {
        self.shape[tap][other] << (kalman::BITS - SHAPE_BITS + 1)
    }

    /// The most that a tap's variance may be.
    pub(super) fn most_variance(&self, tap: usize) -> i32 {
        (8 * self.shape[tap][tap].clamp(0, 1 << SHAPE_BITS) + (1 << (SHAPE_BITS - 5))) << (kalman::BITS - SHAPE_BITS)
    }

    /// The square of the Doppler spread, in radians a symbol. A ray that fades is pulled back towards zero by so much.
    pub(super) fn spread(&self) -> i64 {
        self.spread
    }

    /// A filter that is too slow goes on making errors the way that it has been moving, and one that is too fast has to take
    /// its moves back. `lag` is that correlation, in Q16. The pace stays under the `fastest`, a whole number.
    pub(super) fn adapt(&mut self, lag: i32, fastest: i32) {
        self.pace = (self.pace + lag / 2).clamp(SLOWEST, fastest << PACE_BITS);
    }

    /// Takes the estimate of the path for one symbol of text.
    pub(super) fn learn(&mut self, path: &Path<TAPS>) {
        self.count = count_on(self.count);
        if !self.count.is_multiple_of(INTERVAL) {
            return;
        }
        let (taps, looks) = (smoothed(&path.taps), self.count / INTERVAL);
        let (own, slopes) = (taps.map(energy).iter().sum(), smoothed(&path.slopes).map(energy).iter().sum::<i64>());
        follow(&mut self.energy, own, looks.ilog2().min(5));
        follow(&mut self.slope_energy, slopes >> (2 * SLOPE_BITS), 5);
        self.spread = share(self.slope_energy, self.energy).min(MOST_SPREAD);

        let size = (self.energy.max(own / 4) << 8).isqrt() + 16 * TAPS as i64;
        let scaled = taps.map(|tap| widen(tap) * (1 << (SHAPE_BITS / 2)) / size);
        let bits = (looks + FIRST_LOOKS).ilog2().min(MEMORY_BITS);
        for (row, own) in self.shape.iter_mut().zip(scaled) {
            for (entry, other) in row.iter_mut().zip(scaled) {
                smooth(entry, (own * other.conj()).re as i32, bits);
            }
        }
    }

    /// Brings the motion up to date with the shape and the pace.
    pub(super) fn refresh(&mut self) {
        // The power of 2 is taken to be straight between whole numbers.
        let whole = self.pace >> PACE_BITS;
        let mantissa = i64::from((1 << PACE_BITS) + self.pace - (whole << PACE_BITS));
        let factor = mantissa << (kalman::BITS + 2 * SLOPE_BITS - PACE_BITS) >> -whole;
        for (tap, (motion, shape)) in self.motion.iter_mut().zip(&self.shape).enumerate() {
            *motion = shape.map(|entry| ((i64::from(entry) * factor) >> SHAPE_BITS) as i32);
            motion[tap] = motion[tap].wrapping_add((factor >> EVERYWHERE_BITS) as i32 + TAPS as i32);
        }
    }
}

/// The waveform has nothing at the baud rate, so a part of the taps that alternates in sign means nothing. This removes it.
fn smoothed(taps: &[Point; TAPS]) -> [Point; TAPS] {
    let at = |tap: usize| widen(taps.get(tap).map_or(ZERO, |&tap| tap));
    let pair = |tap: usize, apart: usize| at(tap + apart) + at(tap.wrapping_sub(apart));
    core::array::from_fn(|tap| saturate(at(tap) * 10 + pair(tap, 1) * 4 - pair(tap, 2), 4))
}
