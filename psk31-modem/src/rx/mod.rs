//! Samples to text. Two engines turn samples into bits. They share the model that says when somebody is sending, and the
//! reader of characters.
//!
//! `single` is for single-carrier BPSK and QPSK. `multi` is for the modes that have an outer code, 8PSK or several carriers.

mod any;
mod custom;
mod engine;
pub(crate) mod equalise;
mod event;
mod meters;
mod multi;
mod reader;
mod receive;
mod receiver;
mod robust;
mod single;

pub use any::AnyReceiver;
pub use custom::CustomReceiver;
pub(crate) use engine::Engine;
pub use event::Event;
pub use meters::Meters;
pub(crate) use multi::Multi;
pub(crate) use reader::{Alphabet, AnyAlphabet};
pub use receive::Receive;
pub(crate) use receive::{Controls, receiver_calls};
pub(crate) use receiver::sealed::Sealed;
pub use receiver::{Receiver, SlotReceiver};
pub use robust::RobustReceiver;
pub(crate) use single::Single;
