//! Small arithmetic that several stages share.

use psk31_dsp::{Complex, Phase};

pub(crate) type Point = Complex<i32>;

pub(crate) const ZERO: Point = Complex::new(0, 0);

pub(crate) fn wide(point: Point) -> Complex<i64> {
    Complex::new(point.re.into(), point.im.into())
}

/// Divides by 2^`bits`, to the nearest.
pub(crate) fn shift(point: Point, bits: u32) -> Point {
    let half = 1 << bits >> 1;
    Complex::new((point.re + half) >> bits, (point.im + half) >> bits)
}

/// Divides by 2^`bits`, and clips each part to `limit`.
pub(crate) fn clip(point: Complex<i64>, bits: u32, limit: i32) -> Point {
    let part = |part: i64| ((part + (1 << bits >> 1)) >> bits).clamp((-limit).into(), limit.into()) as i32;
    Complex::new(part(point.re), part(point.im))
}

/// Turns a point forwards by quarter turns.
pub(crate) fn turn(point: Point, quarters: u8) -> Point {
    let point = if quarters & 1 == 0 { point } else { Complex::new(-point.im, point.re) };
    if quarters & 2 == 0 { point } else { -point }
}

/// An angle from minus to plus half a turn, in 2^-32 turns.
pub(crate) const fn signed(angle: Phase) -> i32 {
    angle.to_bits() as i32
}

pub(crate) const fn angle(signed: i32) -> Phase {
    Phase::from_bits(signed as u32)
}

/// The base-2 logarithm in Q8, within 0.015. Zero gives zero.
pub(crate) fn log2(value: u64) -> i32 {
    let whole = (value | 1).ilog2();
    let fraction = (value << (63 - whole) >> 55) as u32 & 255;
    ((whole << 8) + fraction + ((fraction * (256 - fraction) * 89) >> 16)) as i32
}

/// Moves an average 2^-`bits` of the way to `value`.
pub(crate) fn smooth(average: &mut i32, value: i32, bits: u32) {
    *average += (value - *average + (1 << bits >> 1)) >> bits;
}

/// A ratio of powers in decibels.
pub(crate) fn decibels(ratio: f32) -> f32 {
    #[cfg(feature = "micromath")]
    let natural = micromath::F32Ext::ln(ratio);
    #[cfg(not(feature = "micromath"))]
    let natural = libm::logf(ratio);
    natural * (10.0 * core::f32::consts::LOG10_E)
}
