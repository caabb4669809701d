//! The channels have the statistics that they claim, and a seed gives the same samples everywhere.

use psk31_testkit::channel::{self, Path};
use psk31_testkit::mishap::{Mishap, Over};
use psk31_testkit::{Complex, Mode, Rng, score};

fn mean(values: impl ExactSizeIterator<Item = f32>) -> f64 {
    let count = values.len() as f64;
    values.map(f64::from).sum::<f64>() / count
}

#[test]
fn noise_has_a_power_of_one_in_2500_hz() {
    let noise = channel::noise(200_000, 48_000, &mut Rng::new(1));
    assert!((mean(noise.iter().map(|sample| sample * sample)) / (24_000.0 / 2500.0) - 1.0).abs() < 0.01);
}

#[test]
fn fading_is_rayleigh_with_a_gaussian_doppler_spectrum() {
    let gains = channel::fade(&vec![Complex::from(1.0); 1_600_000], Path::HIGH_MODERATE, &mut Rng::new(2));
    let faint = mean(gains.iter().map(|gain| f32::from(gain.norm_sqr() < 0.1)));
    assert!(
        (mean(gains.iter().map(Complex::norm_sqr)) - 1.0).abs() < 0.05
            && (faint - (1.0 - (-0.1f64).exp())).abs() < 0.01
    );
    // With a deviation of s hertz, the correlation after t seconds is exp(-2 (pi s t)^2).
    let likeness = mean(gains.iter().zip(&gains[320..]).map(|(early, late)| (early * late.conj()).re));
    assert!((likeness - (-2.0 * (std::f64::consts::PI * 5.0 * 0.04).powi(2)).exp()).abs() < 0.05, "{likeness}");
}

#[test]
fn a_seed_gives_the_same_samples_on_every_target() {
    let over = Over {
        mode: Mode::QPSK31,
        carrier_hz: 1200.0,
        snr_db: 5.0,
        text: b"same".to_vec(),
        mishaps: Mishap::ALL.to_vec(),
    };
    let digest =
        over.audio(&mut Rng::new(3)).iter().fold(0u32, |sum, &sample| (sum ^ sample as u32).wrapping_mul(0x0100_0193));
    assert_eq!(digest, 1_733_256_598);
}

#[test]
fn errors_are_the_edit_distance_and_a_threshold_is_where_they_cross_the_limit() {
    assert_eq!([false, true].map(|anywhere| score::errors(b"kitten", b"..sitting", anywhere)), [5, 2]);
    let found = score::threshold(0.01, 0.0, |snr_db| Ok::<_, ()>(10f64.powf(-snr_db - 9.25).min(1.0)));
    assert!((found.unwrap().unwrap() + 7.25).abs() < 1e-9);
}
