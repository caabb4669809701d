//! What a skimmer is built from, and the layout that follows from it.

use crate::SettingsError;
use crate::settings::{HIGHEST_RATE_HZ, LOWEST_AUDIO_RATE_HZ};
use psk31_demod::{Offset, SymbolRate};
use psk31_dsp::{Channeliser, SpectrumAnalyser};

/// Eight samples a symbol at 250 Bd.
const LOWEST_IQ_RATE_HZ: u32 = 2000;

/// A radio's audio ends here. What lies above is most often an image that a resampler left.
const TOP_OF_AUDIO_HZ: i32 = 4000;

/// Sub-bands are at most this far apart, and are sampled at twice their spacing.
const WIDEST_SPACING_HZ: u32 = 3000;

/// How far back a signal can be decoded. More is more memory, and makes a probe slower.
const HISTORY_SECONDS: u32 = 6;

/// Samples of a sub-band that are worked on at once. It is also the bins that each sub-band adds to the spectrum.
pub(crate) const FRAME: usize = SpectrumAnalyser::LONGEST / 2;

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
    sample_rate_hz: u32,
    iq: bool,
    passband_hz: Option<(i32, i32)>,
}

impl ScanSettings {
    /// For real audio, at 8 to 384 kHz. The passband is 0 to 4000 Hz.
    pub const fn audio(sample_rate_hz: u32) -> Self {
        Self { sample_rate_hz, iq: false, passband_hz: None }
    }

    /// For I/Q, at 2 to 384 kHz. The passband is all of it.
    pub const fn iq(sample_rate_hz: u32) -> Self {
        Self { sample_rate_hz, iq: true, passband_hz: None }
    }

    /// Where to look for carriers. Time and memory grow with the width.
    pub const fn passband_hz(self, low_hz: i32, high_hz: i32) -> Self {
        Self { passband_hz: Some((low_hz, high_hz)), ..self }
    }

    pub(crate) const fn layout(&self) -> Result<Layout, SettingsError> {
        let (rate, min_hz) = (self.sample_rate_hz, if self.iq { LOWEST_IQ_RATE_HZ } else { LOWEST_AUDIO_RATE_HZ });
        if rate < min_hz || rate > HIGHEST_RATE_HZ {
            return Err(SettingsError::SampleRate { min_hz, max_hz: HIGHEST_RATE_HZ });
        }
        let max_hz = rate as i32 / 2;
        let min_hz = if self.iq { -max_hz } else { 0 };
        let (low_hz, high_hz) = match self.passband_hz {
            Some(passband) => passband,
            None => (min_hz, if self.iq { max_hz } else { TOP_OF_AUDIO_HZ }),
        };
        if low_hz < min_hz || low_hz >= high_hz || high_hz > max_hz {
            return Err(SettingsError::Passband { min_hz, max_hz });
        }
        let ways = if rate <= WIDEST_SPACING_HZ { 2 } else { rate.div_ceil(WIDEST_SPACING_HZ).next_power_of_two() };
        let frames = (2 * HISTORY_SECONDS * rate / ways).div_ceil(FRAME as u32) as usize;
        let mut layout = Layout { rate, iq: self.iq, ways, first_band: 0, bands: 0, frames, low_hz, high_hz };
        // A hump at the edge is told by what lies beyond it.
        layout.first_band = layout.band_at(low_hz - 300);
        layout.bands = (layout.band_at(high_hz + 300) - layout.first_band + 1) as usize;
        Ok(layout)
    }
}

/// How a passband is split. Bins are counted from the lower edge of the first sub-band.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) rate: u32,
    iq: bool,
    /// Sub-bands in the whole sample rate: a power of two from 2 to 128.
    pub(crate) ways: u32,
    /// The sub-bands that are kept. Sub-band 0 is centred on 0 Hz.
    pub(crate) first_band: i32,
    pub(crate) bands: usize,
    /// Frames of history.
    pub(crate) frames: usize,
    pub(crate) low_hz: i32,
    pub(crate) high_hz: i32,
}

impl Layout {
    const fn band_at(&self, hz: i32) -> i32 {
        (hz * self.ways as i32 + self.rate as i32 / 2).div_euclid(self.rate as i32)
    }

    pub(crate) const fn decimation(&self) -> u32 {
        self.ways / 2
    }

    /// Samples from one spectrum to the next. Short frames are taken two at a time.
    pub(crate) const fn hop(&self) -> u32 {
        FRAME as u32 * if self.rate / self.decimation() > 5000 { 2 } else { 1 }
    }

    pub(crate) const fn bins(&self) -> usize {
        self.bands * FRAME
    }

    /// The bins in a width.
    pub(crate) fn bins_in(&self, millihertz: i32) -> i32 {
        (i64::from(millihertz) * i64::from(self.ways) * FRAME as i64).div_euclid(1000 * i64::from(self.rate)) as i32
    }

    /// The bins in an offset, to the nearest.
    pub(crate) fn bins_of(&self, offset: Offset, baud: SymbolRate) -> i32 {
        let millihertz =
            (i64::from(offset.to_bits()) * 1000 * i64::from(baud.symbols()) / i64::from(baud.seconds())) >> 16;
        (self.bins_in(2 * millihertz as i32) + 1).div_euclid(2)
    }

    pub(crate) fn zero_bin(&self) -> i32 {
        FRAME as i32 / 2 - self.first_band * FRAME as i32
    }

    pub(crate) fn bin_hz(&self) -> f32 {
        self.rate as f32 / (self.ways as usize * FRAME) as f32
    }

    pub(crate) fn hz_at(&self, bin: i32) -> f32 {
        (bin - self.zero_bin()) as f32 * self.bin_hz()
    }

    /// The bins of the passband.
    pub(crate) fn passband(&self) -> core::ops::Range<i32> {
        self.zero_bin() + self.bins_in(1000 * self.low_hz)..self.zero_bin() + self.bins_in(1000 * self.high_hz)
    }

    /// The bins where a carrier can be, if its signal reaches so far. Real audio is mirrored at both ends.
    pub(crate) fn carriers(&self, reach: i32) -> core::ops::Range<i32> {
        let (passband, half_rate) = (self.passband(), (self.decimation() as usize * FRAME) as i32);
        let (low, high) = (self.zero_bin() + reach, self.zero_bin() + half_rate - reach);
        if self.iq { passband } else { passband.start.max(low)..passband.end.min(high) }
    }

    /// Where distortion of real audio puts a harmonic of the carrier at `bin`.
    pub(crate) fn harmonic(&self, bin: i32, order: i32) -> Option<i32> {
        let whole_rate = self.ways as i32 * FRAME as i32;
        let folded = ((bin - self.zero_bin()) * order).rem_euclid(whole_rate);
        (!self.iq).then(|| self.zero_bin() + folded.min(whole_rate - folded))
    }

    /// The input on which a sample of a sub-band is centred.
    pub(crate) fn input_at(&self, sample: u64) -> u64 {
        (sample + 1).saturating_sub(Channeliser::DELAY as u64) * u64::from(self.decimation())
    }
}
