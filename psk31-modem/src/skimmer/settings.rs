//! What a skimmer is built from.

use super::store::layout::{FRAME, Layout};
use crate::settings::{HIGHEST_RATE_HZ, LOWEST_AUDIO_RATE_HZ};
use crate::{Afc, SettingsError};

/// Eight samples a symbol at 250 Bd.
const LOWEST_IQ_RATE_HZ: u32 = 2000;

/// A radio's audio ends here. What lies above is most often an image that a resampler left.
const TOP_OF_AUDIO_HZ: i32 = 4000;

/// Sub-bands are at most this far apart, and are sampled at twice their spacing.
const WIDEST_SPACING_HZ: u32 = 3000;

/// How far back a signal can be decoded. More is more memory. A faint or covered station takes longer to find.
const HISTORY_SECONDS: u32 = 6;
const DEEP_HISTORY_SECONDS: u32 = 14;

/// A sample rate and a passband, for the types that listen to a whole band.
///
/// ```
/// use psk31_modem::ScanSettings;
///
/// let forty_metres = ScanSettings::iq(96_000).passband_hz(-5000, 5000);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct ScanSettings {
    pub(crate) sample_rate_hz: u32,
    pub(crate) iq: bool,
    pub(crate) passband_hz: Option<(i32, i32)>,
    pub(crate) deep: bool,
    pub(crate) afc: Afc,
    pub(crate) soft_symbols: bool,
}

impl ScanSettings {
    /// For real audio, at 4 to 384 kHz. The passband is 0 to 4000 Hz, or to half the rate if that is less.
    pub const fn audio(sample_rate_hz: u32) -> Self {
        Self { sample_rate_hz, iq: false, passband_hz: None, deep: false, afc: Afc::Normal, soft_symbols: false }
    }

    /// For I/Q, at 2 to 384 kHz, or for a `Monitor` up to 3.2 MHz. The passband is all of it.
    pub const fn iq(sample_rate_hz: u32) -> Self {
        Self { iq: true, ..Self::audio(sample_rate_hz) }
    }

    /// Where to look for carriers. Time and memory grow with the width.
    pub const fn passband_hz(self, low_hz: i32, high_hz: i32) -> Self {
        Self { passband_hz: Some((low_hz, high_hz)), ..self }
    }

    /// Looks for fainter stations, and subtracts each station to find any that is beneath it. That takes over twice the
    /// storage, and is meant for [deep slots](crate::Slot::deep).
    pub const fn deep(self, deep: bool) -> Self {
        Self { deep, ..self }
    }

    /// How each station's frequency is followed, once it has been found.
    pub const fn afc(self, afc: Afc) -> Self {
        Self { afc, ..self }
    }

    /// Adds [`Report::Symbols`](crate::Report::Symbols), for a program that combines what a station repeats.
    pub const fn soft_symbols(self, soft_symbols: bool) -> Self {
        Self { soft_symbols, ..self }
    }

    /// Checks the sample rate, which may be up to `highest_hz`, and gives the two ends of the passband.
    pub(crate) const fn edges_hz(&self, highest_hz: u32) -> Result<(i32, i32), SettingsError> {
        let (rate, min_hz) = (self.sample_rate_hz, if self.iq { LOWEST_IQ_RATE_HZ } else { LOWEST_AUDIO_RATE_HZ });
        if rate < min_hz || rate > highest_hz {
            return Err(SettingsError::SampleRate { min_hz, max_hz: highest_hz });
        }
        let max_hz = rate as i32 / 2;
        let min_hz = if self.iq { -max_hz } else { 0 };
        let (low_hz, high_hz) = match self.passband_hz {
            Some(passband) => passband,
            None => (min_hz, if self.iq || max_hz < TOP_OF_AUDIO_HZ { max_hz } else { TOP_OF_AUDIO_HZ }),
        };
        if low_hz < min_hz || low_hz >= high_hz || high_hz > max_hz {
            return Err(SettingsError::Passband { min_hz, max_hz });
        }
        Ok((low_hz, high_hz))
    }

    pub(crate) const fn layout(&self) -> Result<Layout, SettingsError> {
        let Self { sample_rate_hz: rate, iq, deep, afc, soft_symbols, .. } = *self;
        let (low_hz, high_hz) = match self.edges_hz(HIGHEST_RATE_HZ) {
            Ok(edges) => edges,
            Err(error) => return Err(error),
        };
        let seconds = if deep { DEEP_HISTORY_SECONDS } else { HISTORY_SECONDS };
        let ways = if rate <= WIDEST_SPACING_HZ { 2 } else { rate.div_ceil(WIDEST_SPACING_HZ).next_power_of_two() };
        let frames = (2 * seconds * rate / ways).div_ceil(FRAME as u32) as usize;
        let mut layout =
            Layout { rate, iq, ways, first_band: 0, bands: 0, frames, low_hz, high_hz, deep, afc, soft_symbols };
        // A hump at the edge is told by what lies beyond it.
        layout.first_band = layout.band_at(low_hz - 300);
        layout.bands = (layout.band_at(high_hz + 300) - layout.first_band + 1) as usize;
        Ok(layout)
    }
}
