//! The skimmer on busy and on empty bands.

use psk31_bench::band::{self, Over};
use psk31_bench::{channel, score, seeded, signal, text};
use psk31_modem::{English, Mode, Report, ScanSettings, Skimmer, Slot};

const AUDIO: ScanSettings = ScanSettings::audio(8000);

fn assert_all_copied(sent: &[Over], copied: &[Over]) {
    let (missed, ghosts) = band::missed_and_ghosts(sent, copied);
    assert!(missed.is_empty() && ghosts.is_empty(), "missed {missed:?}, ghosts {ghosts:?}");
}

/// Stations at once, each with its mode, carrier, SNR and length.
fn stations(list: &[(Mode, f32, f64, usize)]) -> (Vec<i16>, Vec<Over>) {
    let (rng, mut audio, mut sent) = (&mut seeded(1), Vec::new(), Vec::new());
    for &(mode, carrier_hz, snr_db, length) in list {
        let over = Over { mode, reverse: false, carrier_hz, text: text::excerpt(length, rng) };
        signal::add(&mut audio, 9000, &signal::over(mode, &over.text, 0.0), carrier_hz.into(), snr_db);
        sent.push(over);
    }
    audio.extend([0.0; 20_000]);
    (channel::noisy(&audio, rng), sent)
}

fn reports(samples: &[i16], slots: usize, block: usize, mut output: impl FnMut(Report<'_>)) {
    let mut skimmer = Skimmer::new(&AUDIO, vec![Slot::new(); slots], vec![0; AUDIO.skimmer_storage_len()]).unwrap();
    samples.chunks(block).for_each(|block| skimmer.process(block, &mut output));
    skimmer.flush(output);
}

#[test]
fn twenty_stations_in_five_modes_are_all_copied() {
    let (audio, sent) = band::busy_audio(&mut seeded(1));
    assert_all_copied(&sent, &band::skim(&AUDIO, vec![Slot::new(); 30], &audio));
    assert_all_copied(&sent, &band::skim(&AUDIO, vec![Slot::deep(English); 30], &audio));
}

#[test]
fn iq_is_copied_on_both_sides_of_zero() {
    let (iq, sent) = band::busy_iq(44_100, 30, &mut seeded(2));
    assert_all_copied(&sent, &band::skim(&ScanSettings::iq(44_100), vec![Slot::new(); 40], &iq));
}

#[test]
fn very_short_and_very_strong_overs_have_no_ghosts() {
    for list in
        [&[(Mode::QPSK63, 700.0, 3.0, 1), (Mode::BPSK31, 2001.0, 0.0, 2)][..], &[(Mode::QPSK31, 730.0, 90.0, 50)]]
    {
        let (audio, sent) = stations(list);
        assert_all_copied(&sent, &band::skim(&AUDIO, vec![Slot::new(); 9], &audio));
    }
}

#[test]
fn neighbours_that_start_together_are_not_taken_for_one_faster_station() {
    for apart_hz in [250.0, 272.0, 281.0] {
        for carrier_hz in [700.0, 1230.0, 2374.0] {
            let (audio, sent) = stations(&[carrier_hz, carrier_hz + apart_hz].map(|hz| (Mode::BPSK31, hz, 10.0, 40)));
            assert_all_copied(&sent, &band::skim(&AUDIO, vec![Slot::new(); 9], &audio));
        }
    }
}

#[test]
fn a_station_at_minus_12_db_is_found() {
    let (audio, sent) = stations(&[(Mode::BPSK31, 995.0, -12.0, 150), (Mode::QPSK31, 1600.0, -12.0, 150)]);
    let copied = band::skim(&AUDIO, vec![Slot::new(); 9], &audio);
    assert_eq!(copied.len(), 2);
    assert!(sent.iter().all(|over| copied.iter().any(|copy| score::errors(&over.text, &copy.text, false) < 8)));
}

#[test]
fn when_the_slots_run_out_it_says_so_and_keeps_the_strongest() {
    let (audio, sent) =
        stations(&[(Mode::BPSK31, 600.0, -6.0, 80), (Mode::BPSK31, 900.0, 9.0, 80), (Mode::BPSK31, 1200.0, 3.0, 80)]);
    assert_eq!(band::missed_and_ghosts(&sent[1..], &band::skim(&AUDIO, vec![Slot::new(); 2], &audio)).0.len(), 0);
    let mut left_out = Vec::new();
    reports(&audio, 2, 4096, |report| {
        left_out.extend(if let Report::Full { carrier_hz, .. } = report { Some(carrier_hz) } else { None })
    });
    assert!(!left_out.is_empty() && left_out.iter().all(|hz| (hz - 600.0).abs() < 3.0));
}

#[test]
fn no_report_depends_on_the_blocks() {
    let (audio, _) = stations(&[(Mode::QPSK125, 1500.0, 5.0, 60)]);
    let [whole, in_parts] = [audio.len(), 7].map(|block| {
        let mut all = Vec::new();
        reports(&audio, 2, block, |report| all.push(format!("{report:?}")));
        all
    });
    assert!(whole.len() > 60 && whole == in_parts);
}

#[test]
fn the_spectrum_has_a_tone_at_its_frequency_and_level() {
    let tone: Vec<i16> = (0..16_000)
        .map(|index| (16_384.0 * (f64::from(index) * std::f64::consts::TAU * 1250.0 / 8000.0).sin()) as i16)
        .collect();
    let mut peaks = Vec::new();
    reports(&tone, 0, 999, |report| {
        if let Report::Spectrum(spectrum) = report {
            let (bin, db) = spectrum.decibels().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            peaks.push((spectrum.low_hz() + bin as f32 * spectrum.bin_hz(), db));
        }
    });
    assert!(peaks[3].0 == 1250.0 && (peaks[3].1 + 12.04).abs() < 0.1, "{peaks:?}");
}

#[test]
fn an_hour_of_noise_and_one_of_traffic_hold_no_rsid() {
    let (rng, mut rows) = (&mut seeded(3), 0);
    let traffic = (0..30).flat_map(|_| band::busy_audio(rng).0).collect();
    for (audio, slots) in [(traffic, 0), (channel::noisy(&vec![0.0; 3600 * 8000], rng), 4)] {
        reports(&audio, slots, 4096, |report| match report {
            Report::Spectrum(_) => rows += 1,
            other => panic!("{other:?}"),
        });
    }
    assert!(rows > 28_000);
}

#[test]
fn the_skimmer_lists_nothing_for_a_mode_that_it_cannot_copy() {
    for mode in [Mode::BPSK63F, Mode::PSK125R, Mode::PSK63RC4, Mode::PSK125C12, Mode::EIGHT_PSK250] {
        let (audio, _) = stations(&[(mode, 1700.0, 15.0, 300)]);
        let copied = band::skim(&AUDIO, vec![Slot::new(); 20], &audio);
        assert!(copied.is_empty(), "{mode}: {copied:?}");
    }
}
