//! Finding an over: its carrier, its baud rate, and when it starts and ends.

use super::audio::{Analyser, Recording, STEPS, Spectrum, Tuning, around, noise_band};
use super::over::{Over, RATE_TOLERANCE};
use super::symbols::Smoothed;
use crate::Mode;
use crate::math::quantile;
use alloc::vec::Vec;
use core::ops::Range;

/// The rates that are tried are 31.25 Bd times 2 to these powers, in turn.
const DOUBLINGS: [i32; 8] = [0, 1, 2, 3, 4, 5, -1, -2];

/// A frame of the first look is so many symbols at 31.25 Bd, or at the expected rate if that is less.
const FRAME_SYMBOLS: f64 = 8.0;

/// The rate is sought in so many frames on each side of a peak.
const REACH_FRAMES: f64 = 32.0;

/// A peak has so many times the usual power of its frame's bins. Noise seldom has 20.
const CLEAR_PEAK: f64 = 30.0;

/// A carrier is at least so many baud rates from each end of the spectrum.
const NEAREST_EDGE_BAUDS: f64 = 0.7;

/// The strongest bin of a frame. A preamble and a postamble both make one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Peak {
    pub(super) time_s: f64,
    hz: f64,
    pub(super) density: f64,
}

pub(super) struct Search<'a> {
    recording: &'a Recording<'a>,
    analyser: Analyser,
    pub(super) frame_s: f64,
    /// The rates to try.
    bauds: Vec<f64>,
}

impl<'a> Search<'a> {
    pub(super) fn new(recording: &'a Recording<'a>, expected: Option<Mode>) -> Self {
        let usual = Mode::BPSK31.baud;
        let frame_s = FRAME_SYMBOLS / expected.map_or(usual, |mode| mode.baud.min(usual));
        let all = || DOUBLINGS.map(|doublings| libm::ldexp(usual, doublings)).to_vec();
        let bauds = expected.map_or_else(all, |mode| alloc::vec![mode.baud]);
        Self { recording, analyser: Analyser::new(recording, frame_s), frame_s, bauds }
    }

    /// The peaks within a band, strongest first.
    pub(super) fn peaks(&self, band_hz: Range<f64>) -> Vec<Peak> {
        let peak = |start_s: f64| {
            let spectrum = self.analyser.spectrum(self.recording, &(start_s..start_s + self.frame_s));
            let (hz, density) = spectrum.bins(band_hz.clone()).max_by(|a, b| a.1.total_cmp(&b.1))?;
            let usual = quantile(spectrum.bins(around(hz, 1000.0)).map(|(_, density)| density), 0.5);
            (density > CLEAR_PEAK * usual).then_some(Peak { time_s: start_s + self.frame_s / 2.0, hz, density })
        };
        let frames = 0..(self.recording.length_s() / self.frame_s) as usize;
        let mut peaks: Vec<Peak> = frames.filter_map(|frame| peak(frame as f64 * self.frame_s)).collect();
        peaks.sort_by(|a, b| b.density.total_cmp(&a.density));
        peaks
    }

    /// The tuning and the time of the over that a peak is in. The first try may see another over too, so it is made twice.
    pub(super) fn over_at(&self, peak: Peak) -> Option<(Tuning, Range<f64>)> {
        let near = |time: Range<f64>| {
            let reach_s = REACH_FRAMES * self.frame_s;
            time.start.max(peak.time_s - reach_s)..time.end.min(peak.time_s + reach_s)
        };
        let rough = self.tuning(peak, &near(0.0..self.recording.length_s()))?;
        let tuning = self.tuning(peak, &near(self.span(rough, peak)))?;
        Some((tuning, self.span(tuning, peak)))
    }

    /// The first rate at which the symbols are clear. Higher ones may seem so too, as harmonics or as beats with other signals,
    /// and so may odd fractions if a character is repeated. So a mode's own rate is taken before any other, and then the lowest.
    /// If none is clear, it is the one with the strongest clock.
    fn tuning(&self, peak: Peak, time: &Range<f64>) -> Option<Tuning> {
        let (spectrum, mut odd, mut unclear) = (self.analyser.spectrum(self.recording, time), Vec::new(), Vec::new());
        for &baud in &self.bauds {
            let carrier_hz = middle(&spectrum, peak.hz, baud);
            let fits = carrier_hz.min(self.recording.rate / 2.0 - carrier_hz) > NEAREST_EDGE_BAUDS * baud;
            match fits.then(|| Over::new(self.recording, Tuning { carrier_hz, baud }, time, peak.time_s)).flatten() {
                Some(over) if !over.is_clear() => unclear.push((over.tuning, over.clock_size)),
                Some(over) if (over.tuning.baud / baud - 1.0).abs() < RATE_TOLERANCE => return Some(over.tuning),
                over => odd.extend(over.map(|over| over.tuning)),
            }
        }
        let strongest = unclear.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(tuning, _)| tuning);
        odd.into_iter().min_by(|a, b| a.baud.total_cmp(&b.baud)).or(strongest)
    }

    /// The time around a peak for which there is power at a tuning, with a few symbols to spare.
    fn span(&self, tuning: Tuning, peak: Peak) -> Range<f64> {
        /// The power is a mean over a block of so many symbols or seconds, whichever is more. Two quiet ones end it.
        const BLOCK: (f64, f64) = (4.0, 0.08);
        let steps = (BLOCK.0.max(BLOCK.1 * tuning.baud) * STEPS as f64) as usize;
        let block_s = steps as f64 / (STEPS as f64 * tuning.baud);
        let power = |block: i32| {
            let start_s = peak.time_s + (f64::from(block) - 0.5) * block_s;
            let smoothed = Smoothed::of(&self.recording.baseband(tuning, &(start_s..start_s + block_s)));
            smoothed.powers().sum::<f64>() / (2 * steps) as f64
        };
        let frames = peak.time_s - self.frame_s..peak.time_s + self.frame_s;
        let floor = self.analyser.spectrum(self.recording, &frames).floor(noise_band(tuning));
        let (on, noise) = (power(0), floor * Smoothed::NOISE_BAUDS * tuning.baud);
        let least = (on / 50.0).max(libm::sqrt(on * noise) * 0.7);
        let reach_s = |side: i32| {
            let mut quiet = 0;
            let is_last = |block: &i32| {
                quiet = if power(side * block) > least { 0 } else { quiet + 1 };
                quiet == 2
            };
            (1..i32::MAX).find(is_last).map_or(0.0, f64::from) * block_s
        };
        peak.time_s - reach_s(-1)..peak.time_s + reach_s(1)
    }
}

/// The centre of the power around a frequency that is within a signal of this rate.
fn middle(spectrum: &Spectrum, hz: f64, baud: f64) -> f64 {
    let floor = spectrum.floor(noise_band(Tuning { carrier_hz: hz, baud }));
    // The first pass has to reach from one tone of idle to the other.
    [1.3, 0.9, 0.9].iter().fold(hz, |hz, reach| {
        let bins = spectrum.bins(around(hz, reach * baud)).map(|(hz, density)| (hz, (density - floor).max(0.0)));
        let (moment, power) = bins.fold((0.0, 0.0), |(moment, power), (hz, own)| (moment + hz * own, power + own));
        if power > 0.0 { moment / power } else { hz }
    })
}
