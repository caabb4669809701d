//! How a passband is split into sub-bands and bins. A *tick* is one sample of a sub-band.

use crate::Afc;
use psk31_demod::{Offset, SymbolRate};
use psk31_dsp::fixed::mul_div;
use psk31_dsp::{Channeliser, SpectrumAnalyser};

/// Ticks that are worked on at once. It is also the bins that each sub-band adds to the spectrum.
pub(crate) const FRAME: usize = SpectrumAnalyser::LONGEST / 2;

/// How a passband is split. Bins are counted from the lower edge of the first sub-band.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    pub(crate) rate: u32,
    pub(crate) iq: bool,
    /// Sub-bands in the whole sample rate: a power of two from 2 to 128.
    pub(crate) ways: u32,
    /// The sub-bands that are kept. Sub-band 0 is centred on 0 Hz.
    pub(crate) first_band: i32,
    pub(crate) bands: usize,
    /// Frames of history.
    pub(crate) frames: usize,
    pub(crate) low_hz: i32,
    pub(crate) high_hz: i32,
    pub(crate) deep: bool,
    pub(crate) afc: Afc,
    pub(crate) soft_symbols: bool,
}

impl Layout {
    /// That of a skimmer which has not been configured. It has no sub-bands.
    pub(crate) const NONE: Self = Self {
        rate: 0,
        iq: false,
        ways: 2,
        first_band: 0,
        bands: 0,
        frames: 0,
        low_hz: 0,
        high_hz: 0,
        deep: false,
        afc: Afc::Normal,
        soft_symbols: false,
    };

    pub(crate) const fn band_at(&self, hz: i32) -> i32 {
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

    /// How a frequency is followed until its station is listed. It has to be followed to be found.
    pub(crate) fn afc_for_search(&self) -> Afc {
        if self.afc == Afc::Off { Afc::Normal } else { self.afc }
    }

    /// The ticks in a time.
    pub(crate) fn ticks_in(&self, milliseconds: u32) -> u64 {
        u64::from(milliseconds) * u64::from(self.rate) / u64::from(1000 * self.decimation())
    }

    /// The ticks in so many symbols.
    pub(crate) fn ticks_of(&self, symbols: u32, baud: SymbolRate) -> u64 {
        mul_div(u64::from(symbols) * u64::from(baud.seconds()), self.rate, baud.symbols() * self.decimation())
    }

    /// The bin of a frequency.
    pub(crate) fn bin_at(&self, hz: f32) -> i32 {
        (self.zero_bin() + (hz / self.bin_hz() + 0.5f32.copysign(hz)) as i32).clamp(0, self.bins() as i32 - 1)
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

    /// The input on which a sample of a sub-band is centred.
    pub(crate) fn input_at(&self, sample: u64) -> u64 {
        (sample + 1).saturating_sub(Channeliser::DELAY as u64) * u64::from(self.decimation())
    }
}
