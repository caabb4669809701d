//! The strongest signal as a row of BPSK carriers, whatever they carry.
//!
//! A preamble, or a character that repeats, makes lines and not humps. But the spectrum of any BPSK is the same on both sides
//! of its carrier, and all carriers of a mode have about the same power. So a row is where each carrier's *slot*, the
//! spacing around it, has its centre of gravity in its middle.

use super::combs::Comb;
use super::{DECIBEL, linear};
use crate::Mode;
use crate::skimmer::store::layout::{FRAME, Layout};

/// How far the signal has to stand over the mean level, and how far under its top it ends.
const CLEAR: i32 = 15 * DECIBEL;
const DEPTH: i32 = 20 * DECIBEL;

/// One bin in so many gives that mean.
const MEAN_STRIDE: usize = 16;

/// No mode is wider than this.
const WIDEST_HZ: i32 = 3500;

/// The middle is sought in steps of one such part of the spacing, and so many of them each way.
const STEPS_A_SPACING: i32 = 32;
const STEPS: i32 = 8;

/// A centre of gravity may be one such part of the spacing from its slot's middle.
const MOST_LEAN: i64 = 16;

/// No carrier has so many times the power of another. Idle has half that of a bare carrier.
const MOST_RATIO: u64 = 8;

/// The rows that the strongest signal may be, at the baud rate of a `mode` and with a number of carriers that `is_known`.
pub(super) fn rows<'a>(
    layout: &Layout,
    levels: &'a [i16],
    mode: Mode,
    is_known: &'a dyn Fn(u8) -> bool,
) -> impl Iterator<Item = Comb> + 'a {
    // In 256ths of a bin.
    let spacing = layout.bins_in(256 * 100 * mode.spacing_decihertz() as i32);
    // Real audio has its mirror image below the passband.
    let (passband, widest) = (layout.passband(), layout.bins_in(1000 * WIDEST_HZ));
    let own = levels.get(passband.start as usize..passband.end as usize).unwrap_or_default();
    let ends = extent(own, spacing * 9 / 8 / 256, widest);
    let (low, high) = ends.map(|(low, high)| (passband.start + low, passband.start + high)).unwrap_or_default();
    // The signal reaches beyond its outer carriers, by up to a spacing in all, and one carrier fills over half of one.
    let most = ((high - low) * 256 + spacing / 8) / spacing + i32::from((high - low) * 256 > spacing / 2);
    (most - 1..=most).filter_map(move |carriers| {
        let carriers = u8::try_from(carriers).ok().filter(|&carriers| carriers > 0 && is_known(carriers))?;
        let middles = (-STEPS..=STEPS).map(|step| (low + high) * 128 + step * spacing / STEPS_A_SPACING);
        let (_, middle) =
            middles.filter_map(|middle| Some((lean(levels, middle, spacing, carriers)?, middle))).min()?;
        Some(Comb { bin: (middle + 128) / 256, carriers, is_exact: true })
    })
}

/// The first and the last bin of the strongest signal, if it is clear. It may have a `gap` of so many bins, and is not
/// followed beyond the `widest` that any mode is.
fn extent(levels: &[i16], gap: i32, widest: i32) -> Option<(i32, i32)> {
    let top = i32::from(levels.iter().copied().max()?);
    let mean = levels.iter().step_by(MEAN_STRIDE).map(|&level| i64::from(level)).sum::<i64>()
        / levels.len().div_ceil(MEAN_STRIDE) as i64;
    let (block, levels_there) = levels.chunks(FRAME).enumerate().find(|(_, block)| block.contains(&(top as i16)))?;
    let place = levels_there.iter().position(|&level| i32::from(level) == top).filter(|_| top > mean as i32 + CLEAR)?;
    let peak = (block * FRAME + place) as i32;
    let is_signal = |bin: &i32| levels.get(*bin as usize).is_some_and(|&level| i32::from(level) > top - DEPTH);
    let end = |side: i32| {
        let next = |&last: &i32| (1..=gap).map(|away| last + side * away).find(is_signal);
        core::iter::successors(Some(peak), next).take_while(|bin| (bin - peak).abs() <= widest).last().unwrap_or(peak)
    };
    Some((end(-1), end(1)))
}

/// How far the centres of gravity are from the middles of their slots, in all, unless the slots are no row.
fn lean(levels: &[i16], middle: i32, spacing: i32, carriers: u8) -> Option<i64> {
    let (mut sum, mut least, mut most) = (0, u64::MAX, 0);
    for index in 0..i32::from(carriers) {
        let carrier = middle + (2 * index + 1 - i32::from(carriers)) * spacing / 2;
        let (mut power, mut moment) = (1u64, 0i128);
        for bin in (carrier - spacing / 2) / 256 + 1..=(carrier + spacing / 2) / 256 {
            let own = levels.get(bin as usize).copied().map_or(0, linear);
            power = power.saturating_add(own);
            moment += i128::from(own) * i128::from(256 * bin - carrier);
        }
        let lean = (moment / i128::from(power)).abs() as i64;
        (sum, least, most) = (sum + lean, least.min(power), most.max(power));
        if lean > i64::from(spacing) / MOST_LEAN || most / MOST_RATIO > least {
            return None;
        }
    }
    Some(sum)
}
