//! A general filter.

use crate::fixed::ZERO;
use crate::long::{narrow, product};
use num_complex::Complex;

/// A filter of `N` real taps that can decimate. Sums are exact, so the only error is the last rounding.
///
/// ```
/// use psk31_dsp::{Complex, Fir};
///
/// let mut mean_of_two = Fir::new([8192, 8192]).decimate(2);
/// assert_eq!(mean_of_two.push(Complex::new(10, 0)), None);
/// assert_eq!(mean_of_two.push(Complex::new(20, 2)), Some(Complex::new(15, 1)));
/// ```
#[derive(Clone, Debug)]
pub struct Fir<const N: usize> {
    taps: [i16; N],
    /// Newest first.
    recent: [Complex<i32>; N],
    decimation: u16,
    skipped: u16,
}

impl<const N: usize> Fir<N> {
    /// A filter from its impulse response, with 1 as 16,384.
    pub const fn new(taps: [i16; N]) -> Self {
        const { assert!(N > 0 && N <= 1 << 16, "a filter has from 1 to 65,536 taps") };
        Self { taps, recent: [ZERO; N], decimation: 0, skipped: 0 }
    }

    /// Computes only one output in `factor`. With 0, as with 1, every output is computed.
    #[must_use]
    pub const fn decimate(mut self, factor: u16) -> Self {
        self.decimation = factor;
        self
    }

    /// Takes one sample, and returns an output when one is due.
    #[inline]
    pub fn push(&mut self, sample: Complex<i32>) -> Option<Complex<i32>> {
        self.recent.iter_mut().fold(sample, |newer, slot| core::mem::replace(slot, newer));
        self.skipped += 1;
        if self.skipped < self.decimation {
            return None;
        }
        self.skipped = 0;
        Some(narrow(self.recent.iter().zip(&self.taps).map(|(&sample, &tap)| product(sample, tap)).sum(), 14))
    }

    /// Filters a slice.
    pub fn process(&mut self, samples: &[Complex<i32>], output: impl FnMut(Complex<i32>)) {
        samples.iter().filter_map(|&sample| self.push(sample)).for_each(output);
    }
}
