#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "alloc")]
extern crate alloc;

// Each module uses only those in the groups above its own.
mod error;
mod rsid;

mod mode;

mod settings;

mod rx;
mod tx;

mod deep;

mod skimmer;

mod transceiver;

#[cfg(feature = "alloc")]
mod heap;

#[cfg(feature = "alloc")]
mod monitor;

pub use deep::{AnyDeepReceiver, Context, DeepReceiver, English, TextModel};
pub use error::{SettingsError, TextError};
#[cfg(feature = "alloc")]
pub use heap::{HeapScanner, HeapSkimmer};
pub use mode::{Mode, Modulation, UnknownMode};
#[cfg(feature = "alloc")]
pub use monitor::{Monitor, Task, Tuner, Wanted};
pub use psk31_demod as demod;
pub use psk31_demod::Ending;
pub use psk31_dsp::{self as dsp, Complex, Sample};
pub use psk31_fec as fec;
pub use rx::{AnyReceiver, CustomReceiver, Event, Meters, Receive, Receiver, RobustReceiver, SlotReceiver};
pub use settings::{Afc, Settings, Squelch};
pub use skimmer::{
    MultiSlot, Over, Report, RsidWatch, ScanSettings, Scanner, Skimmer, Slot, SoftSymbol, Spectrum, Station, Waterfall,
};
pub use transceiver::{Transceiver, TransceiverEvent, WatchRsid};
pub use tx::{AnyTransmitter, Keyer, Mapper, MorseError, Polar, RobustTransmitter, Symbol, Transmit, Transmitter};
pub use varicode;
