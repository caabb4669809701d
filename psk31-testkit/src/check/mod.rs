//! The standard, clause by clause. Each check takes an implementation as a closure, and returns the first [`Failure`].
//!
//! | Your implementation | Check |
//! |---|---|
//! | A table of codes | [`codes`] |
//! | Text to bits | [`encoder`] |
//! | Bits to text | [`decoder`] |
//! | Bits to QPSK's phase shifts, and back | [`qpsk_encoder`], [`qpsk_decoder`] |
//! | Text to audio | [`modulator`] |
//! | Audio to text | [`receiver`] |
//!
//! Each call of a closure has to start afresh. Inputs are tried from the least up, and a text that fails is cut down for as
//! long as it still does. The checks whose names end in `_on` take one input of yours, for a property-based test.

mod alphabet;
mod audio;
mod least;
mod qpsk;

pub use alphabet::{codes, decoder, decoder_on, encoder, encoder_on};
pub use audio::{modulator, modulator_on, receiver, receiver_on};
pub use qpsk::{qpsk_decoder, qpsk_encoder};

#[cfg(doc)]
use crate::Failure;
