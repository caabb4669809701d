//! Quantities that would otherwise be bare integers. [`Phase`] has a file of its own.

use crate::Phase;
use crate::fixed::Point;
use core::ops::{Add, AddAssign, Mul, Neg, Sub, SubAssign};
use num_complex::Complex;

/// Defines a signed quantity whose arithmetic wraps.
macro_rules! signed_unit {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "defmt", derive(defmt::Format))]
        pub struct $name(i32);

        impl $name {
            /// None.
            pub const ZERO: Self = Self(0);

            /// From a count of the smallest step.
            pub const fn from_bits(bits: i32) -> Self {
                Self(bits)
            }

            /// As a count of the smallest step.
            pub const fn to_bits(self) -> i32 {
                self.0
            }

            /// Without its sign.
            #[must_use]
            pub const fn abs(self) -> Self {
                Self(self.0.saturating_abs())
            }

            /// Brought into the range from `-limit` to `limit`.
            #[must_use]
            #[inline]
            pub fn limited_to(self, limit: Self) -> Self {
                self.max(-limit).min(limit)
            }

            /// Times `numerator / denominator`, with the division first. A denominator of zero counts as one.
            #[must_use]
            pub const fn times_ratio(self, numerator: i32, denominator: u16) -> Self {
                Self((self.0 / if denominator == 0 { 1 } else { denominator as i32 }).wrapping_mul(numerator))
            }
        }

        impl Add for $name {
            type Output = Self;

            #[inline]
            fn add(self, other: Self) -> Self {
                Self(self.0.wrapping_add(other.0))
            }
        }

        impl Sub for $name {
            type Output = Self;

            #[inline]
            fn sub(self, other: Self) -> Self {
                Self(self.0.wrapping_sub(other.0))
            }
        }

        impl Neg for $name {
            type Output = Self;

            #[inline]
            fn neg(self) -> Self {
                Self(self.0.wrapping_neg())
            }
        }

        impl Mul<i32> for $name {
            type Output = Self;

            #[inline]
            fn mul(self, times: i32) -> Self {
                Self(self.0.wrapping_mul(times))
            }
        }

        impl AddAssign for $name {
            #[inline]
            fn add_assign(&mut self, other: Self) {
                *self = *self + other;
            }
        }

        impl SubAssign for $name {
            #[inline]
            fn sub_assign(&mut self, other: Self) {
                *self = *self - other;
            }
        }
    };
}

signed_unit! {
    /// A signed frequency, in 2^-32 of the sample rate. It wraps at half of the sample rate, as a sampled signal does.
    ///
    /// ```
    /// use psk31_dsp::{Frequency, Phase};
    ///
    /// let eighth_of_the_rate = Frequency::from_bits(1 << 29);
    /// assert_eq!(eighth_of_the_rate.phase_after(2), Phase::QUARTER_TURN);
    /// ```
    Frequency
}

signed_unit! {
    /// How fast a frequency changes, in steps of [`Frequency`] for each sample.
    ///
    /// ```
    /// use psk31_dsp::{Drift, Frequency};
    ///
    /// assert_eq!(Drift::from_bits(3).after(100), Frequency::from_bits(300));
    /// ```
    Drift
}

impl Frequency {
    /// The phase that a tone gains in so many samples.
    #[inline]
    pub const fn phase_after(self, samples: i32) -> Phase {
        Phase::from_signed(self.0.wrapping_mul(samples))
    }
}

impl Drift {
    /// The change of frequency in so many samples.
    #[inline]
    pub const fn after(self, samples: i32) -> Frequency {
        Frequency(self.0.wrapping_mul(samples))
    }
}

/// A factor for amplitudes, in Q16: from 2^-16 to 2^16.
///
/// ```
/// use psk31_dsp::{Complex, Gain};
///
/// assert_eq!(Gain::from_ratio(3, 2).apply(Complex::new(100, -10)), Complex::new(150, -15));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Gain(u32);

impl Gain {
    /// Silences everything.
    pub const ZERO: Self = Self(0);
    /// Changes nothing.
    pub const ONE: Self = Self(1 << 16);

    /// From Q16.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// In Q16.
    pub const fn to_bits(self) -> u32 {
        self.0
    }

    /// The gain that brings the amplitude `have` to `want`. A `have` of zero counts as one.
    pub const fn from_ratio(want: u16, have: u32) -> Self {
        Self(((want as u32) << 16) / if have == 0 { 1 } else { have })
    }

    /// Multiplies a point, to the nearest. Each part saturates at 2^30.
    #[inline]
    pub fn apply(self, point: Point) -> Point {
        let part = |part: i32| ((i64::from(part) * i64::from(self.0) + (1 << 15)) >> 16).clamp(-(1 << 30), 1 << 30);
        Complex::new(part(point.re) as i32, part(point.im) as i32)
    }
}
