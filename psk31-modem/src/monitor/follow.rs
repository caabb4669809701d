//! Which overs are reported, when only one station is wanted.

use super::Wanted;
use super::lookout::ON_CARRIER_BAUDS;
use crate::{Event, Report, Station};
use alloc::vec::Vec;

/// Overs are remembered for as long as one beneath them may still be found.
const REMEMBERED: usize = 16;

/// The station whose over a report is about, and the event if it has one.
fn subject(report: &Report<'_>) -> Option<(Station, Option<Event>)> {
    match *report {
        Report::Heard { station, event } => Some((station, Some(event))),
        Report::Meters { station, .. } | Report::Symbols { station, .. } => Some((station, None)),
        Report::Over(over) => Some((over.station, None)),
        _ => None,
    }
}

pub(super) enum Rule {
    /// The first over that is wanted, and after its end the next. Another channel may have one at the same place.
    First(Wanted),
    /// An over at the wanted carrier that has another on top of it, further away. These are the latest, with their ends.
    Covered(Wanted, Vec<(Station, u64)>),
}

/// Lets through the reports of the overs that a rule chooses.
pub(super) struct Filter {
    rule: Rule,
    chosen: Vec<Station>,
}

impl Filter {
    pub(super) const fn new(rule: Rule) -> Self {
        Self { rule, chosen: Vec::new() }
    }

    /// Changes what is wanted. An over that has been chosen is still let through to its end.
    pub(super) fn want(&mut self, wanted: Wanted) {
        let (Rule::First(own) | Rule::Covered(own, _)) = &mut self.rule;
        *own = wanted;
    }

    pub(super) fn passes(&mut self, report: &Report<'_>) -> bool {
        let Some((station, event)) = subject(report) else { return matches!(self.rule, Rule::First(_)) };
        if matches!(event, Some(Event::Found { sample }) if self.chooses(station, sample)) {
            self.chosen.push(station);
        }
        let is_chosen = self.chosen.contains(&station);
        if let Some(Event::Lost { sample, .. }) = event {
            self.chosen.retain(|other| *other != station);
            if let Rule::Covered(_, latest) = &mut self.rule {
                latest.iter_mut().filter(|(other, _)| *other == station).for_each(|(_, end)| *end = sample);
            }
        }
        is_chosen
    }

    /// Whether an over is being let through, or one is under way that may cover the wanted station.
    pub(super) fn is_engaged(&self) -> bool {
        let Rule::Covered(wanted, latest) = &self.rule else { return true };
        let may_cover = |(station, end): &(Station, u64)| {
            *end == u64::MAX && wanted.distance_hz(station.carrier_hz) > ON_CARRIER_BAUDS * station.mode.baud()
        };
        !self.chosen.is_empty() || latest.iter().any(may_cover)
    }

    fn chooses(&mut self, station: Station, start: u64) -> bool {
        match &mut self.rule {
            Rule::First(wanted) => {
                let is_twin = |other: &Station| other.channel != station.channel && other.overlaps(&station);
                wanted.takes(&station) && self.chosen.iter().all(is_twin)
            }
            Rule::Covered(wanted, latest) => {
                let covers = |(other, end): &(Station, u64)| {
                    *end > start
                        && other.overlaps(&station)
                        && wanted.distance_hz(other.carrier_hz) > wanted.distance_hz(station.carrier_hz)
                };
                let is_covered = latest.iter().any(covers);
                latest.drain(..(latest.len() + 1).saturating_sub(REMEMBERED));
                latest.push((station, u64::MAX));
                is_covered && wanted.takes(&station)
            }
        }
    }
}
