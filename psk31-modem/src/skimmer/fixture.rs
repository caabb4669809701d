//! A store that holds some overs, for the tests of the rooms that work on one.

extern crate std;

use super::store::Store;
use super::store::parts::{Layer, Parts};
use super::{ScanSettings, survey};
use crate::{AnyTransmitter, Mode, Settings};
use psk31_dsp::SpectrumAnalyser;
use std::vec::Vec;

/// The store after so many `seconds` of some stations, each with its mode and its carrier, and its storage with the spectra.
pub(super) fn heard(stations: &[(Mode, f32, &[u8])], seconds: usize) -> (Store, Vec<i16>) {
    let mut register = 1u32;
    let mut hiss = || {
        register = register.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (register >> 16) as i16 / 64
    };
    let mut audio: Vec<i16> = (0..8000 * seconds).map(|_| hiss()).collect();
    for &(mode, carrier_hz, text) in stations {
        let mut transmitter = AnyTransmitter::new(&Settings::audio(mode, 8000, carrier_hz).amplitude(0.1)).unwrap();
        audio.iter_mut().zip(transmitter.modulate::<i16>(text)).for_each(|(sum, sample)| *sum += sample);
    }

    let layout = ScanSettings::audio(8000).layout().unwrap();
    let (mut store, mut storage) = (Store::BLANK, std::vec![0; Parts::len(&layout)]);
    store.start_afresh(layout);
    let (parts, mut samples) = (Parts::of(&mut storage, &layout).0, &audio[..]);
    store.count(samples.len());
    while store.pull(parts.rings, &mut samples) {
        survey::measure((&store, parts.rings), store.end(), &mut SpectrumAnalyser::new(), parts.levels);
        survey::average(&layout, parts.levels, parts.views[Layer::Top as usize].means);
        parts.fullest.copy_from_slice(parts.levels);
    }
    parts.views.into_iter().for_each(|view| view.fresh.fill(i16::MAX));
    (store, storage)
}
