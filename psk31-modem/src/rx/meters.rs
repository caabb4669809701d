//! Measurements of the signal. They are kept as integers, and become floats only when they are read.

use psk31_demod::{Offset, Powers, SymbolRate};
use psk31_dsp::fixed::{argmax, log2};

/// What the front end's filters take off the third-order tones.
const IMD_DROOP_DB: f32 = 0.55;

/// One step of a [`log2`] of power, in decibels.
const DECIBELS: f32 = 10.0 * core::f32::consts::LOG10_2 / 256.0;

/// SNRs are quoted in 2500 Hz. The matched filter passes 9/16 of a symbol's power, and the noise in 3/4 of the baud rate,
/// so its own SNR is that in 4/3 of the baud rate.
const REFERENCE_HZ: u32 = 2500 * 3 / 4;

/// A reading of a receiver's meters. Each is an average over the last several seconds of the over.
///
/// This is how far out they are on a steady signal in white noise, from near a mode's threshold to 18 dB over it:
///
/// | Family | [Frequency](Self::frequency_hz) | [SNR](Self::snr_db) |
/// |---|--:|--:|
/// | BPSK | 0.1 Hz | -0.5 to +2 dB |
/// | QPSK | 0.5 Hz | -1.5 to +0.5 dB |
/// | BPSK63F and PSK-R, on one carrier | 0.4 Hz | -2 to 0 dB |
/// | BPSK and PSK-R on several carriers | 0.3 Hz | -4 to +1.5 dB |
/// | 8PSK | 0.4 Hz | -5.5 to +1 dB. The stronger it is, the lower it reads |
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Meters {
    pub(crate) carrier_hz: f32,
    pub(super) baud: SymbolRate,
    pub(crate) offset: Offset,
    /// Of one carrier.
    pub(super) powers: Powers,
    /// In Q24, or zero.
    pub(super) imd: u32,
    pub(super) clock_error_ppm: i16,
    pub(super) carriers: u8,
}

impl Meters {
    /// The reading that BPSK31 would give in white noise, for a test or a simulation. The SNR is kept from -40 to +60 dB.
    pub fn new(frequency_hz: f32, snr_db: f32) -> Self {
        let wanted = (snr_db.clamp(-40.0, 60.0) / DECIBELS) as i32;
        let reading = |step: i32| {
            // 64 steps for each doubling, about a noise of 2^10 or less.
            let (doublings, signal) = (step / 64, 64 + step % 64);
            let noise = 1 << (14 - (doublings - 22).max(0));
            let powers = Powers { signal: signal << doublings.min(22), noise, unexplained: noise };
            let (baud, offset) = (SymbolRate::PSK31, Offset::ZERO);
            Self { carrier_hz: frequency_hz, baud, offset, powers, imd: 0, clock_error_ppm: 0, carriers: 1 }
        };
        reading(argmax(0, 36 * 64, &mut |step| -(reading(step).log_snr() - wanted).abs()))
    }

    /// The signal's carrier.
    pub fn frequency_hz(&self) -> f32 {
        self.carrier_hz + self.offset.hz(self.baud)
    }

    /// The signal's mean power over that of the noise in 2500 Hz. Drift and distortion do not count as noise: they show
    /// in the [quality](Self::quality_percent). The exceptions read low: drifting QPSK over +20 dB, and an overdriven
    /// signal in any mode but single-carrier BPSK.
    pub fn snr_db(&self) -> f32 {
        self.log_snr() as f32 * DECIBELS
    }

    /// How much of what is received the decoded symbols explain: 100 is perfect, and noise gives about 0.
    pub fn quality_percent(&self) -> u8 {
        let (signal, rest) = (i64::from(self.powers.signal.max(1)), i64::from(self.powers.unexplained.max(0)));
        (100 * (2 * signal - rest).max(0) / (2 * signal + 3 * rest)) as u8
    }

    /// The third-order tones of idle against the main ones, within 1 dB. A clean transmitter is under -25. It is `None`
    /// until there has been a second of idle, and when noise hides the tones.
    pub fn imd_db(&self) -> Option<f32> {
        (self.imd > 0).then(|| (log2(self.imd) - log2(1 << 24)) as f32 * DECIBELS + IMD_DROOP_DB)
    }

    /// How much faster the sender's symbol clock is than ours.
    pub fn clock_error_ppm(&self) -> f32 {
        self.clock_error_ppm.into()
    }

    /// The same reading from a receiver whose carrier goes by another number.
    pub(crate) const fn with_carrier_hz(self, carrier_hz: f32) -> Self {
        Self { carrier_hz, ..self }
    }

    /// The [`log2`] of the signal's power over that of all else in 2500 Hz. It says how well a mode fits.
    pub(crate) fn log_fit(&self) -> i32 {
        self.log_over(self.powers.unexplained)
    }

    fn log_snr(&self) -> i32 {
        self.log_over(self.powers.noise)
    }

    fn log_over(&self, noise: i32) -> i32 {
        let width = log2(self.baud.symbols() * u32::from(self.carriers)) - log2(self.baud.seconds() * REFERENCE_HZ);
        log2(self.powers.signal.max(1) as u32) - log2(noise.max(1) as u32) + width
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
