//! How good a copy is, and how weak a signal still gives one.
//!
//! ```
//! use psk31_testkit::{Mode, Rng, score::Scene};
//!
//! let rng = &mut Rng::new(1);
//! let scene = Scene::new(Mode::BPSK31, 1000.0, &rng.words(50), None, rng);
//! let deaf = |_audio: &[i16]| Vec::new();
//! assert_eq!(scene.threshold(0.02, deaf), None);
//! ```

use crate::channel::{self, Path};
use crate::math::gain;
use crate::signal::{self, RATE_HZ};
use crate::{Mode, Rng};
use alloc::vec::Vec;
use core::convert::Infallible;

/// No threshold is sought beyond so many decibels, either way.
const FURTHEST_DB: f64 = 30.0;

/// One over and one stretch of noise, to be heard at any SNR. Its samples are at [`RATE_HZ`].
#[derive(Clone, Debug)]
pub struct Scene {
    text: Vec<u8>,
    signal: Vec<f32>,
    noise: Vec<f32>,
}

impl Scene {
    /// The sample at which the over of [`new`](Self::new) starts. It is a whole number of symbols, so a decoder that
    /// has no clock of its own can be scored too.
    pub const START: usize = 8192;

    /// An over from the reference modulator, on a fading path or a steady one, in white noise.
    pub fn new(mode: Mode, carrier_hz: f64, text: &[u8], path: Option<Path>, rng: &mut Rng) -> Self {
        let (mut sent, mut audio) = (signal::over(mode, text, 0.0), Vec::new());
        if let Some(path) = path {
            sent = channel::fade(&sent, path, rng);
        }
        signal::add(&mut audio, Self::START, &sent, carrier_hz, 0.0);
        audio.resize(audio.len() + Self::START, 0.0);
        let noise = channel::noise(audio.len(), RATE_HZ, rng);
        Self::from_parts(text, audio, noise)
    }

    /// One of your own making: the `text` that the `signal` holds, and the `noise` at an SNR of 0 dB.
    pub fn from_parts(text: &[u8], signal: Vec<f32>, noise: Vec<f32>) -> Self {
        Self { text: text.to_vec(), signal, noise }
    }

    /// What was sent.
    pub fn text(&self) -> &[u8] {
        &self.text
    }

    /// The audio at an SNR.
    pub fn audio(&self, snr_db: f64) -> Vec<i16> {
        let gain = gain(-snr_db) as f32;
        let sum = self.signal.iter().zip(&self.noise).map(|(signal, noise)| signal + gain * noise);
        signal::quantise(&sum.collect::<Vec<_>>())
    }

    /// The share of the text that is wrong in a copy. What was copied before and after the text is free.
    pub fn error_rate(&self, copied: &[u8]) -> f64 {
        errors(&self.text, copied, true) as f64 / self.text.len().max(1) as f64
    }

    /// The SNR at which a decoder's [error rate](Self::error_rate) falls through `limit`. See [`threshold`].
    pub fn threshold(&self, limit: f64, mut decode: impl FnMut(&[i16]) -> Vec<u8>) -> Option<f64> {
        let Ok(found) =
            threshold(limit, -5.0, |snr_db| Ok::<_, Infallible>(self.error_rate(&decode(&self.audio(snr_db)))));
        found
    }
}

/// The fewest bytes that must be changed, added or removed to turn `sent` into `copied`. With `anywhere`, whatever was
/// copied before and after the text is free.
pub fn errors(sent: &[u8], copied: &[u8], anywhere: bool) -> usize {
    let mut row: Vec<u32> = (0..=copied.len() as u32).map(|extra| if anywhere { 0 } else { extra }).collect();
    for &byte in sent {
        let mut diagonal = row[0];
        row[0] += 1;
        for (index, &other) in copied.iter().enumerate() {
            let best = (diagonal + u32::from(byte != other)).min(row[index].min(row[index + 1]) + 1);
            diagonal = core::mem::replace(&mut row[index + 1], best);
        }
    }
    row.into_iter().skip(if anywhere { 0 } else { copied.len() }).min().unwrap_or(0) as usize
}

/// The SNR at which the error rate falls through `limit`, from rates at whole decibels, or `None` if it is over 30 dB.
/// The search starts at `guess_db`.
///
/// # Errors
/// Those of `error_rate`.
pub fn threshold<E>(
    limit: f64,
    guess_db: f64,
    mut error_rate: impl FnMut(f64) -> Result<f64, E>,
) -> Result<Option<f64>, E> {
    let mut excess = |snr_db: f64| Ok(libm::log(error_rate(snr_db)?.max(1e-4) / limit));
    let mut last = (libm::round(guess_db), excess(libm::round(guess_db))?);
    let step = last.1.signum();
    while last.0.abs() < FURTHEST_DB {
        let next = (last.0 + step, excess(last.0 + step)?);
        if next.1.signum() != step {
            return Ok(Some(last.0 + step * last.1 / (last.1 - next.1)));
        }
        last = next;
    }
    Ok(None)
}
