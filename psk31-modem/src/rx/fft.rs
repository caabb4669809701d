//! A small Fourier transform in 16 bits, which fits on a microcontroller's stack.

use psk31_dsp::{Complex, Phase};

pub(crate) type Short = Complex<i16>;

/// The longest transform.
pub(crate) const MOST: usize = 256;

static TWIDDLES: [Short; MOST / 2] = {
    let mut twiddles = [Complex::new(0, 0); MOST / 2];
    let mut index = 0;
    while index < MOST / 2 {
        twiddles[index] = Phase::from_ratio(-(index as i32), MOST as u32).phasor();
        index += 1;
    }
    twiddles
};

pub(crate) fn short(point: Complex<i32>) -> Short {
    Complex::new(point.re as i16, point.im as i16)
}

pub(crate) fn long(point: Short) -> Complex<i32> {
    Complex::new(point.re.into(), point.im.into())
}

pub(crate) fn power(point: Short) -> u32 {
    (i32::from(point.re).pow(2) as u32) + i32::from(point.im).pow(2) as u32
}

/// The transform in place, divided by its length, which is a power of two from 2 to [`MOST`]. No point may be larger
/// than 32,000.
pub(crate) fn transform(points: &mut [Short]) {
    let length = points.len();
    let mut reversed = 0;
    for index in 1..length {
        let mut bit = length / 2;
        while reversed & bit != 0 {
            reversed ^= bit;
            bit /= 2;
        }
        reversed |= bit;
        if index < reversed {
            points.swap(index, reversed);
        }
    }
    let (mut half, mut stride) = (1, MOST / 2);
    while half < length {
        for group in points.chunks_exact_mut(2 * half) {
            let (evens, odds) = group.split_at_mut(half);
            butterflies(evens, odds, stride);
        }
        (half, stride) = (2 * half, stride / 2);
    }
}

#[inline(never)]
fn butterflies(evens: &mut [Short], odds: &mut [Short], stride: usize) {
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
