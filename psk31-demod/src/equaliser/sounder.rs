//! The sounder: it measures the path from the decided symbols, over a window that is wider than the search's. So it sees a
//! ray that comes before the first that is known. It also puts each symbol together again without the echoes.

use super::arithmetic::{FINE_BITS, follow, product, saturate, share};
use super::kalman::Covariance;
use super::path::{Path, through};
use super::prior::Prior;
use super::response::{Motion, Response, TAPS};
use super::waveform::{ONE_BITS, Pair, Symbols, point};
use psk31_dsp::fixed::{Point, ZERO};
use psk31_dsp::long::{Long, widen};

/// The recent means are over 2 to this power symbols.
const RECENT_BITS: u32 = 4;

/// Every preamble repeats after so many symbols.
const PREAMBLE_PERIOD: usize = 12;

/// The symbols are varied from this share of changes, in Q16. Text has a half or more.
const VARIED: i64 = (1 << 16) / 5;

#[derive(Clone, Debug)]
pub(super) struct Sounder {
    pub(super) path: Path<TAPS>,
    symbols: Symbols,
    /// What the path has left of the last samples, newest first.
    errors: [Point; TAPS + 2],
    /// The recent mean of the corrections of the taps.
    trend: [Point; TAPS],
    /// Recent means of a symbol's two samples: their energy, and what is left of that.
    pub(super) power: i64,
    pub(super) error: i64,
    /// The share of recent shifts that differ from the one a [`PREAMBLE_PERIOD`] before, in Q16.
    variety: i64,
}

/// What one symbol has shown.
pub(super) struct Sounding {
    pub(super) response: Response,
    pub(super) motion: Motion,
    /// See [`Prior::adapt`].
    pub(super) lag: i32,
}

impl Sounder {
    pub(super) const BLANK: Self = Self {
        path: Path::BLANK,
        symbols: Symbols::NONE,
        errors: [ZERO; TAPS + 2],
        trend: [ZERO; TAPS],
        power: 0,
        error: 0,
        variety: 0,
    };

    /// Whether the symbols show all of the path, which those of a preamble do not.
    pub(super) fn is_varied(&self) -> bool {
        self.variety > VARIED
    }

    /// Takes a symbol that is only a guess, and learns nothing from it.
    pub(super) fn skip(&mut self, phase: u8, samples: Pair) {
        self.symbols = self.symbols.then(phase);
        follow(&mut self.power, samples.energy(), RECENT_BITS);
    }

    /// Takes a decided symbol and its samples. The `covariance` goes by the symbols of the carrier that `is_first`.
    pub(super) fn push(
        &mut self,
        phase: u8,
        samples: Pair,
        covariance: &mut Covariance<TAPS>,
        prior: &Prior,
        is_first: bool,
    ) -> Sounding {
        self.skip(phase, samples);
        let is_change = self.symbols.shift(0) != self.symbols.shift(PREAMBLE_PERIOD);
        follow(&mut self.variety, i64::from(is_change) << 16, RECENT_BITS + 1);

        let (waveforms, before) = (self.symbols.waveforms(), self.path.taps);
        let errors = self.path.errors(samples, &waveforms);
        follow(&mut self.error, errors.energy(), RECENT_BITS);
        let lean =
            Pair { edge: through(&self.trend, &waveforms.edge), centre: through(&self.trend, &waveforms.centre) };
        let agreement = (product(errors.edge, lean.edge) + product(errors.centre, lean.centre)).re;
        let lag = share(agreement, errors.energy().isqrt() * lean.energy().isqrt()).clamp(-(1 << 16), 1 << 16) as i32;

        for (sample, waveform) in [(samples.edge, &waveforms.edge), (samples.centre, &waveforms.centre)] {
            let gains = covariance.gains(waveform);
            self.path.correct(sample, waveform, &gains);
            if is_first {
                covariance.reduce(&gains);
            }
        }
        self.errors.copy_within(..TAPS, 2);
        self.errors[..2].copy_from_slice(&[errors.centre, errors.edge]);
        for ((trend, &after), before) in self.trend.iter_mut().zip(&self.path.taps).zip(before) {
            *trend += (after - before - *trend) / (1 << RECENT_BITS);
        }
        self.path.predict(prior.spread());
        if is_first {
            covariance.predict(prior, 0);
        }
        let response = Response::of(&self.path.taps);
        Sounding { motion: response.motion_since(&Response::of(&before)), response, lag }
    }

    /// The oldest symbol whose whole `response` has been seen, as baseband. It is the decision, plus the errors through the
    /// filter that is matched to the response. So it has all the energy of every ray, and the noise that goes with that.
    pub(super) fn clean(&self, response: &Response) -> Point {
        // One ray of size 1 has an energy of 3/2.
        let size = ((response.energy() << 9) / 3).isqrt();
        let errors = self.errors[..=TAPS].iter().rev();
        let matched: Long =
            response.0.iter().zip(errors).map(|(&at, &error)| widen(error) * widen(at).conj() / 4).sum();
        let decided = saturate(widen(point(self.symbols.phase(TAPS / 2))) * size, ONE_BITS + FINE_BITS);
        decided + saturate(matched / (size * 3 / 8).max(1), FINE_BITS)
    }
}
