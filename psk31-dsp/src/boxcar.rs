//! The cheapest way from audio to baseband.

use crate::fixed::{Point, ZERO};
use crate::{Filter, Phase};

/// Steps in a turn of the oscillator. Its spurs are 6 dB down for each bit: 36 dB.
const STEPS: usize = 64;

/// The cosine over a turn and a quarter, so that the sine can be read from it too. One is 2^8.
static COSINE: [i16; STEPS + STEPS / 4] = {
    let (mut table, mut step) = ([0; STEPS + STEPS / 4], 0);
    while step < table.len() {
        table[step] = ((Phase::from_ratio(step as i32, STEPS as u32).cos() as i32 + 64) >> 7) as i16;
        step += 1;
    }
    table
};

/// Moves a carrier of real audio to zero, and takes the mean of each block: integrate and dump.
///
/// ```text
/// y[k] = 1/N * sum over the block of x[n] e^(-j w n)
/// ```
///
/// It needs two multiplications a sample and 24 bytes, where a [`Downconverter`](crate::Downconverter) needs eight and
/// 800. The price is a response of only sinc(f), with `f` in units of the output rate: a strong signal near a multiple of
/// that rate is heard, 17 dB down or more. Outputs are on the scale of a [`Point`].
///
/// ```
/// use psk31_dsp::{Boxcar, Filter, Nco, Phase};
///
/// let step = Phase::from_ratio(1000, 8000);
/// let audio = Nco::new(step).take(640).map(|phasor| phasor.re);
/// let last = Boxcar::new(step, 64).unwrap().apply(audio).last().unwrap();
/// assert!((last.re - (1 << 22)).abs() < 1 << 14); // half of a real tone is at +1000 Hz
/// ```
#[derive(Clone, Debug)]
pub struct Boxcar {
    phase: Phase,
    step: Phase,
    sum: Point,
    length: u8,
    filled: u8,
}

impl Boxcar {
    /// For the carrier that advances by `step` for each sample, or `None` if the `length` of a block is zero.
    pub const fn new(step: Phase, length: u8) -> Option<Self> {
        if length == 0 { None } else { Some(Self { phase: Phase::ZERO, step, sum: ZERO, length, filled: 0 }) }
    }

    /// Changes the carrier without a jump in phase.
    pub const fn retune(&mut self, step: Phase) {
        self.step = step;
    }

    /// Takes samples off the front of a slice until an output is complete, or the slice is empty.
    pub fn pull(&mut self, samples: &mut &[i16]) -> Option<Point> {
        let (part, rest) = samples.split_at(samples.len().min((self.length - self.filled).into()));
        let (mut phase, mut sum) = (self.phase, self.sum);
        for &sample in part {
            let place = (phase.to_bits() >> (u32::BITS - STEPS.ilog2())) as usize;
            sum.re += i32::from(sample) * i32::from(COSINE[place]);
            sum.im += i32::from(sample) * i32::from(COSINE[place + STEPS / 4]);
            phase += self.step;
        }
        *samples = rest;
        self.phase = phase;
        self.sum = sum;
        self.filled = (self.filled + part.len() as u8) % self.length;
        (self.filled == 0 && !part.is_empty()).then(|| core::mem::take(&mut self.sum) / i32::from(self.length))
    }
}

impl Filter<i16> for Boxcar {
    type Output = Point;

    fn feed(&mut self, input: i16) -> Option<Point> {
        self.pull(&mut &[input][..])
    }
}
