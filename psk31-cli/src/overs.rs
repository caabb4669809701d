//! Whole overs, as JSON and tables show them.

use crate::args::mode_name;
use crate::charset::Charset;
use crate::input::Format;
use anyhow::Result;
use psk31_modem::Over;
use serde::Serialize;
use std::io::Write;

/// Scripts depend on these names.
#[derive(Serialize)]
pub(crate) struct Line {
    pub(crate) start_s: f64,
    end_s: f64,
    pub(crate) freq_hz: f64,
    /// The radio frequency, if the dial's is known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) rf_hz: Option<f64>,
    /// From 1, if there are several.
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<usize>,
    pub(crate) mode: String,
    pub(crate) reverse: bool,
    pub(crate) snr_db: f64,
    /// If there was enough idle, and it was clear of the noise.
    #[serde(skip_serializing_if = "Option::is_none")]
    imd_db: Option<f64>,
    /// With backspaces obeyed, and no control character but new line and tab.
    pub(crate) text: String,
}

/// To the nearest `scale`th. Adding zero turns a negative zero into a plain one.
pub(crate) fn round(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale + 0.0
}

impl Line {
    pub(crate) fn new(over: &Over<impl AsRef<[u8]>>, format: Format, charset: Charset) -> Self {
        let seconds = |sample: u64| round(sample as f64 / f64::from(format.rate_hz), 100.0);
        let freq_hz = f64::from(over.meters.frequency_hz());
        Self {
            start_s: seconds(over.start),
            end_s: seconds(over.end),
            freq_hz: round(freq_hz, 100.0),
            rf_hz: format.dial_hz.map(|dial_hz| round(dial_hz + freq_hz, 100.0)),
            channel: (format.channels > 1).then_some(usize::from(over.station.channel) + 1),
            mode: mode_name(over.station.mode),
            reverse: over.station.reverse,
            snr_db: round(over.meters.snr_db().into(), 10.0),
            imd_db: over.meters.imd_db().map(|imd_db| round(imd_db.into(), 10.0)),
            text: charset.decode(over.bytes.as_ref()),
        }
    }

    pub(crate) fn write_json(&self, out: &mut impl Write) -> Result<()> {
        Ok(writeln!(out, "{}", serde_json::to_string(self)?)?)
    }
}
