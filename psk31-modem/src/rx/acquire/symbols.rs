//! From a window's samples to one point a symbol: the matched filter, the signal's start, and its clock.

use super::Scratch;
use crate::fft::{Short, long, power, short};
use crate::math::{Point, ZERO, amplify, clip, log2, root, shift, turn};
use psk31_dsp::{Complex, Phase};

/// The pulse at four samples a symbol, adding up to 256.
const PULSE: [u8; 7] = [9, 32, 55, 64, 55, 32, 9];

/// The fewest symbols that a candidate is judged on.
const FEWEST: usize = 12;

/// The root-mean-square size to which symbols are scaled.
const UNIT: i32 = 1 << 11;

/// The symbols that were read from a window.
pub(super) struct Reading {
    pub(super) count: usize,
    /// The centre of the first, in 2^-8 samples from the window's start.
    pub(super) first: usize,
    /// Symbols before the first that may belong to the signal too.
    pub(super) lead_in: usize,
    /// Their size before they were scaled.
    pub(super) size: u32,
}

/// Replaces `length` samples with their symbols, each less its neighbours' share and scaled to [`UNIT`].
#[inline(never)]
pub(super) fn read(scratch: &mut Scratch, length: usize) -> Option<Reading> {
    let samples = scratch.get_mut(..length)?;
    let length = length.checked_sub(PULSE.len() - 1)?;
    for index in 0..length {
        let sum: Point = samples[index..].iter().zip(&PULSE).map(|(&at, &tap)| long(at) * i32::from(tap)).sum();
        samples[index] = short(shift(sum, 8));
    }
    let filtered = &mut samples[..length];
    let (onset, lead_in) = onset(filtered);
    let first = 1024 * onset + (timing(filtered.get(4 * onset..)?) >> 22) as usize;

    let (fraction, mut count, mut energy) = ((first % 256) as i32, 0, 0);
    while let Some(&[early, late, ..]) = filtered.get(first / 256 + 4 * count..) {
        let point = short(shift(long(early) * (256 - fraction) + long(late) * fraction, 8));
        (filtered[count], count, energy) = (point, count + 1, energy + (power(point) >> 6));
    }
    let size = root(energy.checked_div(count as u32)? * 64);
    let (gain, mut before) = (((UNIT as u32) << 16).checked_div(size)?, ZERO);
    for index in 0..count {
        let (at, after) = (long(filtered[index]), if index + 1 < count { long(filtered[index + 1]) } else { ZERO });
        filtered[index] = short(clip(amplify(at - shift((before + after) * 5, 5), gain), 2 * UNIT));
        before = at;
    }
    (count >= FEWEST).then_some(Reading { count, first: first + 256 * (PULSE.len() / 2), lead_in, size })
}

/// The symbol at which the power steps up, by maximum likelihood, and how many symbols too late that may be.
fn onset(filtered: &[Short]) -> (usize, usize) {
    let symbols = filtered.as_chunks::<4>().0;
    let energy = |samples: &[Short]| samples.iter().map(|&at| power(at) >> 6).sum::<u32>();
    let (count, sum) = (symbols.len(), energy(symbols.as_flattened()));
    // A floor, so that a filter's faint tail is no step out of digital silence.
    let floor = (sum >> 11) + 1;
    let total = sum + floor * count as u32;
    let level = |sum: u32, count: usize| log2(sum) - log2(count as u32);
    // A step has to explain 6 bits more than a steady level does.
    let (mut best, mut before) = ((count as i32 * level(total, count) - 6 * 256, 0, 0), 0);
    for (quiet, symbol) in (1..).zip(&symbols[..count.saturating_sub(FEWEST / 2)]) {
        before += energy(symbol) + floor;
        let (low, high) = (level(before, quiet), level(total - before, count - quiet));
        let cost = quiet as i32 * low + (count - quiet) as i32 * high;
        if high > low && cost < best.0 {
            best = (cost, quiet, high);
        }
    }
    // The step may be that from idle to text, so what is within 10 dB before it may be signal too.
    let lead_in =
        symbols[..best.1].iter().rev().take(5).take_while(|symbol| log2(energy(*symbol)) > best.2 - 850).count();
    (best.1, lead_in)
}

/// Where symbols are centred, in 2^-32 symbols, from the line at the baud rate in the power (M. Oerder and H. Meyr,
/// 1988). Differences over a symbol are used, since the line comes from the band's edges.
fn timing(filtered: &[Short]) -> u32 {
    let mut line = ZERO;
    for index in 4..filtered.len() {
        let change = power(short(shift(long(filtered[index]) - long(filtered[index - 4]), 1))) >> 7;
        line += turn(Complex::new(change as i32, 0), index as u8);
    }
    Phase::of(line).to_bits()
}
