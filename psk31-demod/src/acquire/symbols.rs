//! From a window's samples to one point a symbol: the matched filter, the signal's start, and its clock.

use super::Scratch;
use crate::BaudLine;
use psk31_dsp::fixed::{Point, Short, ZERO, clip, log2, round_shift, short_power, sqrt, to_point, to_short};
use psk31_dsp::long::narrow;
use psk31_dsp::{Gain, Phase};

const PER_SYMBOL: usize = crate::SAMPLES_PER_SYMBOL as usize;

/// Times within a window have this many steps for each sample.
pub(super) const SAMPLE: usize = 256;

/// The pulse, sin^2 over two symbols, in Q8 of its sum.
const PULSE: [u8; 7] = [9, 32, 55, 64, 55, 32, 9];

/// The fewest symbols that a candidate is judged on.
const FEWEST: usize = 12;

/// The root-mean-square size to which symbols are scaled.
const UNIT: u16 = 1 << 11;

/// How much better than a steady level a step in level has to explain the window: 6 bits, as a [`log2`].
const STEP_PENALTY: i32 = log2(64);

/// A step may be that from idle to text. So up to this many symbols before it, within 10 dB, may be signal too.
const MOST_LEAD_IN: usize = 5;
const LEAD_IN_DEPTH: i32 = log2(10);

/// The symbols that were read from a window.
pub(super) struct Reading {
    pub(super) count: usize,
    /// The centre of the first, from the window's start, in steps of which a sample has [`SAMPLE`].
    pub(super) first: usize,
    /// Symbols before the first that may belong to the signal too.
    pub(super) lead_in: usize,
    /// Their size before they were scaled.
    pub(super) size: u32,
}

/// Where a signal begins, in symbols.
struct Onset {
    symbol: usize,
    lead_in: usize,
}

/// Replaces `length` samples with their symbols, each less its neighbours' share and scaled to [`UNIT`]. A preamble starts
/// at a step in level, but what `is_text` may have risen out of a fade.
#[inline(never)]
pub(super) fn read(scratch: &mut Scratch, length: usize, is_text: bool) -> Option<Reading> {
    let narrow = if is_text { narrow_symbols(scratch.get(..length)?) } else { 0 };
    let filtered = matched_filter(scratch.get_mut(..length)?)?;
    let onset = onset(filtered, narrow);
    let centre =
        timing(filtered.get(PER_SYMBOL * onset.symbol..)?).to_bits() / (u32::MAX / (PER_SYMBOL * SAMPLE) as u32 + 1);
    let first = PER_SYMBOL * SAMPLE * onset.symbol + centre as usize;

    let (fraction, mut count, mut energy) = ((first % SAMPLE) as i32, 0, 0);
    while let Some(&[early, late, ..]) = filtered.get(first / SAMPLE + PER_SYMBOL * count..) {
        let between = to_point(early) * (SAMPLE as i32 - fraction) + to_point(late) * fraction;
        filtered[count] = to_short(round_shift(between, SAMPLE.ilog2()));
        energy += short_power(filtered[count]) >> 6;
        count += 1;
    }
    let size = sqrt(energy.checked_div(count as u32)? << 6);
    if count < FEWEST || size == 0 {
        return None;
    }
    equalise(&mut filtered[..count], Gain::from_ratio(UNIT, size));
    Some(Reading { count, first: first + SAMPLE * (PULSE.len() / 2), lead_in: onset.lead_in, size })
}

/// A bit for each symbol, first lowest: whether the two symbols from there on are narrow, as a signal is. The second
/// differences of a signal have at most a third of its power, and those of noise have three times its power.
fn narrow_symbols(samples: &[Short]) -> u64 {
    let stretches = samples.windows(2 * PER_SYMBOL + 2).step_by(PER_SYMBOL);
    stretches.enumerate().fold(0, |bits, (symbol, stretch)| {
        let (mut own, mut bends) = (0, 0);
        for three in stretch.windows(3) {
            let [before, middle, after] = [three[0], three[1], three[2]].map(to_point);
            own += short_power(three[1]) >> 7;
            bends += short_power(to_short(round_shift(before - middle * 2 + after, 2))) >> 3;
        }
        bits | u64::from(bends < own) << symbol
    })
}

/// Filters in place, and returns the outputs for which the whole pulse was there.
pub(crate) fn matched_filter(samples: &mut [Short]) -> Option<&mut [Short]> {
    let length = samples.len().checked_sub(PULSE.len() - 1)?;
    for index in 0..length {
        let sum: Point = samples[index..].iter().zip(&PULSE).map(|(&at, &tap)| to_point(at) * i32::from(tap)).sum();
        samples[index] = to_short(round_shift(sum, 8));
    }
    samples.get_mut(..length)
}

/// Takes 5/32 of each neighbour off each symbol, which is most of their share, and scales it.
fn equalise(points: &mut [Short], gain: Gain) {
    let mut before = ZERO;
    for index in 0..points.len() {
        let (own, after) = (to_point(points[index]), points.get(index + 1).map_or(ZERO, |&after| to_point(after)));
        points[index] = to_short(clip(gain.apply(own - round_shift((before + after) * 5, 5)), 2 * i32::from(UNIT)));
        before = own;
    }
}

/// The symbol at which the power steps up. For Gaussian samples, the likeliest place is that which minimises the sum of
/// each side's length times the logarithm of its mean power. The symbols before it that are `narrow` are signal too.
fn onset(filtered: &[Short], narrow: u64) -> Onset {
    let symbols = filtered.as_chunks::<PER_SYMBOL>().0;
    let energy = |samples: &[Short]| samples.iter().map(|&at| short_power(at) >> 6).sum::<u32>();
    let (count, sum) = (symbols.len(), energy(symbols.as_flattened()));
    // A floor, so that a filter's faint tail is no step out of digital silence.
    let floor = (sum >> 11) + 1;
    let total = sum + floor * count as u32;
    let level = |sum: u32, count: usize| log2(sum) - log2(count as u32);

    let (mut least_cost, mut onset, mut level_after) = (count as i32 * level(total, count) - STEP_PENALTY, 0, 0);
    let mut before = 0;
    for (quiet, symbol) in (1..).zip(&symbols[..count.saturating_sub(FEWEST / 2)]) {
        before += energy(symbol) + floor;
        let (low, high) = (level(before, quiet), level(total - before, count - quiet));
        let cost = quiet as i32 * low + (count - quiet) as i32 * high;
        if high > low && cost < least_cost {
            least_cost = cost;
            onset = quiet;
            level_after = high;
        }
    }
    let earlier = symbols[..onset].iter().rev().take(MOST_LEAD_IN);
    let loud = earlier.take_while(|symbol| log2(energy(*symbol)) > level_after - LEAD_IN_DEPTH).count();
    let rising = (0..onset).rev().take_while(|symbol| narrow >> symbol & 1 == 1).count();
    Onset { symbol: onset, lead_in: loud.max(rising) }
}

/// Where in a symbol its centre is, by the [`BaudLine`]. The power is that of differences over a symbol, since the line
/// comes from the band's edges.
fn timing(filtered: &[Short]) -> Phase {
    let mut line = BaudLine::default();
    for index in PER_SYMBOL..filtered.len() {
        let change = to_short(round_shift(to_point(filtered[index]) - to_point(filtered[index - PER_SYMBOL]), 1));
        line.push((short_power(change) >> 7).into());
    }
    Phase::of(narrow(line.line(), 0))
}
