//! Whole overs, for JSON, for tables, and for choosing among them.

use crate::args::Tuning;
use crate::listen::News;
use anyhow::Result;
use psk31_modem::Event;
use psk31_modem::varicode::text::{Decoder, Text};
use serde::Serialize;
use std::collections::HashMap;
use std::io::Write;

pub(crate) struct Over {
    pub(crate) tuning: Tuning,
    pub(crate) start_s: f64,
    pub(crate) end_s: f64,
    pub(crate) snr_db: f32,
    /// How well its mode explains it.
    pub(crate) quality_percent: u8,
    pub(crate) bytes: Vec<u8>,
}

/// Scripts depend on these names.
#[derive(Serialize)]
struct Line {
    start_s: f64,
    end_s: f64,
    freq_hz: f64,
    mode: String,
    reverse: bool,
    snr_db: f64,
    text: String,
}

impl Over {
    /// With backspaces obeyed, and no control character but new line and tab.
    pub(crate) fn text(&self) -> String {
        let (mut decoder, mut text) = (Decoder::new(), String::new());
        let mut pieces: Vec<Text> = self.bytes.iter().flat_map(|&byte| decoder.push(byte)).collect();
        pieces.extend(decoder.flush());
        pieces.into_iter().for_each(|piece| crate::printer::edit(&mut text, piece));
        text
    }

    pub(crate) fn write_json(&self, out: &mut impl Write) -> Result<()> {
        let round = |value: f64, scale: f64| (value * scale).round() / scale;
        let line = Line {
            start_s: round(self.start_s, 100.0),
            end_s: round(self.end_s, 100.0),
            freq_hz: round(self.tuning.carrier_hz.into(), 100.0),
            mode: self.tuning.name(),
            reverse: self.tuning.reverse,
            snr_db: round(self.snr_db.into(), 10.0),
            text: self.text(),
        };
        Ok(writeln!(out, "{}", serde_json::to_string(&line)?)?)
    }
}

/// Gathers events into overs.
pub(crate) struct Gatherer {
    rate_hz: f64,
    open: HashMap<u64, Over>,
}

impl Gatherer {
    pub(crate) fn new(rate_hz: u32) -> Self {
        Self { rate_hz: rate_hz.into(), open: HashMap::new() }
    }

    /// Returns an over that has ended, if it said anything.
    pub(crate) fn push(&mut self, news: &News<'_>) -> Option<Over> {
        let &News::Over(number, tuning, event) = news else { return None };
        let now = event.sample() as f64 / self.rate_hz;
        if let Event::Found { .. } = event {
            self.open.insert(
                number,
                Over { tuning, start_s: now, end_s: now, snr_db: 0.0, quality_percent: 0, bytes: Vec::new() },
            );
        }
        self.open.get_mut(&number)?.bytes.extend(event.byte());
        let Event::Lost { meters, .. } = event else { return None };
        let tuning = Tuning { carrier_hz: meters.frequency_hz(), ..tuning };
        Some(Over {
            tuning,
            end_s: now,
            snr_db: meters.snr_db(),
            quality_percent: meters.quality_percent(),
            ..self.open.remove(&number)?
        })
        .filter(|over| !over.bytes.is_empty())
    }
}
