//! A textbook modulator in floating point, so that the receiver is not measured against its own transmitter.

use psk31_modem::{AnyTransmitter, Complex, Mode, Settings, varicode};
use std::f64::consts::{PI, TAU};

/// The simulator's sample rate.
pub const RATE_HZ: u32 = 8000;
pub(crate) const RATE: f64 = RATE_HZ as f64;

/// A complex baseband signal at [`RATE_HZ`].
pub type Baseband = Vec<Complex<f32>>;

/// The bits of an over: `idle` zeros, the text, and a second of postamble.
pub fn over_bits(mode: Mode, text: &[u8], idle: usize) -> Vec<bool> {
    let postamble = vec![!is_qpsk(mode); mode.baud().ceil() as usize];
    vec![false; idle].into_iter().chain(varicode::psk31::bits(text.iter().copied())).chain(postamble).collect()
}

fn is_qpsk(mode: Mode) -> bool {
    mode.name().starts_with('Q')
}

/// Single-carrier BPSK or QPSK with a mean power of 1, from a clock that is `fast_ppm` fast.
pub fn modulate(mode: Mode, bits: &[bool], fast_ppm: f64) -> Baseband {
    let mut points = vec![Complex::new(0.0, 0.0), Complex::new(1.0, 0.0)];
    let (mut register, mut point) = (0u32, points[1]);
    for &bit in bits {
        register = register << 1 | u32::from(bit);
        let parity = |mask: u32| (register & mask).count_ones() % 2;
        let quarters = if is_qpsk(mode) { 2 + parity(0x17) + 2 * parity(0x19) } else { 2 * u32::from(!bit) };
        point *= Complex::i().powu(quarters);
        points.push(point);
    }
    points.push(points[0]);
    let step = f64::from(mode.baud()) * (1.0 + fast_ppm / 1e6) / RATE;
    let times = (0..).map(|index| f64::from(index) * step).take_while(|&time| time < (points.len() - 1) as f64);
    let faded = |time: f64| {
        let old = (1.0 + (PI * time.fract()).cos() as f32) / 2.0;
        points[time as usize] * old + points[time as usize + 1] * (1.0 - old)
    };
    with_unit_power(times.map(faded).collect())
}

/// A whole over, with its preamble, from a clock that is `fast_ppm` fast. A mode that is not basic comes from our own
/// transmitter, which fldigi copies.
pub fn over(mode: Mode, text: &[u8], fast_ppm: f64) -> Baseband {
    if mode.is_basic() {
        return modulate(mode, &over_bits(mode, text, mode.baud().ceil() as usize), fast_ppm);
    }
    let settings = Settings::iq(mode, (RATE / (1.0 + fast_ppm / 1e6)).round() as u32, 0.0);
    with_unit_power(AnyTransmitter::new(&settings).expect("every mode fits").modulate(text).collect())
}

/// Scales a signal to a mean power of 1.
pub fn with_unit_power(mut signal: Baseband) -> Baseband {
    let power = signal.iter().map(|sample| f64::from(sample.norm_sqr())).sum::<f64>() / signal.len() as f64;
    signal.iter_mut().for_each(|sample| *sample /= power.sqrt() as f32);
    signal
}

/// Moves a signal by a frequency that depends on the time in seconds.
pub fn shifted(signal: &[Complex<f32>], offset_hz: impl Fn(f64) -> f64) -> impl Iterator<Item = Complex<f32>> {
    let mut turns = 0.0;
    signal.iter().enumerate().map(move |(index, sample)| {
        turns = (turns + offset_hz(index as f64 / RATE) / RATE).fract();
        sample * Complex::cis((TAU * turns) as f32)
    })
}

/// Adds a signal to real audio from `start` on, at `level_db` over its own power. The audio grows to hold it.
pub fn add(audio: &mut Vec<f32>, start: usize, signal: &[Complex<f32>], carrier_hz: f64, level_db: f64) {
    audio.resize(audio.len().max(start + signal.len()), 0.0);
    let gain = (2.0 * 10f64.powf(level_db / 10.0)).sqrt() as f32;
    audio[start..].iter_mut().zip(shifted(signal, |_| carrier_hz)).for_each(|(sum, sample)| *sum += gain * sample.re);
}

/// 16-bit samples that peak at 0.9 of full scale.
pub fn quantise(audio: &[f32]) -> Vec<i16> {
    let gain = 0.9 * 32_767.0 / audio.iter().fold(f32::MIN_POSITIVE, |peak, sample| peak.max(sample.abs()));
    audio.iter().map(|sample| (sample * gain + 0.5f32.copysign(*sample)) as i16).collect()
}
