//! One frequency's receiver, from baseband to events. It decides when to search, and when to go back and decode again.

use super::acquire::{BAUD, Candidate, Finder};
use super::demodulate::{Demodulator, Fit, Step};
use super::detect::Detector;
use super::fading::power;
use super::history::History;
use super::meters::Gauges;
use super::over::Over;
use super::squelch::{FULL, Ruling, Trust};
use super::{Event, Meters, imd};
use crate::math::{Point, clip, turn, wide};
use crate::mode::Family;
use crate::{Afc, Settings, Squelch};
use psk31_dsp::Phase;

/// Samples that may be demodulated for each that arrives. More catches up sooner, in larger bursts of work.
const REPLAY_SPEED: u32 = 8;

/// How long a fade may last before the over is taken to have ended, at least in symbols and in milliseconds.
const HANG: (u32, u32) = (160, 4000);

/// Symbols for which a candidate is tried before a doubtful one may take its place.
const PATIENCE_SYMBOLS: u64 = 24;

/// The front end follows the signal in steps of this much: 4 Hz at 31 Bd.
const RETUNE_STEP: i32 = BAUD / 8;

/// Two frequencies that are this close are one station's: 2 Hz at 31 Bd.
const SAME_STATION: u64 = BAUD as u64 / 16;

#[derive(Clone, Debug)]
pub(crate) struct Channel<D> {
    pub(crate) detector: D,
    history: History,
    finder: Finder,
    demodulator: Demodulator,
    trust: Trust,
    gauges: Gauges,
    over: Over,
    /// The next sample to demodulate, while there is a signal to follow.
    next: Option<u64>,
    /// Samples that may be demodulated before the next symbol arrives.
    allowance: u32,
    /// Symbols until the finder may look again.
    wait: u8,
    /// When the last candidate was taken.
    tried_at: u64,
    /// Reversals in a row.
    idle: u32,
    /// The frequency that is at zero in the history, from the carrier, and a change of it that is on its way through
    /// the front end.
    centre: i64,
    retuning: Option<i32>,
    /// Where the input ends, during a flush.
    end: u64,
    extras: [Option<Event>; 2],
    afc: Afc,
    squelch: Squelch,
    symbol_events: bool,
    pull_in: u64,
    hang: u64,
    carrier_hz: f32,
    baud: f32,
}

impl<D: Detector> Channel<D> {
    pub(crate) const fn new(detector: D) -> Self {
        Self {
            detector,
            history: History::new(),
            finder: Finder::new(Family::Bpsk, false, 0, false),
            demodulator: Demodulator::new(Family::Bpsk, Afc::Off),
            trust: Trust::new(),
            gauges: Gauges::new(),
            over: Over::new(false),
            next: None,
            allowance: 0,
            wait: 0,
            tried_at: 0,
            idle: 0,
            centre: 0,
            retuning: None,
            end: u64::MAX,
            extras: [None; 2],
            afc: Afc::Off,
            squelch: Squelch::Auto,
            symbol_events: false,
            pull_in: 0,
            hang: 0,
            carrier_hz: 0.0,
            baud: 0.0,
        }
    }

    /// Starts afresh, field by field, since a microcontroller's stack has no room for a second copy. `pull_in` is in
    /// 2^-10 of the baud rate.
    pub(crate) fn configure(&mut self, settings: &Settings, pull_in: i32) {
        let mode = &settings.mode;
        self.history.reset(0);
        self.finder = Finder::new(mode.family, settings.reverse, pull_in, settings.afc == Afc::Doppler);
        self.demodulator = Demodulator::new(mode.family, settings.afc);
        self.over = Over::new(settings.squelch == Squelch::Off);
        (self.next, self.wait, self.tried_at, self.centre, self.retuning) = (None, 0, 0, 0, None);
        (self.end, self.extras) = (u64::MAX, [None; 2]);
        (self.afc, self.squelch, self.symbol_events) = (settings.afc, settings.squelch, settings.symbol_events);
        (self.pull_in, self.hang) = ((pull_in as u64) << 20, 4 * u64::from(mode.baud.symbols_in(HANG.1).max(HANG.0)));
        (self.carrier_hz, self.baud) = (settings.carrier_hz, mode.baud());
    }

    /// Samples taken so far.
    pub(crate) fn now(&self) -> u64 {
        self.history.end()
    }

    pub(crate) fn meters(&self) -> Option<Meters> {
        self.over.meters().copied()
    }

    /// Takes one sample. When it returns `true`, call [`symbol`](Self::symbol) and then [`poll`](Self::poll).
    #[inline]
    pub(crate) fn push(&mut self, sample: Point) -> bool {
        self.history.push(sample);
        self.now().is_multiple_of(4)
    }

    /// The work that is done once a symbol. A signal weaker than `floor` is ignored.
    pub(crate) fn symbol(&mut self, floor: impl FnOnce() -> u32) {
        let now = self.now();
        self.allowance = 4 * REPLAY_SPEED;
        self.wait = self.wait.saturating_sub(1);
        if self.next.is_some_and(|next| next + 4 < now) {
            return;
        }
        let open = self.over.meters().is_some();
        if open
            && now - self.over.heard_at() > self.hang
            && (self.trust.sum() < FULL / 4 || now - self.over.heard_at() > 4 * self.hang)
        {
            self.over.close(now, false);
        }
        if !open && self.trust.sum() == 0 && self.squelch == Squelch::Auto {
            self.next = None;
        }
        if self.wait == 0 && (self.next.is_none() || self.trust.sum() < FULL / 2) {
            self.wait = self.finder.interval();
            let found = self.finder.look(&self.history, self.over.heard_at());
            match found.filter(|candidate| self.is_better(candidate) && candidate.amplitude > floor()) {
                Some(candidate) => self.start(&candidate),
                None if self.squelch == Squelch::Off => self.run_free(),
                None => {}
            }
        }
    }

    /// Whether a candidate is worth giving up what is being followed.
    fn is_better(&self, candidate: &Candidate) -> bool {
        if self.next.is_none() {
            return true;
        }
        let step_now = i64::from(candidate.step) + i64::from(candidate.chirp) * (self.now() - candidate.start) as i64;
        let same = step_now.abs_diff(self.demodulator.tuner.step().into()) < SAME_STATION / 2;
        let (trust, patient) = (self.trust.sum(), self.now() - self.tried_at < 4 * PATIENCE_SYMBOLS);
        let fading = self.over.meters().is_some() && self.now() - self.over.heard_at() < self.hang / 2;
        match (candidate.convincing, same) {
            (true, false) => trust < FULL / 4 || !patient,
            (true, true) => trust < FULL / 8,
            (false, _) => trust < FULL / 16 && !patient && !fading,
        }
    }

    fn start(&mut self, candidate: &Candidate) {
        let offset = self.centre + i64::from(candidate.step);
        let near = if self.afc == Afc::Doppler { u64::MAX } else { SAME_STATION };
        let same = self.over.meters().is_some_and(|old| (i64::from(old.offset()) << 14).abs_diff(offset) < near);
        self.demodulator.start(candidate, same);
        (self.trust, self.gauges, self.idle) = (Trust::new(), Gauges::new(), 0);
        self.over.restart(candidate.start, self.now(), !same);
        (self.next, self.tried_at) = (Some(candidate.start.saturating_sub(4)), self.now());
    }

    /// With the squelch off, demodulates whatever is at the carrier, at the level that it has now.
    fn run_free(&mut self) {
        let start = self.now().saturating_sub(32).max(self.over.heard_at());
        let amplitude = 1 << self.history.bits(start) >> 2;
        let level_is_off = (self.demodulator.amplitude() >> 8).abs_diff(amplitude)
            > 8 * amplitude.min(self.demodulator.amplitude() >> 8);
        if amplitude > 0
            && (self.next.is_none() || (level_is_off && self.over.meters().is_none() && self.trust.sum() == 0))
        {
            self.start(&Candidate { start, delay: Phase::ZERO, step: 0, chirp: 0, amplitude, convincing: false });
        }
    }

    /// Demodulates until there is an event, or nothing more to do before the next symbol.
    #[inline]
    pub(crate) fn poll(&mut self) -> Option<Event> {
        loop {
            if self.symbol_events
                && let Some(event) = self.extras.iter_mut().find_map(Option::take)
            {
                return Some(event);
            }
            if let Some(event) = self.over.pop(self.now()) {
                return Some(event);
            }
            let step = self.demodulate()?;
            self.judge(step);
        }
    }

    fn demodulate(&mut self) -> Option<Step> {
        let next = self.next.as_mut()?;
        while *next < self.history.end() && self.allowance > 0 {
            // A candidate at the very start of the history may ask for a sample or two that are gone.
            let sample = self.history.get(self.history.start().max(*next));
            (*next, self.allowance) = (*next + 1, self.allowance - 1);
            let trusted = self.trust.is_proven() && self.trust.sum() > FULL / 2;
            if let Some(step) = self.demodulator.push(sample, &mut self.detector, trusted) {
                return Some(step);
            }
        }
        None
    }

    fn judge(&mut self, step: Step) {
        let newest = Demodulator::position(self.next.unwrap_or(0));
        let aged = |symbols: u32| newest.saturating_sub(4 * u64::from(symbols));
        let (fit_delay, delay) = (self.demodulator.fit_delay(), self.detector.delay());
        if let Some(fit) = step.fit {
            let ruling = if aged(fit_delay) > self.end { Ruling::Undecided } else { self.trust.push(&fit) };
            self.measure(&fit, aged(fit_delay));
            let meters = || self.gauges.read(self.carrier_hz, self.baud, self.demodulator.clock.travel());
            self.over.rule(ruling, aged(fit_delay), meters);
        }
        if let Some(decision) = step.decision.filter(|_| aged(delay) <= self.end) {
            self.extras[1] = Some(Event::Bit { bit: decision.bit, sample: aged(delay) });
            if self.over.push(decision, aged(delay), delay - fit_delay) {
                self.over.close(aged(delay), true);
                self.next = None;
            }
        }
    }

    fn measure(&mut self, fit: &Fit, position: u64) {
        let tuner = &self.demodulator.tuner;
        let offset = self.centre + i64::from(tuner.step());
        if self.trust.sum() > if self.trust.is_proven() { FULL / 2 } else { 0 } {
            self.gauges.push(fit, self.demodulator.bank.rung(), offset, self.afc != Afc::Doppler);
        }
        self.idle = if fit.quarters == 2 { self.idle + 1 } else { 0 };
        // Two symbols are left out at each end, where the filters hold something else.
        if self.idle == imd::SYMBOLS + 4 {
            let start = position.saturating_sub(4 * u64::from(imd::SYMBOLS + 2));
            if start >= self.history.start() {
                let since = (self.next.unwrap_or(start) - start) as i32;
                self.gauges.imd.measure(
                    &self.history,
                    start,
                    tuner.step().wrapping_sub(tuner.chirp() * since),
                    tuner.chirp(),
                );
            }
            self.idle = 4;
        }
        if self.symbol_events {
            let against_last = turn(fit.seen, fit.quarters);
            let scale = i64::from((1 << 28) / power(fit.channel).max(1 << 14));
            self.extras[0] =
                Some(Event::symbol(clip(wide(against_last) * wide(fit.channel).conj() * scale, 24, 32_767)));
        }
    }

    /// Where the front end should now be tuned, from the carrier, if that has changed. It follows a signal, so that its
    /// filters stay even, and goes back when there is none. Call [`retuned`](Self::retuned) when that has come through.
    pub(crate) fn retune(&mut self) -> Option<i64> {
        let (step, open) = (self.demodulator.tuner.step(), self.over.meters().is_some());
        let following = self.next.is_some() && self.trust.is_proven();
        let change = if self.retuning.is_some() {
            return None;
        } else if following {
            (self.trust.sum() > FULL / 2 && step.abs() > RETUNE_STEP * 3 / 4)
                .then(|| step.clamp(-RETUNE_STEP, RETUNE_STEP))?
        } else {
            // While an over is open, it may come back further out than the finder would see from the carrier.
            let stay = self.afc == Afc::Doppler || (open && self.centre.unsigned_abs() > self.pull_in);
            (!stay && self.centre != 0).then(|| (-self.centre).clamp((-BAUD).into(), BAUD.into()) as i32)?
        };
        self.retuning = Some(change);
        Some(self.centre + i64::from(change))
    }

    /// The next sample is the first on the new frequency.
    pub(crate) fn retuned(&mut self) {
        let Some(change) = self.retuning.take() else { return };
        self.centre += i64::from(change);
        self.history.retune(change);
        self.demodulator.tuner.retune(change, self.next.map_or(0, |next| (self.history.end() - next) as i32));
    }

    /// Marks where the input ends. Silence should follow until [`is_drained`](Self::is_drained).
    pub(crate) fn end_at(&mut self, position: u64) {
        self.end = position;
    }

    /// Whether everything before the end has been decided, with time for the finder to see the last of it.
    pub(crate) fn is_drained(&self) -> bool {
        let needed = self.end.saturating_add(4 * u64::from(self.detector.delay().max(16) + 4));
        self.next.unwrap_or(self.now()) > needed
    }

    /// Ends any over, after a drain. Its last events are still to be polled.
    pub(crate) fn close(&mut self) {
        let good = self.next.take().is_some() && self.trust.is_proven() && self.trust.sum() > FULL * 3 / 4;
        self.over.close(self.end, good);
    }
}
