//! Fixed-point arithmetic that many blocks share.
//!
//! "Qn" means that an integer stands for itself over 2^n: in Q8, 384 is 1.5. Nothing here panics. A result that does not
//! fit wraps, unless its function says that it saturates.
//!
//! ```
//! use psk31_dsp::fixed::{Point, log2, round_shift};
//!
//! assert_eq!(round_shift(Point::new(7, -7), 2), Point::new(2, -2));
//! assert_eq!(log2(1024), 10 * 256);
//! ```

use num_complex::Complex;

/// A baseband sample. The full scale of an `i16` input is 2^23, which leaves 8 bits of fraction and 7 of headroom.
pub type Point = Complex<i32>;

/// A sample that has been scaled to fit 16 bits, for half the memory.
pub type Short = Complex<i16>;

/// Silence.
pub const ZERO: Point = Complex::new(0, 0);

/// Keeps the low 16 bits of each part.
#[inline]
pub const fn to_short(point: Point) -> Short {
    Complex::new(point.re as i16, point.im as i16)
}

/// The same value in 32 bits.
#[inline]
pub const fn to_point(short: Short) -> Point {
    Complex::new(short.re as i32, short.im as i32)
}

/// The squared magnitude, exactly.
#[inline]
pub const fn short_power(short: Short) -> u32 {
    (short.re as i32).pow(2) as u32 + (short.im as i32).pow(2) as u32
}

/// The magnitude within 7%, as the larger part plus 3/8 of the smaller.
#[cfg_attr(target_pointer_width = "32", inline(never))]
#[cfg_attr(not(target_pointer_width = "32"), inline)]
pub fn magnitude(point: Point) -> u32 {
    let (re, im) = (point.re.unsigned_abs(), point.im.unsigned_abs());
    let smaller = re.min(im);
    re.max(im) + smaller / 2 - smaller / 8
}

/// Divides by 2^`bits`, to the nearest. `bits` is taken modulo 32.
#[inline]
pub const fn round_shift(point: Point, bits: u32) -> Point {
    let half = 1i32.wrapping_shl(bits) >> 1;
    Complex::new(point.re.wrapping_add(half).wrapping_shr(bits), point.im.wrapping_add(half).wrapping_shr(bits))
}

/// Limits each part to the range from `-limit` to `limit`.
#[inline]
pub fn clip(point: Point, limit: i32) -> Point {
    let part = |part: i32| part.max(limit.wrapping_neg()).min(limit);
    Complex::new(part(point.re), part(point.im))
}

/// `a` times the conjugate of `b`, over 2^8. Its angle is that from `b` to `a`. Each part is first limited to 2^18.
#[cfg_attr(target_pointer_width = "32", inline(never))]
#[cfg_attr(not(target_pointer_width = "32"), inline)]
pub fn mul_conj(a: Point, b: Point) -> Point {
    clip(round_shift(a, 4), 1 << 14) * clip(round_shift(b, 4), 1 << 14).conj()
}

/// Turns a point forwards by so many quarter turns, exactly.
#[inline]
pub const fn rotate_quarters(point: Point, quarters: u8) -> Point {
    let point = if quarters & 1 == 0 { point } else { Complex::new(point.im.wrapping_neg(), point.re) };
    if quarters & 2 == 0 { point } else { Complex::new(point.re.wrapping_neg(), point.im.wrapping_neg()) }
}

/// The base-2 logarithm in Q8, within 0.02. Zero gives zero. Of a power, a step of 85 is 1 dB.
#[cfg_attr(target_pointer_width = "32", inline(never))]
#[cfg_attr(not(target_pointer_width = "32"), inline)]
pub const fn log2(value: u32) -> i32 {
    /// log2(1 + x) is close to x + 0.347 x (1 - x). This is that factor in Q8.
    const BOW: u32 = 89;
    let whole = (value | 1).ilog2();
    let fraction = (value << (31 - whole) >> 23) & 255;
    ((whole << 8) + fraction + ((fraction * (256 - fraction) * BOW) >> 16)) as i32
}

/// The square root, rounded down. That of `core` has a table, which costs 800 bytes of flash.
pub fn sqrt(value: u32) -> u32 {
    let mut root = 0;
    for bit in (0..16).rev() {
        let larger = root | 1 << bit;
        if larger * larger <= value {
            root = larger;
        }
    }
    root
}

/// `count * times / over`, rounded down, with no overflow on the way. An `over` of zero counts as one.
pub fn mul_div(count: u64, times: u32, over: u32) -> u64 {
    let (times, over) = (u64::from(times), u64::from(over.max(1)));
    (count / over).wrapping_mul(times).wrapping_add(count % over * times / over)
}

/// Moves an exponential average 2^-`bits` of the way to `value`, so that it remembers about 2^`bits` values.
#[inline]
pub const fn smooth(average: &mut i32, value: i32, bits: u32) {
    let half = 1i32.wrapping_shl(bits) >> 1;
    *average = average.wrapping_add(value.wrapping_sub(*average).wrapping_add(half).wrapping_shr(bits));
}

/// [`smooth`] for both parts of a point.
#[inline]
pub const fn smooth_point(average: &mut Point, value: Point, bits: u32) {
    smooth(&mut average.re, value.re, bits);
    smooth(&mut average.im, value.im, bits);
}

/// The first place from `first` to `last` that scores most. It is not generic, so that firmware holds one copy.
#[inline(never)]
pub fn argmax(first: i32, last: i32, score: &mut dyn FnMut(i32) -> i32) -> i32 {
    let (mut best_place, mut best_score) = (first, i32::MIN);
    for place in first..last.saturating_add(1) {
        let own = score(place);
        if own > best_score {
            best_score = own;
            best_place = place;
        }
    }
    best_place
}

/// Where the parabola through `value(-1)`, `value(0)` and `value(1)` peaks, in 32nds of a step, from -16 to 16.
pub fn parabolic_peak(value: &dyn Fn(i32) -> i32) -> i32 {
    let (before, after) = (value(-1), value(1));
    let bend = value(0).wrapping_mul(2).wrapping_sub(before).wrapping_sub(after);
    if bend <= 0 { 0 } else { (after.wrapping_sub(before).wrapping_mul(16) / bend).clamp(-16, 16) }
}
