//! The transmitter is clean, and does what it is told.

use crate::common::{TEXT, copy, send};
use psk31_modem::dsp::Phase;
use psk31_modem::{AnyTransmitter, Complex, Keyer, Mode, MorseError, Settings, Transmitter};

const BPSK31: Settings = Settings::audio(Mode::BPSK31, 8000, 1003.0);

/// The mean power in bins of 8000 / 4096 Hz, in decibels under the highest.
fn spectrum(audio: &[f32]) -> Vec<f32> {
    let (fft, mut sums) = (rustfft::FftPlanner::new().plan_fft_forward(4096), vec![0.0; 2048]);
    for frame in audio.windows(4096).step_by(1024) {
        let weight = |index: usize| (std::f32::consts::PI * index as f32 / 4096.0).sin().powi(4);
        let mut bins: Vec<_> =
            frame.iter().enumerate().map(|(index, sample)| Complex::from(sample * weight(index))).collect();
        fft.process(&mut bins);
        sums.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin.norm_sqr());
    }
    let top = sums.iter().fold(0.0, |top: f32, &sum| top.max(sum));
    sums.iter().map(|sum| 10.0 * (sum / top).log10()).collect()
}

fn take(transmitter: &mut Transmitter, count: usize) -> Vec<f32> {
    let mut audio = vec![0.0; count];
    let count = transmitter.fill(&mut audio);
    audio[..count].to_vec()
}

/// The most that a sample is away from where a steady tone would have put it.
fn worst_click(audio: &[f32], hz: f32) -> f32 {
    let twice_cos = 2.0 * (std::f32::consts::TAU * hz / 8000.0).cos();
    let audio = [&[0.0; 2], audio, &[0.0; 2]].concat();
    audio.windows(3).map(|three| (three[2] - twice_cos * three[1] + three[0]).abs()).fold(0.0, f32::max)
}

#[test]
fn text_is_at_most_60_hz_wide() {
    for mode in [Mode::BPSK31, Mode::QPSK31] {
        let text =
            b"Pack my box with five dozen liquor jugs, and then tell us how the weather is over there. ".repeat(8);
        let levels = spectrum(&send(&Settings::audio(mode, 8000, 1003.0), &text));
        let (low, high) =
            (levels.iter().position(|&db| db > -26.0).unwrap(), levels.iter().rposition(|&db| db > -26.0).unwrap());
        assert!((40.0..=60.0).contains(&((high - low) as f32 * 8000.0 / 4096.0)), "{mode}: bins {low} to {high}");
    }
}

#[test]
fn idle_is_two_tones_with_nothing_else_over_minus_70_db() {
    let mut transmitter = Transmitter::new(&BPSK31).unwrap();
    transmitter.start();
    for (bin, db) in spectrum(&take(&mut transmitter, 40_000)[1000..]).into_iter().enumerate() {
        let from_a_tone = ((bin as f32 * 8000.0 / 4096.0 - 1003.0).abs() - 15.625).abs();
        assert!(if from_a_tone < 1.0 { db > -1.0 } else { from_a_tone < 14.0 || db < -70.0 }, "bin {bin}: {db} dB");
    }
}

#[test]
fn nothing_clicks() {
    let mut transmitter = Transmitter::new(&BPSK31).unwrap();
    let mut audio: Vec<f32> = transmitter.modulate(TEXT).collect();
    transmitter.tune();
    audio.extend(take(&mut transmitter, 3001));
    assert_eq!(transmitter.queue(TEXT), TEXT.len());
    audio.extend(take(&mut transmitter, 12_345));
    transmitter.retune(1004.0).unwrap();
    audio.extend(take(&mut transmitter, 77));
    transmitter.abort();
    let tail = take(&mut transmitter, 8000);
    assert!((256..=512).contains(&tail.len()) && !transmitter.is_active());
    transmitter.finish_with_morse(b"de N0CALL").unwrap();
    audio.extend([tail, take(&mut transmitter, 100_000)].concat());
    // The envelope's own slope gives 0.014.
    assert!(worst_click(&audio, 1003.0) < 0.016);
}

#[test]
fn the_clock_has_not_drifted_after_an_hour_at_44100_hz() {
    // An `e` is four symbols, and the framing is 66.
    let text = vec![b'e'; 28_125];
    let mut transmitter = Transmitter::new(&Settings::audio(Mode::BPSK31, 44_100, 1000.0)).unwrap();
    assert_eq!(transmitter.modulate::<i16>(&text).count(), 3600 * 44_100 + (66 * 44_100 * 32usize).div_ceil(1000));
}

#[test]
fn typed_text_comes_out_between_idles_less_what_was_rubbed_out() {
    for mode in [Mode::QPSK31, Mode::PSK125R, Mode::PSK250C6, Mode::EIGHT_PSK250, Mode::EIGHT_PSK500F] {
        let settings = Settings::audio(mode, 8000, 1500.0);
        let (mut transmitter, mut audio) = (AnyTransmitter::<4>::with_queue(&settings).unwrap(), vec![0.0; 200_000]);
        assert_eq!(transmitter.queue(b"abcdef"), 4);
        assert_eq!((transmitter.rub_out(), transmitter.queued()), (Some(b'd'), 3));
        assert_eq!(transmitter.fill(&mut audio[..50_000]), 50_000);
        assert_eq!((transmitter.rub_out(), transmitter.queue(b"xy")), (None, 2));
        transmitter.finish();
        assert!(transmitter.fill(&mut audio[50_000..]) < 150_000 && !transmitter.is_active());
        assert_eq!(copy(&settings, &audio), b"abcxy", "{mode}");
    }
}

#[test]
fn rubbing_out_a_whole_over_takes_back_its_finish_too() {
    let mut transmitter = Transmitter::new(&BPSK31).unwrap();
    assert_eq!(transmitter.queue(b"a"), 1);
    transmitter.finish();
    assert_eq!((transmitter.rub_out(), transmitter.queue(b"b")), (Some(b'a'), 1));
    assert_eq!(take(&mut transmitter, 80_000).len(), 80_000);
}

#[test]
fn a_morse_dot_lasts_64_ms_at_any_baud_rate() {
    for baud in [3.0, 10.0, 31.0, 31.25, 77.7, 500.0] {
        let length = |id: &[u8]| {
            let mut transmitter = Transmitter::new(&BPSK31.with_mode(Mode::bpsk(baud).unwrap())).unwrap();
            transmitter.finish_with_morse(id).unwrap();
            take(&mut transmitter, 100_000).len()
        };
        // Each `e` is a dot and a gap of three.
        assert!((length(b"eeeeee") - length(b"e")).abs_diff(5 * 4 * 512) <= 1, "{baud} Bd");
    }
}

#[test]
fn morse_has_the_standard_timing() {
    let mut keyer = Keyer::<8>::new(Mode::BPSK31, false).unwrap();
    assert_eq!(keyer.finish_with_morse(b"a?"), Err(MorseError::NoCode(b'?')));
    assert_eq!(
        keyer.finish_with_morse(b"too long!".split_last().unwrap().1.repeat(2).as_slice()),
        Err(MorseError::QueueFull)
    );
    keyer.finish_with_morse(b"k 1").unwrap();
    let keying: String = keyer.step_by(2).map(|symbol| if symbol.point(100).re == 0 { '.' } else { '=' }).collect();
    assert_eq!(keying.trim_matches('.'), "===.=.===.......=.===.===.===.===");
}

#[test]
fn a_lone_space_in_qpsk_has_the_shifts_of_the_standard() {
    for (reverse, sense) in [(false, 1), (true, -1)] {
        let mut keyer = Keyer::<1>::new(Mode::QPSK31, reverse).unwrap();
        assert_eq!(keyer.queue(b" "), 1);
        let shifts: Vec<Phase> = keyer.skip(32).take(7).map(|symbol| symbol.shift()).collect();
        assert_eq!(shifts, [2, 1, -1, -1, 0, 1, 2].map(|quarters| Phase::QUARTER_TURN * (sense * quarters)));
    }
}

#[test]
fn a_reversal_passes_through_zero() {
    let mut keyer = Keyer::<1>::new(Mode::BPSK31, false).unwrap();
    keyer.start();
    let reversal = keyer.nth(1).unwrap();
    assert_eq!([0, 2, 3, 4, 6].map(|step| (reversal.polar(step, 6).amplitude + 50) / 100), [328, 164, 0, 164, 328]);
}

#[test]
fn both_transmitters_send_the_same_in_a_basic_mode() {
    assert_eq!(
        Transmitter::new(&BPSK31).unwrap().modulate::<i16>(TEXT).collect::<Vec<_>>(),
        send::<i16>(&BPSK31, TEXT)
    );
}

#[test]
fn several_carriers_neither_clip_nor_splatter() {
    let settings = |amplitude| Settings::audio(Mode::PSK63RC10, 8000, 1500.0).amplitude(amplitude);
    let (full, half) = (send::<f32>(&settings(1.0), &TEXT.repeat(20)), send::<f32>(&settings(0.5), &TEXT.repeat(20)));
    assert!(full.iter().zip(half).all(|(full, half)| (full - 2.0 * half).abs() < 0.001));
    let levels = spectrum(&full);
    assert!(levels[..300].iter().chain(&levels[1240..]).all(|&db| db < -65.0));
}
