//! One frequency's receiver, from baseband to events. It decides when to search, and when to go back and decode again.

use super::demodulate::{Demodulator, Fit, Step};
use super::meters::Gauges;
use super::over::Over;
use super::squelch::{FULL, Trust};
use super::{Event, Meters};
use super::{FIRST, Position};
use crate::{Afc, Settings, Squelch};
use psk31_demod::SymbolRate;
use psk31_demod::{Acquirer as Finder, Candidate, History, ImdMeter, Keying, Offset};
use psk31_demod::{fading::power, mlse::Detector};
use psk31_dsp::fixed::{Point, clip, mul_conj, rotate_quarters};
use psk31_dsp::fixed::{Short, to_short};
use psk31_dsp::{Drift, Frequency, Gain, Phase};
fn at(p: Position) -> psk31_demod::Position {
    psk31_demod::Position::from_bits(p.wrapping_sub(FIRST))
}
fn raw(p: psk31_demod::Position) -> Position {
    p.to_bits().wrapping_add(FIRST)
}

/// Samples that may be demodulated for each that arrives. More catches up sooner, in larger bursts of work.
const REPLAY_SPEED: u32 = 8;

/// How long a fade may last before the over is taken to have ended, at least in symbols and in seconds.
const HANG: (u32, u32) = (160, 4);

/// Symbols for which a candidate is tried before a doubtful one may take its place.
const PATIENCE_SYMBOLS: Position = 24;

/// The front end follows the signal in steps of this much: 4 Hz at 31 Bd.
const RETUNE_STEP: i32 = 1 << 13;

/// Two frequencies that are this close are one station's: 2 Hz at 31 Bd.
const SAME_STATION: u32 = 1 << 12;

/// The furthest that a satellite is followed.
const FURTHEST: i32 = 500 << 16;

/// From the unit of [`BAUD`](super::acquire::BAUD) to that of offsets from the carrier, which is 2^-16 of the baud rate.
const TO_OFFSET: u32 = 14;

#[derive(Clone, Debug)]
pub(crate) struct Channel<D> {
    detector: D,
    history: History,
    finder: Finder,
    demodulator: Demodulator,
    trust: Trust,
    gauges: Gauges,
    over: Over,
    /// The next sample to demodulate, while there is a signal to follow.
    next: Option<Position>,
    /// Samples that may be demodulated before the next symbol arrives.
    allowance: u32,
    /// Symbols until the finder may look again.
    wait: u8,
    /// When the last candidate was taken.
    tried_at: Position,
    /// Reversals in a row.
    idle: u32,
    /// The frequency that is at zero in the history, from the carrier, and a change of it that is on its way through
    /// the front end.
    centre: i32,
    retuning: Option<i32>,
    /// Where the input ends, during a flush.
    end: Option<Position>,
    /// What has been taken off the positions.
    epoch: u64,
    /// A symbol's point and a bit, for those who want them.
    point: Option<(Position, Short, Phase)>,
    bit: Option<(Position, u32)>,
    afc: Afc,
    squelch: Squelch,
    symbol_events: bool,
    pull_in: u32,
    hang: Position,
    carrier_hz: f32,
    baud: SymbolRate,
}

impl<D: Detector> Channel<D> {
    /// It is all zeros, so that a `static` takes no flash. It has to be configured.
    pub(crate) const fn new(detector: D) -> Self {
        Self {
            detector,
            history: History::new(),
            finder: Finder::new(Keying::Bpsk, Offset::ZERO),
            demodulator: Demodulator::BLANK,
            trust: Trust::BLANK,
            gauges: Gauges::new(),
            over: Over::new(false),
            next: None,
            allowance: 0,
            wait: 0,
            tried_at: 0,
            idle: 0,
            centre: 0,
            retuning: None,
            end: None,
            epoch: 0,
            point: None,
            bit: None,
            afc: Afc::Off,
            squelch: Squelch::Auto,
            symbol_events: false,
            pull_in: 0,
            hang: 0,
            carrier_hz: 0.0,
            baud: SymbolRate::STOPPED,
        }
    }

    /// `pull_in` is in 2^-10 of the baud rate. A [`reset`](Self::reset) has to follow.
    pub(crate) fn configure(&mut self, settings: &Settings, pull_in: i32) {
        let mode = &settings.mode;
        self.finder = Finder::new(mode.keying(settings.reverse), Offset::from_bits(pull_in << 6))
            .doppler(settings.afc == Afc::Doppler);
        self.detector.configure(mode.keying(settings.reverse));
        self.demodulator.configure(mode.keying(settings.reverse), settings.afc);
        (self.afc, self.squelch, self.symbol_events) = (settings.afc, settings.squelch, settings.symbol_events);
        (self.pull_in, self.hang) = ((pull_in as u32) << 6, 4 * (mode.baud.symbols_in(1000) * HANG.1).max(HANG.0));
        (self.carrier_hz, self.baud) = (settings.carrier_hz, mode.baud);
    }

    /// Forgets all that it has heard, and counts samples from zero again.
    #[inline(never)]
    pub(crate) fn reset(&mut self) {
        self.history.reset();
        self.over = Over::new(self.squelch == Squelch::Off);
        (self.next, self.wait, self.tried_at, self.centre, self.retuning) = (None, 0, 0, 0, None);
        (self.trust, self.end, self.epoch, self.point, self.bit) = (Trust::BLANK, None, 0, None, None);
    }

    fn now(&self) -> Position {
        raw(self.history.end())
    }

    /// The frequency that the demodulator is on, from the carrier.
    fn offset(&self) -> i32 {
        self.centre + (self.demodulator.tuner.step() >> TO_OFFSET)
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
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(crate) fn symbol(&mut self, floor: &dyn Fn() -> u32) {
        let now = self.now();
        self.allowance = 4 * REPLAY_SPEED;
        self.wait = self.wait.saturating_sub(1);
        // Nothing is given up while there is a replay to finish, or text that the detector has yet to decide.
        // A satellite would be gone by then.
        let lag = if self.afc == Afc::Doppler { 0 } else { 4 * (self.detector.delay() + 4) };
        let undecided = |next: Position| next < self.over.heard_at() + lag;
        if self.next.is_some_and(|next| next + 4 < now || (undecided(next) && self.over.meters().is_some())) {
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
            let found = self.finder.look(&self.history, at(self.earliest()));
            match found.filter(|candidate| self.is_better(candidate) && candidate.amplitude > floor()) {
                Some(candidate) => self.start(&candidate),
                None if self.squelch == Squelch::Off => self.run_free(),
                None => {}
            }
        }
    }

    /// Where a new signal can have begun.
    fn earliest(&self) -> Position {
        self.over.heard_at().max(FIRST)
    }

    /// Whether a candidate is worth giving up what is being followed.
    fn is_better(&self, candidate: &Candidate) -> bool {
        if self.next.is_none() {
            return true;
        }
        let step_now = candidate.frequency_at(self.history.end()).to_bits();
        let same = step_now.abs_diff(self.demodulator.tuner.step()) >> TO_OFFSET < SAME_STATION / 2;
        let (trust, patient) = (self.trust.sum(), self.now() - self.tried_at < 4 * PATIENCE_SYMBOLS);
        let fading = self.afc != Afc::Doppler
            && self.over.meters().is_some()
            && self.now() - self.over.heard_at() < self.hang / 2;
        match (candidate.convincing, same) {
            (true, false) => trust < FULL / 4 || !patient,
            (true, true) => trust < FULL / 8,
            (false, _) => trust < FULL / 16 && !patient && !fading,
        }
    }

    #[inline(never)]
    fn start(&mut self, candidate: &Candidate) {
        let offset = self.centre + (candidate.frequency.to_bits() >> TO_OFFSET);
        let near = if self.afc == Afc::Doppler { u32::MAX } else { SAME_STATION };
        let same = self.over.meters().is_some_and(|old| old.offset().abs_diff(offset) < near);
        self.demodulator.start(candidate, same);
        (self.trust, self.gauges, self.idle) = (Trust::new(), Gauges::new(), 0);
        self.over.restart(raw(candidate.start), self.now(), !same);
        (self.next, self.tried_at) = (Some(raw(candidate.start) - 4), self.now());
    }

    /// With the squelch off, demodulates whatever is at the carrier, at the level that it has now.
    fn run_free(&mut self) {
        let start = (self.now() - 32).max(self.earliest());
        let amplitude = 1 << self.history.bits(at(start)) >> 2;
        let level_is_off =
            self.demodulator.amplitude().abs_diff(amplitude) / 8 > amplitude.min(self.demodulator.amplitude());
        if amplitude > 0
            && (self.next.is_none() || (level_is_off && self.over.meters().is_none() && self.trust.sum() == 0))
        {
            self.start(&Candidate::on_tune(at(start), amplitude));
        }
    }

    /// Demodulates until there is an event, or nothing more to do before the next symbol. The event's `sample` counts
    /// baseband samples.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(crate) fn poll(&mut self) -> Option<Event> {
        let event = loop {
            if let Some((position, point, shift)) = self.point.take() {
                break Event::Symbol { point: [point.re, point.im], shift, sample: position.into() };
            } else if let Some((position, bit)) = self.bit.take() {
                break Event::Bit { bit: bit == 1, sample: position.into() };
            } else if let Some(event) = self.over.pop(self.now()) {
                break event;
            }
            let step = self.demodulate()?;
            self.judge(&step);
        };
        Some(event.retime(|position| (self.epoch + position).saturating_sub(FIRST.into())))
    }

    fn demodulate(&mut self) -> Option<Step> {
        let next = self.next.as_mut()?;
        while *next < raw(self.history.end()) && self.allowance > 0 {
            // A candidate at the very start of the history may ask for a sample or two that are gone.
            let sample = self.history.get(at(raw(self.history.start()).max(*next)));
            (*next, self.allowance) = (*next + 1, self.allowance - 1);
            let trusted = self.trust.is_proven() && self.trust.sum() > FULL / 2;
            if let Some(step) = self.demodulator.push(sample, &mut self.detector, trusted) {
                return Some(step);
            }
        }
        None
    }

    fn judge(&mut self, step: &Step) {
        let (newest, end) = (Demodulator::position(self.next.unwrap_or(FIRST)), self.end.unwrap_or(Position::MAX));
        let position = newest - 4 * self.detector.tentative_delay();
        if let Some(fit) = step.fit.as_ref().filter(|_| position <= end) {
            let ruling = self.trust.push(fit);
            self.measure(fit, position);
            let meters = || self.gauges.read(self.carrier_hz, self.baud, self.demodulator.clock.travel());
            self.over.rule(ruling, position, meters);
        }
        let position = newest - 4 * self.detector.delay();
        if let Some(decision) = step.decision.filter(|_| position <= end) {
            self.bit = self.symbol_events.then_some((position, decision.bit.into()));
            if self.over.push(decision, position) {
                self.over.close(position, true);
                self.next = None;
            }
        }
    }

    fn measure(&mut self, fit: &Fit, position: Position) {
        let (tuner, offset) = (&self.demodulator.tuner, self.offset());
        if self.trust.sum() > if self.trust.is_proven() { FULL / 2 } else { 0 } {
            self.gauges.push(fit, self.demodulator.bank.best().index(), offset, self.afc != Afc::Doppler);
        }
        self.idle = if fit.quarters == 2 { self.idle + 1 } else { 0 };
        // Two symbols are left out at each end, where the filters hold something else.
        if self.idle == ImdMeter::SYMBOLS + 4 {
            let start = position - 4 * (ImdMeter::SYMBOLS + 2);
            if start >= raw(self.history.start()) {
                let since = (self.next.unwrap_or(start) - start) as i32;
                self.gauges.imd.measure(
                    &self.history,
                    at(start),
                    Frequency::from_bits(tuner.step().wrapping_sub(tuner.chirp() * since)),
                    Drift::from_bits(tuner.chirp()),
                );
            }
            self.idle = 4;
        }
        if self.symbol_events {
            let shift = mul_conj(rotate_quarters(fit.seen, fit.quarters), fit.channel);
            let point = to_short(clip(
                Gain::from_bits((1 << 28) / power(fit.channel).max(1 << 14) as u32).apply(shift),
                32_767,
            ));
            self.point = Some((position, point, Phase::QUARTER_TURN * fit.quarters.into()));
        }
    }

    /// Where the front end should now be tuned, from the carrier, if that has changed. It follows a signal, so that its
    /// filters stay even, and goes back when there is none. Call [`retuned`](Self::retuned) when that has come through.
    pub(crate) fn retune(&mut self) -> Option<i32> {
        let step = self.offset() - self.centre;
        let following = self.next.is_some() && self.trust.is_proven();
        let change = if self.retuning.is_some() {
            return None;
        } else if following {
            let worth_it = self.trust.sum() > FULL / 2 && step.abs() > RETUNE_STEP * 3 / 4;
            (worth_it && self.offset().abs() < FURTHEST).then(|| step.clamp(-RETUNE_STEP, RETUNE_STEP))?
        } else {
            // An over that is open may come back further out than the finder would see from the carrier.
            let stay = self.afc == Afc::Doppler || self.centre.unsigned_abs() > self.pull_in;
            let home = match self.over.meters() {
                Some(meters) if stay => meters.offset(),
                _ if self.afc == Afc::Doppler => self.centre,
                _ => 0,
            };
            (home != self.centre).then(|| (home - self.centre).clamp(-(1 << 16), 1 << 16))?
        };
        self.retuning = Some(change);
        Some(self.centre + change)
    }

    /// The next sample is the first on the new frequency.
    #[inline(never)]
    pub(crate) fn retuned(&mut self) {
        let Some(change) = self.retuning.take() else { return };
        self.centre += change;
        self.history.retune(Frequency::from_bits(change << TO_OFFSET));
        self.demodulator.tuner.retune(change << TO_OFFSET, self.next.map_or(0, |next| (self.now() - next) as i32));
    }

    /// Marks the sample at which the input ends. Silence should follow until [`is_drained`](Self::is_drained).
    pub(crate) fn end_at(&mut self, sample: u64) {
        self.end = Some((sample.wrapping_sub(self.epoch) as Position).wrapping_add(FIRST));
    }

    /// Whether everything before the end has been decided, with time for the finder to see the last of it.
    pub(crate) fn is_drained(&self) -> bool {
        self.end.is_some_and(|end| self.next.unwrap_or(self.now()) > end + 4 * (self.detector.delay().max(16) + 4))
    }

    /// Ends any over, after a drain. Its last events are still to be polled.
    pub(crate) fn close(&mut self) {
        let good = self.next.take().is_some() && self.trust.is_proven() && self.trust.sum() > FULL * 3 / 4;
        self.over.close(self.end.unwrap_or(self.now()), good);
    }
}
