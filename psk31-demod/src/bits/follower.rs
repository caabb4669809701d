//! One frequency's receiver, from baseband to events. This file moves the samples along, and does what `control.rs` decides.
//!
//! ```text
//! canceller ─► history ─► demodulator ─┬─ fits ─► observer ─► gate ─► events
//!     ▲           │            ▲       └─ bits ────────────────┘
//!     └─ tone ─ acquirer ─ candidate
//! ```

use super::control::{Action, Control, Input, Lead, Situation, State};
use super::event::{BitEvent, Ending, Measurements};
use super::gate::{Gate, Handover, SHORTEST_GAP};
use super::gauges::{Gauges, Scope};
use super::tuning::Tuning;
use crate::activity::{Activity, Observation, Observer, Prior, Shift};
use crate::mlse::Detector;
use crate::whiten::LOOK_AHEAD;
use crate::{
    Acquirer, Canceller, Candidate, Demodulated, Demodulator, Evidence, History, Keying, Offset, Position,
    SAMPLES_PER_SYMBOL, Sighting, SymbolFit, SymbolRate, Tone, Tracking, symbols,
};
use psk31_dsp::Frequency;
use psk31_dsp::fixed::{Point, magnitude};

/// Samples that may be demodulated in the time of one symbol. More catches up sooner, in larger bursts of work.
const REPLAY_ALLOWANCE: u8 = symbols(8) as u8;

/// How long a fade or a bare carrier may last before the over is taken to have ended: the longer of these.
const HANG_SYMBOLS: u32 = 160;
const HANG_SECONDS: u32 = 4;

/// A fade lasts as long at any rate, and so for more symbols at a high one. From this many symbols a second, each costs half.
const FAST_BAUD: u32 = 500;
const FAST_FADE: Evidence = Evidence(-1);

/// Two frequencies that are this close are one station's: 2 Hz at 31 Bd.
const SAME_STATION: Offset = Offset::from_bauds(1, 16);

/// A signal that is this close to a tone may be what is left of it: 0.5 Hz at 31 Bd.
const SAME_TONE: Offset = Offset::from_bauds(1, 64);

/// A warble or a fade can make a signal seem to be this far from where it was: 6 Hz at 31 Bd.
const SHAKEN: Offset = Offset::from_bauds(1, 5);

/// Symbols by which the demodulator starts early after a mishap, so that it has settled and no bit is missed.
const OVERLAP: u32 = 8;

/// A line is left alone if the rest has this share of its power. It does little harm, and may be the signal's own.
const WEAKEST_TONE_PERCENT: u16 = 130;

/// With the squelch off, the level of the noise is judged over this time.
const FREE_RUN_WINDOW: i32 = symbols(8);

/// The silence that gives the acquirer time to see the end of the input.
const LAST_LOOK: i32 = symbols(20);

#[derive(Clone, Debug)]
pub(super) struct Follower<D> {
    control: Control,
    acquirer: Acquirer,
    keying: Keying,
    tracking: Tracking,
    pull_in: Offset,
    /// The next sample to demodulate, unless it is only searching.
    next: Position,
    /// What that was when the demodulator last gave a symbol.
    strobe: Position,
    /// Samples that may be demodulated before the next symbol arrives.
    allowance: u8,
    /// Whether the input ends, and where. As an `Option` they would take the receiver over 4 KiB.
    is_ending: bool,
    end: Position,
    /// Baseband samples so far, to the last whole symbol.
    count: u64,
    /// Of the over, when it was last audible.
    measurements: Measurements,
    tuning: Tuning,
    scope: Scope,
    observer: Observer,
    gauges: Gauges,
    canceller: Canceller,
    gate: Gate,
    demodulator: Demodulator<D>,
    history: History,
}

impl<D: Detector> Follower<D> {
    /// It is all zeros, so that a `static` takes no flash. It has to be configured.
    pub(super) const fn new(detector: D) -> Self {
        Self {
            control: Control::SEARCHING,
            acquirer: Acquirer::new(Keying::Bpsk, Offset::ZERO),
            keying: Keying::Bpsk,
            tracking: Tracking::Normal,
            pull_in: Offset::ZERO,
            next: Position::START,
            strobe: Position::START,
            allowance: 0,
            is_ending: false,
            end: Position::START,
            count: 0,
            measurements: Measurements::NONE,
            tuning: Tuning::ON_CARRIER,
            scope: Scope::OFF,
            observer: Observer::new(0),
            gauges: Gauges::new(),
            canceller: Canceller::new(),
            gate: Gate::BLANK,
            demodulator: Demodulator::new(detector),
            history: History::new(),
        }
    }

    /// A [`reset`](Self::reset) has to follow.
    pub(super) fn configure(&mut self, keying: Keying, baud: SymbolRate, pull_in: Offset) {
        (self.keying, self.pull_in) = (keying, pull_in);
        self.demodulator.configure(keying);
        let hang = HANG_SYMBOLS.max(baud.symbols_in(1000).saturating_mul(HANG_SECONDS));
        self.gate.set_hang_symbols(hang.try_into().unwrap_or(u16::MAX));
    }

    /// Forgets all that it has heard, and counts samples from zero again.
    pub(super) fn reset(&mut self) {
        self.history.reset();
        self.gate.reset();
        self.scope.clear();
        self.set_tracking(self.tracking);
        self.control = Control::SEARCHING;
        self.tuning = Tuning::ON_CARRIER;
        self.canceller = Canceller::new();
        self.is_ending = false;
        self.count = 0;
    }

    pub(super) fn set_tracking(&mut self, tracking: Tracking) {
        let pull_in = if tracking == Tracking::Held { Offset::ZERO } else { self.pull_in };
        self.acquirer = Acquirer::new(self.keying, pull_in).doppler(tracking == Tracking::Doppler);
        self.demodulator.set_tracking(tracking);
        self.tracking = tracking;
    }

    pub(super) fn gate(&self) -> &Gate {
        &self.gate
    }

    pub(super) fn gate_mut(&mut self) -> &mut Gate {
        &mut self.gate
    }

    pub(super) fn scope(&self) -> &Scope {
        &self.scope
    }

    pub(super) fn scope_mut(&mut self) -> &mut Scope {
        &mut self.scope
    }

    pub(super) fn measurements(&self) -> Measurements {
        self.measurements
    }

    /// The frequency that is at zero in the baseband.
    pub(super) fn centre(&self) -> Offset {
        self.tuning.centre()
    }

    /// The carrier has been moved `higher`, which comes through after `delay` samples. Returns whether the signal is still
    /// within reach.
    pub(super) fn move_carrier(&mut self, higher: Offset, delay: u8) -> bool {
        let signal = if self.gate.is_open() { self.measurements.offset } else { self.centre() };
        let is_in_reach = (signal - higher).abs() <= self.pull_in;
        if is_in_reach {
            self.tuning.move_carrier(higher);
            self.gauges.move_carrier(higher);
            self.measurements.offset = self.measurements.offset - higher;
        } else {
            self.gate.move_at(self.now() + i32::from(delay));
        }
        is_in_reach
    }

    /// Where the front end has to be, from the carrier.
    pub(super) fn target(&self) -> Offset {
        self.tuning.target()
    }

    /// A place as a count of baseband samples.
    #[inline]
    pub(super) fn count_at(&self, place: Position) -> u64 {
        self.count.saturating_add_signed((place - Position::from_bits(self.count as u32)).into())
    }

    /// The mean frequency of an over in the baseband, while it is audible.
    #[inline]
    pub(super) fn audible_frequency(&self) -> Option<Frequency> {
        let is_audible = self.gate.is_unchallenged() && self.likeliest().is_audible();
        is_audible.then(|| (self.measurements.offset - self.centre()).frequency())
    }

    #[inline]
    pub(super) fn likeliest(&self) -> Activity {
        self.gate.model().likeliest()
    }

    #[inline]
    fn now(&self) -> Position {
        self.history.end()
    }

    /// The frequency that the demodulator is on.
    #[inline]
    fn offset(&self) -> Offset {
        self.centre() + Offset::of(self.demodulator.carrier().frequency())
    }

    /// Takes one sample. When it returns `true`, call [`plan`](Self::plan) and then [`poll`](Self::poll).
    #[inline]
    pub(super) fn push(&mut self, sample: Point) -> bool {
        if self.canceller.push(sample, &mut self.history) {
            self.history_changed();
        }
        if let Some(change) = self.tuning.arrival() {
            self.history.retune(change.frequency());
            self.canceller.retune(change.frequency());
            self.demodulator.retune(change.frequency(), self.now() - self.next);
        }
        let is_due = self.now().to_bits().is_multiple_of(SAMPLES_PER_SYMBOL as u32);
        if is_due {
            self.count += SAMPLES_PER_SYMBOL as u64;
            self.allowance = REPLAY_ALLOWANCE;
            self.gate.forget_before(self.now());
        }
        is_due
    }

    /// Where the front end should now be tuned, if that has changed. The change comes through after `delay` samples.
    #[inline]
    pub(super) fn next_tuning(&mut self, delay: u8) -> Option<Offset> {
        let (is_satellite, heard_on) = (self.tracking == Tracking::Doppler, self.measurements.offset);
        if self.likeliest().is_signal() {
            return self.likeliest().is_audible().then(|| self.tuning.follow(self.offset(), is_satellite, delay))?;
        }
        // An over that is open may come back, and another station may start on the carrier. Both should be within reach.
        let reach = self.pull_in.limited_to(Offset::from_bauds(1, 1));
        let home = match (self.gate.is_open(), is_satellite) {
            (true, true) => heard_on,
            (true, false) => heard_on - heard_on.limited_to(reach - reach.limited_to(SHAKEN)),
            (false, true) => self.centre(),
            (false, false) => Offset::ZERO,
        };
        self.tuning.rest_at(home, delay)
    }

    /// Takes the decisions that are due once a symbol. A signal that is weaker than `floor` is ignored.
    #[inline]
    pub(super) fn plan(&mut self, floor: &dyn Fn() -> u32) {
        if self.control.state == State::Searching {
            self.gate.wait_until(self.history.start());
        } else if self.limit() - self.next > symbols(1) + 1 {
            return;
        }
        match self.decide(Input::Symbol) {
            Some(Action::Look) => self.look(floor),
            Some(Action::LookForTone) => {
                Acquirer::look_for_tone(&self.history, History::LENGTH).inspect(|tone| self.cancel(tone));
            }
            Some(Action::Stop) => self.hand_over(self.now(), Some(Prior::Noise), true),
            _ => {}
        }
    }

    #[inline]
    fn decide(&mut self, input: Input) -> Option<Action> {
        let model = self.gate.model();
        let situation = Situation {
            likeliest: model.likeliest(),
            is_ruled_out: model.is_ruled_out(),
            unclear_symbols: model.unclear_symbols().unwrap_or(u32::MAX),
            is_open: self.gate.is_open(),
            is_disturbed: self.demodulator.residuals().is_disturbed(),
            is_squelch_off: self.gate.is_squelch_off(),
            interval: self.acquirer.interval(),
        };
        let (control, action) = self.control.step(input, &situation);
        self.control = control;
        action
    }

    /// The last place at which a signal was clear, or from which bits have been given.
    fn clear_at(&self) -> Position {
        let clear_at = |count: u32| self.fit_place() - symbols(count);
        self.gate.model().unclear_symbols().map_or(self.gate.heard_at(), clear_at).or_later(self.gate.heard_at())
    }

    fn look(&mut self, floor: &dyn Fn() -> u32) {
        let clear_at = self.clear_at();
        if self.gate.is_open() && clear_at.is_after(self.history.start()) {
            self.acquirer.hurry();
        }
        let candidate = match self.acquirer.look(&self.history, clear_at) {
            Some(Sighting::Tone(tone)) if magnitude(tone.phasor) > floor() => return self.cancel(&tone),
            Some(Sighting::Signal(candidate)) if candidate.amplitude > floor() => Some(candidate),
            _ => None,
        };
        let was_searching = self.control.state == State::Searching;
        match (self.decide(Input::Saw(candidate.map(|candidate| self.lead(&candidate, clear_at)))), candidate) {
            (Some(Action::Follow { prior, is_stranger }), Some(candidate)) => {
                self.hand_over(candidate.start.or_later(clear_at), Some(prior), is_stranger);
                let carries_on = self.gate.is_open() && !candidate.idle && candidate.start - clear_at <= SHORTEST_GAP;
                self.restart(&if carries_on { candidate.earlier(OVERLAP) } else { candidate }, is_stranger);
            }
            (Some(Action::RunFree), _) => self.run_free(was_searching),
            _ => {}
        }
    }

    fn lead(&self, candidate: &Candidate, clear_at: Position) -> Lead {
        let from_loop = Offset::of(candidate.frequency_at(self.now()) - self.demodulator.carrier().frequency());
        let from_over = self.centre() + Offset::of(candidate.frequency) - self.measurements.offset;
        Lead {
            is_convincing: candidate.convincing,
            is_opening: candidate.idle && candidate.start - clear_at > SHORTEST_GAP,
            is_followed: (from_loop + from_loop).abs() < SAME_STATION,
            is_near: from_over.abs() < SHAKEN || self.tracking == Tracking::Doppler,
            is_last_heard: from_over.abs() < SAME_STATION || self.tracking == Tracking::Doppler,
        }
    }

    fn cancel(&mut self, tone: &Tone) {
        if tone.rest_percent < WEAKEST_TONE_PERCENT && self.canceller.cancel(tone, &mut self.history) {
            self.history_changed();
        }
    }

    fn history_changed(&mut self) {
        self.acquirer.expect_text();
        self.decide(Input::HistoryChanged);
    }

    /// Demodulates whatever is at the carrier. It starts again if its loops have wandered.
    fn run_free(&mut self, was_searching: bool) {
        let start = (self.now() - FREE_RUN_WINDOW).or_later(self.gate.heard_at());
        let (amplitude, own) = ((1u32 << self.history.bits(start) >> 2).max(1), self.demodulator.amplitude());
        let has_wandered =
            own.abs_diff(amplitude) / 8 > own.min(amplitude) || self.offset().abs() > SAME_STATION + SAME_STATION;
        if was_searching || has_wandered {
            self.hand_over(start, Some(Prior::Noise), true);
            self.restart(&Candidate::on_tune(start, amplitude), true);
        }
    }

    fn restart(&mut self, candidate: &Candidate, is_stranger: bool) {
        // The baud rate is kept only if it was learnt from text.
        if self.gate.is_established() && !is_stranger {
            self.demodulator.resume(candidate);
        } else {
            self.demodulator.start(candidate);
        }
        if is_stranger || !self.gate.is_unchallenged() {
            self.gauges = Gauges::new();
        }
        self.observer = Observer::new(self.gate.hang_symbols());
        self.next = candidate.start - symbols(1);
        self.tuning.wait();
    }

    /// Closes the gate's run. The bits that the detector still holds are as good as they will get.
    fn hand_over(&mut self, until: Position, prior: Option<Prior>, is_stranger: bool) {
        let mut ahead = 0;
        while let Some(soft) = self.demodulator.undecided(ahead) {
            ahead += 1;
            self.gate.hold(soft, self.bit_place() + symbols(ahead));
        }
        self.demodulator.stop();
        self.gate.hand_over(until, Handover { prior, is_stranger });
    }

    /// Demodulates until there is an event, or nothing more to do before the next symbol. The event's `sample` counts
    /// baseband samples.
    // Kept apart so that its working space and the acquirer's are never on the stack together.
    #[inline(never)]
    pub(super) fn poll(&mut self) -> Option<BitEvent> {
        loop {
            if let Some((event, place)) = self.pop() {
                self.note(&event);
                return Some(event.retime(|_| self.count_at(place)));
            }
            let Demodulated { fit, bit } = self.demodulate()?;
            if let Some(fit) = &fit {
                self.observe(fit);
            }
            if let Some(soft) = bit {
                self.scope.show_bit(soft.bit);
                self.gate.hold(soft, self.bit_place());
            }
        }
    }

    /// The next event that is ready, and its place.
    #[inline]
    fn pop(&mut self) -> Option<(BitEvent, Position)> {
        if let Some(point) = self.scope.pop_point() {
            return Some((point, self.fit_place()));
        }
        self.scope.pop_bit().map(|bit| (bit, self.bit_place())).or_else(|| self.gate.pop(self.history.start()))
    }

    /// The centres of the symbols of the demodulator's newest fit and its newest bit.
    #[inline]
    fn fit_place(&self) -> Position {
        self.strobe - self.demodulator.fit_lag()
    }

    #[inline]
    fn bit_place(&self) -> Position {
        self.strobe - self.demodulator.bit_lag()
    }

    /// Keeps the measurements those of the over that the events are about.
    #[inline]
    fn note(&mut self, event: &BitEvent) {
        match event {
            BitEvent::Found { .. } => self.measurements = self.gauges.read(self.demodulator.clock()),
            BitEvent::Bit { .. }
                if self.gate.is_unchallenged()
                    && self.likeliest().is_audible()
                    && !self.demodulator.has_jumped_since_fit() =>
            {
                self.measurements = self.gauges.read(self.demodulator.clock());
            }
            BitEvent::Lost { ending: Ending::SignOff, .. } if !self.likeliest().is_signal() => {
                self.gauges = Gauges::new();
            }
            _ => {}
        }
    }

    /// The first sample that is not to be demodulated yet. At the end of the input, silence would only mislead the detector.
    #[inline]
    fn limit(&self) -> Position {
        match self.end().map(|end| end + symbols(1 + LOOK_AHEAD)) {
            Some(last) if self.now().is_after(last) => last,
            _ => self.now(),
        }
    }

    #[inline]
    fn demodulate(&mut self) -> Option<Demodulated> {
        self.demodulator.confirm(self.likeliest().is_audible());
        while self.control.state != State::Searching && self.limit().is_after(self.next) && self.allowance > 0 {
            // A candidate at the very start of the history may ask for a sample or two that are gone.
            let sample = self.history.get(self.history.start().or_later(self.next));
            self.next += 1;
            self.allowance -= 1;
            if let Some(symbol) = self.demodulator.push(sample) {
                self.strobe = self.next;
                return Some(symbol);
            }
        }
        None
    }

    /// Takes a tentative symbol to the model and the meters.
    #[inline]
    fn observe(&mut self, fit: &SymbolFit) {
        self.scope.show_symbol(fit);
        if self.control.state == State::FreeRunning {
            return self.gate.observe(&Observation::new(Evidence::nats(-4), Shift::Other));
        }
        let mut seen = self.observer.observe(fit);
        if u32::from(self.gate.hang_symbols()) >= FAST_BAUD * HANG_SECONDS {
            seen.fade = FAST_FADE;
        }
        // Weak Morse can pass for a steady tone. Less that tone, it is BPSK on the same frequency.
        let from_tone =
            self.canceller.frequency().map(|tone| Offset::of(tone - self.demodulator.carrier().frequency()));
        if !self.gate.is_open() && from_tone.is_some_and(|away| away.abs() < SAME_TONE) {
            seen.tone = Evidence::nats(2);
        }
        self.gate.observe(&seen);
        // Meters need the symbols from before a signal is proven too, since an over may be short.
        if self.likeliest().is_audible() || !(self.gate.is_unchallenged() || self.gate.model().is_ruled_out()) {
            self.gauges.push(fit, self.offset());
        }
        self.gauges.watch_idle(fit, self.fit_place(), &self.history, self.demodulator.carrier(), self.next);
    }

    /// Marks the baseband sample at which the input ends. Silence should follow until [`is_drained`](Self::is_drained).
    pub(super) fn end_at(&mut self, sample: u64) {
        (self.is_ending, self.end) = (true, Position::from_bits(sample as u32));
    }

    #[inline]
    fn end(&self) -> Option<Position> {
        self.is_ending.then_some(self.end)
    }

    /// Whether everything before the end has been demodulated, with time for the acquirer to see the last of it.
    pub(super) fn is_drained(&self) -> bool {
        let has_caught_up = self.control.state == State::Searching || !self.limit().is_after(self.next);
        has_caught_up && self.end().is_some_and(|end| self.now() - end > LAST_LOOK)
    }

    /// Ends any over, after a drain. Its last events are still to be polled.
    pub(super) fn close(&mut self) {
        self.hand_over(self.end().unwrap_or(self.now()), None, true);
        self.control = Control::SEARCHING;
    }
}
