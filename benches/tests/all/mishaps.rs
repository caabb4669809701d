//! What rigs and bands do to a signal, without fldigi.

use psk31_bench::duel::{LENGTH, Round};
use psk31_bench::mishap::{Mishap, Over};
use psk31_bench::signal::AnyMode;
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{band, channel, receivers, score, seeded, text};
use psk31_modem::{AnyReceiver, Complex, Event, Mode, ScanSettings, Settings, Slot, Squelch};
use rand::Rng as _;

const CARRIER_HZ: f64 = 1470.0;
const SECOND: usize = RATE_HZ as usize;

fn settings(mode: Mode) -> Settings {
    Settings::audio(mode, RATE_HZ, CARRIER_HZ as f32)
}

/// The text and the audio of an over that has 20 dB for each symbol.
fn over(mode: Mode, mishap: Mishap, seed: u64) -> (Vec<u8>, Vec<i16>) {
    let (rng, snr_db) = (&mut seeded(seed), 20.0 + 10.0 * (f64::from(mode.baud()) / 2500.0).log10());
    let over = Over {
        mode: AnyMode(mode),
        carrier_hz: CARRIER_HZ,
        snr_db,
        text: text::excerpt(120, rng),
        mishaps: vec![mishap],
    };
    let audio = over.audio(rng);
    (over.text, audio)
}

fn events(mode: Mode, audio: Vec<i16>) -> Vec<Event> {
    AnyReceiver::new(&settings(mode), vec![0; mode.storage_len()]).unwrap().events(audio).collect()
}

/// One signal, with two seconds of noise on each side.
fn heard(signal: &[Complex<f32>], snr_db: f64, seed: u64) -> Vec<i16> {
    let mut audio = vec![0.0; signal.len() + 4 * SECOND];
    signal::add(&mut audio, 2 * SECOND, signal, CARRIER_HZ, snr_db);
    channel::noisy(&audio, &mut seeded(seed))
}

#[test]
fn a_mishap_costs_a_few_characters_and_does_not_split_the_over() {
    use Mishap::*;
    let limits = [(BaudError, 1), (Overdrive, 0), (Hum, 0), (Drift, 0), (Warble, 1), (DialStep, 3), (GainStep, 3)];
    for mode in [Mode::BPSK31, Mode::QPSK31, Mode::BPSK125, Mode::PSK125R] {
        for (seed, (mishap, most)) in (0..).zip(limits.into_iter().chain([(AgcPumping, 4), (AutoNotch, 1)])) {
            let (sent, audio) = over(mode, mishap, seed);
            let events = events(mode, audio);
            let copied: Vec<u8> = events.iter().filter_map(|event| event.byte()).collect();
            assert!(score::errors(&sent, &copied, false) <= most, "{mode}, {mishap:?}: {}", copied.escape_ascii());
            assert_eq!(events.len() - copied.len(), 2, "{mode}, {mishap:?}");
        }
    }
}

#[test]
fn text_is_copied_through_a_carrier_and_after_a_jump_of_half_the_baud_rate() {
    for mishap in [Mishap::Carrier, Mishap::DialJump] {
        let errors = (0..8).map(|seed| over(Mode::BPSK31, mishap, seed)).map(|(sent, audio)| {
            score::errors(&sent, &receivers::default(&settings(Mode::BPSK31), &audio).unwrap(), false)
        });
        let errors: Vec<usize> = errors.collect();
        assert!(errors.iter().sum::<usize>() <= 8 * 6, "{mishap:?}: {errors:?}");
    }
}

/// An over of BPSK31 at +6 dB, and a tone 15 dB stronger that comes on after `start` samples and stays.
fn under_a_tone(start: usize, offset_hz: f64, seed: u64) -> (Vec<u8>, Vec<i16>) {
    let (rng, mut audio) = (&mut seeded(seed), Vec::new());
    let sent = text::excerpt(120, rng);
    signal::add(&mut audio, 2 * SECOND, &signal::over(Mode::BPSK31, &sent, 0.0), CARRIER_HZ, 6.0);
    let tone = vec![Complex::from(1.0); audio.len() + 2 * SECOND - start];
    signal::add(&mut audio, start, &tone, CARRIER_HZ + offset_hz, 21.0);
    (sent, channel::noisy(&audio, rng))
}

#[test]
fn a_tone_that_comes_on_is_not_taken_for_the_postamble() {
    for (seed, offset_hz) in (0..).zip([0.7, -1.5, 3.0, -9.0]) {
        let events = events(Mode::BPSK31, under_a_tone(12 * SECOND, offset_hz, seed).1);
        assert_eq!(events.iter().filter(|event| event.byte().is_none()).count(), 2, "{offset_hz} Hz");
    }
}

#[test]
fn the_skimmer_finds_a_station_beneath_a_tone() {
    for (seed, offset_hz) in (0..).zip([4.0, -9.0, 20.0]) {
        let (sent, audio) = under_a_tone(0, offset_hz, seed);
        let overs = band::skim(&ScanSettings::audio(RATE_HZ), vec![Slot::new(); 4], &audio);
        assert!(overs.len() == 1 && score::errors(&sent, &overs[0].text, false) <= 6, "{offset_hz} Hz: {overs:?}");
    }
}

#[test]
fn forty_rounds_of_the_duel_have_few_errors_and_deep_has_fewer() {
    let (mut default, mut deep, mut count) = (0, 0, 0);
    for round in (2000..2040).map(Round::draw).filter(|round| round.over.mode.0.is_basic()) {
        let errors = |copied: Vec<u8>| score::errors(&round.over.text, &copied, false);
        default += errors(receivers::default(&round.settings(), &round.audio).unwrap());
        deep += errors(receivers::deep(&round.settings(), &round.audio).unwrap());
        count += LENGTH;
    }
    assert!(20 * default <= count && deep <= default, "{default} and {deep} of {count}");
}

#[test]
fn the_skimmer_follows_a_station_that_drifts() {
    for seed in 0..3 {
        let (sent, audio) = over(Mode::BPSK31, Mishap::Drift, seed);
        let overs = band::skim(&ScanSettings::audio(RATE_HZ), vec![Slot::new(); 4], &audio);
        assert!(overs.len() == 1 && overs[0].text == sent, "{overs:?}");
    }
}

#[test]
fn with_the_squelch_off_a_clean_over_has_no_errors() {
    for seed in 0..20 {
        let rng = &mut seeded(seed);
        let (sent, wait) = (text::excerpt(20, rng), vec![Complex::default(); rng.random_range(0..6 * SECOND)]);
        let audio = heard(&[wait, signal::over(Mode::BPSK31, &sent, 0.0)].concat(), 6.0, seed);
        let copied = receivers::default(&settings(Mode::BPSK31).squelch(Squelch::Off), &audio).unwrap();
        assert_eq!(score::errors(&sent, &copied, true), 0, "{seed}");
    }
}

#[test]
fn another_mode_on_our_carrier_prints_next_to_nothing() {
    // The preambles of QPSK31 and PSK125R are the idle of BPSK31, so their first words can pass.
    let modes = [Mode::BPSK63, Mode::BPSK125, Mode::QPSK63, Mode::BPSK63F].map(|mode| (mode, 0));
    for (mode, most) in modes.into_iter().chain([(Mode::QPSK31, 3), (Mode::PSK125R, 6)]) {
        for (seed, snr_db) in (0..).zip([0.0, 6.0, 12.0, 20.0]) {
            let audio = heard(&signal::over(mode, &text::excerpt(300, &mut seeded(seed)), 0.0), snr_db, seed);
            let copied = receivers::default(&settings(Mode::BPSK31), &audio).unwrap();
            assert!(copied.len() <= most, "{mode} at {snr_db} dB: {}", copied.escape_ascii());
        }
    }
}

/// The loops change their pace with the SNR, and no pace may be taken up too soon.
#[test]
fn no_snr_over_the_threshold_is_a_hole() {
    for (mode, lowest_db) in [(Mode::BPSK31, -8), (Mode::QPSK31, -10), (Mode::PSK125R, -7), (Mode::EIGHT_PSK250F, 3)] {
        let sent = text::excerpt(1000, &mut seeded(4));
        let over = signal::over(mode, &sent, 0.0);
        for (seed, snr_db) in (0..).zip(lowest_db..lowest_db + 10) {
            let copied = receivers::default(&settings(mode), &heard(&over, snr_db.into(), seed)).unwrap();
            assert_eq!(score::errors(&sent, &copied, false), 0, "{mode} at {snr_db} dB");
        }
    }
}

#[test]
fn a_robust_over_keeps_its_last_character_whatever_that_is() {
    for last in b'a'..=b'z' {
        let sent = [b"and the river is close to the bridge, but th".as_slice(), &[last]].concat();
        let audio = heard(&signal::over(Mode::PSK500R, &sent, 0.0), 40.0, 1);
        assert_eq!(receivers::default(&settings(Mode::PSK500R), &audio).unwrap(), sent);
    }
}

#[test]
fn the_noise_between_overs_that_have_no_postamble_is_not_printed() {
    for offset_hz in [0.0, 7.0, 15.6] {
        let (rng, mut audio, mut sent) = (&mut seeded(3), vec![0.0; SECOND], Vec::new());
        for turn in 0..6 {
            let (text, start) = (text::excerpt(20, rng), audio.len() + SECOND / 2);
            let bits = signal::over_bits(Mode::BPSK31, &text, 32);
            let over = signal::modulate(Mode::BPSK31, &bits[..bits.len() - 30], 0.0);
            signal::add(&mut audio, start, &over, CARRIER_HZ + offset_hz * f64::from(turn % 2), 8.0);
            sent.extend(text);
        }
        let copied = receivers::default(&settings(Mode::BPSK31), &channel::noisy(&audio, rng)).unwrap();
        assert!(score::errors(&sent, &copied, false) <= 1, "{offset_hz} Hz: {}", copied.escape_ascii());
    }
}

#[test]
fn the_snr_meter_reports_noise_and_not_drift_or_distortion() {
    let cases = [
        (Mode::BPSK31, Mishap::Drift, [-12.0, 0.0, 15.0, 30.0].as_slice()),
        (Mode::QPSK31, Mishap::Drift, &[-12.0, 0.0, 15.0, 20.0]),
        (Mode::BPSK31, Mishap::Overdrive, &[-12.0, 0.0, 15.0, 30.0]),
        (Mode::PSK125C12, Mishap::Drift, &[10.0, 20.0, 30.0]),
    ];
    for (mode, mishap, snrs_db) in cases {
        for &snr_db in snrs_db {
            let rng = &mut seeded(9);
            let text = text::excerpt(100 + mode.words_per_minute() as usize, rng);
            let audio =
                Over { mode: AnyMode(mode), carrier_hz: CARRIER_HZ, snr_db, text, mishaps: vec![mishap] }.audio(rng);
            let Some(&Event::Lost { meters, .. }) = events(mode, audio).last() else { panic!("{mode}: no over") };
            assert!((f64::from(meters.snr_db()) - snr_db).abs() < 2.0, "{mode}, {mishap:?}, {snr_db} dB: {meters:?}");
        }
    }
}
