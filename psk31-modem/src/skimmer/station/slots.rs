//! Both kinds of slot as one list, so that the rest of the engine need not tell them apart.

use super::slot::{MultiSlot, Slot};
use super::track::Track;
use crate::rx::{Engine, Sealed, equalise};
use crate::skimmer::cancel::Replica;
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::tuning::Tuning;
use crate::{Mode, SlotReceiver};
use core::ops::Range;
use psk31_demod::Equaliser;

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
pub(crate) type SlotEngine<'a, R> = Engine<'a, <R as Sealed>::Detector, Option<&'a mut SharedEqualiser>>;

impl<R: SlotReceiver> Slots<'_, R> {
    pub(crate) fn len(&self) -> usize {
        self.basic.len() + self.multi.len()
    }

    /// The slots that can copy a mode.
    pub(crate) fn fit_for(&self, mode: Mode) -> Range<usize> {
        if mode.is_basic() { 0..self.basic.len() } else { self.basic.len()..self.len() }
    }

    /// A slot's station, which may have gone.
    pub(crate) fn track(&self, index: usize) -> Option<&Track> {
        match index.checked_sub(self.basic.len()) {
            None => self.basic[index].track.as_ref(),
            Some(index) => self.multi[index].track.as_ref(),
        }
    }

    pub(crate) fn track_mut(&mut self, index: usize) -> &mut Option<Track> {
        match index.checked_sub(self.basic.len()) {
            None => &mut self.basic[index].track,
            Some(index) => &mut self.multi[index].track,
        }
    }

    pub(crate) fn tracks(&self) -> impl Iterator<Item = &Track> + Clone {
        self.basic.iter().flat_map(|slot| &slot.track).chain(self.multi.iter().flat_map(|slot| &slot.track))
    }

    /// The stations that are being copied.
    pub(crate) fn present(&self) -> impl Iterator<Item = &Track> + Clone {
        self.tracks().filter(|track| track.is_present())
    }

    /// Forgets every station.
    pub(crate) fn clear(&mut self) {
        (0..self.len()).for_each(|index| *self.track_mut(index) = None);
    }

    /// A slot's station, its receiver and any replica, unless it has gone.
    pub(crate) fn open(&mut self, index: usize) -> Option<(&mut Track, SlotEngine<'_, R>, Option<&mut Replica>)> {
        let (track, engine, replica) = match index.checked_sub(self.basic.len()) {
            None => {
                let Slot { receiver, replica, track } = &mut self.basic[index];
                let equaliser = track.as_ref()?.equaliser.map(|index| &mut self.equalisers[index]);
                (track, Engine::Single(receiver.engine_mut(), equaliser), Some(replica))
            }
            Some(index) => {
                let MultiSlot { multi, equaliser, track } = &mut self.multi[index];
                (track, Engine::Multi(multi, equaliser, &mut self.storage[index * Mode::MAX_STORAGE_LEN..]), None)
            }
        };
        Some((track.as_mut().filter(|track| track.is_present())?, engine, replica))
    }

    /// Puts a track in a slot that fits it, and starts its receiver.
    pub(crate) fn assign(&mut self, index: usize, mut track: Track, layout: &Layout) {
        let tuning @ Tuning { mode, .. } = track.tuning();
        *self.track_mut(index) = None;
        if let Some(index) = index.checked_sub(self.basic.len()) {
            let MultiSlot { multi, equaliser, .. } = &mut self.multi[index];
            let storage = &mut self.storage[index * Mode::MAX_STORAGE_LEN..][..mode.storage_len()];
            if multi.start(&tuning.settings(layout), storage, track.next).is_err() {
                return;
            }
            equalise::configure(equaliser, mode);
        } else {
            if equalise::is_needed(mode) && track.candidate.is_promising {
                track.equaliser = self.free_an_equaliser();
            }
            track.equaliser.into_iter().for_each(|index| equalise::configure(&mut self.equalisers[index], mode));
            tuning.tune(&mut self.basic[index].receiver, layout, track.tick());
            self.basic[index].replica = Replica::new();
        }
        *self.track_mut(index) = Some(track);
    }

    /// An equaliser that no track has, or else that of one which is only waiting for an over.
    fn free_an_equaliser(&mut self) -> Option<usize> {
        let is_free = |index: &usize| self.present().all(|other| other.equaliser != Some(*index));
        (0..self.equalisers.len()).find(is_free).or_else(|| {
            let mut tracks = self.basic.iter_mut().filter_map(|slot| slot.track.as_mut());
            let waiting = tracks.find(|track| track.is_between_overs() && track.equaliser.is_some())?;
            waiting.dismiss();
            waiting.equaliser
        })
    }
}
