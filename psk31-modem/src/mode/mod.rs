//! A mode is a row of data.

mod modulation;
mod name;
mod table;

pub use modulation::Modulation;
pub use name::UnknownMode;

use crate::error::{SettingsError, TextError};
use crate::rsid::Id;
use psk31_demod::multi::Constellation;
use psk31_demod::{Keying, SymbolRate};
use psk31_fec::{Code, Puncturer};

/// The longest delay of any mode's interleaver, in data bits.
pub(crate) const LONGEST_DELAY: usize = 640;

/// How bits become phase shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    Bpsk,
    Qpsk,
    /// BPSK with MFSK Varicode and an outer code.
    Robust,
    /// 8PSK with MFSK Varicode.
    Eight,
}

/// The code between the alphabet and the symbols. QPSK's own is part of its family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Coding {
    None,
    K7,
    K13,
    K16,
    K7Punctured,
    K13Punctured,
}

impl Coding {
    pub(crate) const fn code(self) -> Option<Code> {
        match self {
            Self::None => None,
            Self::K7 | Self::K7Punctured => Some(Code::K7),
            Self::K13 | Self::K13Punctured => Some(Code::K13),
            Self::K16 => Some(Code::K16),
        }
    }

    pub(crate) const fn is_punctured(self) -> bool {
        matches!(self, Self::K7Punctured | Self::K13Punctured)
    }

    pub(crate) const fn puncturer(self) -> Puncturer {
        if self.is_punctured() { Puncturer::TWO_THIRDS } else { Puncturer::HALF }
    }

    /// Data bits in six coded ones.
    pub(crate) const fn sixths(self) -> u32 {
        if self.code().is_none() { 6 } else { 3 + self.is_punctured() as u32 }
    }
}

/// A member of the PSK31 family. The constants for 8PSK start with `EIGHT_`. A mode prints as its name, and parses from
/// its name in any letter case.
///
/// ```
/// use psk31_modem::Mode;
///
/// assert_eq!("psk31".parse(), Ok(Mode::BPSK31));
/// assert_eq!(Mode::QPSK63.baud(), 62.5);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mode {
    pub(crate) name: &'static str,
    pub(crate) family: Family,
    pub(crate) baud: SymbolRate,
    pub(crate) carriers: u8,
    pub(crate) coding: Coding,
    /// The interleaver's, in data bits.
    pub(crate) delay: u16,
    /// The length of the preamble, in bits or in symbols.
    pub(crate) lead: u16,
    /// NULs in the postamble of coded 8PSK.
    pub(crate) flush: u8,
    pub(crate) id: Id,
}

impl Mode {
    /// BPSK at a rate of your own, to the nearest 0.001 Bd.
    ///
    /// # Errors
    /// Unless `baud` is from 1 to 2000.
    pub const fn bpsk(baud: f32) -> Result<Self, SettingsError> {
        Self::custom("BPSK", Family::Bpsk, baud)
    }

    /// QPSK at a rate of your own, to the nearest 0.001 Bd.
    ///
    /// # Errors
    /// Unless `baud` is from 1 to 2000.
    pub const fn qpsk(baud: f32) -> Result<Self, SettingsError> {
        Self::custom("QPSK", Family::Qpsk, baud)
    }

    const fn custom(name: &'static str, family: Family, baud: f32) -> Result<Self, SettingsError> {
        let (1.0..=2000.0, Some(rate)) = (baud, SymbolRate::new((baud * 1000.0 + 0.5) as u32, 1000)) else {
            return Err(SettingsError::Baud);
        };
        let lead = if baud < 32.0 { 32 } else { baud as u16 };
        Ok(Self { name, family, baud: rate, lead, id: Id::None, ..Self::BPSK31 })
    }

    /// The name in capitals, as fldigi has it. A custom rate is plain `BPSK` or `QPSK`.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// Symbols a second, on each carrier.
    pub const fn baud(self) -> f32 {
        self.baud.hz()
    }

    /// The width that the signal occupies, to 26 dB down.
    pub const fn bandwidth_hz(self) -> f32 {
        1.92 * self.baud() + (self.carriers - 1) as f32 * self.spacing_decihertz() as f32 / 10.0
    }

    /// How many carriers share the symbols.
    pub const fn carriers(self) -> usize {
        self.carriers as usize
    }

    /// How many phases its symbols have.
    pub const fn modulation(self) -> Modulation {
        match self.family {
            Family::Bpsk | Family::Robust => Modulation::Bpsk,
            Family::Qpsk => Modulation::Qpsk,
            Family::Eight => Modulation::EightPsk,
        }
    }

    /// The convolutional code that protects its bits, if it has one.
    pub const fn code(self) -> Option<Code> {
        if matches!(self.family, Family::Qpsk) { Some(Code::K5) } else { self.coding.code() }
    }

    /// Whether a quarter of the code's bits are left out, for a rate of 2/3 in place of 1/2.
    pub const fn is_punctured(self) -> bool {
        self.coding.is_punctured()
    }

    /// The speed of plain English, at six characters a word with its space.
    pub fn words_per_minute(self) -> f32 {
        const SAMPLE: &[u8] =
            b"The speed of a mode is that of plain text, in which short and common words take the most time. ";
        let bits: usize = SAMPLE.iter().map(|&byte| self.spell(byte).len()).sum();
        let sixths = u32::from(self.carriers) * self.constellation().bits() * self.coding.sixths();
        self.baud() * sixths as f32 / 6.0 * SAMPLE.len() as f32 / bits as f32 * 10.0
    }

    /// Tells whether it can carry every byte of a text. The robust and 8PSK modes send NUL as filler, so receivers leave
    /// it out. A transmitter takes such a byte all the same.
    ///
    /// # Errors
    /// If a byte would be lost.
    pub fn check_text(self, text: &[u8]) -> Result<(), TextError> {
        let lost = text.iter().position(|&byte| byte == 0 && self.has_mfsk_alphabet());
        lost.map_or(Ok(()), |index| Err(TextError { byte: text[index], index }))
    }

    /// The codes of the RSID bursts that announce it: none, one, or the escape code 6 and another.
    pub fn rsid(self) -> impl Iterator<Item = u16> {
        self.id.codes()
    }

    /// Whether it is single-carrier BPSK or QPSK, which [`Transmitter`](crate::Transmitter),
    /// [`Receiver`](crate::Receiver) and [`DeepReceiver`](crate::DeepReceiver) are for. The others need
    /// [`AnyTransmitter`](crate::AnyTransmitter) and [`AnyReceiver`](crate::AnyReceiver).
    pub const fn is_basic(self) -> bool {
        self.carriers == 1 && !self.has_mfsk_alphabet()
    }

    pub(crate) const fn check_basic(self) -> Result<(), SettingsError> {
        if self.is_basic() { Ok(()) } else { Err(SettingsError::Mode) }
    }

    /// Whether it is BPSK63F or one of PSK125R to PSK1000R: robust BPSK on one carrier, which
    /// [`RobustTransmitter`](crate::RobustTransmitter) and [`RobustReceiver`](crate::RobustReceiver) are for.
    pub const fn is_robust(self) -> bool {
        self.carriers == 1 && matches!(self.family, Family::Robust)
    }

    pub(crate) const fn check_robust(self) -> Result<(), SettingsError> {
        if self.is_robust() { Ok(()) } else { Err(SettingsError::NotRobust) }
    }

    /// The rule for its phase shifts, if it is basic.
    pub(crate) const fn keying(self, reverse: bool) -> Keying {
        match self.family {
            Family::Qpsk if reverse => Keying::QpskReversed,
            Family::Qpsk => Keying::Qpsk,
            _ => Keying::Bpsk,
        }
    }

    pub(crate) const fn has_mfsk_alphabet(self) -> bool {
        matches!(self.family, Family::Robust | Family::Eight)
    }

    pub(crate) const fn spell(self, byte: u8) -> varicode::Code {
        if self.has_mfsk_alphabet() { varicode::mfsk::encode(byte) } else { varicode::psk31::encode(byte) }
    }

    /// The rule for its phase shifts, if it is not basic.
    pub(crate) const fn constellation(self) -> Constellation {
        match (self.family, self.coding) {
            (Family::Eight, Coding::None) => Constellation::EightPsk,
            (Family::Eight, _) => Constellation::EightPskGray,
            _ => Constellation::Bpsk,
        }
    }

    /// From one carrier to the next: 1.4 times the whole part of the baud rate.
    pub(crate) const fn spacing_decihertz(self) -> u32 {
        14 * self.baud.symbols_in(1000)
    }
}
