//! How a [`Path`](super::path::Path) learns: a Kalman filter (R. E. Kalman, 1960).
//!
//! With `h` the taps, `x` the waveform, and `P` the covariance of the errors of the taps and slopes in units of the noise:
//!
//! ```text
//! error    e = y[n] - sum over j of h[j] x[n-j]
//! measure  u = P conj(x) / r        r = sqrt(1 + x' P conj(x))
//!          (h, slope) += u e / r    P -= Re(u conj(u)')
//! predict  h += slope - h / 1024    slope -= slope / 32 + spread h
//!          P = F P F' + motion      F adds each slope to its tap, and takes a 32nd off the slope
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

#[cfg(test)]
mod tests {
    use super::super::path::Path;
    use super::super::prior::SPREAD_BITS;
    use super::*;
    use core::array::from_fn;
    use psk31_dsp::Complex;

    /// The taps of the prior from `START` on. The state is those, and then their slopes.
    const TAPS: usize = 4;
    const START: usize = 3;
    const STATE: usize = 2 * TAPS;

    const SPREAD: f64 = 1.0 / 1024.0;

    /// The equations at the top of this file, in floating point and with whole matrices.
    struct Plain {
        state: [Complex<f64>; STATE],
        covariance: [[f64; STATE]; STATE],
    }

    fn real(covariance: i32) -> f64 {
        f64::from(covariance) / f64::from(1 << BITS)
    }

    fn complex(point: Point) -> Complex<f64> {
        Complex::new(point.re.into(), point.im.into())
    }

    impl Plain {
        fn new(prior: &Prior) -> Self {
            let entry = |row, column| {
                if row < TAPS && column < TAPS { real(prior.doubt(START + row, START + column)) } else { 0.0 }
            };
            Self { state: Default::default(), covariance: from_fn(|row| from_fn(|column| entry(row, column))) }
        }

        fn measure(&mut self, y: Complex<f64>, x: [Complex<f64>; TAPS]) {
            let times_x = |row: &[Complex<f64>; STATE]| (0..TAPS).map(|tap| row[tap] * x[tap]).sum::<Complex<f64>>();
            let e = y - times_x(&self.state);
            let u = self.covariance.map(|row| times_x(&row.map(Complex::from)).conj());
            let r_squared = 1.0 + times_x(&u).re;
            self.state = from_fn(|row| self.state[row] + u[row] * e / r_squared);
            self.covariance = from_fn(|row| {
                from_fn(|column| self.covariance[row][column] - (u[row] * u[column].conj()).re / r_squared)
            });
        }

        fn predict(&mut self, prior: &Prior) {
            let f: [[f64; STATE]; STATE] = from_fn(|row| {
                from_fn(|column| match (row < TAPS, column.wrapping_sub(row)) {
                    (true, 0 | TAPS) => 1.0,
                    (false, 0) => 31.0 / 32.0,
                    _ => 0.0,
                })
            });
            let gained = |row: usize, column: usize| match (row.checked_sub(TAPS), column.checked_sub(TAPS)) {
                (Some(row), Some(column)) => {
                    real(prior.motion(START + row)[START + column]) / f64::from(1 << (2 * SLOPE_BITS))
                }
                _ => {
                    if row == column {
                        real(WANDER)
                    } else {
                        0.0
                    }
                }
            };
            let moved = |row: usize, column: usize| {
                let terms = (0..STATE).flat_map(|a| (0..STATE).map(move |b| (a, b)));
                terms.map(|(a, b)| f[row][a] * self.covariance[a][b] * f[column][b]).sum::<f64>()
            };
            self.covariance = from_fn(|row| from_fn(|column| moved(row, column) + gained(row, column)));
            for tap in 0..TAPS {
                while self.covariance[tap][tap] > real(prior.most_variance(START + tap)) {
                    self.covariance[tap].iter_mut().for_each(|entry| *entry *= 7.0 / 8.0);
                    self.covariance.iter_mut().for_each(|row| row[tap] *= 7.0 / 8.0);
                }
            }
            self.state = from_fn(|row| match row.checked_sub(TAPS) {
                None => self.state[row] * (1.0 - 1.0 / 1024.0) + self.state[row + TAPS],
                Some(tap) => self.state[row] * (31.0 / 32.0) - self.state[tap] * SPREAD,
            });
        }
    }

    #[test]
    fn the_filter_follows_its_equations() {
        let one = 1 << ONE_BITS;
        for points in [&[(one, 0), (-one, 0)][..], &[(one, 0), (0, one), (-one, 0), (0, -one)]] {
            let (mut prior, mut covariance, mut path) = (Prior::BLANK, Covariance::<TAPS>::BLANK, Path::<TAPS>::BLANK);
            prior.forget(START + 1, false);
            covariance.forget(&prior, START);
            let (mut plain, mut seed) = (Plain::new(&prior), 1u32);
            let mut random = |range: usize| {
                seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (seed >> 16) as usize % range
            };
            for step in 0..300 {
                // One ray that turns, a steady echo, and noise.
                let waveform: [Point; TAPS] =
                    from_fn(|_| points[random(points.len())]).map(|(re, im)| Point::new(re, im));
                let ray = psk31_dsp::Phase::from_ratio(step, 200).rotate(waveform[1] * 256);
                let sample =
                    ray + waveform[3] * 80 + Point::new(random(40_000) as i32 - 20_000, random(40_000) as i32 - 20_000);

                let gains = covariance.gains(&waveform);
                path.correct(sample, &waveform, &gains);
                covariance.reduce(&gains);
                path.predict((SPREAD * f64::from(1 << SPREAD_BITS)) as i64);
                covariance.predict(&prior, START);
                plain.measure(complex(sample), waveform.map(|sent| complex(sent) / f64::from(one)));
                plain.predict(&prior);

                // The ray's size is 2^20, so this is 0.1% of it.
                for tap in 0..TAPS {
                    let slope = complex(path.slopes[tap]) / f64::from(1 << SLOPE_BITS);
                    assert!((complex(path.taps[tap]) - plain.state[tap]).l1_norm() < 1000.0, "tap {tap}, step {step}");
                    assert!((slope - plain.state[TAPS + tap]).l1_norm() < 100.0, "slope {tap}, step {step}");
                    let variance = plain.covariance[tap][tap];
                    assert!(
                        (real(covariance.of_taps[tap][tap]) / variance - 1.0).abs() < 0.01,
                        "tap {tap}, step {step}"
                    );
                }
            }
            assert!(path.taps[1].l1_norm() > 900_000, "it has found the ray");
        }
    }
}
