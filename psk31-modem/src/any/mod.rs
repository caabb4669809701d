//! Every mode through one transmitter and one receiver. The basic modes go to the parts that the small types use.
//!
//! The others are sent by `coder`, and received by `carriers` (with `loops`) → `decoder` → `gate`, which `wide` joins up.

mod carriers;
mod coder;
mod decoder;
mod gate;
mod loops;
mod receiver;
mod transmitter;
mod wide;

pub use receiver::AnyReceiver;
pub use transmitter::AnyTransmitter;

/// The most that any mode has.
const MOST_CARRIERS: usize = 32;
const LONGEST_DELAY: usize = 640;

const EIGHTH_TURN: psk31_dsp::Phase = psk31_dsp::Phase::from_bits(1 << 29);
