#![doc = include_str!("../README.md")]
#![no_std]

mod code;
mod viterbi;

pub use code::{Code, Encoder, Pair};
pub use viterbi::{StorageError, Viterbi};
