//! An estimate of the path: a row of complex *taps*, half a symbol apart, each with a *slope* for its motion.

use super::arithmetic::{LIMIT, saturate, shift};
use super::kalman::{GAIN_BITS, Gains, SLOPE_BITS, SLOPE_LEAK_BITS};
use super::prior::SPREAD_BITS;
use super::waveform::{ONE_BITS, Pair};
use psk31_dsp::fixed::{Point, ZERO, clip};
use psk31_dsp::long::{Long, widen};

/// In each symbol, a tap loses one part in 2 to this power. So what the signal does not hold up dies away.
const TAP_LEAK_BITS: u32 = 10;

#[derive(Clone, Debug)]
pub(super) struct Path<const TAPS: usize> {
    pub(super) taps: [Point; TAPS],
    pub(super) slopes: [Point; TAPS],
}

impl<const TAPS: usize> Path<TAPS> {
    pub(super) const BLANK: Self = Self { taps: [ZERO; TAPS], slopes: [ZERO; TAPS] };

    /// What it leaves of a symbol's samples.
    #[inline]
    pub(super) fn errors(&self, samples: Pair, waveforms: &Pair<[Point; TAPS]>) -> Pair {
        Pair {
            edge: samples.edge - through(&self.taps, &waveforms.edge),
            centre: samples.centre - through(&self.taps, &waveforms.centre),
        }
    }

    /// Learns from one sample, with the `gains` for its `waveform`.
    #[inline]
    pub(super) fn correct(&mut self, sample: Point, waveform: &[Point; TAPS], gains: &Gains<TAPS>) {
        let error = widen(saturate(widen(sample - through(&self.taps, waveform)) * gains.weight, 16));
        for (part, error) in gains.parts().zip([error, error * Long::i()]) {
            for (means, gains) in [(&mut self.taps, &part.taps), (&mut self.slopes, &part.slopes)] {
                for (mean, &gain) in means.iter_mut().zip(gains) {
                    *mean += saturate(error * i64::from(gain), GAIN_BITS);
                }
            }
        }
    }

    /// Moves on by one symbol, with the [`spread`](super::prior::Prior::spread) of the prior.
    #[inline]
    pub(super) fn predict(&mut self, spread: i64) {
        for (tap, slope) in self.taps.iter_mut().zip(&mut self.slopes) {
            let pull = saturate(widen(*tap) * spread, SPREAD_BITS - SLOPE_BITS);
            *tap = clip(*tap - *tap / (1 << TAP_LEAK_BITS) + *slope / (1 << SLOPE_BITS), LIMIT);
            *slope = clip(*slope - *slope / (1 << SLOPE_LEAK_BITS) - pull, LIMIT);
        }
    }

    /// Moves it so many taps `later`. What comes in is zero.
    pub(super) fn shift(&mut self, later: isize) {
        shift(&mut self.taps, later, ZERO);
        shift(&mut self.slopes, later, ZERO);
    }
}

/// The sample that `taps` make of a waveform.
#[inline]
pub(super) fn through<const TAPS: usize>(taps: &[Point; TAPS], waveform: &[Point; TAPS]) -> Point {
    saturate(taps.iter().zip(waveform).map(|(&tap, &sent)| widen(tap) * widen(sent)).sum(), ONE_BITS)
}
