//! The searcher on its own, with a list in place of the table of stations.

extern crate std;

use super::candidate::{Candidate, Lead, Occupancy, Source};
use super::searcher::{Scene, Searcher, Sweep};
use crate::rx::Multi;
use crate::rx::equalise::AnyEqualiser;
use crate::skimmer::fixture;
use crate::skimmer::store::Store;
use crate::skimmer::store::parts::{Layer, Parts};
use crate::skimmer::store::tuning::Tuning;
use crate::{Mode, Receiver};
use std::boxed::Box;
use std::vec::Vec;

const TEXT: &[u8] =
    b"A searcher looks at the spectrum for humps, has the likely ones tried, and hands over a candidate \
    for each that has a mode. It never touches the table of stations, so a short list can stand in for that.";

/// Each candidate that is admitted keeps its place.
struct List {
    taken: Vec<Tuning>,
    spare: Box<(Multi, AnyEqualiser)>,
}

impl Occupancy for List {
    type Receiver = Receiver;

    fn free_from(&self, place: &Tuning, _: Layer, store: &Store) -> Option<u64> {
        self.taken.iter().all(|other| !other.overlaps(place, &store.layout)).then_some(0)
    }

    fn is_tuned_to(&self, _: &Tuning, _: Layer, _: &Store) -> bool {
        false
    }

    fn is_covered(&self, _: &Tuning, _: &Store) -> bool {
        false
    }

    fn spare_receiver(&mut self) -> Option<&mut Receiver> {
        None
    }

    fn spare_demodulator(&mut self) -> Option<(&mut Multi, &mut AnyEqualiser)> {
        Some((&mut self.spare.0, &mut self.spare.1))
    }
}

/// The candidates of one search, after `prepare` has had its turn.
fn search(
    (store, mut storage): (Store, Vec<i16>),
    prepare: impl FnOnce(&mut Searcher, &mut List, &Store),
) -> Vec<(Mode, i32, Source)> {
    let (mut parts, mut found) = (Parts::of(&mut storage, &store.layout).0, Vec::new());
    let mut list = List { taken: Vec::new(), spare: Box::new((Multi::BLANK, AnyEqualiser::off())) };
    let mut searcher = Searcher::new(true);
    searcher.allow_for(&store.layout);
    prepare(&mut searcher, &mut list, &store);
    for sweep in [Sweep::Wide, Sweep::Narrow] {
        let mut round = searcher.begin(sweep, false);
        while let Some(Candidate { tuning, source, .. }) =
            searcher.next(&mut round, &mut Scene::of(&store, &mut parts, Layer::Top), &mut list)
        {
            list.taken.push(tuning);
            found.push((tuning.mode, (store.layout.hz_at(tuning.bin) / 10.0 + 0.5) as i32 * 10, source));
        }
    }
    found
}

fn at(mode: Mode, hz: f32, store: &Store) -> Tuning {
    Tuning { mode, reverse: false, bin: store.layout.bin_at(hz) }
}

#[test]
fn a_coded_station_and_a_basic_one_are_each_one_candidate() {
    let found = search(fixture::heard(&[(Mode::PSK250R, 900.0, TEXT), (Mode::BPSK250, 2600.0, TEXT)], 5), |_, _, _| {});
    let [(Mode::PSK250R, 900, Source::Identifier { .. }), (Mode::BPSK250, 2600, Source::Probe)] = found[..] else {
        panic!("{found:?}")
    };
}

#[test]
fn noise_and_a_place_that_is_taken_give_none() {
    let take = |_: &mut Searcher, list: &mut List, store: &Store| list.taken.push(at(Mode::BPSK250, 2600.0, store));
    assert_eq!(search(fixture::heard(&[(Mode::BPSK250, 2600.0, TEXT)], 5), take), []);
}

#[test]
fn a_lead_is_tried_after_its_signal_has_left_the_spectrum() {
    let lead = |searcher: &mut Searcher, _: &mut List, store: &Store| {
        let (tuning, since) = (at(Mode::BPSK125, 1500.0, store), store.layout.ticks_in(1000));
        searcher.follow_up(&Lead { layer: Layer::Top, tuning, since }, store);
    };
    let heard = || fixture::heard(&[(Mode::QPSK125, 1500.0, b"73")], 6);
    assert_eq!(search(heard(), |_, _, _| {}), []);
    assert_eq!(search(heard(), lead), [(Mode::QPSK125, 1500, Source::Probe)]);
}
