//! Splitting a wide input into sub-bands.

use crate::fixed::{Point, ZERO, clip, round_shift, to_short};
use crate::{Phase, Sample, fft};
use core::ops::Range;
use num_complex::Complex;

/// The filter's length, in transforms.
const DEPTH: usize = Channeliser::DELAY;

const MOST_WAYS: usize = fft::MOST_LONG;
const MOST_TAPS: usize = DEPTH * MOST_WAYS;

/// The taps of each way add up to 2 to this power.
const TAP_BITS: u32 = 13;

/// Where the first sub-band's next output goes, and how far it is from there to the next sub-band's.
type Outputs<'a> = (&'a mut [[i16; 2]], usize);

/// A polyphase filter bank, oversampled by two (f. j. harris, C. Dick and M. Rice, 2003).
///
/// It splits the sample rate into `ways` sub-bands. Sub-band `k` is centred on `k / ways` of the rate, and has one output for
/// each `ways / 2` inputs. That is the same as mixing down, filtering with a Blackman-windowed sinc and decimating, but one
/// transform serves all sub-bands. Each is flat to 0.65 of the spacing, and its aliases are down by 74 dB. Outputs are I
/// and Q in 16 bits, on the input's scale. It takes 10 KiB.
///
/// ```
/// use psk31_dsp::{Channeliser, Nco, Phase};
///
/// // Sub-bands 1 to 3 of 8, with a tone in the middle of sub-band 1.
/// let tone: Vec<_> = Nco::new(Phase::from_ratio(1, 8)).take(400).map(|phasor| phasor / 2).collect();
/// let mut outputs = [[0; 2]; 3 * 100];
/// assert_eq!(Channeliser::new(8, 1..4).unwrap().pull(&mut &tone[..], &mut outputs, 100, 100), 100);
/// let size = |[i, q]: [i16; 2]| f32::from(i).hypot(q.into());
/// assert!(size(outputs[99]) > 16_000.0 && size(outputs[299]) < 10.0);
/// ```
#[derive(Clone)]
pub struct Channeliser {
    ways: usize,
    taps: [i16; MOST_TAPS],
    /// I and Q of the inputs, up to `end`. When they fill up, the newest are moved to the front.
    inputs: [[i16; 2 * MOST_TAPS]; 2],
    end: usize,
    complex: bool,
    wanted: Range<i32>,
}

impl Channeliser {
    /// The outputs by which a sub-band is behind the input.
    pub const DELAY: usize = 8;

    /// A bank that gives no sub-bands until it is [started](Self::start), for a `static`.
    pub const MUTE: Self = Self {
        ways: 2,
        taps: [0; MOST_TAPS],
        inputs: [[0; 2 * MOST_TAPS]; 2],
        end: DEPTH * 2,
        complex: false,
        wanted: 0..0,
    };

    /// A bank that gives the `wanted` sub-bands, or `None` unless `ways` is a power of two from 2 to 128. Sub-band numbers
    /// wrap round at `ways`, so a negative one is below 0 Hz.
    pub fn new(ways: usize, wanted: Range<i32>) -> Option<Self> {
        let mut channeliser = Self::MUTE;
        channeliser.start(ways, wanted).then_some(channeliser)
    }

    /// Makes it [`new`](Self::new) again, in place. Returns whether `ways` is allowed. If not, nothing has changed.
    pub fn start(&mut self, ways: usize, wanted: Range<i32>) -> bool {
        if !ways.is_power_of_two() || !(2..=MOST_WAYS).contains(&ways) {
            return false;
        }
        self.taps.fill(0);
        let length = (DEPTH * ways) as i32;
        for (index, tap) in (0..length).zip(&mut self.taps) {
            // A sinc under a Blackman window. Places are in half samples from the middle.
            let place = 2 * index + 1 - length;
            let cos = |turns: i32| i64::from(Phase::from_ratio(turns * place, 2 * length as u32).cos());
            let window = (42 * 32_767 + 50 * cos(1) + 8 * cos(2)) / 100;
            let sine = i64::from(Phase::from_ratio(place, 2 * ways as u32).sin());
            *tap = (sine * window * ways as i64 * 113 / (355 * i64::from(place)) / (1 << 16)) as i16;
        }
        self.inputs.as_flattened_mut().fill(0);
        (self.ways, self.end, self.complex, self.wanted) = (ways, DEPTH * ways, false, wanted);
        true
    }

    /// Takes some samples off the front of a slice, and returns how many outputs each sub-band gained: at most `room`, and
    /// no more than fit. Output `n` of the `k`th wanted sub-band goes to `outputs[k * stride + n]`.
    pub fn pull<S: Sample>(
        &mut self,
        samples: &mut &[S],
        outputs: &mut [[i16; 2]],
        stride: usize,
        room: usize,
    ) -> usize {
        let last_start = self.wanted.len().saturating_sub(1).saturating_mul(stride);
        let room = room.min(outputs.len().saturating_sub(last_start)).min(2 * MOST_TAPS);
        if room == 0 {
            return 0;
        }
        let outputs = (outputs, stride);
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
                let sample = clip(round_shift(bins[band as usize % WAYS], TAP_BITS), 32_767);
                // Every other window starts half a transform out of step with the input.
                let sample = to_short(if hop & band as usize & 1 == 1 { -sample } else { sample });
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
        for (bin, way) in bins.iter_mut().zip(const { fft::reversed::<WAYS>() }) {
            *bin = Complex::new(i[usize::from(way) % WAYS], q[usize::from(way) % WAYS]);
        }
        fft::from_reversed(bins);
    }
}

impl core::fmt::Debug for Channeliser {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Channeliser").field("ways", &self.ways).field("wanted", &self.wanted).finish_non_exhaustive()
    }
}
