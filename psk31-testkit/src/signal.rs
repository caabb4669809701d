//! The reference modulator, and signals at baseband. It is a textbook's, in floating point, so that a receiver need not be
//! measured against its own transmitter.
//!
//! ```
//! use psk31_testkit::{Mode, Rng, channel, signal};
//!
//! // An over on 1000 Hz at -5 dB, which starts after a second.
//! let mut audio = Vec::new();
//! signal::add(&mut audio, 8000, &signal::over(Mode::BPSK31, b"CQ", 0.0), 1000.0, -5.0);
//! let samples: Vec<i16> = channel::noisy(&audio, &mut Rng::new(1));
//! ```

use crate::math::{fraction, polar, turned};
use crate::{Complex, Mode, standard};
use alloc::vec;
use alloc::vec::Vec;
use core::f64::consts::{PI, TAU};

/// The simulator's sample rate.
pub const RATE_HZ: u32 = 8000;
pub(crate) const RATE: f64 = RATE_HZ as f64;

/// A complex baseband signal at [`RATE_HZ`].
pub type Baseband = Vec<Complex<f32>>;

/// The bits of an over: `idle` zeros, the text, and a second of postamble. QPSK ends with zeros, as fldigi's does.
pub fn over_bits(mode: Mode, text: &[u8], idle: usize) -> Vec<bool> {
    [vec![false; idle], standard::bits(text), vec![!mode.is_qpsk; one_second(mode)]].concat()
}

/// The symbols in a second, and no fewer than at 31.25 Bd.
fn one_second(mode: Mode) -> usize {
    libm::ceil(mode.baud.max(Mode::BPSK31.baud)) as usize
}

/// The samples of some bits, with a peak of 1. The carrier rises in one symbol before them, and falls in one after.
fn shaped(mode: Mode, bits: &[bool], symbols_a_sample: f64) -> Baseband {
    let (mut points, mut point) = (vec![Complex::new(0.0, 0.0), Complex::new(1.0, 0.0)], Complex::new(1.0, 0.0));
    for degrees in standard::shifts(mode, bits) {
        point *= Complex::i().powu(degrees.rem_euclid(360) as u32 / 90);
        points.push(point);
    }
    points.push(points[0]);
    let times = (0u64..).map(|index| index as f64 * symbols_a_sample);
    let faded = |time: f64| {
        let old = (1.0 + libm::cos(PI * fraction(time)) as f32) / 2.0;
        points[time as usize] * old + points[time as usize + 1] * (1.0 - old)
    };
    times.take_while(|&time| time < (points.len() - 1) as f64).map(faded).collect()
}

/// Some bits as a signal with a mean power of 1, from a clock that is `fast_ppm` fast. It is empty unless that clock is
/// within a factor of ten.
pub fn modulate(mode: Mode, bits: &[bool], fast_ppm: f64) -> Baseband {
    let speed = 1.0 + fast_ppm / 1e6;
    if (0.1..=10.0).contains(&speed) {
        with_unit_power(shaped(mode, bits, mode.baud * speed / RATE))
    } else {
        Vec::new()
    }
}

/// The same for a whole over, with a second of preamble and one of postamble.
pub fn over(mode: Mode, text: &[u8], fast_ppm: f64) -> Baseband {
    modulate(mode, &over_bits(mode, text, one_second(mode)), fast_ppm)
}

/// Some bits as audio at any sample rate, with a peak of 1.
pub fn audio(mode: Mode, bits: &[bool], rate_hz: u32, carrier_hz: f64) -> Vec<f32> {
    let rate = f64::from(rate_hz);
    let mixed = |(index, sample): (usize, Complex<f32>)| {
        let carrier = turned(fraction(index as f64 * carrier_hz / rate));
        (f64::from(sample.re) * carrier.re - f64::from(sample.im) * carrier.im) as f32
    };
    shaped(mode, bits, mode.baud / rate).into_iter().enumerate().map(mixed).collect()
}

/// Scales a signal to a mean power of 1.
pub fn with_unit_power(mut signal: Baseband) -> Baseband {
    let power = signal.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / signal.len() as f64;
    let size = if power > 0.0 { libm::sqrt(power) as f32 } else { 1.0 };
    signal.iter_mut().for_each(|sample| *sample /= size);
    signal
}

/// Moves a signal by a frequency that depends on the time in seconds.
pub fn shifted(signal: &[Complex<f32>], offset_hz: impl Fn(f64) -> f64) -> impl Iterator<Item = Complex<f32>> {
    let mut turns = 0.0;
    signal.iter().enumerate().map(move |(index, sample)| {
        turns = fraction(turns + offset_hz(index as f64 / RATE) / RATE);
        sample * polar(1.0, (TAU * turns) as f32)
    })
}

/// Adds a signal to real audio from `start` on, at `level_db` over its own power. The audio grows to hold it. For a signal
/// with a power of 1, that level is its SNR in [`noise`](crate::channel::noise).
pub fn add(audio: &mut Vec<f32>, start: usize, signal: &[Complex<f32>], carrier_hz: f64, level_db: f64) {
    audio.resize(audio.len().max(start + signal.len()), 0.0);
    let gain = libm::sqrt(2.0 * libm::pow(10.0, level_db / 10.0)) as f32;
    audio[start..].iter_mut().zip(shifted(signal, |_| carrier_hz)).for_each(|(sum, sample)| *sum += gain * sample.re);
}

/// 16-bit samples that peak at 0.9 of full scale.
pub fn quantise(audio: &[f32]) -> Vec<i16> {
    let gain = 0.9 * 32_767.0 / audio.iter().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
    audio.iter().map(|sample| (sample * gain + 0.5f32.copysign(*sample)) as i16).collect()
}
