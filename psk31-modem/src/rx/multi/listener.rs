//! From soft symbols to events: what the squelch and the framer are told in these modes.

use super::decoder::Decoder;
use crate::error::SettingsError;
use crate::mode::{Coding, Family, Mode};
use crate::rx::event::Event;
use crate::rx::framer::{Framer, Opening, Span};
use crate::rx::meters::Meters;
use crate::rx::squelch::{Look, Ruling, Squelch};
use crate::settings::Settings;
use psk31_demod::multi::{Presence, Reading};
use psk31_demod::{Cusum, Evidence, Position};
use psk31_dsp::fixed::clip;

/// Bytes that can wait for a ruling.
const HELD: usize = 256;

/// The squelch's sum. It is higher than that of the basic modes, since no acquirer has weeded out the noise first.
const SUM: Cusum = Cusum::new(Evidence::nats(96), Evidence::nats(0));

/// Rows for which the sum may stay full after the signal has gone. Every postamble is longer.
const LINGER_ROWS: i32 = 5;

/// How soon after nothing the reversals of coded 8PSK are taken for a preamble at once: 48 symbols.
const FRESH: i32 = 3 * 48;

/// How long a fade may last before the over is taken to have ended.
const HANG_MILLISECONDS: u32 = 2000;

#[derive(Clone, Debug)]
pub(super) struct Listener {
    mode: Mode,
    presence: Presence,
    squelch: Squelch,
    decoder: Decoder,
    framer: Framer<HELD>,
    /// The next coded bit, and during a flush, that at which the input ends.
    now: Position,
    end: Option<Position>,
    /// Symbols of reversals, less those of anything else since.
    reversals: u16,
    symbol_events: bool,
    symbol: Option<(Reading, Position)>,
}

impl Listener {
    pub(super) fn new(settings: &Settings, storage: &mut [i16]) -> Result<Self, SettingsError> {
        let mode = settings.mode;
        // As a logarithm in Q8, between the SNR of noise and that of the weakest signal that the mode copies.
        let toll = match (mode.family, mode.coding) {
            (Family::Eight, Coding::None) => 800,
            (Family::Eight, _) => 550,
            (_, Coding::None) => 100,
            _ => 0,
        };
        Ok(Self {
            mode,
            presence: Presence::new(mode.constellation(), mode.carriers(), toll),
            squelch: Squelch::new(SUM),
            decoder: Decoder::new(mode, storage)?,
            framer: Framer::new(Opening::AtFirstByte),
            now: Position::START,
            end: None,
            reversals: 0,
            symbol_events: settings.symbol_events,
            symbol: None,
        })
    }

    pub(super) fn set_squelch_off(&mut self, off: bool) {
        self.framer.set_squelch_off(off);
    }

    pub(super) fn meters(&self) -> Option<Meters> {
        self.framer.meters()
    }

    /// Whether there is enough of a signal for the narrow loops to take over.
    pub(super) fn is_locked(&self) -> bool {
        self.squelch.sixteenths() >= 4
    }

    /// Whether an over is under way, or may be starting.
    pub(super) fn is_under_way(&self) -> bool {
        self.framer.is_open() || self.is_locked()
    }

    pub(super) fn is_flushing(&self) -> bool {
        self.end.is_some()
    }

    /// The input ends after so many more rows, unless that is known already.
    pub(super) fn end_after(&mut self, rows: u32) {
        self.end = self.end.or(Some(self.now + rows as i32 * self.row()));
    }

    /// Whether every bit before the end has been decided.
    pub(super) fn is_drained(&self) -> bool {
        self.end.is_some_and(|end| self.now - end >= self.decoder.lag() + self.row())
    }

    /// Ends any over, after a drain. What is still held is good if the signal was there to the last.
    pub(super) fn close(&mut self) {
        match self.end {
            Some(end) if self.squelch.sixteenths() >= 12 && self.framer.is_open() => self.framer.close_at(end),
            _ => self.framer.close(),
        }
    }

    /// The next event. `time` gives the sample for a number of rows ago.
    pub(super) fn pop(&mut self, time: impl Fn(u64) -> u64) -> Option<Event> {
        let (now, row) = (self.now, self.row());
        let time = |place: Position| time(((now - place).max(0) / row) as u64);
        let Some((reading, place)) = self.symbol.take() else { return self.framer.pop(now, time) };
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
                self.framer.push(decoded.character, span);
            }
            if self.framer.is_squelch_off() {
                self.framer.pass_until(self.now, self.now);
            }
        }
    }

    fn weigh(&mut self, reading: &Reading, place: Position, meters: Meters) {
        let evidence = self.presence.weigh(reading, self.squelch.is_proven());
        let look = self.look(place);
        let ruling = self.squelch.push(evidence, look);
        match ruling {
            _ if look == Look::Preamble => self.framer.dismiss(place),
            Ruling::Signal => self.framer.hear(place - self.linger(), place, meters),
            Ruling::Nothing { .. } | Ruling::Ended => self.framer.dismiss(place),
            Ruling::Undecided => {}
        }
        if self.squelch.is_empty()
            && self.framer.is_open()
            && place - self.framer.heard_at() > self.hang() + self.decoder.lag()
        {
            self.framer.dismiss(place);
            self.framer.close();
        }
        self.framer.forget_before(place);
    }

    /// 8PSK opens with reversals that are not text. Until its interleaver fills, coded 8PSK then carries only every other
    /// bit, so its first words can be a tone.
    fn look(&mut self, place: Position) -> Look {
        let (half_of_a_preamble, is_reversing) = (self.mode.lead / 4, self.presence.is_reversing());
        self.reversals =
            if is_reversing { self.reversals + 1 } else { self.reversals.saturating_sub(1) }.min(half_of_a_preamble);
        let since_nothing = place - self.framer.silent_at();
        match (self.mode.family, self.mode.coding) {
            (Family::Eight, Coding::None) if self.presence.is_opening() => Look::Preamble,
            (Family::Eight, Coding::None) => Look::Other,
            // A character that repeats can make reversals too, so those that follow a signal have to last.
            (Family::Eight, _) if is_reversing && (since_nothing < FRESH || self.reversals == half_of_a_preamble) => {
                Look::Preamble
            }
            (Family::Eight, _) if self.presence.is_tone() && since_nothing < 4 * self.hang() => Look::Ambiguous,
            _ => Look::Other,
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
