//! A station's life in a slot: it is admitted, copied, and let go.

use super::engine::{Engine, Output};
use super::parts::Parts;
use super::probe::Finding;
use super::settings::FRAME;
use super::slot::{Role, Tenant, tune};
use super::{Report, Slot, Station};
use crate::{Event, SlotReceiver};

/// How much stronger a station must be to take another's slot: 1.5 dB.
const USURP: i32 = 128;

/// Samples after which a slot is freed if its over has not begun.
const PATIENCE: u64 = 8 * FRAME as u64;

impl Engine {
    /// Gives a station a free slot, or that of a weaker one, and copies it from its start.
    pub(super) fn admit<R: SlotReceiver>(
        &mut self,
        slots: &mut [Slot<R>],
        parts: &mut Parts<'_>,
        finding: &Finding,
        output: &mut Output<'_>,
    ) {
        let (layout, Finding { first, tuning, strength, .. }) = (self.store.layout, *finding);
        let carrier_hz = layout.hz_at(tuning.bin);
        let claim = |slot: &Slot<R>| slot.tenant.map_or(i32::MIN, |tenant| tenant.strength + USURP);
        let Some(slot) = slots.iter_mut().min_by_key(|slot| claim(slot)).filter(|slot| claim(slot) < strength) else {
            return output(Report::Full { carrier_hz });
        };
        if let Some(tenant) = slot.tenant {
            output(Report::Full { carrier_hz: tenant.station.carrier_hz });
            self.copy(slot, parts, true, output);
        }
        let next = self.earliest(parts, tuning.bin);
        tune(&mut slot.receiver, &layout, &first, Role::Tenant, next);
        crate::rx::equalise::configure(&mut slot.equaliser, first.mode);
        let station = Station { id: 0, mode: tuning.mode, reverse: tuning.reverse, carrier_hz };
        slot.tenant = Some(Tenant { station, first, tuning, strength, next, since: self.store.end(), open: false });
        self.copy(slot, parts, false, output);
    }

    /// Brings a slot up to date, and frees it when its over has ended, or if it has to `leave`.
    pub(super) fn copy<R: SlotReceiver>(
        &mut self,
        slot: &mut Slot<R>,
        parts: &mut Parts<'_>,
        leave: bool,
        output: &mut Output<'_>,
    ) {
        let Slot { receiver, equaliser, tenant: Some(tenant) } = slot else { return };
        let (now, start, band) = (self.store.end(), tenant.next, tenant.first.bin as usize / FRAME);
        let (mut overs, mut ended_at) = (self.overs, None);
        let mut report = |event: Event| {
            match event {
                // What comes after the over may be in another mode, so it has to be found afresh.
                _ if ended_at.is_some() => return,
                Event::Found { .. } => {
                    tenant.station.id = overs;
                    tenant.open = true;
                    overs += 1;
                }
                Event::Lost { sample, .. } => ended_at = Some(sample),
                _ => {}
            }
            output(Report::Heard { station: tenant.station, event: event.retime(|sample| self.input_at(sample)) });
        };
        self.store.read(parts.rings, band, start..now, |mut block| {
            core::iter::from_fn(|| receiver.engine_mut().pull_through(&mut block, equaliser)).for_each(&mut report);
        });
        core::iter::from_fn(|| leave.then(|| receiver.engine_mut().pull_last_through(equaliser))?).for_each(report);
        tenant.next = now;
        if let Some(meters) = receiver.engine().meters().filter(|_| ended_at.is_none()) {
            tenant.tuning = tenant.first.moved(&self.store.layout, &meters);
        }
        self.overs = overs;

        if let Some(end) = ended_at {
            let (bin, reach) = (tenant.tuning.bin, 2 * self.reach(tenant.tuning.mode));
            let fresh = (now.saturating_sub(end) / FRAME as u64).min(i16::MAX as u64) as i16;
            let near = parts.fresh.iter_mut().take((bin + reach + 1) as usize).skip((bin - reach).max(0) as usize);
            near.for_each(|frames| *frames = fresh.min(*frames));
        }
        if leave || ended_at.is_some() || (!tenant.open && now - tenant.since > PATIENCE) {
            slot.tenant = None;
        }
    }
}
