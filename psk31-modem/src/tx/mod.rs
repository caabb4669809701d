//! Text to samples: the keyer frames and spells, the mapper turns bits into symbols, and the modulator shapes them.

mod keyer;
mod morse;
mod symbol;
mod transmitter;

pub use keyer::Keyer;
pub use morse::MorseError;
pub(crate) use symbol::quarter_turns;
pub use symbol::{Mapper, Polar, Symbol};
pub use transmitter::Transmitter;
