//! The C interface to `psk31-modem`. `include/psk31.h` is its manual.
#![allow(clippy::missing_safety_doc, reason = "the header states the one contract that all the functions have")]

mod event;
mod options;
mod receiver;
mod skimmer;
mod status;
mod transmitter;

pub use event::*;
pub use options::*;
pub use receiver::*;
pub use skimmer::*;
pub use status::*;
pub use transmitter::*;
