//! Telling a steady tone from the lines that PSK has of its own.
//!
//! Idle is two lines, and any text that repeats has its lines in pairs about the carrier. So a line that stands alone is
//! somebody else's.

use super::spectrum::{BIN, BINS_PER_BAUD, TONE_IMBALANCE, power};
use super::{Scratch, Window};
use crate::{SAMPLES_PER_SYMBOL, Tone};
use psk31_dsp::fixed::{
    Point, Short, argmax, log2, magnitude, parabolic_peak, round_shift, short_power, to_point, to_short,
};
use psk31_dsp::{Frequency, Phase};

const PER_SYMBOL: usize = SAMPLES_PER_SYMBOL as usize;

/// How far a line must stand over what text would put in its bin, and over the next strongest line.
const OVER_TEXT: u32 = 10;
const OVER_SECOND: u32 = 3;

/// The strongest line, if it stands alone and far over what text would put in one bin.
#[inline(never)]
pub(super) fn lone_line(spectrum: &Scratch, length: usize) -> Option<Frequency> {
    let half = spectrum.len() as i32 / 2;
    let bin = argmax(-half, half - 1, &mut |bin| power(spectrum, bin) as i32);
    // The main lobe, which is wider for a short window.
    let lobe = (3 * spectrum.len()).div_ceil(2 * length) as i32 + 1;
    let (mut second, mut total) = (0, 0);
    for away in -half..half {
        total += power(spectrum, bin + away);
        second = second.max(if away.abs() > lobe { power(spectrum, bin + away) } else { 0 });
    }
    // Text puts about one symbol's share of its power in each bin.
    let (peak, text) = (power(spectrum, bin), total / (spectrum.len() / PER_SYMBOL) as u32);
    // An echo can leave one tone of idle far under the other. It is still the next strongest line, a baud rate away.
    let partner = power(spectrum, bin - BINS_PER_BAUD).max(power(spectrum, bin + BINS_PER_BAUD));
    let is_idle = partner > second / 2 && partner > peak / TONE_IMBALANCE;
    if peak / OVER_TEXT <= text || peak / OVER_SECOND <= second || is_idle {
        return None;
    }
    Some(BIN * bin + BIN.times_ratio(parabolic_peak(&|away| log2(power(spectrum, bin + away))), 32))
}

fn mean_of(samples: &[Short]) -> Point {
    samples.iter().map(|&at| to_point(at)).sum::<Point>() / samples.len().max(1) as i32
}

/// Measures the tone at `frequency`, which `scratch` has moved to zero. Morse is refused: without its mean, it would pass
/// for BPSK.
#[inline(never)]
pub(super) fn measure(window: &Window, frequency: Frequency, scratch: &Scratch) -> Option<Tone> {
    let symbols = scratch.get(..window.length)?.as_chunks::<PER_SYMBOL>().0;
    // What is left of the frequency shows as the turn from the first half to the second.
    let (early, late) = symbols.split_at(symbols.len() / 2);
    let turn = Phase::of(mean_of(late.as_flattened()) * mean_of(early.as_flattened()).conj());
    let rest = Frequency::from_bits(turn.to_signed() / (window.length as i32 / 2).max(1));
    let means = || {
        (0..).zip(symbols).map(|(index, samples)| rest.phase_after(-crate::symbols(index) - 2).rotate(mean_of(samples)))
    };
    let mean = means().sum::<Point>() / symbols.len() as i32;
    let phase = Phase::of(mean);
    let (mut along, mut across, mut has_gap) = (0, 0, false);
    for own in means() {
        let left = (-phase).rotate(own - mean);
        has_gap |= magnitude(own) < magnitude(mean) / 16 * 6;
        along += (left.re / 8).pow(2) as u32;
        across += (left.im / 8).pow(2) as u32;
    }
    // Both sums, over the tone's, in percent.
    let tone = (short_power(to_short(round_shift(mean, 3))) * symbols.len() as u32).div_ceil(100).max(1);
    let (along, across) = (along / tone, across / tone);
    if has_gap && along > 2 * across {
        return None;
    }
    let phasor = round_shift(mean * (1 << window.bits.saturating_sub(14).min(14)), 14u32.saturating_sub(window.bits));
    Some(Tone {
        start: window.start,
        phasor,
        frequency: frequency + rest,
        rest_percent: (along + across).min(u16::MAX.into()) as u16,
    })
}
