//! A rough frequency, from the spectrum. A bin is a 64th of the baud rate.

use super::{BAUD, Scratch};
use crate::math::log2;
use crate::rx::fft::{self, MOST};

const BIN: i32 = BAUD / 64;

/// Samples over which each end of the window is faded, to keep a neighbour's skirt down.
const TAPER: usize = 8;

/// How far the weaker tone of idle must stand over the bins around both. Less starts on noise more often.
const TONE_OVER_FLOOR: u64 = 7;

/// The shape of text, in the logarithm of cells of four bins from the carrier outwards. It adds up to zero.
const HUMP: [i32; 16] = [8, 9, 8, 7, 5, 4, 2, 0, -2, -4, -5, -6, -6, -6, -5, -5];

/// The match with `HUMP` that is worth a closer look. Noise has a deviation of 6000.
const HUMP_SCORE: i32 = 16_000;

/// How much of the hump is matched: the top 18 dB. Under that, a strong signal's shape is that of its nulls.
const HUMP_DEPTH: i16 = 6 * 256;

pub(super) fn compute(scratch: &mut Scratch, length: usize) {
    for step in 0..TAPER {
        for index in [step, length - 1 - step] {
            scratch[index] = fft::short(fft::long(scratch[index]) * (2 * step as i32 + 1) / (2 * TAPER as i32));
        }
    }
    fft::transform(scratch);
}

fn power(spectrum: &Scratch, bin: i32) -> u64 {
    fft::power(spectrum[bin as usize % MOST]).into()
}

/// Where the peak of three equally spaced values lies from the middle one, in units of `spacing`.
pub(super) fn peak_offset([before, at, after]: [i32; 3], spacing: i32) -> i32 {
    let bend = 2 * at - before - after;
    if bend <= 0 { 0 } else { ((after - before) * 16 / bend).clamp(-16, 16) * (spacing / 32) }
}

/// The carrier between the two tones of idle. Asking for both is what prevents a false lock on one of them.
pub(super) fn two_tones(spectrum: &Scratch, range: i32) -> Option<i32> {
    let tones = |bin: i32| [power(spectrum, bin - 32), power(spectrum, bin + 32)];
    let weaker = |bin: i32| tones(bin).into_iter().min().unwrap_or(0);
    let both = |bin: i32| tones(bin).into_iter().sum::<u64>();
    let bin = (-range..=range).max_by_key(|&bin| weaker(bin))?;
    let floor: u64 = (4..14).map(|away| both(bin - away) + both(bin + away) + 1).sum();
    if 40 * weaker(bin) < TONE_OVER_FLOOR * floor || both(bin) > 12 * weaker(bin) {
        return None;
    }
    let bin = (bin - 1..=bin + 1).max_by_key(|&bin| both(bin))?;
    Some(bin * BIN + peak_offset([-1, 0, 1].map(|away| log2(both(bin + away))), BIN))
}

/// The middle of the hump that text makes. In the logarithm, a carrier or a strong neighbour counts for little.
pub(super) fn hump(spectrum: &Scratch, range: i32) -> Option<i32> {
    let mut cells = [0i16; MOST / 4];
    for (cell, log) in (0..).zip(&mut cells) {
        *log = log2((-2..2).map(|bin| power(spectrum, 4 * cell + bin) + 1).sum()) as i16;
    }
    let reach = range / 4 + 1;
    let highest = (-reach..=reach).map(|cell| cells[cell as usize % cells.len()]).max()?;
    cells = cells.map(|log| log.max(highest - HUMP_DEPTH));
    let score = |centre: i32| -> i32 {
        let at =
            |away: i32| HUMP[away.unsigned_abs() as usize] * i32::from(cells[(centre + away) as usize % cells.len()]);
        (-15..=15).map(at).sum()
    };
    let cell = (-reach..=reach).max_by_key(|&cell| score(cell))?;
    let scores = [-1, 0, 1].map(|away| score(cell + away));
    (scores[1] >= HUMP_SCORE).then(|| cell * 4 * BIN - BIN / 2 + peak_offset(scores, 4 * BIN))
}
