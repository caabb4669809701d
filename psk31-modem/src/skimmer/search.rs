//! The search for new stations: which places in the spectrum are tried, and in what order.

use super::budget::Cursor;
use super::combs::Combs;
use super::engine::{Engine, Lent, Role};
use super::humps::Humps;
use super::identify::{Identifier, modes_like};
use super::layout::FRAME;
use super::parts::{Layer, Parts};
use super::probe::{Finding, NARROW_RATES, Probe, RATES};
use super::slots::Slots;
use super::tenant::{Source, Stage, Tenant};
use super::tuning::Tuning;
use crate::{Mode, SlotReceiver};
use core::ops::{ControlFlow, Range};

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

/// Combs that are tried for each baud rate in one search.
const MOST_COMBS: usize = 64;

/// One search of one layer, for the shapes that share a budget.
#[derive(Clone, Copy)]
struct Round {
    layer: Layer,
    budget: usize,
    /// Whether the input has ended, so that there is no use in waiting.
    last: bool,
}

impl Engine {
    pub(super) fn search<R: SlotReceiver>(&mut self, layer: Layer, last: bool, lent: &mut Lent<'_, '_, R>) {
        if layer == Layer::Beneath {
            return self.search_shapes(&NARROW, Round { layer, budget: 2, last }, lent);
        }
        if self.role == Role::Scanner {
            self.search_shapes(&WIDE, Round { layer, budget: 1, last }, lent);
            self.copy_all(lent);
        }
        self.search_shapes(&NARROW, Round { layer, budget: 0, last }, lent);
    }

    /// Goes once round all of the shapes and bins, unless the budget runs out.
    fn search_shapes<R: SlotReceiver>(&mut self, shapes: &[Shape], round: Round, lent: &mut Lent<'_, '_, R>) {
        self.budgets[round.budget].earn(round.last);
        let from = core::mem::take(&mut self.budgets[round.budget].resume);
        for turn in 0..=shapes.len() {
            let shape = (from.shape + turn) % shapes.len();
            let bins = if turn == 0 { from.bin } else { 0 }..if turn == shapes.len() { from.bin } else { i32::MAX };
            let flow = match shapes[shape] {
                _ if bins.is_empty() => ControlFlow::Continue(()),
                Shape::Comb(mode) => self.search_combs(mode, bins, round, lent),
                hump => self.search_humps(hump, shape, bins, round, lent),
            };
            if let ControlFlow::Break(bin) = flow {
                self.budgets[round.budget].resume = Cursor { shape, bin };
                return;
            }
        }
    }

    /// It breaks off with the bin at which the budget ran out.
    fn search_combs<R: SlotReceiver>(
        &mut self,
        mode: Mode,
        bins: Range<i32>,
        round: Round,
        lent: &mut Lent<'_, '_, R>,
    ) -> ControlFlow<i32> {
        let (layout, Parts { levels, views, .. }) = (self.store.layout, &mut lent.parts);
        let combs = Combs::new(&layout, views[Layer::Top as usize].means, mode, levels);
        let shapes = combs.all().filter(|comb| bins.contains(&comb.bin) && layout.passband().contains(&comb.bin));
        let shapes = shapes.map(|comb| (Mode { carriers: comb.carriers, ..mode }, comb.bin));
        let known = shapes.filter(|&(mode, _)| modes_like(mode).next().is_some());
        let places: heapless::Vec<_, MOST_COMBS> = known.map(|(mode, bin)| (mode.carriers, bin)).take(MOST_COMBS).collect();
        for (carriers, bin) in places {
            if self.budgets[round.budget].is_spent() {
                return ControlFlow::Break(bin);
            }
            self.identify(Tuning { mode: Mode { carriers, ..mode }, reverse: false, bin }, round, lent);
        }
        ControlFlow::Continue(())
    }

    /// The same for one carrier. `number` is the shape's place in its list.
    fn search_humps<R: SlotReceiver>(
        &mut self,
        shape: Shape,
        number: usize,
        bins: Range<i32>,
        round: Round,
        lent: &mut Lent<'_, '_, R>,
    ) -> ControlFlow<i32> {
        let (layout, view) = (self.store.layout, round.layer as usize);
        let (mode, flag) = match shape {
            Shape::Basic(rate) => (RATES[rate].bpsk, 1 << rate),
            Shape::Hump(mode) | Shape::Comb(mode) => (mode, 1 << number),
        };
        let means = core::mem::take(&mut lent.parts.views[view].means);
        let (humps, mut covered_to) = (Humps::new(&layout, means, mode.baud), bins.start);
        let carriers = layout.carriers(Tuning { mode, reverse: false, bin: 0 }.reach(&layout));
        let flow = carriers.step_by(humps.stride()).take_while(|&bin| bin < bins.end).try_for_each(|bin| {
            let (place, waiting) = (Tuning { mode, reverse: false, bin }, &lent.parts.views[view].waiting);
            let is_sought = round.layer == Layer::Top || self.is_covered(&lent.slots, &place);
            let has_waited = waiting[bin as usize] & flag != 0;
            if bin < covered_to || !is_sought || !(has_waited || humps.is_at(bin)) {
                return ControlFlow::Continue(());
            }
            if self.budgets[round.budget].is_spent() {
                return ControlFlow::Break(bin);
            }
            covered_to = bin + 3 * humps.stride() as i32;
            let is_waiting = match shape {
                Shape::Basic(rate) => self.probe(place, rate, round, lent),
                // 8PSK opens with idle, which marks its carrier better than its text does.
                _ => {
                    let is_idle = humps.is_idle_at(bin);
                    if humps.is_text_at(bin) || (has_waited && !is_idle) {
                        self.identify(place, round, lent);
                    }
                    is_idle
                }
            };
            let flags = &mut lent.parts.views[view].waiting[bin as usize];
            *flags = if is_waiting { *flags | flag } else { *flags & !flag };
            ControlFlow::Continue(())
        });
        lent.parts.views[view].means = means;
        flow
    }

    /// Tries the basic modes at a place. Returns whether there is a signal that has yet to say enough.
    fn probe<R: SlotReceiver>(&mut self, place: Tuning, rate: usize, round: Round, lent: &mut Lent<'_, '_, R>) -> bool {
        if !self.is_free(&lent.slots, &place, round.layer) {
            return false;
        }
        let (earliest, now) = (self.earliest(&lent.parts, round.layer, place.bin), self.now(round.layer));
        let rates = if self.role == Role::Scanner { RATES.len() } else { NARROW_RATES };
        let mut probe = Probe { stored: (&self.store, lent.parts.rings), earliest, now, rates, last: round.last, work: 0 };
        // A deep search borrows the receiver of a free slot, which should be a deep one.
        let is_spare = |tenant: &Option<Tenant>| tenant.as_ref().is_none_or(|tenant| !tenant.is_present());
        let finding = match lent.slots.basic.iter_mut().find(|slot| self.store.layout.deep && is_spare(&slot.tenant)) {
            Some(slot) => probe.identify(&mut slot.receiver, place.bin, rate),
            None => probe.identify(&mut self.probe, place.bin, rate),
        };
        self.budgets[round.budget].spend(probe.work);
        let Some(Finding { first, tuning, strength, ripe, .. }) = finding else { return false };
        if ripe && self.is_free(&lent.slots, &tuning, round.layer) {
            let start = self.earliest(&lent.parts, round.layer, tuning.bin);
            let mut tenant = Tenant::new(Source::Probe, round.layer, first, start, now);
            tenant.tuning = tuning;
            tenant.strength = strength;
            self.admit(tenant, lent);
        }
        !ripe
    }

    /// Tries the other modes at a place.
    fn identify<R: SlotReceiver>(&mut self, place: Tuning, round: Round, lent: &mut Lent<'_, '_, R>) {
        if !self.is_free(&lent.slots, &place, Layer::Top) {
            return;
        }
        let is_spare = |tenant: &Option<Tenant>| tenant.as_ref().is_none_or(|tenant| !tenant.is_present());
        let Some(slot) = lent.slots.multi.iter_mut().find(|slot| is_spare(&slot.tenant)) else { return };
        let earliest = self.earliest(&lent.parts, Layer::Top, place.bin);
        let mut identifier = Identifier { slot, stored: (&self.store, lent.parts.rings), earliest, work: 0 };
        let found = identifier.identify(place);
        if std::env::var_os("DBG").is_some() { std::eprintln!("identify t {:.1} {} x{} bin {} work {} -> {:?}", self.store.end() as f32/4000.0, place.baud(), place.mode.carriers, place.bin, identifier.work, found); } //DEBUG
        self.budgets[round.budget].spend(identifier.work);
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
                (_, Source::Identifier | Source::Rsid) => false,
            }
        })
    }

    /// The oldest tick at a bin that is in no over that has been reported.
    fn earliest(&self, parts: &Parts<'_>, layer: Layer, bin: i32) -> u64 {
        let frames = parts.views[layer as usize].fresh[bin as usize] as u64;
        self.store.start().max(self.store.end().saturating_sub(frames * FRAME as u64)).min(self.now(layer))
    }
}
