//! The channels on which sensitivity is measured.

use crate::signal::{self, RATE_HZ};
use crate::text::{Kind, excerpt};
use crate::{channel, score, seeded};
use psk31_modem::{Afc, Mode, Settings};
use rand::Rng as _;

/// What a signal meets besides white noise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Path {
    /// Nothing.
    Steady,
    /// Two fading paths: their delay in milliseconds, and their Doppler spread in hertz.
    Fading(f64, f64),
    /// 5 Hz off, drifting by 0.1 Hz a second, with a clock that is 1000 ppm fast.
    Drift,
    /// Stations of +10 dB at 55 Hz below, and +30 dB at 110 Hz above.
    Neighbours,
    /// [`channel::crashes`].
    Static,
    /// A sweep of 700 Hz either way, at this many hertz a second.
    Doppler(f64),
}

/// One measurement.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    /// Its name on the command line and in tables.
    pub name: &'static str,
    /// The mode.
    pub mode: Mode,
    /// The channel.
    pub path: Path,
    /// What is sent.
    pub text: Kind,
    /// The error rate that counts as the threshold.
    pub limit: f64,
}

const fn case(name: &'static str, mode: Mode, path: Path, limit: f64) -> Case {
    Case { name, mode, path, text: Kind::English, limit }
}

const fn saying(name: &'static str, text: Kind) -> Case {
    Case { text, ..case(name, Mode::BPSK31, Path::Steady, 0.02) }
}

/// Every case.
pub const CASES: &[Case] = &[
    case("bpsk31-noise", Mode::BPSK31, Path::Steady, 0.02),
    case("qpsk31-noise", Mode::QPSK31, Path::Steady, 0.02),
    case("bpsk63-noise", Mode::BPSK63, Path::Steady, 0.02),
    case("bpsk125-noise", Mode::BPSK125, Path::Steady, 0.02),
    case("qpsk125-noise", Mode::QPSK125, Path::Steady, 0.02),
    case("bpsk31-moderate", Mode::BPSK31, Path::Fading(1.0, 0.5), 0.10),
    case("qpsk31-moderate", Mode::QPSK31, Path::Fading(1.0, 0.5), 0.10),
    case("bpsk31-disturbed", Mode::BPSK31, Path::Fading(2.0, 1.0), 0.10),
    case("qpsk31-disturbed", Mode::QPSK31, Path::Fading(2.0, 1.0), 0.10),
    case("bpsk31-drift", Mode::BPSK31, Path::Drift, 0.02),
    case("bpsk31-neighbours", Mode::BPSK31, Path::Neighbours, 0.02),
    case("bpsk31-static", Mode::BPSK31, Path::Static, 0.05),
    case("bpsk31-doppler", Mode::BPSK31, Path::Doppler(5.0), 0.05),
    case("bpsk31-fast-doppler", Mode::BPSK31, Path::Doppler(20.0), 0.05),
    case("psk125r-noise", Mode::PSK125R, Path::Steady, 0.02),
    case("psk250r-noise", Mode::PSK250R, Path::Steady, 0.02),
    case("psk63rc4-noise", Mode::PSK63RC4, Path::Steady, 0.02),
    case("8psk250-noise", Mode::EIGHT_PSK250, Path::Steady, 0.02),
    case("8psk250f-noise", Mode::EIGHT_PSK250F, Path::Steady, 0.02),
    saying("bpsk31-groups", Kind::Groups),
    saying("bpsk31-calls", Kind::Calls),
    saying("bpsk31-serials", Kind::Serials),
    saying("bpsk31-locators", Kind::Locators),
    saying("bpsk31-german", Kind::German),
    saying("bpsk31-russian", Kind::Russian),
];

/// One transmission through a case's channel, to be heard at any SNR.
#[derive(Clone, Debug)]
pub struct Scene {
    /// What a receiver needs to know.
    pub settings: Settings,
    /// The mode that is in the settings.
    pub mode: Mode,
    /// The carrier that is in the settings.
    pub carrier_hz: f64,
    heard: score::Scene,
}

impl Case {
    /// A mode on two fading paths. See [`Path::Fading`].
    pub const fn fading(mode: Mode, delay_ms: f64, spread_hz: f64) -> Self {
        case("fading", mode, Path::Fading(delay_ms, spread_hz), 0.02)
    }

    /// The case that has this name.
    pub fn named(name: &str) -> Option<Self> {
        CASES.iter().find(|case| case.name == name).copied()
    }

    /// The seed picks the carrier, the noise and the fading.
    pub fn scene(&self, seed: u64) -> Scene {
        let rng = &mut seeded(seed);
        let (sent, carrier_hz) = (self.text.text(rng), f64::from(rng.random_range(1000..2000)));
        let clean = signal::over(self.mode, &sent, if self.path == Path::Drift { 1000.0 } else { 0.0 });
        let wanted = match self.path {
            Path::Fading(delay_ms, spread_hz) => channel::fade(&clean, channel::Path { delay_ms, spread_hz }, rng),
            Path::Drift => signal::shifted(&clean, |time| 5.0 + channel::sweep(0.1, 10.0)(time)).collect(),
            Path::Doppler(rate) => signal::shifted(&clean, channel::sweep(rate, 700.0)).collect(),
            _ => clean,
        };
        let mut signals = vec![0.0; wanted.len() + 4 * RATE_HZ as usize];
        signal::add(&mut signals, rng.random_range(4000..8000), &wanted, carrier_hz, 0.0);
        if self.path == Path::Neighbours {
            for (offset_hz, level_db) in [(-55.0, 10.0), (110.0, 30.0)] {
                let other = signal::over(self.mode, &excerpt(sent.len() + 20, rng), 0.0);
                signal::add(&mut signals, rng.random_range(0..256), &other, carrier_hz + offset_hz, level_db);
            }
        }
        let mut noise = channel::noise(signals.len(), RATE_HZ, rng);
        if self.path == Path::Static {
            noise.iter_mut().zip(channel::crashes(signals.len(), rng)).for_each(|(sum, crash)| *sum += crash);
        }
        let afc = if matches!(self.path, Path::Doppler(_)) { Afc::Doppler } else { Afc::Normal };
        let settings = Settings::audio(self.mode, RATE_HZ, carrier_hz as f32).afc(afc);
        Scene { settings, mode: self.mode, carrier_hz, heard: score::Scene::from_parts(&sent, signals, noise) }
    }
}

impl std::ops::Deref for Scene {
    type Target = score::Scene;

    fn deref(&self) -> &score::Scene {
        &self.heard
    }
}
