//! What the store shows of a station: its power, whether it is one carrier of several, and its baud rate.

use crate::skimmer::store::Store;
use crate::skimmer::store::layout::FRAME;
use crate::skimmer::store::tuning::Tuning;
use crate::skimmer::survey;
use core::ops::RangeInclusive;
use psk31_dsp::SpectrumAnalyser;
use psk31_dsp::fixed::log2;

/// The most bytes from one measurement of its power to the next.
const MOST_UNMEASURED: u32 = 16;

/// Two powers are alike if neither is over so many times the other.
const ALIKE: u64 = 3;

/// The mean of [`Reading::power`] over the bytes of an over.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Power {
    mean: u64,
    count: u32,
    /// Bytes since the last measurement.
    unmeasured: u32,
    /// The spectrum before the over, once that has been measured.
    pub(super) before: Option<Reading>,
}

impl Power {
    pub(super) fn note_byte(&mut self) {
        self.unmeasured += 1;
    }

    /// Whether it is time for a measurement. They are made ever less often.
    pub(super) fn is_due(&self) -> bool {
        self.unmeasured > (self.count / 2).min(MOST_UNMEASURED)
    }

    pub(super) fn push(&mut self, power: u64) {
        (self.count, self.unmeasured) = (self.count.saturating_add(1), 0);
        self.mean = self.mean - self.mean / u64::from(self.count) + power / u64::from(self.count);
    }

    pub(super) fn mean(&self) -> u64 {
        self.mean
    }

    /// Against a full-scale I/Q tone.
    pub(super) fn decibels(&self) -> f32 {
        /// The [`log2`] of the power of that, with the 1.5 bins that a Hann window spreads it over.
        const FULL_SCALE: i32 = 48 * 256 + 150;
        let halvings = self.mean.max(1).ilog2().saturating_sub(30);
        let level = log2((self.mean >> halvings) as u32) + 256 * halvings as i32 - FULL_SCALE;
        level as f32 * 10.0 * core::f32::consts::LOG10_2 / 256.0
    }
}

/// What one spectrum shows at a station's place.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Reading {
    /// Full scale is about 2^48.
    pub(super) power: u64,
    /// The power on the two sides of its carrier, and of each place where the next carrier of a wider mode would be.
    own: [u64; 2],
    beside: [[u64; 2]; 2],
}

impl Reading {
    /// Whether it has a sibling: a carrier beside it that has no less power and as much on each side, and that was not there
    /// `before` its over. The skirt of a neighbour is lopsided, and noise is always there.
    pub(super) fn has_sibling(&self, before: &Self) -> bool {
        let sum = |[low, high]: [u64; 2]| low + high;
        // If its own place had as much then too, they are one signal that goes on.
        let goes_on = before.power.max(self.power) / ALIKE < before.power.min(self.power);
        self.beside.into_iter().zip(before.beside).any(|(now @ [low, high], before)| {
            low.max(high) / ALIKE < low.min(high)
                && sum(now) > sum(self.own) / ALIKE
                && (goes_on || sum(now) > 2 * sum(before))
        })
    }
}

/// Measures the spectrum that ends at the `start` of an over. It is empty if the store does not go back so far.
pub(super) fn read_before(
    place: &Tuning,
    start: u64,
    stored: (&Store, &[i16]),
    analyser: &mut SpectrumAnalyser,
) -> Reading {
    let is_held = start >= stored.0.start() + 2 * FRAME as u64;
    if is_held { read(place, start - FRAME as u64, stored, analyser) } else { Reading::default() }
}

/// Measures the spectrum that is centred on a `tick`.
pub(super) fn read(place: &Tuning, tick: u64, stored: (&Store, &[i16]), analyser: &mut SpectrumAnalyser) -> Reading {
    let (store, layout) = (stored.0, &stored.0.layout);
    let end = (tick + FRAME as u64 / 2).max(store.start() + 2 * FRAME as u64).min(store.end());
    let spacing = if place.mode.is_basic() { layout.bins_in(100 * place.mode.spacing_decihertz() as i32) } else { 0 };
    let reach = place.reach(layout);
    // The two sides of the lower sibling, of the station and of the upper sibling. Both sides have the middle.
    let sides: [[RangeInclusive<i32>; 2]; 3] = [-spacing, 0, spacing].map(|away| {
        let (middle, own) = (place.bin + away, reach / 6);
        [middle - reach..=middle + own, middle - own..=middle + reach]
    });
    let (mut power, mut sums) = (0, [[0u64; 2]; 3]);
    survey::powers(stored, analyser, place.bin - spacing - reach..=place.bin + spacing + reach, end, |bin, own| {
        power += if (bin - place.bin).abs() <= reach { own } else { 0 };
        for (sum, bins) in sums.as_flattened_mut().iter_mut().zip(sides.as_flattened()) {
            *sum += if bins.contains(&bin) { own } else { 0 };
        }
    });
    let [lower, own, upper] = sums;
    Reading { power, own, beside: [lower, upper] }
}
