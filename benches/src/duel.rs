//! Overs with random mishaps, for us and fldigi to copy from the same audio.

use crate::mishap::{Mishap, Over};
use crate::signal::AnyMode;
use crate::signal::RATE_HZ;
use crate::{seeded, text};
use psk31_modem::{Mode, Settings};
use rand::Rng as _;
use rand::seq::IndexedRandom;

/// Characters in each over.
pub const LENGTH: usize = 200;

/// The modes, each with its weight in the draw and the lowest symbol SNR (Es/N0, in dB) that is drawn for it. That is
/// about 2 dB over what fldigi needs on a steady signal.
const MODES: [(Mode, u32, f64); 13] = [
    (Mode::BPSK31, 16, 10.0),
    (Mode::QPSK31, 5, 12.0),
    (Mode::BPSK63, 6, 10.0),
    (Mode::QPSK63, 2, 12.0),
    (Mode::BPSK125, 3, 10.0),
    (Mode::QPSK125, 1, 12.0),
    (Mode::BPSK250, 1, 10.0),
    (Mode::QPSK250, 1, 12.0),
    (Mode::BPSK500, 1, 10.0),
    (Mode::PSK125R, 1, 6.0),
    (Mode::PSK250R, 1, 6.0),
    (Mode::PSK63RC4, 1, 6.0),
    (Mode::EIGHT_PSK250F, 1, 13.0),
];

/// How far over its lowest the SNR may be.
const SNR_SPAN_DB: f64 = 25.0;

/// One over of the duel.
#[derive(Clone, Debug)]
pub struct Round {
    /// What was drawn.
    pub over: Over<AnyMode>,
    /// What both sides hear.
    pub audio: Vec<i16>,
}

impl Round {
    /// Draws a mode, an SNR, a text and two or three mishaps.
    pub fn draw(seed: u64) -> Self {
        let rng = &mut seeded(seed);
        let (mode, _, lowest_db) = *MODES.choose_weighted(rng, |mode| mode.1).expect("the weights are positive");
        let symbol_db = lowest_db + rng.random_range(0.0..SNR_SPAN_DB);
        let snr_db = symbol_db + 10.0 * (f64::from(mode.baud()) * mode.carriers() as f64 / 2500.0).log10();
        let count = rng.random_range(2..=3);
        let mut mishaps: Vec<Mishap> = Mishap::ALL.choose_multiple(rng, count).copied().collect();
        mishaps.sort();
        let carrier_hz = f64::from(rng.random_range(1200..1900));
        let over = Over { mode: AnyMode(mode), carrier_hz, snr_db, text: text::excerpt(LENGTH, rng), mishaps };
        Self { audio: over.audio(rng), over }
    }

    /// Our default settings for it.
    pub fn settings(&self) -> Settings {
        Settings::audio(self.over.mode.0, RATE_HZ, self.over.carrier_hz as f32)
    }
}

/// Whether one copy loses to another: it has 3 errors more than a copy that has under 40.
pub fn loses(errors: usize, rival_errors: usize) -> bool {
    rival_errors < 40 && errors >= rival_errors + 3
}
