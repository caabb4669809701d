//! How well a tuned deep receiver reads a call sign, the first time and when it is mentioned again.

use crate::callers::call_sign;
use crate::signal::{self, RATE_HZ};
use crate::{Rng, channel, text};
use anyhow::Result;
use psk31_modem::{DeepReceiver, Event, Mode, Settings};
use rand::Rng as _;

/// The share of call signs that are read whole.
#[derive(Clone, Copy, Debug, Default)]
pub struct Read {
    /// One that has not been heard, after `de`.
    pub new: f64,
    /// One that was sent three times in the over before, which was as weak.
    pub after_weak: f64,
    /// The same after an over that was clear.
    pub after_clear: f64,
    /// One that differs in its last letter from that of a clear over before.
    pub sibling: f64,
}

const CLEAR_DB: f64 = 0.0;

/// Whether the second of two overs is copied with this call sign in it.
fn is_read(overs: [(&str, f64); 2], call: &str, rng: &mut Rng) -> Result<bool> {
    let (carrier_hz, mut audio, mut second_at) = (rng.random_range(900.0..1100.0), Vec::new(), 0);
    for (text, snr_db) in overs {
        second_at = audio.len() + 3 * RATE_HZ as usize;
        signal::add(&mut audio, second_at, &signal::over(Mode::BPSK31, text.as_bytes(), 0.0), carrier_hz, snr_db);
    }
    audio.resize(audio.len() + RATE_HZ as usize, 0.0);
    let mut receiver = DeepReceiver::new(&Settings::audio(Mode::BPSK31, RATE_HZ, carrier_hz as f32))?;
    let events = receiver.events(channel::noisy(&audio, rng)).filter(|event| event.sample() > second_at as u64);
    Ok(String::from_utf8_lossy(&events.filter_map(Event::byte).collect::<Vec<u8>>()).contains(&format!(" {call} ")))
}

/// So many trials of each kind, in BPSK31 and white noise.
///
/// # Errors
/// If the receiver cannot be built.
pub fn measure(snr_db: f64, trials: u32, rng: &mut Rng) -> Result<Read> {
    let mut read = Read::default();
    for _ in 0..trials {
        let (call, other, filler) = (call_sign(rng), call_sign(rng), text::excerpt(30, rng));
        let last = if call.ends_with('X') { "Y" } else { "X" };
        let (sibling, filler) = (call[..call.len() - 1].to_owned() + last, String::from_utf8_lossy(&filler));
        let second = format!("{filler} back to you de {call} pse k");
        let trials = [
            (&other, snr_db, &mut read.new),
            (&call, snr_db, &mut read.after_weak),
            (&call, CLEAR_DB, &mut read.after_clear),
            (&sibling, CLEAR_DB, &mut read.sibling),
        ]
        .map(|(caller, first_db, sum)| (format!("CQ CQ de {caller} {caller} {caller} k"), first_db, sum));
        for (first, first_db, sum) in trials {
            *sum += f64::from(u8::from(is_read([(&first, first_db), (&second, snr_db)], &call, rng)?));
        }
    }
    let Read { new, after_weak, after_clear, sibling } = read;
    let [new, after_weak, after_clear, sibling] =
        [new, after_weak, after_clear, sibling].map(|sum| sum / f64::from(trials));
    Ok(Read { new, after_weak, after_clear, sibling })
}
