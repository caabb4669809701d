//! The modes, as rows of data.

use crate::SettingsError;
use core::fmt;
use core::str::FromStr;

/// How bits become phase shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Family {
    Bpsk,
    Qpsk,
}

/// A symbol rate as an exact fraction, in lowest terms or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Baud {
    pub(crate) symbols: u32,
    /// At most 1000, so that it can be multiplied by any sample rate.
    pub(crate) seconds: u32,
}

impl Baud {
    pub(crate) const fn hz(self) -> f32 {
        self.symbols as f32 / self.seconds as f32
    }

    /// Whole symbols in a time of up to two seconds.
    pub(crate) const fn symbols_in(self, milliseconds: u32) -> u32 {
        self.symbols * milliseconds / (1000 * self.seconds)
    }
}

/// A member of the PSK31 family. It prints as its name, and parses from its name in any letter case.
///
/// ```
/// use psk31_modem::Mode;
///
/// assert_eq!("psk31".parse(), Ok(Mode::BPSK31));
/// assert_eq!(Mode::QPSK63.baud(), 62.5);
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mode {
    name: &'static str,
    pub(crate) family: Family,
    pub(crate) baud: Baud,
    /// The length of the preamble, in symbols.
    pub(crate) lead: u16,
}

macro_rules! modes {
    ($($name:ident: $family:ident, $symbols:literal / $seconds:literal, $lead:literal;)*) => {
        impl Mode {
            $(
                #[doc = concat!(stringify!($name), ", at ", $symbols, "/", $seconds, " Bd.")]
                pub const $name: Self = Self {
                    name: stringify!($name),
                    family: Family::$family,
                    baud: Baud { symbols: $symbols, seconds: $seconds },
                    lead: $lead,
                };
            )*

            /// Every standard mode.
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

modes! {
    BPSK31: Bpsk, 8000 / 256, 32;
    BPSK63: Bpsk, 8000 / 128, 64;
    BPSK125: Bpsk, 8000 / 64, 128;
    BPSK250: Bpsk, 8000 / 32, 256;
    BPSK500: Bpsk, 8000 / 16, 512;
    BPSK1000: Bpsk, 8000 / 8, 128;
    QPSK31: Qpsk, 8000 / 256, 32;
    QPSK63: Qpsk, 8000 / 128, 64;
    QPSK125: Qpsk, 8000 / 64, 128;
    QPSK250: Qpsk, 8000 / 32, 256;
    QPSK500: Qpsk, 8000 / 16, 512;
}

impl Mode {
    /// BPSK at a rate of your own, to the nearest 0.001 Bd.
    ///
    /// # Errors
    /// Unless `baud` is from 3 to 2000.
    pub const fn bpsk(baud: f32) -> Result<Self, SettingsError> {
        Self::custom("BPSK", Family::Bpsk, baud)
    }

    /// QPSK at a rate of your own, to the nearest 0.001 Bd.
    ///
    /// # Errors
    /// Unless `baud` is from 3 to 2000.
    pub const fn qpsk(baud: f32) -> Result<Self, SettingsError> {
        Self::custom("QPSK", Family::Qpsk, baud)
    }

    const fn custom(name: &'static str, family: Family, baud: f32) -> Result<Self, SettingsError> {
        if !(baud >= 3.0 && baud <= 2000.0) {
            return Err(SettingsError::Baud);
        }
        let lead = if baud < 32.0 { 32 } else { baud as u16 };
        Ok(Self { name, family, baud: Baud { symbols: (baud * 1000.0 + 0.5) as u32, seconds: 1000 }, lead })
    }

    /// The name in capitals, as fldigi has it. A custom rate is plain `BPSK` or `QPSK`.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// Symbols a second.
    pub const fn baud(self) -> f32 {
        self.baud.hz()
    }

    /// The width that the signal occupies, to 26 dB down.
    pub const fn bandwidth_hz(self) -> f32 {
        1.92 * self.baud()
    }
}

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl fmt::Debug for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} ({} Bd)", self.baud())
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Mode {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=str}", self.name);
    }
}

/// No mode has the name that was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct UnknownMode;

impl fmt::Display for UnknownMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("no mode has that name")
    }
}

impl core::error::Error for UnknownMode {}

impl FromStr for Mode {
    type Err = UnknownMode;

    /// `PSK31` is short for `BPSK31`, and so on.
    fn from_str(name: &str) -> Result<Self, UnknownMode> {
        let named = |mode: &&Self| {
            name.eq_ignore_ascii_case(mode.name) || name.eq_ignore_ascii_case(mode.name.trim_start_matches('B'))
        };
        Self::ALL.iter().find(named).copied().ok_or(UnknownMode)
    }
}
