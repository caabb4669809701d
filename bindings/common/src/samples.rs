//! Blocks of flat numbers, brought into the library's 16 bits.

use crate::Error;
use crate::options::Format;
use psk31_modem::Complex;
use psk31_modem::dsp::{FloatSample, Scaler};

/// Frames that are converted at a time, so that they stay in the cache.
const PART_FRAMES: usize = 4096;

/// Whole frames. Floats may have any scale.
#[derive(Clone, Copy, Debug)]
pub enum Block<'a> {
    /// Full scale is 32768.
    Short(&'a [i16]),
    /// Single precision.
    Single(&'a [f32]),
    /// Double precision.
    Double(&'a [f64]),
}

/// Samples as the library takes them, with the channels in turn.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Real(&'a [i16]),
    Iq(&'a [Complex<i16>]),
}

type Output<'a> = dyn FnMut(Part<'_>) -> Result<(), Error> + 'a;

/// Turns blocks into parts.
pub(crate) enum Converter {
    Real(Lanes<f64>),
    Iq(Lanes<Complex<f64>>),
}

impl Converter {
    /// The library must have accepted the format's count of channels.
    pub(crate) fn new(format: Format) -> Self {
        if format.iq { Self::Iq(Lanes::new(format)) } else { Self::Real(Lanes::new(format)) }
    }

    pub(crate) fn process(&mut self, block: Block<'_>, output: &mut Output<'_>) -> Result<(), Error> {
        match block {
            Block::Short(numbers) => {
                let mut parts = self.parts(numbers)?;
                // Floats that came before may still be waiting.
                self.flush(output)?;
                parts.try_for_each(|part| match self {
                    Self::Real(_) => output(Part::Real(part)),
                    Self::Iq(_) => output(Part::Iq(&pairs(part).collect::<Vec<_>>())),
                })
            }
            Block::Single(numbers) => self.scale(numbers, output),
            Block::Double(numbers) => self.scale(numbers, output),
        }
    }

    /// For a whole recording.
    pub(crate) fn process_all(mut self, block: Block<'_>, output: &mut Output<'_>) -> Result<(), Error> {
        self.process(block, output)?;
        self.flush(output)
    }

    pub(crate) fn flush(&mut self, output: &mut Output<'_>) -> Result<(), Error> {
        match self {
            Self::Real(lanes) => output(Part::Real(lanes.flush())),
            Self::Iq(lanes) => output(Part::Iq(lanes.flush())),
        }
    }

    fn parts<'a, T>(&self, numbers: &'a [T]) -> Result<std::slice::Chunks<'a, T>, Error> {
        let frame = match self {
            Self::Real(lanes) => lanes.scalers.len(),
            Self::Iq(lanes) => 2 * lanes.scalers.len(),
        };
        numbers.len().is_multiple_of(frame).then(|| numbers.chunks(PART_FRAMES * frame)).ok_or(Error::Frames(frame))
    }

    fn scale<T: Copy + Into<f64>>(&mut self, numbers: &[T], output: &mut Output<'_>) -> Result<(), Error> {
        self.parts(numbers)?.try_for_each(|part| match self {
            Self::Real(lanes) => output(Part::Real(lanes.process(part.iter().map(|&number| number.into())))),
            Self::Iq(lanes) => {
                output(Part::Iq(lanes.process(pairs(part).map(|iq| Complex::new(iq.re.into(), iq.im.into())))))
            }
        })
    }
}

fn pairs<T: Copy>(numbers: &[T]) -> impl Iterator<Item = Complex<T>> + Clone {
    numbers.as_chunks().0.iter().map(|&[re, im]| Complex::new(re, im))
}

/// A scaler for each channel.
pub(crate) struct Lanes<S: FloatSample> {
    scalers: Vec<Scaler<S>>,
    scaled: Vec<S::Scaled>,
}

impl<S: FloatSample> Lanes<S> {
    fn new(format: Format) -> Self {
        Self { scalers: vec![Scaler::new(format.rate_hz); format.channels], scaled: Vec::new() }
    }

    fn process(&mut self, samples: impl Iterator<Item = S> + Clone) -> &[S::Scaled] {
        let lanes = self.scalers.len();
        self.interleave(|lane, scaler, keep| scaler.process(samples.clone().skip(lane).step_by(lanes), keep))
    }

    fn flush(&mut self) -> &[S::Scaled] {
        self.interleave(|_, scaler, keep| scaler.flush(keep))
    }

    /// Has each scaler give its samples, and puts them in turn. All give the same number.
    fn interleave(&mut self, run: impl Fn(usize, &mut Scaler<S>, &mut dyn FnMut(&[S::Scaled]))) -> &[S::Scaled] {
        let lanes = self.scalers.len();
        self.scaled.clear();
        for (lane, scaler) in self.scalers.iter_mut().enumerate() {
            let mut start = 0;
            run(lane, scaler, &mut |block| {
                let end = start + lanes * block.len();
                self.scaled.resize(self.scaled.len().max(end), Default::default());
                for (frame, &sample) in self.scaled[start..end].chunks_exact_mut(lanes).zip(block) {
                    frame[lane] = sample;
                }
                start = end;
            });
        }
        &self.scaled
    }
}
