#![doc = include_str!("../README.md")]
#![no_std]

// Each module uses only those in the groups above its own.
mod error;
mod rsid;

mod mode;

mod settings;

mod rx;
mod tx;

mod deep;

mod skimmer;

pub use deep::{AnyDeepReceiver, Context, DeepReceiver, English, TextModel};
pub use error::SettingsError;
pub use mode::{Mode, Modulation, UnknownMode};
pub use psk31_demod as demod;
pub use psk31_dsp::{self as dsp, Complex, Sample};
pub use psk31_fec as fec;
pub use rx::{AnyReceiver, Event, Meters, Receive, Receiver, SlotReceiver};
pub use settings::{Afc, Settings, Squelch};
pub use skimmer::{Report, ScanSettings, Skimmer, Slot, Spectrum, Station, Waterfall};
pub use tx::{AnyTransmitter, Keyer, Mapper, MorseError, Polar, Symbol, Transmitter};
pub use varicode;
