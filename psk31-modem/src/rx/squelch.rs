//! The squelch: whether anybody is there.
//!
//! Each symbol adds its evidence to a [`Cusum`]. The framer holds bytes until the sum is next full, which passes them, or
//! empty, which drops them.
//!
//! ```text
//!            full                under a half
//! Unproven ───────► Confirmed ◄───────────────► Doubted
//!    ▲                           over a half       │
//!    └────────────────── empty ────────────────────┘
//! ```

use psk31_demod::{Cusum, Evidence};

/// Reversals in a row that are taken for a preamble.
const PREAMBLE: u8 = 10;

/// Like symbols in a row that may be the start of a preamble or a tone. Text seldom goes long without a shorter run.
const SHORTEST_RUN: u8 = 3;

/// Reversals in a row that are taken for the end of an over, if the signal goes within [`TAIL_LINGERS`] symbols.
const TAIL: u8 = 20;
const TAIL_LINGERS: u8 = 8;

/// What comes before a preamble is kept only if it has earned this much for each symbol, which only a clear signal does.
const CLEAR: i32 = Evidence::nats(2).0 as i32;

/// See [`Squelch::credit`].
const CREDIT: Evidence = Evidence(Evidence::nats(1).0 / 2);
const CREDITED_SYMBOLS: u8 = 24;

/// A signal that has been proven is doubtful once its sum has been under so many 16ths.
const STEADY: u8 = 11;

/// A sum that has been under so many 16ths would have emptied, if the next over's preamble had come later.
const NEARLY_EMPTY: u8 = 4;

/// Symbols after a step in level for which filling the sum again proves nothing. When a strong signal goes off, the AGC
/// brings the noise up to its size, and a few symbols of that can fit by chance.
const AFTER_A_STEP: u8 = 14;

/// What a symbol looks like, beyond its evidence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Look {
    /// A reversal, of which a long run is a preamble or idle.
    Reversal,
    /// No shift, of which a long run is a postamble or a tone.
    Steady,
    /// Part of a preamble that spells no text, so that none came before it.
    Preamble,
    /// Part of a tone, which may yet turn out to be text.
    Ambiguous,
    Other,
}

/// What the newest symbol means for those since the last ruling.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ruling {
    Signal,
    /// There was nothing, except perhaps in the last `spared` symbols.
    Nothing {
        spared: u8,
    },
    /// The signal went off after a run of idle, which is how most programs end a QPSK over.
    Ended,
    Undecided,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    /// The sum has not been full since it was last empty.
    Unproven,
    Confirmed,
    Doubted,
}

#[derive(Clone, Debug)]
pub(crate) struct Squelch {
    sum: Cusum,
    state: State,
    /// The look of the last symbol, and how many in a row have had it.
    look: Look,
    run: u8,
    /// Symbols for which a [`TAIL`] still counts, and whether one did when the sum was last full.
    tail: u8,
    ended_on_tail: bool,
    /// Symbols since the sum was last full or empty, and the least that it has been since, in 16ths.
    undecided: u8,
    lowest: u8,
    has_stepped: bool,
    /// Symbols that are left of [`AFTER_A_STEP`].
    unsettled: u8,
    /// Symbols that still get a [`CREDIT`].
    credited: u8,
}

impl Squelch {
    /// One that has heard nothing. It is all zeros, so that a `static` takes no flash.
    pub(crate) const BLANK: Self = Self::new(Cusum::new(Evidence(0), Evidence(0)));

    pub(crate) const fn new(sum: Cusum) -> Self {
        Self {
            sum,
            state: State::Unproven,
            look: Look::Reversal,
            run: 0,
            tail: 0,
            ended_on_tail: false,
            undecided: 0,
            lowest: 0,
            has_stepped: false,
            unsettled: 0,
            credited: 0,
        }
    }

    /// Adds what an acquirer has seen of the signal, a little for each of the next symbols. A weak signal can then have a
    /// poor start, while noise before a strong one still empties the sum.
    pub(crate) const fn credit(&mut self) {
        self.credited = CREDITED_SYMBOLS;
    }

    /// How full the sum is, from 0 to 16.
    #[inline]
    pub(crate) fn sixteenths(&self) -> u8 {
        self.sum.sixteenths()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.sum.is_empty()
    }

    /// Whether the sum has been full since it was last empty.
    pub(crate) fn is_proven(&self) -> bool {
        self.state != State::Unproven
    }

    /// Whether it has been, and is still over a half.
    pub(crate) fn is_confirmed(&self) -> bool {
        self.state == State::Confirmed
    }

    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(crate) fn push(&mut self, evidence: Evidence, look: Look) -> Ruling {
        self.run = if core::mem::replace(&mut self.look, look) == look { self.run.saturating_add(1) } else { 1 };
        self.tail = if self.reversals() >= TAIL { TAIL_LINGERS } else { self.tail.saturating_sub(1) };
        self.sum.push(Evidence(evidence.0 + if self.credited > 0 { CREDIT.0 } else { 0 }));
        self.credited = self.credited.saturating_sub(1);
        self.unsettled = self.unsettled.saturating_sub(1);
        if self.sum.is_full() && !self.may_be_chance() && !self.may_be_newcomer() {
            self.on_full()
        } else if self.sum.is_empty() {
            self.on_empty(look)
        } else {
            self.in_between()
        }
    }

    /// The level has stepped, as it does when one station goes off and another comes on.
    pub(crate) fn note_step(&mut self) {
        if !core::mem::replace(&mut self.has_stepped, true) {
            self.unsettled = AFTER_A_STEP;
        }
    }

    /// Whether it has, since the sum was last full.
    pub(crate) fn has_stepped(&self) -> bool {
        self.has_stepped
    }

    fn reversals(&self) -> u8 {
        if self.look == Look::Reversal { self.run } else { 0 }
    }

    /// Whether the sum may have been filled again by noise. See [`AFTER_A_STEP`].
    fn may_be_chance(&self) -> bool {
        self.unsettled > 0 && self.undecided > 0
    }

    /// Whether the sum may have been filled by the next station's preamble, or by one of its two tones.
    fn may_be_newcomer(&self) -> bool {
        let is_suspect = match self.look {
            Look::Reversal => self.run <= PREAMBLE && (self.has_stepped || self.lowest < STEADY),
            Look::Steady => self.has_stepped,
            _ => false,
        };
        is_suspect && self.run >= SHORTEST_RUN && self.is_proven()
    }

    #[inline]
    fn on_full(&mut self) -> Ruling {
        self.state = State::Confirmed;
        self.ended_on_tail = self.tail > 0;
        self.undecided = 0;
        self.lowest = 16;
        self.has_stepped = false;
        Ruling::Signal
    }

    fn on_empty(&mut self, look: Look) -> Ruling {
        self.state = State::Unproven;
        self.undecided = 0;
        self.lowest = 0;
        if core::mem::take(&mut self.ended_on_tail) {
            Ruling::Ended
        } else if look == Look::Ambiguous {
            Ruling::Undecided
        } else {
            Ruling::Nothing { spared: 0 }
        }
    }

    fn in_between(&mut self) -> Ruling {
        let level = self.sixteenths();
        self.undecided = self.undecided.saturating_add(1);
        self.lowest = self.lowest.min(level);
        if self.is_proven() {
            self.state = if level >= 8 { State::Confirmed } else { State::Doubted };
        }
        // A preamble follows silence, so whatever was doubtful before it was noise.
        let was_doubtful = if self.is_proven() {
            self.has_stepped || self.lowest < STEADY
        } else {
            i32::from(self.sum.sum().0) < i32::from(self.undecided.min(64)) * CLEAR
        };
        if self.reversals() != PREAMBLE || !was_doubtful {
            Ruling::Undecided
        } else if self.lowest < NEARLY_EMPTY && core::mem::take(&mut self.ended_on_tail) {
            Ruling::Ended
        } else {
            Ruling::Nothing { spared: PREAMBLE - 2 }
        }
    }
}
