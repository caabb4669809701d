//! The mean of a carrier loop's frequency.

use crate::Offset;
use psk31_dsp::fixed::smooth;

/// The mean is over 2 to this power symbols, with [`FINE_BITS`] more bits of fraction.
const MEMORY_BITS: u32 = 6;
const FINE_BITS: u32 = 4;

/// The mean is let to lag this far behind a signal that moves: 1 Hz at 31 Bd.
const MOST_LAG: Offset = Offset::from_bauds(1, 32);

/// Symbols for which the loop has to be further away than that before it is believed. The end of an over throws it off, and
/// the squelch takes nearly so long to notice.
const LASTING: u8 = 14;

/// Smooths a carrier loop's frequency for a meter. It keeps within a 32nd of the baud rate of a signal that moves.
///
/// ```
/// use psk31_demod::{FrequencyMeter, Offset};
///
/// let mut meter = FrequencyMeter::new();
/// (0..200).for_each(|count| meter.push(Offset::from_bits(5000 + count % 2 * 200)));
/// assert!(meter.mean().to_bits().abs_diff(5100) < 10);
/// ```
#[derive(Clone, Debug, Default)]
pub struct FrequencyMeter {
    mean: i32,
    count: u8,
    /// Symbols for which the loop has been far from the mean, less those since.
    away: u8,
}

impl FrequencyMeter {
    /// One that has measured nothing.
    pub const fn new() -> Self {
        Self { mean: 0, count: 0, away: 0 }
    }

    /// The reading.
    pub fn mean(&self) -> Offset {
        Offset::from_bits(self.mean >> FINE_BITS)
    }

    /// The carrier, from which offsets count, has been moved `higher`.
    pub(crate) fn move_carrier(&mut self, higher: Offset) {
        self.mean = self.mean.wrapping_sub(higher.to_bits() << FINE_BITS);
    }

    /// Takes where the loop is, once a symbol.
    #[inline]
    pub fn push(&mut self, offset: Offset) {
        let lag = (offset - self.mean()).limited_to(MOST_LAG);
        let is_away = self.mean() + lag != offset;
        self.away = if is_away { (self.away + 1).min(2 * LASTING) } else { self.away.saturating_sub(1) };
        self.count = self.count.saturating_add(1);
        if self.away >= LASTING || self.count <= 2 * LASTING {
            self.mean = (offset - lag).to_bits() << FINE_BITS;
        }
        // The first symbols are forgotten quickly, since the loop was still settling.
        let bits = self.count.saturating_sub(32).max(8).ilog2().min(MEMORY_BITS).min(self.count.ilog2());
        let near = self.mean() + lag;
        smooth(&mut self.mean, near.to_bits() << FINE_BITS, bits);
    }
}
