//! Angles.

use crate::long::Sum;
use core::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use num_complex::Complex;

/// A position on the unit circle, or a step around it. A full turn is 2^32, so overflow is the wrap that we want.
///
/// ```
/// use psk31_dsp::Phase;
///
/// assert_eq!(Phase::QUARTER_TURN * 3, -Phase::QUARTER_TURN);
/// assert_eq!(Phase::from_ratio(1, 6).cos() / 100, 163); // a half, of 32767
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Phase(u32);

impl Phase {
    /// 0 degrees.
    pub const ZERO: Self = Self(0);
    /// 90 degrees.
    pub const QUARTER_TURN: Self = Self(1 << 30);
    /// 180 degrees.
    pub const HALF_TURN: Self = Self(1 << 31);

    /// From 2^-32 turns.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// From a signed count of 2^-32 turns.
    pub const fn from_signed(bits: i32) -> Self {
        Self(bits as u32)
    }

    /// In 2^-32 turns, from -180 degrees up to 180.
    pub const fn to_signed(self) -> i32 {
        self.0 as i32
    }

    /// In 2^-32 turns, from 0 up to 360 degrees.
    pub const fn to_bits(self) -> u32 {
        self.0
    }

    /// `numerator / denominator` turns. A frequency over a sample rate gives the step for each sample. A denominator of
    /// zero gives zero.
    pub const fn from_ratio(numerator: i32, denominator: u32) -> Self {
        match ((numerator.unsigned_abs() as u64) << 32).checked_div(denominator as u64) {
            Some(bits) if numerator < 0 => Self((bits as u32).wrapping_neg()),
            Some(bits) => Self(bits as u32),
            None => Self::ZERO,
        }
    }

    /// The angle of a point, within 0.02 degrees. It costs as much as 16 calls of [`phasor`](Self::phasor).
    pub fn of(point: Complex<i32>) -> Self {
        let mut angle = if point.im < 0 { Self::HALF_TURN } else { Self::ZERO };
        for bit in (15..31).rev() {
            let further = angle + Self(1 << bit);
            if i64::from(point.im) * i64::from(further.cos()) > i64::from(point.re) * i64::from(further.sin()) {
                angle = further;
            }
        }
        angle
    }

    /// The cosine, with 1 as 32767, within 4. It takes four 16-bit multiplications and no table, so it vectorises.
    #[inline]
    pub const fn cos(self) -> i16 {
        const fn high(a: u16, b: u16) -> u16 {
            ((a as u32 * b as u32) >> 16) as u16
        }
        // Fold into the first quadrant, where a minimax polynomial in x^2 holds.
        let angle = (self.0 >> 16) as i16;
        let doubled = (angle ^ angle >> 15) << 1;
        let negative = doubled >> 15;
        let x = ((doubled ^ negative) as u16 | 1) << 1;
        let square = high(x, x);
        let size = 32_766u16.wrapping_sub(high(square, 40_417 - high(square, 8276 - high(square, 626))));
        (size as i16 ^ negative).wrapping_sub(negative)
    }

    /// The sine, to the same scale and bound as [`cos`](Self::cos).
    #[inline]
    pub const fn sin(self) -> i16 {
        Self(self.0.wrapping_sub(1 << 30)).cos()
    }

    /// The cosine and the sine.
    #[inline]
    pub const fn phasor(self) -> Complex<i16> {
        Complex::new(self.cos(), self.sin())
    }

    /// Turns a point forwards by this angle. The error is under 1 part in 5000.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    #[cfg_attr(not(target_pointer_width = "32"), inline)]
    pub fn rotate(self, point: Complex<i32>) -> Complex<i32> {
        times_phasor(point, self.cos(), self.sin())
    }
}

#[inline]
pub(crate) fn times_phasor(point: Complex<i32>, cos: i16, sin: i16) -> Complex<i32> {
    Sum::ZERO.plus(point, cos.into()).plus(Complex::new(point.im.wrapping_neg(), point.re), sin.into()).rounded()
}

/// The cosines of a run of angles, in two passes that each use vector instructions.
#[inline(never)]
pub(crate) fn cosines(mut phase: Phase, step: Phase, values: &mut [i16]) {
    for value in values.iter_mut() {
        (*value, phase) = ((phase.to_bits() >> 16) as i16, phase + step);
    }
    values.iter_mut().for_each(|value| *value = Phase::from_bits((*value as u32) << 16).cos());
}

impl Add for Phase {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Phase {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

impl Neg for Phase {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0.wrapping_neg())
    }
}

impl Mul<i32> for Phase {
    type Output = Self;

    #[inline]
    fn mul(self, times: i32) -> Self {
        Self(self.0.wrapping_mul(times as u32))
    }
}

impl AddAssign for Phase {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Phase {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
