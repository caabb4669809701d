#![doc = include_str!("../README.md")]
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]

extern crate alloc;

// Each module uses only those in the groups above its own.
mod clause;
mod math;
mod mode;
mod random;

mod fourier;
pub mod standard;

pub mod signal;

pub mod channel;
pub mod grade;

pub mod check;
pub mod mishap;
pub mod score;
#[cfg(feature = "proptest")]
pub mod strategies;

pub use clause::{Clause, Failure};
pub use mode::Mode;
pub use num_complex::Complex;
pub use random::Rng;
