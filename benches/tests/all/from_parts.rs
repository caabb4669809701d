//! A decoder that is made from the public stages is as good as `Receiver`.

#[path = "../../../psk31-demod/examples/from_parts.rs"]
#[expect(dead_code, reason = "its `main` is not run here")]
mod example;

use psk31_bench::cases::Case;
use psk31_bench::{receivers, signal::RATE_HZ};
use psk31_demod::{FrontEndSettings, Keying, SymbolRate};
use psk31_dsp::Phase;

#[test]
fn with_half_a_decibel_more_it_makes_no_more_errors() {
    for (name, keying, snr_db) in [
        ("bpsk31-noise", Keying::Bpsk, -12.7),
        ("qpsk31-noise", Keying::Qpsk, -15.0),
        ("bpsk31-moderate", Keying::Bpsk, -6.5),
        ("qpsk31-moderate", Keying::Qpsk, -7.8),
    ] {
        let (mut parts, mut whole) = (0.0, 0.0);
        for scene in [1, 2, 3].map(|seed| Case::named(name).unwrap().scene(seed)) {
            let carrier = Phase::from_ratio(scene.carrier_hz as i32, RATE_HZ);
            let settings = FrontEndSettings::new(RATE_HZ, SymbolRate::PSK31, carrier).unwrap();
            parts += scene.error_rate(&example::decode(keying, settings, &scene.audio(snr_db + 0.5)));
            whole += scene.error_rate(&receivers::default(&scene.settings, &scene.audio(snr_db)).unwrap());
        }
        assert!(parts <= whole, "{name}: {parts} against {whole}");
    }
}
