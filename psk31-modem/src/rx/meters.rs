//! Measurements of the signal. They are gathered in integers, and become floats only when they are read.

use super::demodulate::Fit;
use crate::mode::Mode;
use psk31_demod::fading::power;
use psk31_demod::{ImdMeter as Imd, SymbolRate};
use psk31_dsp::fixed::{log2, smooth};

/// What the front end's filters take off the third-order tones.
const IMD_DROOP_DB: f32 = 0.55;

/// A reading of a receiver's meters. Each is an average over the last several seconds of the over.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Meters {
    carrier_hz: f32,
    baud: SymbolRate,
    carriers: u8,
    /// From the carrier, in 2^-16 of the baud rate.
    offset: i32,
    signal: i32,
    noise: i32,
    /// In Q24, or zero.
    imd: u32,
    /// Corrections of the clock in 2^-20 symbols, and the symbols that they were spread over.
    clock: (i32, i32),
}

impl Meters {
    /// The signal's carrier, within 0.2 Hz.
    pub fn frequency_hz(&self) -> f32 {
        self.carrier_hz + self.offset as f32 * self.baud.hz() * (1.0 / 65_536.0)
    }

    /// The signal's mean power over that of the noise in 2500 Hz. At 31 Bd it is within 1 dB from -12 to +20 dB. Fading
    /// that is too fast to follow counts as noise.
    pub fn snr_db(&self) -> f32 {
        // The matched filter passes 3/4 of a symbol's size, and noise in 3/4 of the baud rate.
        decibels(
            self.signal.max(1) as f32 / self.noise.max(1) as f32
                * f32::from(self.carriers)
                * self.baud.hz()
                * (1.0 / (0.75 * 2500.0)),
        )
    }

    /// How much of what is received the decoded symbols explain: 100 is perfect, and noise gives about 0.
    pub fn quality_percent(&self) -> u8 {
        let (signal, noise) = (i64::from(self.signal.max(1)), i64::from(self.noise.max(0)));
        (100 * (2 * signal - noise).max(0) / (2 * signal + 3 * noise)) as u8
    }

    /// The third-order tones of idle against the main ones, within 1 dB. A clean transmitter is under -25. It is `None`
    /// until there has been a second of idle, and when noise hides the tones.
    pub fn imd_db(&self) -> Option<f32> {
        (self.imd > 0).then(|| decibels(self.imd as f32 * (1.0 / 16_777_216.0)) + IMD_DROOP_DB)
    }

    /// How much faster the sender's symbol clock is than ours.
    pub fn clock_error_ppm(&self) -> f32 {
        self.clock.0 as f32 / self.clock.1.max(1) as f32 * (-1e6 / 1_048_576.0)
    }

    /// From the mean powers of references and of errors, after a linear equaliser.
    pub(crate) fn of_carriers(mode: Mode, carrier_hz: f32, offset: i32, powers: (i32, i32), clock: (i32, i32)) -> Self {
        // A reference has a seventh of a symbol's noise, which adds to the errors. The equaliser adds 6%.
        let (signal, noise) = ((powers.0 - powers.1 / 8) / 11 * 10, powers.1);
        Self { carrier_hz, baud: mode.baud, carriers: mode.carriers, offset, signal, noise, imd: 0, clock }
    }

    /// The base-2 logarithm of the SNR in 1 Hz, in Q8.
    pub(crate) fn log_snr(&self) -> i32 {
        log2(self.signal.max(1) as u32) - log2(self.noise.max(1) as u32) + log2(self.baud.symbols())
            - log2(self.baud.seconds())
    }

    /// From the carrier, in 2^-16 of the baud rate.
    pub(crate) fn offset(&self) -> i32 {
        self.offset
    }
}

impl core::fmt::Debug for Meters {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Meters")
            .field("frequency_hz", &self.frequency_hz())
            .field("snr_db", &self.snr_db())
            .field("quality_percent", &self.quality_percent())
            .field("imd_db", &self.imd_db())
            .field("clock_error_ppm", &self.clock_error_ppm())
            .finish()
    }
}

/// The readings are written, and not the fields, which may change.
#[cfg(feature = "serde")]
impl serde::Serialize for Meters {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;

        let mut fields = serializer.serialize_struct("Meters", 5)?;
        fields.serialize_field("frequency_hz", &self.frequency_hz())?;
        fields.serialize_field("snr_db", &self.snr_db())?;
        fields.serialize_field("quality_percent", &self.quality_percent())?;
        fields.serialize_field("imd_db", &self.imd_db())?;
        fields.serialize_field("clock_error_ppm", &self.clock_error_ppm())?;
        fields.end()
    }
}

/// The averages behind [`Meters`].
#[derive(Clone, Debug)]
pub(crate) struct Gauges {
    /// In Q6 of [`power`]'s unit.
    signal: i32,
    noise: i32,
    /// In Q4 of [`Meters::offset`]'s unit.
    offset: i32,
    count: u32,
    pub(crate) imd: Imd,
}

impl Gauges {
    pub(crate) const fn new() -> Self {
        Self { signal: 0, noise: 0, offset: 0, count: 0, imd: Imd::new() }
    }

    /// `rung` is the tracker's, and `offset` the frequency from the carrier in 2^-16 of the baud rate.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(crate) fn push(&mut self, fit: &Fit, rung: usize, offset: i32, steady: bool) {
        // A tracker's own noise adds to the errors, and to the channel. In Q8 of the error, by rung.
        const OWN_NOISE: [i32; 6] = [11, 26, 50, 76, 106, 160];
        let error = fit.error.min(1 << 22);
        let own = (error * OWN_NOISE[rung % OWN_NOISE.len()]) >> 2;
        // Mean power over a symbol, against a bare carrier's, in Q6.
        let signal = (power(fit.channel).min(1 << 24) - (own >> 6)) * [64, 48, 32, 48][usize::from(fit.quarters & 3)];
        // The first symbols are forgotten quickly, since the loops were still settling. A crash is clipped.
        self.count = self.count.saturating_add(1);
        let bits = self.count.saturating_sub(32).max(8).ilog2().min(8);
        let noise = ((error << 6) - own).min(self.noise.saturating_mul(6).max(signal / 2));
        smooth(&mut self.noise, noise, bits.min(self.count.ilog2()));
        smooth(&mut self.signal, signal, bits.min(self.count.ilog2()));
        self.offset += ((offset << 4) - self.offset) >> if steady { bits.min(6).min(self.count.ilog2()) } else { 0 };
    }

    pub(crate) fn read(&self, carrier_hz: f32, baud: SymbolRate, clock: (i32, i32)) -> Meters {
        let (offset, imd) = (self.offset >> 4, self.imd.ratio());
        // The filters leave an error of their own, 48 dB down.
        let noise = (self.noise - (self.signal >> 16)).max(self.noise / 2);
        Meters { carrier_hz, baud, carriers: 1, offset, signal: self.signal, noise, imd, clock }
    }
}

/// A ratio of powers in decibels.
fn decibels(ratio: f32) -> f32 {
    #[cfg(feature = "micromath")]
    let natural = micromath::F32Ext::ln(ratio);
    #[cfg(not(feature = "micromath"))]
    let natural = libm::logf(ratio);
    natural * (10.0 * core::f32::consts::LOG10_E)
}
