//! Samples to text. Two engines turn samples into bits, and every mode shares what follows:
//!
//! ```text
//! single ─┬─ bits ──────► reader ─── characters ─► framer ─► events
//! multi ──┴─ evidence ──► squelch ── rulings ────────┘
//! ```
//!
//! `single` is for single-carrier BPSK and QPSK. `multi` is for the modes that have an outer code, 8PSK or several carriers.

mod any;
pub(crate) mod equalise;
mod event;
mod framer;
mod frequency_meter;
mod meters;
mod multi;
mod reader;
mod receive;
mod receiver;
mod single;
mod squelch;

pub use any::AnyReceiver;
pub use event::Event;
pub use meters::Meters;
pub(crate) use multi::Multi;
pub(crate) use reader::{Alphabet, AnyAlphabet};
pub use receive::Receive;
pub(crate) use receive::receiver_calls;
pub(crate) use receiver::sealed::Sealed;
pub use receiver::{Receiver, SlotReceiver};
pub(crate) use single::Single;
