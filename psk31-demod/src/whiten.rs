//! The noise-whitening filter (G. D. Forney, "Maximum-likelihood sequence estimation of digital sequences in the presence of
//! intersymbol interference", 1972).
//!
//! PSK31's pulse is two symbols long, so the matched filter's output for symbol `k` holds its neighbours too:
//!
//! ```text
//! m[k] = h (s[k] + (s[k-1] + s[k+1]) / 6) + noise
//! ```
//!
//! The noise of neighbouring outputs is correlated by the same 1/6. Factor that response as `(A + B/z)(A + B z)`, so that
//! `A^2 + B^2 = 1` and `A B = 1/6`, and divide by the second factor. What is left is
//!
//! ```text
//! y[k] = h (A s[k] + B s[k-1]) + white noise,     A = 0.9856, B = 0.1691
//! ```
//!
//! With white noise, the likeliest sequence is simply the one with the least squared error.

use psk31_dsp::fixed::{Point, Short, round_shift, to_point};

/// The correlation of the pulse with itself one symbol later, over that with no delay.
const CORRELATION: f64 = 1.0 / 6.0;

/// The share of its own symbol in a whitened sample.
pub const A: f64 = (sqrt(1.0 + 2.0 * CORRELATION) + sqrt(1.0 - 2.0 * CORRELATION)) / 2.0;

/// The share of the symbol before.
pub const B: f64 = CORRELATION / A;

/// The symbols that the filter looks ahead. The next term of its series would be 0.5% of the first.
pub const LOOK_AHEAD: u32 = 2;

/// 1 / (A + B z) = (1 - (B/A) z + (B/A)^2 z^2 - ...) / A, in Q14.
const TAPS: [i32; 3] = [fixed(1.0 / A, 14), fixed(-B / (A * A), 14), fixed(B * B / (A * A * A), 14)];

/// Newton's method, since `core` has no square root.
pub(crate) const fn sqrt(value: f64) -> f64 {
    let (mut root, mut step) = (1.0, 0);
    while step < 8 {
        root = (root + value / root) / 2.0;
        step += 1;
    }
    root
}

/// To the nearest, with so many bits of fraction.
pub(crate) const fn fixed(value: f64, bits: u32) -> i32 {
    (value * (1u32 << bits) as f64 + 0.5f64.copysign(value)) as i32
}

/// The whitened sample for a symbol, from the matched filter's output for it and for the next two. The result has two
/// more bits of fraction than those.
///
/// ```
/// use psk31_demod::whiten::{A, B, whiten};
/// use psk31_dsp::Complex;
///
/// // A bare carrier of 3000 gives 4/3 of that from the matched filter, and A + B times it after whitening.
/// let sample = whiten([Complex::new(4000, 0); 3]);
/// assert!((f64::from(sample.re) / 4.0 / 3000.0 - (A + B)).abs() < 0.01);
/// ```
#[inline]
pub fn whiten([own, next, after_next]: [Short; 3]) -> Point {
    round_shift(to_point(own) * TAPS[0] + to_point(next) * TAPS[1] + to_point(after_next) * TAPS[2], 12)
}
