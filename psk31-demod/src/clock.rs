//! Clock recovery: keeping the sampling instants on the centres of the symbols.

use psk31_dsp::{LoopFilter, LoopLimits, Phase};

/// The limits for a weak signal. The clock error that can be followed is 3%, in 2^-32 symbols a symbol.
const WEAK: LoopLimits = LoopLimits { fastest: 8, slowest: 85, most_rate: 1 << 27, overdamping: 0 };

/// A strong signal does not mind the jitter of a fast loop.
const STRONG: LoopLimits = LoopLimits { slowest: 12, ..WEAK };

/// The time constant at which the loop starts, in symbols, and the same when its phase is known.
const FIRST_TIME_CONSTANT: u16 = 16;
const SETTLED_TIME_CONSTANT: u16 = 28;

/// Symbols at the start that the meter leaves out, since they hold the first correction.
const SETTLING_SYMBOLS: i32 = 48;

/// The meter's mean needs at least so many symbols, and is halved when it has the most.
const FEWEST_METERED: i32 = 32;
const MOST_METERED: i32 = 4096;

/// Bits that are taken off each correction before it is summed.
const METER_BITS: u32 = 12;

/// A second-order loop that turns timing errors into corrections for a [`SymbolSampler`](psk31_dsp::SymbolSampler). Both
/// are fractions of a symbol, written as a [`Phase`].
///
/// ```
/// use psk31_demod::ClockLoop;
/// use psk31_dsp::Phase;
///
/// // The sender's symbols are 1% short, so our readings fall later and later until the loop has learnt that.
/// let (mut clock, mut late) = (ClockLoop::new(), Phase::ZERO);
/// for _ in 0..2000 {
///     late += Phase::from_ratio(1, 100) + clock.push(late, false);
/// }
/// assert!((clock.error_ppm() - 10_000).abs() < 200);
/// ```
#[derive(Clone, Debug)]
pub struct ClockLoop {
    /// In 2^-32 symbols.
    filter: LoopFilter,
    /// The corrections since the loop settled, and their number. That starts under zero.
    travel: i32,
    count: i32,
}

impl ClockLoop {
    /// One that is all zeros, so that a `static` takes no flash.
    pub(crate) const BLANK: Self = Self { filter: LoopFilter::new(0), travel: 0, count: 0 };

    /// A loop that expects the nominal baud rate.
    pub const fn new() -> Self {
        Self { filter: LoopFilter::new(FIRST_TIME_CONSTANT), travel: 0, count: -SETTLING_SYMBOLS }
    }

    /// The same for a clock whose phase has already been found, and which needs this `delay` in each symbol.
    pub const fn settled(delay: Phase) -> Self {
        Self { filter: LoopFilter::new(SETTLED_TIME_CONSTANT).with_rate(delay.to_signed()), travel: 0, count: 0 }
    }

    /// Takes how `late` a reading seems, and returns the delay to make. A `strong` signal keeps the loop fast.
    #[inline]
    pub fn push(&mut self, late: Phase, strong: bool) -> Phase {
        let limits = if strong { STRONG } else { WEAK };
        let delay = self.filter.push((-late).to_signed(), limits);
        if self.count == MOST_METERED {
            self.travel /= 2;
            self.count /= 2;
        }
        self.travel += if self.count >= 0 { delay >> METER_BITS } else { 0 };
        self.count += 1;
        Phase::from_signed(delay)
    }

    /// The delay that it makes in each symbol when there is no error.
    pub const fn rate(&self) -> Phase {
        Phase::from_signed(self.filter.rate())
    }

    /// How much faster the sender's clock is than ours, in parts per million.
    pub fn error_ppm(&self) -> i16 {
        let delay =
            if self.count < FEWEST_METERED { self.filter.rate() >> METER_BITS } else { self.travel / self.count };
        // A million over 2^20 is 61/64, within 0.06%.
        (-delay * 61 / 64).clamp(i16::MIN.into(), i16::MAX.into()) as i16
    }
}

impl Default for ClockLoop {
    fn default() -> Self {
        Self::new()
    }
}
