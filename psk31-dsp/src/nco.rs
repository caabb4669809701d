//! An oscillator, and a mixer that is driven by one.

use crate::Phase;
use num_complex::Complex;

/// A numerically controlled oscillator: an endless iterator of phasors. Every spur is under -80 dB.
///
/// ```
/// use psk31_dsp::{Nco, Phase};
///
/// let mut tone = [Default::default(); 8];
/// Nco::new(Phase::from_ratio(1000, 8000)).fill(&mut tone);
/// assert!(tone[0].re > 32_760 && tone[2].im > 32_760);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Nco {
    phase: Phase,
    step: Phase,
}

impl Nco {
    /// An oscillator at phase zero that advances by `step` for each sample.
    pub const fn new(step: Phase) -> Self {
        Self { phase: Phase::ZERO, step }
    }

    /// The advance for each sample.
    pub const fn step(&self) -> Phase {
        self.step
    }

    /// Changes the frequency without a jump in phase.
    pub const fn retune(&mut self, step: Phase) {
        self.step = step;
    }

    /// Returns the phase of this sample, and moves on to the next.
    #[inline]
    pub fn advance(&mut self) -> Phase {
        self.skip_by(1)
    }

    #[inline]
    pub(crate) fn skip_by(&mut self, samples: i32) -> Phase {
        let phase = self.phase;
        self.phase += self.step * samples;
        phase
    }

    /// Writes the next phasors.
    pub fn fill(&mut self, phasors: &mut [Complex<i16>]) {
        phasors.fill_with(|| self.advance().phasor());
    }
}

impl Iterator for Nco {
    type Item = Complex<i16>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        Some(self.advance().phasor())
    }
}

/// Moves one frequency of a baseband signal to zero. The error is that of [`Phase::rotate`].
///
/// ```
/// use psk31_dsp::{Complex, Mixer, Phase};
///
/// let mut mixer = Mixer::new(Phase::QUARTER_TURN);
/// assert_eq!(mixer.push(Complex::new(100, 0)), mixer.push(Complex::new(0, 100)));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mixer(Nco);

impl Mixer {
    /// A mixer for the frequency that advances by `step` for each sample.
    pub const fn new(step: Phase) -> Self {
        Self(Nco::new(step))
    }

    /// The advance for each sample.
    pub const fn step(&self) -> Phase {
        self.0.step()
    }

    /// Changes the frequency without a jump in phase.
    pub const fn retune(&mut self, step: Phase) {
        self.0.retune(step);
    }

    /// Turns the outputs from now on backwards by an angle.
    pub fn advance_phase(&mut self, by: Phase) {
        self.0.phase += by;
    }

    /// Returns the angle that the next sample would be turned back by, and moves on to the one after.
    #[inline]
    pub fn advance(&mut self) -> Phase {
        self.0.advance()
    }

    /// Shifts one sample.
    #[inline]
    pub fn push(&mut self, sample: Complex<i32>) -> Complex<i32> {
        (-self.advance()).rotate(sample)
    }

    /// Shifts a slice.
    pub fn process(&mut self, samples: &[Complex<i32>], output: impl FnMut(Complex<i32>)) {
        samples.iter().map(|&sample| self.push(sample)).for_each(output);
    }
}
