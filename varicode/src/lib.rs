#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

mod code;
pub mod dominoex;
pub mod mfsk;
pub mod psk31;
pub mod teleprinter;
pub mod text;

pub use code::{Code, InvalidCode};
