//! Each channel at an SNR just over its threshold, where a loss of 0.5 dB takes the errors over the limit.

use psk31_bench::cases::Case;
use psk31_bench::receivers;
use psk31_modem::{Mode, RobustReceiver};

fn check(deep: bool, cases: &[(&str, f64)]) {
    for &(name, snr_db) in cases {
        let case = Case::named(name).unwrap();
        let scene = case.scene(7);
        let copy = if deep { receivers::deep } else { receivers::default };
        let rate = |snr_db| scene.error_rate(&copy(&scene.settings, &scene.audio(snr_db)).unwrap());
        assert!(rate(snr_db) <= case.limit, "{name} has lost sensitivity: {} of the bytes are wrong", rate(snr_db));
        assert!(rate(snr_db - 0.5) > case.limit, "{name} has gained sensitivity: lower its SNR here");
    }
}

#[test]
fn the_default_receiver_holds_its_thresholds_in_noise() {
    check(false, &[("bpsk31-noise", -12.4), ("qpsk31-noise", -15.1), ("bpsk125-noise", -6.6), ("bpsk31-drift", -12.6)]);
}

#[test]
fn the_default_receiver_holds_its_thresholds_on_hard_channels() {
    check(
        false,
        &[
            ("bpsk31-disturbed", -4.8),
            ("qpsk31-moderate", -8.3),
            ("bpsk31-neighbours", -12.4),
            ("bpsk31-static", -12.4),
            ("bpsk31-doppler", -13.1),
        ],
    );
}

#[test]
fn the_deep_receiver_holds_its_thresholds() {
    check(
        true,
        &[("bpsk31-noise", -16.1), ("qpsk31-disturbed", -12.5), ("bpsk31-groups", -12.9), ("bpsk31-russian", -13.9)],
    );
}

#[test]
fn the_coded_modes_hold_their_thresholds() {
    check(
        false,
        &[("psk125r-noise", -11.4), ("psk63rc4-noise", -7.6), ("8psk250-noise", 5.1), ("8psk250f-noise", -1.0)],
    );
}

#[test]
fn the_middle_size_is_within_a_tenth_of_a_decibel_of_the_large_one_in_noise() {
    for (mode, snr_db) in [(Mode::BPSK63F, -14.6), (Mode::PSK125R, -11.6), (Mode::PSK500R, -5.6)] {
        let scene = Case { mode, ..Case::named("psk125r-noise").unwrap() }.scene(8);
        let large = scene.error_rate(&receivers::default(&scene.settings, &scene.audio(snr_db)).unwrap());
        let copy: Vec<u8> = RobustReceiver::new(&scene.settings).unwrap().decode(scene.audio(snr_db + 0.1)).collect();
        assert!(
            large > 0.01 && scene.error_rate(&copy) <= large,
            "{mode}: {} against {large}",
            scene.error_rate(&copy)
        );
    }
}
