//! A station's life in a slot: it is admitted, copied, judged, and let go.

use super::measure;
use super::slots::Slots;
use super::track::{Stage, Track};
use super::transcript::{Output, Reporter};
use crate::rx::Engine;
use crate::skimmer::Report;
use crate::skimmer::cancel::Place;
use crate::skimmer::identify::candidate::{Candidate, Lead, Source};
use crate::skimmer::identify::envelope;
use crate::skimmer::identify::rsid::Announcement;
use crate::skimmer::store::Store;
use crate::skimmer::store::layout::FRAME;
use crate::skimmer::store::parts::{Layer, Parts};
use crate::skimmer::store::tuning::{BLOCK, Tuning};
use crate::{Afc, Event, SlotReceiver};
use psk31_dsp::SpectrumAnalyser;
use psk31_dsp::fixed::Short;

/// How much stronger a station must be to take another's slot: 1.5 dB.
const USURP: i32 = 128;

/// A wide or a coded station takes so many times more work to find, and so counts for so many.
const WIDE_WORTH: u32 = 6;

/// What the table keeps besides its slots.
#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    /// Whether it is a scanner's, and so has more to report than a skimmer's.
    has_extras: bool,
    overs: u64,
    /// What the searcher has yet to be told: the stations that have been listed in each [`Layer`], and the leads.
    pub(crate) newly_listed: [u32; 2],
    pub(crate) leads: heapless::Vec<Lead, 16>,
}

impl Ledger {
    pub(crate) const fn new(has_extras: bool) -> Self {
        Self { has_extras, overs: 0, newly_listed: [0; 2], leads: heapless::Vec::new() }
    }
}

/// The slots, with all that they work on.
pub(crate) struct Table<'t, 'a, 'b, R> {
    pub(crate) ledger: &'t mut Ledger,
    pub(crate) slots: &'t mut Slots<'a, R>,
    pub(crate) store: &'t Store,
    pub(crate) parts: &'t mut Parts<'a>,
    pub(crate) analyser: &'t mut SpectrumAnalyser,
    pub(crate) output: &'t mut &'a mut Output<'b>,
}

impl<'b, R: SlotReceiver> Table<'_, '_, 'b, R> {
    /// Gives a candidate a free slot, or that of a receiver that is only waiting, or that of a weaker station.
    pub(crate) fn admit(&mut self, candidate: &Candidate) {
        let (layout, slots) = (&self.store.layout, self.slots.fit_for(candidate.tuning.mode));
        let claim = |index: &usize| match self.slots.track(*index) {
            None => (i32::MIN, 0),
            Some(other) if !other.is_present() => (i32::MIN, other.tick()),
            Some(other) if other.is_between_overs() => (i32::MIN + 1, 0),
            Some(other) => (other.candidate.strength + USURP, 0),
        };
        let is_untried = candidate.source == Source::Untried;
        let weakest = slots.clone().min_by_key(claim).filter(|index| claim(index).0 < candidate.strength);
        let Some(index) = weakest.filter(|_| !is_untried) else {
            // A scanner that has been given no slots of that kind is not meant to copy those modes.
            if !(is_untried && slots.is_empty()) {
                (self.output)(Report::Full { carrier_hz: layout.hz_at(candidate.last_bin) });
            }
            return;
        };
        if let Some(station) = self.slots.track(index).and_then(Track::station) {
            (self.output)(Report::Full { carrier_hz: station.carrier_hz });
            self.end(index);
        }
        self.slots.assign(index, Track::new(candidate, self.store.now(candidate.layer), layout), layout);
    }

    /// Starts a receiver for a mode that RSID has announced. Whatever was in its way has ended.
    pub(crate) fn follow(&mut self, heard: &Announcement) {
        let layout = &self.store.layout;
        let tuning = Tuning { mode: heard.mode, reverse: heard.reverse, bin: layout.bin_at(heard.carrier_hz) };
        // A fast station can be listed, and even be over, before its burst has been confirmed.
        let is_it = |other: &Track| other.tuning().mode == heard.mode && other.has_reported_since(heard.end);
        if self.slots.tracks().any(|other| is_it(other) && other.place().overlaps(&tuning, layout)) {
            return;
        }
        self.for_each(|other| other.place().bins(layout).contains(&tuning.bin), Self::end);
        if layout.carriers(tuning.reach(layout) * 7 / 8).contains(&tuning.bin) {
            self.admit(&Candidate::certain(
                Source::Rsid,
                tuning,
                heard.end.clamp(self.store.start(), self.store.end()),
            ));
        }
    }

    /// Brings every slot up to date. They go a frame at a time, side by side, so that their bytes can be compared.
    pub(crate) fn copy_all(&mut self) {
        let store = self.store;
        let is_behind = |track: &&Track| track.tick() < store.copied_to(track.layer());
        while let Some(oldest) = self.slots.present().filter(is_behind).map(Track::tick).min() {
            let until = oldest + FRAME as u64;
            self.for_each(|track| track.tick() < until, |table, index| table.copy(index, Some(until)));
            self.for_each(|track| track.tick() <= until, Self::judge);
        }
    }

    /// Ends the over of every station in a layer.
    pub(crate) fn end_all(&mut self, layer: Layer) {
        self.for_each(|track| track.layer() == layer, |table, index| table.copy(index, None));
        self.for_each(|track| track.layer() == layer, Self::end);
    }

    pub(crate) fn report_meters(&mut self) {
        let mut reporter = Reporter { output: *self.output, store: self.store, has_extras: self.ledger.has_extras };
        for (station, meters) in self.slots.present().filter_map(|track| track.station().zip(track.meters)) {
            reporter.extra(Report::Meters { station, meters });
        }
    }

    /// Works on each slot whose track is present and `is_meant`.
    fn for_each(&mut self, is_meant: impl Fn(&Track) -> bool, mut work: impl FnMut(&mut Self, usize)) {
        for index in 0..self.slots.len() {
            if self.slots.track(index).is_some_and(|track| track.is_present() && is_meant(track)) {
                work(self, index);
            }
        }
    }

    /// A slot's track, unless it has gone, and where its reports go.
    fn reporting(&mut self, index: usize) -> Option<(&mut Track, Reporter<'_, 'b>)> {
        let reporter = Reporter { output: *self.output, store: self.store, has_extras: self.ledger.has_extras };
        Some((self.slots.open(index)?.0, reporter))
    }

    /// Flushes a slot's receiver, and frees the slot.
    fn end(&mut self, index: usize) {
        // A flush may give more bytes than a track holds.
        loop {
            self.copy(index, None);
            let has_more = self.slots.open(index).is_some_and(|(track, ..)| track.needs_verdict());
            self.judge(index);
            if !has_more {
                break;
            }
        }
        self.slots.open(index).into_iter().for_each(|(track, ..)| track.dismiss());
    }

    /// Runs a slot's receiver until a tick, or with `None`, flushes it. It stops early if the track has to be judged.
    fn copy(&mut self, index: usize, until: Option<u64>) {
        let Some((track, mut engine, mut replica)) = self.slots.open(index) else { return };
        let (layout, stored) = (&self.store.layout, (self.store, &*self.parts.rings));
        let (tuning, is_cancelled) = (track.tuning(), track.is_cancelled(layout));
        let mut pull = |track: &mut Track, samples: Option<&mut &[Short]>| {
            let event = if let Some(samples) = samples { engine.pull(samples) } else { engine.pull_last() };
            let event = event?.retime(|sample| tuning.tick_at(sample));
            if let Engine::Single(receiver, _) = &engine {
                track.keep_soft(event, receiver.symbol_reference(), layout);
            }
            match (event, &mut replica) {
                (Event::Bit { bit, sample }, Some(replica)) if is_cancelled => replica.push(bit, sample),
                (event, _) => track.push(event, layout),
            }
            Some(())
        };
        if let Some(until) = until {
            let end = until.min(self.store.copied_to(track.layer())) * tuning.samples_a_tick();
            let mut block = [Short::default(); BLOCK];
            while track.next < end && !track.needs_verdict() {
                let block = &mut block[..(end - track.next).min(BLOCK as u64) as usize];
                tuning.read(stored, track.next, block);
                let mut unread = &*block;
                while pull(track, Some(&mut unread)).is_some() && !track.needs_verdict() {}
                track.next += (block.len() - unread.len()) as u64;
            }
        } else {
            while !track.needs_verdict() && pull(track, None).is_some() {}
        }
        if let Some(meters) = engine.controls().meters().filter(|_| track.span.end.is_none()) {
            track.read_meters(meters, layout);
        }
        if let Some(tick) =
            track.transcript.newest().filter(|_| track.power.is_due()).map(|at| at.tick_near(track.tick()))
        {
            let (power, has_sibling) = measure_at(track, tick, stored, self.analyser);
            track.power.push(power);
            track.evidence.push_sibling(has_sibling);
        }
    }

    /// Lists a station that has been proven, reports what a listed one has sent, and moves on from an over that has ended.
    fn judge(&mut self, index: usize) {
        if self.may_list(index) {
            self.list(index);
        }
        let Some((track, mut reporter)) = self.reporting(index) else { return };
        track.report(&mut reporter);
        track.make_room();
        let lead = track.take_lead();
        let (is_listed, has_ended) = (track.station().is_some(), track.span.end.is_some());
        if matches!(track.stage, Stage::Waiting { until } if track.tick() > until) {
            track.dismiss();
        }
        // Any two lines of a wider signal can pass for a preamble.
        if let Some((lead, (track, ..))) = lead.zip(self.slots.open(index))
            && !measure_at(track, lead.since, (self.store, self.parts.rings), self.analyser).1
        {
            _ = self.ledger.leads.push(lead);
        }
        if is_listed {
            self.subtract(index);
        }
        if has_ended {
            self.close(index);
        }
    }

    fn may_list(&mut self, index: usize) -> bool {
        let layout = &self.store.layout;
        let Some(track) = self.slots.track(index).filter(|track| track.is_proven(layout)) else { return false };
        let peers = || self.slots.present().filter(|other| other.layer() == track.layer());
        // It may be a copy of a station that has only just been admitted, and has yet to be copied as far.
        let is_hasty = !track.needs_verdict() && peers().any(|other| other.tick() < track.tick());
        let explains = |other: &Track| {
            track.was_part_of(other, layout) || track.is_splatter_of(other, layout) || track.is_copy_of(other, layout)
        };
        if is_hasty || peers().any(|other| other.keeps_out(track, layout)) || self.slots.tracks().any(explains) {
            return false;
        }
        let Some((track, ..)) = self.slots.open(index) else { return false };
        if let Some(newest) = track.transcript.newest().filter(|_| track.evidence.needs_clock()) {
            let ticks = (track.span.start, newest.tick_near(track.tick()));
            let clock = envelope::clock(&track.place(), (self.store, self.parts.rings), ticks, self.analyser);
            track.evidence.push_clock(clock);
        }
        track.evidence.is_at_its_rate()
    }

    /// Lists a station, and clears its place.
    fn list(&mut self, index: usize) {
        let layout = &self.store.layout;
        let Some((place, layer)) = self.slots.track(index).map(|track| (track.place(), track.layer())) else { return };
        let overlaps = |other: &Track| other.place().overlaps(&place, layout);
        self.for_each(
            |other| overlaps(other) && other.layer() == layer,
            |table, other| {
                if other != index {
                    table.clear(other, &place);
                }
            },
        );
        let id = self.ledger.overs;
        self.reporting(index).into_iter().for_each(|(track, mut reporter)| track.list(id, &mut reporter));
        self.ledger.overs += 1;
        self.ledger.newly_listed[layer as usize] += if place.is_narrow_and_basic() { 1 } else { WIDE_WORTH };
        // Two stations that overlap are held where they are. In a fade, either's receiver would go over to the other.
        self.for_each(
            |other| overlaps(other) && other.station().is_some(),
            |table, other| {
                if layer == Layer::Beneath || (other == index && layout.afc == Afc::Off) {
                    table
                        .slots
                        .open(other)
                        .into_iter()
                        .for_each(|(_, mut engine, _)| engine.controls().set_afc(Afc::Off));
                }
            },
        );
    }

    /// Frees a slot whose `place` has gone to another. A listed station goes only if it has changed its mode.
    fn clear(&mut self, index: usize, place: &Tuning) {
        if let Some(listed) = self.slots.track(index).filter(|track| track.station().is_some()) {
            let Some(end) = listed.yields_to(place, &self.store.layout) else { return };
            self.copy(index, None);
            self.reporting(index).into_iter().for_each(|(track, mut reporter)| track.give_way(end, &mut reporter));
        }
        self.slots.open(index).into_iter().for_each(|(track, ..)| track.dismiss());
    }

    fn subtract(&mut self, index: usize) {
        let Some((track, Engine::Single(receiver, _), Some(replica))) = self.slots.open(index) else { return };
        let Some(meters) = track.meters.filter(|_| track.is_cancelled(&self.store.layout)) else { return };
        let mut place =
            Place { store: self.store, rings: self.parts.rings, tuning: track.tuning(), offset: meters.offset };
        // A slower mode that follows with no gap would be subtracted perfectly, and then could not be found.
        let heard_to = track.span.end.map_or(receiver.heard_to().min(track.true_to()), |(end, _)| end);
        replica.advance((track.span.start, heard_to), &mut place);
        if track.span.end.is_some() {
            replica.finish(&mut place);
        }
    }

    /// Moves on from an over that has ended. If it was listed, no search at its place goes back into it.
    fn close(&mut self, index: usize) {
        let layout = &self.store.layout;
        let Some((track, mut engine, _)) = self.slots.open(index) else { return };
        if let (Some(_), Some((end, _))) = (track.station(), track.span.end) {
            let (place, end) = (track.place(), track.misfit_since().map_or(end, |since| since.min(end)));
            let reach = place.reach(layout) + layout.bins_in(600 * place.baud() as i32);
            let fresh = (self.store.end().saturating_sub(end) / FRAME as u64).min(i16::MAX as u64) as i16;
            for view in self.parts.views.iter_mut().take(if track.is_cancelled(layout) { 1 } else { 2 }) {
                let near = view.fresh.iter_mut().take((place.bin + reach + 1) as usize);
                near.skip((place.bin - reach).max(0) as usize).for_each(|frames| *frames = fresh.min(*frames));
            }
            engine.controls().set_afc(layout.afc_for_search());
        }
        track.await_next(layout);
    }
}

/// A track's power at a tick, and whether it has a sibling then.
fn measure_at(track: &mut Track, tick: u64, stored: (&Store, &[i16]), analyser: &mut SpectrumAnalyser) -> (u64, bool) {
    let (place, start) = (track.place(), track.span.start);
    let before = *track.power.before.get_or_insert_with(|| measure::read_before(&place, start, stored, analyser));
    let now = measure::read(&place, tick, stored, analyser);
    (now.power, now.has_sibling(&before))
}
