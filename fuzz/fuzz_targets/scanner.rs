//! A scanner's reports are well formed, whatever stations and samples it is given.
#![no_main]

use arbitrary::Arbitrary;
use psk31_modem::{Afc, AnyTransmitter, Event, Mode, MultiSlot, Report, ScanSettings, Scanner, Settings, Slot};
use std::collections::BTreeMap;

const LONGEST_SECONDS: usize = 5;

#[derive(Arbitrary, Debug)]
struct Sender {
    mode: u8,
    carrier_hz: u16,
    start: u16,
    amplitude: u8,
    rsid: bool,
    text: [u8; 12],
}

#[derive(Arbitrary, Debug)]
struct Scene {
    rate_hz: u16,
    passband_hz: Option<(u8, u8)>,
    slots: u8,
    deep: bool,
    doppler: bool,
    flush_at: u16,
    senders: [Sender; 3],
    /// It is repeated, and added to them.
    other: Vec<i16>,
}

libfuzzer_sys::fuzz_target!(|scene: Scene| {
    let rate_hz = 4000 + u32::from(scene.rate_hz) % 12_000;
    let mut audio: Vec<i16> =
        scene.other.iter().copied().chain([0]).cycle().take(LONGEST_SECONDS * rate_hz as usize).collect();
    for sender in &scene.senders {
        let (mode, carrier_hz) =
            (Mode::ALL[usize::from(sender.mode) % Mode::ALL.len()], f32::from(sender.carrier_hz % 4000));
        let settings = Settings::audio(mode, rate_hz, carrier_hz).amplitude(f32::from(sender.amplitude) / 255.0);
        let Ok(mut transmitter) = AnyTransmitter::new(&settings.rsid(sender.rsid)) else { continue };
        let sums = audio.iter_mut().skip(usize::from(sender.start / 4));
        sums.zip(transmitter.modulate::<i16>(&sender.text)).for_each(|(sum, sample)| *sum = sum.saturating_add(sample));
    }
    let settings =
        ScanSettings::audio(rate_hz).deep(scene.deep).afc(if scene.doppler { Afc::Doppler } else { Afc::Normal });
    let settings = scene
        .passband_hz
        .map_or(settings, |(low, high)| settings.passband_hz(16 * i32::from(low), 16 * i32::from(high)));
    let (slots, multi_slots) =
        (vec![Slot::new(); usize::from(scene.slots % 6)], vec![MultiSlot::new(); usize::from(scene.slots / 100)]);
    let storage = vec![0; settings.scanner_storage_len(multi_slots.len())];
    let Ok(mut scanner) = Scanner::new(&settings, slots, multi_slots, storage) else { return };

    // The bytes of each open over that have not been in a `Report::Over` yet.
    let mut open: BTreeMap<u64, Vec<u8>> = BTreeMap::new();
    let (early, late) = audio.split_at(usize::from(scene.flush_at).min(audio.len()));
    for part in [early, late] {
        let mut check = |report: Report<'_>| match report {
            Report::Heard { station, event, .. } => {
                assert!(event.sample() <= audio.len() as u64);
                match event {
                    Event::Found { .. } => assert!(open.insert(station.id, Vec::new()).is_none()),
                    Event::Lost { .. } => assert_eq!(open.remove(&station.id), Some(Vec::new())),
                    _ => open.get_mut(&station.id).unwrap().extend(event.byte()),
                }
            }
            Report::Over(over) => assert_eq!(std::mem::take(open.get_mut(&over.station.id).unwrap()), over.bytes),
            Report::Meters { station, meters, .. } => {
                assert!(open.contains_key(&station.id) && meters.snr_db().is_finite())
            }
            _ => {}
        };
        scanner.process(part, &mut check);
        scanner.flush(check);
        assert!(open.is_empty());
    }
});
