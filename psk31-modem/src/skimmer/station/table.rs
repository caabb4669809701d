//! A station's life in a slot: it is admitted, copied, judged, and let go.

use super::measure;
use super::slots::Ear;
use super::tenant::{Reporter, Source, Stage, Tenant};
use crate::skimmer::cancel::Place;
use crate::skimmer::engine::{Engine, Lent, Role};
use crate::skimmer::identify::budget::Budget;
use crate::skimmer::identify::probe::RATES;
use crate::skimmer::identify::rsid::Announcement;
use crate::skimmer::store::layout::FRAME;
use crate::skimmer::store::parts::{Layer, View};
use crate::skimmer::store::tuning::{BLOCK, Tuning};
use crate::skimmer::{Report, survey};
use crate::{Afc, Event, Meters, SlotReceiver};
use psk31_dsp::fixed::Short;

/// How much stronger a station must be to take another's slot: 1.5 dB.
const USURP: i32 = 128;

/// How much stronger a station must be to be likely to have copies.
const STRONGER: i32 = 10 * survey::DECIBEL;

/// How long a slot waits for an over to begin, and for one that RSID has announced.
const PATIENCE_MILLISECONDS: u32 = 2000;
const RSID_PATIENCE_MILLISECONDS: u32 = 30_000;

/// An engine's [`Reporter`].
macro_rules! reporter {
    ($engine:expr, $output:expr) => {
        &mut Reporter { output: $output, input_at: &$engine.clock(), has_extras: $engine.role == Role::Scanner }
    };
}

impl Engine {
    /// Gives a station a free slot, or that of a weaker one.
    pub(crate) fn admit<R: SlotReceiver>(&mut self, tenant: Tenant, lent: &mut Lent<'_, '_, R>) {
        let layout = self.store.layout;
        let claim = |index: &usize| match lent.slots.tenant(*index) {
            None => (i32::MIN, 0),
            Some(other) if !other.is_present() => (i32::MIN, other.tick()),
            Some(other) => (other.strength + USURP, 0),
        };
        let weakest = lent.slots.fit_for(tenant.first.mode).min_by_key(claim);
        let Some(index) = weakest.filter(|index| claim(index).0 < tenant.strength) else {
            return (lent.output)(Report::Full { carrier_hz: layout.hz_at(tenant.tuning.bin) });
        };
        if let Some(other) = lent.slots.tenant(index).filter(|other| other.stage == Stage::Listed) {
            (lent.output)(Report::Full { carrier_hz: other.station().carrier_hz });
            self.end(index, lent);
        }
        let start = tenant.tick();
        lent.slots.let_to(index, tenant, &layout, start);
    }

    /// Starts a receiver for a mode that RSID has announced. Whatever was in its way has ended.
    pub(crate) fn follow<R: SlotReceiver>(&mut self, heard: &Announcement, lent: &mut Lent<'_, '_, R>) {
        let layout = self.store.layout;
        let tuning = Tuning { mode: heard.mode, reverse: heard.reverse, bin: layout.bin_at(heard.carrier_hz) };
        // A fast station can be listed before its burst has been confirmed.
        let is_it = |other: &Tenant| other.is_real() && other.tuning.mode == heard.mode && other.start >= heard.end;
        if lent.slots.tenants().any(|other| is_it(other) && other.tuning.overlaps(&tuning, &layout)) {
            return;
        }
        for index in 0..lent.slots.len() {
            if lent.slots.tenant(index).is_some_and(|other| other.tuning.bins(&layout).contains(&tuning.bin)) {
                self.end(index, lent);
            }
        }
        if layout.carriers(tuning.reach(&layout) * 7 / 8).contains(&tuning.bin) {
            let start = heard.end.clamp(self.store.start(), self.store.end());
            self.admit(Tenant::new(Source::Rsid, Layer::Top, tuning, start, self.store.end()), lent);
        }
    }

    /// Brings every slot up to date. They go a frame at a time, side by side, so that their bytes can be compared.
    pub(crate) fn copy_all<R: SlotReceiver>(&mut self, lent: &mut Lent<'_, '_, R>) {
        loop {
            let behind = lent.slots.present().filter(|tenant| tenant.tick() < self.copied_to(tenant.layer));
            let Some(oldest) = behind.map(Tenant::tick).min() else { return };
            (0..lent.slots.len()).for_each(|index| self.copy(index, Some(oldest + FRAME as u64), lent));
            (0..lent.slots.len()).for_each(|index| self.judge(index, lent));
        }
    }

    /// Ends the over of every station in a layer.
    pub(crate) fn end_all<R: SlotReceiver>(&mut self, layer: Layer, lent: &mut Lent<'_, '_, R>) {
        let is_meant = |lent: &Lent<'_, '_, R>, index| lent.slots.tenant(index).is_some_and(|own| own.layer == layer);
        for index in 0..lent.slots.len() {
            if is_meant(lent, index) {
                self.copy(index, None, lent);
            }
        }
        for index in 0..lent.slots.len() {
            if is_meant(lent, index) {
                self.end(index, lent);
            }
        }
    }

    fn end<R: SlotReceiver>(&mut self, index: usize, lent: &mut Lent<'_, '_, R>) {
        // A flush may give more bytes than a tenant holds.
        loop {
            self.copy(index, None, lent);
            let has_more = lent.slots.open(index).is_some_and(|(tenant, _)| tenant.needs_verdict());
            self.judge(index, lent);
            if !has_more {
                break;
            }
        }
        lent.slots.open(index).into_iter().for_each(|(tenant, _)| tenant.stage = Stage::Gone { was_listed: false });
    }

    pub(crate) fn is_subtracted(&self, tenant: &Tenant) -> bool {
        self.store.layout.deep && tenant.layer == Layer::Top && tenant.first.mode.is_basic() && !tenant.first.is_wide()
    }

    /// Runs a slot's receiver until a tick, or with `None`, flushes it. It stops early if the station has to be judged.
    fn copy<R: SlotReceiver>(&mut self, index: usize, until: Option<u64>, lent: &mut Lent<'_, '_, R>) {
        let (Some((tenant, mut ear)), layout) = (lent.slots.open(index), self.store.layout) else { return };
        let (tuning, is_subtracted) = (tenant.first, self.is_subtracted(tenant));
        let mut pull = |tenant: &mut Tenant, samples: Option<&mut &[Short]>| {
            let event = ear.pull(samples)?.retime(|sample| tuning.tick_at(sample));
            match (event, &mut ear) {
                (Event::Bit { bit, sample }, Ear::Basic { replica, .. }) if is_subtracted => replica.push(bit, sample),
                (Event::Lost { sample, meters, ending }, _) => {
                    tenant.push(Event::new_lost_by(ending, sample, self.placed(meters, &tuning)), &layout)
                }
                _ => tenant.push(event, &layout),
            }
            Some(())
        };
        if let Some(until) = until {
            let (end, mut block) =
                (until.min(self.copied_to(tenant.layer)) * tuning.samples_a_tick(), [Short::default(); BLOCK]);
            while tenant.next < end && !tenant.needs_verdict() {
                let block = &mut block[..(end - tenant.next).min(BLOCK as u64) as usize];
                tuning.read((&self.store, lent.parts.rings), tenant.next, block);
                let mut unread = &*block;
                while pull(tenant, Some(&mut unread)).is_some() && !tenant.needs_verdict() {}
                tenant.next += (block.len() - unread.len()) as u64;
            }
        } else {
            while !tenant.needs_verdict() && pull(tenant, None).is_some() {}
        }
        if let Some(meters) = tenant.end.map(|(_, meters)| meters).or(ear.meters()) {
            tenant.tuning = tuning.moved(&layout, &meters);
        }
        measure::update(tenant, (&self.store, lent.parts.rings), &mut self.analyser);
    }

    /// Meters that count from 0 Hz of the input.
    fn placed(&self, meters: Meters, tuning: &Tuning) -> Meters {
        meters.with_carrier_hz(self.store.layout.hz_at(tuning.bin))
    }

    /// Lists a station that has been proven, reports what a listed one has sent, and lets go of one that has ended.
    fn judge<R: SlotReceiver>(&mut self, index: usize, lent: &mut Lent<'_, '_, R>) {
        let Some(tenant) = lent.slots.tenant(index).filter(|tenant| tenant.is_present()) else { return };
        let layout = self.store.layout;
        let is_original = || !lent.slots.tenants().any(|other| tenant.is_copy_of(other, &layout));
        // It may be a copy of a station that has only just been admitted, and has yet to be copied as far.
        let is_behind = |other: &Tenant| other.layer == tenant.layer && other.tick() < tenant.tick();
        let top = &lent.parts.views[Layer::Top as usize];
        let is_hasty =
            || !tenant.needs_verdict() && (lent.slots.present().any(is_behind) || self.awaits_a_stronger(tenant, top));
        if tenant.stage == Stage::OnTrial && tenant.is_proven(&self.store.layout) && is_original() && !is_hasty() {
            self.list(index, lent);
        }
        let Some((tenant, ear)) = lent.slots.open(index) else { return };
        if tenant.stage == Stage::Listed {
            tenant.report(ear.meters().map(|meters| self.placed(meters, &tenant.first)), reporter!(self, lent.output));
            self.subtract(index, lent);
            return self.let_go_if_ended(index, lent);
        }
        tenant.make_room();
        if tenant.end.is_some() {
            tenant.end = None;
            tenant.stage = Stage::Awaited;
            tenant.forget();
        }
        let patience = if tenant.source == Source::Rsid { RSID_PATIENCE_MILLISECONDS } else { PATIENCE_MILLISECONDS };
        let is_late = tenant.stage == Stage::Awaited && tenant.tick() > tenant.since + layout.ticks_in(patience);
        if is_late || tenant.refuted_to > tenant.since {
            tenant.stage = Stage::Gone { was_listed: false };
        }
    }

    /// Whether a much stronger signal of its baud rate has yet to be admitted, so that it may turn out to be a copy.
    fn awaits_a_stronger(&self, tenant: &Tenant, view: &View<'_>) -> bool {
        let Some(rate) = RATES.iter().position(|rate| rate.bpsk.baud == tenant.first.mode.baud) else { return false };
        let least = view.means.get(tenant.tuning.bin as usize).map_or(0, |&own| i32::from(own) + STRONGER);
        tenant.source == Source::Probe
            && tenant.tick() < tenant.since + self.store.layout.ticks_in(PATIENCE_MILLISECONDS)
            && view
                .waiting
                .iter()
                .zip(&*view.means)
                .any(|(flags, &level)| flags & 1 << rate != 0 && i32::from(level) > least)
    }

    /// Lists a station, and lets go of those on trial in its place.
    fn list<R: SlotReceiver>(&mut self, index: usize, lent: &mut Lent<'_, '_, R>) {
        let (Some((tenant, ear)), layout) = (lent.slots.open(index), self.store.layout) else { return };
        tenant.list(self.overs, &layout, reporter!(self, lent.output));
        self.overs += 1;
        self.budgets.iter_mut().for_each(Budget::repay);
        if let Ear::Basic { receiver, .. } = ear {
            receiver.engine_mut().set_symbol_events(self.is_subtracted(tenant));
            if layout.afc == Afc::Off {
                receiver.engine_mut().set_afc(Afc::Off);
            }
        }
        let (tuning, layer) = (tenant.tuning, tenant.layer);
        // Two stations that overlap are held where they are. In a fade, either's receiver would go over to the other.
        for other in 0..lent.slots.len() {
            if let Some((other, Ear::Basic { receiver, .. })) = lent.slots.open(other)
                && layer == Layer::Beneath
                && other.is_real()
                && other.tuning.overlaps(&tuning, &layout)
            {
                receiver.engine_mut().set_afc(Afc::Off);
            }
        }
        for other in 0..lent.slots.len() {
            let is_in_the_way = |other: &&mut Tenant| {
                other.is_present()
                    && !other.is_real()
                    && other.layer == layer
                    && other.tuning.overlaps(&tuning, &layout)
            };
            if let Some(other) = lent.slots.tenant_mut(other).as_mut().filter(is_in_the_way) {
                other.stage = Stage::Gone { was_listed: false };
                other.forget();
            }
        }
    }

    fn subtract<R: SlotReceiver>(&self, index: usize, lent: &mut Lent<'_, '_, R>) {
        let Some((tenant, Ear::Basic { receiver, replica, .. })) = lent.slots.open(index) else { return };
        let heard = receiver.engine().meters().map(|meters| (receiver.engine().heard_to(), meters));
        let Some((end, meters)) = tenant.end.or(heard).filter(|_| self.is_subtracted(tenant)) else { return };
        let mut place =
            Place { store: &self.store, rings: lent.parts.rings, tuning: tenant.first, offset: meters.offset };
        replica.advance((tenant.start, end), &mut place);
        if tenant.end.is_some() {
            replica.finish(&mut place);
        }
    }

    /// What comes after an over may be in another mode, so it has to be found afresh, in the samples from its end on.
    fn let_go_if_ended<R: SlotReceiver>(&self, index: usize, lent: &mut Lent<'_, '_, R>) {
        let Some((tenant @ &mut Tenant { end: Some((end, _)), .. }, _)) = lent.slots.open(index) else { return };
        tenant.stage = Stage::Gone { was_listed: true };
        let (bin, layout) = (tenant.tuning.bin, &self.store.layout);
        let reach = tenant.tuning.reach(layout) + layout.bins_in(600 * tenant.tuning.baud() as i32);
        let fresh = (self.store.end().saturating_sub(end) / FRAME as u64).min(i16::MAX as u64) as i16;
        for view in lent.parts.views.iter_mut().take(if self.is_subtracted(tenant) { 1 } else { 2 }) {
            let near = view.fresh.iter_mut().take((bin + reach + 1) as usize).skip((bin - reach).max(0) as usize);
            near.for_each(|frames| *frames = fresh.min(*frames));
        }
    }

    pub(crate) fn report_meters<R: SlotReceiver>(&self, lent: &mut Lent<'_, '_, R>) {
        for index in 0..lent.slots.len() {
            if let Some((tenant, ear)) = lent.slots.open(index).filter(|(tenant, _)| tenant.is_real())
                && let Some(meters) = ear.meters().map(|meters| self.placed(meters, &tenant.first))
            {
                reporter!(self, lent.output).extra(Report::Meters { station: tenant.station(), meters });
            }
        }
    }
}
