//! Sums of products that need more than 32 bits.

use crate::fixed::ZERO;
use num_complex::Complex;

#[inline]
pub(crate) fn widen(value: Complex<i32>) -> Complex<i64> {
    Complex::new(value.re.into(), value.im.into())
}

/// An exact product. A small processor does it in two halves, which is three times as fast as its 64-bit multiplication.
#[inline]
pub(crate) fn product(point: Complex<i32>, weight: i16) -> Complex<i64> {
    if cfg!(target_pointer_width = "64") {
        return widen(point) * i64::from(weight);
    }
    let weight = i32::from(weight);
    let part = |part: i32| (i64::from((part >> 16) * weight) << 16) + i64::from((part & 0xffff) * weight);
    Complex::new(part(point.re), part(point.im))
}

/// Divides by 2^`bits`, to the nearest. A result that does not fit wraps.
#[inline]
pub(crate) fn narrow(value: Complex<i64>, bits: u32) -> Complex<i32> {
    let half = 1 << (bits - 1);
    Complex::new((value.re.wrapping_add(half) >> bits) as i32, (value.im.wrapping_add(half) >> bits) as i32)
}

/// An exact sum of points times Q15 weights, whose sizes must add up to less than 2^17. A small processor lacks the 64-bit
/// multiplication, so there it is done in two halves, with the same result.
#[derive(Clone, Copy)]
pub(crate) struct Sum {
    whole: Complex<i64>,
    high: Complex<i32>,
    low: Complex<i32>,
}

impl Sum {
    pub(crate) const ZERO: Self = Self { whole: Complex::new(0, 0), high: ZERO, low: ZERO };

    #[inline]
    pub(crate) fn plus(self, point: Complex<i32>, weight: i32) -> Self {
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
    pub(crate) fn rounded(self) -> Complex<i32> {
        if cfg!(target_pointer_width = "64") {
            return narrow(self.whole, 15);
        }
        let part = |high: i32, low: i32| high.wrapping_add(low.wrapping_add(1 << 14) >> 15);
        Complex::new(part(self.high.re, self.low.re), part(self.high.im, self.low.im))
    }
}
