//! Samples to text. Data flows one way:
//!
//! `front_end` (with `blanker`) → `history` → `demodulate` (with `detect` and the loops) → `squelch` → events
//!
//! `acquire` looks through the history for a signal, and `channel` starts the demodulator where that signal began.

mod acquire;
mod afc;
mod blanker;
mod channel;
mod clock;
mod demodulate;
mod detect;
mod event;
mod fading;
mod front_end;
mod history;
mod imd;
mod meters;
mod over;
mod receiver;
mod squelch;
mod trellis;

pub(crate) use acquire::BAUD;
pub(crate) use clock::Clock;
pub(crate) use detect::{Branches, Decision, Detector, Path, Shifts, Verdict, odds};
pub use event::Event;
pub(crate) use front_end::{FrontEnd, scale};
pub use meters::Meters;
pub(crate) use over::POSTAMBLE;
pub use receiver::Receiver;
pub(crate) use receiver::{Core, receiver_calls};
