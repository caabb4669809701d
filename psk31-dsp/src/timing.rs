//! Symbol timing from the signal alone.

use crate::fixed::ZERO;
use crate::long::{narrow, widen};
use crate::{Phase, Strobe, SymbolSampler};
use num_complex::Complex;

/// Symbols over which the power is averaged, as a power of two.
const POWER_BITS: u32 = 4;

/// The gains of the loop filter, in 2^-32 symbols for an error of 2^-10. More pulls in sooner and jitters more.
const PROPORTIONAL_GAIN: i64 = 1 << 18;
const INTEGRAL_GAIN: i64 = 1 << 11;

/// The clock error that can be followed: 1/128, or 7800 ppm.
const MOST_RATE: i64 = 1 << 25;

/// A [`SymbolSampler`] that finds the symbol clock by itself, at any level and without the carrier's phase (F. M. Gardner,
/// "A BPSK/QPSK timing-error detector for sampled receivers", 1986).
///
/// On clean idle it is within 0.05 symbol after 64 symbols, from any start and with a clock up to 3000 ppm out.
///
/// ```
/// use psk31_dsp::{Complex, Nco, Phase, TimingRecovery};
///
/// // Idle, half a symbol out of step.
/// let idle: Vec<_> = Nco::new(Phase::from_ratio(1, 8)).take(400).map(|at| Complex::new(at.im.into(), 0)).collect();
/// let mut last = Default::default();
/// TimingRecovery::new().process(&idle, |strobe| last = strobe);
/// assert!(last.centre.re.abs() > 16_000 && last.edge.re.abs() < 1600);
/// ```
#[derive(Clone, Debug, Default)]
pub struct TimingRecovery {
    sampler: SymbolSampler,
    last: Complex<i32>,
    power: i64,
    rate: i64,
}

impl TimingRecovery {
    /// A clock that knows nothing yet.
    pub const fn new() -> Self {
        Self { sampler: SymbolSampler::new(), last: ZERO, power: 0, rate: 0 }
    }

    /// Takes one sample at four a symbol, and returns a reading when one is due.
    pub fn push(&mut self, sample: Complex<i32>) -> Option<Strobe> {
        let strobe = self.sampler.push(sample)?;
        // Halved, so that no product can overflow.
        let [now, edge, last] = [strobe.centre, strobe.edge, self.last].map(|at| widen(narrow(widen(at), 1)));
        self.last = strobe.centre;
        let power = now.norm_sqr() + edge.norm_sqr();
        self.power = (self.power + ((power - self.power) >> POWER_BITS)).max(power / 4);
        // When the edge is larger than the centres, the clock is half a symbol out, where the error is zero too.
        let stuck = edge.norm_sqr() / 2 > now.norm_sqr() + last.norm_sqr();
        let early = if stuck { power } else { ((last - now) * edge.conj()).re };
        let error = (early / ((self.power >> 10) + 1)).clamp(-1024, 1024);
        if error.abs() < 512 {
            self.rate = (self.rate + error * INTEGRAL_GAIN).clamp(-MOST_RATE, MOST_RATE);
        }
        self.sampler.delay(Phase::from_bits((error * PROPORTIONAL_GAIN + self.rate) as u32));
        Some(strobe)
    }

    /// Samples a slice.
    pub fn process(&mut self, samples: &[Complex<i32>], output: impl FnMut(Strobe)) {
        samples.iter().filter_map(|&sample| self.push(sample)).for_each(output);
    }
}
