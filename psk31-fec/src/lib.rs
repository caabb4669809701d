#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod code;
mod interleave;
mod viterbi;

pub use code::{Code, Encoder, Pair};
pub use interleave::{Interleaver, Puncturer};
pub use viterbi::{StorageError, Viterbi};
