//! Why settings or a text are refused.

use core::fmt;
use psk31_fec::StorageError;

/// A setting is out of range. The message names the setting and its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SettingsError {
    /// The sample rate is too low or too high for the mode.
    #[non_exhaustive]
    SampleRate {
        /// The lowest rate allowed.
        min_hz: u32,
        /// The highest rate allowed.
        max_hz: u32,
    },
    /// The signal would not fit in the sample rate at this carrier.
    #[non_exhaustive]
    Carrier {
        /// The lowest carrier allowed.
        min_hz: i32,
        /// The highest carrier allowed.
        max_hz: i32,
    },
    /// The mode is not [basic](crate::Mode::is_basic), and this type is only for those that are.
    Mode,
    /// A custom baud rate is not from 1 to 2000.
    Baud,
    /// The amplitude is not over 0 and up to 1.
    Amplitude,
    /// The pull-in range is negative or too wide.
    #[non_exhaustive]
    PullIn {
        /// The widest range allowed.
        max_hz: u32,
    },
    /// The passband is empty, or does not fit in the sample rate.
    #[non_exhaustive]
    Passband {
        /// The lowest frequency allowed.
        min_hz: i32,
        /// The highest frequency allowed.
        max_hz: i32,
    },
    /// The storage that was lent is too short.
    Storage(StorageError),
    /// The number of channels is not from 1 to 32.
    Channels,
    /// There is not enough memory on the heap.
    Memory,
    /// The mode is not [robust](crate::Mode::is_robust), and this type is only for those that are.
    NotRobust,
    /// The mode is QPSK, and this type is only for BPSK and 8PSK.
    Qpsk,
    /// The preamble is too short or too long for the mode.
    #[non_exhaustive]
    Preamble {
        /// The shortest allowed.
        min_ms: u32,
        /// The longest allowed.
        max_ms: u32,
    },
    /// The tail is too short or too long for the mode.
    #[non_exhaustive]
    Tail {
        /// The shortest allowed.
        min_ms: u32,
        /// The longest allowed.
        max_ms: u32,
    },
}

impl SettingsError {
    /// The first `needed` elements.
    pub(crate) fn check_storage(storage: &mut [i16], needed: usize) -> Result<&mut [i16], Self> {
        let given = storage.len();
        storage.get_mut(..needed).ok_or(Self::Storage(StorageError::new(needed, given)))
    }
}

impl fmt::Display for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate { min_hz, max_hz } => write!(f, "the sample rate must be from {min_hz} to {max_hz} Hz"),
            Self::Carrier { min_hz, max_hz } => {
                write!(f, "the carrier must be from {min_hz} to {max_hz} Hz for this mode and sample rate")
            }
            Self::Mode => f.write_str("the mode must be single-carrier BPSK or QPSK"),
            Self::Baud => f.write_str("the baud rate must be from 1 to 2000"),
            Self::Amplitude => f.write_str("the amplitude must be over 0 and at most 1"),
            Self::PullIn { max_hz } => write!(f, "the pull-in range must be from 0 to {max_hz} Hz"),
            Self::Passband { min_hz, max_hz } => write!(f, "the passband must rise, within {min_hz} to {max_hz} Hz"),
            Self::Storage(error) => error.fmt(f),
            Self::Channels => f.write_str("the channels must be from 1 to 32"),
            Self::Memory => f.write_str("there is not enough memory"),
            Self::NotRobust => f.write_str("the mode must be BPSK63F, PSK125R, PSK250R, PSK500R or PSK1000R"),
            Self::Qpsk => f.write_str("the mode must be BPSK or 8PSK"),
            Self::Preamble { min_ms, max_ms } => {
                write!(f, "the preamble must be from {min_ms} to {max_ms} ms in this mode")
            }
            Self::Tail { min_ms, max_ms } => write!(f, "the tail must be from {min_ms} to {max_ms} ms in this mode"),
        }
    }
}

impl core::error::Error for SettingsError {}

/// A text has a byte that its mode cannot carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct TextError {
    /// The first such byte.
    pub byte: u8,
    /// Its place, counted from 0.
    pub index: usize,
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { byte, index } = self;
        write!(f, "byte {index} of the text is {byte:#04x}, which this mode sends as filler, so receivers leave it out")
    }
}

impl core::error::Error for TextError {}
