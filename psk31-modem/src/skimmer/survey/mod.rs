//! The spectrum. A level is a base-2 logarithm of power in Q8, so 85 is 1 dB.
//! In the logarithm, a crash or a strong neighbour counts for little.

mod balance;
pub(crate) mod combs;
pub(crate) mod humps;
pub(crate) mod scout;

use crate::skimmer::store::Store;
use crate::skimmer::store::layout::{FRAME, Layout};
use core::ops::RangeInclusive;
use psk31_dsp::SpectrumAnalyser;
use psk31_dsp::fft::hann;

pub(crate) const DECIBEL: i32 = 85;

/// The time from one search of the spectrum to the next.
pub(crate) const SURVEY_MILLISECONDS: u32 = 750;

/// A hump this far under the top of the spectrum may be an alias or a harmonic.
const DYNAMIC_RANGE: i32 = 60 * DECIBEL;

/// Half of the Hann window.
pub(crate) static FADE: [i16; FRAME] = {
    let (mut fade, mut index) = ([0; FRAME], 0);
    while index < FRAME {
        fade[index] = hann(index, 2 * FRAME) as i16;
        index += 1;
    }
    fade
};

/// Writes the levels of the two frames before the tick `end`.
pub(crate) fn measure(stored: (&Store, &[i16]), end: u64, analyser: &mut SpectrumAnalyser, levels: &mut [i16]) {
    for (band, levels) in levels.chunks_exact_mut(FRAME).enumerate() {
        load(stored, band, end, analyser);
        analyser.levels(&FADE, 2 * FRAME, FRAME * 3 / 2, levels);
    }
}

/// Moves the mean levels towards the newest. They remember about a second.
pub(crate) fn average(layout: &Layout, levels: &[i16], means: &mut [i16]) {
    let share = (256 * layout.hop() * layout.decimation() / layout.rate).min(128) as i32;
    // An offset from zero is no signal.
    let zero = |bins: i32| (layout.zero_bin() + bins).clamp(0, levels.len() as i32) as usize;
    let floor = levels[..zero(-4)].iter().chain(&levels[zero(5)..]).max().map_or(0, |&top| top - DYNAMIC_RANGE as i16);
    for (mean, level) in means.iter_mut().zip(levels.iter().map(|&level| level.max(floor))) {
        *mean = if *mean == 0 { level } else { *mean + (((i32::from(level - *mean)) * share) >> 8) as i16 };
    }
}

/// Keeps the newest levels of each sub-band in which they add up to more. Text fills a spectrum, and a preamble does not.
pub(crate) fn keep_fullest(levels: &[i16], fullest: &mut [i16]) {
    let sum = |levels: &[i16]| levels.iter().map(|&level| i32::from(level)).sum::<i32>();
    for (levels, fullest) in levels.chunks_exact(FRAME).zip(fullest.chunks_exact_mut(FRAME)) {
        if sum(levels) > sum(fullest) {
            fullest.copy_from_slice(levels);
        }
    }
}

/// Hands over each of some bins with its power, in the two frames before the tick `end`. Full scale is about 2^48.
pub(crate) fn powers(
    (store, rings): (&Store, &[i16]),
    analyser: &mut SpectrumAnalyser,
    bins: RangeInclusive<i32>,
    end: u64,
    mut output: impl FnMut(i32, u64),
) {
    let (low, high) = ((*bins.start()).max(0) as usize, (*bins.end() as usize).min(store.layout.bins() - 1));
    let mut levels = [0; FRAME];
    for band in low / FRAME..=high / FRAME {
        let first = low.max(band * FRAME);
        let levels = &mut levels[..=high.min((band + 1) * FRAME - 1) - first];
        load((store, rings), band, end, analyser);
        analyser.levels(&FADE, 2 * FRAME, FRAME * 3 / 2 + first % FRAME, levels);
        (first as i32..).zip(levels).for_each(|(bin, level)| output(bin, linear(*level)));
    }
}

/// The power that a level stands for, over 2^8 and within 6%.
pub(crate) fn linear(level: i16) -> u64 {
    ((256 + (level as u64 & 255)) << (level >> 8).clamp(0, 54)) >> 16
}

/// Gives the analyser the two frames of a sub-band before the tick `end`.
fn load((store, rings): (&Store, &[i16]), band: usize, end: u64, analyser: &mut SpectrumAnalyser) {
    let start = end.saturating_sub(2 * FRAME as u64);
    (end - start..2 * FRAME as u64).for_each(|_| analyser.extend(&[Default::default()]));
    store.read(rings, band, start..end, |block| analyser.extend(block));
}
