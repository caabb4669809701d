//! Finding the frequency with no decisions and no clock.
//!
//! The square of BPSK has a line at twice the carrier's frequency. The spectra of the
//! squares are summed over the carriers, and their peak is that line (D. C. Rife and R. R. Boorstyn, 1974). 8PSK is found by the reversals of
//! its preamble, or roughly by the edges of its spectrum.

use crate::acquire::matched_filter;
use crate::history::to_14_bits;
use crate::{Acquirer, BAUD, History, Keying, Offset, Position, Sighting, symbols};
use psk31_dsp::fixed::{Point, Short, argmax, log2, magnitude, parabolic_peak, short_power, sqrt, to_point, to_short};
use psk31_dsp::{Drift, Frequency, fft};

/// Samples in a look. More finds a weaker signal, and is slower to see that the dial has moved.
const WINDOW: i32 = symbols(48);

/// Points in the transform, which has two for each symbol.
const POINTS: usize = 256;

/// From one bin to the next, as a frequency of the carrier.
const BIN: Frequency = BAUD.times_ratio(1, POINTS as u16);

/// Bins that are searched on each side. Half the baud rate away, the shifts look the same but mean the opposite.
const REACH: i32 = POINTS as i32 / 4;
const RANGE: Frequency = BIN.times_ratio(REACH, 1);

/// Bins that are kept on each side: one more, to place a peak between bins.
const KEPT: i32 = REACH + 1;

/// The most carriers that are looked at.
const MOST_CARRIERS: usize = 4;

/// The [strength](FoundCarrier::strength) from which a line is believed.
const BELIEVED: u32 = 16 * 13;

/// Samples over which the power at an edge of the spectrum is taken. Fewer let the data tilt it.
const EDGE_BLOCK: i32 = symbols(12);

/// The frequency, over the difference between the powers at the edges as a share of their sum. It follows from the pulse.
const EDGE_SLOPE: Frequency = BAUD.times_ratio(3, 16);

/// The frequency of BPSK within a quarter of the baud rate of `near`, around the sample that is demodulated `next`.
pub(super) fn of_bpsk<'a>(
    histories: impl Iterator<Item = &'a History> + Clone,
    next: Position,
    near: Frequency,
) -> Option<Frequency> {
    let start = next - WINDOW / 3;
    let mut found = find(histories.clone(), start, near);
    // Half the baud rate from a signal there is a weaker line, to which the loop may have strayed.
    if found.frequency.abs() > RANGE {
        found = core::cmp::max_by_key(find(histories, start, Frequency::ZERO), found, |found| found.strength);
    }
    (found.strength >= BELIEVED).then_some(found.frequency)
}

/// The frequency of BPSK that has echoes, within a quarter of the baud rate of `near`, in the newest samples.
///
/// The lines for half the baud rate to either side can then be the stronger, and they tell as much.
pub(crate) fn of_echoed_bpsk<'a>(
    histories: impl Iterator<Item = &'a History> + Clone,
    near: Frequency,
) -> Option<Frequency> {
    let start = histories.clone().next()?.end() - WINDOW;
    let lines = [-1, 0, 1].map(|halves| BAUD.times_ratio(halves, 2)).map(|aside| {
        let line = find(histories.clone(), start, near + aside);
        FoundCarrier { frequency: line.frequency - aside, ..line }
    });
    lines
        .into_iter()
        .max_by_key(|line| line.strength)
        .filter(|line| line.strength >= BELIEVED)
        .map(|line| line.frequency)
}

/// The frequency of reversals in the newest samples, within a quarter of the baud rate of zero.
///
/// A tone makes a line too, and text can make two peaks, so it takes both.
#[inline(never)]
pub(super) fn of_preamble(history: &History) -> Option<Frequency> {
    let line = find([history].into_iter(), history.end() - WINDOW, Frequency::ZERO);
    if line.strength < BELIEVED {
        return None;
    }
    let mut acquirer = Acquirer::new(Keying::Bpsk, Offset::of(RANGE));
    acquirer.expect_idle();
    let Sighting::Signal(idle) = acquirer.look(history, history.start())? else { return None };
    ((idle.frequency - line.frequency).abs() < BIN * 4).then_some(line.frequency)
}

/// Roughly the frequency of any PSK in the newest samples, within an eighth of the baud rate of zero.
///
/// Two parts of the spectrum that are a baud rate apart carry the same data. So at half the baud rate to each side the powers
/// are equal if the signal is on tune, whatever it spells (the band-edge filters of F. J. Harris).
pub(super) fn of_text(history: &History) -> Frequency {
    let start = history.end() - WINDOW;
    let bits = history.bits(start);
    let [below, above] = [-1, 1].map(|side| {
        let mut samples = history.mixed(start, BAUD.times_ratio(side, 2), Drift::ZERO);
        let block = |_| {
            let weighted = |(index, sample): (i32, Point)| {
                to_14_bits(sample, bits) * (index + 1).min(EDGE_BLOCK - index) / EDGE_BLOCK
            };
            i64::from(magnitude((0..EDGE_BLOCK).zip(&mut samples).map(weighted).sum())).pow(2)
        };
        (0..WINDOW / EDGE_BLOCK).map(block).sum::<i64>()
    });
    EDGE_SLOPE.times_ratio(((above - below) * 256 / (above + below + 1)) as i32, 256)
}

/// The strongest line near a frequency.
#[derive(Clone, Copy, Debug)]
struct FoundCarrier {
    frequency: Frequency,
    /// Its power over the mean of the spectrum, in 16ths. One carrier's noise seldom reaches 12, and a clean signal has 48.
    strength: u32,
}

/// Looks within a quarter of the baud rate of `near`, in the samples from `start` on.
// Kept apart, so that its working space is on the stack once, and never with the acquirer's.
#[inline(never)]
fn find<'a>(histories: impl Iterator<Item = &'a History>, start: Position, near: Frequency) -> FoundCarrier {
    let (mut powers, mut count) = (Powers([0; 2 * KEPT as usize + 1]), 0);
    for history in histories.take(MOST_CARRIERS) {
        powers.add(history, start, near);
        count += 1;
    }
    let power = |bin: i32| powers.0[(bin + KEPT) as usize];
    let bin = argmax(-REACH, REACH, &mut |bin| power(bin) as i32);
    let mean = (-REACH..REACH).map(|bin| power(bin) / 16).sum::<u32>() / (2 * REACH as u32) + 1;
    // The noise of several carriers has lower peaks, so each step over the mean counts for more.
    let over_mean = (power(bin) / mean).saturating_sub(16) * sqrt(256 * count) / 16;
    FoundCarrier {
        frequency: near + BIN.times_ratio(32 * bin + parabolic_peak(&|away| log2(power(bin + away))), 32),
        strength: 16 + over_mean,
    }
}

/// The sum of the carriers' spectra, from the lowest bin that is kept.
struct Powers([u32; 2 * KEPT as usize + 1]);

impl Powers {
    /// Adds the spectrum of one carrier's squares. The samples, their squares and the spectrum take the same place in turn,
    /// since firmware has little stack.
    #[inline(never)]
    fn add(&mut self, history: &History, start: Position, near: Frequency) {
        let (mut points, bits) = ([Short::default(); POINTS], history.bits(start));
        let samples = &mut points[..WINDOW as usize];
        for (slot, sample) in samples.iter_mut().zip(history.mixed(start, near, Drift::ZERO)) {
            *slot = to_short(to_14_bits(sample, bits));
        }
        let count = matched_filter(samples).map_or(0, |filtered| filtered.len().div_ceil(2));
        for index in 0..count {
            // The size is left as it was, so that a crash or a step in gain does not outweigh the rest.
            let sample = points[2 * index];
            let size = sqrt(short_power(sample)) as i32 + 1;
            points[index] = to_short(to_point(sample) * to_point(sample) / size);
        }
        points[count..].fill(Short::default());
        fft::transform(&mut points);
        for (sum, bin) in self.0.iter_mut().zip(-KEPT..) {
            *sum += short_power(points[bin as usize % POINTS]) / MOST_CARRIERS as u32;
        }
    }
}
