//! What a transmitter or a receiver is built from.

use crate::error::SettingsError;
use crate::mode::Mode;
use psk31_demod::{Offset, Tracking};
use psk31_dsp::{Modulator, Phase};

pub(crate) const LOWEST_AUDIO_RATE_HZ: u32 = 4000;
pub(crate) const HIGHEST_RATE_HZ: u32 = 384_000;
const FEWEST_SAMPLES_PER_SYMBOL: u32 = 8;

/// The pull-in range, unless another is given.
const USUAL_PULL_IN: Offset = Offset::from_bauds(4, 5);

/// How a receiver follows a signal's frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Afc {
    /// Stay within a sixteenth of the baud rate of the carrier: 2 Hz at 31 Bd.
    Off,
    /// Pull in, follow drift and small steps, and go back to the carrier after each over.
    #[default]
    Normal,
    /// Follow a satellite, at up to 20 Hz a second in BPSK31, and wait where it was last heard. This costs a little
    /// sensitivity on a steady signal.
    Doppler,
}

impl Afc {
    pub(crate) const fn tracking(self) -> Tracking {
        match self {
            Self::Off => Tracking::Held,
            Self::Normal => Tracking::Normal,
            Self::Doppler => Tracking::Doppler,
        }
    }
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
/// Each option is set by a method of its own name. It is read by `get_` and that name, since the plain one is taken. With
/// the `serde` feature, settings are stored under the same names, and an option that is missing has its default.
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
// Spelt out, so that the bounds in the API stay as they were released.
#[cfg_attr(feature = "defmt", defmt(bound(Mode: defmt::Format, Afc: defmt::Format, Option<f32>: defmt::Format, Squelch: defmt::Format)))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[must_use]
pub struct Settings {
    pub(crate) mode: Mode,
    pub(crate) sample_rate_hz: u32,
    pub(crate) carrier_hz: f32,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) iq: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) reverse: bool,
    #[cfg_attr(feature = "serde", serde(default = "usual_amplitude"))]
    pub(crate) amplitude: f32,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) afc: Afc,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) pull_in_hz: Option<f32>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) squelch: Squelch,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) symbol_events: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) rsid: bool,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) preamble_ms: Option<u32>,
    #[cfg_attr(feature = "serde", serde(default))]
    pub(crate) tail_ms: Option<u32>,
}

const fn usual_amplitude() -> f32 {
    0.8
}

impl Settings {
    /// For real audio, at 4 to 384 kHz. The carrier of a mode that has several is their middle.
    pub const fn audio(mode: Mode, sample_rate_hz: u32, carrier_hz: f32) -> Self {
        Self {
            mode,
            sample_rate_hz,
            carrier_hz,
            iq: false,
            reverse: false,
            amplitude: usual_amplitude(),
            afc: Afc::Normal,
            pull_in_hz: None,
            squelch: Squelch::Auto,
            symbol_events: false,
            rsid: false,
            preamble_ms: None,
            tail_ms: None,
        }
    }

    /// For I/Q, from 8 samples a symbol to 384 kHz. The carrier may be zero or negative.
    pub const fn iq(mode: Mode, sample_rate_hz: u32, carrier_hz: f32) -> Self {
        Self { iq: true, ..Self::audio(mode, sample_rate_hz, carrier_hz) }
    }

    /// The same with another mode.
    pub const fn with_mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// The same with another carrier.
    pub const fn with_carrier_hz(self, carrier_hz: f32) -> Self {
        Self { carrier_hz, ..self }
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

    /// How long the transmitter's preamble is. The default is fldigi's, which is a second in BPSK31. With less, a receiver
    /// may miss the first characters, and a scanner the mode.
    pub const fn preamble_ms(self, milliseconds: u32) -> Self {
        Self { preamble_ms: Some(milliseconds), ..self }
    }

    /// How long the transmitter goes on after the text. The default is a second in BPSK31. A mode with a code needs some
    /// of that to get the last character out. With less than the default, a receiver may take the end for a fade,
    /// or print a stray character there.
    pub const fn tail_ms(self, milliseconds: u32) -> Self {
        Self { tail_ms: Some(milliseconds), ..self }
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

    /// The mode.
    pub const fn mode(&self) -> Mode {
        self.mode
    }

    /// The sample rate.
    pub const fn sample_rate_hz(&self) -> u32 {
        self.sample_rate_hz
    }

    /// The carrier.
    pub const fn carrier_hz(&self) -> f32 {
        self.carrier_hz
    }

    /// Whether they are for [I/Q](Self::iq).
    pub const fn is_iq(&self) -> bool {
        self.iq
    }

    /// See [`reverse`](Self::reverse).
    pub const fn get_reverse(&self) -> bool {
        self.reverse
    }

    /// See [`amplitude`](Self::amplitude).
    pub const fn get_amplitude(&self) -> f32 {
        self.amplitude
    }

    /// See [`rsid`](Self::rsid).
    pub const fn get_rsid(&self) -> bool {
        self.rsid
    }

    /// See [`preamble_ms`](Self::preamble_ms). It is `None` for the default, which depends on the mode.
    pub const fn get_preamble_ms(&self) -> Option<u32> {
        self.preamble_ms
    }

    /// See [`tail_ms`](Self::tail_ms). It is `None` for the default, which depends on the mode.
    pub const fn get_tail_ms(&self) -> Option<u32> {
        self.tail_ms
    }

    /// See [`afc`](Self::afc).
    pub const fn get_afc(&self) -> Afc {
        self.afc
    }

    /// See [`pull_in_hz`](Self::pull_in_hz). It is `None` for the default, which depends on the mode.
    pub const fn get_pull_in_hz(&self) -> Option<f32> {
        self.pull_in_hz
    }

    /// See [`squelch`](Self::squelch).
    pub const fn get_squelch(&self) -> Squelch {
        self.squelch
    }

    /// See [`symbol_events`](Self::symbol_events).
    pub const fn get_symbol_events(&self) -> bool {
        self.symbol_events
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
        let spread = u32::from(self.mode.carriers - 1) * self.mode.spacing_decihertz() / 20;
        // In 32nds of the baud rate. One carrier keeps all but 0.1% of its power inside the band. With several, the outer
        // tone of idle has to stay clear of its own image.
        let beyond = if spread == 0 { 24 } else { 17 };
        let margin = spread + (beyond * baud.symbols()).div_ceil(32 * baud.seconds());
        let samples = if self.mode.is_basic() { FEWEST_SAMPLES_PER_SYMBOL } else { FEWEST_SAMPLES_PER_SYMBOL / 2 };
        let needed = (samples * baud.symbols()).div_ceil(baud.seconds()).max(2 * margin);
        let min_hz = if self.iq { needed } else { needed.max(LOWEST_AUDIO_RATE_HZ) };
        if rate < min_hz || rate > HIGHEST_RATE_HZ {
            return Err(SettingsError::SampleRate { min_hz, max_hz: HIGHEST_RATE_HZ });
        }
        Ok(Band { sample_rate_hz: rate, margin_hz: margin as u16, iq: self.iq })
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

    /// The pull-in range.
    pub(crate) fn pull_in(&self) -> Result<Offset, SettingsError> {
        let (baud, max_hz) = (self.mode.baud, self.mode.baud.symbols_in(1000));
        let Some(hz) = self.pull_in_hz else { return Ok(USUAL_PULL_IN) };
        let fixed = (hz * 1024.0) as i32;
        if hz >= 0.0 && fixed as u32 <= max_hz * 1024 {
            Ok(Offset::from_bauds((fixed as u32 * baud.seconds() / baud.symbols()) as i16, 1024))
        } else {
            Err(SettingsError::PullIn { max_hz })
        }
    }
}

/// The carriers at which a mode fits in a sample rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Band {
    pub(crate) sample_rate_hz: u32,
    /// How near a carrier may be to either end of the spectrum.
    margin_hz: u16,
    iq: bool,
}

impl Band {
    /// One that allows no carrier. It is all zeros, so that a `static` takes no flash.
    pub(crate) const NONE: Self = Self { sample_rate_hz: 0, margin_hz: 0, iq: false };

    /// The lowest carrier and the highest.
    pub(crate) fn limits_hz(self) -> (i32, i32) {
        let max_hz = (self.sample_rate_hz / 2) as i32 - i32::from(self.margin_hz);
        (if self.iq { -max_hz } else { self.margin_hz.into() }, max_hz)
    }

    /// Checks a carrier, and gives its advance for each sample.
    pub(crate) fn step(self, carrier_hz: f32) -> Result<Phase, SettingsError> {
        let (sample_rate_hz, (min_hz, max_hz)) = (self.sample_rate_hz, self.limits_hz());
        let fixed = (carrier_hz * 1024.0) as i32;
        if carrier_hz.is_nan() || fixed < min_hz * 1024 || fixed > max_hz * 1024 {
            return Err(SettingsError::Carrier { min_hz, max_hz });
        }
        Ok(Phase::from_ratio(fixed, sample_rate_hz * 1024))
    }
}
