//! The engine for single-carrier BPSK and QPSK: a front end, and a [`Follower`] on its baseband. This file keeps the time,
//! and passes changes of tuning between the two.

mod follower;
mod monitor;
mod search;
mod tuning;

use super::equalise::{Equalise, Unequalised};
use super::event::Event;
use super::meters::Meters;
use crate::error::SettingsError;
use crate::settings::{Afc, Band, Settings, Squelch};
use follower::Follower;
use psk31_demod::mlse::Detector;
use psk31_demod::{FrontEnd, FrontEndSettings, Offset};
use psk31_dsp::Sample;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flow {
    /// Samples are taken.
    Listening,
    /// The follower may have events or work left, which come before any more samples.
    Working,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Flush {
    No,
    /// Silence is pushing the last symbols through.
    Draining,
    /// The over has been ended, and its last events are being given.
    Closed,
}

#[derive(Clone, Debug)]
pub struct Single<D> {
    flow: Flow,
    flush: Flush,
    band: Band,
    /// Samples taken before the front end last started, and since.
    origin: u64,
    taken: u64,
    follower: Follower<D>,
    front_end: FrontEnd,
}

impl<D: Detector> Single<D> {
    /// It is all zeros, so that a `static` takes no flash.
    pub(crate) const fn new(detector: D) -> Self {
        Self {
            flow: Flow::Listening,
            flush: Flush::No,
            band: Band::NONE,
            origin: 0,
            taken: 0,
            follower: Follower::new(detector),
            front_end: FrontEnd::SILENT,
        }
    }

    pub(crate) fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        settings.mode.check_basic()?;
        let band = settings.band()?;
        let front_end =
            FrontEndSettings::new(settings.sample_rate_hz, settings.mode.baud, band.step(settings.carrier_hz)?);
        self.start(settings, front_end.ok_or(SettingsError::Baud)?, settings.pull_in()?);
        self.band = band;
        Ok(())
    }

    /// Starts afresh with a front end of the caller's making, which may be for an input that has been decimated.
    pub(crate) fn start(&mut self, settings: &Settings, front_end: FrontEndSettings, pull_in: Offset) {
        self.front_end.configure(front_end);
        self.follower.configure(settings, pull_in);
        self.reset();
    }

    /// Sets the number of the next sample, straight after a start. Any over that was under way is forgotten.
    pub(crate) fn count_from(&mut self, sample: u64) {
        self.origin = sample;
        self.follower.framer.abandon();
    }

    fn reset(&mut self) {
        self.front_end.reset();
        self.follower.reset();
        self.origin = self.origin.wrapping_add(core::mem::take(&mut self.taken));
        self.flow = Flow::Working;
        self.flush = Flush::No;
    }

    pub(crate) fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.front_end.set_carrier(self.band.step(carrier_hz)?);
        self.front_end.tune(self.follower.move_carrier(carrier_hz));
        Ok(())
    }

    pub(crate) fn set_squelch(&mut self, squelch: Squelch) {
        self.follower.set_squelch(squelch);
    }

    pub(crate) fn set_afc(&mut self, afc: Afc) {
        self.follower.set_afc(afc);
    }

    pub(crate) fn meters(&self) -> Option<Meters> {
        self.follower.meters()
    }

    pub(crate) fn set_symbol_events(&mut self, symbol_events: bool) {
        self.follower.symbol_events = symbol_events;
    }

    /// The sample up to which a signal has surely been there.
    pub(crate) fn heard_to(&self) -> u64 {
        self.on_input_time(Event::new_found(self.follower.heard_to())).sample()
    }

    pub(crate) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        self.pull_through(samples, &mut Unequalised)
    }

    /// The next event of a flush. When there is none, the receiver has started afresh.
    pub(crate) fn pull_last(&mut self) -> Option<Event> {
        self.pull_last_through(&mut Unequalised)
    }

    /// Like [`pull`](Self::pull), with the baseband passed through an `equaliser` that is the same in each call.
    pub(crate) fn pull_through<S: Sample>(
        &mut self,
        samples: &mut &[S],
        equaliser: &mut impl Equalise,
    ) -> Option<Event> {
        if self.flush != Flush::No
            && let Some(event) = self.pull_last_through(equaliser)
        {
            return Some(event);
        }
        let offered = samples.len();
        let event = if self.front_end.is_configured() { self.run(samples, equaliser) } else { None };
        if event.is_none() {
            *samples = &[];
        }
        self.taken += (offered - samples.len()) as u64;
        event.map(|event| self.on_input_time(event))
    }

    /// Like [`pull_last`](Self::pull_last), with that equaliser.
    pub(crate) fn pull_last_through(&mut self, equaliser: &mut impl Equalise) -> Option<Event> {
        if self.flush == Flush::No && self.front_end.is_configured() {
            self.flush = Flush::Draining;
            self.follower.end_at(self.front_end.output_at(self.taken));
        }
        while self.flush != Flush::No {
            if self.flush == Flush::Draining && self.flow == Flow::Listening && self.follower.is_drained() {
                self.follower.close();
                self.flush = Flush::Closed;
                self.flow = Flow::Working;
            }
            let mut silence: &[i16] = if self.flush == Flush::Draining { &[0; 32] } else { &[] };
            if let Some(event) = self.run(&mut silence, equaliser) {
                return Some(self.on_input_time(event));
            }
            if self.flush == Flush::Closed {
                self.reset();
                equaliser.reset();
            }
        }
        None
    }

    /// The follower's events count baseband samples.
    fn on_input_time(&self, event: Event) -> Event {
        event.retime(|output| self.origin.wrapping_add(self.front_end.input_at(output).min(self.taken)))
    }

    fn run<S: Sample>(&mut self, samples: &mut &[S], equaliser: &mut impl Equalise) -> Option<Event> {
        loop {
            if self.flow == Flow::Working {
                if let Some(event) = self.follower.poll() {
                    return Some(event);
                }
                self.flow = Flow::Listening;
                if let Some(frequency) = self.follower.sure_frequency() {
                    equaliser.suggest(frequency);
                }
                let delay = self.front_end.tuning_delay();
                if let Some(offset) = self.follower.next_tuning(delay.saturating_add(equaliser.delay())) {
                    self.front_end.tune(offset);
                    equaliser.retune((offset - self.follower.tuning.centre()).frequency(), delay);
                }
            }
            if equaliser.equalise(self.front_end.pull(samples)?).is_some_and(|sample| self.follower.push(sample)) {
                self.follower.plan(&|| self.front_end.alias_floor());
                self.flow = Flow::Working;
            }
        }
    }
}
