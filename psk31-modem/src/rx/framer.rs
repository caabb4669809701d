//! The framer: characters and the squelch's rulings in, the events of an over out.
//!
//! ```text
//!         signal            Found          close            Lost
//! Quiet ─────────► Heard ─────────► Open ─────────► Closing ─────► Quiet
//! ```
//!
//! A ruling can come before or after the characters that it covers, so both are placed by their [`Position`].

use super::event::Event;
use super::meters::Meters;
use super::reader::Character;
use heapless::Deque;
use psk31_demod::Position;

/// No position that is kept is let to get older than this, so that all of them can be compared.
const OLDEST: i32 = 1 << 24;

/// The places after `from`, up to and including `to`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Span {
    pub(crate) from: Position,
    pub(crate) to: Position,
}

impl Span {
    const NONE: Self = Self { from: Position::START, to: Position::START };

    fn overlaps(self, other: Self) -> bool {
        self.to.is_after(self.from) && self.to.is_after(other.from) && other.to.is_after(self.from)
    }
}

/// When [`Event::Found`] is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Opening {
    AtSignal,
    /// For the modes whose preamble is too plain to be sure of.
    AtFirstByte,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
enum State {
    Quiet,
    /// There has been a signal from `start` on, and that has yet to be reported.
    Heard {
        start: Position,
        meters: Meters,
    },
    Open(Meters),
    /// The over ends when the bytes that have been passed are out.
    Closing(Meters),
}

#[derive(Clone, Copy, Debug)]
struct Held {
    character: Character,
    /// The low bits of the place where it ended. None is held for long enough to need more.
    end: u16,
}

/// `HELD` is how many bytes can wait for a ruling.
#[derive(Clone, Debug)]
pub(crate) struct Framer<const HELD: usize> {
    state: State,
    opening: Opening,
    squelch_off: bool,
    held: Deque<Held, HELD>,
    /// How many at the front of `held` have been passed, and where the last of those ended.
    passed: usize,
    passed_to: Position,
    /// The last place that was ruled to be signal, and the last that was ruled to be nothing.
    heard_at: Position,
    silent_at: Position,
    /// The last stretches that were ruled to be nothing, newest first.
    gaps: [Span; 2],
}

impl<const HELD: usize> Framer<HELD> {
    pub(crate) const fn new(opening: Opening) -> Self {
        Self {
            state: State::Quiet,
            opening,
            squelch_off: false,
            held: Deque::new(),
            passed: 0,
            passed_to: Position::START,
            heard_at: Position::START,
            silent_at: Position::START,
            gaps: [Span::NONE; 2],
        }
    }

    /// Drops everything, and counts places from the start again. An over that had been reported is still ended.
    pub(crate) fn reset(&mut self) {
        self.state = self.meters().map_or(State::Quiet, State::Closing);
        self.held.clear();
        self.passed = 0;
        self.gaps = [Span::NONE; 2];
        [self.passed_to, self.heard_at, self.silent_at] = [Position::START; 3];
    }

    /// Forgets the over, if there is one, without ending it.
    pub(crate) fn abandon(&mut self) {
        self.state = State::Quiet;
    }

    /// With the squelch off, no character is dropped. The owner has to [pass](Self::pass_until) those that have no ruling.
    pub(crate) fn set_squelch_off(&mut self, off: bool) {
        self.squelch_off = off;
    }

    pub(crate) fn is_squelch_off(&self) -> bool {
        self.squelch_off
    }

    /// The meters at [`heard_at`](Self::heard_at), between [`Event::Found`] and [`Event::Lost`].
    pub(crate) fn meters(&self) -> Option<Meters> {
        if let State::Open(meters) | State::Closing(meters) = self.state { Some(meters) } else { None }
    }

    /// Whether there has been a signal that has not been closed.
    pub(crate) fn is_open(&self) -> bool {
        matches!(self.state, State::Heard { .. } | State::Open(_))
    }

    /// The last place that was ruled to be signal.
    pub(crate) fn heard_at(&self) -> Position {
        self.heard_at
    }

    /// The last place that was ruled to be nothing.
    pub(crate) fn silent_at(&self) -> Position {
        self.silent_at
    }

    /// Whether `place` has been ruled to be nothing.
    pub(crate) fn is_silent(&self, place: Position) -> bool {
        self.gaps.iter().any(|gap| gap.overlaps(Span { from: place - 1, to: place }))
    }

    /// Call this at least once in 2^30 places.
    pub(crate) fn forget_before(&mut self, now: Position) {
        let [newer, older] = &mut self.gaps;
        let marks = [&mut self.passed_to, &mut self.heard_at, &mut self.silent_at];
        for place in marks.into_iter().chain([&mut newer.from, &mut newer.to, &mut older.from, &mut older.to]) {
            *place = place.or_later(now - OLDEST);
        }
    }

    /// There was a signal from the last ruling of nothing up to `place`. `now` is as for
    /// [`pass_until`](Self::pass_until).
    #[inline]
    pub(crate) fn hear(&mut self, place: Position, now: Position, meters: Meters) {
        self.state = match self.state {
            State::Quiet => State::Heard { start: self.silent_at.or_later(self.heard_at), meters },
            State::Heard { start, .. } => State::Heard {
                start: if self.held.is_empty() { start.or_later(self.silent_at) } else { start },
                meters,
            },
            State::Open(_) => State::Open(meters),
            // The last over's end is reported first, and the next ruling will do.
            State::Closing(_) => return,
        };
        self.heard_at = place;
        self.pass_until(place, now);
    }

    /// There was nothing from the last ruling of signal up to `place`.
    pub(crate) fn dismiss(&mut self, place: Position) {
        self.silent_at = place;
        if !self.squelch_off {
            if self.gaps[0].from != self.heard_at {
                self.gaps[1] = self.gaps[0];
            }
            self.gaps[0] = Span { from: self.heard_at, to: place };
            self.drop_held();
        }
    }

    /// The characters start again after `place`, since the samples from there on are being demodulated again.
    pub(crate) fn rewind(&mut self, place: Position, now: Position) {
        if self.squelch_off {
            self.pass_until(place, now);
        }
        self.drop_held();
        self.gaps = [Span { from: place, to: place }; 2];
        self.silent_at = place;
    }

    /// Takes a character that was on the air within `span`.
    pub(crate) fn push(&mut self, character: Character, span: Span) {
        let is_repeat =
            !(span.to - (span.to - span.from) / 2).is_after(self.passed_to) && self.opening == Opening::AtSignal;
        if is_repeat || self.gaps.iter().any(|gap| gap.overlaps(span)) {
            return;
        }
        if self.held.is_full() {
            // The oldest has waited longest without a sign that it is real.
            self.held.pop_front();
            self.passed = self.passed.saturating_sub(1);
        }
        _ = self.held.push_back(Held { character, end: span.to.to_bits() as u16 });
        if self.is_open() && !span.to.is_after(self.heard_at) {
            self.pass_until(span.to, span.to);
        }
    }

    /// Passes the characters that ended by `place`. `now` is at or a little after the end of every one.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    #[cfg_attr(not(target_pointer_width = "32"), inline)]
    pub(crate) fn pass_until(&mut self, place: Position, now: Position) {
        while let Some(end) = self.held.get(self.passed).map(|held| held.end(now)).filter(|end| !end.is_after(place)) {
            self.passed += 1;
            self.passed_to = end;
        }
    }

    /// Ends the over, if there is one, where it was last heard. The characters that are held stay so.
    pub(crate) fn close(&mut self) {
        self.state = match self.state {
            State::Open(meters) | State::Closing(meters) => State::Closing(meters),
            State::Heard { .. } if self.passed > 0 => return,
            State::Heard { .. } | State::Quiet => State::Quiet,
        };
    }

    /// Ends the over at `place`, up to which the signal is known to be good.
    pub(crate) fn close_at(&mut self, place: Position) {
        self.pass_until(place, place);
        self.drop_held();
        self.heard_at = place;
        self.close();
    }

    /// The next event that is ready. `time` turns a place into the event's `sample`, and `now` is as for
    /// [`pass_until`](Self::pass_until).
    #[inline]
    pub(crate) fn pop(&mut self, now: Position, time: impl FnOnce(Position) -> u64) -> Option<Event> {
        let (event, place) = match self.state {
            State::Heard { start, meters } if self.opening == Opening::AtSignal || self.passed > 0 => {
                self.state = State::Open(meters);
                (Event::Found { sample: 0 }, start)
            }
            _ if self.passed > 0 => {
                self.passed -= 1;
                let held = self.held.pop_front()?;
                (Event::new_byte(held.character.byte, 0, held.character.confidence), held.end(now))
            }
            State::Closing(meters) => {
                self.state = State::Quiet;
                (Event::Lost { sample: 0, meters }, self.heard_at)
            }
            _ => return None,
        };
        Some(event.later_by(time(place)))
    }

    fn drop_held(&mut self) {
        while self.held.len() > self.passed {
            self.held.pop_back();
        }
    }
}

impl Held {
    #[inline]
    fn end(&self, now: Position) -> Position {
        now - i32::from((now.to_bits() as u16).wrapping_sub(self.end))
    }
}
