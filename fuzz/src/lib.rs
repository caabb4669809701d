//! What the targets share.

use arbitrary::Arbitrary;
use psk31_modem::{Afc, Mode, Settings, Squelch};

/// Any settings at all.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Choice {
    /// A place in `Mode::ALL`, or after that, BPSK or QPSK at `baud`.
    pub mode: u8,
    pub baud: f32,
    pub rate_hz: u32,
    pub carrier_hz: f32,
    pub amplitude: Option<f32>,
    pub pull_in_hz: Option<f32>,
    /// One bit for each other option.
    pub options: u8,
}

impl Choice {
    pub fn mode(&self) -> Option<Mode> {
        let custom = || (if self.mode.is_multiple_of(2) { Mode::bpsk } else { Mode::qpsk })(self.baud).ok();
        Mode::ALL.get(usize::from(self.mode % 64)).copied().or_else(custom)
    }

    pub fn settings(&self) -> Option<Settings> {
        let has = |bit: u8| self.options >> bit & 1 == 1;
        let settings =
            (if has(0) { Settings::iq } else { Settings::audio })(self.mode()?, self.rate_hz, self.carrier_hz)
                .reverse(has(1))
                .rsid(has(2))
                .symbol_events(has(3))
                .squelch(if has(4) { Squelch::Off } else { Squelch::Auto })
                .afc([Afc::Normal, Afc::Normal, Afc::Off, Afc::Doppler][usize::from(self.options >> 6)]);
        let settings = self.amplitude.map_or(settings, |amplitude| settings.amplitude(amplitude));
        Some(self.pull_in_hz.map_or(settings, |hz| settings.pull_in_hz(hz)))
    }

    /// Settings that are likely to be accepted, with few samples a symbol so that a run is short.
    pub fn tamed(self) -> Option<Self> {
        let mode = self.mode()?;
        let rate_hz = (mode.bandwidth_hz().max(8.0 * mode.baud()) as u32 + 2) * (64 + self.rate_hz % 128) / 64;
        let carrier_hz = (self.carrier_hz.to_bits() % 64) as f32 * mode.baud() / 256.0;
        Some(Self { rate_hz, carrier_hz, amplitude: None, pull_in_hz: None, options: self.options | 1, ..self })
    }
}
