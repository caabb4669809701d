//! What a slot's receiver has heard on its frequency. An over's bytes are held back until it has been proven.
//!
//! ```text
//!             Found              proven, and no copy
//!   Waiting ─────────► OnTrial ──────────────────────► Listed
//!    │   ▲                │ Lost                          │ Lost
//!    │   └────────────────┴───────────────────────────────┘
//!    └── nothing comes ──► Gone ◄── from any stage, when its place or its slot is taken
//! ```

use super::evidence::{DOUBTFUL_PERCENT, Evidence};
use super::measure::Power;
use super::soft::{self, SoftSymbols};
use super::transcript::{Byte, Original, OverSoFar, Reporter, SURE_PERCENT, Tolerance, Transcript};
use crate::skimmer::Station;
use crate::skimmer::identify::candidate::{Candidate, Lead, Source};
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::parts::Layer;
use crate::skimmer::store::tuning::Tuning;
use crate::{Ending, Event, Meters, Mode, Modulation};
use psk31_demod::ScopeReference;

/// How long a receiver waits for an over to begin, and for one that RSID has announced. Most answers come within the first.
const PATIENCE_MILLISECONDS: u32 = 3000;
const RSID_PATIENCE_MILLISECONDS: u32 = 30_000;

/// A listed station that has sent nothing for this long may have changed its baud rate.
const SILENCE_MILLISECONDS: u32 = 1500;
/// The length of a standard postamble.
const POSTAMBLE_SYMBOLS: u32 = 32;

/// How long the bytes of a listed station are held while its mode is in doubt. It takes that to list another.
const DOUBT_MILLISECONDS: u32 = 5000;

/// Within so many baud rates of a carrier, its side lobes can have one such part of its power: 36 dB down.
const SPLATTER_BAUDS: i32 = 3;
const SPLATTER: u64 = 4000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Stage {
    /// It gives up at this tick.
    Waiting {
        until: u64,
    },
    /// `has_led` says whether its preamble has been given to the searcher as a [`Lead`].
    OnTrial {
        has_led: bool,
    },
    Listed(Station),
    /// Its slot is free. Its bytes are kept until that is needed, in case a copy of it is found late.
    Gone,
}

/// An over's place in time. Times are ticks.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    pub(super) start: u64,
    /// Its newest byte that was sure, or else its start.
    sure_to: u64,
    pub(super) end: Option<(u64, Ending)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Track {
    pub(super) stage: Stage,
    /// What it was admitted as. Its `last_bin` follows the station, and its `start` the next over.
    pub(super) candidate: Candidate,
    /// The equaliser that it has borrowed.
    pub(super) equaliser: Option<usize>,
    /// The next sample of its stream.
    pub(super) next: u64,
    pub(super) span: Span,
    /// The last that were read.
    pub(super) meters: Option<Meters>,
    pub(super) power: Power,
    pub(super) evidence: Evidence,
    pub(super) transcript: Transcript,
    soft: SoftSymbols,
    /// The tick up to which it has been listed, or zero.
    pub(super) listed_to: u64,
}

impl Track {
    /// `now` is the tick at which it is admitted.
    pub(super) fn new(candidate: &Candidate, now: u64, layout: &Layout) -> Self {
        let Candidate { source, tuning, start, .. } = *candidate;
        Self {
            stage: Stage::Waiting { until: now + patience(source, tuning.mode, layout) },
            candidate: *candidate,
            equaliser: None,
            next: start * tuning.samples_a_tick(),
            span: Span::default(),
            meters: None,
            power: Power::default(),
            evidence: Evidence::new(tuning.mode, source, layout.ticks_of(1, tuning.mode.baud)),
            transcript: Transcript::default(),
            soft: SoftSymbols::default(),
            listed_to: 0,
        }
    }

    pub(super) fn layer(&self) -> Layer {
        self.candidate.layer
    }

    /// What its receiver was set to.
    pub(super) fn tuning(&self) -> Tuning {
        self.candidate.tuning
    }

    /// Where the station is now.
    pub(super) fn place(&self) -> Tuning {
        Tuning { bin: self.candidate.last_bin, ..self.tuning() }
    }

    pub(super) fn is_plain_bpsk(&self) -> bool {
        self.tuning().mode.is_basic() && self.tuning().mode.modulation() == Modulation::Bpsk
    }

    pub(super) fn is_present(&self) -> bool {
        self.stage != Stage::Gone
    }

    pub(super) fn is_waiting(&self) -> bool {
        matches!(self.stage, Stage::Waiting { .. })
    }

    /// Whether it has had an over, and waits only in case there is another.
    pub(super) fn is_between_overs(&self) -> bool {
        self.is_waiting() && self.meters.is_some() && self.evidence.source().is_a_guess()
    }

    pub(super) fn is_on_trial(&self) -> bool {
        matches!(self.stage, Stage::OnTrial { .. })
    }

    /// It, if it is listed.
    pub(super) fn station(&self) -> Option<Station> {
        if let Stage::Listed(station) = self.stage { Some(station) } else { None }
    }

    /// Whether any byte that it has reported is from this tick or later.
    pub(super) fn has_reported_since(&self, tick: u64) -> bool {
        self.transcript.newest_reported().is_some_and(|byte| byte.tick_near(self.tick()) >= tick)
    }

    /// Whether it is to be subtracted from the store, once it is listed.
    pub(super) fn is_cancelled(&self, layout: &Layout) -> bool {
        layout.deep && self.layer() == Layer::Top && self.tuning().is_narrow_and_basic()
    }

    /// The tick up to which it has been copied.
    pub(super) fn tick(&self) -> u64 {
        self.next / self.tuning().samples_a_tick()
    }

    /// Whether it can take no more events until it has been judged.
    pub(super) fn needs_verdict(&self) -> bool {
        self.span.end.is_some() || self.transcript.is_full()
    }

    /// Takes an event of its receiver, whose `sample` is a tick.
    pub(super) fn push(&mut self, event: Event, layout: &Layout) {
        match event {
            Event::Found { sample } => {
                self.stage = Stage::OnTrial { has_led: false };
                self.span = Span { start: sample, sure_to: sample, end: None };
                self.power = Power::default();
            }
            Event::Symbol { point, shift, sample } if self.tuning().mode.is_basic() => {
                self.evidence.push_symbol(point, shift, sample);
            }
            Event::Byte { byte, confidence, sample } => {
                if self.is_on_trial() {
                    self.evidence.push_byte(byte, confidence, self.gap_before(byte, sample, layout));
                }
                self.span.sure_to = if confidence >= SURE_PERCENT { sample } else { self.span.sure_to };
                self.power.note_byte();
                self.transcript.push(Byte { byte, confidence, tick: sample as u32 });
            }
            Event::Lost { sample, meters, ending } => {
                self.span.end = Some((sample, ending));
                self.read_meters(meters, layout);
            }
            Event::Symbol { .. } | Event::Bit { .. } => {}
        }
    }

    /// Takes an [`Event::Symbol`] and its reference, if soft symbols are to be reported.
    pub(super) fn keep_soft(&mut self, event: Event, reference: ScopeReference, layout: &Layout) {
        if let Event::Symbol { point, shift, sample } = event
            && layout.soft_symbols
            && self.tuning().is_narrow_and_basic()
        {
            self.soft.push(
                soft::symbol_of(point, shift, reference),
                sample,
                layout.ticks_of(100, self.tuning().mode.baud),
            );
        }
    }

    /// Takes its receiver's meters, and keeps them so that they count from 0 Hz of the input.
    pub(super) fn read_meters(&mut self, meters: Meters, layout: &Layout) {
        self.candidate.last_bin = self.tuning().moved(layout, &meters).bin;
        self.candidate.strength =
            if self.evidence.source().is_a_guess() { meters.log_fit() } else { self.candidate.strength };
        self.meters = Some(meters.with_carrier_hz(layout.hz_at(self.tuning().bin)));
    }

    /// The bits of idle before a byte. Only in a basic mode does a byte's time tell that.
    fn gap_before(&self, byte: u8, tick: u64, layout: &Layout) -> Option<u32> {
        let (mode, last) = (Some(self.tuning().mode).filter(|mode| mode.is_basic())?, self.transcript.newest()?);
        let last = Some(last.tick_near(tick)).filter(|&last| last >= self.span.start)?;
        let (ticks, hundred) = (tick.saturating_sub(last), layout.ticks_of(100, mode.baud));
        Some((((100 * ticks + hundred / 2) / hundred) as u32).saturating_sub(mode.spell(byte).len() as u32))
    }

    /// Whether it is on trial, has said something, and has enough evidence to be listed.
    pub(super) fn is_proven(&self, layout: &Layout) -> bool {
        let (mode, Span { start, end, .. }) = (self.tuning().mode, self.span);
        // A space is a single one, which any flaw in idle spells. So it counts only between a preamble and a postamble.
        let amble = layout.ticks_of(mode.lead.into(), mode.baud);
        let is_framed = |at: u64| {
            [start, end.map_or(at, |(end, _)| end)].iter().all(|edge| edge.abs_diff(at).abs_diff(amble) < amble / 4)
        };
        let is_text =
            |at: &Byte| at.confidence >= DOUBTFUL_PERCENT && (at.byte != b' ' || is_framed(at.tick_near(start)));
        // An over that was there before the one that was identified can be in any mode.
        let is_identified = match self.evidence.source() {
            Source::Identifier { from } => end.map_or(self.tick(), |(end, _)| end) >= from,
            _ => true,
        };
        // What a subtraction leaves has the preamble and the clock of the station on top.
        let is_no_remnant = self.layer() == Layer::Top || self.evidence.reads_as_text();
        self.is_on_trial()
            && is_no_remnant
            && is_identified
            && self.meters.is_some()
            && self.evidence.is_enough(end.map(|(_, ending)| ending))
            && self.transcript.held().any(is_text)
    }

    /// Whether it has had the bytes of `other` at the same moments, and is not the stronger.
    pub(super) fn is_copy_of(&self, other: &Self, layout: &Layout) -> bool {
        // One that is listed is the original, unless it is 6 dB weaker. What its subtraction leaves is never the stronger,
        // though a tone on top can make it seem so.
        let (own, theirs) = (self.power.mean(), other.power.mean());
        let may_be_original = 4 * theirs >= own || self.layer() == Layer::Beneath;
        let original = Original {
            transcript: &other.transcript,
            with_held: theirs > own || other.station().is_some(),
            is_silent: other.span.end.is_some() || other.is_waiting() || !other.is_present(),
        };
        let slack = layout.ticks_of(5, self.tuning().mode.baud) as i32 / 2;
        let tolerance = match (self.layer(), self.span.end) {
            (Layer::Beneath, _) => Tolerance::Remnant,
            (Layer::Top, None) => Tolerance::Usual,
            (Layer::Top, Some(_)) => Tolerance::AtEnd,
        };
        may_be_original
            && !core::ptr::eq(self, other)
            && other.tuning().baud() == self.tuning().baud()
            && self.transcript.is_copy_of(&original, slack, tolerance)
    }

    /// Whether its over has ended, and most of it was within that of a listed station in its place. The tail of a mode with
    /// an interleaver, for one, is perfect BPSK at half the rate.
    pub(super) fn was_part_of(&self, other: &Self, layout: &Layout) -> bool {
        self.span.end.is_some_and(|(end, _)| other.listed_to > self.span.start.midpoint(end))
            && other.layer() == self.layer()
            && other.span.start < self.span.start
            && other.place().overlaps(&self.place(), layout)
    }

    /// Whether `other` is on the air so near, and is so much stronger, that its side lobes could be this.
    pub(super) fn is_splatter_of(&self, other: &Self, layout: &Layout) -> bool {
        let near = layout.bins_in(SPLATTER_BAUDS * 1000 * other.place().baud() as i32).max(1) as u64;
        // Further out, they fall by 18 dB for each doubling of the distance.
        let distance = u64::from(other.place().bin.abs_diff(self.place().bin)).max(near);
        let lobes = (0..6).fold(other.power.mean() / SPLATTER, |power, _| power / distance * near);
        let is_there = other.listed_to > self.span.start || (other.is_on_trial() && other.evidence.is_credible());
        is_there && lobes > self.power.mean()
    }

    /// The tick since which a listed station has no longer fitted its mode, if that is so.
    pub(super) fn misfit_since(&self) -> Option<u64> {
        let tally = &self.evidence.tally;
        (tally.has_fitted_fully() && tally.is_doubtful()).then(|| tally.fitted_to())
    }

    /// The tick up to which the signal has surely been in its mode.
    pub(super) fn true_to(&self) -> u64 {
        let parted_to = if self.is_plain_bpsk() { self.evidence.tally.parted_to() } else { u64::MAX };
        parted_to.min(self.misfit_since().unwrap_or(u64::MAX))
    }

    /// The tick from which a listed station leaves its frequency to a signal at this `place`, if it does. It may have
    /// changed its mode without unkeying.
    pub(super) fn yields_to(&self, place: &Tuning, layout: &Layout) -> Option<u64> {
        let own = self.place();
        if (own.bin - place.bin).abs() > own.reach(layout).min(place.reach(layout)) / 2 {
            return None;
        }
        // A slower signal spells nothing, since its reversals are never two symbols in a row.
        let is_silent = self.tick() > self.span.sure_to + layout.ticks_in(SILENCE_MILLISECONDS);
        let is_idle_alike = own.mode.is_basic() && own.baud() == place.baud();
        let silent_since =
            (is_silent && !is_idle_alike && own.mode != place.mode).then(|| self.idled_to(place, layout));
        [self.misfit_since(), silent_since].into_iter().flatten().min()
    }

    /// The end of the idle that followed its last byte. A slower receiver would take that for a preamble off its carrier.
    fn idled_to(&self, next: &Tuning, layout: &Layout) -> u64 {
        let (sure_to, own) = (self.span.sure_to, self.place());
        if !self.is_plain_bpsk() || next.baud() > own.baud() {
            return sure_to;
        }
        self.true_to().clamp(sure_to, sure_to + layout.ticks_of(POSTAMBLE_SYMBOLS, own.mode.baud))
    }

    /// Whether it has the place of a track that is `on_trial`. One that RSID has announced has its own.
    pub(super) fn keeps_out(&self, on_trial: &Self, layout: &Layout) -> bool {
        let place = on_trial.place();
        let has_it = match self.stage {
            Stage::Listed(station) => station.mode == place.mode || self.yields_to(&place, layout).is_none(),
            // While its interleaver fills, a robust mode is perfect BPSK at half the rate.
            Stage::OnTrial { .. } => {
                self.evidence.is_robust() && place.mode.is_basic() && place.baud() < self.place().baud()
            }
            Stage::Waiting { .. } | Stage::Gone => false,
        };
        has_it && self.place().overlaps(&place, layout) && on_trial.evidence.source() != Source::Rsid
    }

    /// Its preamble, once it is clear that no plain BPSK follows. It is given once.
    pub(super) fn take_lead(&mut self) -> Option<Lead> {
        let is_due = self.stage == Stage::OnTrial { has_led: false } && self.is_plain_bpsk();
        (is_due && self.evidence.is_lead(self.span.end.is_some())).then(|| {
            self.stage = Stage::OnTrial { has_led: true };
            Lead { layer: self.layer(), tuning: self.place(), since: self.evidence.tally.fitted_to() }
        })
    }

    /// Drops the older half of the bytes, if it can hold no more.
    pub(super) fn make_room(&mut self) {
        if self.transcript.is_full() {
            self.transcript.halve();
            self.span.start = self.transcript.held().next().map_or(self.span.start, |at| at.tick_near(self.tick()));
        }
    }

    /// Lists it as the over `id`.
    pub(super) fn list(&mut self, id: u64, reporter: &mut Reporter<'_, '_>) {
        let (Tuning { mode, reverse, bin }, layout) = (self.place(), &reporter.store.layout);
        let station = Station { id, mode, reverse, carrier_hz: layout.hz_at(bin), channel: 0 };
        self.stage = Stage::Listed(station);
        reporter.event(station, Event::new_found(self.span.start));
    }

    /// Reports a listed station's new bytes, and its end if that has come.
    pub(super) fn report(&mut self, reporter: &mut Reporter<'_, '_>) {
        let (Some(station), Some(meters)) = (self.station(), self.meters) else { return };
        let over = OverSoFar { station, start: self.span.start, meters, power_db: self.power.decibels() };
        let overdue = self.tick().saturating_sub(reporter.store.layout.ticks_in(DOUBT_MILLISECONDS));
        let until = self.misfit_since().filter(|_| !self.needs_verdict()).map_or(u64::MAX, |since| since.max(overdue));
        self.listed_to = self.span.end.map_or(self.tick(), |(end, _)| end);
        let last_byte = self.transcript.newest().map_or(0, |byte| byte.tick_near(self.tick()));
        let final_to = self.span.end.map_or(last_byte.min(until), |(end, _)| end);
        let spacing = reporter.store.layout.ticks_of(100, station.mode.baud);
        self.soft.release(station, (self.span.start, final_to), spacing, reporter);
        self.transcript.release(until, &over, reporter);
        if let Some((end, ending)) = self.span.end {
            self.transcript.report_text(end, &over, false, reporter);
            reporter.event(station, Event::new_lost_by(ending, end, meters));
        }
    }

    /// Ends a listed station's over at the tick where another has taken its place.
    pub(super) fn give_way(&mut self, end: u64, reporter: &mut Reporter<'_, '_>) {
        self.transcript.drop_held_after(self.misfit_since().unwrap_or(u64::MAX), self.tick());
        let last_byte = self.transcript.newest().map_or(0, |byte| byte.tick_near(end));
        self.span.end = Some((end.max(last_byte).max(self.span.start), Ending::Fade));
        self.report(reporter);
    }

    /// Frees its slot.
    pub(super) fn dismiss(&mut self) {
        self.transcript.drop_held();
        self.stage = Stage::Gone;
    }

    /// Goes on after an over. A receiver stays for the answer, and so copies that as a tuned one would, if it can tell its
    /// own mode from others by the fit or by the code. Any other stays only for an over that it has yet to hear.
    pub(super) fn await_next(&mut self, layout: &Layout) {
        let (tuning, was_listed) = (self.tuning(), self.station().is_some());
        let has_drifted = (self.place().bin - tuning.bin).abs() > tuning.reach(layout) / 2;
        let can_tell = self.is_plain_bpsk() || (!tuning.mode.is_basic() && tuning.mode.code().is_some());
        let stays = can_tell && !has_drifted && self.layer() == Layer::Top;
        let source = match self.evidence.source() {
            _ if was_listed => Source::Answer,
            Source::Answer => Source::Probe,
            source => source,
        };
        self.dismiss();
        if stays || !was_listed {
            self.stage = Stage::Waiting { until: self.tick() + patience(source, tuning.mode, layout) };
            let ended_at = self.span.end.take().map_or(u64::MAX, |(end, _)| end);
            self.candidate.last_bin = tuning.bin;
            self.evidence.restart(source, ended_at);
        }
    }
}

/// In ticks.
fn patience(source: Source, mode: Mode, layout: &Layout) -> u64 {
    layout.ticks_in(match source {
        Source::Rsid => RSID_PATIENCE_MILLISECONDS,
        _ if mode.is_basic() => PATIENCE_MILLISECONDS,
        // These find an over at its first byte, which comes through the interleaver.
        _ => 2 * PATIENCE_MILLISECONDS,
    })
}
