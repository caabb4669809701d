//! The Fourier transform: in 16 bits, which fits on a microcontroller's stack, and in 32.

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod vector;

use crate::math::{Point, angle, shift, turn};
use psk31_dsp::{Complex, Phase};

pub(crate) type Short = Complex<i16>;

/// The longest transforms of [`Short`]s and of [`Point`]s.
pub(crate) const MOST: usize = 256;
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

pub(crate) fn short(point: Point) -> Short {
    Complex::new(point.re as i16, point.im as i16)
}

pub(crate) fn long(point: Short) -> Point {
    Complex::new(point.re.into(), point.im.into())
}

pub(crate) fn power(point: Short) -> u32 {
    (i32::from(point.re).pow(2) as u32) + i32::from(point.im).pow(2) as u32
}

/// A weight of the Hann window, in Q14.
pub(crate) const fn hann(index: usize, length: usize) -> i32 {
    (32_768 - angle((i32::MAX / length as i32).wrapping_mul(2 * index as i32 + 1)).cos() as i32) >> 2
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
            let turned = long(*odd) * long(TWIDDLES[place % (MOST / 2)]);
            let halves = |kept: i16, turned: i32| {
                let kept = (i32::from(kept) + 1) << 15;
                (((kept + turned) >> 16) as i16, ((kept - turned) >> 16) as i16)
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
            let [a, b, c, d] = four.map(|point| shift(point, 2));
            *four = [a + b + (c + d), a - b + turn(c - d, 3), a + b - (c + d), a - b + turn(c - d, 1)];
        }
        if points.len() < 4 { 1 } else { 4 }
    }

    /// No point may be larger than 2^30.5.
    #[inline]
    fn butterflies(evens: &mut [Self], odds: &mut [Self], stride: usize) {
        for (index, (even, odd)) in evens.iter_mut().zip(odds).enumerate() {
            let by = LONG_TWIDDLES[index * stride % (MOST_LONG / 2)];
            let turned = Complex::<i64>::new(odd.re.into(), odd.im.into()) * Complex::new(by.re.into(), by.im.into());
            let (kept, turned) = (shift(*even, 1), Complex::new((turned.re >> 16) as i32, (turned.im >> 16) as i32));
            (*even, *odd) = (kept + turned, kept - turned);
        }
    }
}

/// One bin of the [`transform`] of real points.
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
pub(crate) fn transform<B: Bin>(points: &mut [B]) {
    let length = points.len();
    for index in 1..length {
        let reversed = (usize::from((index as u16).reverse_bits()) * length) >> 16;
        if index < reversed {
            points.swap(index, reversed);
        }
    }
    let mut half = B::first_stages(points);
    let mut stride = B::LONGEST / 2 / half;
    while half < length {
        for group in points.chunks_exact_mut(2 * half) {
            let (evens, odds) = group.split_at_mut(half);
            B::butterflies(evens, odds, stride);
        }
        (half, stride) = (2 * half, stride / 2);
    }
}
