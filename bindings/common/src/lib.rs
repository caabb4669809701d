//! What the Python and JavaScript packages share: `psk31-modem` in plain values, which serde carries to and from either
//! language. No decision about a signal is taken here.
//!
//! Samples are flat. A *frame* is one instant: a number for each channel, or for I/Q a pair.

#[cfg(feature = "layers")]
mod bits;
mod error;
mod event;
mod listen;
mod options;
mod samples;
mod send;
#[cfg(feature = "layers")]
mod spots;

#[cfg(feature = "layers")]
pub use bits::{Run, soft_bits};
pub use error::Error;
pub use event::{Event, Over};
pub use listen::{Stream, decode, scan};
pub use options::{AfcName, Listening, Sending, mode, mode_names, read_options};
pub use samples::Block;
pub use send::{Message, Sender, encode};
#[cfg(feature = "layers")]
pub use spots::{Spot, spots};
