//! The options of the calls, and the library's settings that they come to.

use crate::Error;
use psk31_modem::{Afc, Mode, ScanSettings, Settings, Squelch, Wanted};
use serde::{Deserialize, Deserializer};

/// Reads options, with an error that names the one at fault.
pub fn read_options<'de, T: Deserialize<'de>>(values: impl Deserializer<'de>) -> Result<T, Error> {
    serde_path_to_error::deserialize(values).map_err(|error| Error::Option(error.to_string()))
}

/// The names of the standard modes.
pub fn mode_names() -> Vec<String> {
    Mode::ALL.iter().copied().map(mode_name).collect()
}

pub(crate) fn mode_name(mode: Mode) -> String {
    mode.to_string().to_lowercase()
}

/// The mode that has this name.
pub fn mode(name: &str) -> Result<Mode, Error> {
    name.parse().map_err(|_| Error::Mode(name.into()))
}

/// People write a sample rate as `2.4e6`. One that is out of range stays so, for the library to refuse.
fn whole(number: f64, name: &'static str) -> Result<u32, Error> {
    (number.floor() == number).then_some(number as u32).ok_or(Error::Fraction(name))
}

/// How a frequency is followed.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
#[expect(missing_docs, reason = "they are the library's")]
pub enum AfcName {
    Off,
    Normal,
    Doppler,
}

impl From<AfcName> for Afc {
    fn from(name: AfcName) -> Self {
        match name {
            AfcName::Off => Self::Off,
            AfcName::Normal => Self::Normal,
            AfcName::Doppler => Self::Doppler,
        }
    }
}

pub(crate) const fn squelch(is_on: bool) -> Squelch {
    if is_on { Squelch::Auto } else { Squelch::Off }
}

/// The options of all that listens. Each language's package says which call takes which, and what they mean.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Listening {
    #[serde(alias = "sampleRate")]
    sample_rate: f64,
    iq: bool,
    channels: Option<f64>,
    passband: Option<(f64, f64)>,
    dial: Option<f64>,
    deep: bool,
    afc: Option<AfcName>,
    mode: Option<String>,
    carrier: Option<f32>,
    reverse: bool,
    squelch: Option<bool>,
    symbols: bool,
    pub(crate) raw: bool,
}

/// What the samples are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(crate) rate_hz: u32,
    pub(crate) iq: bool,
    pub(crate) channels: usize,
    /// The radio frequency of 0 Hz.
    pub(crate) dial_hz: Option<f64>,
}

impl Listening {
    pub(crate) fn settings(&self) -> Result<(Format, ScanSettings), Error> {
        let rate_hz = whole(self.sample_rate, "sample rate")?;
        let channels = whole(self.channels.unwrap_or(1.0), "count of channels")? as usize;
        let afc = self.afc.map_or(Afc::Normal, Afc::from);
        let settings = if self.iq { ScanSettings::iq(rate_hz) } else { ScanSettings::audio(rate_hz) };
        let settings = self.passband.map_or(settings, |(low, high)| settings.passband_hz(low as i32, high as i32));
        Ok((Format { rate_hz, iq: self.iq, channels, dial_hz: self.dial }, settings.deep(self.deep).afc(afc)))
    }

    /// The settings of one tuned receiver.
    #[cfg(feature = "layers")]
    pub(crate) fn tuning(&self) -> Result<(Format, Settings), Error> {
        let (name, carrier) = self.mode.as_deref().zip(self.carrier).ok_or(Error::Untuned("this"))?;
        let (format, settings) = (self.settings()?.0, if self.iq { Settings::iq } else { Settings::audio });
        Ok((format, settings(mode(name)?, format.rate_hz, carrier).reverse(self.reverse)))
    }

    pub(crate) fn wanted(&self) -> Result<Wanted, Error> {
        let (is_tuned, is_squelched) = (self.mode.is_some() && self.carrier.is_some(), self.squelch != Some(false));
        if !is_tuned && (self.symbols || !is_squelched) {
            return Err(Error::Untuned(if self.symbols { "giving symbols" } else { "turning the squelch off" }));
        }
        let wanted = Wanted::ANY.mode(self.mode.as_deref().map(mode).transpose()?).carrier_hz(self.carrier);
        Ok(wanted.reverse(self.reverse).squelch(squelch(is_squelched)).symbol_events(self.symbols))
    }
}

/// The options of all that sends.
#[derive(Clone, Debug, Deserialize)]
#[serde(default)]
pub struct Sending {
    mode: String,
    #[serde(alias = "sampleRate")]
    sample_rate: f64,
    carrier: f32,
    iq: bool,
    reverse: bool,
    rsid: bool,
    amplitude: Option<f32>,
    /// Only a whole over has this.
    pub(crate) morse: Option<String>,
}

impl Default for Sending {
    fn default() -> Self {
        let mode = mode_name(Mode::BPSK31);
        Self {
            mode,
            sample_rate: 8000.0,
            carrier: 1000.0,
            iq: false,
            reverse: false,
            rsid: false,
            amplitude: None,
            morse: None,
        }
    }
}

impl Sending {
    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        let (mode, rate_hz) = (mode(&self.mode)?, whole(self.sample_rate, "sample rate")?);
        if self.rsid && mode.rsid().next().is_none() {
            return Err(Error::Rsid(mode_name(mode)));
        }
        let settings = if self.iq { Settings::iq } else { Settings::audio };
        let settings = settings(mode, rate_hz, self.carrier).reverse(self.reverse).rsid(self.rsid);
        Ok(self.amplitude.map_or(settings, |amplitude| settings.amplitude(amplitude)))
    }
}
