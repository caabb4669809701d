//! Bits to the events of an over, as the squelch rules.

use super::Position;
use psk31_demod::SoftBit as Decision;
const LENGTH: i32 = psk31_demod::History::LENGTH;
use super::squelch::Ruling;
use super::{Event, Meters};
use heapless::Deque;
use varicode::psk31::Decoder;

/// Bytes that can wait for a ruling: about ten seconds' worth at 31 Bd.
const HELD: usize = 48;

/// Ones in a row that are taken for the postamble.
pub(crate) const POSTAMBLE: u8 = 22;

/// Positions are kept modulo this, and none is held for so long.
type ShortPosition = u16;

#[derive(Clone, Copy, Debug)]
struct Held {
    byte: u8,
    confidence: u8,
    end: ShortPosition,
}

/// Positions here count baseband samples.
#[derive(Clone, Debug)]
pub(crate) struct Over {
    decoder: Decoder,
    /// Ones in a row.
    ones: u8,
    /// Whether there have been two zeros, which a character has to follow.
    in_step: bool,
    after_zero: bool,
    /// The chance that the character so far is wrong, in Q15, and whether any of it was ruled to be nothing.
    risk: u32,
    spoilt: bool,
    /// The last stretches that were ruled to be nothing, newest first. Decisions come later than rulings.
    nothing: [(Position, Position); 2],
    held: Deque<Held, HELD>,
    /// How many at the front of `held` have been passed.
    passed: usize,
    /// The end of the last byte that was passed. A replay must not give it again.
    passed_to: Position,
    /// The start of the symbols since the last ruling of nothing, and the last symbol that was ruled to be signal.
    since: Position,
    heard_at: Position,
    /// The meters at `heard_at`, while an over is open.
    meters: Option<Meters>,
    /// Events that wait: the end of an over before the passed bytes, the start of one, and an end after them.
    lost_before: Option<(Position, Meters)>,
    found: Option<Position>,
    closing: bool,
    /// Whether the over ends when the decisions reach `heard_at`.
    ending: bool,
    /// Whether what is being tried is another station than that of the open over.
    stranger: bool,
    squelch_off: bool,
}

impl Over {
    pub(crate) const fn new(squelch_off: bool) -> Self {
        Self {
            decoder: Decoder::new(),
            ones: 0,
            in_step: false,
            after_zero: false,
            risk: 0,
            spoilt: false,
            nothing: [(0, 0); 2],
            held: Deque::new(),
            passed: 0,
            passed_to: 0,
            since: 0,
            heard_at: 0,
            meters: None,
            lost_before: None,
            found: None,
            closing: false,
            ending: false,
            stranger: false,
            squelch_off,
        }
    }

    pub(crate) fn meters(&self) -> Option<&Meters> {
        self.meters.as_ref()
    }

    /// The last symbol that was ruled to be signal.
    pub(crate) fn heard_at(&self) -> Position {
        self.heard_at
    }

    /// The bits start again at `position`.
    pub(crate) fn restart(&mut self, position: Position, now: Position, stranger: bool) {
        (self.decoder, self.ones, self.in_step, self.after_zero) = (Decoder::new(), 0, false, false);
        (self.nothing, self.since, self.stranger, self.spoilt) = ([(0, 0); 2], position, stranger, false);
        if self.squelch_off {
            self.pass_until(position, now);
        }
        self.drop_held();
    }

    /// Takes the ruling on the symbol at `position`.
    pub(crate) fn rule(&mut self, ruling: Ruling, position: Position, meters: impl FnOnce() -> Meters) {
        match ruling {
            Ruling::Signal => {
                if core::mem::take(&mut self.stranger) {
                    self.lost_before = self.meters.take().map(|meters| (self.heard_at, meters));
                }
                if self.meters.replace(meters()).is_none() {
                    self.found = Some(self.since.max(self.heard_at));
                }
                (self.heard_at, self.ending) = (position, false);
                self.pass_until(position, position);
            }
            Ruling::Nothing(spared) => self.dismiss(position, spared),
            Ruling::Ended => {
                self.dismiss(position, 0);
                self.ending = true;
            }
            Ruling::Undecided => {}
        }
    }

    /// Takes the decision on the symbol at `position`. Returns whether it completes a postamble.
    pub(crate) fn push(&mut self, decision: Decision, position: Position) -> bool {
        // Positions are whole samples, so one symbol's may differ by one between its ruling and its decision.
        let signal = position <= self.heard_at + 1;
        let nothing = self.nothing.iter().any(|&(after, until)| position > after + 1 && position <= until + 1);
        let between = self.decoder.is_idle() && !decision.bit;
        self.spoilt |= nothing;
        self.risk += (((1 << 15) - self.risk) * doubt(decision.llr)) >> 8;
        if let Some(Ok(byte)) = self.decoder.push(decision.bit)
            && self.in_step
            && !self.spoilt
            && position > self.passed_to + 4 * varicode::psk31::encode(byte).len() as Position / 2
        {
            self.hold(byte, position, signal);
        }
        if between || self.decoder.is_idle() {
            (self.risk, self.spoilt) = (0, false);
        }
        self.in_step |= !decision.bit && self.after_zero;
        self.after_zero = !decision.bit;
        self.ones = if decision.bit { self.ones.saturating_add(1) } else { 0 };
        if self.squelch_off {
            self.pass_until(position - LENGTH as Position, position);
        }
        if !signal && core::mem::take(&mut self.ending) {
            self.closing = self.meters.is_some();
        }
        self.ones == POSTAMBLE && !self.spoilt && !self.stranger && self.meters.is_some()
    }

    /// Ends the open over, if there is one. Held bytes are passed if they are known to be `good`.
    pub(crate) fn close(&mut self, now: Position, good: bool) {
        if good || self.squelch_off {
            self.pass_until(now, now);
        }
        if good {
            self.heard_at = self.heard_at.max(now);
        }
        self.drop_held();
        self.closing = self.meters.is_some();
    }

    /// The next event that is ready. `now` is at or a little after every position that has been given.
    #[inline]
    pub(crate) fn pop(&mut self, now: Position) -> Option<Event> {
        if let Some((sample, meters)) = self.lost_before.take() {
            Some(Event::Lost { sample: sample.into(), meters })
        } else if let Some(sample) = self.found.take() {
            Some(Event::Found { sample: sample.into() })
        } else if self.passed > 0 {
            self.passed -= 1;
            let Held { byte, confidence, end } = self.held.pop_front()?;
            Some(Event::Byte { byte, sample: lengthen(end, now).into(), confidence })
        } else if core::mem::take(&mut self.closing) {
            self.meters.take().map(|meters| Event::Lost { sample: self.heard_at.into(), meters })
        } else {
            None
        }
    }

    /// Takes it that there was nothing, up to `spared` symbols before `position`.
    fn dismiss(&mut self, position: Position, spared: u32) {
        self.since = position - 4 * spared;
        if !self.squelch_off {
            if self.nothing[0].0 != self.heard_at {
                self.nothing[1] = self.nothing[0];
            }
            self.nothing[0] = (self.heard_at, self.since);
            self.drop_held();
        }
    }

    fn hold(&mut self, byte: u8, position: Position, signal: bool) {
        if self.held.is_full() {
            // The oldest has waited longest without a sign that it is real. Passed bytes have all been taken by now.
            self.held.pop_front();
            self.passed = self.passed.saturating_sub(1);
        }
        let confidence = 100 - ((self.risk * 100 + (1 << 14)) >> 15) as u8;
        let room = self.held.push_back(Held { byte, confidence, end: position as ShortPosition }).is_ok();
        if room && signal && self.meters.is_some() {
            self.pass_until(position, position);
        }
    }

    fn pass_until(&mut self, position: Position, now: Position) {
        while let Some(end) =
            self.held.get(self.passed).map(|held| lengthen(held.end, now)).filter(|&end| end <= position)
        {
            (self.passed, self.passed_to) = (self.passed + 1, end);
        }
    }

    fn drop_held(&mut self) {
        while self.held.len() > self.passed {
            self.held.pop_back();
        }
    }
}

fn lengthen(position: ShortPosition, now: Position) -> Position {
    now.saturating_sub((now as ShortPosition).wrapping_sub(position).into())
}

/// The chance, in Q8, that a bit with these odds is the first wrong one of its character.
fn doubt(odds: u8) -> u32 {
    // 1 / (1 + e^x) is close to e^-x / 2 where it matters. Errors come in pairs, which halves it again.
    (96 - (u32::from(odds) % 11) * 4) >> (odds / 11).min(31)
}
