#![doc = include_str!("../README.md")]
#![no_std]

mod code;
pub mod dominoex;
pub mod mfsk;
pub mod psk31;
pub mod teleprinter;
pub mod text;

pub use code::{Code, InvalidCode};
