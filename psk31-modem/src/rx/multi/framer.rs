//! The framer: characters and the model's verdicts in, the events of an over out.
//!
//! An interleaver spreads a character over a long time, and a decoder gives it later still. So a verdict can come before
//! or after the characters that it covers, and both are placed by their [`Position`].

use crate::rx::event::Event;
use crate::rx::meters::Meters;
use crate::rx::reader::Character;
use heapless::Deque;
use psk31_demod::{Ending, Position};

/// What can wait for a verdict.
const HELD: usize = 256;

/// No place that is kept gets older than this, so that all of them can be compared.
const OLDEST: i32 = 1 << 24;

/// The places after `from`, up to and including `to`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Span {
    pub(super) from: Position,
    pub(super) to: Position,
}

impl Span {
    const NONE: Self = Self { from: Position::START, to: Position::START };

    fn holds(self, other: Self) -> bool {
        !self.from.is_after(other.from) && !other.to.is_after(self.to)
    }
}

/// What a decoder has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Character(Character),
    /// The mode's way of ending an over.
    SignOff,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Over {
    None,
    /// `Found` has been given. It waits for a character, since a preamble of these modes is too plain to be sure of.
    Open,
    /// Nothing has been read since a sign-off.
    SignedOff,
    /// Its end is the next event after the characters that are ready.
    Ended(Ending),
}

/// Whether a token was part of an over, which began at the place `from`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Judgement {
    /// There is no verdict yet.
    Wait,
    Heard {
        from: Position,
    },
    /// There is none, but a signal is there, and with the squelch off nothing waits.
    Assumed {
        from: Position,
    },
    Noise,
}

#[derive(Clone, Debug)]
pub(super) struct Framer {
    over: Over,
    is_squelch_off: bool,
    held: Deque<(Token, Span), HELD>,
    /// The last two stretches that were signal, newest first, and whether the newest may still grow.
    stretches: [Span; 2],
    is_growing: bool,
    /// The last place that has a verdict, and the first that can be text.
    ruled_to: Position,
    text_from: Position,
    meters: Option<Meters>,
    /// Where the receiver was tuned away from the over that is open, and the meters then.
    left_at: Option<(Position, Meters)>,
}

impl Framer {
    pub(super) const fn new() -> Self {
        Self {
            over: Over::None,
            is_squelch_off: false,
            held: Deque::new(),
            stretches: [Span::NONE; 2],
            is_growing: false,
            ruled_to: Position::START,
            text_from: Position::START,
            meters: None,
            left_at: None,
        }
    }

    /// Makes it [`new`](Self::new) again, in place.
    pub(super) fn reset(&mut self) {
        self.held.clear();
        (self.over, self.is_squelch_off, self.is_growing) = (Over::None, false, false);
        (self.stretches, self.ruled_to, self.text_from) = ([Span::NONE; 2], Position::START, Position::START);
        (self.meters, self.left_at) = (None, None);
    }

    /// What comes after `place` is from another frequency, and is no part of any over that is open.
    pub(super) fn leave_at(&mut self, place: Position) {
        self.left_at = self.left_at.or(self.meters().map(|meters| (place, meters)));
    }

    pub(super) fn set_squelch_off(&mut self, is_off: bool) {
        self.is_squelch_off = is_off;
    }

    /// The meters, between [`Event::Found`] and [`Event::Lost`].
    pub(super) fn meters(&self) -> Option<Meters> {
        self.meters.filter(|_| self.over != Over::None)
    }

    /// Takes the meters of a signal that is clear.
    pub(super) fn set_meters(&mut self, meters: Meters) {
        self.meters = Some(meters);
    }

    /// Whether an over is open, or there is a signal that may open one.
    pub(super) fn is_under_way(&self) -> bool {
        self.is_growing || self.over != Over::None
    }

    /// There was a signal up to `place`. A character is sure only if it ended so many places of `margin` before that.
    pub(super) fn hear(&mut self, place: Position, margin: i32) {
        if !core::mem::replace(&mut self.is_growing, true) {
            self.stretches = [Span { from: self.ruled_to, to: self.ruled_to }, self.stretches[0]];
        }
        self.stretches[0].to = self.stretches[0].to.or_later(place - margin);
        self.rule(place);
    }

    /// The signal, if there is one, was sure up to `place`.
    pub(super) fn extend_to(&mut self, place: Position) {
        if self.is_growing {
            self.hear(place, 0);
        }
    }

    /// There was nothing up to `place`.
    pub(super) fn dismiss(&mut self, place: Position) {
        self.is_growing = false;
        self.rule(place);
    }

    fn rule(&mut self, place: Position) {
        self.ruled_to = place;
        let [newer, older] = &mut self.stretches;
        for kept in [&mut newer.from, &mut newer.to, &mut older.from, &mut older.to, &mut self.text_from] {
            *kept = kept.or_later(place - OLDEST);
        }
    }

    /// Up to `place` there has been a preamble, which spells no text.
    pub(super) fn skip_to(&mut self, place: Position) {
        self.text_from = place;
    }

    /// Takes what was on the air within `span`.
    pub(super) fn push(&mut self, token: Token, span: Span) {
        if self.held.is_full() {
            // The oldest has waited longest without a sign that it is real.
            self.held.pop_front();
        }
        _ = self.held.push_back((token, span));
    }

    /// Ends the over if it was signed off `lag` places ago, so that the decoder has finished, or has faded for `hang` more.
    pub(super) fn end_if_due(&mut self, lag: i32, hang: i32) {
        let silence = if self.is_growing { 0 } else { self.ruled_to - self.stretches[0].to };
        if silence > lag + if self.over == Over::SignedOff { 0 } else { hang } {
            self.end(Ending::Fade);
        }
    }

    /// Ends the over, if there is one, for this reason unless it has been signed off.
    pub(super) fn end(&mut self, ending: Ending) {
        self.over = match self.over {
            Over::Open => Over::Ended(ending),
            Over::SignedOff => Over::Ended(Ending::SignOff),
            over => over,
        };
    }

    /// What the verdicts so far make of a span.
    fn judge(&self, span: Span) -> Judgement {
        let is_preamble = !self.is_squelch_off && self.text_from.is_after(span.from);
        let stretch = self.stretches.into_iter().find(|stretch| stretch.holds(span));
        let may_be_heard = self.is_growing && !self.stretches[0].from.is_after(span.from);
        match stretch {
            _ if is_preamble => Judgement::Noise,
            Some(stretch) => Judgement::Heard { from: stretch.from },
            None if self.is_squelch_off && self.is_growing => Judgement::Assumed { from: self.stretches[0].from },
            None if !self.is_squelch_off && (may_be_heard || !self.ruled_to.is_after(span.from)) => Judgement::Wait,
            None => Judgement::Noise,
        }
    }

    /// The next event that is ready. `time` turns a place into the event's `sample`.
    pub(super) fn pop(&mut self, time: impl FnOnce(Position) -> u64) -> Option<Event> {
        while let Some(&(token, span)) = self.held.front() {
            let judgement = self.judge(span);
            match (judgement, token, self.over) {
                _ if self.left_at.is_some_and(|(place, _)| span.to.is_after(place)) => {
                    self.end(Ending::Flush);
                    break;
                }
                (Judgement::Wait, ..) => break,
                (Judgement::Heard { from } | Judgement::Assumed { from }, Token::Character(_), Over::None) => {
                    self.over = Over::Open;
                    return Some(Event::new_found(time(from)));
                }
                (Judgement::Heard { .. } | Judgement::Assumed { .. }, Token::SignOff, Over::Open) => {
                    self.over = Over::SignedOff;
                }
                (Judgement::Heard { .. }, Token::Character(_), Over::SignedOff) => self.over = Over::Open,
                _ => {}
            }
            self.held.pop_front();
            if let Token::Character(character) = token
                && (judgement != Judgement::Noise || self.is_squelch_off)
            {
                return Some(Event::new_byte(character.byte, time(span.to), character.confidence));
            }
        }
        let Over::Ended(ending) = self.over else { return None };
        self.over = Over::None;
        let (heard_to, meters) = (self.stretches[0].to, self.meters?);
        let (left_at, meters) = self.left_at.take().unwrap_or((heard_to, meters));
        Some(Event::new_lost_by(ending, time(if heard_to.is_after(left_at) { left_at } else { heard_to }), meters))
    }
}
