//! The equaliser, in the receivers that have it.

use psk31_bench::cases::Case;
use psk31_bench::mishap::{Mishap, Over};
use psk31_bench::signal::AnyMode;
use psk31_bench::signal::{self, Baseband, RATE_HZ};
use psk31_bench::{band, channel, receivers, score, seeded, text};
use psk31_modem::{AnyReceiver, Complex, Mode, Receiver, ScanSettings, Settings, Slot};
use std::f32::consts::TAU;

const CARRIER_HZ: f64 = 1620.0;
const SECOND: usize = RATE_HZ as usize;
const LENGTH: usize = 600;

fn settings(mode: Mode) -> Settings {
    Settings::audio(mode, RATE_HZ, CARRIER_HZ as f32)
}

/// The text and the audio of an over on a path.
fn heard(
    mode: Mode,
    snr_db: f64,
    mishaps: &[Mishap],
    seed: u64,
    path: impl FnOnce(Baseband) -> Baseband,
) -> (Vec<u8>, Vec<i16>) {
    let rng = &mut seeded(seed);
    let over = Over {
        mode: AnyMode(mode),
        carrier_hz: CARRIER_HZ,
        snr_db,
        text: text::excerpt(LENGTH, rng),
        mishaps: mishaps.to_vec(),
    };
    let audio = over.audio_through(path, rng);
    (over.text, audio)
}

/// One echo that is nearly as strong as the first ray. The seed sets its phase.
fn echo(delay_ms: f64, seed: u64) -> impl FnOnce(Baseband) -> Baseband {
    move |sent| channel::echo(&sent, &[(delay_ms, Complex::from_polar(0.9, 1.3 * seed as f32))])
}

fn errors(mode: Mode, (sent, audio): &(Vec<u8>, Vec<i16>)) -> usize {
    score::errors(sent, &receivers::default(&settings(mode), audio).unwrap(), false)
}

#[test]
fn the_fast_modes_are_copied_on_fading_paths() {
    for (mode, delay_ms, spread_hz, snr_db, limit) in [
        (Mode::BPSK250, 7.0, 1.0, 10.0, 0.03),
        (Mode::BPSK500, 2.0, 1.0, 10.0, 0.02),
        (Mode::BPSK1000, 2.0, 1.0, 15.0, 0.02),
        (Mode::QPSK500, 2.0, 1.0, 10.0, 0.02),
        (Mode::PSK250R, 2.0, 1.0, 10.0, 0.01),
        (Mode::PSK500RC2, 2.0, 1.0, 15.0, 0.04),
        (Mode::EIGHT_PSK500F, 1.0, 0.5, 25.0, 0.03),
    ] {
        let rates = [11, 12, 13].map(|seed| {
            let scene = Case::fading(mode, delay_ms, spread_hz).scene(seed);
            scene.error_rate(&receivers::default(&scene.settings, &scene.audio(snr_db)).unwrap())
        });
        assert!(rates.iter().sum::<f64>() / 3.0 <= limit, "{mode}: {rates:?}");
    }
}

#[test]
fn a_steady_echo_of_up_to_two_and_a_half_symbols_is_taken_out() {
    // A preamble does not show the whole path, so the first words can be lost. Most are in 8PSK and with many carriers.
    for (mode, delay_ms, first_words) in [
        (Mode::BPSK250, 7.0, 10),
        (Mode::BPSK1000, 2.5, 10),
        (Mode::QPSK250, 4.0, 50),
        (Mode::PSK1000R, 2.0, 10),
        (Mode::PSK250C6, 4.0, 150),
        (Mode::EIGHT_PSK500, 1.0, 200),
    ] {
        for seed in 0..4 {
            let (sent, audio) = heard(mode, 28.0, &[], seed, echo(delay_ms, seed));
            let copied = receivers::default(&settings(mode), &audio).unwrap();
            // This 8PSK has no code, and the echo can put a notch in the middle of its spectrum.
            let most = if mode == Mode::EIGHT_PSK500 { 15 } else { 0 };
            let errors = score::errors(&sent[first_words..], &copied, true);
            assert!(errors <= most, "{mode}, {seed}: {errors}");
        }
    }
}

#[test]
fn the_deep_receiver_and_the_skimmer_have_it_and_the_small_receiver_does_not() {
    let mode = Mode::BPSK250;
    for seed in 2..5 {
        let (sent, audio) = heard(mode, 20.0, &[], seed, |sent| {
            channel::fade(&sent, channel::Path { delay_ms: 3.0, spread_hz: 1.0 }, &mut seeded(seed))
        });
        let small = Receiver::new(&settings(mode)).unwrap().decode(audio.iter().copied()).collect();
        let deep = receivers::deep(&settings(mode), &audio).unwrap();
        let overs = band::skim(&ScanSettings::audio(RATE_HZ), vec![Slot::new(); 4], &audio);
        let skimmed = overs.into_iter().flat_map(|over| over.text).collect();
        let [small, deep, skimmed] = [small, deep, skimmed].map(|copied: Vec<u8>| score::errors(&sent, &copied, false));
        assert!(small > 100 && deep <= 6 && skimmed <= 6, "{seed}: {small}, {deep}, {skimmed}");
    }
}

#[test]
fn it_starts_in_mid_text() {
    for mode in [Mode::BPSK500, Mode::QPSK500, Mode::PSK500R] {
        for seed in 0..4 {
            let (sent, audio) = heard(mode, 20.0, &[], seed, echo(2.0, seed));
            let copied = receivers::default(&settings(mode), &audio[audio.len() / 2 - SECOND..]).unwrap();
            let errors = score::errors(&sent[LENGTH * 3 / 4..], &copied, true);
            assert!(errors == 0, "{mode}, {seed}: {errors}");
        }
    }
}

#[test]
fn the_echoes_of_a_room_and_the_edge_of_a_filter_are_undone() {
    let room = [(1.1, 0.6, 1.0), (2.4, 0.5, 4.0), (3.3, 0.4, 2.5), (4.1, 0.25, 0.3)];
    let room =
        |sent: Baseband| channel::echo(&sent, &room.map(|(ms, size, angle)| (ms, Complex::from_polar(size, angle))));
    // Two poles 150 Hz under the carrier leave the upper tone of idle 13 dB under the lower.
    let edge = |mut sent: Baseband| {
        for _ in 0..2 {
            let (pole, mut last) = (Complex::from_polar(0.87, -TAU * 150.0 / RATE_HZ as f32), Complex::from(0f32));
            sent.iter_mut().for_each(|sample| (*sample, last) = (*sample + last * pole, *sample + last * pole));
        }
        signal::with_unit_power(sent)
    };
    for mode in [Mode::BPSK500, Mode::PSK500R] {
        let errors = [heard(mode, 25.0, &[], 1, room), heard(mode, 25.0, &[], 2, edge)].map(|over| errors(mode, &over));
        assert!(errors.iter().all(|&errors| errors <= 12), "{mode}: {errors:?}");
    }
}

#[test]
fn a_mishap_on_top_of_an_echo_costs_a_few_percent() {
    use Mishap::*;
    let mild = [Overdrive, Hum, Drift, Warble, Static, Clipping].map(|mishap| (mishap, 1));
    let hard = [(PhaseJumps, 3), (LostBlocks, 4), (BaudError, 8), (GainStep, 8), (DialStep, 10)];
    for mode in [Mode::BPSK250, Mode::PSK250R] {
        for (mishap, percent) in mild.into_iter().chain(hard) {
            let errors = [1, 2, 3].map(|seed| errors(mode, &heard(mode, 20.0, &[mishap], seed, echo(4.0, seed))));
            assert!(100 * errors.iter().sum::<usize>() <= 3 * LENGTH * percent, "{mode}, {mishap:?}: {errors:?}");
        }
    }
}

#[test]
fn the_delay_profile_shows_the_echo_while_there_is_a_signal() {
    let mode = Mode::BPSK500;
    let (_, audio) = heard(mode, 20.0, &[], 1, |sent| channel::echo(&sent, &[(4.0, Complex::new(0.0, 0.5))]));
    let mut receiver = AnyReceiver::new(&settings(mode), []).unwrap();
    receiver.process(&audio[..SECOND], |_| ());
    assert_eq!(receiver.delay_profile(), None);
    receiver.process(&audio[SECOND..8 * SECOND], |_| ());
    let profile = receiver.delay_profile().unwrap();
    let share =
        |delay| profile.powers().find(|power| power.0 == delay).map(|power| f64::from(power.1) / 65_535.0).unwrap();
    assert!((share(4) - 0.25).abs() < 0.05 && share(-4) < 0.01, "{profile:?}");
    receiver.process(&audio[8 * SECOND..], |_| ());
    assert_eq!(receiver.delay_profile(), None);
}

#[test]
fn eight_psk_that_is_joined_in_mid_text_pulls_in_from_a_tenth_of_the_baud_rate() {
    for mode in [Mode::EIGHT_PSK125, Mode::EIGHT_PSK500, Mode::EIGHT_PSK250FL, Mode::EIGHT_PSK1000F] {
        for (seed, bauds) in (0..).zip([-0.1, -0.08, -0.06, -0.04, 0.0, 0.05, 0.07, 0.1]) {
            let (rng, mut audio) = (&mut seeded(seed), Vec::new());
            let sent = text::excerpt(1500, rng);
            let over = signal::over(mode, &sent, 0.0);
            let (carrier_hz, snr_db) =
                (CARRIER_HZ + bauds * f64::from(mode.baud()), 20.0 + 10.0 * (f64::from(mode.baud()) / 2500.0).log10());
            signal::add(&mut audio, 0, &over[over.len() / 2..], carrier_hz, snr_db);
            let copied = receivers::default(&settings(mode), &channel::noisy(&audio, rng)).unwrap();
            let errors = score::errors(&sent[1000..], &copied, true);
            assert!(errors <= 2, "{mode} at {bauds}: {errors}");
        }
    }
}

#[test]
fn a_receiver_fits_the_megabyte_of_stack_that_windows_gives() {
    let copy = || errors(Mode::PSK250R, &heard(Mode::PSK250R, 20.0, &[], 2, echo(4.0, 2)));
    assert!(std::thread::Builder::new().stack_size(1 << 20).spawn(copy).unwrap().join().unwrap() <= 6);
}

#[test]
fn the_tone_that_opens_coded_8psk_does_not_lead_it_astray_on_a_clean_path() {
    for mode in [Mode::EIGHT_PSK500F, Mode::EIGHT_PSK1000F, Mode::EIGHT_PSK1200F] {
        let errors: Vec<usize> =
            (0..8).map(|seed| errors(mode, &heard(mode, 25.0 + 8.0 * seed as f64, &[], seed, |sent| sent))).collect();
        assert_eq!(errors, [0; 8], "{mode}");
    }
}

#[test]
fn noise_is_not_made_into_text() {
    let noise = channel::noisy(&vec![0.0; 30 * SECOND], &mut seeded(1));
    for mode in [Mode::BPSK500, Mode::QPSK250, Mode::PSK500R, Mode::PSK125RC4, Mode::EIGHT_PSK500] {
        assert_eq!(receivers::default(&settings(mode), &noise).unwrap(), b"", "{mode}");
    }
}

#[test]
fn four_fifths_of_a_files_blocks_reach_a_station_over_a_disturbed_path() {
    let transfer = psk31_bench::file::Transfer::new(&mut psk31_bench::seeded(20));
    assert!(transfer.share_whole(&transfer.copy_by_station().unwrap()) >= 0.8);
}
