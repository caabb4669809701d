//! What `core` lacks. It all goes through `libm`, which gives the same results on every target. The methods of `std` and
//! of `Complex` do not.

use core::f64::consts::TAU;
use num_complex::Complex;

pub(crate) type Point = Complex<f64>;

pub(crate) const ZERO: Point = Complex::new(0.0, 0.0);

/// The point on the unit circle at so many turns.
pub(crate) fn turned(turns: f64) -> Point {
    let (sin, cos) = libm::sincos(TAU * turns);
    Complex::new(cos, sin)
}

/// The angle of a point, from -1/2 to 1/2 of a turn.
pub(crate) fn turns_of(point: Point) -> f64 {
    libm::atan2(point.im, point.re) / TAU
}

pub(crate) fn size_of_point(point: Point) -> f64 {
    libm::sqrt(point.norm_sqr())
}

/// The point at an angle in radians, in single precision.
pub(crate) fn polar(size: f32, radians: f32) -> Complex<f32> {
    let (sin, cos) = libm::sincosf(radians);
    Complex::new(size * cos, size * sin)
}

pub(crate) fn single(point: Point) -> Complex<f32> {
    Complex::new(point.re as f32, point.im as f32)
}

pub(crate) fn fraction(value: f64) -> f64 {
    value - libm::trunc(value)
}

/// The value less the nearest whole number.
pub(crate) fn wrapped(value: f64) -> f64 {
    value - libm::round(value)
}

/// The ratio of amplitudes that is so many decibels.
pub(crate) fn gain(decibels: f64) -> f64 {
    libm::pow(10.0, decibels / 20.0)
}

/// A ratio of powers in decibels, from -120 up.
pub(crate) fn decibels(ratio: f64) -> f64 {
    10.0 * libm::log10(ratio.max(1e-12))
}

/// The weight of a Hann window, at a place from 0 to 1.
pub(crate) fn hann(place: f64) -> f64 {
    (1.0 - libm::cos(TAU * place)) / 2.0
}

/// The value that this `share` of some values are under. It is zero if there are none.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: alloc::vec::Vec<f64> = values.into_iter().collect();
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by((share * last as f64) as usize, f64::total_cmp).1
}
