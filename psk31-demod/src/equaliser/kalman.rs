//! How a [`Path`](super::path::Path) learns: a Kalman filter (R. E. Kalman, 1960).
//!
//! With `h` the taps, `x` the waveform, and `P` the covariance of the errors of the taps and slopes in units of the noise:
//!
//! ```text
//! error    e = y[n] - sum over j of h[j] x[n-j]
//! measure  u = P conj(x) / r        r = sqrt(1 + x' P conj(x))
//!          (h, slope) += u e / r    P -= Re(u conj(u)')
//! predict  h += slope               slope -= slope / 32 + spread h
//!          P = F P F' + motion      F adds each slope to its tap
//! ```
//!
//! `P` is kept real, which is exact for BPSK and halves the work. `motion` and `spread` are those of the [`Prior`].

use super::arithmetic::shift;
use super::prior::Prior;
use super::waveform::ONE_BITS;
use psk31_dsp::fixed::Point;

/// Bits of fraction in a covariance, and in `u`.
pub(super) const BITS: u32 = 26;
pub(super) const GAIN_BITS: u32 = 24;

/// Slopes are kept with so many more bits than taps.
pub(super) const SLOPE_BITS: u32 = 3;

/// In each symbol, a slope loses one part in 2 to this power.
pub(super) const SLOPE_LEAK_BITS: u32 = 5;

/// The variance that every tap gains in a symbol, so that a new ray can grow anywhere.
const WANDER: i32 = 1 << (BITS - 16);

/// The most that a slope's variance may be.
const MOST_FOR_SLOPES: i32 = 8 << BITS;

type Matrix<const TAPS: usize> = [[i32; TAPS]; TAPS];

/// `P`, in three parts: taps with taps, slopes with taps, and slopes with slopes.
///
/// It depends on the symbols and not on the samples, and most of the work is in it. Its taps are those of the [`Prior`] from
/// a `start` on. Its entries wrap if they overflow. No signal should do that, and the equaliser would start afresh after it.
#[derive(Clone, Debug)]
pub(super) struct Covariance<const TAPS: usize> {
    of_taps: Matrix<TAPS>,
    cross: Matrix<TAPS>,
    of_slopes: Matrix<TAPS>,
}

/// The real or the imaginary part of `u`.
pub(super) struct Part<const N: usize> {
    pub(super) taps: [i32; N],
    pub(super) slopes: [i32; N],
}

/// `u`, which has no imaginary part in BPSK, and one over `r` in Q16.
pub(super) struct Gains<const N: usize> {
    real: Part<N>,
    imaginary: Option<Part<N>>,
    pub(super) weight: i64,
}

impl<const N: usize> Gains<N> {
    #[inline]
    pub(super) fn parts(&self) -> impl Iterator<Item = &Part<N>> {
        core::iter::once(&self.real).chain(&self.imaginary)
    }
}

impl<const TAPS: usize> Covariance<TAPS> {
    pub(super) const BLANK: Self =
        Self { of_taps: [[0; TAPS]; TAPS], cross: [[0; TAPS]; TAPS], of_slopes: [[0; TAPS]; TAPS] };

    /// Knows no more than the `prior` does.
    pub(super) fn forget(&mut self, prior: &Prior, start: usize) {
        *self = Self::BLANK;
        self.of_taps =
            core::array::from_fn(|row| core::array::from_fn(|column| prior.doubt(start + row, start + column)));
    }

    /// How far the error of a sample that has this `waveform` should move each tap and slope.
    #[inline]
    pub(super) fn gains(&self, waveform: &[Point; TAPS]) -> Gains<TAPS> {
        let (real, imaginary) = (waveform.map(|sent| sent.re), waveform.map(|sent| -sent.im));
        let mut variance = 0;
        let mut times = |waveform: &[i32; TAPS]| {
            let dot =
                |row: &[i32; TAPS]| row.iter().zip(waveform).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum::<i64>();
            let gains =
                |matrix: &Matrix<TAPS>| matrix.each_ref().map(|row| (dot(row) >> (BITS + ONE_BITS - GAIN_BITS)) as i32);
            let part = Part { taps: gains(&self.of_taps), slopes: gains(&self.cross) };
            variance += dot(&part.taps) >> ONE_BITS;
            part
        };
        let (mut real, mut imaginary) = (times(&real), (imaginary != [0; TAPS]).then(|| times(&imaginary)));
        let weight = (1 << 28) / ((1 << GAIN_BITS) + variance.clamp(0, i32::MAX.into()) as u32).isqrt();
        let weight = i64::from(weight);
        for part in core::iter::once(&mut real).chain(&mut imaginary) {
            for gains in [&mut part.taps, &mut part.slopes] {
                *gains = gains.map(|gain| ((i64::from(gain) * weight) >> 16) as i32);
            }
        }
        Gains { real, imaginary, weight }
    }

    /// Takes off what a sample with these `gains` has shown.
    pub(super) fn reduce(&mut self, gains: &Gains<TAPS>) {
        for Part { taps, slopes } in gains.parts() {
            subtract_outer(&mut self.of_taps, taps, taps);
            subtract_outer(&mut self.cross, slopes, taps);
            subtract_outer(&mut self.of_slopes, slopes, slopes);
        }
    }

    /// Moves on by one symbol.
    pub(super) fn predict(&mut self, prior: &Prior, start: usize) {
        for (row, entries) in self.of_taps.iter_mut().enumerate() {
            for (column, entry) in entries.iter_mut().enumerate() {
                let crossed = (self.cross[row][column] >> SLOPE_BITS) + (self.cross[column][row] >> SLOPE_BITS);
                *entry = entry.wrapping_add(crossed + (self.of_slopes[row][column] >> (2 * SLOPE_BITS)));
            }
            entries[row] = entries[row].wrapping_add(WANDER);
        }
        let leaked = |entry: i32| entry - (entry >> SLOPE_LEAK_BITS);
        for (tap, (cross, of_slopes)) in self.cross.iter_mut().zip(&mut self.of_slopes).enumerate() {
            let motion = &prior.motion(start + tap)[start..][..TAPS];
            for ((cross, slope), &motion) in cross.iter_mut().zip(of_slopes).zip(motion) {
                *cross = leaked(cross.wrapping_add(*slope >> SLOPE_BITS));
                *slope = leaked(leaked(*slope)).wrapping_add(motion);
            }
        }
        (0..TAPS).for_each(|tap| self.limit(tap, prior.most_variance(start + tap)));
    }

    /// Shrinks a tap's row and column if its variance is over the `most`. Idle shows only two frequencies of the path, so the
    /// rest would grow without end.
    #[inline]
    fn limit(&mut self, tap: usize, most: i32) {
        let shrink = |entry: &mut i32| *entry -= *entry / 8;
        while self.of_taps[tap][tap] > most {
            self.of_taps[tap].iter_mut().for_each(shrink);
            self.of_taps.iter_mut().chain(&mut self.cross).for_each(|row| shrink(&mut row[tap]));
        }
        while self.of_slopes[tap][tap] > MOST_FOR_SLOPES {
            self.of_slopes[tap].iter_mut().chain(&mut self.cross[tap]).for_each(shrink);
            self.of_slopes.iter_mut().for_each(|row| shrink(&mut row[tap]));
        }
    }

    /// Moves it so many taps `later`. What comes in is zero.
    pub(super) fn shift(&mut self, later: isize) {
        for matrix in [&mut self.of_taps, &mut self.cross, &mut self.of_slopes] {
            shift(matrix, later, [0; TAPS]);
            matrix.iter_mut().for_each(|row| shift(row, later, 0));
        }
    }
}

#[inline]
fn subtract_outer<const TAPS: usize>(matrix: &mut Matrix<TAPS>, left: &[i32; TAPS], right: &[i32; TAPS]) {
    for (row, &left) in matrix.iter_mut().zip(left) {
        for (entry, &right) in row.iter_mut().zip(right) {
            *entry = entry.wrapping_sub(((i64::from(left) * i64::from(right)) >> (2 * GAIN_BITS - BITS)) as i32);
        }
    }
}
