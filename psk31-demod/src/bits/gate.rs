//! The squelch: bits and observations in, the events of an over out.
//!
//! Each bit is held until the [`ActivityModel`] has a verdict on its symbol. A *run* is the bits from one start of the
//! demodulator to the next. Runs overlap, since each goes back in the history, and the gate joins them into one stream.

use super::event::{BitEvent, Ending};
use super::hold::Hold;
use crate::activity::{Activity, ActivityModel, Observation, Prior, Verdict};
use crate::{Evidence, History, Position, SAMPLES_PER_SYMBOL, SoftBit, symbols};

/// No place that is kept gets older than this, so that all of them can be compared.
const OLDEST_PLACE: i32 = 1 << 24;

/// Two places that are this close are one symbol's.
const HALF_A_SYMBOL: i32 = SAMPLES_PER_SYMBOL / 2;

/// A signal that comes back sooner than this has had a mishap, and has not gone off.
pub(super) const SHORTEST_GAP: i32 = symbols(4);

/// Reversals after a gap that open another over. A station that comes back from a fade seldom sends so many.
const SHORTEST_PREAMBLE: u32 = 16;

/// A run can outlast its signal by a few symbols. So after a move to another frequency, it has to go on for so many.
const SYMBOLS_AFTER_A_MOVE: u32 = 24;

/// Ones of text that show an over to be in our mode: about a dozen characters. Other modes share our preamble and postamble.
const ESTABLISHED_ONES: u8 = 48;

/// Whether [`BitEvent::Found`] has been given without its [`BitEvent::Lost`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
enum Over {
    None,
    Open,
    /// It is open, but this run is another station's. It ends if that turns out to be there.
    Challenged,
    /// Its end is the next event.
    Ended(Ending),
}

/// How one run gives way to the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Handover {
    /// What is known of the next run, or `None` at the end of the input.
    pub(super) prior: Option<Prior>,
    /// Whether the next run is another station's.
    pub(super) is_stranger: bool,
}

#[derive(Clone, Copy, Debug)]
#[repr(u8)]
enum Run {
    /// Bits wait for the model's verdict.
    Live,
    /// No more symbols will come, so the last bits go by its guess.
    Closing(Handover),
}

#[derive(Clone, Debug)]
pub(super) struct Gate {
    over: Over,
    run: Run,
    is_squelch_off: bool,
    /// Symbols that the model has seen, from that of the oldest bit on.
    observed: u8,
    /// Ones that have been given in this over, up to 255.
    ones: u8,
    /// How long a fade may last.
    hang_symbols: u16,
    /// The last bit that was given, and the last that was part of an over.
    given_to: Position,
    heard_at: Position,
    /// Where the receiver last moved to another frequency. No over goes on across that.
    moved_at: Position,
    model: ActivityModel,
    hold: Hold,
}

impl Gate {
    /// All zeros, so that a `static` takes no flash.
    pub(super) const BLANK: Self = Self {
        over: Over::None,
        run: Run::Live,
        is_squelch_off: false,
        observed: 0,
        ones: 0,
        hang_symbols: 0,
        given_to: Position::START,
        heard_at: Position::START,
        moved_at: Position::START,
        model: ActivityModel::BLANK,
        hold: Hold::EMPTY,
    };

    /// Drops everything, and counts places from the start again. An over that was open is still ended.
    pub(super) fn reset(&mut self) {
        self.end_over(Ending::Flush);
        self.start_run(Prior::Noise);
        self.given_to = Position::START - History::LENGTH;
        self.heard_at = Position::START;
        self.moved_at = Position::START - OLDEST_PLACE;
    }

    /// Says that what comes after `place` is from another frequency.
    pub(super) fn move_at(&mut self, place: Position) {
        self.moved_at = place;
    }

    /// Forgets the over, if there is one, without ending it.
    pub(super) fn abandon(&mut self) {
        self.over = Over::None;
    }

    pub(super) fn set_hang_symbols(&mut self, count: u16) {
        self.hang_symbols = count;
    }

    pub(super) fn hang_symbols(&self) -> u16 {
        self.hang_symbols
    }

    pub(super) fn set_squelch_off(&mut self, is_off: bool) {
        self.is_squelch_off = is_off;
    }

    pub(super) fn is_squelch_off(&self) -> bool {
        self.is_squelch_off
    }

    pub(super) fn model(&self) -> &ActivityModel {
        &self.model
    }

    pub(super) fn is_open(&self) -> bool {
        self.over != Over::None
    }

    /// Whether an over is open, and this run is its station's.
    pub(super) fn is_unchallenged(&self) -> bool {
        self.over == Over::Open
    }

    /// Whether that over has shown that it is in our mode.
    pub(super) fn is_established(&self) -> bool {
        self.is_unchallenged() && self.ones >= ESTABLISHED_ONES
    }

    /// The last bit that was given as part of an over.
    pub(super) fn heard_at(&self) -> Position {
        self.heard_at
    }

    /// Call this at least once in 2^30 places.
    pub(super) fn forget_before(&mut self, now: Position) {
        for kept in [&mut self.given_to, &mut self.heard_at, &mut self.moved_at] {
            *kept = kept.or_later(now - OLDEST_PLACE);
        }
    }

    #[inline]
    pub(super) fn observe(&mut self, seen: &Observation) {
        // Impostors are told apart at the opening of an over. After that their signs no longer count against the station,
        // so another mode takes over only if the symbols go on fitting badly.
        self.model.push(&if self.is_established() {
            Observation { other_mode: seen.other_mode.min(Evidence(0)), ..*seen }
        } else {
            *seen
        });
        self.observed = self.observed.saturating_add(1);
    }

    /// Takes the run's next bit. It comes no sooner than its symbol's observation, unless the run is about to close.
    #[inline]
    pub(super) fn hold(&mut self, soft: SoftBit, place: Position) {
        self.hold.push(soft, place);
    }

    /// Closes the run at the place `until`. [`pop`](Self::pop) has to give its last events before the next run's first symbol.
    pub(super) fn hand_over(&mut self, until: Position, handover: Handover) {
        self.hold.drop_after(until);
        if handover.prior == Some(Prior::Resumed) {
            self.model.insist();
        }
        self.run = Run::Closing(handover);
    }

    /// Says that there was no signal up to `place`.
    pub(super) fn wait_until(&mut self, place: Position) {
        if self.has_moved_by(place) {
            self.end_over(Ending::Flush);
        } else if place - self.heard_at > symbols(self.hang_symbols.into()) {
            self.end_over(Ending::Fade);
        }
    }

    /// The next event that is ready, with its place still to be filled in. Samples before `final_to` will not be
    /// demodulated again.
    pub(super) fn pop(&mut self, final_to: Position) -> Option<(BitEvent, Position)> {
        loop {
            if let Over::Ended(ending) = self.over {
                self.over = Over::None;
                return Some((BitEvent::Lost { ending, sample: 0 }, self.heard_at));
            }
            let (soft, place, verdict) = match (self.hold.oldest(), self.run) {
                (Some((_, place)), Run::Live) if self.has_just_moved(place) && self.age() < SYMBOLS_AFTER_A_MOVE => {
                    return None;
                }
                (Some((soft, place)), _) if self.has_just_moved(place) && !self.model.likeliest().is_audible() => {
                    (soft, place, Verdict::Nothing)
                }
                (Some((soft, place)), Run::Live) => (soft, place, self.verdict(final_to.is_after(place))?),
                (None, Run::Live) => return None,
                (Some((soft, place)), Run::Closing(next)) => (soft, place, self.guess(next)),
                (None, Run::Closing(next)) => {
                    self.close_run(next);
                    continue;
                }
            };
            let is_new = place - self.given_to > HALF_A_SYMBOL;
            match (verdict, self.over) {
                (Verdict::Signal, Over::None) if is_new => {
                    (self.over, self.heard_at, self.ones) = (Over::Open, place, 0);
                    return Some((BitEvent::Found { sample: 0 }, place - symbols(1)));
                }
                (Verdict::Signal, _) if is_new && self.has_moved_by(place) => {
                    self.end_over(Ending::Flush);
                    continue;
                }
                (Verdict::Signal, over) if is_new && (over == Over::Challenged || self.opens_afresh(place)) => {
                    self.end_over(Ending::Fade);
                    continue;
                }
                (Verdict::Signal, _) => {
                    self.heard_at = self.heard_at.or_later(place);
                    self.ones =
                        self.ones.saturating_add(u8::from(soft.bit && self.model.likeliest() != Activity::Postamble));
                }
                (Verdict::SignOff, _) => {
                    self.model.commit(self.age());
                    self.end_over(Ending::SignOff);
                }
                (Verdict::Nothing, _) => self.wait_until(place),
            }
            self.hold.pop();
            self.observed = self.observed.saturating_sub(1);
            if is_new && (verdict == Verdict::Signal || self.is_squelch_off) {
                let follows_gap = place - core::mem::replace(&mut self.given_to, place) > symbols(1) + HALF_A_SYMBOL;
                return Some((BitEvent::Bit { soft, follows_gap, sample: 0 }, place));
            }
        }
    }

    /// Whether the receiver has moved between the over's last bit and `place`.
    fn has_moved_by(&self, place: Position) -> bool {
        place.is_after(self.moved_at) && !self.heard_at.is_after(self.moved_at)
    }

    fn has_just_moved(&self, place: Position) -> bool {
        self.has_moved_by(place) && place - self.moved_at <= symbols(SYMBOLS_AFTER_A_MOVE)
    }

    /// Whether the bit at `place` is the first of a preamble that follows a gap.
    fn opens_afresh(&self, place: Position) -> bool {
        place - self.heard_at > SHORTEST_GAP && self.model.since_preamble() + SHORTEST_PREAMBLE <= self.age()
    }

    /// The age of the oldest bit's symbol in the model.
    fn age(&self) -> u32 {
        self.observed.saturating_sub(1).into()
    }

    /// Whether the signal has not been clear since the oldest bit.
    fn is_unclear(&self) -> bool {
        self.model.unclear_symbols().is_none_or(|count| self.age() < count)
    }

    /// The verdict on the oldest bit. One that is to be given waits while a later run could still do better.
    fn verdict(&self, is_final: bool) -> Option<Verdict> {
        let verdict = self.model.verdict(self.age())?;
        let may_improve = if verdict == Verdict::Signal { self.is_unclear() } else { self.is_squelch_off };
        (is_final || !may_improve || self.age() >= ActivityModel::OLDEST).then_some(verdict)
    }

    /// The same in a run that is closing. An unclear end is kept only if the same station carries on after it.
    fn guess(&self, next: Handover) -> Verdict {
        let carries_on = next.prior.map_or(self.model.likeliest().is_audible(), |prior| prior == Prior::Resumed);
        match self.model.guess(self.age()) {
            Verdict::Signal if self.is_unclear() && !carries_on => Verdict::Nothing,
            verdict => verdict,
        }
    }

    fn close_run(&mut self, next: Handover) {
        if next.prior.is_none() {
            let has_signed_off = self.model.is_signing_off();
            self.end_over(if has_signed_off { Ending::SignOff } else { Ending::Flush });
        } else if self.is_open() {
            self.over = if next.is_stranger { Over::Challenged } else { Over::Open };
        }
        self.start_run(next.prior.unwrap_or(Prior::Noise));
    }

    fn start_run(&mut self, prior: Prior) {
        self.run = Run::Live;
        self.model.start(prior);
        self.hold.clear();
        self.observed = 0;
    }

    fn end_over(&mut self, ending: Ending) {
        if matches!(self.over, Over::Open | Over::Challenged) {
            self.over = Over::Ended(ending);
        }
    }
}
