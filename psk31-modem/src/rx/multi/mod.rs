//! The engine for the modes that are not basic.
//!
//! ```text
//! carriers ─► demodulator ─┬─► presence ─► model ───┐
//!                          └─► decoder ──────────► framer ─► events
//! ```
//!
//! Places here count coded bits.

mod carriers;
mod decoder;
mod framer;
mod listener;

pub(super) use decoder::storage_len;

use super::equalise::EqualiseRows;
use super::event::Event;
use super::meters::Meters;
use super::receive::Controls;
use crate::error::SettingsError;
use crate::mode::Mode;
use crate::settings::{Afc, Settings, Squelch};
use carriers::{Carriers, Plan};
use listener::Listener;
use psk31_demod::multi::{Constellation, MOST_CARRIERS, Reading, RowDemodulator};
use psk31_demod::{FrequencyMeter, Offset, SAMPLES_PER_SYMBOL, SampleCount, Tone, symbols};
use psk31_dsp::Sample;

/// A signal that is this near to a new carrier is followed from where the front ends are.
const PULL_IN: Offset = Offset::from_bauds(1, 4);

/// A tone that is this near to the carrier of a BPSK signal may be a run of its ones.
const ON_CARRIER: Offset = Offset::from_bauds(1, 32);

/// Samples from one look for the frequency to the next.
const LOOK_INTERVAL: u32 = symbols(8) as u32;

/// A tone is alone if all else has less than this share of its power.
const ALONE_PERCENT: u16 = 40;

/// It has room for so many `CARRIERS`, and is large, so it is never moved.
#[derive(Clone, Debug)]
pub(crate) struct Multi<const CARRIERS: usize = MOST_CARRIERS> {
    settings: Settings,
    /// Where the front ends are tuned. It is the carrier, unless that was moved a little during an over.
    centre_hz: f32,
    carriers: Carriers<CARRIERS>,
    demodulator: RowDemodulator<CARRIERS>,
    listener: Listener,
    frequency: FrequencyMeter,
    count: SampleCount,
    /// The time of the last event of an over. The clock's corrections must not make the next one earlier.
    latest: u64,
}

impl<const CARRIERS: usize> Multi<CARRIERS> {
    /// It has to be [started](Self::start) before it is given samples.
    pub(crate) const BLANK: Self = Self {
        settings: Settings::audio(Mode::BPSK31, 0, 0.0),
        centre_hz: 0.0,
        carriers: Carriers::NONE,
        demodulator: RowDemodulator::off(),
        listener: Listener::BLANK,
        frequency: FrequencyMeter::new(),
        count: SampleCount::starting_at(0),
        latest: 0,
    };

    /// Starts afresh. `origin` is the number of the first sample. After an error, nothing has changed.
    pub(crate) fn start(&mut self, settings: &Settings, storage: &mut [i16], origin: u64) -> Result<(), SettingsError> {
        let (mode, plan) = (settings.mode, Plan::new(settings)?);
        self.listener.start(settings, SettingsError::check_storage(storage, storage_len(mode))?)?;
        self.carriers.start(&plan);
        self.demodulator.start(mode.constellation(), mode.carriers(), settings.reverse);
        (self.settings, self.centre_hz, self.frequency) = (*settings, settings.carrier_hz, FrequencyMeter::new());
        (self.count, self.latest) = (SampleCount::starting_at(origin), origin);
        self.set_afc(settings.afc);
        self.set_squelch(settings.squelch);
        Ok(())
    }

    pub(super) fn retune(&mut self, carrier_hz: f32, equaliser: &impl EqualiseRows) -> Result<(), SettingsError> {
        self.settings.band()?.step(carrier_hz)?;
        self.settings.carrier_hz = carrier_hz;
        let away =
            self.meters().map(|meters| Offset::from_hz(meters.frequency_hz() - carrier_hz, self.settings.mode.baud));
        if away.is_some_and(|away| away.abs() <= PULL_IN) {
            return Ok(());
        }
        self.listener.leave_after(self.lag_in_rows(equaliser));
        self.centre()
    }

    /// Rows from an input to the listener.
    fn lag_in_rows(&self, equaliser: &impl EqualiseRows) -> u32 {
        ((self.carriers.lag() + i32::from(equaliser.delay()) + RowDemodulator::<CARRIERS>::LAG) / SAMPLES_PER_SYMBOL)
            as u32
    }

    fn centre(&mut self) -> Result<(), SettingsError> {
        self.centre_hz = self.settings.carrier_hz;
        self.carriers.retune(&self.settings)
    }

    pub(crate) fn pull<S: Sample>(
        &mut self,
        samples: &mut &[S],
        storage: &mut [i16],
        equaliser: &mut impl EqualiseRows,
    ) -> Option<Event> {
        if self.listener.is_flushing()
            && let Some(event) = self.pull_last(storage, equaliser)
        {
            return Some(event);
        }
        self.run(samples, storage, equaliser, &mut |_, _| {})
    }

    /// Takes samples in a mode that has no code, and hands over each symbol with the frequency that it was on.
    pub(crate) fn demodulate<S: Sample>(
        &mut self,
        mut samples: &[S],
        equaliser: &mut impl EqualiseRows,
        mut output: impl FnMut(&Reading, Offset),
    ) {
        while self.run(&mut samples, &mut [], equaliser, &mut output).is_some() {}
    }

    /// The next event of a flush. When there is none, it has started afresh.
    pub(crate) fn pull_last(&mut self, storage: &mut [i16], equaliser: &mut impl EqualiseRows) -> Option<Event> {
        self.listener.end_after(self.lag_in_rows(equaliser));
        while !self.listener.is_drained() {
            if let Some(event) = self.run(&mut &[0i16; 4][..], storage, equaliser, &mut |_, _| {}) {
                return Some(event);
            }
        }
        self.listener.close();
        let event = self.pop().or_else(|| {
            self.listener.end_over();
            self.pop()
        });
        if event.is_none() {
            // These settings have been accepted before.
            self.start(&{ self.settings }, storage, self.count.next_sample()).ok()?;
            equaliser.reset();
        }
        event
    }

    fn run<S: Sample>(
        &mut self,
        samples: &mut &[S],
        storage: &mut [i16],
        equaliser: &mut impl EqualiseRows,
        tap: &mut impl FnMut(&Reading, Offset),
    ) -> Option<Event> {
        let storage = storage.get_mut(..storage_len(self.settings.mode))?;
        loop {
            if let Some(event) = self.pop() {
                return Some(event);
            }
            let (offered, is_foreign) = (samples.len(), self.tone_test());
            let row = self.carriers.pull(samples, equaliser, is_foreign, self.listener.is_audible());
            self.count.add(if self.listener.is_flushing() { 0 } else { offered - samples.len() });
            let row = row?;
            self.look_if_due(equaliser);
            // An equaliser that is at work knows the frequency best, and otherwise the demodulator does. But until it
            // has locked, that of BPSK may have jumped to a line in the square of the noise.
            let is_plausible = self.listener.is_locked() || self.settings.mode.constellation() != Constellation::Bpsk;
            match equaliser.frequency() {
                Some(frequency) => self.demodulator.set_frequency(frequency),
                None if is_plausible => equaliser.suggest(self.demodulator.carrier().frequency()),
                None => {}
            }
            if self.demodulator.push(&row) {
                self.measure_frequency();
                let meters = self.read_meters();
                self.demodulator.read(self.listener.is_locked(), |reading| {
                    tap(&reading, meters.offset);
                    self.listener.push(&reading, meters, storage);
                });
            }
        }
    }

    /// Tells whether a tone cannot be the signal's own. BPSK makes none but on its carrier, and 8PSK can make any. With
    /// several carriers, a preamble can leave one of them bare.
    fn tone_test(&self) -> impl Fn(&Tone) -> bool + use<CARRIERS> {
        let (mode, carrier) = (self.settings.mode, self.demodulator.carrier().frequency());
        let is_under_way = self.listener.is_under_way();
        let own_reach = if is_under_way { ON_CARRIER } else { PULL_IN };
        move |tone| {
            let is_off_carrier =
                mode.constellation() == Constellation::Bpsk && Offset::of(tone.frequency - carrier).abs() > own_reach;
            is_off_carrier || (!is_under_way && mode.carriers == 1 && tone.rest_percent < ALONE_PERCENT)
        }
    }

    fn pop(&mut self) -> Option<Event> {
        let event = self.listener.pop(|rows_ago| {
            let age = rows_ago * SAMPLES_PER_SYMBOL as u64 + RowDemodulator::<CARRIERS>::LAG as u64;
            self.count.sample_at(self.carriers.input_at(age))
        })?;
        if matches!(event, Event::Symbol { .. }) {
            return Some(event);
        }
        if matches!(event, Event::Lost { .. }) && self.centre_hz != self.settings.carrier_hz {
            // This carrier has been accepted before.
            self.centre().ok()?;
        }
        self.latest = self.latest.max(event.sample());
        Some(event.retime(|_| self.latest))
    }

    fn look_if_due(&mut self, equaliser: &impl EqualiseRows) {
        let (histories, next) = self.carriers.histories();
        if next.to_bits().is_multiple_of(LOOK_INTERVAL) {
            self.demodulator.look(histories.clone(), next, self.listener.is_under_way());
            if !equaliser.has_heard_idle() {
                histories.take(1).for_each(|history| self.demodulator.look_at_text(history));
            }
        }
    }

    fn measure_frequency(&mut self) {
        if !self.listener.is_locked() {
            self.frequency = FrequencyMeter::new();
        }
        self.frequency.push(Offset::of(self.demodulator.carrier().frequency()));
    }

    fn read_meters(&self) -> Meters {
        Meters {
            carrier_hz: self.centre_hz,
            baud: self.settings.mode.baud,
            offset: self.frequency.mean(),
            powers: self.demodulator.powers(),
            imd: 0,
            clock_error_ppm: self.demodulator.clock().error_ppm(),
            carriers: self.settings.mode.carriers,
        }
    }
}

impl<const CARRIERS: usize> Controls for Multi<CARRIERS> {
    fn set_squelch(&mut self, squelch: Squelch) {
        self.settings.squelch = squelch;
        self.listener.set_squelch_off(squelch == Squelch::Off);
    }

    fn set_afc(&mut self, afc: Afc) {
        self.settings.afc = afc;
        self.demodulator.follow(afc != Afc::Off);
    }

    fn meters(&self) -> Option<Meters> {
        self.listener.meters()
    }

    fn is_busy(&self) -> bool {
        self.carriers.is_busy()
    }
}
