//! The measurements behind the figures in `docs/`. The channels and the scoring are those of `psk31-testkit`.
//!
//! Everything is seeded. SNR is always the signal's mean power over that of the noise in 2500 Hz.

pub mod band;
pub mod callers;
pub mod cases;
pub mod curves;
pub mod duel;
pub mod file;
pub mod impostor;
pub mod mentions;
pub mod plot;
pub mod receivers;
pub mod signal;
pub mod text;

pub use psk31_testkit::{Rng, channel, mishap, score};

/// A generator from a seed.
pub fn seeded(seed: u64) -> Rng {
    Rng::new(seed)
}

/// The README's code is compiled and run as a test.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// So is that of the page on firmware.
#[cfg(doctest)]
#[doc = include_str!("../../docs/firmware.md")]
struct Firmware;
