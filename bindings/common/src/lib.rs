//! What the Python and JavaScript packages share: `psk31-modem` in plain values, which serde carries to and from either
//! language. No decision about a signal is taken here.
//!
//! Samples are flat. A *frame* is one instant: a number for each channel, or for I/Q a pair.

mod error;
mod event;
mod listen;
mod options;
mod samples;
mod send;

pub use error::Error;
pub use event::{Event, Over};
pub use listen::{Stream, decode, scan};
pub use options::{Listening, Sending, mode_names, read_options};
pub use samples::Block;
pub use send::{Message, Sender, encode};
