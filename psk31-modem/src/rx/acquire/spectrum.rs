//! A rough frequency, from the spectrum. A bin is a 64th of the baud rate, and all the powers add up to under 2^30.

use super::{BAUD, Scratch};
use crate::fft::{self, MOST};
use crate::math::{highest, log2, peak_offset, shift};

const BIN: i32 = BAUD / 64;

/// Each end of the window is faded over 2^3 samples, to keep a neighbour's skirt down.
const TAPER_BITS: u32 = 3;

/// How far the weaker tone of idle must stand over the bins around both. Less starts on noise more often.
const TONE_OVER_FLOOR: u32 = 7;

/// The shape of text, in the logarithm of cells of four bins from the carrier outwards. It adds up to zero.
const HUMP: [i8; 16] = [8, 9, 8, 7, 5, 4, 2, 0, -2, -4, -5, -6, -6, -6, -5, -5];

/// The match with `HUMP` that is worth a closer look. Less starts on noise more often.
const HUMP_SCORE: i32 = 16_000;

/// How much of the hump is matched: the top 18 dB. Under that, a strong signal's shape is that of its nulls.
const HUMP_DEPTH: i16 = 6 * 256;

pub(super) fn compute(scratch: &mut Scratch, length: usize) {
    for (index, point) in scratch.iter_mut().enumerate().take(length) {
        let inward = index.min(length - 1 - index) as i32;
        if inward < 1 << TAPER_BITS {
            *point = fft::short(shift(fft::long(*point) * (2 * inward + 1), TAPER_BITS + 1));
        }
    }
    fft::transform(scratch);
}

fn power(spectrum: &Scratch, bin: i32) -> u32 {
    fft::power(spectrum[bin as usize % MOST])
}

/// The carrier between the two tones of idle. Asking for both is what prevents a false lock on one of them.
#[inline(never)]
pub(super) fn two_tones(spectrum: &Scratch, range: i32) -> Option<i32> {
    let weaker = |bin: i32| power(spectrum, bin - 32).min(power(spectrum, bin + 32));
    let both = |bin: i32| power(spectrum, bin - 32) + power(spectrum, bin + 32);
    let bin = highest(-range, range, &mut |bin| weaker(bin) as i32);
    // Twenty pairs of bins.
    let floor: u32 = (4..14).map(|away| both(bin - away) + both(bin + away) + 1).sum();
    if log2(weaker(bin)) + log2(40) < log2(floor) + log2(TONE_OVER_FLOOR) || both(bin) / 12 > weaker(bin) {
        return None;
    }
    let bin = highest(bin - 1, bin + 1, &mut |bin| both(bin) as i32);
    Some(bin * BIN + peak_offset(&|away| log2(both(bin + away)), BIN))
}

/// The middle of the hump that text makes. In the logarithm, a carrier or a strong neighbour counts for little.
#[inline(never)]
pub(super) fn hump(spectrum: &Scratch, range: i32) -> Option<i32> {
    let mut cells = [0i16; MOST / 4];
    for (cell, log) in (0..).zip(&mut cells) {
        *log = log2((-2..2).map(|bin| power(spectrum, 4 * cell + bin) + 1).sum()) as i16;
    }
    let (reach, level) = (range / 4 + 1, |cell: i32| cells[cell as usize % cells.len()]);
    let floor = level(highest(-reach, reach, &mut |cell| level(cell).into())) - HUMP_DEPTH;
    let mut score = |centre: i32| -> i32 {
        let weight = |away: i32| i32::from(HUMP[away.unsigned_abs() as usize % HUMP.len()]);
        (-15..16).map(|away| weight(away) * i32::from(level(centre + away).max(floor))).sum()
    };
    let cell = highest(-reach, reach, &mut score);
    (score(cell) >= HUMP_SCORE).then(|| cell * 4 * BIN - BIN / 2 + peak_offset(&|away| score(cell + away), 4 * BIN))
}
