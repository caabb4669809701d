//! From soft symbols to events: what the model and the framer are told in these modes.

use super::decoder::Decoder;
use super::framer::{Framer, Span};
use crate::error::SettingsError;
use crate::mode::{Coding, Family, Mode};
use crate::rx::event::Event;
use crate::rx::meters::Meters;
use crate::settings::Settings;
use psk31_demod::activity::{Activity, ActivityModel, Prior, Verdict};
use psk31_demod::multi::{Constellation, Presence, Reading};
use psk31_demod::{Ending, Evidence, Position};
use psk31_dsp::fixed::clip;

/// The evidence from which the narrow loops take over. It is a third of what opens an over.
const LOCKED: Evidence = Evidence::nats(8);

/// Rows for which a signal may seem to go on after it has gone. Every postamble is longer.
const LINGER_ROWS: i32 = 5;

/// How long a fade may last before the over is taken to have ended.
const HANG_MILLISECONDS: u32 = 2000;

#[derive(Clone, Debug)]
pub(super) struct Listener {
    mode: Mode,
    presence: Presence,
    model: ActivityModel,
    /// The model's observations that have no verdict yet, and where the newest ended.
    undecided: u32,
    observed_to: Position,
    decoder: Decoder,
    framer: Framer,
    unconfirmed_meters: Option<(Position, Meters)>,
    /// The next coded bit, and during a flush, that at which the input ends.
    now: Position,
    end: Option<Position>,
    /// Symbols of reversals, less those of anything else since.
    reversals: u16,
    symbol_events: bool,
    symbol: Option<(Reading, Position)>,
}

impl Listener {
    /// It has to be [started](Self::start).
    pub(super) const BLANK: Self = Self {
        mode: Mode::BPSK31,
        presence: Presence::new(Constellation::Bpsk, 1, 0),
        model: ActivityModel::BLANK,
        undecided: 0,
        observed_to: Position::START,
        decoder: Decoder::BLANK,
        framer: Framer::new(),
        unconfirmed_meters: None,
        now: Position::START,
        end: None,
        reversals: 0,
        symbol_events: false,
        symbol: None,
    };

    /// Starts afresh, in place.
    pub(super) fn start(&mut self, settings: &Settings, storage: &mut [i16]) -> Result<(), SettingsError> {
        let mode = settings.mode;
        // As a logarithm in Q8, between the SNR of noise and that of the weakest signal that the mode copies.
        let toll = match (mode.family, mode.coding) {
            (Family::Eight, Coding::None) => 800,
            (Family::Eight, _) => 550,
            (_, Coding::None) => 100,
            _ => 0,
        };
        (self.mode, self.symbol_events) = (mode, settings.symbol_events);
        self.presence = Presence::new(mode.constellation(), mode.carriers(), toll);
        self.model.start(Prior::Noise);
        self.framer.reset();
        (self.now, self.observed_to, self.end) = (Position::START, Position::START, None);
        (self.undecided, self.reversals) = (0, 0);
        (self.unconfirmed_meters, self.symbol) = (None, None);
        self.decoder.start(mode, storage)
    }

    pub(super) fn set_squelch_off(&mut self, off: bool) {
        self.framer.set_squelch_off(off);
    }

    pub(super) fn meters(&self) -> Option<Meters> {
        self.framer.meters()
    }

    /// Whether there is enough of a signal for the narrow loops to take over.
    pub(super) fn is_locked(&self) -> bool {
        self.model.evidence() >= LOCKED
    }

    pub(super) fn is_audible(&self) -> bool {
        self.model.likeliest().is_audible()
    }

    /// Whether an over is under way, or may be starting.
    pub(super) fn is_under_way(&self) -> bool {
        self.framer.is_under_way() || self.is_locked()
    }

    pub(super) fn is_flushing(&self) -> bool {
        self.end.is_some()
    }

    /// The input ends after so many more rows, unless that is known already.
    pub(super) fn end_after(&mut self, rows: u32) {
        self.end = self.end.or(Some(self.now + rows as i32 * self.row()));
    }

    /// After so many more rows, the input is from another frequency.
    pub(super) fn leave_after(&mut self, rows: u32) {
        self.framer.leave_at(self.now + rows as i32 * self.row());
    }

    /// Whether every bit before the end has been decided.
    pub(super) fn is_drained(&self) -> bool {
        self.end.is_some_and(|end| self.now - end >= self.decoder.lag() + self.row())
    }

    /// Gives the last verdicts, after a drain. What is still held is good if the signal was there to the last.
    pub(super) fn close(&mut self) {
        self.model.conclude();
        self.rule(|model, age| Some(model.guess(age)));
        if let Some(end) = self.end.filter(|_| self.is_audible()) {
            self.framer.extend_to(end);
        }
        self.framer.dismiss(self.now);
    }

    /// Ends any over, after the events that [`close`](Self::close) has let out.
    pub(super) fn end_over(&mut self) {
        self.framer.end(Ending::Flush);
    }

    /// The next event. `time` gives the sample for a number of rows ago.
    pub(super) fn pop(&mut self, time: impl Fn(u64) -> u64) -> Option<Event> {
        let (now, row) = (self.now, self.row());
        let time = |place: Position| time(((now - place).max(0) / row) as u64);
        let Some((reading, place)) = self.symbol.take() else { return self.framer.pop(time) };
        let point = clip(reading.point, i16::MAX.into());
        Some(Event::new_symbol([point.re as i16, point.im as i16], reading.shift, time(place)))
    }

    /// Takes the next symbol, and the meters as they stand.
    pub(super) fn push(&mut self, reading: &Reading, meters: Meters, storage: &mut [i16]) {
        let bits = self.mode.constellation().bits() as usize;
        if self.end.is_none_or(|end| end.is_after(self.now)) {
            self.symbol = self.symbol_events.then_some((*reading, self.now));
            self.weigh(reading, self.now + bits as i32, meters);
        }
        for &soft in &reading.soft[..bits] {
            self.now += 1;
            let Some(decoded) = self.decoder.push(soft, storage) else { continue };
            let span = Span { from: self.now - decoded.first_age, to: self.now - decoded.last_age };
            let is_junk = decoded.may_be_preamble && (decoded.follows_preamble || self.framer.meters().is_none());
            if !is_junk && self.end.is_none_or(|end| !span.to.is_after(end)) {
                self.framer.push(decoded.token, span);
            }
        }
    }

    fn weigh(&mut self, reading: &Reading, place: Position, meters: Meters) {
        let seen = self.presence.observe(reading, self.model.likeliest().is_signal());
        if self.is_preamble() {
            self.framer.skip_to(place);
        }
        let Some(seen) = seen else { return };
        self.model.push(&seen);
        (self.undecided, self.observed_to) = (self.undecided + 1, place);
        self.note_meters(self.model.likeliest().is_clear() && seen.fit > Evidence(0), place, meters);
        self.rule(ActivityModel::verdict);
        self.framer.end_if_due(self.decoder.lag() + self.linger(), self.hang());
    }

    /// A signal lingers, so a reading of the meters counts only when it has stayed clear for that long.
    fn note_meters(&mut self, is_clear: bool, place: Position, meters: Meters) {
        if is_clear && self.framer.meters().is_none() {
            self.framer.set_meters(meters);
        }
        self.unconfirmed_meters = match self.unconfirmed_meters {
            _ if !is_clear => None,
            Some((since, older)) if place - since >= LINGER_ROWS * self.row() => {
                self.framer.set_meters(older);
                Some((place, meters))
            }
            reading => reading.or(Some((place, meters))),
        };
    }

    /// Passes the model's verdicts to the framer, oldest first, for as long as there are any.
    fn rule(&mut self, verdict: fn(&ActivityModel, u32) -> Option<Verdict>) {
        let step = i32::from(Presence::READINGS) * self.mode.constellation().bits() as i32;
        while let Some(verdict) = self.undecided.checked_sub(1).and_then(|age| verdict(&self.model, age)) {
            self.undecided -= 1;
            let place = self.observed_to - self.undecided as i32 * step;
            if verdict == Verdict::Signal { self.framer.hear(place, self.linger()) } else { self.framer.dismiss(place) }
        }
    }

    /// 8PSK opens with reversals that are not text. With a code they spell nonsense, so those of an over that follows
    /// without a gap count too. A character that repeats can make reversals, but not for half of a preamble.
    fn is_preamble(&mut self) -> bool {
        let (half_of_a_preamble, is_reversing) = (self.mode.lead / 4, self.presence.is_reversing());
        self.reversals =
            if is_reversing { self.reversals + 1 } else { self.reversals.saturating_sub(1) }.min(half_of_a_preamble);
        let is_opening = matches!(self.model.likeliest(), Activity::Preamble) || !self.model.likeliest().is_signal();
        match (self.mode.family, self.mode.coding) {
            (Family::Eight, Coding::None) => is_opening && self.presence.is_opening(),
            (Family::Eight, _) => is_reversing && (is_opening || self.reversals == half_of_a_preamble),
            _ => false,
        }
    }

    /// Coded bits in a row of symbols.
    fn row(&self) -> i32 {
        i32::from(self.mode.carriers) * self.mode.constellation().bits() as i32
    }

    /// How far the last bit that is sure lies behind a ruling. A Viterbi decoder needs the bits after it too.
    fn linger(&self) -> i32 {
        LINGER_ROWS * self.row() + self.decoder.lag() / 2
    }

    fn hang(&self) -> i32 {
        self.mode.baud.symbols_in(HANG_MILLISECONDS) as i32 * self.row()
    }
}
