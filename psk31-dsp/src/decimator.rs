//! Cutting a narrow band out of a fast stream, such as an SDR's.

use crate::fixed::Point;
use crate::{Downconverter, HalfBand, Phase, Sample};

/// The half-band filters that follow the downconverter, if the band is narrow enough. With two, the band fills under a
/// fifth of the downconverter's output, where that is flat and has no aliases.
const USUAL_HALVINGS: u32 = 2;
const MOST_HALVINGS: usize = 10;

/// Moves a band to 0 Hz, and lowers the sample rate by as large a whole factor as the band allows.
///
/// A [`Downconverter`] does the work at the input's rate, and [`HalfBand`] filters do the rest. The band is flat within
/// 0.6 dB, and its aliases are down by 55 dB or more. Outputs are [`Point`]s, so a full-scale I/Q tone gives 2^23.
///
/// ```
/// use psk31_dsp::{Decimator, Nco, Phase};
///
/// // 12 kHz of 2.4 MHz, and a tone in the middle of that.
/// let mut decimator = Decimator::new(2_400_000, -301_000, 12_000).unwrap();
/// let tone: Vec<_> = Nco::new(Phase::from_ratio(-301_000, 2_400_000)).take(144_000).collect();
/// let mut outputs = Vec::new();
/// decimator.process(&tone, |output| outputs.push(output));
/// assert_eq!((decimator.factor(), outputs.len()), (144, 1000));
/// assert!((f64::from(outputs[999].re).hypot(outputs[999].im.into()) / f64::from(1 << 23) - 1.0).abs() < 0.01);
/// ```
#[derive(Clone, Debug)]
pub struct Decimator {
    downconverter: Downconverter,
    first_factor: u32,
    half_bands: [HalfBand; MOST_HALVINGS],
    halvings: u32,
}

impl Decimator {
    /// For the band of `width_hz` around `centre_hz`. It is `None` unless that is at most 3/4 of the sample rate.
    pub fn new(sample_rate_hz: u32, centre_hz: i32, width_hz: u32) -> Option<Self> {
        const MOST_FIRST: u32 = Downconverter::MAX_DECIMATION as u32;
        // A half-band filter is flat over 3/4 of its output's rate.
        let most = (sample_rate_hz / 4 * 3).checked_div(width_hz)?.min(MOST_FIRST << MOST_HALVINGS);
        let fewest = most.checked_ilog2()?.min(USUAL_HALVINGS);
        let halvings = (fewest..).find(|halvings| most >> halvings <= MOST_FIRST)?;
        let first_factor = most >> halvings;
        Some(Self {
            downconverter: Downconverter::new(Phase::from_ratio(centre_hz, sample_rate_hz), first_factor as usize)?,
            first_factor,
            half_bands: [const { HalfBand::new() }; MOST_HALVINGS],
            halvings,
        })
    }

    /// Inputs for each output.
    pub const fn factor(&self) -> u32 {
        self.first_factor << self.halvings
    }

    /// Output `n` is centred on the input `n` times the factor, less this.
    pub const fn delay(&self) -> u32 {
        self.first_factor + (HalfBand::DELAY as u32 - 1) * (self.factor() - self.first_factor)
    }

    /// Takes a block of samples, of any length, and hands over each output.
    pub fn process<S: Sample>(&mut self, samples: &[S], mut output: impl FnMut(Point)) {
        let half_bands = &mut self.half_bands[..self.halvings as usize];
        self.downconverter.process(samples, |sample| {
            half_bands
                .iter_mut()
                .try_fold(sample, |sample, filter| filter.push(sample))
                .into_iter()
                .for_each(&mut output);
        });
    }
}
