//! The one stage that runs at the input's sample rate: a polyphase filter bank, oversampled by two (f. j. harris,
//! C. Dick and M. Rice, 2003). Each sub-band is flat to 0.65 of the spacing, and its aliases are down by 74 dB.

use super::settings::Layout;
use crate::fft;
use crate::math::{Point, ZERO, clip, shift};
use core::ops::Range;
use psk31_dsp::{Complex, Phase, Sample};

/// The filter's length, in transforms. It is also its delay, in outputs.
pub(super) const DEPTH: usize = 8;

const MOST_WAYS: usize = fft::MOST_LONG;
const MOST_TAPS: usize = DEPTH * MOST_WAYS;

/// Where the first sub-band's next output goes, and how far it is from there to the next sub-band's.
type Outputs<'a> = (&'a mut [[i16; 2]], usize);

#[derive(Clone)]
pub(super) struct Bank {
    ways: usize,
    /// They add up to `ways` times 2^13.
    taps: [i16; MOST_TAPS],
    /// I and Q of the inputs, up to `end`. When they fill up, the newest are moved to the front.
    inputs: [[i16; 2 * MOST_TAPS]; 2],
    end: usize,
    complex: bool,
    wanted: Range<i32>,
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
        Self { ways, taps, inputs, end: DEPTH * ways, complex: false, wanted }
    }

    /// Takes samples off the front of a slice, and writes at most `room` outputs of each sub-band. Returns
    /// how many it wrote.
    pub(super) fn pull<S: Sample>(&mut self, samples: &mut &[S], outputs: Outputs<'_>, room: usize) -> usize {
        let (hop, length) = (self.ways / 2, DEPTH * self.ways);
        if self.end == 2 * MOST_TAPS {
            self.inputs.iter_mut().for_each(|inputs| inputs.copy_within(2 * MOST_TAPS - length.., 0));
            self.end = length;
        }
        let done = self.end / hop;
        let (part, rest) = samples.split_at(samples.len().min(((done + room) * hop).min(2 * MOST_TAPS) - self.end));
        let [i, q] = &mut self.inputs;
        for ((i, q), sample) in i[self.end..].iter_mut().zip(&mut q[self.end..]).zip(part) {
            Complex { re: *i, im: *q } = sample.to_iq();
        }
        (self.end, self.complex, *samples) = (self.end + part.len(), self.complex | S::IS_COMPLEX, rest);
        let hops = done + 1..self.end / hop + 1;
        match self.ways {
            2 => self.split::<2>(hops, outputs),
            4 => self.split::<4>(hops, outputs),
            8 => self.split::<8>(hops, outputs),
            16 => self.split::<16>(hops, outputs),
            32 => self.split::<32>(hops, outputs),
            64 => self.split::<64>(hops, outputs),
            _ => self.split::<MOST_WAYS>(hops, outputs),
        }
        self.end / hop - done
    }

    /// A fixed length is what lets the compiler use vector instructions.
    #[inline(never)]
    fn split<const WAYS: usize>(&self, hops: Range<usize>, (outputs, stride): Outputs<'_>) {
        let mut bins = [ZERO; WAYS];
        for (place, hop) in hops.enumerate() {
            self.transform(hop * WAYS / 2, &mut bins);
            for (index, band) in self.wanted.clone().enumerate() {
                let sample = clip(shift(bins[band as usize % WAYS], 13), 32_767);
                // Every other window starts half a transform out of step with the input.
                let sample = fft::short(if hop & band as usize & 1 == 1 { -sample } else { sample });
                outputs[index * stride + place] = [sample.re, sample.im];
            }
        }
    }

    /// Of the inputs up to `end`.
    #[inline(always)]
    fn transform<const WAYS: usize>(&self, end: usize, bins: &mut [Point; WAYS]) {
        let folded = |inputs: &[i16]| {
            let mut sums = [0; WAYS];
            let rows = inputs[end - DEPTH * WAYS..end].as_chunks::<WAYS>().0;
            for (inputs, taps) in rows.iter().zip(self.taps.as_chunks::<WAYS>().0) {
                (0..WAYS).for_each(|way| sums[way] += i32::from(inputs[way]) * i32::from(taps[way]));
            }
            sums
        };
        let i = folded(&self.inputs[0]);
        // Audio at a high rate wants only the first few sub-bands. With their numbers fixed, so are the twiddles.
        if !self.complex && self.wanted.start >= 0 && self.wanted.end <= 4.min(WAYS as i32 / 4) {
            bins[..2].copy_from_slice(&[fft::one_bin(&i, 0), fft::one_bin(&i, 1)]);
            if self.wanted.end > 2 {
                bins[2..4].copy_from_slice(&[fft::one_bin(&i, 2), fft::one_bin(&i, 3)]);
            }
            return;
        }
        let q = folded(&self.inputs[1]);
        *bins = core::array::from_fn(|way| Complex::new(i[way], q[way]));
        fft::transform(bins);
    }
}
