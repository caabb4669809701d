//! Text to samples: the script says what is next, the keyer frames and spells it, the mapper turns bits into symbols, and the modulator shapes them.

mod any;
mod burst;
mod coder;
mod keyer;
mod morse;
mod script;
mod symbol;
mod transmitter;

pub use any::AnyTransmitter;
pub use keyer::Keyer;
pub(crate) use keyer::Speller;
pub use morse::MorseError;
pub(crate) use script::{Phrase, Script, script_calls};
pub use symbol::{Mapper, Polar, Symbol};
pub use transmitter::Transmitter;
pub(crate) use transmitter::modulate_call;
