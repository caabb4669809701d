//! One frequency's receiver, from baseband to events. This file moves the samples along, and `search.rs` decides where
//! the demodulator starts.
//!
//! ```text
//! canceller ─► history ─► demodulator ─┬─► presence ─► squelch ─┐
//!     ▲           │            ▲       └─► reader ──────────► framer ─► events
//!     └─ tone ─ acquirer ─ candidate
//! ```

use super::monitor::{Monitor, Scope};
use super::search::{Search, State};
use super::tuning::Tuning;
use crate::rx::event::Event;
use crate::rx::framer::{Framer, Opening, Span};
use crate::rx::meters::Meters;
use crate::rx::reader::{Read, Reader};
use crate::rx::squelch::{Look, Ruling, Squelch};
use crate::settings::{self, Afc, Settings};
use psk31_demod::mlse::Detector;
use psk31_demod::{
    Canceller, Demodulated, Demodulator, History, Offset, Position, Presence, SAMPLES_PER_SYMBOL, SoftBit, SymbolFit,
    SymbolRate, symbols,
};
use psk31_dsp::Frequency;
use psk31_dsp::fixed::Point;
use varicode::psk31;

/// Bytes that can wait for a ruling: about ten seconds' worth at 31 Bd.
const HELD: usize = 48;

/// Samples that may be demodulated in the time of one symbol. More catches up sooner, in larger bursts of work.
const REPLAY_ALLOWANCE: u8 = symbols(8) as u8;

/// The framer's old positions are brought forward once in so many samples.
const HOUSEKEEPING: u32 = 1 << 16;

/// Symbols of silence that give the acquirer time to see the end of the input.
const LAST_LOOK: u32 = 20;

#[derive(Clone, Debug)]
pub(super) struct Follower<D> {
    pub(super) state: State,
    pub(super) search: Search,
    pub(super) squelch: Squelch,
    pub(super) reader: Reader<psk31::Decoder>,
    pub(super) tuning: Tuning,
    /// The next sample to demodulate, unless it is only searching.
    pub(super) next: Position,
    /// Samples that may be demodulated before the next symbol arrives.
    allowance: u8,
    pub(super) symbol_events: bool,
    /// Where the input ends, during a flush.
    pub(super) end: Option<Position>,
    /// Baseband samples so far.
    count: u64,
    carrier_hz: f32,
    baud: SymbolRate,
    scope: Scope,
    pub(super) presence: Presence,
    pub(super) monitor: Monitor,
    pub(super) canceller: Canceller,
    pub(super) framer: Framer<HELD>,
    pub(super) demodulator: Demodulator<D>,
    pub(super) history: History,
}

impl<D: Detector> Follower<D> {
    /// It is all zeros, so that a `static` takes no flash. It has to be configured.
    pub(super) const fn new(detector: D) -> Self {
        Self {
            state: State::Searching,
            search: Search::BLANK,
            squelch: Squelch::BLANK,
            reader: Reader::new(psk31::Decoder::new()),
            tuning: Tuning::ON_CARRIER,
            next: Position::START,
            allowance: 0,
            symbol_events: false,
            end: None,
            count: 0,
            carrier_hz: 0.0,
            baud: SymbolRate::STOPPED,
            scope: Scope::EMPTY,
            presence: Presence::new(),
            monitor: Monitor::new(),
            canceller: Canceller::new(),
            framer: Framer::new(Opening::AtSignal),
            demodulator: Demodulator::new(detector),
            history: History::new(),
        }
    }

    /// A [`reset`](Self::reset) has to follow.
    pub(super) fn configure(&mut self, settings: &Settings, pull_in: Offset) {
        let keying = settings.mode.keying(settings.reverse);
        self.search = Search::new(keying, settings.mode.baud, pull_in);
        self.demodulator.configure(keying);
        self.symbol_events = settings.symbol_events;
        self.carrier_hz = settings.carrier_hz;
        self.baud = settings.mode.baud;
        self.set_afc(settings.afc);
        self.set_squelch(settings.squelch);
    }

    /// Forgets all that it has heard, and counts samples from zero again.
    #[inline(never)]
    pub(super) fn reset(&mut self) {
        self.history.reset();
        self.framer.reset();
        self.search.reset();
        self.state = State::Searching;
        self.squelch = Squelch::BLANK;
        self.tuning = Tuning::ON_CARRIER;
        self.canceller = Canceller::new();
        self.scope = Scope::EMPTY;
        self.end = None;
        self.count = 0;
    }

    pub(super) fn set_squelch(&mut self, squelch: settings::Squelch) {
        self.framer.set_squelch_off(squelch == settings::Squelch::Off);
    }

    pub(super) fn set_afc(&mut self, afc: Afc) {
        self.search.set_afc(afc);
        self.demodulator.set_tracking(afc.tracking());
    }

    /// Takes a new carrier, and returns where the front end has to be from that.
    pub(super) fn move_carrier(&mut self, carrier_hz: f32) -> Offset {
        let higher = Offset::from_hz(carrier_hz - core::mem::replace(&mut self.carrier_hz, carrier_hz), self.baud);
        let signal = if self.framer.is_open() { self.search.heard_on } else { self.tuning.centre() };
        if (signal - higher).abs() <= self.search.pull_in {
            self.tuning.move_carrier(higher);
            self.monitor.move_carrier(higher);
            self.search.heard_on = self.search.heard_on - higher;
        }
        self.tuning.target()
    }

    pub(super) fn meters(&self) -> Option<Meters> {
        self.framer.meters()
    }

    #[inline]
    pub(super) fn now(&self) -> Position {
        self.history.end()
    }

    /// The last baseband sample that was ruled to be signal.
    pub(super) fn heard_to(&self) -> u64 {
        self.count.saturating_add_signed((self.framer.heard_at() - Position::from_bits(self.count as u32)).into())
    }

    /// The frequency that the demodulator is on.
    #[inline]
    pub(super) fn offset(&self) -> Offset {
        self.tuning.centre() + Offset::of(self.demodulator.carrier().frequency())
    }

    /// The frequency of a signal in the baseband, unless that is in doubt.
    pub(super) fn sure_frequency(&self) -> Option<Frequency> {
        (self.state == State::Following && self.squelch.sixteenths() >= 4)
            .then(|| self.demodulator.carrier().frequency())
    }

    /// Takes one sample. When it returns `true`, call [`plan`](Self::plan) and then [`poll`](Self::poll).
    #[inline]
    pub(super) fn push(&mut self, sample: Point) -> bool {
        if self.canceller.push(sample, &mut self.history) {
            self.search.history_changed();
        }
        if let Some(change) = self.tuning.arrival() {
            self.retuned(change);
        }
        let is_due = self.now().to_bits().is_multiple_of(SAMPLES_PER_SYMBOL as u32);
        if is_due {
            self.count += SAMPLES_PER_SYMBOL as u64;
            self.allowance = REPLAY_ALLOWANCE;
            if self.now().to_bits().is_multiple_of(HOUSEKEEPING) {
                self.framer.forget_before(self.now());
            }
        }
        is_due
    }

    /// The next sample is the first after the front end's tuning moved by `change`.
    #[inline(never)]
    fn retuned(&mut self, change: Offset) {
        self.history.retune(change.frequency());
        self.canceller.retune(change.frequency());
        self.demodulator.retune(change.frequency(), self.now() - self.next);
    }

    /// Where the front end should now be tuned, if that has changed. The change comes through after `delay` samples.
    #[inline]
    pub(super) fn next_tuning(&mut self, delay: u8) -> Option<Offset> {
        if self.state == State::Following && self.squelch.is_proven() {
            return self
                .squelch
                .is_confirmed()
                .then(|| self.tuning.follow(self.offset(), self.search.afc == Afc::Doppler, delay))?;
        }
        self.tuning.rest_at(self.search.home(self.tuning.centre(), self.framer.is_open()), delay)
    }

    /// Demodulates until there is an event, or nothing more to do before the next symbol. The event's `sample` counts
    /// baseband samples.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(super) fn poll(&mut self) -> Option<Event> {
        loop {
            let (now, count) = (self.now(), self.count);
            let time =
                |place: Position| count.saturating_add_signed((place - Position::from_bits(count as u32)).into());
            if let Some(event) = self.scope.pop(time).or_else(|| self.framer.pop(now, time)) {
                return Some(event);
            }
            let Demodulated { fit, bit, .. } = self.demodulate()?;
            let place = self.next - self.demodulator.fit_lag();
            if let Some(fit) = fit.as_ref().filter(|_| !self.is_past_the_end(place)) {
                self.weigh(fit, place);
            }
            let place = self.next - self.demodulator.bit_lag();
            if let Some(bit) = bit.filter(|_| !self.is_past_the_end(place)) {
                if self.symbol_events {
                    self.scope.show_bit(bit.bit, place);
                }
                self.read(bit, place);
            }
        }
    }

    #[inline]
    fn is_past_the_end(&self, place: Position) -> bool {
        self.end.is_some_and(|end| place.is_after(end))
    }

    #[inline]
    fn demodulate(&mut self) -> Option<Demodulated> {
        self.demodulator.confirm(self.squelch.is_confirmed());
        while self.state != State::Searching && self.now().is_after(self.next) && self.allowance > 0 {
            // A candidate at the very start of the history may ask for a sample or two that are gone.
            let sample = self.history.get(self.history.start().or_later(self.next));
            self.next += 1;
            self.allowance -= 1;
            if let Some(symbol) = self.demodulator.push(sample) {
                return Some(symbol);
            }
        }
        None
    }

    /// Takes the tentative symbol at `place` to the squelch and the meters.
    #[inline]
    fn weigh(&mut self, fit: &SymbolFit, place: Position) {
        if self.symbol_events {
            self.scope.show_symbol(fit, place);
        }
        if self.state == State::FreeRunning {
            return;
        }
        let evidence = self.presence.weigh(fit, self.squelch.is_proven());
        if fit.level_jumped {
            self.squelch.note_step();
        }
        let look = match fit.shift {
            0 => Look::Steady,
            2 => Look::Reversal,
            _ => Look::Other,
        };
        let ruling = self.squelch.push(evidence, look);
        self.search.is_suspicious = fit.means.is_disturbed();
        if self.squelch.is_confirmed() || !(self.squelch.is_proven() || self.squelch.is_empty()) {
            self.monitor.push(fit, self.offset());
        }
        self.monitor.watch_idle(fit, place, &self.history, self.demodulator.carrier(), self.next);

        // A symbol's place may differ by a sample between its fit and its bit.
        let place = place + 1;
        match ruling {
            Ruling::Signal if core::mem::take(&mut self.search.is_stranger) && self.framer.is_open() => {
                self.framer.close()
            }
            Ruling::Signal => {
                self.framer.hear(place, place, self.monitor.read(self.carrier_hz, self.baud, self.demodulator.clock()));
                self.search.heard_on = self.monitor.offset();
                self.search.has_ended = false;
                self.search.after_postamble = false;
            }
            Ruling::Nothing { spared } => self.framer.dismiss(place - symbols(spared.into())),
            Ruling::Ended => {
                self.framer.dismiss(place);
                self.search.has_ended = true;
            }
            Ruling::Undecided => {}
        }
    }

    /// Takes the final decision on the symbol at `place` to the reader and the framer.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(super) fn read(&mut self, bit: SoftBit, place: Position) {
        match self.reader.push(bit) {
            Some(Read::Character(character)) => {
                let bits = psk31::encode(character.byte).len() as u32;
                self.framer.push(character, Span { from: place - symbols(bits - 1) - 1, to: place });
            }
            Some(Read::Postamble) if self.is_own(place) => {
                // After a step in level, it may be somebody tuning up, or one tone of another station's preamble. A step
                // after `place` is only the signal going off while these bits were being decided.
                if self.squelch.has_stepped() && place.is_after(self.framer.heard_at()) {
                    self.framer.dismiss(place);
                } else {
                    self.framer.close_at(place);
                    self.search.after_postamble = true;
                }
                self.state = State::Searching;
            }
            _ => {}
        }
        if self.framer.is_squelch_off() {
            // Anything newer may still be demodulated again.
            self.framer.pass_until(place - History::LENGTH, place);
        }
        if place.is_after(self.framer.heard_at()) && core::mem::take(&mut self.search.has_ended) {
            self.framer.close();
        }
    }

    /// Whether the symbols just before `place` belong to the over that is open.
    fn is_own(&self, place: Position) -> bool {
        self.state == State::Following
            && self.framer.is_open()
            && !self.search.is_stranger
            && !self.framer.is_silent(place)
    }

    /// Marks the baseband sample at which the input ends. Silence should follow until [`is_drained`](Self::is_drained).
    pub(super) fn end_at(&mut self, sample: u64) {
        self.end = Some(Position::from_bits(sample as u32));
    }

    /// Whether everything before the end has been decided, with time for the acquirer to see the last of it.
    pub(super) fn is_drained(&self) -> bool {
        let reached = if self.state == State::Searching { self.now() } else { self.next };
        self.end.is_some_and(|end| reached - end > (self.demodulator.bit_lag() + symbols(1)).max(symbols(LAST_LOOK)))
    }

    /// Ends any over, after a drain. Its last events are still to be polled.
    pub(super) fn close(&mut self) {
        let end = self.end.unwrap_or(self.now());
        let is_good = self.state == State::Following && self.squelch.is_proven() && self.squelch.sixteenths() >= 12;
        if self.framer.is_squelch_off() {
            self.framer.pass_until(end, self.now());
        }
        if is_good {
            self.framer.close_at(end)
        } else {
            self.framer.close()
        }
        self.state = State::Searching;
    }
}
