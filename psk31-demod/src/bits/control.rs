//! When to search, and when to go back and demodulate again. [`Control::step`] takes every such decision, and does nothing.
//!
//! ```text
//!                  convincing candidate
//!           ┌──────────────────────────────► Proving
//!           │                                   │ its over opens
//!           │      any other candidate          ▼
//! Searching or FreeRunning ───────────────► Following
//!           ▲                                   │
//!           └──────────── ruled out ────────────┘ (from Proving too)
//! ```
//!
//! A better candidate leads from `Proving` and `Following` as the first one does. Which of `Searching` and `FreeRunning`
//! it rests in depends on the squelch.
//!
//! The acquirer looks whenever the signal is not clear. A candidate restarts the demodulator where the signal began, or
//! where it was last clear. So a mishap that the loops cannot ride through costs only the characters that it hit.

use crate::activity::{Activity, Prior};

/// While a signal is clear, a tone on top of it is sought at this multiple of the acquirer's interval.
const TONE_INTERVALS: u8 = 4;

/// The fewest symbols from one look to the next while the demodulator runs too. It bounds the work.
const BUSY_INTERVAL: u8 = 3;

/// Symbols for which the model may doubt a signal that the demodulator is still locked to, as after a long run of ones.
const LAPSE_SYMBOLS: u32 = 6;

/// Symbols of mishap after which the loops are not expected to recover, so that any other candidate will do.
const STUCK_SYMBOLS: u32 = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// The demodulator rests.
    Searching,
    /// It is on a convincing candidate, which is given all the time that the model needs.
    Proving,
    /// It is on an over, on what is left after one, or on a candidate that may well be noise.
    Following,
    /// It spells out the noise at the carrier, since the squelch is off.
    FreeRunning,
}

/// What the rest of the receiver knows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Situation {
    /// What the model makes of the newest symbol, and whether it has given up the signal.
    pub(super) likeliest: Activity,
    pub(super) is_ruled_out: bool,
    /// Symbols since the signal was last clear.
    pub(super) unclear_symbols: u32,
    /// Whether an over is under way.
    pub(super) is_open: bool,
    /// Whether the signal fits worse than the noise explains, so that there may be a tone on it.
    pub(super) is_disturbed: bool,
    pub(super) is_squelch_off: bool,
    /// Symbols from one look to the next.
    pub(super) interval: u8,
}

/// How a candidate compares with what has been heard.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lead {
    pub(super) is_convincing: bool,
    /// Whether it is a preamble that follows a gap.
    pub(super) is_opening: bool,
    /// Whether it is on the demodulator's frequency, and whether it is on that of the last over.
    pub(super) is_followed: bool,
    pub(super) is_last_heard: bool,
    /// Whether it is near enough to that for a mishap to have moved it there.
    pub(super) is_near: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Input {
    /// A symbol's time has passed, and the demodulator has caught up.
    Symbol,
    /// A tone has been taken out of the history, or put back.
    HistoryChanged,
    /// A look has found a candidate, or none.
    Saw(Option<Lead>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    /// Have the acquirer look, and report what it [saw](Input::Saw).
    Look,
    /// Look for a tone alone, and cancel it.
    LookForTone,
    /// Start the demodulator on the candidate.
    Follow { prior: Prior, is_stranger: bool },
    /// Start it on the carrier, unless it is there.
    RunFree,
    /// Let it rest.
    Stop,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Control {
    pub(super) state: State,
    /// Symbols until the acquirer may look again.
    wait: u8,
    /// Whether the history has been put right since the demodulator went over it.
    is_stale: bool,
}

impl Control {
    pub(super) const SEARCHING: Self = Self { state: State::Searching, wait: 0, is_stale: false };

    /// The next state, and what is to be done.
    #[inline]
    pub(super) fn step(self, input: Input, now: &Situation) -> (Self, Option<Action>) {
        let has_signal = matches!(self.state, State::Proving | State::Following);
        let is_resting = !has_signal || (now.is_ruled_out && !now.is_open);
        let state = if self.state == State::Proving && now.is_open { State::Following } else { self.state };
        let next = Self { state, ..self };
        match input {
            Input::HistoryChanged => (Self { wait: 0, is_stale: true, ..next }, None),
            Input::Symbol if is_resting && !now.is_squelch_off && state != State::Searching => {
                (Self { state: State::Searching, ..next }, Some(Action::Stop))
            }
            Input::Symbol if self.wait > 1 => (Self { wait: self.wait - 1, ..next }, None),
            Input::Symbol if !now.likeliest.is_clear() => {
                let wait = if has_signal { now.interval.max(BUSY_INTERVAL) } else { now.interval };
                (Self { wait, ..next }, Some(Action::Look))
            }
            Input::Symbol if now.is_disturbed && now.likeliest != Activity::Postamble => {
                (Self { wait: TONE_INTERVALS * now.interval, is_stale: false, ..next }, Some(Action::LookForTone))
            }
            Input::Symbol => (Self { is_stale: false, ..next }, None),
            Input::Saw(Some(lead)) if !has_signal || next.is_better(lead, now) => {
                let state = if lead.is_convincing { State::Proving } else { State::Following };
                (Self { state, is_stale: false, ..next }, Some(follow(lead, now)))
            }
            Input::Saw(_) if is_resting && now.is_squelch_off => {
                (Self { state: State::FreeRunning, ..next }, Some(Action::RunFree))
            }
            Input::Saw(_) => (next, None),
        }
    }

    /// Whether a candidate is worth giving up what is being followed.
    fn is_better(self, lead: Lead, now: &Situation) -> bool {
        if lead.is_convincing {
            let has_no_lock =
                self.state == State::Following && !now.likeliest.is_audible() && now.unclear_symbols > LAPSE_SYMBOLS;
            now.is_ruled_out || self.is_stale || !lead.is_followed || has_no_lock
        } else {
            let is_stuck = now.likeliest == Activity::Mishap && now.unclear_symbols > STUCK_SYMBOLS;
            now.is_ruled_out || ((now.likeliest.is_impostor() || is_stuck) && !lead.is_followed)
        }
    }
}

/// Another station opens with a preamble, on a frequency of its own. Anything else that turns up during an over is the
/// same station, after a mishap.
fn follow(lead: Lead, now: &Situation) -> Action {
    let resumes = now.is_open && lead.is_near && !lead.is_opening;
    let prior = match (lead.is_convincing, resumes) {
        _ if now.likeliest == Activity::OtherMode && !lead.is_opening => Prior::OtherMode,
        (false, _) => Prior::Plausible,
        (true, false) => Prior::Convincing,
        (true, true) => Prior::Resumed,
    };
    Action::Follow { prior, is_stranger: !now.is_open || (lead.is_opening && !lead.is_last_heard) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use State::*;

    const NOISE: Situation = Situation {
        likeliest: Activity::Noise,
        is_ruled_out: true,
        unclear_symbols: 20,
        is_open: false,
        is_disturbed: false,
        is_squelch_off: false,
        interval: 4,
    };
    const IN_DOUBT: Situation = Situation { is_ruled_out: false, ..NOISE };
    const TEXT: Situation = Situation { likeliest: Activity::Text, is_open: true, ..IN_DOUBT };
    const FADE: Situation = Situation { likeliest: Activity::Fade, ..TEXT };
    const MISHAP: Situation = Situation { likeliest: Activity::Mishap, ..TEXT };
    const MORSE: Situation = Situation { likeliest: Activity::Tone, ..IN_DOUBT };
    const UNSQUELCHED: Situation = Situation { is_squelch_off: true, ..NOISE };

    const FAINT: Lead =
        Lead { is_convincing: false, is_opening: false, is_followed: false, is_last_heard: false, is_near: false };
    const CALLER: Lead = Lead { is_convincing: true, is_opening: true, ..FAINT };
    const SAME: Lead = Lead { is_convincing: true, is_followed: true, is_last_heard: true, is_near: true, ..FAINT };

    fn at(state: State) -> Control {
        Control { state, ..Control::SEARCHING }
    }

    fn saw(lead: Lead) -> Input {
        Input::Saw(Some(lead))
    }

    #[test]
    fn each_input_leads_where_the_diagram_says() {
        let follow = |prior, is_stranger| Some(Action::Follow { prior, is_stranger });
        for (state, input, now, next, action) in [
            (Searching, Input::Symbol, NOISE, Searching, Some(Action::Look)),
            (Searching, Input::Saw(None), NOISE, Searching, None),
            (Searching, saw(FAINT), NOISE, Following, follow(Prior::Plausible, true)),
            (Searching, saw(CALLER), NOISE, Proving, follow(Prior::Convincing, true)),
            (Searching, Input::Saw(None), UNSQUELCHED, FreeRunning, Some(Action::RunFree)),
            (FreeRunning, saw(CALLER), UNSQUELCHED, Proving, follow(Prior::Convincing, true)),
            (FreeRunning, Input::Symbol, NOISE, Searching, Some(Action::Stop)),
            (Proving, saw(SAME), IN_DOUBT, Proving, None),
            (Proving, saw(FAINT), IN_DOUBT, Proving, None),
            (Proving, saw(FAINT), MORSE, Following, follow(Prior::Plausible, true)),
            (Proving, Input::Symbol, TEXT, Following, None),
            (Proving, Input::Symbol, NOISE, Searching, Some(Action::Stop)),
            (Following, Input::Symbol, NOISE, Searching, Some(Action::Stop)),
            (Following, Input::Symbol, Situation { is_open: true, ..NOISE }, Following, Some(Action::Look)),
            (Following, Input::Symbol, Situation { is_disturbed: true, ..TEXT }, Following, Some(Action::LookForTone)),
            (Following, Input::Symbol, MISHAP, Following, Some(Action::Look)),
            (Following, saw(SAME), MISHAP, Following, None),
            (Following, saw(SAME), FADE, Proving, follow(Prior::Resumed, false)),
            (Following, saw(SAME), Situation { unclear_symbols: 3, ..FADE }, Following, None),
            (Following, saw(FAINT), FADE, Following, None),
            (
                Following,
                saw(FAINT),
                Situation { unclear_symbols: 40, ..MISHAP },
                Following,
                follow(Prior::Plausible, false),
            ),
            (Following, saw(CALLER), FADE, Proving, follow(Prior::Convincing, true)),
        ] {
            let (control, done) = at(state).step(input, &now);
            assert_eq!((control.state, done), (next, action), "{state:?} {input:?} {now:?}");
        }
    }

    #[test]
    fn the_acquirer_looks_once_in_each_interval() {
        let mut control = Control::SEARCHING;
        for symbol in 0..20 {
            let (next, action) = control.step(Input::Symbol, &NOISE);
            assert_eq!(action, (symbol % NOISE.interval == 0).then_some(Action::Look));
            control = next;
        }
    }

    #[test]
    fn a_signal_is_demodulated_again_once_after_a_tone_has_been_taken_out() {
        let (stale, _) = at(Following).step(Input::HistoryChanged, &MISHAP);
        let (fresh, action) = stale.step(saw(SAME), &MISHAP);
        assert_eq!(action, Some(Action::Follow { prior: Prior::Resumed, is_stranger: false }));
        assert_eq!(fresh.step(saw(SAME), &MISHAP).1, None);
    }
}
