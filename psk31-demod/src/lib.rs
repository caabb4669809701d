#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod acquire;
// What is hidden is for `psk31-modem` alone, and changes as the receiver is tuned.
#[doc(hidden)]
pub mod activity;
mod baud_line;
mod bits;
mod canceller;
mod carrier;
mod carrier_detect;
mod clock;
mod demodulator;
mod equaliser;
pub mod fading;
mod frequency_meter;
mod front_end;
mod history;
mod imd;
mod keying;
mod level;
pub mod mlse;
pub mod multi;
mod presence;
mod residual;
mod sample_count;
mod snr;
mod units;
pub mod whiten;

pub use acquire::{Acquirer, Candidate, Sighting};
#[doc(hidden)]
pub use baud_line::BaudLine;
#[doc(hidden)]
pub use bits::ScopeReference;
pub use bits::{BitEvent, BitReceiver, Ending, Equalise, Measurements};
pub use canceller::{Canceller, Tone};
pub use carrier::{CarrierLoop, Tracking};
pub use carrier_detect::CarrierDetect;
pub use clock::ClockLoop;
pub use demodulator::{Demodulated, Demodulator};
pub use equaliser::{DelayProfile, Equaliser, Phases};
#[doc(hidden)]
pub use frequency_meter::FrequencyMeter;
pub use front_end::{FrontEnd, FrontEndSettings};
pub use history::History;
pub use imd::ImdMeter;
pub use keying::Keying;
pub use presence::{Cusum, Evidence, Presence};
pub use residual::{Residuals, SymbolFit};
#[doc(hidden)]
pub use sample_count::SampleCount;
pub use snr::{Powers, SnrMeter};
pub use units::{BAUD, HZ_PER_SECOND, Offset, Position, SAMPLES_PER_SYMBOL, SoftBit, SymbolRate, symbols};
