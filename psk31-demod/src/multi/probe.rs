//! Measuring the noise beside a signal.
//!
//! With several carriers, the errors of a strong signal are mostly its neighbours' skirts, and not noise. But the pulse's
//! spectrum has a null at 3/2 of the baud rate, so a narrow filter there, outside the outermost carrier, hears only noise.

use crate::{BAUD, symbols};
use psk31_dsp::Frequency;
use psk31_dsp::fft::hann;
use psk31_dsp::fixed::Point;
use psk31_dsp::long::{self, Long, narrow, widen};

/// Samples in one measurement. With 16 symbols, the signal leaks in 50 dB down.
const LENGTH: usize = symbols(16) as usize;

/// One bin of a Hann-windowed Fourier transform, again and again.
#[derive(Clone, Debug)]
pub(super) struct Probe {
    frequency: Frequency,
    sum: Long,
    count: usize,
}

impl Probe {
    /// For the null above a carrier if `side` is 1, or below it if that is -1.
    pub(super) const fn new(side: i32) -> Self {
        Self { frequency: BAUD.times_ratio(3 * side, 2), sum: long::ZERO, count: 0 }
    }

    /// Takes a sample. Now and then it returns a sample of noise, as strong as that at the matched filter's output.
    pub(super) fn push(&mut self, sample: Point) -> Option<Point> {
        let mixed = self.frequency.phase_after(-(self.count as i32)).rotate(sample);
        self.sum += widen(mixed).scale(hann(self.count, LENGTH).into());
        self.count = (self.count + 1) % LENGTH;
        (self.count == 0).then(|| {
            // The squares of the window add up to 24, and those of the matched filter to 3/16: 128 times less.
            narrow(core::mem::take(&mut self.sum).scale(181).unscale(1 << (14 + 11)), 0)
        })
    }
}
