//! The one stage that runs at the input's sample rate.

use crate::fixed::ZERO;
use crate::phase::{cosines, times_phasor};
use crate::resampler::spline;
use crate::{Phase, Sample, dot};
use num_complex::Complex;

const MOST: usize = Downconverter::MAX_DECIMATION;

/// Phasors that are worked out together.
const RUN: usize = 32;

/// Moves a carrier to zero and decimates, for eight 16-bit multiplications a real sample.
///
/// Mixing first would need a sine for each sample. Instead the low-pass filter is moved up to the carrier, so the work
/// is plain dot products, and only the outputs are mixed. The filter is a cubic B-spline four outputs long, with the
/// response of the [`Resampler`](crate::Resampler) and a delay of two outputs. The output is turned by a constant
/// angle.
///
/// The crate's front page has an example.
#[derive(Clone, Debug)]
pub struct Downconverter {
    /// The real and imaginary taps of each quarter of the filter. A quarter's sizes add up to less than 2^16.
    taps: [[i16; MOST]; 8],
    /// The carrier that the taps were made for.
    taps_step: Phase,
    /// I and Q of the samples towards the next output.
    block: [[i16; MOST]; 2],
    filled: u8,
    decimation: usize,
    /// The three outputs that are being summed, the next first.
    sums: [Complex<i32>; 3],
    /// The angle by which the next output is turned, and its step.
    phase: Phase,
    step: Phase,
    /// The cosines and the sines for a run of outputs, of which so many are left.
    phasors: [[i16; RUN]; 2],
    phasors_left: u8,
    level: u32,
}

impl Downconverter {
    /// The most that one of these can decimate by. Follow it with a [`Resampler`](crate::Resampler) for more.
    pub const MAX_DECIMATION: usize = dot::LONGEST;

    /// One whose output is silence until it is [`reset`](Self::reset). It is all zeros, so a `static` takes no flash.
    pub const SILENT: Self = Self {
        taps: [[0; MOST]; 8],
        taps_step: Phase::ZERO,
        block: [[0; MOST]; 2],
        filled: 0,
        decimation: 0,
        sums: [ZERO; 3],
        phase: Phase::ZERO,
        step: Phase::ZERO,
        phasors: [[0; RUN]; 2],
        phasors_left: 0,
        level: 0,
    };

    /// For the carrier that advances by `step` for each sample, or `None` unless `decimation` is from 1 to 32.
    pub fn new(step: Phase, decimation: usize) -> Option<Self> {
        let mut this = Self::SILENT;
        this.reset(step, decimation).then_some(this)
    }

    /// Starts afresh, in place: this type is large for a small stack. If [`new`](Self::new) would refuse, nothing
    /// changes and the result is `false`.
    pub fn reset(&mut self, step: Phase, decimation: usize) -> bool {
        if !(1..=MOST).contains(&decimation) {
            return false;
        }
        *self = Self::SILENT;
        self.taps_step = step;
        self.decimation = decimation;
        self.step = step * -(decimation as i32);
        self.make_taps();
        true
    }

    /// Changes the carrier without a jump in phase. The filter follows once it is 1/256 of the output rate away.
    pub fn retune(&mut self, step: Phase) {
        self.step = step * -(self.decimation as i32);
        self.phasors_left = 0;
        if ((step - self.taps_step).to_bits() as i32).unsigned_abs() > (1 << 24) / self.decimation.max(1) as u32 {
            self.taps_step = step;
            self.make_taps();
        }
    }

    /// The sum of |I| + |Q| over the inputs that gave the last output: the wide-band level, for a noise blanker.
    pub const fn level(&self) -> u32 {
        self.level
    }

    /// Takes one sample, and returns an output when one is complete.
    pub fn push<S: Sample>(&mut self, sample: S) -> Option<Complex<i32>> {
        self.pull(&mut &[sample][..])
    }

    /// Converts a slice.
    pub fn process<S: Sample>(&mut self, mut samples: &[S], output: impl FnMut(Complex<i32>)) {
        core::iter::from_fn(|| self.pull(&mut samples)).for_each(output);
    }

    /// Takes samples off the front of a slice until an output is complete, or the slice is empty.
    #[inline]
    pub fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Complex<i32>> {
        if let (0, MOST, Some((whole, rest))) = (self.filled, self.decimation, samples.split_first_chunk::<MOST>()) {
            self.store(0, whole);
            *samples = rest;
        } else {
            let (part, rest) = samples.split_at(samples.len().min(self.decimation.max(1) - usize::from(self.filled)));
            self.store(self.filled.into(), part);
            *samples = rest;
            self.filled += part.len() as u8;
            if usize::from(self.filled) < self.decimation.max(1) {
                return None;
            }
            self.filled = 0;
        }
        Some(self.convert(S::IS_COMPLEX))
    }

    #[inline]
    fn store<S: Sample>(&mut self, start: usize, samples: &[S]) {
        let [i, q] = &mut self.block;
        for ((i, q), sample) in i[start..].iter_mut().zip(&mut q[start..]).zip(samples) {
            Complex { re: *i, im: *q } = sample.to_iq();
        }
    }

    #[inline(always)]
    fn convert(&mut self, complex: bool) -> Complex<i32> {
        let (mut shares, mut level) = self.filter(0);
        if complex {
            let (q_shares, q_level) = self.filter(1);
            level += q_level;
            for (share, q) in shares.iter_mut().zip(q_shares) {
                *share += Complex::new(-q.im, q.re);
            }
        }
        self.level = level;
        let [first, second, third] = self.sums;
        self.sums = [second + shares[2], third + shares[1], shares[0]];
        if self.phasors_left == 0 {
            cosines(self.phase, self.step, &mut self.phasors[0]);
            cosines(self.phase - Phase::QUARTER_TURN, self.step, &mut self.phasors[1]);
            self.phasors_left = RUN as u8;
        }
        let place = (RUN - usize::from(self.phasors_left)) % RUN;
        self.phase += self.step;
        self.phasors_left -= 1;
        times_phasor(first + shares[3], self.phasors[0][place], self.phasors[1][place])
    }

    /// What the block's I or Q adds to four outputs, and its level.
    #[inline]
    fn filter(&self, part: usize) -> ([Complex<i32>; 4], u32) {
        let (sums, level) = dot::products(&self.taps, &self.block[part], self.decimation);
        let share = |index: usize| sums[index] >> (self.gain_bits() - 8);
        (core::array::from_fn(|quarter| Complex::new(share(2 * quarter), share(2 * quarter + 1))), level)
    }

    /// The taps add up to 2 to this power: as much as `i16` taps and `i32` sums allow.
    const fn gain_bits(&self) -> u32 {
        if self.decimation < 3 { 15 } else { 17 }
    }

    const fn make_taps(&mut self) {
        let length = self.decimation as i32;
        let mut index = 0;
        while index < length {
            let weights = spline(((2 * index + 1) << 14) / length);
            let mut quarter = 0;
            while quarter < 4 {
                let size = (weights[quarter] << (self.gain_bits() - 15)) / (3 * length);
                // Phase zero is at the middle of the filter, so that new taps cause no jump.
                let half_steps = 4 * length - 1 - 2 * (quarter as i32 * length + index);
                let angle = Phase::from_bits((self.taps_step.to_bits() as i32 >> 1).wrapping_mul(half_steps) as u32);
                self.taps[2 * quarter][index as usize] = ((size * angle.cos() as i32 + (1 << 15)) >> 16) as i16;
                self.taps[2 * quarter + 1][index as usize] = ((size * angle.sin() as i32 + (1 << 15)) >> 16) as i16;
                quarter += 1;
            }
            index += 1;
        }
    }
}
