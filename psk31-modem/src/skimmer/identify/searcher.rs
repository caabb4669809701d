//! The search for new stations: which places in the spectrum are tried, and in what order.

use super::budget::{Cursor, Search};
use super::envelope::{self, Envelope};
use super::identifier::{Identifier, modes_like};
use super::probe::{Finding, NARROW_RATES, Probe, RATES};
use crate::skimmer::engine::{Engine, Lent, Role, SURVEY_MILLISECONDS};
use crate::skimmer::station::slots::Slots;
use crate::skimmer::station::tenant::{Source, Stage, Tenant};
use crate::skimmer::store::layout::FRAME;
use crate::skimmer::store::parts::{Layer, Parts};
use crate::skimmer::store::tuning::Tuning;
use crate::skimmer::survey::combs::{Comb, Combs};
use crate::skimmer::survey::scout::Scout;
use crate::{Mode, SlotReceiver};
use core::ops::Range;

/// A shape that the spectrum is searched for, and what tries a place that has it.
#[derive(Clone, Copy, Debug)]
enum Shape {
    /// One carrier at the baud rate of `RATES[_]`, for the probe.
    Basic(usize),
    /// One carrier at the baud rate of this mode, for the identifier.
    Hump(Mode),
    /// Several carriers at that rate, for the identifier.
    Comb(Mode),
}

const NARROW: [Shape; NARROW_RATES] = [Shape::Basic(3), Shape::Basic(2), Shape::Basic(1), Shape::Basic(0)];

const WIDE: [Shape; 14] = [
    Shape::Comb(Mode::PSK63RC4),
    Shape::Comb(Mode::PSK125RC4),
    Shape::Comb(Mode::PSK250RC2),
    Shape::Comb(Mode::PSK500RC2),
    Shape::Comb(Mode::PSK800RC2),
    Shape::Comb(Mode::PSK1000RC2),
    Shape::Hump(Mode::BPSK63F),
    Shape::Hump(Mode::PSK125R),
    Shape::Hump(Mode::PSK250R),
    Shape::Basic(4),
    Shape::Hump(Mode::PSK500R),
    Shape::Basic(5),
    Shape::Hump(Mode::PSK1000R),
    Shape::Hump(Mode::EIGHT_PSK1200F),
];

/// Symbols whose envelope is looked at, and how many times less work that is than demodulating them.
const ENVELOPE_SYMBOLS: u32 = 100;
const ENVELOPE_SHARE: i64 = 5;

/// Combs that are tried for each baud rate in one search.
const MOST_COMBS: usize = 64;

/// Places where no mode was found, each with the tick of that trial. The text of a short over may have gone from the
/// spectrum before enough of it has come through the interleaver, so the widest are tried once more.
pub(crate) type Retries = heapless::Vec<(Tuning, u64), 4>;
const RETRY_MILLISECONDS: u32 = 1400;

/// One search of one layer, for the shapes that share a budget.
#[derive(Clone, Copy)]
struct Round {
    layer: Layer,
    search: Search,
    /// The place of the shape in its list.
    shape: usize,
    /// Whether the input has ended, so that there is no use in waiting.
    last: bool,
}

/// Whether a slot that has this tenant is free.
fn is_spare(tenant: Option<&Tenant>) -> bool {
    tenant.is_none_or(|tenant| !tenant.is_present())
}

impl Engine {
    pub(crate) fn search<R: SlotReceiver>(&mut self, layer: Layer, last: bool, lent: &mut Lent<'_, '_, R>) {
        if layer == Layer::Beneath {
            return self.search_shapes(&NARROW, Round { layer, search: Search::Beneath, shape: 0, last }, lent);
        }
        if self.role == Role::Scanner {
            let round = Round { layer, search: Search::Wide, shape: 0, last };
            self.search_shapes(&WIDE, round, lent);
            self.retry(round, lent);
            self.copy_all(lent);
        }
        self.search_shapes(&NARROW, Round { layer, search: Search::Narrow, shape: 0, last }, lent);
    }

    fn retry<R: SlotReceiver>(&mut self, round: Round, lent: &mut Lent<'_, '_, R>) {
        let due = self.store.end().saturating_sub(self.store.layout.ticks_in(RETRY_MILLISECONDS));
        while let Some(index) = self.retries.iter().position(|&(_, tick)| tick <= due || round.last) {
            let (place, tick) = self.retries.swap_remove(index);
            if tick < self.store.end()
                && self.budgets[round.search as usize].is_sound()
                && self.is_free(&lent.slots, &place, round.layer)
            {
                self.identify_since(place, tick, round, lent);
            }
        }
    }

    /// Goes once round all of the shapes and bins, as far as the budget allows.
    fn search_shapes<R: SlotReceiver>(&mut self, shapes: &[Shape], round: Round, lent: &mut Lent<'_, '_, R>) {
        self.budgets[round.search as usize].earn(round.last);
        let from = self.budgets[round.search as usize].resume.take().unwrap_or_default();
        for turn in 0..=shapes.len() {
            let round = Round { shape: (from.shape + turn) % shapes.len(), ..round };
            let bins = if turn == 0 { from.bin } else { 0 }..if turn == shapes.len() { from.bin } else { i32::MAX };
            match shapes[round.shape] {
                _ if bins.is_empty() => {}
                Shape::Comb(mode) => self.search_combs(mode, bins, round, lent),
                hump => self.search_humps(hump, bins, round, lent),
            }
        }
    }

    fn search_combs<R: SlotReceiver>(
        &mut self,
        mode: Mode,
        bins: Range<i32>,
        round: Round,
        lent: &mut Lent<'_, '_, R>,
    ) {
        let (layout, Parts { levels, fullest, views, .. }) = (self.store.layout, &mut lent.parts);
        let near = Tuning { mode: Mode { carriers: 1, ..mode }, reverse: false, bin: 0 }.reach(&layout) / 2;
        let mut places = heapless::Vec::<Comb, MOST_COMBS>::new();
        for spectrum in [&**fullest, &*views[Layer::Top as usize].means] {
            for comb in Combs::new(&layout, spectrum, mode, levels).all() {
                let is_known = modes_like(Mode { carriers: comb.carriers, ..mode }).next().is_some();
                let is_new =
                    places.iter().all(|old| old.carriers != comb.carriers || (old.bin - comb.bin).abs() > near);
                if is_known && is_new && bins.contains(&comb.bin) && layout.passband().contains(&comb.bin) {
                    _ = places.push(comb);
                }
            }
        }
        for Comb { carriers, bin } in places {
            // Chance seldom makes a comb of more than three.
            let place = Tuning { mode: Mode { carriers, ..mode }, reverse: false, bin };
            if self.is_free(&lent.slots, &place, round.layer)
                && self.budgets[round.search as usize]
                    .allows(Cursor { shape: round.shape, bin }, u8::from(carriers > 3))
                && self.is_likely(&place.one_carrier(&layout), false, round, lent.parts.rings)
            {
                self.identify(place, round, lent);
            }
        }
    }

    fn search_humps<R: SlotReceiver>(
        &mut self,
        shape: Shape,
        bins: Range<i32>,
        round: Round,
        lent: &mut Lent<'_, '_, R>,
    ) {
        let (layout, view) = (self.store.layout, round.layer as usize);
        let (mode, flag) = match shape {
            Shape::Basic(rate) => (RATES[rate].bpsk, 1 << rate),
            Shape::Hump(mode) | Shape::Comb(mode) => (mode, 1 << round.shape),
        };
        // The spectra are taken out while the rest of what is lent is in use.
        let means = core::mem::take(&mut lent.parts.views[view].means);
        let (scratch, fullest) = (core::mem::take(&mut lent.parts.levels), core::mem::take(&mut lent.parts.fullest));
        let anywhere = Tuning { mode, reverse: false, bin: 0 };
        let scout = Scout::new(&layout, &anywhere, means, fullest, scratch);
        // The bins up to which the last trial stands for others, and up to which the last signal that waits does.
        let (mut tried_to, mut waiting_to) = (bins.start, 0);
        for bin in layout.carriers(anywhere.reach(&layout)).step_by(scout.stride()).take_while(|&bin| bin < bins.end) {
            let (place, flags) = (Tuning { bin, ..anywhere }, &mut lent.parts.views[view].waiting[bin as usize]);
            let has_waited = *flags & flag != 0;
            if has_waited && bin < waiting_to {
                *flags &= !flag;
                continue;
            }
            let is_passed_over = !has_waited && (bin < tried_to || scout.is_empty(bin));
            if is_passed_over || (round.layer == Layer::Beneath && !self.is_covered(&lent.slots, &place)) {
                continue;
            }
            let mut is_waiting = scout.awaits_text(bin);
            if scout.is_due(bin, has_waited) && self.is_free(&lent.slots, &place, round.layer) {
                tried_to = bin + 3 * scout.stride() as i32;
                let cursor = Cursor { shape: round.shape, bin };
                let claims = u8::from(has_waited) + u8::from(scout.is_first(bin));
                if !self.budgets[round.search as usize].allows(cursor, claims) {
                    continue;
                }
                if (scout.is_cheap && has_waited) || self.is_likely(&place, scout.is_cheap, round, lent.parts.rings) {
                    match shape {
                        Shape::Basic(rate) => is_waiting |= self.probe(place, rate, round, lent),
                        Shape::Hump(_) | Shape::Comb(_) => self.identify(place, round, lent),
                    }
                }
            }
            if is_waiting && scout.is_cheap {
                waiting_to = tried_to;
            }
            let flags = &mut lent.parts.views[view].waiting[bin as usize];
            *flags = if is_waiting { *flags | flag } else { *flags & !flag };
        }
        lent.parts.views[view].means = means;
        lent.parts.levels = scratch;
        lent.parts.fullest = fullest;
    }

    /// Whether a hump is worth a trial. Unless that `is_cheap` and little work has been done, its envelope decides.
    fn is_likely(&mut self, place: &Tuning, is_cheap: bool, round: Round, rings: &[i16]) -> bool {
        let (layout, now, budget) =
            (&self.store.layout, self.now(round.layer), &mut self.budgets[round.search as usize]);
        if is_cheap && budget.is_ample() {
            return true;
        }
        let look =
            layout.ticks_of(ENVELOPE_SYMBOLS, place.mode.baud).max(layout.ticks_in(SURVEY_MILLISECONDS * 4 / 3 + 20));
        budget.spend(place.work(layout, look) / ENVELOPE_SHARE);
        match envelope::look(place, (&self.store, rings), (now.saturating_sub(look).max(self.store.start()), now)) {
            Envelope::Flat => false,
            Envelope::Preamble => is_cheap,
            Envelope::Faint if is_cheap => budget.is_sound(),
            Envelope::Faint => budget.is_ample(),
            Envelope::Text => true,
        }
    }

    /// Tries the basic modes at a place. Returns whether there is a signal that has yet to say enough.
    fn probe<R: SlotReceiver>(&mut self, place: Tuning, rate: usize, round: Round, lent: &mut Lent<'_, '_, R>) -> bool {
        let (earliest, now) = (self.earliest(&lent.parts, round.layer, place.bin), self.now(round.layer));
        let rates = if self.role == Role::Scanner { RATES.len() } else { NARROW_RATES };
        let mut probe =
            Probe { stored: (&self.store, lent.parts.rings), earliest, now, rates, last: round.last, work: 0 };
        // A deep search borrows the receiver of a free slot, which should be a deep one.
        let finding =
            match lent.slots.basic.iter_mut().find(|slot| self.store.layout.deep && is_spare(slot.tenant.as_ref())) {
                Some(slot) => probe.identify(&mut slot.receiver, place.bin, rate),
                None => probe.identify(&mut self.probe, place.bin, rate),
            };
        self.budgets[round.search as usize].spend(probe.work);
        let Some(Finding { first, tuning, strength, ripe, promising, is_worth_waiting_for, .. }) = finding else {
            return false;
        };
        if ripe && self.is_free(&lent.slots, &tuning, round.layer) {
            // What has been copied in vain is not copied again.
            let is_same = |old: &&Tenant| {
                (old.layer, old.first.mode, old.first.reverse) == (round.layer, first.mode, first.reverse)
                    && (old.tuning.bin - first.bin).abs() <= first.reach(&self.store.layout) / 4
            };
            let tried_to = lent.slots.tenants().filter(is_same).map(|old| old.refuted_to).max().unwrap_or(0);
            let start = self.earliest(&lent.parts, round.layer, tuning.bin).max(tried_to).min(now);
            self.budgets[round.search as usize].spend(first.work(&self.store.layout, now - start));
            let mut tenant = Tenant::new(Source::Probe, round.layer, first, start, now);
            tenant.tuning = tuning;
            tenant.strength = strength;
            tenant.is_promising = promising;
            self.admit(tenant, lent);
        }
        !ripe && is_worth_waiting_for
    }

    /// Tries the other modes at a place, and notes it for a retry.
    fn identify<R: SlotReceiver>(&mut self, place: Tuning, round: Round, lent: &mut Lent<'_, '_, R>) {
        let (layout, now) = (self.store.layout, self.store.end());
        self.identify_since(place, now, round, lent);
        let is_same = |old: &Tuning| {
            (old.baud(), old.mode.carriers) == (place.baud(), place.mode.carriers) && old.overlaps(&place, &layout)
        };
        self.retries.retain(|(old, _)| !is_same(old));
        if let Err(own) = self.retries.push((place, now))
            && let Some(narrowest) = self.retries.iter_mut().min_by_key(|(old, _)| old.reach(&layout))
            && narrowest.0.reach(&layout) < place.reach(&layout)
        {
            *narrowest = own;
        }
    }

    /// The same on the samples that a trial at the tick `since` would take, and all after them.
    fn identify_since<R: SlotReceiver>(&mut self, place: Tuning, since: u64, round: Round, lent: &mut Lent<'_, '_, R>) {
        let Some(slot) = lent.slots.multi.iter_mut().find(|slot| is_spare(slot.tenant.as_ref())) else { return };
        let earliest = self.earliest(&lent.parts, Layer::Top, place.bin);
        let mut identifier = Identifier { slot, stored: (&self.store, lent.parts.rings), earliest, since, work: 0 };
        let found = identifier.identify(place);
        self.budgets[round.search as usize].spend(identifier.work);
        if let Some(tuning) = found {
            self.admit(Tenant::new(Source::Identifier, Layer::Top, tuning, earliest, self.store.end()), lent);
        }
    }

    /// Whether a station has been subtracted there, within the time that the store holds.
    fn is_covered<R: SlotReceiver>(&self, slots: &Slots<'_, R>, place: &Tuning) -> bool {
        let layout = &self.store.layout;
        slots.tenants().any(|other| {
            (other.tuning.bin - place.bin).abs() <= 2 * other.tuning.reach(layout) + place.reach(layout)
                && other.is_real()
                && self.is_subtracted(other)
                && other.tick() > self.store.start()
        })
    }

    /// Whether no station has the place. One that is on trial has it only against its own kind.
    fn is_free<R: SlotReceiver>(&self, slots: &Slots<'_, R>, place: &Tuning, layer: Layer) -> bool {
        let layout = &self.store.layout;
        slots.present().filter(|other| other.tuning.overlaps(place, layout)).all(|other| {
            let is_alike = other.tuning.baud() == place.baud() && other.tuning.mode.is_basic() == place.mode.is_basic();
            match (other.stage, other.source) {
                // A stronger station may come on top of it.
                _ if layer == Layer::Top && other.layer == Layer::Beneath => {
                    !is_alike || (other.tuning.bin - place.bin).abs() > place.reach(layout) / 4
                }
                (Stage::Listed, _) => layer == Layer::Beneath && self.is_subtracted(other),
                (_, Source::Probe) => !is_alike,
                // The identifier can be wrong, and a far slower station is no part of what it has found.
                (_, Source::Identifier) => place.mode.is_basic() && 4 * place.baud() <= other.tuning.baud(),
                (_, Source::Rsid) => false,
            }
        })
    }

    /// The oldest tick at a bin that is in no over that has been reported.
    fn earliest(&self, parts: &Parts<'_>, layer: Layer, bin: i32) -> u64 {
        let frames = parts.views[layer as usize].fresh[bin as usize] as u64;
        self.store.start().max(self.store.end().saturating_sub(frames * FRAME as u64)).min(self.now(layer))
    }
}
