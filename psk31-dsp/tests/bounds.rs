//! Each block against the bound that its documentation states.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_dsp::*;
use std::f64::consts::{PI, TAU};

type Point = Complex<f64>;

fn turn(turns: f64) -> Point {
    Point::new((TAU * turns).cos(), (TAU * turns).sin())
}

fn float<T: Into<f64>>(point: Complex<T>) -> Point {
    Point::new(point.re.into(), point.im.into())
}

fn size(point: Point) -> f64 {
    point.norm_sqr().sqrt()
}

fn phase(turns: f64) -> Phase {
    Phase::from_bits((turns * 2f64.powi(32)) as i64 as u32)
}

const AMPLITUDE: f64 = 4e6;

fn tone(frequency: f64, count: usize) -> Vec<Complex<i32>> {
    (0..count)
        .map(|n| turn(frequency * n as f64) * AMPLITUDE)
        .map(|at| Complex::new(at.re as i32, at.im as i32))
        .collect()
}

/// The power of the outputs once the filter has filled, against that of `tone`.
fn gain_db(run: impl FnOnce(&mut dyn FnMut(Complex<i32>))) -> f64 {
    let mut powers = Vec::new();
    run(&mut |output| powers.push(float(output).norm_sqr()));
    10.0 * (powers[20..].iter().sum::<f64>() / (powers.len() - 20) as f64 / AMPLITUDE.powi(2)).log10()
}

#[test]
fn the_phasor_is_within_4() {
    for bits in (0..=u32::MAX).step_by(9973) {
        let error = float(Phase::from_bits(bits).phasor()) - turn(f64::from(bits) / 2f64.powi(32)) * 32_767.0;
        assert!(error.re.abs().max(error.im.abs()) <= 4.0, "{bits}: {error}");
    }
}

#[test]
fn angles_and_rotations_are_within_their_bounds() {
    for (n, point) in tone(0.000_97, 2000).into_iter().enumerate() {
        let angle = phase(0.000_97 * n as f64);
        assert!(f64::from((Phase::of(point) - angle).to_bits() as i32).abs() < 0.02 / 360.0 * 2f64.powi(32));
        assert!(size(float((-angle).rotate(point)) - AMPLITUDE) < AMPLITUDE / 5000.0);
    }
}

#[test]
fn oscillator_spurs_are_under_minus_80_db() {
    const N: usize = 1024;
    for cycles in [1, 128, 171, 256, 333] {
        let wave: Vec<_> = Nco::new(Phase::from_ratio(cycles as i32, N as u32)).take(N).map(float).collect();
        for bin in (0..N).filter(|&bin| bin != cycles) {
            let sum: Point = wave.iter().enumerate().map(|(n, at)| at * turn(-((bin * n) as f64) / N as f64)).sum();
            assert!(size(sum) / N as f64 / 32_767.0 < 1e-4, "{cycles} cycles, bin {bin}");
        }
    }
}

#[test]
fn the_mixer_brings_its_frequency_to_rest() {
    Mixer::new(phase(-0.123))
        .process(&tone(-0.123, 500), |at| assert!(size(float(at) - AMPLITUDE) < AMPLITUDE / 5000.0));
}

#[test]
fn a_fir_has_its_taps_as_its_impulse_response() {
    let mut impulse = [Complex::new(0, 0); 6];
    impulse[0] = Complex::new(16_384, -16_384);
    let mut outputs = Vec::new();
    Fir::new([1, -2, 3, -4, 5, 6]).decimate(2).process(&impulse, |at| outputs.push((at.re, at.im)));
    assert_eq!(outputs, [(-2, 2), (-4, 4), (6, -6)]);
}

#[test]
fn the_half_band_is_flat_and_then_deep() {
    for step in 0..=128 {
        let gain = gain_db(|output| HalfBand::new().process(&tone(f64::from(step) / 256.0, 200), output));
        assert!(step > 48 || gain.abs() < 0.02, "{step}: {gain}");
        assert!(step < 80 || gain < -55.0, "{step}: {gain}");
    }
}

#[test]
fn both_spline_decimators_have_the_response_of_sinc_to_the_fourth() {
    for frequency in [0.01, 0.125, -0.25, 0.875, 1.125, -1.9] {
        let ideal = 80.0 * ((PI * frequency).sin() / (PI * frequency)).abs().log10();
        let check =
            |gain: f64| assert!((gain - ideal).abs() < 0.05 || (ideal < -65.0 && gain < -65.0), "{frequency}: {gain}");
        for ratio in [5.5125, 48.0] {
            let mut resampler = Resampler::new((ratio * 8000.0) as u32, 8000).unwrap();
            check(gain_db(|output| resampler.process(&tone(frequency / ratio, 9000), output)));
        }
        for decimation in [6, 16, 32] {
            let input = tone(0.15 + frequency / decimation as f64, 9000);
            let input: Vec<_> = input.iter().map(|at| Complex::new((at.re >> 8) as i16, (at.im >> 8) as i16)).collect();
            check(gain_db(|output| Downconverter::new(phase(0.15), decimation).unwrap().process(&input, output)));
        }
    }
}

#[test]
fn resampler_images_are_under_minus_52_db() {
    for input_rate in (1000..3000).step_by(37) {
        let mut outputs = Vec::new();
        Resampler::new(input_rate, 1000).unwrap().process(&tone(0.0, 900), |at| outputs.push(float(at)));
        let error = outputs[4..].iter().map(|at| (at / AMPLITUDE - 1.0).norm_sqr()).sum::<f64>() / outputs.len() as f64;
        // A steady input has an image on each side.
        assert!(10.0 * (error / 2.0).log10() < -52.0, "{input_rate}");
    }
}

#[test]
fn retuning_the_downconverter_makes_no_jump() {
    let audio: Vec<i16> = Nco::new(phase(0.2)).take(6400).map(|at| at.re).collect();
    let (mut converter, mut outputs) = (Downconverter::new(phase(0.2), 32).unwrap(), Vec::new());
    for (index, block) in audio.chunks(32).enumerate() {
        converter.retune(phase(0.2 + if index % 20 < 10 { 0.0 } else { 0.000_2 }));
        converter.process(block, |at| outputs.push(float(at)));
    }
    assert!(outputs[4..].windows(2).all(|pair| size(pair[1] - pair[0]) < 0.05 * size(pair[0])));
}

#[test]
fn the_modulator_is_within_12_of_the_formula() {
    let mut modulator = Modulator::new(phase(0.0227), 125, 4 * 11_025).unwrap();
    let points: Vec<_> = (0..40).map(|n| phase(f64::from(n * n % 8) / 8.0 * f64::from(n)).phasor()).collect();
    let mut samples = Vec::new();
    for &point in &points {
        let mut block = [Complex::<i16>::default(); 400];
        assert!(modulator.start(point) && !modulator.start(point));
        let count = modulator.fill(&mut block);
        samples.extend(&block[..count]);
    }
    assert_eq!(samples.len(), 14_112);
    for (n, &sample) in samples.iter().enumerate().skip(353) {
        let time = n as f64 / 352.8;
        let weight = (1.0 + (PI * time.fract()).cos()) / 2.0;
        let ideal = float(points[time as usize - 1]) * weight + float(points[time as usize]) * (1.0 - weight);
        assert!(size(float::<i16>(sample) - ideal * turn(0.0227 * n as f64)) <= 12.0, "sample {n}");
    }
}

/// Idle, whose symbols peak at `start` and every `4 * stretch` samples from there.
fn idle(start: f64, stretch: f64, count: usize) -> Vec<Complex<i32>> {
    (0..count)
        .map(|n| (AMPLITUDE * (PI * (n as f64 - start) / 4.0 / stretch).cos()) as i32)
        .map(|at| Complex::new(0, at))
        .collect()
}

fn clock_error_symbols(strobe: Strobe) -> f64 {
    size(float(strobe.edge)).atan2(size(float(strobe.centre))) / PI
}

#[test]
fn the_sampler_reads_within_a_256th_of_a_symbol() {
    for delay in (-49..50).map(|step| f64::from(step) / 100.0) {
        let (mut sampler, mut strobes) = (SymbolSampler::new(), Vec::new());
        sampler.delay(phase(delay));
        sampler.process(&idle(4.0 * delay, 1.0, 40), |strobe| strobes.push(strobe));
        assert!(clock_error_symbols(strobes[5]) < 1.02 / 256.0, "{delay}: {}", clock_error_symbols(strobes[5]));
        assert!((size(float(strobes[5].centre)) / AMPLITUDE - 0.5).abs() < 0.001);
    }
}

#[test]
fn timing_is_recovered_from_any_start() {
    for (start, stretch) in
        (0..40).flat_map(|start| [0.997, 1.0, 1.003].map(|stretch| (f64::from(start) / 10.0, stretch)))
    {
        let mut strobes = Vec::new();
        TimingRecovery::new().process(&idle(start, stretch, 2000), |strobe| strobes.push(strobe));
        assert!(strobes[64..].iter().all(|&strobe| clock_error_symbols(strobe) < 0.05), "{start}, {stretch}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_downconverter_ignores_block_sizes(
        audio in prop::collection::vec(any::<i16>(), 0..600), step: u32, decimation in 1..=32usize, size in 1..99usize,
    ) {
        let mut by_sample = Downconverter::new(Phase::from_bits(step), decimation).unwrap();
        let (mut by_block, mut outputs) = (by_sample.clone(), Vec::new());
        audio.chunks(size).for_each(|block| by_block.process(block, |at| outputs.push(at)));
        prop_assert_eq!(outputs, audio.iter().filter_map(|&sample| by_sample.push(sample)).collect::<Vec<_>>());
    }

    #[test]
    fn no_input_overflows(parts in prop::collection::vec(prop::sample::select(vec![i32::MIN, i32::MAX, 0]), 200)) {
        let input: Vec<_> = parts.chunks(2).map(|part| Complex::new(part[0], part[1])).collect();
        let mut count = 0;
        Mixer::new(phase(0.125)).process(&input, |_| count += 1);
        Fir::new([i16::MIN; 9]).process(&input, |_| count += 1);
        HalfBand::new().process(&input, |_| count += 1);
        Resampler::new(1, 1).unwrap().process(&input, |_| count += 1);
        TimingRecovery::new().process(&input, |_| {});
        prop_assert_eq!(count, 350);
    }
}
