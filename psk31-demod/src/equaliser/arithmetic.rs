//! The equaliser's numbers. Samples and taps are baseband with [`FINE_BITS`] more, and products have 64 bits, so it needs
//! no AGC.

use psk31_dsp::fixed::Point;
use psk31_dsp::long::{Long, round_shift, widen};
use psk31_dsp::{Complex, Phase};

/// Bits of fraction that are added to baseband.
pub(super) const FINE_BITS: u32 = 3;

/// The most that a part of a sample or a tap may be.
pub(super) const LIMIT: i32 = 1 << 27;

/// Divides by 2 to the power `bits`, to the nearest, and saturates at [`LIMIT`].
#[inline]
pub(super) fn saturate(value: Long, bits: u32) -> Point {
    let (rounded, limit) = (round_shift(value, bits), i64::from(LIMIT));
    Point::new(rounded.re.clamp(-limit, limit) as i32, rounded.im.clamp(-limit, limit) as i32)
}

/// `a` times the conjugate of `b`, in the unit of [`energy`].
#[inline]
pub(super) fn product(a: Point, b: Point) -> Long {
    let whole = widen(a) * widen(b).conj();
    Complex::new(whole.re >> 8, whole.im >> 8)
}

/// The squared magnitude over 2^8, which leaves room for sums and shares.
#[inline]
pub(super) fn energy(point: Point) -> i64 {
    widen(point).norm_sqr() >> 8
}

pub(super) fn angle(point: Long) -> Phase {
    Phase::of(saturate(point, point.l1_norm().max(1).ilog2().saturating_sub(24)))
}

/// `part` over `whole`, in Q16.
pub(super) fn share(part: i64, whole: i64) -> i64 {
    let bits = whole.max(1).ilog2().saturating_sub(24);
    (part >> bits).saturating_mul(1 << 16) / (whole >> bits).max(1)
}

/// Moves a mean towards a value, by one part in 2 to the power `bits`.
#[inline]
pub(super) fn follow(mean: &mut i64, value: i64, bits: u32) {
    *mean += (value - *mean) >> bits;
}

/// [`follow`] for both parts.
#[inline]
pub(super) fn follow_long(mean: &mut Long, value: Long, bits: u32) {
    follow(&mut mean.re, value.re, bits);
    follow(&mut mean.im, value.im, bits);
}

/// Adds one to a count that takes turns. When it overflows it stays large.
pub(super) fn count_on(count: u32) -> u32 {
    count.checked_add(1).unwrap_or(1 << 31)
}

/// Moves a row so many places `later`, and fills it up with `zero`.
pub(super) fn shift<T: Copy, const LENGTH: usize>(row: &mut [T; LENGTH], later: isize, zero: T) {
    *row = core::array::from_fn(|place| row.get(place.wrapping_add_signed(-later)).map_or(zero, |&entry| entry));
}
