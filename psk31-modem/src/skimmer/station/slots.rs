//! Both kinds of slot as one list, so that the rest of the engine need not tell them apart.

use super::slot::{MultiSlot, Slot};
use super::tenant::Tenant;
use crate::rx::Multi;
use crate::rx::equalise::{self, AnyEqualiser};
use crate::skimmer::cancel::Replica;
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::tuning::Tuning;
use crate::{Event, Meters, Mode, SlotReceiver};
use core::ops::Range;
use psk31_demod::Equaliser;
use psk31_dsp::fixed::Short;

/// An equaliser that a fast station in a [`Slot`] borrows. It has half the survivors of a tuned receiver's.
pub(crate) type SharedEqualiser = Equaliser<1, 8>;

pub(crate) struct Slots<'a, R> {
    pub(crate) basic: &'a mut [Slot<R>],
    pub(crate) equalisers: &'a mut [SharedEqualiser],
    pub(crate) multi: &'a mut [MultiSlot],
    /// [`Mode::MAX_STORAGE_LEN`] elements for each of `multi`.
    pub(crate) storage: &'a mut [i16],
}

/// A slot's receiver, with what it borrows.
pub(crate) enum Ear<'a, R> {
    Basic { receiver: &'a mut R, equaliser: Option<&'a mut SharedEqualiser>, replica: &'a mut Replica },
    Multi { multi: &'a mut Multi, equaliser: &'a mut AnyEqualiser, storage: &'a mut [i16] },
}

impl<R: SlotReceiver> Ear<'_, R> {
    /// The next event from some samples, or with `None`, from a flush.
    pub(crate) fn pull(&mut self, samples: Option<&mut &[Short]>) -> Option<Event> {
        match (self, samples) {
            (Self::Basic { receiver, equaliser: Some(equaliser), .. }, Some(samples)) => {
                receiver.engine_mut().pull_through(samples, *equaliser)
            }
            (Self::Basic { receiver, equaliser: Some(equaliser), .. }, None) => {
                receiver.engine_mut().pull_last_through(*equaliser)
            }
            (Self::Basic { receiver, .. }, Some(samples)) => receiver.engine_mut().pull(samples),
            (Self::Basic { receiver, .. }, None) => receiver.engine_mut().pull_last(),
            (Self::Multi { multi, equaliser, storage }, Some(samples)) => multi.pull(samples, storage, equaliser),
            (Self::Multi { multi, equaliser, storage }, None) => multi.pull_last(storage, equaliser),
        }
    }

    pub(crate) fn meters(&self) -> Option<Meters> {
        match self {
            Self::Basic { receiver, .. } => receiver.engine().meters(),
            Self::Multi { multi, .. } => multi.meters(),
        }
    }
}

impl<R: SlotReceiver> Slots<'_, R> {
    pub(crate) fn len(&self) -> usize {
        self.basic.len() + self.multi.len()
    }

    /// The slots that can copy a mode.
    pub(crate) fn fit_for(&self, mode: Mode) -> Range<usize> {
        if mode.is_basic() { 0..self.basic.len() } else { self.basic.len()..self.len() }
    }

    /// A slot's station, which may have gone.
    pub(crate) fn tenant(&self, index: usize) -> Option<&Tenant> {
        match index.checked_sub(self.basic.len()) {
            None => self.basic[index].tenant.as_ref(),
            Some(index) => self.multi[index].tenant.as_ref(),
        }
    }

    pub(crate) fn tenant_mut(&mut self, index: usize) -> &mut Option<Tenant> {
        match index.checked_sub(self.basic.len()) {
            None => &mut self.basic[index].tenant,
            Some(index) => &mut self.multi[index].tenant,
        }
    }

    pub(crate) fn tenants(&self) -> impl Iterator<Item = &Tenant> + Clone {
        self.basic.iter().flat_map(|slot| &slot.tenant).chain(self.multi.iter().flat_map(|slot| &slot.tenant))
    }

    /// The stations that are being copied.
    pub(crate) fn present(&self) -> impl Iterator<Item = &Tenant> + Clone {
        self.tenants().filter(|tenant| tenant.is_present())
    }

    /// Forgets every station.
    pub(crate) fn clear(&mut self) {
        (0..self.len()).for_each(|index| *self.tenant_mut(index) = None);
    }

    /// A slot's station and its receiver, unless it has gone.
    pub(crate) fn open(&mut self, index: usize) -> Option<(&mut Tenant, Ear<'_, R>)> {
        let (tenant, ear) = match index.checked_sub(self.basic.len()) {
            None => {
                let Slot { receiver, replica, tenant } = &mut self.basic[index];
                let equaliser = tenant.as_ref()?.equaliser.map(|index| &mut self.equalisers[index]);
                (tenant, Ear::Basic { receiver, equaliser, replica })
            }
            Some(index) => {
                let MultiSlot { multi, equaliser, tenant } = &mut self.multi[index];
                let storage = &mut self.storage[index * Mode::MAX_STORAGE_LEN..];
                (tenant, Ear::Multi { multi: multi.as_mut()?, equaliser, storage })
            }
        };
        Some((tenant.as_mut().filter(|tenant| tenant.is_present())?, ear))
    }

    /// Puts a station in a slot that fits it, and starts its receiver at the tick `start`.
    pub(crate) fn let_to(&mut self, index: usize, mut tenant: Tenant, layout: &Layout, start: u64) {
        let tuning @ Tuning { mode, .. } = tenant.first;
        *self.tenant_mut(index) = None;
        if let Some(index) = index.checked_sub(self.basic.len()) {
            let MultiSlot { multi, equaliser, .. } = &mut self.multi[index];
            let storage = &mut self.storage[index * Mode::MAX_STORAGE_LEN..][..mode.storage_len()];
            if Multi::start(multi, &tuning.settings(layout), storage, start * tuning.samples_a_tick()).is_err() {
                return;
            }
            equalise::configure(equaliser, mode);
        } else {
            let is_free = |index: &usize| self.present().all(|other| other.equaliser != Some(*index));
            tenant.equaliser =
                (0..self.equalisers.len()).find(is_free).filter(|_| equalise::is_needed(mode) && tenant.is_promising);
            tenant.equaliser.into_iter().for_each(|index| equalise::configure(&mut self.equalisers[index], mode));
            tuning.tune(&mut self.basic[index].receiver, layout, start);
            self.basic[index].replica = Replica::new();
        }
        *self.tenant_mut(index) = Some(tenant);
    }
}
