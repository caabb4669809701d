//! Samples to text. Data flows one way:
//!
//! `front_end` (with `blanker`) → `history` → `demodulate` (with `detect` and the loops) → `squelch` → events
//!
//! `acquire` looks through the history for a signal, and `channel` starts the demodulator where that signal began.

mod afc;
mod channel;
mod clock;
mod demodulate;
mod event;
mod meters;
mod over;
mod receiver;
mod squelch;

pub(crate) const BAUD: i32 = 1 << 30;
type Position = u32;
const FIRST: Position = 1024;
pub(crate) use clock::Clock;
pub use event::Event;
pub use meters::Meters;
pub(crate) use over::POSTAMBLE;
pub use receiver::Receiver;
pub(crate) use receiver::{Core, receiver_calls};
