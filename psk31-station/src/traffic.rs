//! All that has been sent and received, in each form in which somebody asks for it.

use crate::backlog::Backlog;
use crate::contact::{Contact, Over, Side};
use crate::wrap::{self, Extractor};
use psk31_modem::varicode::text::{Decoder, Text};
use psk31_modem::{Meters, Settings};
use std::time::{Duration, Instant, SystemTime};

/// What the ARQ port gives after each of our overs.
const ACKNOWLEDGE: u8 = 6;

/// flmsg is taken to be there for so long after it last asked for messages. It asks twice a second.
const FLMSG_ABSENT_AFTER: Duration = Duration::from_secs(6);

#[derive(Debug, Default)]
pub(crate) struct Traffic {
    /// Untouched bytes, until a client takes them.
    pub(crate) received: Backlog,
    pub(crate) sent: Backlog,
    pub(crate) both: Backlog,
    /// What every client of the ARQ port is given.
    pub(crate) arq: Backlog,
    /// Both directions as safe text, with each over on a new line.
    pub(crate) screen: Backlog,
    pub(crate) contact: Contact,
    /// Wrapped messages that wait to be saved, and that wait for flmsg.
    pub(crate) messages: Vec<Vec<u8>>,
    pub(crate) for_flmsg: Vec<u8>,
    pub(crate) flmsg_asked: Option<Instant>,
    decoder: Decoder,
    extractor: Extractor,
}

impl Traffic {
    /// An over began `age` ago.
    pub(crate) fn begin(&mut self, side: Side, settings: &Settings, age: Duration) {
        let (time, mode, carrier_hz) = (SystemTime::now() - age, settings.mode(), settings.carrier_hz());
        self.contact.begin(Over { side, time, mode, carrier_hz, snr_db: None, text: String::new() });
        let end = self.screen.end();
        if self.screen.between(end.saturating_sub(1), end).iter().any(|&last| last != b'\n') {
            self.screen.extend(b"\n");
        }
    }

    pub(crate) fn receive(&mut self, byte: u8) {
        self.received.extend(&[byte]);
        self.arq.extend(&[byte]);
        self.show(byte);
        let Some(message) = self.extractor.push(byte) else { return };
        let is_wanted = self.flmsg_asked.is_some_and(|asked| asked.elapsed() < FLMSG_ABSENT_AFTER);
        if is_wanted && self.for_flmsg.len() < wrap::MOST_BYTES {
            self.for_flmsg.extend(&message);
        }
        self.messages.push(message);
    }

    pub(crate) fn send(&mut self, byte: u8) {
        self.sent.extend(&[byte]);
        self.show(byte);
    }

    /// Another station's over has ended.
    pub(crate) fn end_theirs(&mut self, meters: Meters) {
        self.end_text();
        if let Some(over) = self.contact.latest() {
            (over.carrier_hz, over.snr_db) = (meters.frequency_hz(), Some(meters.snr_db()));
        }
    }

    pub(crate) fn end_ours(&mut self) {
        self.end_text();
        self.arq.extend(&[ACKNOWLEDGE]);
    }

    fn end_text(&mut self) {
        std::mem::take(&mut self.decoder).flush().for_each(|piece| self.edit(piece));
    }

    fn show(&mut self, byte: u8) {
        self.both.extend(&[byte]);
        self.decoder.push(byte).for_each(|piece| self.edit(piece));
    }

    fn edit(&mut self, piece: Text) {
        match (piece, self.contact.edit(piece)) {
            (_, Some(rubbed_out)) => self.screen.retract(rubbed_out.len_utf8()),
            (Text::Char(character), _) => self.screen.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
            (Text::NewLine, _) => self.screen.extend(b"\n"),
            _ => {}
        }
    }
}
