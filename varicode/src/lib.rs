#![doc = include_str!("../README.md")]
#![no_std]

mod code;
pub mod psk31;
pub mod text;

pub use code::{Code, InvalidCode};
