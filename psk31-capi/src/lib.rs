//! The C interface to `psk31-modem`. `include/psk31.h` is its manual.
#![allow(clippy::missing_safety_doc, reason = "the header states the one contract that all the functions have")]

mod about;
mod event;
mod listener;
mod options;
mod receiver;
mod room;
mod scanner;
mod skimmer;
mod status;
mod transceiver;
mod transmitter;
mod waterfall;

pub use about::*;
pub use event::*;
pub use options::*;
pub use receiver::*;
pub use scanner::*;
pub use skimmer::*;
pub use status::*;
pub use transceiver::*;
pub use transmitter::*;
pub use waterfall::*;
