//! What an operator would notice: lost openings, junk, lost locks, and meters that lie.

use psk31_bench::cases::Case;
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{channel, receivers, score, seeded, text};
use psk31_modem::{Afc, Complex, DeepReceiver, Event, Meters, Mode, Receiver, Settings};
use rand::Rng as _;

const SECOND: usize = RATE_HZ as usize;
const CARRIER_HZ: f64 = 1437.0;
const BOTH: [Mode; 2] = [Mode::BPSK31, Mode::QPSK31];

fn settings(mode: Mode) -> Settings {
    Settings::audio(mode, RATE_HZ, CARRIER_HZ as f32)
}

/// The events for one signal, with two seconds of noise on each side.
fn hear(mode: Mode, signal: &[Complex<f32>], offset_hz: f64, snr_db: f64) -> Vec<Event> {
    let mut audio = vec![0.0; signal.len() + 4 * SECOND];
    signal::add(&mut audio, 2 * SECOND, signal, CARRIER_HZ + offset_hz, snr_db);
    Receiver::new(&settings(mode)).unwrap().events(channel::noisy(&audio, &mut seeded(5))).collect()
}

fn bytes(events: &[Event]) -> Vec<u8> {
    events.iter().filter_map(|event| event.byte()).collect()
}

fn last_meters(events: &[Event]) -> Meters {
    let Some(&Event::Lost { meters, .. }) = events.last() else { panic!("no over ended") };
    meters
}

#[test]
fn short_overs_keep_their_first_and_last_characters() {
    for (mode, (snr_db, idle)) in
        BOTH.into_iter().flat_map(|mode| [(-8.0, 32), (5.0, 4), (35.0, 4), (35.0, 32)].map(|case| (mode, case)))
    {
        let (rng, mut audio, mut sent) = (&mut seeded(1), Vec::new(), Vec::new());
        for _ in 0..20 {
            let (text, start) = (text::excerpt(30, rng), audio.len() + rng.random_range(SECOND..4 * SECOND));
            let over = signal::modulate(mode, &signal::over_bits(mode, &text, idle), 0.0);
            signal::add(&mut audio, start, &over, CARRIER_HZ + rng.random_range(-25.0..25.0), snr_db);
            sent.extend(text);
        }
        let events: Vec<Event> = Receiver::new(&settings(mode)).unwrap().events(channel::noisy(&audio, rng)).collect();
        assert!(
            score::errors(&sent, &bytes(&events), false) <= usize::from(snr_db < 0.0 || idle < 32),
            "{mode} at {snr_db} dB: {}\n{}",
            bytes(&events).escape_ascii(),
            sent.escape_ascii()
        );
        assert_eq!(
            events.iter().filter(|event| matches!(event, Event::Lost { .. })).count(),
            20,
            "{mode} at {snr_db} dB"
        );
    }
}

#[test]
fn it_locks_in_mid_text_and_holds_a_clock_3000_ppm_out() {
    for (mode, ppm) in BOTH.into_iter().zip([3000.0, -3000.0]) {
        let text = text::excerpt(400, &mut seeded(2));
        let events = hear(mode, &signal::over(mode, &text, ppm)[5 * SECOND..], -24.0, -5.0);
        assert!(bytes(&events).ends_with(&text[30..]), "{mode}");
        assert!((f64::from(last_meters(&events).clock_error_ppm()) - ppm).abs() < 100.0, "{:?}", last_meters(&events));
    }
}

#[test]
fn a_fade_does_not_end_the_over() {
    let text = text::excerpt(100, &mut seeded(3));
    let mut over = signal::over(Mode::BPSK31, &text, 0.0);
    over[8 * SECOND..10 * SECOND].fill(Complex::default());
    let events = hear(Mode::BPSK31, &over, 3.0, 0.0);
    assert_eq!(events.len() - bytes(&events).len(), 2);
    assert!(score::errors(&text, &bytes(&events), false) <= 14);
}

#[test]
fn noise_static_a_birdie_and_morse_print_nothing() {
    let (rng, length) = (&mut seeded(4), 100 * SECOND);
    let mut audio = [vec![0.0; length], channel::crashes(length, rng)].concat();
    for (offset_hz, level_db) in [(4.0, -14.0), (-9.0, -8.0), (15.6, 10.0)] {
        let start = audio.len();
        signal::add(&mut audio, start, &vec![Complex::from(1.0); length], CARRIER_HZ + offset_hz, level_db);
    }
    for (dot, level_db) in [(480, 0.0), (300, 20.0), (900, -5.0)] {
        let marks = (0..length / dot / 4).flat_map(|_| {
            [vec![1.0; dot * [1, 3][rng.random_range(0..2)]], vec![0.0; dot * [1, 1, 3][rng.random_range(0..3)]]]
        });
        let keyed = marks.flatten().scan(0.0, |level, key: f32| {
            *level += (key - *level) / 20.0;
            Some(Complex::from(*level))
        });
        let start = audio.len();
        signal::add(&mut audio, start, &keyed.collect::<Vec<_>>(), CARRIER_HZ + 2.0, level_db);
    }
    let audio = channel::noisy(&audio, rng);
    for mode in BOTH {
        assert_eq!(receivers::default(&settings(mode), &audio).unwrap(), b"", "{mode}");
        assert_eq!(receivers::deep(&settings(mode), &audio).unwrap(), b"", "{mode}, deep");
    }
}

#[test]
fn a_satellite_is_followed_through_abrupt_turns() {
    for (mode, name) in BOTH.into_iter().zip(["bpsk31-fast-doppler", "bpsk31-doppler"]) {
        let scene = Case { mode, ..Case::named(name).unwrap() }.scene(1);
        let rate = scene.error_rate(&receivers::default(&scene.settings, &scene.audio(0.0)).unwrap());
        assert!(rate < 0.02, "{mode}: {rate}");
    }
}

#[test]
fn a_pass_that_reaches_20_hz_a_second_is_followed() {
    for mode in BOTH {
        let (sent, mut audio) = (text::excerpt(700, &mut seeded(2)), Vec::new());
        let over = signal::over(mode, &sent, 0.0);
        let offset_hz = |time: f64| {
            let along = (time - over.len() as f64 / SECOND as f64 / 2.0) / 35.0;
            -700.0 * along / along.hypot(1.0)
        };
        signal::add(&mut audio, SECOND, &signal::shifted(&over, offset_hz).collect::<Vec<_>>(), CARRIER_HZ, 0.0);
        let settings = Settings::audio(mode, RATE_HZ, (CARRIER_HZ + offset_hz(0.0)) as f32).afc(Afc::Doppler);
        let copied: Vec<u8> =
            Receiver::new(&settings).unwrap().decode(channel::noisy(&audio, &mut seeded(3))).collect();
        assert_eq!(score::errors(&sent, &copied, false), 0, "{mode}");
    }
}

#[test]
fn the_snr_frequency_and_quality_meters_are_true() {
    for mode in BOTH {
        let (over, mut last_quality) = (signal::over(mode, &text::excerpt(200, &mut seeded(6)), 0.0), 0);
        for snr_db in [-12.0, -6.0, 0.0, 10.0, 20.0] {
            let meters = last_meters(&hear(mode, &over, 13.37, snr_db));
            assert!(
                (f64::from(meters.snr_db()) - snr_db).abs() < if snr_db < 20.0 { 1.0 } else { 1.5 },
                "{mode} at {snr_db} dB: {meters:?}"
            );
            assert!(
                (f64::from(meters.frequency_hz()) - CARRIER_HZ - 13.37).abs() < 0.2,
                "{mode} at {snr_db} dB: {meters:?}"
            );
            assert!(std::mem::replace(&mut last_quality, meters.quality_percent()) <= meters.quality_percent());
            assert!(if snr_db < -10.0 { last_quality < 70 } else { snr_db < 0.0 || last_quality > 90 });
        }
    }
}

#[test]
fn the_end_of_a_strong_over_leaves_no_junk_and_does_not_move_the_meters() {
    for (mode, seed) in BOTH.into_iter().flat_map(|mode| (0..30).map(move |seed| (mode, seed))) {
        let (rng, mut audio) = (&mut seeded(seed), vec![0.0; 16 * SECOND]);
        let text = text::excerpt(40, rng);
        signal::add(&mut audio, SECOND, &signal::over(mode, &text, 0.0), CARRIER_HZ, 30.0);
        let events: Vec<Event> = Receiver::new(&settings(mode)).unwrap().events(channel::noisy(&audio, rng)).collect();
        assert_eq!(bytes(&events), text, "{mode}, {seed}");
        let meters = last_meters(&events);
        assert!((f64::from(meters.frequency_hz()) - CARRIER_HZ).abs() < 0.2, "{mode}, {seed}: {meters:?}");
    }
}

#[test]
fn the_imd_meter_is_true_and_absent_in_noise() {
    for imd_db in [-15.0, -25.0, -35.0] {
        let turns = |index: usize| (index % 512) as f32 * std::f32::consts::PI / 256.0;
        let idle = (0..8 * SECOND)
            .map(|index| Complex::from(turns(index).sin() + 10f32.powf(imd_db / 20.0) * (3.0 * turns(index)).sin()));
        let idle = signal::with_unit_power(idle.collect());
        let read = last_meters(&hear(Mode::BPSK31, &idle, 7.0, 30.0)).imd_db().unwrap();
        assert!((read - imd_db).abs() < 1.0, "{read} for {imd_db}");
        assert_eq!(last_meters(&hear(Mode::BPSK31, &idle, 7.0, -9.0)).imd_db(), None);
    }
}

#[test]
fn confidence_predicts_errors() {
    for (name, deep, snr_db) in
        [("bpsk31-noise", false, -14.0), ("qpsk31-noise", false, -16.5), ("bpsk31-noise", true, -17.5)]
    {
        let scene = Case::named(name).unwrap().scene(3);
        let hear = |snr_db: f64| -> Vec<(u8, u64, u8)> {
            let audio = scene.audio(snr_db);
            let events: Vec<Event> = if deep {
                DeepReceiver::new(&scene.settings).unwrap().events(audio).collect()
            } else {
                Receiver::new(&scene.settings).unwrap().events(audio).collect()
            };
            let parts = |event| {
                if let Event::Byte { byte, sample, confidence, .. } = event {
                    Some((byte, sample, confidence))
                } else {
                    None
                }
            };
            events.into_iter().filter_map(parts).collect()
        };
        let (truth, copy) = (hear(10.0), hear(snr_db));
        let share_wrong = |confidences: std::ops::RangeInclusive<u8>| {
            let chosen: Vec<_> = copy.iter().filter(|byte| confidences.contains(&byte.2)).collect();
            let is_wrong =
                |byte: &&&(u8, u64, u8)| !truth.iter().any(|sent| sent.0 == byte.0 && sent.1.abs_diff(byte.1) < 200);
            assert!(chosen.len() > 30, "{name}, {deep}: {} bytes in {confidences:?}", chosen.len());
            chosen.iter().filter(is_wrong).count() as f64 / chosen.len() as f64
        };
        let (sure, doubtful) = (share_wrong(98..=100), share_wrong(0..=75));
        assert!(sure < 0.05 && doubtful > 0.15, "{name}, {deep}: {sure} and {doubtful}");
    }
}
