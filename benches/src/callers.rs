//! Bands of stations that send their call signs, and what a spotter makes of them.

use crate::channel::{self, Path};
use crate::signal::{self, RATE_HZ};
use crate::{Rng, text};
use anyhow::Result;
use psk31_modem::{Mode, Monitor, Report, ScanSettings};
use psk31_station::{Spot, Spotter};
use rand::Rng as _;
use rand::seq::IndexedRandom;

/// Overs in which the sender's call sign stands at least twice after `de`.
pub const CALLS: &[&str] = &[
    "CQ CQ CQ de {me} {me} {me} k",
    "\r\nCQ CQ DE {me} {me} CQ CQ DE {me} {me} PSE K\r\n",
    "{you} {you} de {me} {me} {me} pse kn",
    "qrz? de {me} {me} {me} k",
];

const SHAPES: [&str; 7] = ["AA#AAA", "AA#AAA", "A#AAA", "AA#AA", "A#AA", "#A#AAA", "AA#AAA/P"];

/// Stations in a band, and the distance between them.
const STATIONS: u32 = 10;
const SPACING_HZ: f64 = 250.0;

/// A call sign at random.
pub fn call_sign(rng: &mut Rng) -> String {
    text::shaped(SHAPES.choose(rng).unwrap_or(&SHAPES[0]), rng)
}

/// One station of a [`Band`].
#[derive(Clone, Debug)]
pub struct Caller {
    /// In upper case. One in five sends it in lower case.
    pub call: String,
    /// Its carrier.
    pub carrier_hz: f64,
}

/// Ten stations at one SNR, each with one over.
#[derive(Clone, Debug)]
pub struct Band {
    /// The stations.
    pub callers: Vec<Caller>,
    /// What is heard.
    pub audio: Vec<i16>,
}

/// How the spots of a [`Band`] came out.
#[derive(Clone, Copy, Debug, Default)]
pub struct Score {
    /// Stations.
    pub callers: usize,
    /// Those that were spotted.
    pub right: usize,
    /// Other call signs that were.
    pub wrong: usize,
}

impl Band {
    /// Each over is one of the `forms`, in which `{me}` is the sender and `{you}` another station.
    pub fn new(mode: Mode, forms: &[&str], snr_db: f64, path: Option<Path>, rng: &mut Rng) -> Self {
        let (mut callers, mut audio) = (Vec::new(), Vec::new());
        for place in 0..STATIONS {
            let carrier_hz = 500.0 + SPACING_HZ * f64::from(place) + rng.random_range(-20.0..20.0);
            let (call, other) = (call_sign(rng), call_sign(rng));
            let sent = if rng.random_ratio(1, 5) { call.to_lowercase() } else { call.clone() };
            let text = forms.choose(rng).unwrap_or(&"").replace("{me}", &sent).replace("{you}", &other);
            let over = signal::over(mode, text.as_bytes(), 0.0);
            let faded = path.map(|path| channel::fade(&over, path, rng));
            let start = rng.random_range(RATE_HZ..5 * RATE_HZ) as usize;
            signal::add(&mut audio, start, faded.as_ref().unwrap_or(&over), carrier_hz, snr_db);
            callers.push(Caller { call, carrier_hz });
        }
        audio.resize(audio.len() + 3 * RATE_HZ as usize, 0.0);
        Self { callers, audio: channel::noisy(&audio, rng) }
    }

    /// Adds to a score the call signs that were heard, each with its frequency.
    pub fn score(&self, mut heard: Vec<(String, f64)>, score: &mut Score) {
        heard.sort_by(|a, b| a.0.cmp(&b.0));
        heard.dedup_by(|a, b| a.0 == b.0);
        let is_right = |(call, hz): &&(String, f64)| {
            self.callers.iter().any(|caller| caller.call == *call && (caller.carrier_hz - hz).abs() < SPACING_HZ / 8.0)
        };
        let right = heard.iter().filter(is_right).count();
        score.callers += self.callers.len();
        score.right += right;
        score.wrong += heard.len() - right;
    }

    /// Adds what [`spots`] gives to a score.
    ///
    /// # Errors
    /// If there is not enough memory.
    pub fn score_spotter(&self, deep: bool, score: &mut Score) -> Result<()> {
        let heard = spots(&self.audio, deep)?.into_iter().map(|spot| (spot.call, spot.meters.frequency_hz().into()));
        self.score(heard.collect(), score);
        Ok(())
    }
}

/// What `psk31 spots` would find, repeats included.
///
/// # Errors
/// If there is not enough memory.
pub fn spots(audio: &[i16], deep: bool) -> Result<Vec<Spot>> {
    let mut monitor = Monitor::new(&ScanSettings::audio(RATE_HZ).deep(deep).soft_symbols(true), 1)?;
    let (mut spotter, mut spots) = (Spotter::new(RATE_HZ), Vec::new());
    let mut listen = |report: Report<'_>| spotter.push(&report, |spot| spots.push(spot));
    monitor.process(audio, &mut listen);
    monitor.flush(&mut listen);
    Ok(spots)
}
