//! A rough frequency, from the spectrum. All of its powers add up to under 2^30.

use super::Scratch;
use crate::BAUD;
use psk31_dsp::fixed::{argmax, log2, parabolic_peak, round_shift, short_power, to_point, to_short};
use psk31_dsp::{Frequency, fft};

pub(super) const BINS_PER_BAUD: i32 = 64;
pub(super) const BIN: Frequency = BAUD.times_ratio(1, BINS_PER_BAUD as u16);

/// Each end of the window is faded over 2 to this power samples, to keep a neighbour's skirt down.
const TAPER_BITS: u32 = 3;

/// How far from each tone of idle the floor is measured, in bins.
const FLOOR_BINS: core::ops::Range<i32> = 4..14;

/// How far the weaker tone of idle must stand over that floor. Less starts on noise more often.
const TONE_OVER_FLOOR: u32 = 7;

/// The most that both tones may add up to, over the weaker: 18 dB.
pub(super) const TONE_IMBALANCE: u32 = 64;

/// How far the tones must stand over the next pair outwards. Even a square wave has 9, and the preamble of a faster mode,
/// which is a comb of lines, has less.
const OVER_OUTER_TONES: u32 = 7;

/// Bins that are summed into one cell when text is sought.
const CELL_BINS: i32 = 4;

/// The logarithm of the spectrum of text, for each cell from the carrier outwards. Over both sides it adds up to zero.
const HUMP: [i8; 16] = [8, 9, 8, 7, 5, 4, 2, 0, -2, -4, -5, -6, -6, -6, -5, -5];

/// The match with [`HUMP`] that is worth a closer look. Less starts on noise more often.
const HUMP_SCORE: i32 = 16_000;

/// How much of the hump is matched: the top 18 dB. Under that, a strong signal's shape is that of its nulls.
const HUMP_DEPTH: i16 = log2(64) as i16;

/// Replaces `length` samples, and the zeros after them, with their spectrum.
pub(super) fn compute(scratch: &mut Scratch, length: usize) {
    for (index, point) in scratch.iter_mut().enumerate().take(length) {
        let from_the_end = index.min(length - 1 - index) as i32;
        if from_the_end < 1 << TAPER_BITS {
            *point = to_short(round_shift(to_point(*point) * (2 * from_the_end + 1), TAPER_BITS + 1));
        }
    }
    fft::transform(scratch);
}

#[inline]
pub(super) fn power(spectrum: &Scratch, bin: i32) -> u32 {
    short_power(spectrum[bin as usize % spectrum.len()])
}

/// The carrier between the two tones of idle, within `reach` bins. Asking for both prevents a false lock on one of them.
#[inline(never)]
pub(super) fn two_tones(spectrum: &Scratch, reach: i32) -> Option<Frequency> {
    let tones = |bin: i32| [power(spectrum, bin - BINS_PER_BAUD / 2), power(spectrum, bin + BINS_PER_BAUD / 2)];
    let weaker = |bin: i32| tones(bin)[0].min(tones(bin)[1]);
    let both = |bin: i32| tones(bin)[0] + tones(bin)[1];
    let bin = argmax(-reach, reach, &mut |bin| weaker(bin) as i32);
    let floor_sum: u32 = FLOOR_BINS.map(|away| both(bin - away) + both(bin + away) + 1).sum();
    let floor = log2(floor_sum) - log2(4 * FLOOR_BINS.len() as u32);
    if log2(weaker(bin)) < floor + log2(TONE_OVER_FLOOR) || both(bin) / TONE_IMBALANCE > weaker(bin) {
        return None;
    }
    let outer = power(spectrum, bin - 3 * BINS_PER_BAUD / 2).min(power(spectrum, bin + 3 * BINS_PER_BAUD / 2));
    if outer > weaker(bin) / OVER_OUTER_TONES {
        return None;
    }
    let bin = argmax(bin - 1, bin + 1, &mut |bin| both(bin) as i32);
    Some(BIN * bin + BIN.times_ratio(parabolic_peak(&|away| log2(both(bin + away))), 32))
}

/// The middle of the hump that text makes, within `reach` bins. It is matched in the logarithm, where a carrier or a
/// strong neighbour counts for little. The spectrum is overwritten.
#[inline(never)]
pub(super) fn hump(spectrum: &mut Scratch, reach: i32) -> Option<Frequency> {
    const CELLS: i32 = crate::History::LENGTH / CELL_BINS;
    // To spare the stack, each cell's level takes the place of a bin that has been read.
    for cell in 0..CELLS {
        let sum = (-CELL_BINS / 2..CELL_BINS / 2).map(|bin| power(spectrum, CELL_BINS * cell + bin) + 1).sum();
        spectrum[cell as usize].re = log2(sum) as i16;
    }
    let level = |cell: i32| spectrum[cell as usize % CELLS as usize].re;
    let reach = reach / CELL_BINS + 1;
    let floor = level(argmax(-reach, reach, &mut |cell| level(cell).into())) - HUMP_DEPTH;
    let mut score = |centre: i32| -> i32 {
        let weight = |away: i32| i32::from(HUMP[away.unsigned_abs() as usize % HUMP.len()]);
        (1 - HUMP.len() as i32..HUMP.len() as i32)
            .map(|away| weight(away) * i32::from(level(centre + away).max(floor)))
            .sum()
    };
    let cell = argmax(-reach, reach, &mut score);
    if score(cell) < HUMP_SCORE {
        return None;
    }
    // A cell's middle is half a bin under its number.
    let thirty_seconds = CELL_BINS * (32 * cell + parabolic_peak(&|away| score(cell + away))) - 16;
    Some(BIN.times_ratio(thirty_seconds, 32))
}
