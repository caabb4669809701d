//! Maximum-likelihood sequence estimation (MLSE).
//!
//! After [whitening](crate::whiten), the sample for symbol `k` is `h (A s[k] + B s[k-1])` plus white noise, where `h` is the
//! channel. The likeliest symbols are those that leave the least squared error. A [`Detector`] searches for them by keeping
//! several guesses, the *survivors*, and extending each by one *branch* for each value of the next bit. Since `h` is not
//! known, each survivor tracks it from its own symbols (per-survivor processing: R. Raheli, A. Polydoros and C.-K. Tzou,
//! 1995).
//!
//! A *cost* is a squared error, in a quarter of the unit of [`power`](crate::fading::power).

mod branches;
mod trellis;

pub use branches::{Branches, Survivor, implied_channel, weight};
pub use trellis::Trellis;

use crate::{Keying, SoftBit};
use psk31_dsp::fixed::Point;

/// What a detector makes of one more sample.
#[derive(Clone, Copy, Debug)]
pub struct Detection {
    /// The best survivor.
    pub best: Survivor,
    /// The channel that its parent had predicted for this sample.
    pub predicted: Point,
    /// The bit that is [`Detector::delay`] symbols old. It will not be changed.
    pub bit: SoftBit,
}

/// A search for the likeliest bits, which a [`Demodulator`](crate::Demodulator) feeds with [`Branches`].
pub trait Detector {
    /// Sets the mode, and forgets whatever has been learnt from earlier signals.
    fn configure(&mut self, keying: Keying);

    /// Forgets all survivors. The channel was `channel` at the last symbol, whose phase is zero.
    fn start(&mut self, channel: Point);

    /// Extends the survivors by one symbol.
    fn push(&mut self, branches: &Branches) -> Detection;

    /// The best survivor's bit that is `age` symbols old, where that is under [`delay`](Self::delay).
    fn undecided(&self, age: u32) -> SoftBit;

    /// Symbols from a sample to the decision on its bit: at most 40, or the start of the next over may be lost.
    fn delay(&self) -> u32;

    /// Symbols after which the best survivor is seldom wrong, so that it can steer the loops: at most 12.
    fn tentative_delay(&self) -> u32;
}
