//! Which basic mode a hump is in. BPSK is tried on the recent samples. Unless that fits, so is QPSK in each sense, and
//! the one that leaves least unexplained wins.

use super::candidate::{Candidate, Source};
use super::spelling::BIT;
use super::tally::Tally;
use crate::rx::Controls;
use crate::skimmer::store::Store;
use crate::skimmer::store::parts::Layer;
use crate::skimmer::store::tuning::Tuning;
use crate::{Event, Meters, Mode, Modulation, SlotReceiver};

/// Symbols of text that a choice between BPSK and QPSK needs.
const TEXT_SYMBOLS: u32 = 40;

/// How far back a trial starts, at least, in symbols and in milliseconds. It has to cover the time between surveys,
/// and the text that was too short at the last.
const LOOK_SYMBOLS: u32 = 128;
const LOOK_MILLISECONDS: u32 = 1300;

/// The least worth of a [`Tally`] that is believed, which a few good symbols give, and what leaves no doubt.
const LEAST: i32 = 20 * BIT;
const PLENTY: i32 = 100 * BIT;

/// A faint signal earns no worth. It is believed if the squelch stays open for so many symbols.
const LASTING_SYMBOLS: u32 = 96;

/// The basic mode that has this modulation, and the baud rate of a `mode`.
pub(super) fn twin(mode: Mode, modulation: Modulation) -> Option<Mode> {
    Mode::ALL
        .iter()
        .copied()
        .find(|other| other.is_basic() && other.modulation() == modulation && other.baud == mode.baud)
}

/// What comes of trying a place.
#[derive(Clone, Copy, Debug)]
pub(super) enum Outcome {
    Found(Candidate),
    /// There may be a signal, but more samples are needed to tell.
    TooSoon,
    Nothing,
}

/// What a receiver made of the samples. Times are ticks.
struct Notes {
    tuning: Tuning,
    tally: Tally,
    first_byte: Option<u64>,
    /// The start of the newest over, and the meters at its first byte.
    opening: Option<(u64, Option<Meters>)>,
    longest: Option<Heard>,
}

/// An over in a trial.
#[derive(Clone, Copy)]
struct Heard {
    start: u64,
    end: u64,
    first_meters: Meters,
    meters: Meters,
}

impl Notes {
    fn push(&mut self, event: Event, meters_now: Option<Meters>) {
        match (event, self.opening) {
            (Event::Found { sample }, _) => self.opening = Some((sample, None)),
            (Event::Symbol { point, shift, sample }, _) => {
                self.tally.push(point, shift, sample, self.first_byte.is_some())
            }
            (Event::Byte { sample, .. }, _) => {
                self.first_byte = self.first_byte.or(Some(sample));
                self.opening = self.opening.map(|(start, meters)| (start, meters.or(meters_now)));
            }
            (Event::Lost { sample: end, meters, .. }, Some((start, first)))
                if end.saturating_sub(start) > self.longest.map_or(0, |heard| heard.end - heard.start) =>
            {
                self.longest = Some(Heard { start, end, first_meters: first.unwrap_or(meters), meters });
            }
            _ => {}
        }
    }
}

pub(super) struct Probe<'a> {
    pub(super) stored: (&'a Store, &'a [i16]),
    /// No earlier tick is looked at.
    pub(super) earliest: u64,
    /// The tick from which it looks back, and that up to which it looks.
    pub(super) since: u64,
    pub(super) now: u64,
    /// Whether the input has ended, so that there is no use in waiting.
    pub(super) last: bool,
    /// Whether a slot has been on BPSK there.
    pub(super) has_had_slot: bool,
    /// See [`Tuning::work`].
    pub(super) work: i64,
}

impl Probe<'_> {
    /// The mode of a hump at a `place`. A trial that `is_long` goes twice as far back.
    pub(super) fn identify(&mut self, receiver: &mut impl SlotReceiver, place: Tuning, is_long: bool) -> Outcome {
        let tuned = |modulation: Modulation| twin(place.mode, modulation).map(|mode| Tuning { mode, ..place });
        let plain = self.copy(receiver, tuned(Modulation::Bpsk).unwrap_or(place), is_long);
        // A slot follows a preamble for less than trials would take, and says if the text is not BPSK.
        let is_preamble = plain.tally.idle() > LEAST && !self.has_had_slot;
        if plain.longest.is_some() && (is_preamble || plain.tally.has_fitted_fully()) {
            return self.candidate(&plain);
        }
        let normal = tuned(Modulation::Qpsk).map(|tuning| self.copy(receiver, tuning, is_long));
        // Many symbols fit even in the wrong sense, so if none does, there is only noise.
        let reversed = normal
            .as_ref()
            .filter(|normal| normal.longest.is_some() || normal.tally.worth() > 0)
            .map(|normal| self.copy(receiver, Tuning { reverse: true, ..normal.tuning }, is_long));
        let heard = [normal, reversed, Some(plain)].into_iter().flatten().filter(|notes| notes.longest.is_some());
        heard.max_by_key(|notes| notes.tally.worth()).map_or(Outcome::Nothing, |best| self.judge(&best))
    }

    fn ticks(&self, symbols: u32, tuning: &Tuning) -> u64 {
        self.stored.0.layout.ticks_of(symbols, tuning.mode.baud)
    }

    fn judge(&self, notes: &Notes) -> Outcome {
        let ticks = |symbols: u32| self.ticks(symbols, &notes.tuning);
        let has_enough_text =
            notes.first_byte.is_some_and(|first| self.last || self.now.saturating_sub(first) >= ticks(TEXT_SYMBOLS));
        let has_lasted = notes.longest.is_some_and(|heard| heard.end - heard.start > ticks(LASTING_SYMBOLS));
        if has_enough_text && (notes.tally.worth() > LEAST || has_lasted) {
            self.candidate(notes)
        } else if notes.tally.worth().max(notes.tally.idle()) > LEAST {
            Outcome::TooSoon
        } else {
            Outcome::Nothing
        }
    }

    fn candidate(&self, Notes { tuning, tally, longest, .. }: &Notes) -> Outcome {
        let layout = &self.stored.0.layout;
        longest.map_or(Outcome::Nothing, |heard| {
            Outcome::Found(Candidate {
                source: Source::Probe,
                layer: Layer::Top,
                tuning: tuning.moved(layout, &heard.first_meters),
                last_bin: tuning.moved(layout, &heard.meters).bin,
                start: self.earliest,
                strength: heard.meters.log_fit(),
                is_promising: tally.worth() > PLENTY || tally.idle() > LEAST,
            })
        })
    }

    fn copy(&mut self, receiver: &mut impl SlotReceiver, tuning: Tuning, is_long: bool) -> Notes {
        let layout = &self.stored.0.layout;
        let least = layout.ticks_in(LOOK_MILLISECONDS) + self.ticks(TEXT_SYMBOLS, &tuning);
        let look = self.ticks(LOOK_SYMBOLS << u32::from(is_long), &tuning).max(least);
        // A trial of older samples has them in its middle.
        let end = self.now.min(self.since + look / 2);
        let start = end.saturating_sub(look).max(self.earliest).min(end);
        let tally = Tally::new(self.ticks(1, &tuning));
        let mut notes = Notes { tuning, tally, first_byte: None, opening: None, longest: None };
        tuning.tune(receiver, layout, start);
        let (engine, on_ticks) = (receiver.engine_mut(), |event: Event| event.retime(|sample| tuning.tick_at(sample)));
        let played = tuning.play(self.stored, (start, end), |mut block| {
            while let Some(event) = engine.pull(&mut block) {
                notes.push(on_ticks(event), engine.meters());
            }
            true
        });
        core::iter::from_fn(|| engine.pull_last()).for_each(|event| notes.push(on_ticks(event), None));
        self.work += tuning.work(layout, played);
        notes
    }
}
