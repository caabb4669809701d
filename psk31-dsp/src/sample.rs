//! The kinds of sample that go in and come out.

use num_complex::Complex;

mod sealed {
    pub trait Sealed {}
    impl Sealed for i16 {}
    impl Sealed for f32 {}
    impl Sealed for super::Complex<i16> {}
    impl Sealed for super::Complex<f32> {}
}

/// Real audio as `i16` or `f32`, or I/Q as a [`Complex`] of either.
///
/// A float's full scale is 1. It is rounded to 16 bits; beyond full scale it is clipped, and NaN is silence.
pub trait Sample: Copy + Default + sealed::Sealed {
    /// Whether the sample has a Q part.
    const IS_COMPLEX: bool;

    /// As 16-bit I/Q. A real sample's Q is zero.
    fn to_iq(self) -> Complex<i16>;

    /// From 16-bit I/Q. A real sample keeps I.
    fn from_iq(iq: Complex<i16>) -> Self;
}

impl Sample for i16 {
    const IS_COMPLEX: bool = false;

    #[inline]
    fn to_iq(self) -> Complex<i16> {
        Complex::new(self, 0)
    }

    #[inline]
    fn from_iq(iq: Complex<i16>) -> Self {
        iq.re
    }
}

impl Sample for f32 {
    const IS_COMPLEX: bool = false;

    #[inline]
    fn to_iq(self) -> Complex<i16> {
        Complex::new((self * 32_768.0 + 0.5f32.copysign(self)) as i16, 0)
    }

    #[inline]
    fn from_iq(iq: Complex<i16>) -> Self {
        f32::from(iq.re) * (1.0 / 32_768.0)
    }
}

impl Sample for Complex<i16> {
    const IS_COMPLEX: bool = true;

    #[inline]
    fn to_iq(self) -> Complex<i16> {
        self
    }

    #[inline]
    fn from_iq(iq: Complex<i16>) -> Self {
        iq
    }
}

impl Sample for Complex<f32> {
    const IS_COMPLEX: bool = true;

    #[inline]
    fn to_iq(self) -> Complex<i16> {
        Complex::new(self.re.to_iq().re, self.im.to_iq().re)
    }

    #[inline]
    fn from_iq(iq: Complex<i16>) -> Self {
        Complex::new(f32::from_iq(iq), f32::from_iq(iq.im.into()))
    }
}
