//! What a transmitter or a receiver is built from.

use crate::Mode;
use core::fmt;
use psk31_dsp::{Modulator, Phase};
use psk31_fec::StorageError;

pub(crate) const LOWEST_AUDIO_RATE_HZ: u32 = 8000;
pub(crate) const HIGHEST_RATE_HZ: u32 = 384_000;
const FEWEST_SAMPLES_PER_SYMBOL: u32 = 8;

/// How a receiver follows a signal's frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Afc {
    /// Stay within a sixteenth of the baud rate of the carrier: 2 Hz at 31 Bd.
    Off,
    /// Pull in, follow slow drift, and go back to the carrier after each over.
    #[default]
    Normal,
    /// Follow a satellite, at up to 20 Hz a second in BPSK31, and wait where it was last heard. This costs a little
    /// sensitivity on a steady signal.
    Doppler,
}

/// What a receiver does when it hears no PSK.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Squelch {
    /// Give no bytes.
    #[default]
    Auto,
    /// Give whatever the noise spells, about 64 symbols late.
    Off,
}

/// A mode, a sample rate and a carrier, and options that most programs leave alone. They are checked when a
/// transmitter or a receiver is built, and each ignores the options of the other.
///
/// ```
/// use psk31_modem::{Afc, Mode, Receiver, Settings};
///
/// let settings = Settings::audio(Mode::QPSK31, 48_000, 1500.0).reverse(true).afc(Afc::Doppler);
/// assert!(Receiver::new(&settings).is_ok());
///
/// let error = Receiver::new(&Settings::audio(Mode::BPSK31, 8000, 14_070.0)).unwrap_err();
/// assert_eq!(error.to_string(), "the carrier must be from 24 to 3976 Hz for this mode and sample rate");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[must_use]
pub struct Settings {
    pub(crate) mode: Mode,
    pub(crate) sample_rate_hz: u32,
    pub(crate) carrier_hz: f32,
    pub(crate) iq: bool,
    pub(crate) reverse: bool,
    pub(crate) amplitude: f32,
    pub(crate) afc: Afc,
    pub(crate) pull_in_hz: Option<f32>,
    pub(crate) squelch: Squelch,
    pub(crate) symbol_events: bool,
    pub(crate) rsid: bool,
}

impl Settings {
    /// For real audio, at 8 to 384 kHz. The carrier of a mode that has several is their middle.
    pub const fn audio(mode: Mode, sample_rate_hz: u32, carrier_hz: f32) -> Self {
        Self {
            mode,
            sample_rate_hz,
            carrier_hz,
            iq: false,
            reverse: false,
            amplitude: 0.8,
            afc: Afc::Normal,
            pull_in_hz: None,
            squelch: Squelch::Auto,
            symbol_events: false,
            rsid: false,
        }
    }

    /// For I/Q, from 8 samples a symbol to 384 kHz. The carrier may be zero or negative.
    pub const fn iq(mode: Mode, sample_rate_hz: u32, carrier_hz: f32) -> Self {
        Self { iq: true, ..Self::audio(mode, sample_rate_hz, carrier_hz) }
    }

    /// Negates every phase shift, as a lower-sideband radio at one end does. It also turns round the order of
    /// several carriers. Single-carrier BPSK is the same both ways.
    pub const fn reverse(self, reverse: bool) -> Self {
        Self { reverse, ..self }
    }

    /// The transmitter's peak, over 0 and up to 1 of full scale. The default is 0.8.
    pub const fn amplitude(self, amplitude: f32) -> Self {
        Self { amplitude, ..self }
    }

    /// Makes an [`AnyTransmitter`](crate::AnyTransmitter) announce each over with its mode's RSID, if it has one.
    pub const fn rsid(self, rsid: bool) -> Self {
        Self { rsid, ..self }
    }

    /// How the receiver follows the frequency.
    pub const fn afc(self, afc: Afc) -> Self {
        Self { afc, ..self }
    }

    /// How far from the carrier the receiver looks for a signal, up to the baud rate. The default is 0.8 of the baud
    /// rate: 25 Hz at 31 Bd.
    pub const fn pull_in_hz(self, pull_in_hz: f32) -> Self {
        Self { pull_in_hz: Some(pull_in_hz), ..self }
    }

    /// What the receiver does when it hears no PSK.
    pub const fn squelch(self, squelch: Squelch) -> Self {
        Self { squelch, ..self }
    }

    /// Makes the receiver report every [`Symbol`](crate::Event::Symbol) and [`Bit`](crate::Event::Bit) too.
    pub const fn symbol_events(self, symbol_events: bool) -> Self {
        Self { symbol_events, ..self }
    }

    /// A modulator at this carrier and baud rate, for symbols of your own making.
    ///
    /// # Errors
    /// If the sample rate or the carrier is out of range.
    pub fn modulator(&self) -> Result<Modulator, SettingsError> {
        let (band, baud) = (self.band()?, self.mode.baud);
        Modulator::new(band.step(self.carrier_hz)?, baud.symbols(), self.sample_rate_hz * baud.seconds())
            .ok_or(SettingsError::Baud)
    }

    /// Checks the carrier, and gives the advance for each sample of each of the mode's carriers, in the order of their
    /// symbols. `stuffing` multiplies the sample rate.
    pub(crate) fn carrier_steps(&self, stuffing: u32) -> Result<impl Iterator<Item = Phase> + use<>, SettingsError> {
        self.band()?.step(self.carrier_hz)?;
        let (rate, count) = (self.sample_rate_hz * stuffing, i32::from(self.mode.carriers));
        let middle = Phase::from_ratio((self.carrier_hz * 1024.0) as i32, rate * 1024);
        let half =
            Phase::from_ratio(self.mode.spacing_decihertz() as i32, 20 * rate) * if self.reverse { -1 } else { 1 };
        Ok((0..count).map(move |index| middle + half * (2 * index + 1 - count)))
    }

    /// Checks the sample rate, and gives the carriers that it allows.
    pub(crate) fn band(&self) -> Result<Band, SettingsError> {
        let (baud, rate) = (self.mode.baud, self.sample_rate_hz);
        // Half the width that holds all but 0.1% of the power.
        let spread = u32::from(self.mode.carriers - 1) * self.mode.spacing_decihertz() / 20;
        let margin = spread + (if spread == 0 { 3 } else { 2 } * baud.symbols()).div_ceil(4 * baud.seconds());
        let samples = if self.mode.is_basic() { FEWEST_SAMPLES_PER_SYMBOL } else { FEWEST_SAMPLES_PER_SYMBOL / 2 };
        let needed = (samples * baud.symbols()).div_ceil(baud.seconds()).max(2 * margin);
        let min_hz = if self.iq { needed } else { needed.max(LOWEST_AUDIO_RATE_HZ) };
        if rate < min_hz || rate > HIGHEST_RATE_HZ {
            return Err(SettingsError::SampleRate { min_hz, max_hz: HIGHEST_RATE_HZ });
        }
        let max_hz = (rate / 2 - margin) as i32;
        Ok(Band { sample_rate_hz: rate, min_hz: if self.iq { -max_hz } else { margin as i32 }, max_hz })
    }

    /// The transmitter's peak, as a sample.
    pub(crate) fn peak(&self) -> Result<i16, SettingsError> {
        if self.amplitude > 0.0 && self.amplitude <= 1.0 {
            // A little under full scale, so that rounding cannot clip.
            Ok((self.amplitude * 32_750.0) as i16)
        } else {
            Err(SettingsError::Amplitude)
        }
    }

    /// The pull-in range, in 2^-10 of the baud rate.
    pub(crate) fn pull_in(&self) -> Result<i32, SettingsError> {
        let (baud, max_hz) = (self.mode.baud, self.mode.baud.symbols_in(1000));
        let share = match self.pull_in_hz.map(|hz| (hz, (hz * 1024.0) as i32)) {
            None => 820,
            Some((hz, fixed)) if hz >= 0.0 && fixed as u32 <= max_hz * 1024 => {
                fixed as u32 * baud.seconds() / baud.symbols()
            }
            Some(_) => return Err(SettingsError::PullIn { max_hz }),
        };
        Ok(if self.afc == Afc::Off { 0 } else { share as i32 })
    }
}

/// The carriers at which a mode fits in a sample rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub(crate) sample_rate_hz: u32,
    pub(crate) min_hz: i32,
    pub(crate) max_hz: i32,
}

impl Band {
    /// Checks a carrier, and gives its advance for each sample.
    pub(crate) fn step(self, carrier_hz: f32) -> Result<Phase, SettingsError> {
        let Self { sample_rate_hz, min_hz, max_hz } = self;
        let fixed = (carrier_hz * 1024.0) as i32;
        if carrier_hz.is_nan() || fixed < min_hz * 1024 || fixed > max_hz * 1024 {
            return Err(SettingsError::Carrier { min_hz, max_hz });
        }
        Ok(Phase::from_ratio(fixed, sample_rate_hz * 1024))
    }
}

/// A setting is out of range. The message names the setting and its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum SettingsError {
    /// The sample rate is too low or too high for the mode.
    #[non_exhaustive]
    SampleRate {
        /// The lowest rate allowed.
        min_hz: u32,
        /// The highest rate allowed.
        max_hz: u32,
    },
    /// The signal would not fit in the sample rate at this carrier.
    #[non_exhaustive]
    Carrier {
        /// The lowest carrier allowed.
        min_hz: i32,
        /// The highest carrier allowed.
        max_hz: i32,
    },
    /// The mode is not [basic](Mode::is_basic), and this type is only for those that are.
    Mode,
    /// A custom baud rate is not from 3 to 2000.
    Baud,
    /// The amplitude is not over 0 and up to 1.
    Amplitude,
    /// The pull-in range is negative or too wide.
    #[non_exhaustive]
    PullIn {
        /// The widest range allowed.
        max_hz: u32,
    },
    /// The passband is empty, or does not fit in the sample rate.
    #[non_exhaustive]
    Passband {
        /// The lowest frequency allowed.
        min_hz: i32,
        /// The highest frequency allowed.
        max_hz: i32,
    },
    /// The storage that was lent is too short.
    Storage(StorageError),
}

impl SettingsError {
    /// The first `needed` elements.
    pub(crate) fn check_storage(storage: &mut [i16], needed: usize) -> Result<&mut [i16], Self> {
        let given = storage.len();
        storage.get_mut(..needed).ok_or(Self::Storage(StorageError::new(needed, given)))
    }
}

impl fmt::Display for SettingsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SampleRate { min_hz, max_hz } => write!(f, "the sample rate must be from {min_hz} to {max_hz} Hz"),
            Self::Carrier { min_hz, max_hz } => {
                write!(f, "the carrier must be from {min_hz} to {max_hz} Hz for this mode and sample rate")
            }
            Self::Mode => f.write_str("the mode must be single-carrier BPSK or QPSK"),
            Self::Baud => f.write_str("the baud rate must be from 3 to 2000"),
            Self::Amplitude => f.write_str("the amplitude must be over 0 and at most 1"),
            Self::PullIn { max_hz } => write!(f, "the pull-in range must be from 0 to {max_hz} Hz"),
            Self::Passband { min_hz, max_hz } => write!(f, "the passband must rise, within {min_hz} to {max_hz} Hz"),
            Self::Storage(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for SettingsError {}
