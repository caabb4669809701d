//! The tiny receiver beside `Receiver`, on the host.

use psk31_bench::cases::Case;
use psk31_bench::{channel, receivers, score, seeded};
use psk31_firmware::tiny::TinyReceiver;
use std::convert::Infallible;

fn copy(carrier_hz: f64, audio: &[i16]) -> Vec<u8> {
    let mut text = Vec::new();
    TinyReceiver::new(carrier_hz as u16).unwrap().process(audio, |byte| text.push(byte));
    text
}

#[test]
fn it_is_within_0_7_db_of_the_default_receiver_when_3_hz_off() {
    let case = Case::named("bpsk31-noise").unwrap();
    let scenes = [(1, 3.0), (2, -3.0), (3, 0.0), (4, 3.0), (5, -3.0)].map(|(seed, off_hz)| (case.scene(seed), off_hz));
    let [tiny_db, default_db] = [true, false].map(|is_tiny| {
        let error_rate = |snr_db| {
            let each = scenes.iter().map(|(scene, off_hz)| {
                let audio = scene.audio(snr_db);
                scene.error_rate(&if is_tiny {
                    copy(scene.carrier_hz + off_hz, &audio)
                } else {
                    receivers::default(&scene.settings, &audio).unwrap()
                })
            });
            Ok::<_, Infallible>(each.sum::<f64>() / scenes.len() as f64)
        };
        score::threshold(case.limit, -12.0, error_rate).unwrap().unwrap()
    });
    println!("thresholds in white noise: tiny {tiny_db:.2} dB, default {default_db:.2} dB");
    assert!(tiny_db < default_db + 0.7);
}

#[test]
fn ten_minutes_of_noise_print_nothing() {
    assert_eq!(copy(1000.0, &channel::noisy(&vec![0.0; 600 * 8000], &mut seeded(1))), b"");
}
