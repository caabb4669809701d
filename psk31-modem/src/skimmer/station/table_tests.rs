//! The table on its own, with candidates that are made by hand.

extern crate std;

use super::slots::Slots;
use super::table::{Ledger, Table};
use super::transcript::Output;
use crate::skimmer::fixture;
use crate::skimmer::identify::candidate::{Candidate, Source};
use crate::skimmer::store::parts::{Layer, Parts};
use crate::skimmer::store::tuning::Tuning;
use crate::{Mode, Report, Slot};
use psk31_dsp::SpectrumAnalyser;
use std::string::{String, ToString};
use std::vec::Vec;

/// What a table of so many `slots` reports of BPSK63 candidates on some carriers, and whether it has a lead.
fn run(stations: &[(Mode, f32, &[u8])], candidates: &[f32], slots: usize) -> (Vec<String>, bool) {
    let ((store, mut storage), mut lines) = (fixture::heard(stations, 5), Vec::new());
    let (mut basic, mut ledger) = (std::vec![Slot::new(); slots], Ledger::new(true));
    let mut note = |report: Report<'_>| match report {
        Report::Over(over) => lines.push(over.bytes.escape_ascii().to_string()),
        Report::Full { carrier_hz } => lines.push(std::format!("full at {carrier_hz}")),
        _ => {}
    };
    let mut table = Table {
        ledger: &mut ledger,
        slots: &mut Slots { basic: &mut basic, equalisers: &mut [], multi: &mut [], storage: &mut [] },
        store: &store,
        parts: &mut Parts::of(&mut storage, &store.layout).0,
        analyser: &mut SpectrumAnalyser::new(),
        output: &mut (&mut note as &mut Output<'_>),
    };
    for &hz in candidates {
        let tuning = Tuning { mode: Mode::BPSK63, reverse: false, bin: store.layout.bin_at(hz) };
        table.admit(&Candidate::certain(Source::Probe, tuning, 0));
    }
    table.copy_all();
    table.end_all(Layer::Top);
    (lines, !ledger.leads.is_empty())
}

#[test]
fn a_candidate_is_listed_only_if_its_station_is_there() {
    assert_eq!(run(&[(Mode::BPSK63, 500.0, b"VVV VVV")], &[500.0, 1500.0], 2), (["VVV VVV".into()].into(), false));
}

#[test]
fn two_candidates_for_one_station_list_it_once() {
    assert_eq!(run(&[(Mode::BPSK63, 500.0, b"once")], &[490.0, 510.0], 2).0, ["once"]);
}

#[test]
fn a_preamble_that_leads_to_qpsk_goes_back_to_the_searcher() {
    assert_eq!(run(&[(Mode::QPSK63, 500.0, b"not plain")], &[500.0], 1), (Vec::new(), true));
}

#[test]
fn a_candidate_with_no_slot_is_reported() {
    assert_eq!(run(&[], &[500.0], 0).0, ["full at 500"]);
}
