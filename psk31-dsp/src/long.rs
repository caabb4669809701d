//! Sums of products, in 64 bits.

use num_complex::Complex;

pub(crate) const ZERO: Complex<i32> = Complex::new(0, 0);

#[inline]
pub(crate) fn widen(value: Complex<i32>) -> Complex<i64> {
    Complex::new(value.re.into(), value.im.into())
}

/// Divides by 2^`bits`, to the nearest. A result that does not fit wraps.
#[inline]
pub(crate) fn narrow(value: Complex<i64>, bits: u32) -> Complex<i32> {
    let half = 1 << (bits - 1);
    Complex::new((value.re.wrapping_add(half) >> bits) as i32, (value.im.wrapping_add(half) >> bits) as i32)
}
