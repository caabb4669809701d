//! Points with 64 bits a part, for products and their sums.
//!
//! ```
//! use psk31_dsp::{fixed::Point, long::{narrow, widen}};
//!
//! let point = Point::new(1 << 30, -3);
//! assert_eq!(narrow(widen(point) * 256, 9), Point::new(1 << 29, -1));
//! ```

use crate::fixed::{self, Point};
use num_complex::Complex;

/// A [`Point`] with room for products.
pub type Long = Complex<i64>;

/// Silence.
pub const ZERO: Long = Complex::new(0, 0);

/// The same value in 64 bits.
#[inline]
pub const fn widen(point: Point) -> Long {
    Complex::new(point.re as i64, point.im as i64)
}

/// Divides by 2^`bits`, to the nearest. `bits` is taken modulo 64.
#[inline]
pub const fn round_shift(value: Long, bits: u32) -> Long {
    let half = 1i64.wrapping_shl(bits) >> 1;
    Complex::new(value.re.wrapping_add(half).wrapping_shr(bits), value.im.wrapping_add(half).wrapping_shr(bits))
}

/// [`round_shift`], and then the low 32 bits of each part.
#[inline]
pub const fn narrow(value: Long, bits: u32) -> Point {
    let rounded = round_shift(value, bits);
    Complex::new(rounded.re as i32, rounded.im as i32)
}

/// An exact product. A small processor does it in two halves, which is three times as fast as its 64-bit multiplication.
#[inline]
pub(crate) fn product(point: Point, weight: i16) -> Long {
    if cfg!(target_pointer_width = "64") {
        return widen(point) * i64::from(weight);
    }
    let weight = i32::from(weight);
    let part = |part: i32| (i64::from((part >> 16) * weight) << 16) + i64::from((part & 0xffff) * weight);
    Complex::new(part(point.re), part(point.im))
}

/// An exact sum of points times Q15 weights, whose sizes must add up to less than 2^17. A small processor lacks the 64-bit
/// multiplication, so there it is done in two halves, with the same result.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    whole: Long,
    high: Point,
    low: Point,
}

impl Sum {
    pub(crate) const ZERO: Self = Self { whole: ZERO, high: fixed::ZERO, low: fixed::ZERO };

    #[inline]
    pub(crate) fn plus(self, point: Point, weight: i32) -> Self {
        if cfg!(target_pointer_width = "64") {
            return Self { whole: self.whole + widen(point) * i64::from(weight), ..self };
        }
        let part = |high: i32, low: i32, part: i32| {
            let top = part.wrapping_add(1 << 14) >> 15;
            (high.wrapping_add(top.wrapping_mul(weight)), low.wrapping_add(part.wrapping_sub(top << 15) * weight))
        };
        let (re, im) = (part(self.high.re, self.low.re, point.re), part(self.high.im, self.low.im, point.im));
        Self { high: Complex::new(re.0, im.0), low: Complex::new(re.1, im.1), ..self }
    }

    /// To the nearest. A result that does not fit wraps.
    #[inline]
    pub(crate) fn rounded(self) -> Point {
        if cfg!(target_pointer_width = "64") {
            return narrow(self.whole, 15);
        }
        let part = |high: i32, low: i32| high.wrapping_add(low.wrapping_add(1 << 14) >> 15);
        Complex::new(part(self.high.re, self.low.re), part(self.high.im, self.low.im))
    }
}
