//! Text to samples.
//!
//! ```text
//! script ─ phrases ─┬─► keyer ─► mapper ─┬─ symbols ─► modulator ─► samples
//!                   └─► coder ───────────┘
//! ```
//!
//! The keyer and the mapper are for single-carrier BPSK and QPSK, and the coder is for the other modes. A voice holds both.

mod any;
mod burst;
mod coder;
mod framing;
mod keyer;
mod morse;
mod script;
mod symbol;
mod transmit;
mod transmitter;
mod voice;

pub use any::{AnyTransmitter, RobustTransmitter};
pub use keyer::Keyer;
pub(crate) use keyer::Speller;
pub use morse::MorseError;
pub(crate) use script::{Phrase, Script, script_calls};
pub use symbol::{Mapper, Polar, Symbol};
pub use transmit::Transmit;
pub use transmitter::Transmitter;
pub(crate) use transmitter::modulate_call;
