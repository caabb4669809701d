//! The deep receiver: the default one, with a detector that knows text.

mod adapt;
mod beam;
mod call_sign;
mod english;
mod memory;
mod model;
mod receiver;
mod slots;

pub(crate) use beam::Beam;
pub use english::English;
pub use model::{Context, TextModel};
pub use receiver::{AnyDeepReceiver, DeepReceiver};
