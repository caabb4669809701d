#![doc = include_str!("../README.md")]
#![no_std]

mod any;
mod deep;
mod mode;
mod mode_table;
mod rsid;
mod rx;
mod scan;
mod settings;
mod tx;

pub use any::{AnyReceiver, AnyTransmitter};
pub use deep::{Context, DeepReceiver, English, TextModel};
pub use mode::{Mode, UnknownMode};
pub use psk31_demod as demod;
pub use psk31_dsp::{self as dsp, Complex, Sample};
pub use psk31_fec as fec;
pub use rx::{Event, Meters, Receiver};
pub use scan::{Report, ScanSettings, Skimmer, Slot, SlotReceiver, Spectrum, Station};
pub use settings::{Afc, Settings, SettingsError, Squelch};
pub use tx::{Keyer, Mapper, MorseError, Polar, Symbol, Transmitter};
pub use varicode;
