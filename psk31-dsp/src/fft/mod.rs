//! The fast Fourier transform (J. W. Cooley and J. W. Tukey, 1965): radix 2, in place, by decimation in time.
//!
//! `X[k] = 1/N * sum of x[n] e^(-2 pi j n k / N)`. Each stage halves its results, so nothing grows and the transform fits
//! in 16 bits, and so on a microcontroller's stack. A bin is within 4 of the exact value.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

use crate::Phase;
use crate::fixed::{Point, Short, rotate_quarters, round_shift, to_point};
use num_complex::Complex;

/// The longest transforms of [`Short`]s and of [`Point`]s.
const MOST: usize = 256;
pub(crate) const MOST_LONG: usize = 128;

/// Half a turn backwards, in `N` steps.
const fn twiddles<const N: usize>() -> [Short; N] {
    let mut twiddles = [Complex::new(0, 0); N];
    let mut index = 0;
    while index < N {
        twiddles[index] = Phase::from_ratio(-(index as i32), 2 * N as u32).phasor();
        index += 1;
    }
    twiddles
}

static LONG_TWIDDLES: [Short; MOST_LONG / 2] = twiddles();

/// The weight at `index` of a Hann window that is `length` long, in Q14: sin^2(pi (`index` + 1/2) / `length`).
pub const fn hann(index: usize, length: usize) -> i32 {
    let half_step = i32::MAX as u32 / if length as u32 == 0 { 1 } else { length as u32 };
    let angle = Phase::from_bits(half_step.wrapping_mul((index as u32) << 1 | 1));
    (32_768 - angle.cos() as i32) >> 2
}

/// Transforms in place. `N` is a power of two from 8 to 256. A point that is larger than 32,000 gives wrong results.
///
/// ```
/// use psk31_dsp::{Complex, fft};
///
/// let mut points = [Complex::new(1000, 0); 8];
/// fft::transform(&mut points);
/// assert!((points[0].re - 1000).abs() <= 2 && points[1].re.abs() <= 2);
/// ```
#[inline]
pub fn transform<const N: usize>(points: &mut [Short; N]) {
    const { assert!(N.is_power_of_two() && N >= 8 && N <= MOST, "the length must be a power of two from 8 to 256") };
    in_place(points);
}

pub(crate) trait Bin: Sized {
    const LONGEST: usize;

    /// Does the stages that have a quicker way, and returns the length of the transforms that they leave.
    fn first_stages(_: &mut [Self]) -> usize {
        1
    }

    /// Joins two transforms into one of twice the length, and halves it.
    fn butterflies(evens: &mut [Self], odds: &mut [Self], stride: usize);
}

impl Bin for Short {
    const LONGEST: usize = MOST;

    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn first_stages(points: &mut [Self]) -> usize {
        vector::stages(points);
        points.len()
    }

    /// No point may be larger than 32,000.
    #[inline(never)]
    fn butterflies(evens: &mut [Self], odds: &mut [Self], stride: usize) {
        static TWIDDLES: [Short; MOST / 2] = twiddles();
        let mut place = 0;
        for (even, odd) in evens.iter_mut().zip(odds) {
            let turned = to_point(*odd) * to_point(TWIDDLES[place % (MOST / 2)]);
            let halves = |kept: i16, turned: i32| {
                let kept = (i32::from(kept) + 1) << 15;
                ((kept.wrapping_add(turned) >> 16) as i16, (kept.wrapping_sub(turned) >> 16) as i16)
            };
            (even.re, odd.re) = halves(even.re, turned.re);
            (even.im, odd.im) = halves(even.im, turned.im);
            place += stride;
        }
    }
}

impl Bin for Point {
    const LONGEST: usize = MOST_LONG;

    fn first_stages(points: &mut [Self]) -> usize {
        for four in points.as_chunks_mut::<4>().0 {
            let [a, b, c, d] = four.map(|point| round_shift(point, 2));
            *four = [
                a + b + (c + d),
                a - b + rotate_quarters(c - d, 3),
                a + b - (c + d),
                a - b + rotate_quarters(c - d, 1),
            ];
        }
        if points.len() < 4 { 1 } else { 4 }
    }

    /// No point may be larger than 2^30.5.
    #[inline]
    fn butterflies(evens: &mut [Self], odds: &mut [Self], stride: usize) {
        for (index, (even, odd)) in evens.iter_mut().zip(odds).enumerate() {
            let by = LONG_TWIDDLES[index * stride % (MOST_LONG / 2)];
            let turned = Complex::<i64>::new(odd.re.into(), odd.im.into()) * Complex::new(by.re.into(), by.im.into());
            let (kept, turned) =
                (round_shift(*even, 1), Complex::new((turned.re >> 16) as i32, (turned.im >> 16) as i32));
            (*even, *odd) = (kept + turned, kept - turned);
        }
    }
}

/// One bin of the transform of real points.
#[inline(always)]
pub(crate) fn one_bin<const N: usize>(points: &[i32; N], bin: usize) -> Point {
    let mut sum = Complex::new(0i64, 0);
    for (index, (&early, &late)) in points.iter().zip(&points[N / 2..]).enumerate() {
        let place = index * bin % N * (MOST_LONG / N);
        let by = LONG_TWIDDLES[place % (MOST_LONG / 2)];
        let pair = i64::from(early) + i64::from(late) * (1 - 2 * (bin as i64 & 1));
        sum += Complex::new(by.re.into(), by.im.into()).scale(if place < MOST_LONG / 2 { pair } else { -pair });
    }
    Complex::new((sum.re >> (15 + N.ilog2())) as i32, (sum.im >> (15 + N.ilog2())) as i32)
}

/// The transform in place, divided by its length, which is a power of two: from 8 up in 16 bits, and from 2 in 32.
pub(crate) fn in_place<B: Bin>(points: &mut [B]) {
    let length = points.len();
    for index in 1..length {
        let reversed = (usize::from((index as u16).reverse_bits()) * length) >> 16;
        if index < reversed {
            points.swap(index, reversed);
        }
    }
    from_reversed(points);
}

/// For each place in a transform of `N` points, the place with its bits reversed.
pub(crate) const fn reversed<const N: usize>() -> [u8; N] {
    let (mut places, mut place) = ([0; N], 0);
    while place < N {
        places[place] = (place as u8).reverse_bits() >> (8 - N.ilog2());
        place += 1;
    }
    places
}

/// The same for points that are already in bit-reversed order.
#[inline(always)]
pub(crate) fn from_reversed<B: Bin>(points: &mut [B]) {
    let mut half = B::first_stages(points);
    let mut stride = B::LONGEST / 2 / half;
    while half < points.len() {
        for group in points.chunks_exact_mut(2 * half) {
            let (evens, odds) = group.split_at_mut(half);
            B::butterflies(evens, odds, stride);
        }
        (half, stride) = (2 * half, stride / 2);
    }
}
