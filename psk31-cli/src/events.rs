//! `psk31 scan --events`: each over's text as it comes. The names are those of the bindings' events.

use crate::charset::{Charset, Reader};
use crate::clock::Clock;
use crate::input::Format;
use crate::overs::{Line, Place, seconds};
use psk31_modem::varicode::text::Text;
use psk31_modem::{Event as Heard, Report};
use serde::Serialize;
use std::collections::HashMap;

/// Scripts depend on these names.
#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
pub(crate) enum Event {
    Found {
        station: u64,
        time_s: f64,
        #[serde(skip_serializing_if = "Option::is_none")]
        utc: Option<String>,
        #[serde(flatten)]
        place: Place,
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
    Over {
        station: u64,
        #[serde(flatten)]
        line: Line,
    },
}

/// An over's text so far ends at this byte.
struct Open {
    reader: Reader,
    sample: u64,
    confidence: u8,
}

pub(crate) struct Events {
    format: Format,
    charset: Charset,
    overs: HashMap<u64, Open>,
}

impl Events {
    pub(crate) fn new(format: Format, charset: Charset) -> Self {
        Self { format, charset, overs: HashMap::new() }
    }

    pub(crate) fn of(&mut self, report: &Report<'_>, clock: &Clock) -> Vec<Event> {
        match *report {
            Report::Heard { station, event: Heard::Found { sample, .. }, .. } => {
                self.overs.insert(station.id, Open { reader: self.charset.reader(), sample, confidence: 0 });
                let (place, time_s) =
                    (Place::new(&station, station.carrier_hz, sample, &self.format), seconds(sample, &self.format));
                vec![Event::Found { station: station.id, time_s, utc: clock.utc(sample), place }]
            }
            Report::Heard { station, event: Heard::Byte { byte, sample, confidence, .. }, .. } => {
                self.overs.entry(station.id).and_modify(|open| (open.sample, open.confidence) = (sample, confidence));
                self.text(station.id, Some(byte))
            }
            Report::Over(over) => {
                let (station, mut events) = (over.station.id, self.text(over.station.id, None));
                self.overs.remove(&station);
                events.push(Event::Over {
                    station,
                    line: Line { utc: clock.utc_of(&over), ..Line::new(&over, &self.format, self.charset) },
                });
                events
            }
            _ => Vec::new(),
        }
    }

    /// See [`Reader::read`].
    fn text(&mut self, station: u64, byte: Option<u8>) -> Vec<Event> {
        let Some(Open { reader, sample, confidence }) = self.overs.get_mut(&station) else { return Vec::new() };
        let (time_s, confidence, mut events) = (seconds(*sample, &self.format), *confidence, Vec::new());
        reader.read(byte, |piece| match piece {
            Text::Char(text) => events.push(Event::Text { station, time_s, text, confidence }),
            Text::NewLine => events.push(Event::Text { station, time_s, text: '\n', confidence }),
            Text::Backspace => events.push(Event::Backspace { station, time_s }),
            _ => {}
        });
        events
    }
}
