//! The search for new stations: which places in the spectrum are tried, and in what order.

use super::budget::{Budget, Cursor};
use super::candidate::{Candidate, Lead, Occupancy, Source};
use super::envelope::{self, Envelope};
use super::identifier::{Identifier, modes_like};
use super::probe::{Outcome, Probe, twin};
use crate::skimmer::store::Store;
use crate::skimmer::store::layout::{FRAME, Layout};
use crate::skimmer::store::parts::{Layer, Parts};
use crate::skimmer::store::tuning::Tuning;
use crate::skimmer::survey::SURVEY_MILLISECONDS;
use crate::skimmer::survey::combs::{self, Comb};
use crate::skimmer::survey::scout::Scout;
use crate::{Mode, Modulation, Receiver};
use core::ops::Range;

/// A shape that the spectrum is searched for, at the baud rate of a mode.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// One carrier. A basic mode is tried by the probe, and any other by the identifier.
    Hump(Mode),
    /// Several carriers, for the identifier.
    Comb(Mode),
}

const NARROW: &[Shape] =
    &[Shape::Hump(Mode::BPSK250), Shape::Hump(Mode::BPSK125), Shape::Hump(Mode::BPSK63), Shape::Hump(Mode::BPSK31)];

const WIDE: &[Shape] = &[
    Shape::Comb(Mode::PSK63RC4),
    Shape::Comb(Mode::PSK125RC4),
    Shape::Comb(Mode::PSK250RC2),
    Shape::Comb(Mode::PSK500RC2),
    Shape::Comb(Mode::PSK800RC2),
    Shape::Comb(Mode::PSK1000RC2),
    Shape::Hump(Mode::BPSK63F),
    Shape::Hump(Mode::PSK125R),
    Shape::Hump(Mode::PSK250R),
    Shape::Hump(Mode::BPSK500),
    Shape::Hump(Mode::PSK500R),
    Shape::Hump(Mode::BPSK1000),
    Shape::Hump(Mode::PSK1000R),
    Shape::Hump(Mode::EIGHT_PSK1200F),
];

/// Symbols whose envelope is looked at, and how many times less work that is than demodulating them.
const ENVELOPE_SYMBOLS: u32 = 100;
const ENVELOPE_SHARE: i64 = 5;

/// Places that can wait for another trial, and the time until that. The text of a short over may have gone from the
/// spectrum before enough of it has come through the interleaver.
const MOST_RETRIES: usize = 16;
const RETRY_MILLISECONDS: u32 = 1400;

/// A lead, or an exact row of carriers, is far surer than any hump.
const LEAD_CLAIMS: u8 = 8;

/// The parts of a search, which have a budget each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sweep {
    /// For the basic modes that fit in a sub-band.
    Narrow,
    /// For the others.
    Wide,
    /// For the layer beneath.
    Beneath,
}

impl Sweep {
    const fn shapes(self) -> &'static [Shape] {
        if matches!(self, Self::Wide) { WIDE } else { NARROW }
    }

    fn of(place: &Tuning, layer: Layer) -> Self {
        match layer {
            Layer::Beneath => Self::Beneath,
            Layer::Top if place.is_narrow_and_basic() => Self::Narrow,
            Layer::Top => Self::Wide,
        }
    }
}

/// How far a sweep has got. It goes once round all of the shapes and bins, from where the budget ran out in the last.
pub(crate) struct Round {
    sweep: Sweep,
    /// Whether the input has ended, so that there is no use in waiting.
    last: bool,
    from: Cursor,
    /// Shapes that are done, and the next bin in the one after them.
    turn: usize,
    bin: i32,
}

impl Round {
    fn shape(&self) -> usize {
        (self.from.shape + self.turn) % self.sweep.shapes().len()
    }

    /// The bins that are left of that shape. The first shape has two turns, for the bins on each side of the start.
    fn bins(&self) -> Range<i32> {
        self.bin..if self.turn == self.sweep.shapes().len() { self.from.bin } else { i32::MAX }
    }
}

/// What is searched: one layer's samples and spectra.
pub(crate) struct Scene<'a> {
    store: &'a Store,
    rings: &'a [i16],
    layer: Layer,
    means: &'a [i16],
    fullest: &'a [i16],
    fresh: &'a [i16],
    scratch: &'a mut [i16],
}

impl<'a> Scene<'a> {
    pub(crate) fn of(store: &'a Store, parts: &'a mut Parts<'_>, layer: Layer) -> Self {
        let (view, rings, fullest) = (&parts.views[layer as usize], &*parts.rings, &*parts.fullest);
        Self { store, rings, layer, means: view.means, fullest, fresh: view.fresh, scratch: parts.levels }
    }

    fn now(&self) -> u64 {
        self.store.now(self.layer)
    }

    /// The oldest tick at a place that is in no over that has been reported, or `None` if the place is taken.
    fn earliest(&self, place: &Tuning, stations: &impl Occupancy) -> Option<u64> {
        let free_from = stations.free_from(place, self.layer, self.store)?;
        let fresh_from = self.store.end().saturating_sub(self.fresh[place.bin as usize] as u64 * FRAME as u64);
        Some(self.store.start().max(fresh_from).max(free_from).min(self.now()))
    }
}

/// A place that is to be tried. One that has to wait is tried whatever the spectrum shows by then.
#[derive(Clone, Copy, Debug)]
struct Trial {
    place: Tuning,
    layer: Layer,
    /// The tick that the trial looks back from, and that at which it is due.
    since: u64,
    due: u64,
    /// See [`Budget::can_bear`].
    claims: u8,
    /// Whether it has been tried before.
    is_second: bool,
    /// Whether it may take the deep receiver.
    is_faint: bool,
}

#[derive(Clone)]
pub(crate) struct Searcher {
    receiver: Receiver,
    /// By [`Sweep`].
    budgets: [Budget; 3],
    retries: heapless::Vec<Trial, MOST_RETRIES>,
    is_for_all_modes: bool,
}

impl Searcher {
    /// It has to be [given a budget](Self::allow_for).
    pub(crate) const fn new(is_for_all_modes: bool) -> Self {
        Self {
            receiver: Receiver::unconfigured(),
            budgets: [Budget::NONE; 3],
            retries: heapless::Vec::new(),
            is_for_all_modes,
        }
    }

    /// Sets the work that it may do.
    pub(crate) fn allow_for(&mut self, layout: &Layout) {
        self.budgets = [layout.deep, false, false].map(|deep| Budget::new(&Layout { deep, ..*layout }));
    }

    pub(crate) fn forget(&mut self) {
        self.retries.clear();
    }

    /// So many stations have been listed in each layer, so the trials that found them were not in vain.
    pub(crate) fn repay(&mut self, [top, beneath]: [u32; 2]) {
        self.budgets.iter_mut().zip([top, top, beneath]).for_each(|(budget, stations)| budget.repay(stations));
    }

    /// Notes a lead for the next sweeps: as QPSK, and as the modes of its baud rate that are not basic.
    pub(crate) fn follow_up(&mut self, &Lead { layer, tuning, since }: &Lead, store: &Store) {
        let other = modes_like(tuning.mode).next().filter(|_| self.is_for_all_modes && layer == Layer::Top);
        for mode in twin(tuning.mode, Modulation::Qpsk).into_iter().chain(other) {
            let retry = Trial {
                place: Tuning { mode, ..tuning },
                layer,
                since,
                due: 0,
                claims: LEAD_CLAIMS,
                is_second: false,
                is_faint: false,
            };
            self.note(retry, &store.layout);
        }
    }

    /// Replaces any other at the same place that is not a lead. If there is no room, leads come first, and then the widest.
    fn note(&mut self, retry: Trial, layout: &Layout) {
        let is_same = |old: &Trial| (old.place.mode, old.layer) == (retry.place.mode, retry.layer);
        self.retries.retain(|old| !(is_same(old) && old.claims == 0 && old.place.overlaps(&retry.place, layout)));
        let rank = |retry: &Trial| (retry.claims, retry.place.reach(layout));
        if self.retries.push(retry).is_err()
            && let Some(least) = self.retries.iter_mut().min_by_key(|old| rank(old))
            && rank(least) < rank(&retry)
        {
            *least = retry;
        }
    }

    pub(crate) fn begin(&mut self, sweep: Sweep, last: bool) -> Round {
        let budget = &mut self.budgets[sweep as usize];
        budget.earn(last);
        let from = budget.resume.take().unwrap_or_default();
        Round { sweep, last, from, turn: 0, bin: from.bin }
    }

    /// The next candidate of a round. The last one should have been admitted, or it may be found again.
    pub(crate) fn next(
        &mut self,
        round: &mut Round,
        scene: &mut Scene<'_>,
        stations: &mut impl Occupancy,
    ) -> Option<Candidate> {
        let (sweep, last) = (round.sweep, round.last);
        let is_due =
            |retry: &Trial| Sweep::of(&retry.place, retry.layer) == sweep && (last || retry.due <= scene.now());
        while let Some(index) = self.retries.iter().position(is_due) {
            let retry = self.retries.swap_remove(index);
            let budget = &self.budgets[sweep as usize];
            if (budget.is_sound() || (retry.claims > 0 && budget.can_bear(retry.claims)))
                && let found @ Some(_) = self.try_place(retry, round, scene, stations)
            {
                return found;
            }
        }
        while let Some(&shape) = sweep.shapes().get(round.shape()).filter(|_| round.turn <= sweep.shapes().len()) {
            let found = match shape {
                _ if round.bins().is_empty() => None,
                Shape::Comb(mode) => self.next_comb(mode, round, scene, stations),
                Shape::Hump(mode) => self.next_hump(mode, round, scene, stations),
            };
            if found.is_some() {
                return found;
            }
            (round.turn, round.bin) = (round.turn + 1, 0);
        }
        None
    }

    fn next_comb(
        &mut self,
        mode: Mode,
        round: &mut Round,
        scene: &mut Scene<'_>,
        stations: &mut impl Occupancy,
    ) -> Option<Candidate> {
        let layout = &scene.store.layout;
        let is_known = |carriers: u8| carriers > 1 && modes_like(Mode { carriers, ..mode }).next().is_some();
        for comb in combs::find(layout, [scene.fullest, scene.means], mode, &is_known, scene.scratch) {
            let Comb { carriers, bin, is_exact } = comb;
            let place = Tuning { mode: Mode { carriers, ..mode }, reverse: false, bin };
            // Chance seldom makes a comb of more than three.
            let claims = if is_exact { LEAD_CLAIMS } else { u8::from(carriers > 3) };
            if round.bins().contains(&bin)
                && scene.earliest(&place, stations).is_some()
                && self.budgets[round.sweep as usize].allows(Cursor { shape: round.shape(), bin }, claims)
                && (is_exact || self.is_likely(&place.one_carrier(layout), false, round, scene))
                && let found @ Some(_) = self.try_place(Trial::at(place, scene), round, scene, stations)
            {
                round.bin = bin + 1;
                return found;
            }
        }
        None
    }

    fn next_hump(
        &mut self,
        mode: Mode,
        round: &mut Round,
        scene: &mut Scene<'_>,
        stations: &mut impl Occupancy,
    ) -> Option<Candidate> {
        let (layout, anywhere) = (&scene.store.layout, Tuning { mode, reverse: false, bin: 0 });
        let scratch = core::mem::take(&mut scene.scratch);
        let scout = Scout::new(layout, &anywhere, scene.means, scene.fullest, scratch);
        let (mut found, end) = (None, round.bins().end);
        for bin in layout.carriers(anywhere.reach(layout)).step_by(scout.stride()).take_while(|&bin| bin < end) {
            let place = Tuning { bin: scout.refined(bin), ..anywhere };
            if bin < round.bin
                || !scout.is_at(bin)
                || (scene.layer == Layer::Beneath && !stations.is_covered(&place, scene.store))
                || scene.earliest(&place, stations).is_none()
            {
                continue;
            }
            // One trial stands for the next few places, which are within its reach.
            round.bin = bin + 3 * scout.stride() as i32;
            let cursor = Cursor { shape: round.shape(), bin };
            if self.budgets[round.sweep as usize].allows(cursor, scout.claims(bin)) {
                if scout.is_unshared_preamble(bin) {
                    let due = scene.now() + layout.ticks_in(RETRY_MILLISECONDS);
                    self.note(Trial { due, ..Trial::at(place, scene) }, layout);
                } else if self.is_likely(&place, mode.is_basic() || scout.is_balanced_at(bin), round, scene) {
                    let trial = Trial { is_faint: layout.deep && scout.is_faint(bin), ..Trial::at(place, scene) };
                    found = self.try_place(trial, round, scene, stations);
                }
            }
            if found.is_some() {
                break;
            }
        }
        scene.scratch = scratch;
        found
    }

    /// Whether a hump is worth a trial. Unless that is cheap and little work has been done, its envelope decides. One that
    /// repeats itself is a preamble or a character sent over and over, which only some trials can make use of.
    fn is_likely(&mut self, place: &Tuning, takes_patterns: bool, round: &Round, scene: &Scene<'_>) -> bool {
        let (layout, now, budget) = (&scene.store.layout, scene.now(), &mut self.budgets[round.sweep as usize]);
        let is_cheap = place.is_narrow_and_basic();
        if is_cheap && budget.is_ample() {
            return true;
        }
        let look =
            layout.ticks_of(ENVELOPE_SYMBOLS, place.mode.baud).max(layout.ticks_in(SURVEY_MILLISECONDS * 4 / 3 + 20));
        budget.spend(place.work(layout, look) / ENVELOPE_SHARE);
        let ticks = (now.saturating_sub(look).max(scene.store.start()), now);
        match envelope::look(place, (scene.store, scene.rings), ticks) {
            Envelope::Flat => false,
            Envelope::Preamble => takes_patterns,
            Envelope::Faint if is_cheap => budget.is_sound(),
            Envelope::Faint => budget.is_ample(),
            Envelope::Text => true,
        }
    }

    /// Tries the modes that a place may be in. If it is too soon to tell, it is noted for a second trial.
    fn try_place(
        &mut self,
        trial: Trial,
        round: &Round,
        scene: &Scene<'_>,
        stations: &mut impl Occupancy,
    ) -> Option<Candidate> {
        let (layout, earliest) = (&scene.store.layout, scene.earliest(&trial.place, stations)?);
        let (outcome, work) = if trial.place.mode.is_basic() {
            self.probe(&trial, earliest, round.last, scene, stations)
        } else {
            identify(&trial, earliest, scene, stations)
        };
        self.budgets[round.sweep as usize].spend(work);
        match outcome {
            Outcome::Found(candidate) => {
                let (tuning, layer) = (Tuning { bin: candidate.last_bin, ..candidate.tuning }, scene.layer);
                let start = scene.earliest(&tuning, stations)?;
                if candidate.source.is_a_guess() && stations.is_tuned_to(&tuning, layer, scene.store) {
                    return None;
                }
                // Its slot has to catch up.
                self.budgets[round.sweep as usize].spend(tuning.work(layout, scene.now() - start));
                Some(Candidate { layer, start, ..candidate })
            }
            Outcome::TooSoon if !trial.is_second && !round.last => {
                let due = scene.now() + layout.ticks_in(RETRY_MILLISECONDS);
                self.note(Trial { due, is_second: true, ..trial }, layout);
                None
            }
            Outcome::TooSoon | Outcome::Nothing => None,
        }
    }

    fn probe(
        &mut self,
        trial: &Trial,
        earliest: u64,
        last: bool,
        scene: &Scene<'_>,
        stations: &mut impl Occupancy,
    ) -> (Outcome, i64) {
        let has_had_slot = trial.place.mode.modulation() == Modulation::Qpsk
            || stations.is_tuned_to(&trial.place, scene.layer, scene.store);
        let stored = (scene.store, scene.rings);
        let mut probe = Probe { stored, earliest, since: trial.since, now: scene.now(), last, has_had_slot, work: 0 };
        // A deep search borrows the receiver of a free slot, which should be a deep one.
        let outcome = match trial.is_faint.then(|| stations.spare_receiver()).flatten() {
            Some(receiver) => probe.identify(receiver, trial.place, true),
            None => probe.identify(&mut self.receiver, trial.place, false),
        };
        (outcome, probe.work)
    }
}

impl Trial {
    /// A first trial of the newest samples.
    fn at(place: Tuning, scene: &Scene<'_>) -> Self {
        Self { place, layer: scene.layer, since: scene.now(), due: 0, claims: 0, is_second: false, is_faint: false }
    }
}

/// Tries the modes that are not basic. A signal that has lasted until its second trial is too much to pass over in silence.
fn identify(trial: &Trial, earliest: u64, scene: &Scene<'_>, stations: &mut impl Occupancy) -> (Outcome, i64) {
    let Some((multi, equaliser)) = stations.spare_demodulator() else {
        let untried = Outcome::Found(Candidate::certain(Source::Untried, trial.place, earliest));
        return (if trial.is_second { untried } else { Outcome::TooSoon }, 0);
    };
    let stored = (scene.store, scene.rings);
    let mut identifier = Identifier { multi, equaliser, stored, earliest, since: trial.since, work: 0 };
    (identifier.identify(trial.place).map_or(Outcome::TooSoon, Outcome::Found), identifier.work)
}
