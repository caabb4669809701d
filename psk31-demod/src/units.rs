//! The quantities that the stages pass to each other.

use core::ops::{Add, AddAssign, Sub};
use psk31_dsp::fixed::mul_div;
use psk31_dsp::{Drift, Frequency};

/// Baseband has this many samples for each symbol, at every baud rate.
pub const SAMPLES_PER_SYMBOL: i32 = 4;

/// The baud rate, as a frequency of baseband.
pub const BAUD: Frequency = Frequency::from_bits(((1i64 << 32) / SAMPLES_PER_SYMBOL as i64) as i32);

/// A drift of 1 Hz a second at 31.25 Bd, where baseband has 125 samples a second. It grows with the square of the baud rate.
pub const HZ_PER_SECOND: Drift = Drift::from_bits(((1i64 << 32) / (125 * 125) + 1) as i32);

/// The baseband samples in so many symbols.
pub const fn symbols(count: u32) -> i32 {
    (count as i32).wrapping_mul(SAMPLES_PER_SYMBOL)
}

/// A baud rate as an exact fraction, so that a clock made from it never drifts.
///
/// ```
/// use psk31_demod::SymbolRate;
///
/// assert_eq!(SymbolRate::new(8000, 256).unwrap().hz(), 31.25);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SymbolRate {
    symbols: u32,
    seconds: u32,
}

impl SymbolRate {
    /// No symbols at all. It is all zeros, for a `static` that is configured later.
    pub const STOPPED: Self = Self { symbols: 0, seconds: 0 };

    /// 31.25 Bd.
    pub const PSK31: Self = Self { symbols: 8000, seconds: 256 };

    /// So many symbols in so many seconds, or `None` unless those are from 1 to 2,000,000 and from 1 to 1000.
    pub const fn new(symbols: u32, seconds: u32) -> Option<Self> {
        if matches!((symbols, seconds), (1..=2_000_000, 1..=1000)) { Some(Self { symbols, seconds }) } else { None }
    }

    /// The numerator.
    pub const fn symbols(self) -> u32 {
        self.symbols
    }

    /// The denominator.
    pub const fn seconds(self) -> u32 {
        self.seconds
    }

    /// Symbols a second.
    pub const fn hz(self) -> f32 {
        self.symbols as f32 / self.seconds as f32
    }

    /// Whole symbols in a time of up to two seconds.
    pub const fn symbols_in(self, milliseconds: u32) -> u32 {
        match self.symbols.saturating_mul(milliseconds).checked_div(1000 * self.seconds) {
            Some(count) => count,
            None => 0,
        }
    }
}

/// A distance from the carrier that a receiver was set to, in 2^-16 of the baud rate. Unlike a [`Frequency`] of baseband,
/// which wraps at twice the baud rate, it reaches as far as a satellite goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Offset(i32);

impl Offset {
    /// On the carrier.
    pub const ZERO: Self = Self(0);

    /// How many more bits of fraction a [`Frequency`] has.
    const FINER_BITS: u32 = BAUD.to_bits().ilog2() - 16;

    /// From 2^-16 of the baud rate.
    pub const fn from_bits(bits: i32) -> Self {
        Self(bits)
    }

    /// In 2^-16 of the baud rate.
    pub const fn to_bits(self) -> i32 {
        self.0
    }

    /// `numerator / denominator` of the baud rate. A denominator of zero gives zero.
    pub const fn from_bauds(numerator: i16, denominator: u16) -> Self {
        if denominator == 0 { Self::ZERO } else { Self(((numerator as i32) << 16) / denominator as i32) }
    }

    /// From hertz. It saturates at 2^15 times the baud rate.
    pub fn from_hz(hz: f32, rate: SymbolRate) -> Self {
        Self((hz * 65_536.0 / rate.hz()) as i32)
    }

    /// From a frequency of baseband, rounded down.
    pub const fn of(frequency: Frequency) -> Self {
        Self(frequency.to_bits() >> Self::FINER_BITS)
    }

    /// As a frequency of baseband.
    pub const fn frequency(self) -> Frequency {
        Frequency::from_bits(self.0 << Self::FINER_BITS)
    }

    /// In hertz.
    pub fn hz(self, rate: SymbolRate) -> f32 {
        // In integers, which spares firmware a floating-point division.
        let size = mul_div(self.0.unsigned_abs().into(), rate.symbols, 16 * rate.seconds).min(i32::MAX as u64) as i32;
        (size * self.0.signum()) as f32 * (1.0 / 4096.0)
    }

    /// Without its sign.
    #[must_use]
    pub const fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// Brought into the range from `-limit` to `limit`.
    #[must_use]
    pub fn limited_to(self, limit: Self) -> Self {
        self.max(Self::ZERO - limit).min(limit)
    }
}

impl Add for Offset {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Sub for Offset {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.wrapping_sub(other.0))
    }
}

/// A place in a stream that never ends, such as a count of baseband samples.
///
/// It wraps at 2^32, as a TCP sequence number does, so only places that are under 2^31 apart can be compared.
///
/// ```
/// use psk31_demod::Position;
///
/// let before_the_start = Position::START - 5;
/// assert!(Position::START.is_after(before_the_start));
/// assert_eq!(Position::START - before_the_start, 5);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Position(u32);

impl Position {
    /// The first place.
    pub const START: Self = Self(0);

    /// From a count.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The count, modulo 2^32.
    pub const fn to_bits(self) -> u32 {
        self.0
    }

    /// Whether it is later than `other`.
    #[inline]
    pub fn is_after(self, other: Self) -> bool {
        self - other > 0
    }

    /// The later of the two.
    #[must_use]
    #[inline]
    pub fn or_later(self, other: Self) -> Self {
        if self.is_after(other) { self } else { other }
    }
}

impl Add<i32> for Position {
    type Output = Self;

    #[inline]
    fn add(self, places: i32) -> Self {
        Self(self.0.wrapping_add_signed(places))
    }
}

impl AddAssign<i32> for Position {
    #[inline]
    fn add_assign(&mut self, places: i32) {
        *self = *self + places;
    }
}

impl Sub<i32> for Position {
    type Output = Self;

    #[inline]
    fn sub(self, places: i32) -> Self {
        Self(self.0.wrapping_sub(places as u32))
    }
}

impl Sub for Position {
    type Output = i32;

    #[inline]
    fn sub(self, other: Self) -> i32 {
        self.0.wrapping_sub(other.0) as i32
    }
}

/// A decided bit, and how sure the decision is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct SoftBit {
    /// The likelier value.
    pub bit: bool,
    /// The size of its log-likelihood ratio (LLR), ln(P(right) / P(wrong)), in Q4. Zero is a guess.
    pub llr: u8,
}
