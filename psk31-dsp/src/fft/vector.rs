//! The 16-bit transform's stages, four butterflies at a time. The bits are the same as without vector instructions.

use super::{MOST, Short, twiddles};
use core::array::from_fn;
use num_complex::Complex;
use wide::{i16x8, i32x4};

/// For four butterflies, what gives the real and the imaginary part of each product.
type Weights = [[i16; 8]; 2];

/// Those of the stage that joins transforms of length `half` start at [`first`].
static WEIGHTS: [Weights; first(MOST)] = {
    let (mut weights, twiddles, mut half) = ([[[0; 8]; 2]; first(MOST)], twiddles::<{ MOST / 2 }>(), 1);
    while half < MOST {
        let mut index = 0;
        while index < half || index < 4 {
            let Complex { re, im } = twiddles[index % half * (MOST / 2 / half)];
            let ([real, imaginary], lane) = (&mut weights[first(half) + index / 4], 2 * (index % 4));
            (real[lane], real[lane + 1], imaginary[lane], imaginary[lane + 1]) = (re, -im, im, re);
            index += 1;
        }
        half *= 2;
    }
    weights
};

const fn first(half: usize) -> usize {
    if half < 4 { half - 1 } else { 1 + half / 4 }
}

/// Does every stage, on points in bit-reversed order. There must be at least eight.
pub(super) fn stages(points: &mut [Short]) {
    for eight in points.as_chunks_mut::<8>().0 {
        let [a, b, c, d, e, f, g, h] = *eight;
        let ([a, c, e, g], [b, d, f, h]) = butterflies([a, c, e, g], [b, d, f, h], &WEIGHTS[first(1)]);
        let ([a, b, e, f], [c, d, g, h]) = butterflies([a, b, e, f], [c, d, g, h], &WEIGHTS[first(2)]);
        *eight = [a, b, c, d, e, f, g, h];
    }
    for half in (2..points.len().ilog2()).map(|stage| 1 << stage) {
        for group in points.as_chunks_mut::<4>().0.chunks_exact_mut(half / 2) {
            let (evens, odds) = group.split_at_mut(half / 4);
            for ((evens, odds), weights) in evens.iter_mut().zip(odds).zip(&WEIGHTS[first(half)..]) {
                (*evens, *odds) = butterflies(*evens, *odds, weights);
            }
        }
    }
}

#[inline(always)]
fn butterflies(evens: [Short; 4], odds: [Short; 4], [real, imaginary]: &Weights) -> ([Short; 4], [Short; 4]) {
    let words =
        |points: [Short; 4]| i32x4::new(points.map(|point| i32::from(point.re as u16) | i32::from(point.im) << 16));
    let odds: i16x8 = bytemuck::cast(words(odds));
    let (re, im) = (odds.dot(i16x8::new(*real)), odds.dot(i16x8::new(*imaginary)));
    let (high, rounding, evens) = (i32x4::splat(!0xffff), i32x4::splat(1 << 15), words(evens));
    let (kept_re, kept_im) = (((evens << 16) >> 1) + rounding, ((evens & high) >> 1) + rounding);
    let points = |re: i32x4, im: i32x4| {
        let words = i32x4::to_array((re >> 16) & !high | im & high);
        from_fn(|index| Complex::new(words[index] as i16, (words[index] >> 16) as i16))
    };
    (points(kept_re + re, kept_im + im), points(kept_re - re, kept_im - im))
}
