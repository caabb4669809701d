//! The discrete Fourier transform, in plain arithmetic that gives the same results on every target.

use crate::math::{Point, ZERO, turned};
use alloc::vec::Vec;

/// The transform of a length that is a power of two (J. W. Cooley and J. W. Tukey, 1965).
pub(crate) struct Fft {
    /// Half a turn backwards, in half as many steps as there are points.
    twiddles: Vec<Point>,
}

impl Fft {
    /// The shortest that holds so many points.
    pub(crate) fn holding(count: usize) -> Self {
        let length = count.max(2).next_power_of_two();
        Self { twiddles: (0..length / 2).map(|step| turned(-(step as f64) / length as f64)).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        2 * self.twiddles.len()
    }

    /// The spectrum of some points, with zeros after them.
    pub(crate) fn spectrum(&self, points: impl IntoIterator<Item = Point>) -> Vec<Point> {
        let mut bins = alloc::vec![ZERO; self.len()];
        for (index, point) in (0..self.len()).zip(points) {
            bins[index.reverse_bits() >> (usize::BITS - self.len().ilog2())] = point;
        }
        for half in (0..self.len().ilog2()).map(|stage| 1 << stage) {
            for (evens, odds) in bins.chunks_exact_mut(2 * half).map(|pair| pair.split_at_mut(half)) {
                let twiddles = self.twiddles.iter().step_by(self.twiddles.len() / half);
                for ((even, odd), twiddle) in evens.iter_mut().zip(odds).zip(twiddles) {
                    let turned = *odd * twiddle;
                    (*even, *odd) = (*even + turned, *even - turned);
                }
            }
        }
        bins
    }
}

/// The inverse transform of any length, not divided by that. With `2 n k = n^2 + k^2 - (n - k)^2` it becomes a convolution
/// with a chirp, which three transforms of a power of two can do (L. Bluestein, 1970).
pub(crate) fn inverse(bins: &[Point]) -> Vec<Point> {
    let (count, fft) = (bins.len(), Fft::holding(2 * bins.len()));
    let period = 2 * count as u64;
    let chirp: Vec<Point> =
        (0..count as u64).map(|step| turned((step * step % period) as f64 / period as f64)).collect();
    let both_ways = (0..fft.len()).map(|step| chirp.get(step.min(fft.len() - step)).map_or(ZERO, Point::conj));
    let (weighted, kernel) =
        (fft.spectrum(bins.iter().zip(&chirp).map(|(bin, own)| bin * own)), fft.spectrum(both_ways));
    let sums = fft.spectrum(weighted.iter().zip(kernel).map(|(left, right)| (left * right).conj()));
    sums.iter().zip(chirp).map(|(sum, own)| sum.conj() * own / fft.len() as f64).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_inverse_transform_is_that_of_another_library() {
        for length in [1, 2, 3, 64, 97, 1000] {
            let mut theirs: Vec<Point> = (0..length).map(|index| turned(index as f64 * 0.37) + index as f64).collect();
            let ours = inverse(&theirs);
            rustfft::FftPlanner::new().plan_fft_inverse(length).process(&mut theirs);
            assert!(ours.iter().zip(theirs).all(|(ours, theirs)| (ours - theirs).norm_sqr() < 1e-12), "{length}");
        }
    }
}
