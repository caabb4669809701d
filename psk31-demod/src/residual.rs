//! What the decided symbols leave unexplained. The loops, the squelch and the meters all go by this.

use crate::fading::{Bandwidth, NOMINAL_POWER};
use psk31_dsp::fixed::{Point, smooth};

/// Means remember 2 to this power symbols, once there have been so many.
const MEMORY_BITS: u32 = 5;

/// One error counts for no more than this, so that a crash is soon forgotten.
const MOST_ERROR: i32 = 3 * NOMINAL_POWER;

/// What is beside the signal may be a strong neighbour, and counts for more.
const MOST: i32 = 32 * NOMINAL_POWER;

/// A symbol that the best survivor has had time to settle on, and how well it explains its samples.
///
/// Powers are in the unit of [`power`](crate::fading::power).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SymbolFit {
    /// Its phase, in quarter turns.
    pub phase: u8,
    /// The shift that led to that phase, in quarter turns.
    pub shift: u8,
    /// Its whitened sample.
    pub sample: Point,
    /// The channel as it was predicted.
    pub channel: Point,
    /// The channel as this symbol showed it.
    pub seen: Point,
    /// The tracker that made the prediction.
    pub tracker: Bandwidth,
    /// The power of what the symbol leaves of its sample.
    pub error: i32,
    /// The part of `error` that is across the channel: an error of phase, not of size.
    pub across: i32,
    /// The size and the sign of that error.
    pub(crate) sideways: i32,
    /// How far the signal turned in each half of the symbol, beyond what the shift explains, as a power. For a signal that
    /// is off tune by `f`, it is about the power of the sample times sin(pi `f` / baud rate).
    pub(crate) off_tune: i32,
    /// Whether the decision had four phases to choose from, and not two.
    pub(crate) is_qpsk: bool,
    /// Whether the AGC has lately jumped, so that sizes say little.
    pub level_jumped: bool,
    /// The means over the symbols before this one.
    pub means: Residuals,
}

/// Mean powers over the last 32 symbols or so, in the unit of [`power`](crate::fading::power).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Residuals {
    /// Of the channel. This mean is twice as long, and does not follow a signal down until it is confirmed.
    pub signal: i32,
    /// Of the errors at the centres of symbols.
    pub centre: i32,
    /// Of the part of those that is across the channel: an error of phase, not of size. With noise alone it is half.
    pub across: i32,
    /// Of the errors at the edges.
    pub edge: i32,
    /// Of the part of those that is across the channel. An echo leaves its errors there, and faster BPSK leaves none.
    pub(crate) edge_across: i32,
    /// Of the noise beside the signal, from 1 to 2 baud rates away. In white noise it equals `centre`.
    pub beside: i32,
    /// Of the part of that which is across the channel. Noise has half there, and faster BPSK on our carrier none.
    pub(crate) beside_across: i32,
    /// How far the channel's power is from `signal`, on average. It is 3/4 of that in Rayleigh fading.
    pub swing: i32,
}

impl Residuals {
    /// All zeros, so that a `static` takes no flash.
    pub(crate) const BLANK: Self =
        Self { signal: 0, centre: 0, across: 0, edge: 0, edge_across: 0, beside: 0, beside_across: 0, swing: 0 };

    /// What is assumed of a new signal: an SNR of 6 dB.
    pub(crate) const FIRST: Self = {
        let noise = NOMINAL_POWER / 4;
        Self {
            signal: NOMINAL_POWER,
            centre: noise,
            across: noise / 2,
            edge: noise / 4,
            edge_across: noise / 8,
            beside: noise,
            beside_across: noise / 2,
            swing: NOMINAL_POWER / 2,
        }
    };

    /// Whether over a tenth of the signal is not explained, and noise is not the cause.
    #[inline]
    pub fn is_disturbed(&self) -> bool {
        10 * self.centre > self.signal && self.centre > 3 * self.beside
    }

    /// Takes one symbol's powers, `age` symbols after the start. `signal` is left alone.
    #[inline]
    pub(crate) fn push(&mut self, own: &Self, age: u32) {
        let bits = (age + 4).ilog2().min(MEMORY_BITS);
        smooth(&mut self.centre, own.centre.min(MOST_ERROR), bits);
        smooth(&mut self.across, own.across.min(MOST_ERROR), bits);
        smooth(&mut self.edge, own.edge.min(MOST_ERROR), bits);
        smooth(&mut self.edge_across, own.edge_across.min(MOST_ERROR), bits);
        smooth(&mut self.swing, own.swing.min(MOST), 7);
        smooth(&mut self.beside, own.beside.min(MOST), bits);
        smooth(&mut self.beside_across, own.beside_across.min(MOST), bits);
    }
}
