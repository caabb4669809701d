//! The calls that all filters share.

use crate::fixed::Point;
use crate::{Downconverter, Fir, HalfBand, Mixer, Resampler, Sample, Strobe, SymbolSampler, TimingRecovery};

/// How far [`Filter::process_into`] got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Inputs that were taken. Offer the rest again.
    pub read: usize,
    /// Outputs that were written.
    pub written: usize,
}

/// A block that gives at most one output for each input. However the input is cut, the outputs are the same.
///
/// ```
/// use psk31_dsp::{Complex, Downconverter, Filter, HalfBand, Phase};
///
/// // Chained as iterators: 8000 samples a second, to 250, to 125.
/// let mut downconverter = Downconverter::new(Phase::from_ratio(1000, 8000), 32).unwrap();
/// assert_eq!(HalfBand::new().apply(downconverter.apply([0i16; 8000])).count(), 125);
///
/// // From slice to slice. It stops when the output is full, so nothing is dropped.
/// let mut outputs = [Complex::default(); 3];
/// let progress = HalfBand::new().process_into(&[Complex::new(1, 0); 10], &mut outputs);
/// assert_eq!((progress.read, progress.written), (6, 3));
/// ```
pub trait Filter<Input: Copy = Point> {
    /// What it gives.
    type Output;

    /// Takes one input, and returns an output if one is due.
    fn feed(&mut self, input: Input) -> Option<Self::Output>;

    /// The outputs for a stream of inputs.
    fn apply(&mut self, inputs: impl IntoIterator<Item = Input>) -> impl Iterator<Item = Self::Output>
    where
        Self: Sized,
    {
        inputs.into_iter().filter_map(|input| self.feed(input))
    }

    /// Filters until the inputs run out or `outputs` is full.
    fn process_into(&mut self, inputs: &[Input], outputs: &mut [Self::Output]) -> Progress {
        let mut progress = Progress::default();
        while let (Some(&input), Some(slot)) = (inputs.get(progress.read), outputs.get_mut(progress.written)) {
            progress.read += 1;
            if let Some(output) = self.feed(input) {
                *slot = output;
                progress.written += 1;
            }
        }
        progress
    }
}

/// Implements the trait for blocks whose `push` takes a point and returns an output, or an option of one.
macro_rules! filters {
    ($($block:ty => $output:ty),*) => {$(
        impl Filter for $block {
            type Output = $output;

            #[inline]
            fn feed(&mut self, input: Point) -> Option<$output> {
                self.push(input).into()
            }
        }
    )*};
}

filters!(HalfBand => Point, Mixer => Point, Resampler => Point, SymbolSampler => Strobe, TimingRecovery => Strobe);

impl<const N: usize> Filter for Fir<N> {
    type Output = Point;

    #[inline]
    fn feed(&mut self, input: Point) -> Option<Point> {
        self.push(input)
    }
}

impl<S: Sample> Filter<S> for Downconverter {
    type Output = Point;

    #[inline]
    fn feed(&mut self, input: S) -> Option<Point> {
        self.push(input)
    }
}
