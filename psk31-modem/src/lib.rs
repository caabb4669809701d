#![doc = include_str!("../README.md")]
#![no_std]

mod math;
mod mode;
mod rx;
mod settings;
mod tx;

pub use mode::{Mode, UnknownMode};
pub use psk31_dsp::{self as dsp, Complex, Sample};
pub use psk31_fec as fec;
pub use rx::{Event, Meters, Receiver};
pub use settings::{Afc, Settings, SettingsError, Squelch};
pub use tx::{Keyer, Mapper, MorseError, Polar, Symbol, Transmitter};
pub use varicode;
