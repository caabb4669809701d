//! Small arithmetic that several stages share.

use psk31_dsp::{Complex, Phase};

pub(crate) type Point = Complex<i32>;

pub(crate) const ZERO: Point = Complex::new(0, 0);

/// Divides by 2^`bits`, to the nearest.
#[inline]
pub(crate) fn shift(point: Point, bits: u32) -> Point {
    let half = 1 << bits >> 1;
    Complex::new((point.re + half) >> bits, (point.im + half) >> bits)
}

/// Clips each part to `limit`.
pub(crate) fn clip(point: Point, limit: i32) -> Point {
    Complex::new(point.re.max(-limit).min(limit), point.im.max(-limit).min(limit))
}

/// Multiplies by a Q16 gain. A part that does not fit saturates.
#[cfg_attr(target_pointer_width = "32", inline(never))]
pub(crate) fn amplify(point: Point, gain: u32) -> Point {
    let part = |part: i32| ((i64::from(part) * i64::from(gain) + (1 << 15)) >> 16).clamp(-(1 << 30), 1 << 30) as i32;
    Complex::new(part(point.re), part(point.im))
}

/// `a` times the conjugate of `b`, over 2^8. Each is first clipped to 2^18.
#[cfg_attr(target_pointer_width = "32", inline(never))]
pub(crate) fn against(a: Point, b: Point) -> Point {
    clip(shift(a, 4), 1 << 14) * clip(shift(b, 4), 1 << 14).conj()
}

/// Turns a point forwards by quarter turns.
#[inline]
pub(crate) fn turn(point: Point, quarters: u8) -> Point {
    let point = if quarters & 1 == 0 { point } else { Complex::new(-point.im, point.re) };
    if quarters & 2 == 0 { point } else { -point }
}

/// From a signed count of 2^-32 turns.
pub(crate) const fn angle(signed: i32) -> Phase {
    Phase::from_bits(signed as u32)
}

/// The base-2 logarithm in Q8, within 0.015. Zero gives zero.
pub(crate) fn log2(value: u32) -> i32 {
    let whole = (value | 1).ilog2();
    let fraction = (value << (31 - whole) >> 23) & 255;
    ((whole << 8) + fraction + ((fraction * (256 - fraction) * 89) >> 16)) as i32
}

/// The square root, rounded down. That of `core` has a table, which costs 800 bytes of flash.
pub(crate) fn root(value: u32) -> u32 {
    (0..16)
        .rev()
        .fold(0, |root, bit| if (root | 1 << bit) * (root | 1 << bit) <= value { root | 1 << bit } else { root })
}

/// The place from `first` to `last` that scores most. It is not generic, so that firmware holds one copy.
#[inline(never)]
pub(crate) fn highest(first: i32, last: i32, score: &mut dyn FnMut(i32) -> i32) -> i32 {
    let mut best = (i32::MIN, first);
    for place in first..last + 1 {
        let own = score(place);
        if own > best.0 {
            best = (own, place);
        }
    }
    best.1
}

/// Where the peak of three equally spaced values lies from the middle one, in units of `spacing`.
pub(crate) fn peak_offset(value: &dyn Fn(i32) -> i32, spacing: i32) -> i32 {
    let (before, after) = (value(-1), value(1));
    let bend = 2 * value(0) - before - after;
    if bend <= 0 { 0 } else { ((after - before) * 16 / bend).clamp(-16, 16) * (spacing / 32) }
}

/// Moves an average 2^-`bits` of the way to `value`.
#[inline]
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
