//! All the modes, and RSID.

use crate::common::{TEXT, copy, noise, noisy, receiver, send};
use psk31_modem::{AnyReceiver, Event, Mode, Report, ScanSettings, Settings, Skimmer, Slot};

/// The SNR in 2500 Hz at which each symbol has `symbol_db`.
fn snr_db(mode: Mode, symbol_db: f32) -> f32 {
    symbol_db + 10.0 * (mode.baud() * mode.carriers() as f32 / 2500.0).log10()
}

fn announcements(audio: &[f32], rate_hz: u32) -> Vec<(Mode, bool, f32, u64)> {
    let (settings, mut heard) = (ScanSettings::audio(rate_hz), Vec::new());
    let mut skimmer = Skimmer::new(&settings, Vec::<Slot>::new(), vec![0; settings.skimmer_storage_len()]).unwrap();
    let mut note = |report: Report<'_>| {
        if let Report::Rsid { mode, reverse, carrier_hz, sample, .. } = report {
            heard.push((mode, reverse, carrier_hz, sample));
        }
    };
    skimmer.process(audio, &mut note);
    skimmer.flush(note);
    heard
}

/// A mode's bursts and the silence around them.
fn bursts(settings: Settings) -> Vec<f32> {
    let mut audio = send(&settings.rsid(true), b"e");
    audio.truncate(audio.len() - send::<f32>(&settings, b"e").len());
    audio
}

#[test]
fn the_modes_are_those_of_the_table() {
    let rows: Vec<Vec<&str>> =
        include_str!("../modes.tsv").lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!((rows.len(), Mode::ALL.len()), (53, 53));
    for (row, &mode) in rows.iter().zip(Mode::ALL) {
        let (symbols, seconds) = row[2].split_once('/').unwrap();
        assert_eq!((row[0].to_lowercase().parse(), mode.to_string().as_str()), (Ok(mode), row[0]));
        assert_eq!(mode.baud(), symbols.parse::<f32>().unwrap() / seconds.parse::<f32>().unwrap());
        assert_eq!(mode.carriers().to_string(), row[3]);
        assert_eq!(mode.rsid().map(|code| code.to_string()).collect::<Vec<_>>().join(","), row[9].trim_matches('-'));
        assert!(mode.storage_len() <= Mode::MAX_STORAGE_LEN);
    }
    assert_eq!("qpsk@10.5".parse(), Ok(Mode::qpsk(10.5).unwrap()));
    assert!((45.0..55.0).contains(&Mode::BPSK31.words_per_minute()));
}

#[cfg(feature = "serde")]
#[test]
fn a_mode_is_stored_as_its_name() {
    let modes = [Mode::EIGHT_PSK250F, Mode::bpsk(12.5).unwrap()];
    assert_eq!(serde_json::to_string(&modes).unwrap(), r#"["8PSK250F","BPSK@12.5"]"#);
    assert_eq!(serde_json::from_str::<[Mode; 2]>(r#"["8psk250f","BPSK@12.5"]"#).unwrap(), modes);
}

#[test]
fn every_mode_copies_off_tune_in_noise_with_true_meters() {
    for (seed, &mode) in (0..).zip(Mode::ALL) {
        let (carrier_hz, reverse, snr_db) = (
            2000.0 + 0.1 * mode.baud(),
            seed % 2 == 1,
            snr_db(mode, if mode.name().starts_with('8') { 22.0 } else { 14.0 }),
        );
        let text = TEXT.repeat(2 + mode.words_per_minute() as usize / 100);
        let audio = noisy(&send(&Settings::audio(mode, 8000, carrier_hz).reverse(reverse), &text), snr_db, seed);
        let events: Vec<Event> =
            receiver(&Settings::audio(mode, 8000, 2000.0).reverse(reverse)).events(audio).collect();
        assert_eq!(String::from_utf8_lossy(&crate::common::bytes(&events)), String::from_utf8_lossy(&text), "{mode}");
        let Some(Event::Lost { meters, .. }) = events.last() else { panic!("{mode} did not end") };
        assert!((meters.frequency_hz() - carrier_hz).abs() < mode.baud() / 100.0, "{mode}: {meters:?}");
        assert!((meters.snr_db() - snr_db).abs() < 4.0, "{mode}: {meters:?} at {snr_db}");
    }
}

#[test]
fn a_transmission_can_be_joined_on_either_coded_bit() {
    for mode in
        [Mode::PSK125R, Mode::PSK250RC3, Mode::PSK500C2, Mode::EIGHT_PSK250, Mode::EIGHT_PSK250FL, Mode::EIGHT_PSK1000F]
    {
        let settings = Settings::audio(mode, 8000, 1500.0);
        let audio = send::<f32>(&settings, &TEXT.repeat(30));
        for symbols in 0..2 {
            let late = &audio[audio.len() / 2 + symbols * (8000.0 / mode.baud()) as usize..];
            let copied = copy(&settings, &noisy(late, snr_db(mode, 22.0), 1));
            assert!(copied.ends_with(&TEXT.repeat(5)), "{mode}: {}", copied.escape_ascii());
        }
    }
}

#[test]
fn text_that_looks_like_a_tone_or_a_preamble_is_copied() {
    let modes = ["qpsk31", "bpsk63", "psk125c12", "psk250r", "8psk125", "8psk125fl", "8psk1000f", "8psk1200f"];
    for mode in modes.map(|name| name.parse::<Mode>().unwrap()) {
        let settings = Settings::audio(mode, 8000, 2000.0);
        for (run, length) in [(" ", 40), ("e", 30), ("-", 30), ("=", 30), ("P:,^#Q", 1)] {
            for text in [run.repeat(length) + " de N0CALL", format!("Name:{}Joe", run.repeat(length))] {
                assert_eq!(
                    String::from_utf8_lossy(&copy(&settings, &send::<i16>(&settings, text.as_bytes()))),
                    text,
                    "{mode}"
                );
            }
        }
    }
}

#[test]
fn noise_a_carrier_and_morse_print_nothing() {
    let tone = |index: usize| (index as f32 % 8000.0 * std::f32::consts::TAU * 1507.0 / 8000.0).sin();
    let key =
        |index: usize| f32::from(index > 80_000 && (index < 160_000 || 0x1d5c_75d7u32 >> (index / 500 % 32) & 1 == 1));
    let audio: Vec<f32> =
        (0..320_000).zip(noise(1)).map(|(index, noise)| 0.2 * tone(index) * key(index) + 0.03 * noise).collect();
    for mode in [Mode::BPSK63F, Mode::PSK500R, Mode::PSK63RC4, Mode::PSK500C2, Mode::EIGHT_PSK250, Mode::EIGHT_PSK1000F]
    {
        assert_eq!(copy(&Settings::audio(mode, 8000, 1500.0), &audio), b"", "{mode}");
    }
}

#[test]
fn one_receiver_changes_mode_and_says_what_storage_it_lacks() {
    let (mut receiver, mut taken) =
        (AnyReceiver::new(&Settings::audio(Mode::BPSK31, 8000, 1000.0), [0; Mode::PSK250R.storage_len()]).unwrap(), 0);
    for mode in [Mode::PSK250R, Mode::QPSK63, Mode::EIGHT_PSK125] {
        let settings = Settings::audio(mode, 8000, 1000.0);
        let audio = send::<i16>(&settings, TEXT);
        receiver.configure(&settings).unwrap();
        let events: Vec<Event> = receiver.events(audio.iter().copied()).collect();
        assert_eq!(crate::common::bytes(&events), TEXT);
        assert!(events.iter().all(|event| (taken..=taken + audio.len() as u64).contains(&event.sample())));
        taken += audio.len() as u64;
    }
    let error = receiver.configure(&Settings::audio(Mode::EIGHT_PSK250F, 8000, 1000.0)).unwrap_err();
    assert_eq!(error.to_string(), "the storage has 768 elements, and 589824 are needed");
}

#[test]
fn every_rsid_is_heard_once_in_both_senses_at_any_rate() {
    for (index, &mode) in Mode::ALL.iter().enumerate().filter(|(_, mode)| mode.rsid().count() > 0) {
        for reverse in [false, true] {
            let (rate_hz, carrier_hz) = ([8000, 11_025, 48_000][index % 3], 1900.0 + 3.7 * index as f32);
            let audio = bursts(Settings::audio(mode, rate_hz, carrier_hz).reverse(reverse));
            let end = audio.len() as u64 - u64::from(rate_hz) * 5 * 1024 / 11_025;
            let [(heard, sense, hz, sample)] = announcements(&audio, rate_hz)[..] else {
                panic!("{mode}: {:?}", announcements(&audio, rate_hz))
            };
            assert_eq!((heard, sense), (mode, reverse));
            assert!(
                (hz - carrier_hz).abs() < 3.5 && sample.abs_diff(end) < u64::from(rate_hz) / 15,
                "{mode}: {hz}, {sample} for {end}"
            );
        }
    }
}

#[test]
fn rsid_is_heard_at_minus_14_db_anywhere() {
    let is_heard = |seed: &u64| {
        let (mode, carrier_hz) =
            ([Mode::PSK125R, Mode::EIGHT_PSK250F][*seed as usize % 2], 300.0 + 33.3 * *seed as f32);
        let audio = [vec![0.0; 37 * *seed as usize], bursts(Settings::audio(mode, 8000, carrier_hz))].concat();
        matches!(announcements(&noisy(&audio, -14.0, *seed), 8000)[..], [(heard, false, hz, _)] if heard == mode && (hz - carrier_hz).abs() < 5.0)
    };
    let count = (0..100).filter(is_heard).count();
    assert!(count >= 95, "{count}");
}

#[test]
fn an_input_that_ends_soon_after_a_coded_over_adds_nothing_to_it() {
    for mode in [Mode::BPSK63F, Mode::PSK125R, Mode::PSK250R] {
        let settings = Settings::audio(mode, 8000, 1500.0);
        let audio = send(&settings, b"73");
        for cut in 0..40 {
            let heard = noisy(&audio, 5.0, cut as u64);
            assert_eq!(copy(&settings, &heard[..heard.len() - 200 * cut]), b"73", "{mode}, {cut}");
        }
    }
}
