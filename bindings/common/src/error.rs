//! Why a call is refused.

use psk31_modem::{MorseError, SettingsError};

/// Its message names the cause.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The library refused a setting.
    #[error(transparent)]
    Settings(#[from] SettingsError),
    /// A Morse identification cannot be sent.
    #[error(transparent)]
    Morse(#[from] MorseError),
    /// A call is only for modes that have no outer code.
    #[error("this is for plain BPSK and QPSK, and not for {0}")]
    NotBasic(String),
    /// An option has the wrong type, or is none of its choices.
    #[error("{0}")]
    Option(String),
    /// A number that counts something has a fraction.
    #[error("the {0} must be a whole number")]
    Fraction(&'static str),
    /// The name of a mode is not known.
    #[error(
        "no mode has the name {0:?}: modes() lists them, and a rate of your own is bpsk@RATE or qpsk@RATE, from 1 to 2000 Bd"
    )]
    Mode(String),
    /// RSID was asked for in a mode that has none.
    #[error("{0} has no RSID")]
    Rsid(String),
    /// An option of a tuned receiver was given to one that searches.
    #[error("{0} needs a mode and a carrier")]
    Untuned(&'static str),
    /// A block ends within a frame of so many numbers.
    #[error("a block must hold whole frames of {0} numbers")]
    Frames(usize),
    /// There is nothing to send.
    #[error("the text is empty")]
    Empty,
    /// The caller asked for the work to end.
    #[error("stopped")]
    Stopped,
}

impl Error {
    /// Whether it is a lack of memory, and not a fault in what was given.
    pub const fn is_memory(&self) -> bool {
        matches!(self, Self::Settings(SettingsError::Memory))
    }
}
