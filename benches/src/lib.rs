//! The channel simulator, and the measurements behind the figures in `docs/`.
//!
//! Everything is seeded. SNR is always the signal's mean power over that of the noise in 2500 Hz.

pub mod band;
pub mod cases;
pub mod channel;
pub mod curves;
pub mod duel;
pub mod impostor;
pub mod mishap;
pub mod plot;
pub mod receivers;
pub mod score;
pub mod signal;
pub mod text;

/// The one random generator, which gives the same numbers everywhere.
pub type Rng = rand_pcg::Pcg64Mcg;

/// A generator from a seed.
pub fn seeded(seed: u64) -> Rng {
    rand::SeedableRng::seed_from_u64(seed)
}

/// The README's code is compiled and run as a test.
#[cfg(doctest)]
#[doc = include_str!("../../README.md")]
struct Readme;

/// So is that of the page on firmware.
#[cfg(doctest)]
#[doc = include_str!("../../docs/firmware.md")]
struct Firmware;
