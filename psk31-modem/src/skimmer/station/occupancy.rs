//! Which places the stations keep from the searcher. A trial there would be work for nothing.

use super::slots::Slots;
use super::track::{Stage, Track};
use crate::SlotReceiver;
use crate::rx::Multi;
use crate::rx::equalise::AnyEqualiser;
use crate::skimmer::identify::candidate::{Occupancy, Source};
use crate::skimmer::store::Store;
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::parts::Layer;
use crate::skimmer::store::tuning::Tuning;

/// The tick from which a track leaves free a place that it overlaps, or `None` if it does not.
fn leaves_free(track: &Track, place: &Tuning, layer: Layer, layout: &Layout) -> Option<u64> {
    let own = track.place();
    let is_alike = own.baud() == place.baud() && own.mode.is_basic() == place.mode.is_basic();
    let is_within = |share: i32| is_alike && (own.bin - place.bin).abs() <= place.reach(layout) / share;
    let is_free = match (track.stage, track.evidence.source()) {
        // A stronger station may come on top of it. Until it is listed, it may be only what is left of one that has gone.
        (stage, _) if layer == Layer::Top && track.layer() == Layer::Beneath => {
            !matches!(stage, Stage::Listed(_)) || !is_within(4)
        }
        (Stage::Listed(_), _) if layer == Layer::Beneath => track.is_cancelled(layout),
        (Stage::Listed(_), _) => return track.yields_to(place, layout),
        (_, Source::Rsid) => false,
        // The identifier can be wrong about a mode's shape, and a far slower station is no part of what it has found.
        (_, Source::Identifier { .. }) if place.mode.is_basic() => 4 * place.baud() <= own.baud(),
        (_, Source::Identifier { .. }) => !is_alike || own.mode.carriers != place.mode.carriers,
        _ if !own.mode.is_basic() => true,
        // QPSK is tried only when BPSK has failed.
        _ if is_alike && track.is_plain_bpsk() && place.mode != own.mode => true,
        (Stage::Waiting { .. }, _) => track.layer() != layer || !is_within(2),
        _ if track.evidence.is_robust() => !place.mode.is_basic() || place.baud() > own.baud(),
        // The preamble of a faster mode can be just like its own, and its two tones can be two far slower signals.
        _ if track.evidence.is_credible() && (own.bin - place.bin).abs() <= own.reach(layout) => {
            place.baud() > own.baud() || 8 * place.baud() <= own.baud() || place.mode.carriers > 1
        }
        _ => !is_within(2) || track.evidence.tally.is_doubtful(),
    };
    is_free.then_some(0)
}

fn is_spare(track: Option<&Track>) -> bool {
    track.is_none_or(|track| !track.is_present())
}

impl<R: SlotReceiver> Occupancy for Slots<'_, R> {
    type Receiver = R;

    fn free_from(&self, place: &Tuning, layer: Layer, Store { layout, .. }: &Store) -> Option<u64> {
        let mut in_the_way = self.present().filter(|track| track.place().overlaps(place, layout));
        in_the_way.try_fold(0, |latest, track| Some(leaves_free(track, place, layer, layout)?.max(latest)))
    }

    fn is_tuned_to(&self, tuning: &Tuning, layer: Layer, Store { layout, .. }: &Store) -> bool {
        self.present().any(|track| {
            let own = track.place();
            (own.mode, own.reverse, track.layer()) == (tuning.mode, tuning.reverse, layer)
                && (own.bin - tuning.bin).abs() <= own.reach(layout) / 2
        })
    }

    fn is_covered(&self, place: &Tuning, store: &Store) -> bool {
        let layout = &store.layout;
        self.tracks().any(|track| {
            (track.place().bin - place.bin).abs() <= 2 * track.place().reach(layout) + place.reach(layout)
                && track.is_cancelled(layout)
                && track.listed_to > store.start()
        })
    }

    fn spare_receiver(&mut self) -> Option<&mut R> {
        self.basic.iter_mut().find(|slot| is_spare(slot.track.as_ref())).map(|slot| &mut slot.receiver)
    }

    fn spare_demodulator(&mut self) -> Option<(&mut Multi, &mut AnyEqualiser)> {
        let slot = self.multi.iter_mut().find(|slot| is_spare(slot.track.as_ref()))?;
        Some((&mut slot.multi, &mut slot.equaliser))
    }
}
