//! One listener's share of a monitor's work. It keeps its reports, so that it can run on any thread.

use super::listener::Listener;
use super::lookout::{Duty, Lookout};
use crate::{Event, Meters, Over, Report, SoftSymbol, Spectrum, Station};
use alloc::vec::Vec;
use psk31_dsp::fixed::Short;

/// Where a listener's samples are in the monitor's input.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub(super) channel: u8,
    /// The frequency that is 0 Hz to it.
    pub(super) centre_hz: f32,
    /// Its sample `n` is the input `(n + skipped) * factor - delay`.
    pub(super) skipped: u64,
    pub(super) factor: u64,
    pub(super) delay: u64,
    /// The part of the spectrum that it reports, in the input's frequencies.
    pub(super) shown_hz: (f32, f32),
}

impl Origin {
    /// The whole of one channel.
    pub(super) const fn of(channel: u8) -> Self {
        Self { channel, centre_hz: 0.0, skipped: 0, factor: 1, delay: 0, shown_hz: (f32::MIN, f32::MAX) }
    }

    fn sample(&self, own: u64) -> u64 {
        ((own + self.skipped) * self.factor).saturating_sub(self.delay)
    }

    fn station(&self, own: Station) -> Station {
        Station { carrier_hz: own.carrier_hz + self.centre_hz, channel: self.channel, ..own }
    }

    fn meters(&self, own: Meters) -> Meters {
        own.with_carrier_hz(own.carrier_hz + self.centre_hz)
    }

    /// A report in the input's time and frequency.
    fn keep(&self, report: Report<'_>) -> Kept {
        Kept::Plain(match report {
            Report::Heard { station, event } => {
                let event = if let Event::Lost { sample, meters, ending } = event {
                    Event::new_lost_by(ending, sample, self.meters(meters))
                } else {
                    event
                };
                Report::Heard { station: self.station(station), event: event.retime(|own| self.sample(own)) }
            }
            Report::Meters { station, meters } => {
                Report::Meters { station: self.station(station), meters: self.meters(meters) }
            }
            Report::Full { carrier_hz } => Report::Full { carrier_hz: carrier_hz + self.centre_hz },
            Report::Rsid { mode, reverse, carrier_hz, sample } => {
                Report::Rsid { mode, reverse, carrier_hz: carrier_hz + self.centre_hz, sample: self.sample(sample) }
            }
            Report::Over(over) => {
                let (station, meters) = (self.station(over.station), self.meters(over.meters));
                let [start, end] = [over.start, over.end].map(|own| self.sample(own));
                return Kept::Over(Over { station, meters, start, end, ..over }.map_both(<[u8]>::to_vec));
            }
            Report::Symbols { station, symbols, sample } => {
                return Kept::Symbols(self.station(station), symbols.to_vec(), self.sample(sample));
            }
            Report::Spectrum(Spectrum { levels, low_hz, bin_hz, sample }) => {
                let bin = |hz: f32| (((hz - self.centre_hz - low_hz) / bin_hz) as usize).min(levels.len());
                let (first, end) = (bin(self.shown_hz.0), bin(self.shown_hz.1));
                let low_hz = self.centre_hz + low_hz + first as f32 * bin_hz;
                let rest = Spectrum { levels: &[], low_hz, bin_hz, sample: self.sample(sample) };
                return Kept::Spectrum(levels[first..end].to_vec(), rest);
            }
        })
    }
}

/// A [`Report`] that borrows nothing.
pub(super) enum Kept {
    Plain(Report<'static>),
    Over(Over<Vec<u8>>),
    Symbols(Station, Vec<SoftSymbol>, u64),
    /// The levels, and the rest.
    Spectrum(Vec<i16>, Spectrum<'static>),
}

impl Kept {
    pub(super) fn report(&self) -> Report<'_> {
        match self {
            Self::Plain(report) => *report,
            Self::Over(over) => {
                let Over { station, start, end, meters, power_db, is_continued, .. } = *over;
                let (bytes, confidences) = (&over.bytes[..], over.confidences.as_deref());
                Report::Over(Over { station, start, end, meters, power_db, bytes, confidences, is_continued })
            }
            &Self::Symbols(station, ref symbols, sample) => Report::Symbols { station, symbols, sample },
            Self::Spectrum(levels, rest) => Report::Spectrum(Spectrum { levels, ..*rest }),
        }
    }

    /// Whose it is, if it is about one over.
    pub(super) fn station_mut(&mut self) -> Option<&mut Station> {
        match self {
            Self::Plain(Report::Heard { station, .. } | Report::Meters { station, .. }) => Some(station),
            Self::Symbols(station, ..) => Some(station),
            Self::Over(over) => Some(&mut over.station),
            _ => None,
        }
    }
}

/// A part of a [`Monitor`](super::Monitor)'s work, which may be done on another thread. See
/// [`share_work`](super::Monitor::share_work).
pub struct Task {
    pub(super) listener: Listener,
    pub(super) origin: Origin,
    /// A helper has one.
    pub(super) lookout: Option<Lookout>,
    pub(super) samples: Vec<Short>,
    /// The count of samples before those.
    taken: u64,
    pub(super) is_last: bool,
    pub(super) reports: Vec<Kept>,
}

impl Task {
    pub(super) const fn new(listener: Listener, origin: Origin, lookout: Option<Lookout>) -> Self {
        Self { listener, origin, lookout, samples: Vec::new(), taken: 0, is_last: false, reports: Vec::new() }
    }

    /// Ends a helper's overs, and puts another helper in its place.
    pub(super) fn replace(&mut self, listener: Listener, lookout: Lookout) {
        self.is_last = true;
        self.run();
        (self.listener, self.lookout, self.origin.skipped) = (listener, Some(lookout), self.taken);
    }

    /// Does the work, unless that has been done.
    pub fn run(&mut self) {
        self.taken += self.samples.len() as u64;
        match self.lookout.as_mut().map(|lookout| lookout.watch(&mut self.samples)) {
            Some(Duty::Listen { skipped }) => self.origin.skipped += skipped,
            Some(Duty::Retire) => self.is_last = true,
            Some(Duty::Sleep) | None => {}
        }
        let mut keep = |report: Report<'_>| self.reports.push(self.origin.keep(report));
        self.listener.push(Some(&self.samples), &mut keep);
        self.samples.clear();
        if core::mem::take(&mut self.is_last) {
            self.listener.push::<Short>(None, &mut keep);
        }
    }
}

impl core::fmt::Debug for Task {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Task").field("origin", &self.origin).finish_non_exhaustive()
    }
}
