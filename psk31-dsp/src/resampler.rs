//! Decimation by any ratio.

use crate::long::{narrow, widen};
use num_complex::Complex;

/// The cubic B-spline at `fraction` (Q15) past each of its four knots, in Q15 times 6.
#[inline]
pub(crate) const fn spline(fraction: i32) -> [i32; 4] {
    const fn outer_and_inner(x: i32) -> (i32, i32) {
        let square = (x * x) >> 15;
        let cube = (square * x) >> 15;
        (cube, (1 << 15) + 3 * (x + square - cube))
    }
    let (first, second) = outer_and_inner(fraction);
    let (fourth, third) = outer_and_inner((1 << 15) - fraction);
    [first, second, third, fourth]
}

/// Lowers the sample rate by any ratio. Each input is shared among four outputs by a cubic B-spline: the transposed
/// Farrow structure of D. Babic and others (2002).
///
/// With `f` in units of the output rate, the response is sinc^4(f). It droops by 0.9 dB at 1/8, and whatever would alias
/// to within 1/8 is down by 65 dB. Images are under -52 dB. The delay is two outputs, and the ratio is kept to 2^-32.
///
/// ```
/// use psk31_dsp::{Complex, Resampler};
///
/// let mut outputs = 0;
/// Resampler::new(44_100, 8000).unwrap().process(&[Complex::new(1, 0); 44_101], |_| outputs += 1);
/// assert_eq!(outputs, 8000);
/// ```
#[derive(Clone, Debug)]
pub struct Resampler {
    /// Outputs for each input, less one part in 2^32 so that a ratio of 1 fits.
    step: u32,
    position: u32,
    /// The four outputs that are being summed, the next first.
    sums: [Complex<i64>; 4],
}

impl Resampler {
    /// A resampler between two rates in the same unit, or `None` unless the ratio is from 1 to 65,536.
    pub const fn new(input_rate: u32, output_rate: u32) -> Option<Self> {
        if output_rate == 0 || output_rate > input_rate || input_rate as u64 > (output_rate as u64) << 16 {
            return None;
        }
        let step = (((output_rate as u64) << 32) - 1) / input_rate as u64;
        Some(Self { step: step as u32, position: 0, sums: [Complex::new(0, 0); 4] })
    }

    /// Takes one sample, and returns an output when one is complete.
    #[inline]
    pub fn push(&mut self, sample: Complex<i32>) -> Option<Complex<i32>> {
        let weights = spline((self.position >> 17) as i32);
        for (sum, &weight) in self.sums.iter_mut().zip(weights.iter().rev()) {
            let share = widen(sample) * i64::from(weight);
            *sum = Complex::new(sum.re.wrapping_add(share.re), sum.im.wrapping_add(share.im));
        }
        let complete;
        (self.position, complete) = self.position.overflowing_add(self.step);
        self.position = self.position.wrapping_add(1);
        if !complete && self.position != 0 {
            return None;
        }
        let [sum, second, third, fourth] = self.sums;
        self.sums = [second, third, fourth, Complex::new(0, 0)];
        let scale = |part: i64| (part >> 15).wrapping_mul((self.step / 6).into());
        Some(narrow(Complex::new(scale(sum.re), scale(sum.im)), 32))
    }

    /// Resamples a slice.
    pub fn process(&mut self, samples: &[Complex<i32>], output: impl FnMut(Complex<i32>)) {
        samples.iter().filter_map(|&sample| self.push(sample)).for_each(output);
    }
}
