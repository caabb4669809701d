//! Stages from baseband to soft bits.
#![no_std]

mod acquire;
pub mod fading;
mod front_end;
mod history;
mod imd;
mod keying;
pub mod mlse;
mod units;
pub mod whiten;

pub use acquire::{Acquirer, Candidate};
pub use front_end::{FrontEnd, FrontEndSettings};
pub use history::History;
pub use imd::ImdMeter;
pub use keying::Keying;
pub use units::{BAUD, HZ_PER_SECOND, Offset, Position, SAMPLES_PER_SYMBOL, SoftBit, SymbolRate, symbols};
