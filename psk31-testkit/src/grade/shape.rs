//! The shape of the signal: its envelope in a reversal, and its spectrum.

use super::audio::{Analyser, Recording, STEPS, Tuning, noise_band};
use super::bits::Reading;
use super::symbols::{Symbol, between};
use crate::math::{Point, ZERO, decibels, size_of_point, turned};
use alloc::vec::Vec;
use core::ops::Range;

/// The level at which the width is taken, as a ratio of powers: -26 dB.
const SKIRT: f64 = 0.002_512;

/// The spectrum's window is so many symbols long, and it is looked at for so many baud rates on each side.
const WINDOW_SYMBOLS: f64 = 16.0;
const REACH_BAUDS: f64 = 12.0;

/// A bin counts if it is so many deviations over the noise.
const CLEAR_DEVIATIONS: f64 = 6.0;

/// Side lobes are less than so many baud rates apart. What lies beyond a wider gap is somebody else's.
const WIDEST_GAP_BAUDS: f64 = 1.1;

/// A ratio of powers, and the part of it that noise would explain.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ratio {
    pub(super) measured: f64,
    pub(super) noise: f64,
}

/// The mean of many reversals, from one symbol's centre to the next. It starts at about 1 and ends at -1.
pub(super) struct Reversal {
    shape: [Point; STEPS],
    /// The variance of each of those, from noise.
    variance: f64,
}

/// The place of a step within a reversal, from 0 to 1.
fn place(step: usize) -> f64 {
    (step as f64 + 0.5) / STEPS as f64
}

impl Reversal {
    /// The mean of the reversals that have so many `neighbours` of their kind on each side, if there are a few.
    pub(super) fn mean(baseband: &[Point], symbols: &[Symbol], reading: &Reading, neighbours: usize) -> Option<Self> {
        let runs = reading.shifts.windows(2 * neighbours + 1).enumerate();
        let places =
            runs.filter(|(_, run)| run.iter().all(|shift| shift.degrees == 180)).map(|(at, _)| at + neighbours);
        // Each is weighted by its own gain, so that a fade counts for little.
        let each = places.map(|at| {
            let (from, to, drift) = (symbols[at], symbols[at + 1], reading.shifts[at].drift);
            let samples: [Point; STEPS] = core::array::from_fn(|step| {
                between(baseband, from.place + place(step) * (to.place - from.place)) * turned(-drift * place(step))
            });
            (samples, (from.point - to.point * turned(-drift)) / 2.0)
        });
        let all: Vec<([Point; STEPS], Point)> = each.collect();
        let weight: f64 = all.iter().map(|(_, gain)| gain.norm_sqr()).sum();
        let shape: [Point; STEPS] =
            core::array::from_fn(|step| all.iter().map(|(own, gain)| own[step] * gain.conj()).sum::<Point>() / weight);
        let left = all.iter().flat_map(|(own, gain)| own.iter().zip(shape).map(move |(own, mean)| own - mean * gain));
        let variance = left.map(|error| error.norm_sqr()).sum::<f64>() / (STEPS * all.len()) as f64 / weight;
        let size = Self { shape, variance }.cosine();
        (all.len() >= 4 && size != ZERO && variance.is_finite())
            .then(|| Self { shape: shape.map(|own| own / size), variance: variance / size.norm_sqr() })
    }

    /// The tone that is so many halves of the baud rate from the carrier, if such reversals follow one another.
    fn tone(&self, halves: f64) -> Point {
        let mixed = self.shape.iter().enumerate().map(|(step, own)| own * turned(-halves * place(step) / 2.0));
        mixed.sum::<Point>() / STEPS as f64
    }

    /// How much of the cosine it holds.
    fn cosine(&self) -> Point {
        self.tone(1.0) + self.tone(-1.0)
    }

    /// The power of all that is not the cosine, over the cosine's. An error in our own clock adds a sine, and so does a
    /// [tilt](Self::tilt). That is left out.
    pub(super) fn distortion(&self) -> Ratio {
        let sine = (self.tone(1.0) - self.tone(-1.0)) * Point::i();
        let error = |(step, own): (usize, &Point)| {
            let ideal = turned(place(step) / 2.0);
            (own - ideal.re - sine * ideal.im).norm_sqr()
        };
        let measured = 2.0 * self.shape.iter().enumerate().map(error).sum::<f64>() / STEPS as f64;
        Ratio { measured, noise: 2.0 * self.variance }
    }

    /// How much the two main tones differ: 0 if they are equal, and 1 if there is only one.
    pub(super) fn tilt(&self) -> f64 {
        (self.tone(1.0) - self.tone(-1.0)).re.abs()
    }

    /// The third-order tones over the main ones. One tone has a seventh of the baseband's noise.
    pub(super) fn intermodulation(&self) -> Ratio {
        let power = |halves: f64| self.tone(halves).norm_sqr() + self.tone(-halves).norm_sqr();
        Ratio { measured: power(3.0) / power(1.0), noise: 2.0 * self.variance / 7.0 / power(1.0) }
    }

    /// Each step's place, and the envelope there.
    pub(super) fn envelope(&self) -> Vec<[f64; 2]> {
        self.shape.iter().enumerate().map(|(step, &own)| [place(step), size_of_point(own)]).collect()
    }
}

/// What the spectrum shows.
pub(super) struct Width {
    /// Twice the reach of the narrower side. Distortion widens both, and a neighbour only one.
    pub(super) hz: f64,
    /// Whether that is at -26 dB. If the noise is too high for that, it is at a higher level, and the true width is more.
    pub(super) is_at_skirt: bool,
    /// The density of the noise.
    pub(super) floor: f64,
    /// Each bin's distance from the carrier, and its decibels under the peak.
    pub(super) curve: Vec<[f64; 2]>,
}

impl Width {
    pub(super) fn of(
        recording: &Recording<'_>,
        tuning @ Tuning { carrier_hz, baud }: Tuning,
        time: &Range<f64>,
    ) -> Self {
        let spectrum = Analyser::new(recording, WINDOW_SYMBOLS / baud).spectrum(recording, time);
        let (floor, reach_hz) = (spectrum.floor(noise_band(tuning)), REACH_BAUDS * baud);
        let bins = |band_hz: Range<f64>| spectrum.bins(band_hz).map(|(hz, density)| (hz - carrier_hz, density));
        let peak = bins(carrier_hz - baud..carrier_hz + baud).fold(0.0, |peak, (_, own)| own.max(peak));
        let (skirt, clear) = (SKIRT * (peak - floor), CLEAR_DEVIATIONS * spectrum.scatter() * floor);
        let edge = |outwards: &mut dyn Iterator<Item = (f64, f64)>| {
            let loud = outwards.filter(|&(_, own)| own - floor > skirt.max(clear)).map(|(hz, _)| hz.abs());
            loud.fold(0.0, |edge, hz| if hz - edge < WIDEST_GAP_BAUDS * baud { hz } else { edge })
        };
        let below = edge(&mut bins(carrier_hz - reach_hz..carrier_hz).rev());
        let above = edge(&mut bins(carrier_hz..carrier_hz + reach_hz));
        let shown = bins(carrier_hz - reach_hz / 3.0..carrier_hz + reach_hz / 3.0);
        let curve = shown.map(|(hz, own)| [hz, decibels(own / peak)]).collect();
        Self { hz: 2.0 * below.min(above) + spectrum.bin_hz, is_at_skirt: skirt >= clear, floor, curve }
    }
}
