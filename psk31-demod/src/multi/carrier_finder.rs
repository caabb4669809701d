//! Finding the frequency with no decisions and no clock.
//!
//! The square of BPSK, or of the reversals that open 8PSK, has a line at twice the carrier's frequency. The spectra of the
//! squares are summed over the carriers, and their peak is that line (D. C. Rife and R. R. Boorstyn, 1974).

use crate::acquire::matched_filter;
use crate::history::to_14_bits;
use crate::{BAUD, History, Position, symbols};
use psk31_dsp::fixed::{Short, argmax, log2, parabolic_peak, short_power, sqrt, to_point, to_short};
use psk31_dsp::{Drift, Frequency, fft};

/// Samples in a look. More finds a weaker signal, and is slower to see that the dial has moved.
pub(super) const WINDOW: i32 = symbols(48);

/// Points in the transform, which has two for each symbol.
const POINTS: usize = 256;

/// From one bin to the next, as a frequency of the carrier.
const BIN: Frequency = BAUD.times_ratio(1, POINTS as u16);

/// Bins that are searched on each side. Half the baud rate away, the shifts look the same but mean the opposite.
const REACH: i32 = POINTS as i32 / 4;
pub(super) const RANGE: Frequency = BIN.times_ratio(REACH, 1);

/// The most carriers that are looked at.
const MOST_CARRIERS: usize = 4;

/// The strongest line near a frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct FoundCarrier {
    pub(super) frequency: Frequency,
    /// Its power over the mean of the spectrum, in 16ths. One carrier's noise seldom reaches 12, and a clean signal has 48.
    pub(super) strength: u32,
}

/// Looks within a quarter of the baud rate of `near`, in the samples from `start` on.
pub(super) fn find<'a>(histories: impl Iterator<Item = &'a History>, start: Position, near: Frequency) -> FoundCarrier {
    let (mut powers, mut count) = ([0u32; POINTS], 0);
    for history in histories.take(MOST_CARRIERS) {
        let spectrum = spectrum_of_squares(history, start, near);
        powers.iter_mut().zip(spectrum).for_each(|(sum, bin)| *sum += short_power(bin) / MOST_CARRIERS as u32);
        count += 1;
    }
    let power = |bin: i32| powers[bin as usize % POINTS];
    let bin = argmax(-REACH, REACH, &mut |bin| power(bin) as i32);
    let mean = (-REACH..REACH).map(|bin| power(bin) / 16).sum::<u32>() / (2 * REACH as u32) + 1;
    // The noise of several carriers has lower peaks, so each step over the mean counts for more.
    let over_mean = (power(bin) / mean).saturating_sub(16) * sqrt(256 * count) / 16;
    FoundCarrier {
        frequency: near + BIN.times_ratio(32 * bin + parabolic_peak(&|away| log2(power(bin + away))), 32),
        strength: 16 + over_mean,
    }
}

fn spectrum_of_squares(history: &History, start: Position, near: Frequency) -> [Short; POINTS] {
    let (mut samples, bits) = ([Short::default(); WINDOW as usize], history.bits(start));
    for (slot, sample) in samples.iter_mut().zip(history.mixed(start, near, Drift::ZERO)) {
        *slot = to_short(to_14_bits(sample, bits));
    }
    let mut squares = [Short::default(); POINTS];
    for (slot, &sample) in squares.iter_mut().zip(matched_filter(&mut samples).unwrap_or_default().iter().step_by(2)) {
        // The size is left as it was, so that a crash or a step in gain does not outweigh the rest.
        let size = sqrt(short_power(sample)) as i32 + 1;
        *slot = to_short(to_point(sample) * to_point(sample) / size);
    }
    fft::transform(&mut squares);
    squares
}
