//! Decimation by two.

use crate::fixed::ZERO;
use crate::long::Sum;
use num_complex::Complex;

/// Taps on each side of the middle that are not zero.
const SIDE: usize = 8;

/// The Kaiser window's beta. More deepens the stop band and widens the edge.
const BETA: f64 = 6.2;

/// A windowed sinc at 1, 3, 5 ... from the middle, in Q15. The middle tap is a half.
const TAPS: [i32; SIDE] = {
    /// The Bessel function I0, of the square root of `square`.
    const fn bessel(square: f64) -> f64 {
        let (mut sum, mut term, mut k) = (1.0, 1.0, 1.0);
        while k < 30.0 {
            term *= square / (4.0 * k * k);
            sum += term;
            k += 1.0;
        }
        sum
    }
    let mut taps = [0; SIDE];
    let mut index = 0;
    while index < SIDE {
        let place = (2 * index + 1) as f64;
        let across = place / (2 * SIDE) as f64;
        let window = bessel(BETA * BETA * (1.0 - across * across)) / bessel(BETA * BETA);
        let size = (32_768.0 * window / (core::f64::consts::PI * place) + 0.5) as i32;
        taps[index] = if index % 2 == 0 { size } else { -size };
        index += 1;
    }
    taps
};

/// A 31-tap low-pass filter that halves the sample rate. In units of the input rate, it is flat within 0.02 dB to 3/16
/// and down by 55 dB from 5/16. The delay is 15 inputs, and their parts must be under 2^30.
///
/// ```
/// use psk31_dsp::{Complex, HalfBand};
///
/// let mut last = Complex::default();
/// HalfBand::new().process(&[Complex::new(1000, 0); 40], |output| last = output);
/// assert_eq!(last, Complex::new(1000, 0));
/// ```
#[derive(Clone, Debug, Default)]
pub struct HalfBand {
    /// Rings of the inputs that meet the side taps, and of those that meet the middle one.
    sides: [Complex<i32>; 2 * SIDE],
    middles: [Complex<i32>; SIDE],
    count: u8,
}

impl HalfBand {
    /// Inputs by which it delays the signal.
    pub const DELAY: usize = 2 * SIDE - 1;

    /// A filter that has heard silence.
    pub const fn new() -> Self {
        Self { sides: [ZERO; 2 * SIDE], middles: [ZERO; SIDE], count: 0 }
    }

    /// Takes one sample, and returns an output for every second one.
    #[inline]
    pub fn push(&mut self, sample: Complex<i32>) -> Option<Complex<i32>> {
        let newest = usize::from(self.count / 2);
        self.count = self.count.wrapping_add(1);
        if self.count % 2 == 1 {
            self.middles[newest % SIDE] = sample;
            return None;
        }
        self.sides[newest % (2 * SIDE)] = sample;
        let side = |place: usize| self.sides[(newest + place) % (2 * SIDE)];
        let mut sum = Sum::ZERO.plus(self.middles[(newest + 1) % SIDE], 1 << 14);
        for (index, &tap) in TAPS.iter().enumerate() {
            let (old, new) = (side(SIDE - index), side(SIDE + 1 + index));
            sum = sum.plus(Complex::new(old.re.wrapping_add(new.re), old.im.wrapping_add(new.im)), tap);
        }
        Some(sum.rounded())
    }

    /// Filters a slice.
    pub fn process(&mut self, samples: &[Complex<i32>], output: impl FnMut(Complex<i32>)) {
        samples.iter().filter_map(|&sample| self.push(sample)).for_each(output);
    }
}
