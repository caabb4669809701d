//! The blocks that estimate or transform, each against the same thing in floating point.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_dsp::fixed::{self, Point, Short};
use psk31_dsp::*;
use std::f64::consts::{PI, TAU};

type Float = Complex<f64>;

fn turn(turns: f64) -> Float {
    Float::new((TAU * turns).cos(), (TAU * turns).sin())
}

fn float<T: Into<f64>>(point: Complex<T>) -> Float {
    Float::new(point.re.into(), point.im.into())
}

fn size(point: Float) -> f64 {
    point.norm_sqr().sqrt()
}

fn point(value: Float) -> Point {
    Point::new(value.re.round() as i32, value.im.round() as i32)
}

/// A chirp, which has some of every frequency.
fn chirp(count: usize, amplitude: f64) -> Vec<Short> {
    (0..count).map(|n| fixed::to_short(point(turn(0.001_37 * (n * n) as f64) * amplitude))).collect()
}

#[test]
fn the_helpers_are_within_their_bounds() {
    for value in (1..u32::MAX).step_by(1_000_003).chain(1..2000) {
        assert!((f64::from(fixed::log2(value)) / 256.0 - f64::from(value).log2()).abs() < 0.02, "{value}");
        assert_eq!(fixed::sqrt(value), f64::from(value).sqrt() as u32);
    }
    for step in 0..1000 {
        let at = point(turn(f64::from(step) / 1000.0) * 1e5);
        assert!((f64::from(fixed::magnitude(at)) / 1e5 - 1.0).abs() < 0.07);
        assert!(size(float(Gain::from_ratio(7, 3).apply(at)) - float(at) * 7.0 / 3.0) < 2.5);
        assert!(size(float(fixed::mul_conj(at, at)) - 1e10 / 256.0) < 1e10 / 256.0 / 4000.0);
    }
}

#[test]
fn the_fft_is_within_4_of_the_definition() {
    let input = chirp(256, 30_000.0);
    let mut output: [Short; 256] = input.clone().try_into().unwrap();
    fft::transform(&mut output);
    for (bin, &got) in output.iter().enumerate() {
        let sum: Float = input.iter().enumerate().map(|(n, &at)| float(at) * turn(-((n * bin) as f64) / 256.0)).sum();
        assert!(size(float(got) - sum / 256.0) <= 4.0, "bin {bin}");
    }
}

#[test]
fn the_channeliser_is_flat_and_then_74_db_down() {
    for (spacings, least_db, most_db) in
        [(0.0, -0.1, 0.1), (-0.65, -0.1, 0.1), (1.4, -200.0, -74.0), (3.3, -200.0, -74.0)]
    {
        let tone: Vec<Short> = (0..1600)
            .map(|n| fixed::to_short(point(turn((2.0 + spacings) / 16.0 * f64::from(n)) * 30_000.0)))
            .collect();
        let (mut bank, mut outputs, mut rest, mut count) =
            (Channeliser::new(16, 2..3).unwrap(), [[0; 2]; 200], &tone[..], 0);
        while !rest.is_empty() {
            count += bank.pull(&mut rest, &mut outputs[count..], 200, 200);
        }
        let power = outputs[50..].iter().map(|&[i, q]| float(Complex::new(i, q)).norm_sqr()).sum::<f64>() / 150.0;
        let gain_db = 10.0 * (power / 9e8 + 1e-15).log10();
        assert!((least_db..most_db).contains(&gain_db), "{spacings}: {gain_db}");
    }
}

#[test]
fn the_boxcar_is_a_mixer_and_a_mean() {
    let audio: Vec<i16> = chirp(6400, 30_000.0).iter().map(|at| at.re).collect();
    let mut boxcar = Boxcar::new(Phase::from_ratio(1234, 8000), 64).unwrap();
    for (block, got) in boxcar.apply(audio.iter().copied()).enumerate() {
        let mixed = (64 * block..64 * block + 64).map(|n| turn(-1234.0 / 8000.0 * n as f64) * f64::from(audio[n]));
        // Its oscillator is half a step behind, on average.
        let ideal = mixed.sum::<Float>() * 256.0 / 64.0 * turn(1.0 / 128.0);
        assert!(size(float(got) - ideal) < 0.02 * 256.0 * 30_000.0, "block {block}");
    }
}

#[test]
fn the_blanker_weighs_a_crash_by_the_cube_of_its_level() {
    for crash in [1000, 4000, 6000, 9000, 30_000] {
        let (mut blanker, levels) = (Blanker::new(0), [[1000; 1500].as_slice(), &[crash], &[1000; 20]].concat());
        let outputs = levels.iter().map(|&level| blanker.push(Point::new(10_000, 0), level).re);
        let ideal = (1.7 * 1000.0 / ((f64::from(crash) + 1000.0) / 2.0)).min(1.0).powi(3);
        let least = f64::from(outputs.skip(1400).min().unwrap()) / 10_000.0;
        assert!((least - ideal).abs() < 0.02, "{crash}: {least} for {ideal}");
    }
}

#[test]
fn the_agc_moves_by_a_128th_until_it_is_within_3_db() {
    let (mut agc, mut ideal) = (Agc::new(Gain::ONE), 1.0f64);
    for _ in 0..500 {
        agc.steer(agc.apply(Point::new(100, 0)).norm_sqr() as u32, 1_000_000);
        ideal *= if (100.0 * ideal).powi(2) < 500_000.0 { 129.0 / 128.0 } else { 1.0 };
        assert!((f64::from(agc.gain().to_bits()) / 65_536.0 / ideal - 1.0).abs() < 0.01);
    }
}

#[test]
fn the_loop_filter_follows_its_equations() {
    let limits = LoopLimits { fastest: 20, slowest: 20, most_rate: 1 << 29, overdamping: 0 };
    let (mut filter, mut rate) = (LoopFilter::new(20), 0.0);
    for step in 0..500 {
        let error = 1e7 * (f64::from(step) / 30.0).cos();
        rate += error / (4.0 * 20.0 * 20.0);
        assert!((f64::from(filter.push(error as i32, limits)) - rate - error / 20.0).abs() < 200.0, "{step}");
    }
}

#[test]
fn the_notch_takes_a_drifting_tone_40_db_down_and_leaves_the_rest() {
    let tone = |n: f64| turn(0.05 * n + 2e-7 * n * n) * 1e6;
    let other = |n: f64| Float::from((PI * n / 4.0).cos() * 5e4);
    let mut notch = Notch::new(Frequency::from_bits((0.05 * 2f64.powi(32)) as i32), point(tone(0.0)), 1);
    for n in (0..4000).map(f64::from) {
        let left = notch.push(point(tone(n) + other(n)));
        assert!(n < 1000.0 || (size(float(left) - other(n)) < 1e4 && !notch.is_gone()), "{n}");
    }
    (0..40).for_each(|n| _ = notch.push(point(other(n.into()))));
    assert!(notch.is_gone());
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_input_makes_a_block_panic(
        parts in prop::collection::vec(prop_oneof![Just(i32::MIN), Just(i32::MAX), Just(0), any::<i32>()], 400),
        small: [u16; 3],
        length in 1..=255u8,
    ) {
        let limits = LoopLimits { fastest: small[0], slowest: small[1], most_rate: parts[0], overdamping: length };
        let (mut filter, mut agc) = (LoopFilter::new(small[2]).with_rate(parts[1]), Agc::new(Gain::from_bits(parts[2] as u32)));
        let mut notch = Notch::new(Frequency::from_bits(parts[3]), Point::new(parts[4], parts[5]), small[0]);
        let (mut blanker, mut boxcar) = (Blanker::new(length), Boxcar::new(Phase::from_signed(parts[6]), length).unwrap());
        let mut count = 0;
        for pair in parts.chunks(2) {
            let at = Point::new(pair[0], pair[1]);
            filter.push(at.re, limits);
            agc.steer(at.re as u32, at.im as u32);
            agc.rescale(Gain::from_bits(at.im as u32));
            blanker.push(notch.push(agc.apply(at)), at.re as u32);
            count += boxcar.apply([at.re as i16, (at.im >> 16) as i16]).count();
        }
        fft::transform(&mut std::array::from_fn::<_, 256, _>(|n| Short::new(parts[n] as i16, (parts[n] >> 16) as i16)));
        prop_assert_eq!(count, 400 / usize::from(length));
    }
}
