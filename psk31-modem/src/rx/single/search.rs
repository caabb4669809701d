//! When to search, and when to go back and demodulate again.
//!
//! ```text
//!               candidate                  a better candidate
//! Searching ───────────────► Following ◄──────────────────────┐
//!   ▲   │   ◄───────────────    ▲  └──────────────────────────┘
//!   │   │    postamble, or      │
//!   │   │    nothing there      │ candidate
//!   │   └─ squelch off ─► FreeRunning
//!   └───── squelch on ────────┘
//! ```
//!
//! The acquirer looks whenever the squelch is not sure of a signal. A candidate restarts the demodulator where the signal
//! began, or where it was last heard well. So a mishap that the loops cannot ride through costs only the characters that
//! it hit.

use super::follower::Follower;
use super::monitor::Monitor;
use crate::rx::reader::Reader;
use crate::rx::squelch::Squelch;
use crate::settings::Afc;
use psk31_demod::mlse::Detector;
use psk31_demod::{
    Acquirer, Candidate, Cusum, Evidence, History, Keying, Offset, Position, Presence, Sighting, SymbolRate, symbols,
};

/// The squelch's sum for a new candidate. It is given something at first, so that its first symbols can be poor.
const FIRST_SUM: Cusum = Cusum::new(Evidence::nats(40), Evidence::nats(4));

/// How long a fade may last before the over is taken to have ended: the longer of these.
const HANG_SYMBOLS: u32 = 160;
const HANG_SECONDS: u32 = 4;

/// How long a candidate is tried before a doubtful one may take its place.
const PATIENCE: i32 = symbols(24);

/// Two frequencies that are this close are one station's: 2 Hz at 31 Bd.
const SAME_STATION: Offset = Offset::from_bauds(1, 16);

/// A signal that comes back within this time has had a mishap, and has not gone off.
const NO_GAP: i32 = symbols(4);

/// A postamble goes on for at least this long after it has been recognised, and is not worth a search.
const REST_OF_POSTAMBLE: i32 = symbols(12);

/// With the squelch off, the level of the noise is judged over this time.
const FREE_RUN_WINDOW: i32 = symbols(8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// The demodulator rests.
    Searching,
    /// It is on a candidate, which the squelch judges.
    Following,
    /// It spells out the noise at the carrier, since the squelch is off.
    FreeRunning,
}

/// What the search goes by.
#[derive(Clone, Debug)]
pub(super) struct Search {
    acquirer: Acquirer,
    keying: Keying,
    pub(super) afc: Afc,
    /// Symbols until the acquirer may look again.
    wait: u8,
    /// Whether the history has been put right since the demodulator went over it.
    is_stale: bool,
    /// Whether the signal fits worse than the noise explains, so that there may be a tone on it.
    pub(super) is_suspicious: bool,
    /// Whether what is being tried is another station than that of the open over.
    pub(super) is_stranger: bool,
    /// Whether the over ends when the bits reach the place where it was last heard.
    pub(super) has_ended: bool,
    /// Whether the last that was heard was a postamble.
    pub(super) after_postamble: bool,
    pub(super) pull_in: Offset,
    /// The frequency on which a signal was last heard.
    pub(super) heard_on: Offset,
    /// How long a fade may last.
    hang: i32,
    /// When the last candidate was taken.
    tried_at: Position,
}

impl Search {
    /// All zeros, so that a `static` takes no flash.
    pub(super) const BLANK: Self = Self {
        acquirer: Acquirer::new(Keying::Bpsk, Offset::ZERO),
        keying: Keying::Bpsk,
        afc: Afc::Off,
        wait: 0,
        is_stale: false,
        is_suspicious: false,
        is_stranger: false,
        has_ended: false,
        after_postamble: false,
        pull_in: Offset::ZERO,
        heard_on: Offset::ZERO,
        hang: 0,
        tried_at: Position::START,
    };

    /// A call of [`set_afc`](Self::set_afc) has to follow.
    pub(super) fn new(keying: Keying, baud: SymbolRate, pull_in: Offset) -> Self {
        Self { keying, pull_in, hang: symbols(HANG_SYMBOLS.max(baud.symbols_in(1000) * HANG_SECONDS)), ..Self::BLANK }
    }

    pub(super) fn reset(&mut self) {
        *self = Self { keying: self.keying, pull_in: self.pull_in, hang: self.hang, afc: self.afc, ..Self::BLANK };
        self.set_afc(self.afc);
    }

    pub(super) fn set_afc(&mut self, afc: Afc) {
        let pull_in = if afc == Afc::Off { Offset::ZERO } else { self.pull_in };
        self.acquirer = Acquirer::new(self.keying, pull_in).doppler(afc == Afc::Doppler);
        self.afc = afc;
    }

    fn sees_half_a_baud(&self) -> bool {
        self.afc != Afc::Off && self.pull_in >= Offset::from_bauds(1, 2)
    }

    /// A tone has been taken out of the history, or put back.
    pub(super) fn history_changed(&mut self) {
        self.is_stale = true;
        self.acquirer.expect_text();
        self.wait = 0;
    }

    /// Where the front end waits for a signal, from its `centre` now.
    pub(super) fn home(&self, centre: Offset, is_open: bool) -> Offset {
        // An over that is open may come back further out than the acquirer would see from the carrier.
        let is_far = self.heard_on.abs() > self.pull_in.limited_to(Offset::from_bauds(1, 1));
        match (self.afc, is_open) {
            (Afc::Doppler, false) => centre,
            (Afc::Doppler, true) => self.heard_on,
            (_, true) if is_far => self.heard_on,
            _ => Offset::ZERO,
        }
    }
}

impl<D: Detector> Follower<D> {
    /// The decisions that are taken once a symbol. A signal that is weaker than `floor` is ignored.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    #[cfg_attr(not(target_pointer_width = "32"), inline)]
    pub(super) fn plan(&mut self, floor: &dyn Fn() -> u32) {
        self.search.wait = self.search.wait.saturating_sub(1);
        let is_replaying = self.state != State::Searching && self.now() - self.next > symbols(1);
        let is_content =
            self.state == State::Following && self.squelch.sixteenths() >= 8 && self.silence() < self.search.hang;
        if is_replaying || (is_content && !self.search.is_suspicious) {
            self.search.is_stale &= is_replaying || self.silence() > self.demodulator.fit_lag() + NO_GAP;
            if is_replaying || !self.search.is_stale {
                return;
            }
        }
        self.give_up_if_due();
        if self.search.wait == 0 {
            self.look(floor);
        }
    }

    /// How long ago a signal was last heard well.
    #[inline]
    fn silence(&self) -> i32 {
        self.now() - self.framer.heard_at()
    }

    fn give_up_if_due(&mut self) {
        // A signal that is there, but too weak to be sure of, is waited for longer.
        let hang =
            self.search.hang * if self.state == State::Following && self.squelch.sixteenths() >= 4 { 4 } else { 1 };
        if self.framer.is_open() && self.silence() > hang {
            self.framer.close();
        }
        let is_done = match self.state {
            State::Following => !self.framer.is_open() && self.squelch.is_empty(),
            _ => !self.framer.is_squelch_off(),
        };
        if is_done && self.state == State::Following && self.framer.is_squelch_off() {
            self.state = State::FreeRunning;
        } else if is_done {
            self.state = State::Searching;
        }
    }

    #[inline(never)]
    fn look(&mut self, floor: &dyn Fn() -> u32) {
        // A candidate on trial takes work too, and the history leaves time for a slower search.
        let is_on_trial = self.state == State::Following && !self.framer.is_open();
        self.search.wait = self.search.acquirer.interval() * if is_on_trial { 2 } else { 1 };
        if self.state == State::Following && self.squelch.sixteenths() >= 8 && !self.search.is_stale {
            // The signal is being copied, so only a tone is of interest, and that over all of the history.
            self.search.wait = 4 * self.search.acquirer.interval();
            if let Some(tone) = Acquirer::look_for_tone(&self.history, History::LENGTH) {
                self.canceller.cancel(&tone, &mut self.history);
                self.search.history_changed();
            }
            return;
        }
        if self.framer.is_open() && self.silence() < History::LENGTH {
            self.search.acquirer.hurry();
        }
        let earliest = self.framer.heard_at() + if self.search.after_postamble { REST_OF_POSTAMBLE } else { 0 };
        match self.search.acquirer.look(&self.history, earliest) {
            Some(Sighting::Tone(tone)) if psk31_dsp::fixed::magnitude(tone.phasor) > floor() => {
                let is_cancelled = self.canceller.cancel(&tone, &mut self.history);
                if is_cancelled {
                    self.search.history_changed();
                }
            }
            Some(Sighting::Signal(candidate)) if self.is_better(&candidate) && candidate.amplitude > floor() => {
                self.follow(&candidate);
            }
            _ if self.framer.is_squelch_off() => self.run_free(),
            _ => {}
        }
    }

    /// Whether a candidate is worth giving up what is being followed.
    fn is_better(&self, candidate: &Candidate) -> bool {
        if self.state != State::Following || (self.search.is_stale && candidate.convincing) {
            return true;
        }
        let away = Offset::of(candidate.frequency_at(self.now()) - self.demodulator.carrier().frequency());
        let is_elsewhere = (away + away).abs() >= SAME_STATION;
        let is_patient = (0..PATIENCE).contains(&(self.now() - self.search.tried_at));
        let may_be_fading =
            self.search.afc != Afc::Doppler && self.framer.is_open() && self.silence() < self.search.hang / 2;
        let level = self.squelch.sixteenths();
        match (candidate.convincing, is_elsewhere) {
            (true, true) => level < 4 || !is_patient,
            (true, false) => level < 2,
            (false, _) => level < 1 && !is_patient && !may_be_fading,
        }
    }

    /// Whether a candidate is not where a signal was last heard.
    fn is_elsewhere(&self, candidate: &Candidate) -> bool {
        (self.tuning.centre() + Offset::of(candidate.frequency) - self.search.heard_on).abs() >= SAME_STATION
    }

    /// Starts the demodulator on a candidate.
    #[inline(never)]
    fn follow(&mut self, candidate: &Candidate) {
        // Another station opens with a preamble, after a gap. Anything else that turns up is this one, after a mishap.
        let is_elsewhere = self.search.afc != Afc::Doppler && self.is_elsewhere(candidate);
        let is_new = candidate.idle && candidate.start - self.framer.heard_at() > NO_GAP;
        self.restart(candidate, self.framer.is_open() && !(is_elsewhere && is_new));
        self.state = State::Following;
        self.search.tried_at = self.now();
        self.tuning.wait();
        if candidate.convincing && !self.framer.is_open() {
            self.search.wait = 3 * self.search.acquirer.interval();
        }
    }

    /// With the squelch off, demodulates whatever is at the carrier. It starts again if its loops have wandered.
    fn run_free(&mut self) {
        let start = (self.now() - FREE_RUN_WINDOW).or_later(self.framer.heard_at());
        let amplitude = 1 << self.history.bits(start) >> 2;
        let own = self.demodulator.amplitude();
        let has_wandered =
            own.abs_diff(amplitude) / 8 > own.min(amplitude) || self.offset().abs() > SAME_STATION + SAME_STATION;
        if amplitude > 0 && (self.state == State::Searching || (self.state == State::FreeRunning && has_wandered)) {
            self.restart(&Candidate::on_tune(start, amplitude), false);
            self.state = State::FreeRunning;
        }
    }

    #[inline(never)]
    fn restart(&mut self, candidate: &Candidate, is_same_over: bool) {
        // The bits before the candidate that the detector still holds are as good as they will get.
        let mut ahead = 0;
        while let Some(bit) = self.demodulator.undecided(ahead).filter(|_| self.state != State::Searching) {
            ahead += 1;
            let place = self.next - self.demodulator.bit_lag() + symbols(ahead);
            if place.is_after(candidate.start) {
                break;
            }
            self.read(bit, place);
        }
        if is_same_over {
            self.demodulator.resume(candidate);
        } else {
            self.demodulator.start(candidate);
        }
        if !is_same_over || self.search.is_stranger {
            self.monitor = Monitor::new();
        }
        self.search.is_stranger = !is_same_over;
        self.search.is_stale = false;
        self.search.is_suspicious = false;
        self.squelch = Squelch::new(FIRST_SUM);
        if candidate.convincing {
            self.squelch.credit();
        }
        // Only an acquirer that looks half the baud rate away can say that the signal is not there.
        let has_moved = is_same_over && self.is_elsewhere(candidate);
        let is_centred = candidate.convincing && !candidate.idle && !has_moved && self.search.sees_half_a_baud();
        self.presence = if is_same_over { self.presence.resumed() } else { Presence::new() }.centred(is_centred);
        self.reader = Reader::new(varicode::psk31::Decoder::new());
        self.framer.rewind(candidate.start, self.now());
        self.next = candidate.start - symbols(1);
    }
}
