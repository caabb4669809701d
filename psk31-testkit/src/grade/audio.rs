//! A recording, and the two views of it that the grader takes: a spectrum, and baseband.

use crate::fourier::Fft;
use crate::math::{Point, ZERO, hann, quantile, turned};
use alloc::vec::Vec;
use core::f64::consts::PI;
use core::ops::Range;

/// Samples of baseband in a symbol.
pub(super) const STEPS: usize = 16;

/// Baseband is cut off at so many baud rates, and is flat to 3/4 of that.
const CUT_OFF_BAUDS: f64 = 3.5;

/// Periods of the cut-off frequency in the filter, and the entries in its table.
const FILTER_PERIODS: f64 = 12.0;
const FILTER_ENTRIES: usize = 1 << 14;

/// A carrier and a baud rate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) carrier_hz: f64,
    pub(super) baud: f64,
}

/// Below this there is hum, and no signal.
pub(super) const LOWEST_HZ: f64 = 100.0;

/// A band around a frequency, without the hum.
pub(super) fn around(hz: f64, reach_hz: f64) -> Range<f64> {
    (hz - reach_hz).max(LOWEST_HZ.min(hz / 2.0))..hz + reach_hz
}

/// The band in which the noise beside a signal is measured. A radio's audio ends near 3 kHz.
pub(super) fn noise_band(Tuning { carrier_hz, baud }: Tuning) -> Range<f64> {
    let wide = around(carrier_hz, 10.0 * baud);
    wide.start.max((carrier_hz - 2.0 * baud).min(300.0))..wide.end.min((carrier_hz + 2.0 * baud).max(2700.0))
}

/// Times are in seconds from the first sample. Beyond either end there is silence.
pub(super) struct Recording<'a> {
    samples: &'a [f32],
    pub(super) rate: f64,
    /// A sinc under a Blackman window.
    filter: Vec<f64>,
}

impl<'a> Recording<'a> {
    pub(super) fn new(samples: &'a [f32], rate_hz: u32) -> Self {
        let tap = |entry: usize| {
            let place = (entry as f64 + 0.5) / FILTER_ENTRIES as f64;
            let angle = 2.0 * PI * FILTER_PERIODS * (place - 0.5);
            libm::sin(angle) / angle * (hann(place) - 0.16 * hann(2.0 * place))
        };
        Self { samples, rate: rate_hz.into(), filter: (0..FILTER_ENTRIES).map(tap).collect() }
    }

    pub(super) fn length_s(&self) -> f64 {
        self.samples.len() as f64 / self.rate
    }

    /// The samples within a time. One that is no number counts as zero.
    fn within(&self, time: &Range<f64>) -> impl ExactSizeIterator<Item = f64> + use<'a> {
        let [start, end] = [time.start, time.end].map(|time| ((time * self.rate) as usize).min(self.samples.len()));
        self.samples[start..end.max(start)].iter().map(|&sample| if sample.is_finite() { sample.into() } else { 0.0 })
    }

    pub(super) fn power(&self, time: &Range<f64>) -> f64 {
        self.within(time).map(|sample| sample * sample).sum::<f64>() / self.within(time).len().max(1) as f64
    }

    /// The signal around a carrier, at [`STEPS`] samples a symbol. A tone's size there is its amplitude.
    pub(super) fn baseband(&self, Tuning { carrier_hz, baud }: Tuning, time: &Range<f64>) -> Vec<Point> {
        // Real audio has a mirror image beyond each end of its spectrum.
        let cut_off_hz = (CUT_OFF_BAUDS * baud).min(carrier_hz).min(self.rate / 2.0 - carrier_hz).max(baud / 2.0);
        let length = FILTER_PERIODS * self.rate / cut_off_hz;
        let first = libm::floor(time.start * self.rate - length).max(0.0);
        let (step, mut phasor) = (turned(-carrier_hz / self.rate), Point::new(4.0 * cut_off_hz / self.rate, 0.0));
        let mix = |sample: f64| {
            phasor *= step;
            phasor * sample
        };
        let mixed: Vec<Point> =
            self.within(&((first + 0.5) / self.rate..time.end + length / self.rate)).map(mix).collect();
        let (spacing, entries_a_sample) = (self.rate / (STEPS as f64 * baud), FILTER_ENTRIES as f64 / length);
        let filtered = |output: usize| {
            let start = time.start * self.rate - first + output as f64 * spacing - length / 2.0;
            let inputs = mixed.iter().enumerate().skip(libm::ceil(start) as usize);
            let taps = inputs.map_while(|(index, sample)| {
                self.filter.get(((index as f64 - start) * entries_a_sample) as usize).map(|tap| sample * tap)
            });
            taps.fold(ZERO, |sum, product| sum + product)
        };
        (0..((time.end - time.start) * STEPS as f64 * baud) as usize).map(filtered).collect()
    }
}

/// Takes spectra by the mean of half-overlapping Hann windows (P. D. Welch, 1967).
pub(super) struct Analyser {
    window: Vec<f64>,
    fft: Fft,
}

impl Analyser {
    pub(super) fn new(recording: &Recording<'_>, window_s: f64) -> Self {
        let length = ((window_s * recording.rate) as usize).clamp(2, recording.samples.len().max(2));
        Self {
            window: (0..length).map(|at| hann((at as f64 + 0.5) / length as f64)).collect(),
            fft: Fft::holding(length),
        }
    }

    pub(super) fn spectrum(&self, recording: &Recording<'_>, time: &Range<f64>) -> Spectrum {
        let window_s = self.window.len() as f64 / recording.rate;
        let windows = ((2.0 * (time.end - time.start) / window_s) as usize).max(2) - 1;
        // A Hann window keeps 3/8 of the power, and half of that is at negative frequencies.
        let scale = 16.0 / 3.0 / (recording.rate * (self.window.len() * windows) as f64);
        let mut densities = alloc::vec![0.0; self.fft.len() / 2];
        for start in (0..windows).map(|index| time.start + index as f64 * window_s / 2.0) {
            let weighted =
                recording.within(&(start..time.end)).zip(&self.window).map(|(at, weight)| (at * weight).into());
            densities.iter_mut().zip(self.fft.spectrum(weighted)).for_each(|(sum, bin)| *sum += bin.norm_sqr() * scale);
        }
        Spectrum { bin_hz: recording.rate / self.fft.len() as f64, densities, windows }
    }
}

pub(super) struct Spectrum {
    pub(super) bin_hz: f64,
    /// The power in a hertz.
    densities: Vec<f64>,
    windows: usize,
}

impl Spectrum {
    /// The frequency and the density of each bin in a band.
    pub(super) fn bins(&self, band_hz: Range<f64>) -> impl DoubleEndedIterator<Item = (f64, f64)> + Clone {
        let [start, end] =
            [band_hz.start, band_hz.end].map(|hz| (libm::ceil(hz / self.bin_hz) as usize).min(self.densities.len()));
        (start..end).map(|bin| (bin as f64 * self.bin_hz, self.densities[bin]))
    }

    /// The deviation of a bin of noise, as a share of its mean.
    pub(super) fn scatter(&self) -> f64 {
        1.0 / libm::sqrt(self.windows as f64)
    }

    /// The density of the noise in a band, of which a signal may fill up to four fifths.
    pub(super) fn floor(&self, band_hz: Range<f64>) -> f64 {
        /// The share of the bins that is taken, and how many deviations under the mean that lies.
        const LOWEST: (f64, f64) = (0.15, 1.04);
        // The cube root of a mean of powers is nearly Gaussian (E. B. Wilson and M. M. Hilferty, 1931).
        let root = 1.0 - self.scatter() * (LOWEST.1 + self.scatter() / 3.0) / 3.0;
        quantile(self.bins(band_hz).map(|(_, density)| density), LOWEST.0) / (root * root * root)
    }
}
