//! The one place that tells the two engines apart.

use super::equalise::AnyEqualiser;
use super::event::Event;
use super::multi::Multi;
use super::receive::Controls;
use super::single::Single;
use crate::error::SettingsError;
use psk31_demod::Equalise;
use psk31_demod::mlse::Detector;
use psk31_dsp::Sample;

/// Either engine, with what it borrows. That has to be the same from one call to the next.
pub(crate) enum Engine<'a, D, E> {
    Single(&'a mut Single<D>, E),
    Multi(&'a mut Multi, &'a mut AnyEqualiser, &'a mut [i16]),
}

impl<D: Detector, E: Equalise> Engine<'_, D, E> {
    /// Takes samples off the front of a slice until there is an event.
    pub(crate) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        match self {
            Self::Single(single, equaliser) => single.pull_through(samples, equaliser),
            Self::Multi(multi, equaliser, storage) => multi.pull(samples, storage, *equaliser),
        }
    }

    /// The next event of a flush. When there is none, it has started afresh.
    pub(crate) fn pull_last(&mut self) -> Option<Event> {
        match self {
            Self::Single(single, equaliser) => single.pull_last_through(equaliser),
            Self::Multi(multi, equaliser, storage) => multi.pull_last(storage, *equaliser),
        }
    }

    pub(crate) fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        match self {
            Self::Single(single, equaliser) => single.retune_through(carrier_hz, equaliser),
            Self::Multi(multi, equaliser, _) => multi.retune(carrier_hz, *equaliser),
        }
    }

    pub(crate) fn controls(&mut self) -> &mut dyn Controls {
        match self {
            Self::Single(single, _) => *single,
            Self::Multi(multi, ..) => *multi,
        }
    }
}
