//! Spotting: who is on the air. Each over goes through these files in turn.
//!
//! ```text
//! symbols   how well each phase shift explains each soft symbol
//! letters   every character that may begin at each symbol, with its chance
//! words     every way to read each call sign, by the `shapes` that one can have
//! roles     which call signs are the sender's
//! belief    the copies of one call sign, combined
//! memory    the same across overs, and what is sure enough to be spotted
//! ```

mod belief;
mod letters;
mod memory;
mod reader;
mod roles;
mod shapes;
mod symbols;
mod words;

use memory::{Identity, Memory, Source};
use psk31_modem::{Ending, Event, Meters, Report, Station};
use reader::Reader;
use roles::{Run, Sentence};
use shapes::Kind;
use std::collections::HashMap;
use words::Piece;

/// Overs that are read at once, and pieces that wait for an over's first meters. A scanner stays well under both.
const MOST_OVERS: usize = 4096;
const MOST_WAITING: usize = 256;

/// A station that has been heard to send its call sign.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spot {
    /// In upper case, with any prefix or suffix such as `/P`.
    pub call: String,
    /// Its Maidenhead locator, such as `JO31` or `JO31ab`, if that has been sent in the same over.
    pub locator: Option<String>,
    /// About the chance that the call sign is spelt right: from 0.95 to 1.
    pub confidence: f32,
    /// The sender of the over, as the scanner has it.
    pub station: Station,
    /// The over's meters, which have its frequency and its SNR.
    pub meters: Meters,
    /// When it was sending, by counting the samples that the scanner was given.
    pub sample: u64,
    /// Whether it says nothing that a spot of the last five minutes did not, on about this frequency.
    pub is_repeat: bool,
}

/// Whether a word has the shape of an amateur call sign, in any letter case. A radio's name or a locator has not.
pub fn is_call_sign(word: &str) -> bool {
    shapes::kind_of(word.to_ascii_uppercase().as_bytes()) == Some(Kind::Call)
}

pub(crate) fn is_locator(word: &str) -> bool {
    shapes::kind_of(word.to_ascii_uppercase().as_bytes()) == Some(Kind::Locator)
}

#[derive(Debug)]
struct Over {
    reader: Reader,
    waiting: Vec<Piece>,
    sentence: Sentence,
    identity: Identity,
    meters: Option<Meters>,
    sample: u64,
}

/// Finds the senders' call signs in the reports of a [`Scanner`](psk31_modem::Scanner) or a
/// [`Monitor`](psk31_modem::Monitor). It does no I/O.
///
/// Ask the scanner for [soft symbols](psk31_modem::ScanSettings::soft_symbols). The copies of a call sign are then combined
/// before any is decided, so that it can be read when none of them could. Without them, it combines bytes by their confidence.
///
/// ```
/// use psk31_modem::{Mode, Report, ScanSettings, Scanner, Settings, Transmitter};
///
/// let mut tx = Transmitter::new(&Settings::audio(Mode::BPSK63, 8000, 1000.0))?;
/// let audio: Vec<i16> = tx.modulate(b"X1ABC de n0call/p n0call/p k").collect();
///
/// let mut scanner = Scanner::boxed(&ScanSettings::audio(8000).soft_symbols(true))?;
/// let (mut spotter, mut calls) = (psk31_station::Spotter::new(8000), Vec::new());
/// let mut listen = |report: Report<'_>| spotter.push(&report, |spot| calls.push(spot.call));
/// scanner.process(&audio, &mut listen);
/// scanner.flush(&mut listen);
/// assert_eq!(calls, ["N0CALL/P"]);
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Debug)]
pub struct Spotter {
    overs: HashMap<u64, Over>,
    memory: Memory,
}

impl Spotter {
    /// For a scanner that has this sample rate.
    pub fn new(sample_rate_hz: u32) -> Self {
        Self { overs: HashMap::new(), memory: Memory::new(sample_rate_hz) }
    }

    /// Takes a report, and hands over each spot as soon as it is sure. An over gives one for its call sign, and a second if a
    /// locator comes later.
    pub fn push(&mut self, report: &Report<'_>, mut output: impl FnMut(Spot)) {
        let (Report::Heard { station, .. } | Report::Meters { station, .. } | Report::Symbols { station, .. }) =
            *report
        else {
            return;
        };
        if let Report::Heard { event: Event::Found { sample, .. }, .. } = *report {
            self.open(&station, sample);
        }
        let Some(over) = self.overs.get_mut(&station.id) else { return };
        let mut signed_off = None;
        match *report {
            Report::Symbols { symbols, sample, .. } => {
                over.reader.push_symbols(symbols, &mut over.waiting);
                over.sample = sample;
            }
            Report::Heard { event: Event::Byte { byte, confidence, sample, .. }, .. } => {
                over.reader.push_byte(byte, confidence, &mut over.waiting);
                over.sample = over.sample.max(sample);
            }
            Report::Heard { event: Event::Lost { meters, ending, .. }, .. } => {
                signed_off = Some(ending == Ending::SignOff);
                over.reader.finish(ending == Ending::SignOff, &mut over.waiting);
                over.meters = Some(meters);
            }
            Report::Meters { meters, .. } => over.meters = Some(meters),
            _ => {}
        }
        let Some(meters) = over.meters else {
            over.waiting.drain(..over.waiting.len().saturating_sub(MOST_WAITING));
            return;
        };
        let source = Source { station, meters, sample: over.sample };
        let mut judge = |run: &Run| self.memory.judge(run, source, &mut over.identity, &mut output);
        over.waiting.drain(..).for_each(|piece| over.sentence.push(piece, &mut judge));
        if let Some(has_signed_off) = signed_off {
            over.sentence.finish(has_signed_off, &mut judge);
            self.overs.remove(&station.id);
        }
    }

    fn open(&mut self, station: &Station, sample: u64) {
        // An over that a scanner drops, when it is configured again, never ends.
        if self.overs.len() >= MOST_OVERS {
            let oldest = self.overs.iter().min_by_key(|(_, over)| over.sample).map(|(&id, _)| id);
            self.overs.retain(|&id, _| Some(id) != oldest);
        }
        let (reader, sentence, identity) = (Reader::new(station), Sentence::default(), Identity::default());
        self.overs.insert(station.id, Over { reader, waiting: Vec::new(), sentence, identity, meters: None, sample });
    }
}
