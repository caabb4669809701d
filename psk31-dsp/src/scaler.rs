//! Floating-point samples of any size, brought into 16 bits.

use crate::Sample;
use num_complex::Complex;

/// Samples that share a gain.
const BLOCK: usize = 256;

/// What a float of 1 becomes at first.
const FULL_SCALE: f64 = 32_768.0;

/// A peak that is under the first is raised to the second.
const FAINT_PEAK: f64 = 64.0;
const RAISED_PEAK: f64 = 2048.0;

/// A peak that is over the first is lowered to the second. A little clipping does less harm than a step in gain.
const CLIPPING_PEAK: f64 = 36_000.0;
const LOWERED_PEAK: f64 = 8192.0;

/// Anything larger than this, or smaller than one over it, is silence.
const HUGE: f64 = 1e300;

mod sealed {
    pub trait Sealed {
        fn parts(self) -> [f64; 2];
    }
}

/// `f32` or `f64`, or a [`Complex`] of either.
pub trait FloatSample: Copy + sealed::Sealed {
    /// The same kind of sample in 16 bits.
    type Scaled: Sample;
}

macro_rules! float_samples {
    ($($float:ty),*) => {$(
        impl FloatSample for $float {
            type Scaled = i16;
        }

        impl sealed::Sealed for $float {
            fn parts(self) -> [f64; 2] {
                [self.into(), 0.0]
            }
        }

        impl FloatSample for Complex<$float> {
            type Scaled = Complex<i16>;
        }

        impl sealed::Sealed for Complex<$float> {
            fn parts(self) -> [f64; 2] {
                [self.re.into(), self.im.into()]
            }
        }
    )*};
}

float_samples!(f32, f64);

/// Brings floats of any size into 16 bits, such as the faint output of an SDR.
///
/// Ordinary audio keeps its scale. The gain moves only when samples would clip or have been lost in rounding for a second,
/// and then in one step, since a receiver takes a gradual change for a fade. Real audio loses any offset that is larger
/// than itself. I/Q keeps its own, which may be a signal. NaN and infinity are silence.
///
/// It gives blocks of 256 samples, and takes 4 KiB.
///
/// ```
/// use psk31_dsp::Scaler;
///
/// let faint: Vec<f32> = (0..1000).map(|index| 1e-7 * (index as f32).sin()).collect();
/// let (mut scaler, mut audio) = (Scaler::new(8000), Vec::<i16>::new());
/// scaler.process(faint, |block| audio.extend(block));
/// scaler.flush(|block| audio.extend(block));
/// assert_eq!((audio.len(), audio.iter().max()), (1000, Some(&2048)));
/// ```
#[derive(Clone, Debug)]
pub struct Scaler<S> {
    /// I and Q.
    waiting: [[f64; BLOCK]; 2],
    length: usize,
    gain: f64,
    offset: f64,
    /// The peaks of this second and of the last.
    peak: f64,
    last_peak: f64,
    blocks: u32,
    blocks_a_second: u32,
    samples: core::marker::PhantomData<S>,
}

impl<S: FloatSample> Scaler<S> {
    /// One that starts with a full scale of 1.
    pub const fn new(sample_rate_hz: u32) -> Self {
        Self {
            waiting: [[0.0; BLOCK]; 2],
            length: 0,
            gain: FULL_SCALE,
            offset: 0.0,
            peak: 0.0,
            last_peak: 0.0,
            blocks: 0,
            blocks_a_second: sample_rate_hz.div_ceil(BLOCK as u32),
            samples: core::marker::PhantomData,
        }
    }

    /// Takes any number of samples, and hands over each block that is complete.
    pub fn process(&mut self, samples: impl IntoIterator<Item = S>, mut output: impl FnMut(&[S::Scaled])) {
        for sample in samples {
            for (plane, part) in self.waiting.iter_mut().zip(sample.parts()) {
                plane[self.length] = if part.abs() < HUGE { part } else { 0.0 };
            }
            self.length += 1;
            if self.length == BLOCK {
                self.flush(&mut output);
            }
        }
    }

    /// Hands over the samples that are waiting, if there are any.
    pub fn flush(&mut self, output: impl FnOnce(&[S::Scaled])) {
        let length @ 1.. = core::mem::take(&mut self.length) else { return };
        if !S::Scaled::IS_COMPLEX {
            self.remove_offset(length);
        }
        self.choose_gain(self.waiting.iter().map(|plane| peak(&plane[..length], 0.0)).fold(0.0, f64::max));
        let round = |part: f64| (part * self.gain + 0.5f64.copysign(part)) as i16;
        let [re, im] = &self.waiting;
        let block: [S::Scaled; BLOCK] =
            core::array::from_fn(|index| S::Scaled::from_iq(Complex::new(round(re[index]), round(im[index]))));
        output(&block[..length]);
    }

    fn remove_offset(&mut self, length: usize) {
        /// The median, which no spike can move, is that of one sample in so many.
        const STRIDE: usize = 3;
        let samples = &mut self.waiting[0][..length];
        let mut some = [0.0; BLOCK.div_ceil(STRIDE)];
        let some = &mut some[..length.div_ceil(STRIDE)];
        some.iter_mut().zip(samples.iter().step_by(STRIDE)).for_each(|(slot, &sample)| *slot = sample);
        let median = *some.select_nth_unstable_by(some.len() / 2, f64::total_cmp).1;
        let spread = peak(some, median);
        // A new estimate would be a click, so the old one stands unless it is far out.
        if (self.offset - median).abs() > 2.0 * spread {
            self.offset = if median.abs() > spread { median } else { 0.0 };
        }
        samples.iter_mut().for_each(|sample| *sample -= self.offset);
    }

    fn choose_gain(&mut self, peak: f64) {
        self.blocks += 1;
        if self.blocks >= self.blocks_a_second {
            self.blocks = 0;
            self.last_peak = core::mem::take(&mut self.peak);
        }
        self.peak = self.peak.max(peak);
        let recent = self.peak.max(self.last_peak);
        if peak * self.gain > CLIPPING_PEAK {
            self.gain = LOWERED_PEAK / peak;
        } else if recent * self.gain < FAINT_PEAK && recent > 1.0 / HUGE {
            self.gain = RAISED_PEAK / recent;
        }
    }
}

/// The furthest that any sample is from `centre`.
fn peak(samples: &[f64], centre: f64) -> f64 {
    samples.iter().fold(0.0, |most, sample| (sample - centre).abs().max(most))
}
