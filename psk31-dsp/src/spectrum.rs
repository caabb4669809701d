//! A spectrum analyser for waterfalls and searches.
//!
//! Its transform is made for vector instructions: it has 16 bits, and each stage interleaves the sums and the differences
//! of the two halves (M. C. Pease, 1968). Once every lane of a row has a transform of its own, whole rows are interleaved.

use crate::Phase;
use crate::fixed::{Short, log2, short_power};
use core::ops::Range;
use num_complex::Complex;

/// The longest transform.
const LONGEST: usize = SpectrumAnalyser::LONGEST;
const LANES: usize = 16;

/// Real and imaginary parts, apart.
type Planes<const N: usize> = [[i16; N]; 2];

/// Each place with its bits reversed.
static REVERSED: [u16; LONGEST] = {
    let (mut reversed, mut place) = ([0; LONGEST], 0);
    while place < LONGEST {
        (reversed[place], place) = ((place as u16).reverse_bits() >> (16 - LONGEST.ilog2()), place + 1);
    }
    reversed
};

/// Stages that interleave within a row.
const SHORT_STAGES: usize = LANES.ilog2() as usize;

/// The rows that a stage repeats: one for a short stage, and twice as many for each that follows.
const fn twiddle_rows(stage: usize) -> Range<usize> {
    if stage < SHORT_STAGES {
        return stage..stage + 1;
    }
    let count = 1 << (stage - SHORT_STAGES);
    SHORT_STAGES + count - 1..SHORT_STAGES + 2 * count - 1
}

const STAGES: usize = LONGEST.ilog2() as usize;

static TWIDDLES: [Planes<LANES>; twiddle_rows(STAGES).start] = {
    let (mut rows, mut stage, mut index) = ([[[0; LANES]; 2]; twiddle_rows(STAGES).start], 0, 0);
    while index < rows.len() * LANES {
        let (row, lane) = (index / LANES, index % LANES);
        stage += (row == twiddle_rows(stage).end) as usize;
        let Range { start, end } = twiddle_rows(stage);
        let place = (lane * (end - start) + row - start) % (1 << stage);
        let twiddle = Phase::from_ratio(-(REVERSED[2 * place] as i32), LONGEST as u32).phasor();
        (rows[row][0][lane], rows[row][1][lane], index) = (twiddle.re, twiddle.im, index + 1);
    }
    rows
};

/// What samples are scaled by, in Q15, so that no rotation overflows: a little under the square root of a half.
const HEADROOM: i16 = 22_528;

/// The level that [`HEADROOM`] takes away: -2 log2(22,528 / 32,768), in Q8.
const HEADROOM_LEVEL: i32 = 277;

/// Gathers up to 2048 samples, and gives the logarithm of the power in each bin of their transform.
///
/// The samples are scaled to fill 16 bits first (block floating point), so its own noise is 70 dB under the strongest tone
/// at any level. It takes 16 KiB.
///
/// ```
/// use psk31_dsp::{Nco, Phase, SpectrumAnalyser};
///
/// let tone: Vec<_> = Nco::new(Phase::from_ratio(5, 64)).take(64).collect();
/// let (mut analyser, mut levels) = (SpectrumAnalyser::new(), [0; 64]);
/// analyser.extend(&tone);
/// analyser.levels(&[], 64, 0, &mut levels);
/// assert_eq!((0..64).max_by_key(|&bin| levels[bin]), Some(5));
/// ```
#[derive(Clone)]
pub struct SpectrumAnalyser {
    /// The samples, and room for the stages to take turns.
    planes: [Planes<LONGEST>; 2],
    length: usize,
}

impl SpectrumAnalyser {
    /// The most samples in one transform.
    pub const LONGEST: usize = 2048;

    /// An analyser that holds no samples.
    pub const fn new() -> Self {
        Self { planes: [[[0; LONGEST]; 2]; 2], length: 0 }
    }

    /// Adds samples. Those beyond [`LONGEST`](Self::LONGEST) are left out.
    pub fn extend(&mut self, samples: &[Short]) {
        let [re, im] = &mut self.planes[0];
        for ((re, im), sample) in re[self.length..].iter_mut().zip(&mut im[self.length..]).zip(samples) {
            (*re, *im) = (sample.re, sample.im);
        }
        self.length = (self.length + samples.len()).min(LONGEST);
    }

    /// Takes the samples, weighs each end by `fade` (half of a window, in Q14), and pads them with zeros to `size`. That
    /// is rounded up to a power of two from 32 to 2048 that holds them.
    ///
    /// It fills `levels` from bin `first` on, wrapping round at `size`. A level is the [`log2`] of the bin's power, where
    /// a tone that fills the transform has 2^14 times its amplitude.
    pub fn levels(&mut self, fade: &[i16], size: usize, first: usize, levels: &mut [i16]) {
        let size = size.max(self.length).clamp(2 * LANES, LONGEST).next_power_of_two();
        let ([from, to], length) = (&mut self.planes, core::mem::take(&mut self.length));
        let bits = |plane: &[i16]| plane[..length].iter().fold(1, |bits, &part| bits | (part ^ (part >> 15)));
        let doublings = (bits(&from[0]) | bits(&from[1])).leading_zeros() as i32 - 1;
        for plane in from.iter_mut() {
            let (samples, padding) = plane[..size].split_at_mut(length);
            samples.iter_mut().for_each(|part| *part = 2 * half_product(*part << doublings, HEADROOM));
            let weigh =
                |(part, &weight): (&mut i16, &i16)| *part = ((i32::from(*part) * i32::from(weight)) >> 14) as i16;
            samples.iter_mut().zip(fade).for_each(weigh);
            samples.iter_mut().rev().zip(fade).for_each(weigh);
            padding.fill(0);
        }
        let (mut from, mut to) = (from, to);
        for number in 0..size.ilog2() as usize {
            let stage = if number < SHORT_STAGES { stage::<true> } else { stage::<false> };
            stage(from, to, size, &TWIDDLES[twiddle_rows(number)]);
            (from, to) = (to, from);
        }
        let ([re, im], offset) =
            (from.each_ref().map(|plane| plane.as_chunks::<LANES>().0), 512 * (14 - doublings) + HEADROOM_LEVEL);
        let (mut bin, mut levels) = (first % size, levels);
        while let Some(part) =
            levels.split_off_mut(..levels.len().min(LANES - bin % LANES)).filter(|part| !part.is_empty())
        {
            // The rows come out with their numbers reversed, and so do the lanes.
            let row = usize::from(REVERSED[(bin - bin % LANES) * (LONGEST / size) % LONGEST]);
            let all: [i16; LANES] = core::array::from_fn(|place| {
                let lane = usize::from(REVERSED[place * LONGEST / LANES]);
                (log2(short_power(Complex::new(re[row][lane], im[row][lane]))) + offset) as i16
            });
            part.copy_from_slice(&all[bin % LANES..][..part.len()]);
            bin += part.len();
        }
    }
}

impl Default for SpectrumAnalyser {
    fn default() -> Self {
        Self::new()
    }
}

impl core::fmt::Debug for SpectrumAnalyser {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("SpectrumAnalyser").field("length", &self.length).finish_non_exhaustive()
    }
}

/// Half of the product with a weight in Q15.
#[inline]
fn half_product(part: i16, weight: i16) -> i16 {
    ((i32::from(part) * i32::from(weight)) >> 16) as i16
}

/// Joins the two halves, pair by pair, and halves the results. A check for overflow would keep it from being vectorised.
#[inline(never)]
fn stage<const SHORT: bool>(from: &Planes<LONGEST>, to: &mut Planes<LONGEST>, size: usize, twiddles: &[Planes<LANES>]) {
    let ([re, im], rows) = (from.each_ref().map(|plane| plane.as_chunks::<LANES>().0), size.min(LONGEST) / 2 / LANES);
    let [to_re, to_im] = to.each_mut().map(|plane| plane.as_chunks_mut::<{ 2 * LANES }>().0);
    let join = |to: &mut [i16; 2 * LANES], lane: usize, early: i16, turned: i16| {
        let (sum, difference) = if SHORT { (2 * lane, 2 * lane + 1) } else { (lane, LANES + lane) };
        (to[sum], to[difference]) = ((early >> 1).wrapping_add(turned), (early >> 1).wrapping_sub(turned));
    };
    for row in 0..rows {
        let ([cos, sin], late_re, late_im) = (&twiddles[row & (twiddles.len() - 1)], &re[rows + row], &im[rows + row]);
        for lane in 0..LANES {
            let by = |weights: &[i16; LANES]| [late_re, late_im].map(|late| half_product(late[lane], weights[lane]));
            let ([re_cos, im_cos], [re_sin, im_sin]) = (by(cos), by(sin));
            join(&mut to_re[row], lane, re[row][lane], re_cos.wrapping_sub(im_sin));
            // Each product was rounded down, by a half on average.
            join(&mut to_im[row], lane, im[row][lane], re_sin.wrapping_add(im_cos).wrapping_add(1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tone_of_any_size_has_its_level_in_its_bin_and_70_db_less_in_the_others() {
        let mut analyser = SpectrumAnalyser::new();
        for (size, bin, halvings) in [(512, 37, 0), (512, 500, 2), (1024, 1, 0), (2048, 1613, 1)] {
            for index in 0..size {
                analyser.extend(&[Phase::from_ratio(index * bin % size, size as u32).phasor() / (1 << halvings)]);
            }
            let levels = &mut [0; LONGEST][..size as usize];
            analyser.levels(&[], size as usize, 0, levels);
            let top = core::mem::take(&mut levels[bin as usize]);
            assert!((top - 512 * (29 - halvings)).abs() < 8, "{top}");
            assert!(levels.iter().all(|&level| level < top - 70 * 85));
        }
    }
}
