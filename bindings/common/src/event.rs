//! The library's reports, with text for bytes and seconds for samples. Programs depend on these names, and each
//! language's package explains them.

use crate::options::{Format, mode_name};
use psk31_modem::varicode::text::{Decoder, Pieces, Text};
use psk31_modem::{Ending, Event as Heard, Report, Spectrum, Station};
use serde::Serialize;
use std::collections::BTreeMap;

/// The size of a clean point in [`Heard::Symbol`].
const CLEAN_POINT: f32 = 4096.0;

/// The fields of `psk31 scan --json`, rounded alike, and the bytes that the text was read from.
#[derive(Clone, Debug, Serialize)]
pub struct Over {
    pub(crate) start_s: f64,
    end_s: f64,
    freq_hz: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    rf_hz: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    channel: Option<usize>,
    mode: String,
    reverse: bool,
    snr_db: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    imd_db: Option<f64>,
    pub(crate) text: String,
    #[serde(with = "serde_bytes")]
    raw: Vec<u8>,
    #[serde(with = "serde_bytes")]
    confidences: Vec<u8>,
}

/// Something that a [`Stream`](crate::Stream) heard.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[expect(missing_docs, reason = "they are explained where users meet them")]
pub enum Event {
    Found {
        station: u64,
        time_s: f64,
        freq_hz: f32,
        mode: String,
        reverse: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        channel: Option<usize>,
    },
    Text {
        station: u64,
        time_s: f64,
        text: char,
        confidence: u8,
    },
    Backspace {
        station: u64,
        time_s: f64,
    },
    Byte {
        station: u64,
        time_s: f64,
        byte: u8,
        confidence: u8,
    },
    Meters {
        station: u64,
        freq_hz: f32,
        snr_db: f32,
        quality: u8,
        #[serde(skip_serializing_if = "Option::is_none")]
        imd_db: Option<f32>,
    },
    Lost {
        station: u64,
        over: Over,
        ending: &'static str,
    },
    Symbol {
        time_s: f64,
        i: f32,
        q: f32,
    },
    Rsid {
        time_s: f64,
        freq_hz: f32,
        mode: String,
        reverse: bool,
    },
    Full {
        freq_hz: f32,
    },
    Spectrum {
        time_s: f64,
        low_hz: f32,
        bin_hz: f32,
        decibels: Vec<f32>,
    },
}

/// To the nearest `scale`th. Adding zero turns a negative zero into a plain one.
pub(crate) fn round(value: f64, scale: f64) -> f64 {
    (value * scale).round() / scale + 0.0
}

const fn ending_name(ending: Ending) -> &'static str {
    match ending {
        Ending::SignOff => "sign_off",
        Ending::Fade => "fade",
        _ => "flush",
    }
}

impl Format {
    pub(crate) fn rf_hz(self, freq_hz: f64) -> Option<f64> {
        self.dial_hz.map(|dial_hz| round(dial_hz + freq_hz, 100.0))
    }

    pub(crate) fn seconds(self, sample: u64) -> f64 {
        sample as f64 / f64::from(self.rate_hz)
    }

    /// From 1, if there are several.
    pub(crate) fn channel(self, station: Station) -> Option<usize> {
        (self.channels > 1).then_some(usize::from(station.channel) + 1)
    }

    pub(crate) fn over(self, over: &psk31_modem::Over<&[u8]>) -> Over {
        let freq_hz = f64::from(over.meters.frequency_hz());
        Over {
            start_s: round(self.seconds(over.start), 100.0),
            end_s: round(self.seconds(over.end), 100.0),
            freq_hz: round(freq_hz, 100.0),
            rf_hz: self.rf_hz(freq_hz),
            channel: self.channel(over.station),
            mode: mode_name(over.station.mode),
            reverse: over.station.reverse,
            snr_db: round(over.meters.snr_db().into(), 10.0),
            imd_db: over.meters.imd_db().map(|imd_db| round(imd_db.into(), 10.0)),
            text: over.text(),
            raw: over.bytes.to_vec(),
            confidences: over.confidences.unwrap_or_default().to_vec(),
        }
    }

    pub(crate) fn spectrum(self, row: Spectrum<'_>) -> Event {
        let (time_s, decibels) = (self.seconds(row.sample()), row.decibels().collect());
        Event::Spectrum { time_s, low_hz: row.low_hz(), bin_hz: row.bin_hz(), decibels }
    }
}

/// One station's bytes on their way to being characters.
#[derive(Default)]
struct Speller {
    decoder: Decoder,
    /// The least confidence of the bytes that have spelt nothing yet.
    confidence: Option<u8>,
}

impl Speller {
    fn give(&mut self, pieces: Pieces, station: u64, time_s: f64, events: &mut Vec<Event>) {
        let confidence = self.confidence.unwrap_or_default();
        for piece in pieces {
            self.confidence = None;
            match piece {
                Text::Char(text) => events.push(Event::Text { station, time_s, text, confidence }),
                Text::NewLine => events.push(Event::Text { station, time_s, text: '\n', confidence }),
                Text::Backspace => events.push(Event::Backspace { station, time_s }),
                _ => {}
            }
        }
    }
}

/// Turns a monitor's reports into events.
pub(crate) struct Translator {
    format: Format,
    gives_bytes: bool,
    spellers: BTreeMap<u64, Speller>,
    /// An over that has been reported. The reason for its end comes next.
    ended: Option<Over>,
}

impl Translator {
    pub(crate) const fn new(format: Format, gives_bytes: bool) -> Self {
        Self { format, gives_bytes, spellers: BTreeMap::new(), ended: None }
    }

    pub(crate) fn push(&mut self, report: Report<'_>, events: &mut Vec<Event>) {
        match report {
            Report::Heard { station, event, .. } => self.push_heard(station, event, events),
            Report::Over(over) => {
                let station = over.station.id;
                if let Some(mut speller) = self.spellers.remove(&station) {
                    let pieces = speller.decoder.flush();
                    speller.give(pieces, station, self.format.seconds(over.end), events);
                }
                self.ended = Some(self.format.over(&over));
            }
            Report::Meters { station, meters, .. } => events.push(Event::Meters {
                station: station.id,
                freq_hz: meters.frequency_hz(),
                snr_db: meters.snr_db(),
                quality: meters.quality_percent(),
                imd_db: meters.imd_db(),
            }),
            Report::Rsid { mode, reverse, carrier_hz: freq_hz, sample, .. } => {
                events.push(Event::Rsid {
                    time_s: self.format.seconds(sample),
                    freq_hz,
                    mode: mode_name(mode),
                    reverse,
                });
            }
            Report::Full { carrier_hz: freq_hz, .. } => events.push(Event::Full { freq_hz }),
            _ => {}
        }
    }

    fn push_heard(&mut self, sender: Station, event: Heard, events: &mut Vec<Event>) {
        let (station, time_s) = (sender.id, self.format.seconds(event.sample()));
        match event {
            Heard::Found { .. } => events.push(Event::Found {
                station,
                time_s,
                freq_hz: sender.carrier_hz,
                mode: mode_name(sender.mode),
                reverse: sender.reverse,
                channel: self.format.channel(sender),
            }),
            Heard::Lost { ending, .. } => {
                events.extend(self.ended.take().map(|over| Event::Lost { station, over, ending: ending_name(ending) }));
            }
            Heard::Byte { byte, confidence, .. } => {
                events.extend(self.gives_bytes.then_some(Event::Byte { station, time_s, byte, confidence }));
                let speller = self.spellers.entry(station).or_default();
                speller.confidence = Some(speller.confidence.map_or(confidence, |least| least.min(confidence)));
                let pieces = speller.decoder.push(byte);
                speller.give(pieces, station, time_s, events);
            }
            Heard::Symbol { point, .. } => {
                let [i, q] = point.map(|part| f32::from(part) / CLEAN_POINT);
                events.push(Event::Symbol { time_s, i, q });
            }
            _ => {}
        }
    }
}
