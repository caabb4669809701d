//! What is believed about the call signs on each frequency, and which of them have been spotted.

use super::Spot;
use super::belief::{Belief, Combined, combine};
use super::roles::Run;
use super::shapes::Kind;
use super::words::{Mention, Text};
use psk31_modem::{Meters, Station};
use std::collections::VecDeque;

/// The chance from which a call sign is spotted. While more copies may follow it has to be surer, so that one is not enough.
const SURE: f32 = 0.95;
const SURE_SO_FAR: f32 = 0.999;

/// What was heard is kept for so long, and no more than so many call signs are.
const KEPT_SECONDS: u64 = 300;
const MOST_KEPT: usize = 4096;

/// The latest call signs on a frequency that a new one may be.
const MOST_EARLIER: usize = 8;

/// Where and when something was heard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Source {
    pub(super) station: Station,
    pub(super) meters: Meters,
    pub(super) sample: u64,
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
pub(super) struct Identity {
    call: Option<(Text, f32)>,
    locator: Option<Text>,
    spotted: Option<(Text, Option<Text>)>,
}

impl Identity {
    /// The scanner can take two stations' overs for one. The first one's locator is not the second's.
    fn sign(&mut self, call: Text, chance: f32) {
        if self.call.replace((call, chance)).is_some_and(|(before, _)| before != call) {
            self.locator = None;
        }
    }
}

/// What is kept from one over to the next. The newest is at the back.
#[derive(Debug)]
pub(super) struct Memory {
    /// In samples.
    kept_for: u64,
    earlier: VecDeque<Earlier>,
    spotted: VecDeque<(Text, Option<Text>, Source)>,
}

impl Memory {
    pub(super) fn new(sample_rate_hz: u32) -> Self {
        Self { kept_for: KEPT_SECONDS * u64::from(sample_rate_hz), earlier: VecDeque::new(), spotted: VecDeque::new() }
    }

    /// Combines a run with what has been heard on its frequency, and hands over any spot that this makes sure.
    pub(super) fn judge(&mut self, run: &Run, source: Source, identity: &mut Identity, output: &mut dyn FnMut(Spot)) {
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
                Kind::Call => identity.sign(text, chance),
                _ => identity.locator = Some(text),
            }
        }
        if run.kind == Kind::Call && run.has_ended() {
            let before = continues.and_then(|index| self.earlier.remove(near[index])).and_then(|own| own.unspotted);
            let unspotted = if is_the_senders { Some(source) } else { before };
            // These copies are nobody's signature, but they settle one that was in doubt.
            match unspotted.filter(|_| is_sure && !is_the_senders) {
                Some(own) if own.station.id == source.station.id => identity.sign(text, chance),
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
