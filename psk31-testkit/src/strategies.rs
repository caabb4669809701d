//! Inputs for [`proptest`](mod@proptest), to go with the checks whose names end in `_on`.
//!
//! ```
//! use proptest::prelude::*;
//! use psk31_testkit::{check, standard, strategies};
//!
//! proptest!(|(damage in strategies::damage(), text in strategies::text())| {
//!     check::decoder_on(&damage, &text, standard::text)?;
//! });
//! ```

use crate::Mode;
use alloc::vec::Vec;
use proptest::collection::vec;
use proptest::prelude::*;

/// A mode, a sample rate, and a carrier at which the mode fits.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning {
    /// BPSK or QPSK, at 1, 2, 4, 8 or 16 times 31.25 Bd.
    pub mode: Mode,
    /// From 8000 to 48,000 Hz.
    pub rate_hz: u32,
    /// Within the audio of a radio.
    pub carrier_hz: f64,
}

/// Up to 40 of the standard's characters.
pub fn text() -> impl Strategy<Value = Vec<u8>> {
    vec(0..128u8, 0..=40)
}

/// Up to 100 bits of any kind.
pub fn damage() -> impl Strategy<Value = Vec<bool>> {
    vec(any::<bool>(), 0..=100)
}

/// A mode, a sample rate and a carrier. It shrinks towards BPSK31 at 8000 Hz.
pub fn tuning() -> impl Strategy<Value = Tuning> {
    (any::<bool>(), 0..=4u32, 8000..=48_000u32, 0.0..=1.0).prop_map(
        |(is_qpsk, doublings, rate_hz, place): (_, _, _, f64)| {
            let mode = Mode { is_qpsk, baud: Mode::BPSK31.baud * f64::from(1 << doublings) };
            let (lowest_hz, highest_hz) = (300.0 + mode.bandwidth_hz(), 3300.0 - mode.bandwidth_hz());
            Tuning { mode, rate_hz, carrier_hz: lowest_hz + place * (highest_hz - lowest_hz) }
        },
    )
}

/// Lengths of blocks to cut samples into, in turn and over again.
pub fn block_lengths() -> impl Strategy<Value = Vec<usize>> {
    vec(1..2000usize, 1..8)
}
