//! Whole overs, as JSON and tables show them.

use crate::args::mode_name;
use crate::charset::Charset;
use crate::input::Format;
use anyhow::Result;
use psk31_modem::{Over, Station};
use serde::Serialize;
use std::io::Write;

/// Scripts depend on these names.
#[derive(Serialize)]
pub(crate) struct Line {
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
    /// The time of its start, if that is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) utc: Option<String>,
    #[serde(flatten)]
    pub(crate) place: Place,
    pub(crate) snr_db: f64,
    /// If there was enough idle, and it was clear of the noise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) imd_db: Option<f64>,
    /// With backspaces obeyed, and no control character but new line and tab.
    pub(crate) text: String,
}

/// Where a station is, and its mode.
#[derive(Serialize)]
pub(crate) struct Place {
    pub(crate) freq_hz: f64,
    /// The radio frequency, if the dial's is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rf_hz: Option<f64>,
    /// From 1, if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<usize>,
    pub(crate) mode: String,
    pub(crate) reverse: bool,
}

impl Place {
    /// As it was at that sample.
    pub(crate) fn new(station: &Station, frequency_hz: f32, sample: u64, format: &Format) -> Self {
        Self {
            freq_hz: round(frequency_hz.into(), 100.0),
            rf_hz: format.captures.dial_hz(sample).map(|dial_hz| round(dial_hz + f64::from(frequency_hz), 100.0)),
            channel: (format.channels > 1).then_some(usize::from(station.channel) + 1),
            mode: mode_name(station.mode),
            reverse: station.reverse,
        }
    }

    /// Its columns in a table.
    pub(crate) fn columns(&self) -> String {
        let mode = self.mode.clone() + if self.reverse { " rev" } else { "" };
        let radio = self.rf_hz.map_or(String::new(), |hz| format!(" {hz:>12.1}"));
        format!("{:>9.1}{radio}  {mode:<12}", self.freq_hz)
    }

    /// Their headings.
    pub(crate) fn headings(&self) -> String {
        let radio = if self.rf_hz.is_some() { format!(" {:>12}", "rf_hz") } else { String::new() };
        format!("{:>9}{radio}  {:<12}", "freq_hz", "mode")
    }
}

pub(crate) fn seconds(sample: u64, format: &Format) -> f64 {
    round(sample as f64 / f64::from(format.rate_hz), 100.0)
}

/// The sample that says which capture an over belongs to. Its ends may be a little outside that.
pub(crate) fn middle<Bytes>(over: &Over<Bytes>) -> u64 {
    over.start.midpoint(over.end)
}

pub(crate) fn print_json(line: &impl Serialize) -> Result<()> {
    Ok(writeln!(std::io::stdout(), "{}", serde_json::to_string(line)?)?)
}

/// To the nearest `scale`th. Adding zero turns a negative zero into a plain one.
pub(crate) fn round(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale + 0.0
}

impl Line {
    pub(crate) fn new(over: &Over<impl AsRef<[u8]>>, format: &Format, charset: Charset) -> Self {
        let seconds = |sample: u64| seconds(sample, format);
        Self {
            start_s: seconds(over.start),
            end_s: seconds(over.end),
            utc: None,
            place: Place::new(&over.station, over.meters.frequency_hz(), middle(over), format),
            snr_db: round(over.meters.snr_db().into(), 10.0),
            imd_db: over.meters.imd_db().map(|imd_db| round(imd_db.into(), 10.0)),
            text: charset.decode(over.bytes.as_ref()),
        }
    }
}
