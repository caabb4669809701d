//! Spotting: who is on the air. Each over goes through these files in turn.
//!
//! ```text
//! symbols   how well each phase shift explains each soft symbol
//! letters   every character that may begin at each symbol, with its chance
//! words     every way to read each call sign, by the `shapes` that one can have
//! roles     which call signs are the sender's
//! belief    the copies of one call sign, combined
//! ```

mod belief;
mod letters;
mod reader;
mod roles;
mod shapes;
mod symbols;
mod words;

use belief::{Belief, Combined, combine};
use psk31_modem::{Ending, Event, Meters, Report, Station};
use reader::Reader;
use roles::{Run, Sentence};
use shapes::Kind;
use std::collections::{HashMap, VecDeque};
use words::{Mention, Piece, Text};

/// The chance from which a call sign is spotted. While more copies may follow it has to be surer, so that one is not enough.
const SURE: f32 = 0.95;
const SURE_SO_FAR: f32 = 0.999;

/// What was heard is kept for so long, and no more than so many call signs are.
const KEPT_SECONDS: u64 = 300;
const MOST_KEPT: usize = 4096;

/// The latest call signs on a frequency that a new one may be.
const MOST_EARLIER: usize = 8;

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

/// Where and when something was heard.
#[derive(Clone, Copy, Debug)]
struct Source {
    station: Station,
    meters: Meters,
    sample: u64,
}

impl Source {
    /// The two sides of a contact are nearer than this.
    fn is_near(&self, other: &Self) -> bool {
        (self.meters.frequency_hz() - other.meters.frequency_hz()).abs() < self.station.mode.baud()
    }
}

/// A call sign that has been heard, or sent to.
#[derive(Debug)]
struct Earlier {
    belief: Belief,
    source: Source,
    /// Where it was the sender's, if it was not sure enough then.
    unspotted: Option<Source>,
}

/// What an over has said of its sender, and how much of that has been spotted.
#[derive(Debug, Default)]
struct Identity {
    call: Option<(Text, f32)>,
    locator: Option<Text>,
    spotted: Option<(Text, Option<Text>)>,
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
        let kept_for = KEPT_SECONDS * u64::from(sample_rate_hz);
        Self { overs: HashMap::new(), memory: Memory { kept_for, earlier: VecDeque::new(), spotted: VecDeque::new() } }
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
        over.waiting
            .drain(..over.waiting.len().saturating_sub(if over.meters.is_some() { usize::MAX } else { MOST_WAITING }));
        let Some(meters) = over.meters else { return };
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

/// What is kept from one over to the next. The newest is at the back.
#[derive(Debug)]
struct Memory {
    /// In samples.
    kept_for: u64,
    earlier: VecDeque<Earlier>,
    spotted: VecDeque<(Text, Option<Text>, Source)>,
}

impl Memory {
    fn judge(&mut self, run: &Run, source: Source, identity: &mut Identity, output: &mut dyn FnMut(Spot)) {
        let is_old = |own: &Source| own.sample + self.kept_for < source.sample;
        while self.earlier.len() >= MOST_KEPT || self.earlier.front().is_some_and(|own| is_old(&own.source)) {
            self.earlier.pop_front();
        }
        let is_near = |index: &usize| run.kind == Kind::Call && self.earlier[*index].source.is_near(&source);
        let near: Vec<usize> = (0..self.earlier.len()).rev().filter(is_near).take(MOST_EARLIER).collect();
        let beliefs: Vec<&Belief> = near.iter().map(|&index| &self.earlier[index].belief).collect();
        let Combined { belief, continues } = combine(&run.copies, run.kind, &beliefs);
        let Some((text, chance)) = belief.best(run.kind) else { return };
        let is_sure = chance >= if run.has_ended() { SURE } else { SURE_SO_FAR };
        let is_the_senders = run.is_the_senders(|copy: &Mention| copy.chance_of(&text) > 0.0);
        if is_sure && is_the_senders {
            match run.kind {
                Kind::Call => identity.call = Some((text, chance)),
                _ => identity.locator = Some(text),
            }
        }
        if run.kind == Kind::Call && run.has_ended() {
            let before = continues.and_then(|index| self.earlier.remove(near[index])).and_then(|own| own.unspotted);
            let unspotted = if is_the_senders { Some(source) } else { before };
            // These copies are nobody's signature, but they settle one that was in doubt.
            match unspotted.filter(|_| is_sure && !is_the_senders) {
                Some(own) if own.station.id == source.station.id => identity.call = Some((text, chance)),
                Some(other) => output(self.spot((text, chance), None, other)),
                None => {}
            }
            self.earlier.push_back(Earlier { belief, source, unspotted: unspotted.filter(|_| !is_sure) });
        }
        if let Some(call) = identity.call
            && identity.spotted.replace((call.0, identity.locator)) != identity.spotted
        {
            output(self.spot(call, identity.locator, source));
        }
    }

    fn spot(&mut self, (call, confidence): (Text, f32), locator: Option<Text>, source: Source) -> Spot {
        let Source { station, meters, sample } = source;
        self.spotted.retain(|(.., own)| own.sample + self.kept_for >= sample);
        let has_said_it = |(own_call, own_locator, own): &(Text, Option<Text>, Source)| {
            *own_call == call && (locator.is_none() || locator == *own_locator) && own.is_near(&source)
        };
        let is_repeat = self.spotted.iter().any(has_said_it);
        if !is_repeat {
            self.spotted.drain(..(self.spotted.len() + 1).saturating_sub(MOST_KEPT));
            self.spotted.push_back((call, locator, source));
        }
        // By custom, the subsquare is in lower case.
        let locator =
            locator.map(|own| own.to_string()).map(|own| own[..4].to_owned() + &own[4..].to_ascii_lowercase());
        Spot { call: call.to_string(), locator, confidence, station, meters, sample, is_repeat }
    }
}
