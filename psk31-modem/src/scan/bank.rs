//! The one stage that runs at the input's sample rate: a polyphase filter bank, oversampled by two (f. j. harris,
//! C. Dick and M. Rice, 2003). Each sub-band is flat to 0.65 of the spacing, and its aliases are down by 74 dB.

use super::settings::Layout;
use crate::fft::{self, Short};
use crate::math::{Point, ZERO, clip, shift};
use psk31_dsp::{Complex, Phase, Sample};

/// The filter's length, in transforms. It is also its delay, in outputs.
pub(super) const DEPTH: usize = 8;

const MOST_WAYS: usize = fft::MOST_LONG;
const MOST_TAPS: usize = DEPTH * MOST_WAYS;

#[derive(Clone)]
pub(super) struct Bank {
    ways: usize,
    /// They add up to `ways` times 2^13.
    taps: [i16; MOST_TAPS],
    /// I and Q of the inputs, up to `end`. When they fill up, the newest are moved to the front.
    inputs: [[i16; 2 * MOST_TAPS]; 2],
    end: usize,
    complex: bool,
    wanted: core::ops::Range<i32>,
    bins: [Point; MOST_WAYS],
    /// Whether the window starts half a transform out of step with the input.
    odd: bool,
}

impl Bank {
    pub(super) fn new(layout: &Layout) -> Self {
        let (ways, mut taps) = (layout.ways as usize, [0; MOST_TAPS]);
        let length = (DEPTH * ways) as i32;
        for (index, tap) in (0..length).zip(&mut taps) {
            // A sinc under a Blackman window. Places are in half samples from the middle.
            let place = 2 * index + 1 - length;
            let cos = |turns: i32| i64::from(Phase::from_ratio(turns * place, 2 * length as u32).cos());
            let window = (42 * 32_767 + 50 * cos(1) + 8 * cos(2)) / 100;
            let sine = i64::from(Phase::from_ratio(place, 2 * layout.ways).sin());
            *tap = (sine * window * ways as i64 * 113 / (355 * i64::from(place)) / (1 << 16)) as i16;
        }
        let (inputs, wanted) = ([[0; 2 * MOST_TAPS]; 2], layout.first_band..layout.first_band + layout.bands as i32);
        Self { ways, taps, inputs, end: DEPTH * ways, complex: false, wanted, bins: [ZERO; MOST_WAYS], odd: false }
    }

    /// Takes samples off the front of a slice. Returns `true` when each sub-band has a new sample.
    pub(super) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> bool {
        let (hop, length) = (self.ways / 2, DEPTH * self.ways);
        if self.end == 2 * MOST_TAPS {
            self.inputs.iter_mut().for_each(|inputs| inputs.copy_within(2 * MOST_TAPS - length.., 0));
            self.end = length;
        }
        let (part, rest) = samples.split_at(samples.len().min(hop - (self.end & (hop - 1))));
        let [i, q] = &mut self.inputs;
        for ((i, q), sample) in i[self.end..].iter_mut().zip(&mut q[self.end..]).zip(part) {
            Complex { re: *i, im: *q } = sample.to_iq();
        }
        (self.end, self.complex, *samples) = (self.end + part.len(), self.complex | S::IS_COMPLEX, rest);
        if part.is_empty() || self.end & (hop - 1) != 0 {
            return false;
        }
        match self.ways {
            2 => self.split::<2>(),
            4 => self.split::<4>(),
            8 => self.split::<8>(),
            16 => self.split::<16>(),
            32 => self.split::<32>(),
            64 => self.split::<64>(),
            _ => self.split::<MOST_WAYS>(),
        }
        self.odd = !self.odd;
        true
    }

    /// A fixed length is what lets the compiler use vector instructions.
    fn split<const WAYS: usize>(&mut self) {
        let folded = |inputs: &[i16]| {
            let mut sums = [0; WAYS];
            let rows = inputs[self.end - DEPTH * WAYS..self.end].as_chunks::<WAYS>().0;
            for (inputs, taps) in rows.iter().zip(self.taps.as_chunks::<WAYS>().0) {
                (0..WAYS).for_each(|way| sums[way] += i32::from(inputs[way]) * i32::from(taps[way]));
            }
            sums
        };
        let i = folded(&self.inputs[0]);
        // Audio at a high rate wants only the first few sub-bands. With their numbers fixed, so are the twiddles.
        if !self.complex && self.wanted.start >= 0 && self.wanted.end <= 4.min(WAYS as i32 / 4) {
            self.bins[..2].copy_from_slice(&[fft::one_bin(&i, 0), fft::one_bin(&i, 1)]);
            if self.wanted.end > 2 {
                self.bins[2..4].copy_from_slice(&[fft::one_bin(&i, 2), fft::one_bin(&i, 3)]);
            }
            return;
        }
        let q = folded(&self.inputs[1]);
        let mut bins: [Point; WAYS] = core::array::from_fn(|way| Complex::new(i[way], q[way]));
        fft::transform(&mut bins);
        self.bins[..WAYS].copy_from_slice(&bins);
    }

    /// The newest sample of a sub-band.
    pub(super) fn output(&self, band: i32) -> Short {
        let sample = clip(shift(self.bins[band as usize & (self.ways - 1)], 13), 32_767);
        fft::short(if self.odd && band & 1 == 1 { -sample } else { sample })
    }
}
