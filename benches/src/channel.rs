//! What happens to a signal on its way.

use crate::Rng;
use crate::signal::{Baseband, RATE, with_unit_power};
use psk31_modem::Complex;
use rand::Rng as _;
use rand_distr::StandardNormal;

/// White noise at `rate_hz`, with a power of 1 in 2500 Hz.
pub fn noise(count: usize, rate_hz: u32, rng: &mut Rng) -> Vec<f32> {
    let size = (rate_hz as f32 / 2.0 / 2500.0).sqrt();
    (0..count).map(|_| size * rng.sample::<f32, _>(StandardNormal)).collect()
}

/// Adds [`noise`] at the simulator's rate, and quantises.
pub fn noisy(audio: &[f32], rng: &mut Rng) -> Vec<i16> {
    let noise = noise(audio.len(), crate::signal::RATE_HZ, rng);
    crate::signal::quantise(&audio.iter().zip(noise).map(|(sample, noise)| sample + noise).collect::<Vec<_>>())
}

/// Lightning: three crashes a second that start 15 to 35 dB over [`noise`] and decay in 5 ms.
pub fn crashes(count: usize, rng: &mut Rng) -> Vec<f32> {
    let (mut size, decay) = (0.0, (-1.0 / (0.005 * RATE)).exp() as f32);
    let mut crashes = noise(count, crate::signal::RATE_HZ, rng);
    for sample in &mut crashes {
        size = if size < 1e-6 { 0.0 } else { size * decay };
        if rng.random_bool(3.0 / RATE) {
            size += 10f32.powf(rng.random_range(15.0..35.0) / 20.0);
        }
        *sample *= size;
    }
    crashes
}

/// Two equal Rayleigh paths, as in ITU-R F.1487. The spread is two deviations of the Gaussian Doppler spectrum.
pub fn fade(signal: &[Complex<f32>], delay_ms: f64, spread_hz: f64, rng: &mut Rng) -> Baseband {
    const HOLD: usize = 64;
    let count = signal.len() / HOLD + 2;
    let mut faded = vec![Complex::default(); signal.len()];
    for delay in [0, (delay_ms * RATE / 1000.0).round() as usize] {
        let line = |bin: usize| {
            let hz = bin.min(count - bin) as f64 * RATE / (HOLD * count) as f64;
            let size = (-(hz / spread_hz).powi(2)).exp() as f32;
            Complex::new(rng.sample::<f32, _>(StandardNormal), rng.sample(StandardNormal)) * size
        };
        let mut gains: Baseband = (0..count).map(line).collect();
        rustfft::FftPlanner::new().plan_fft_inverse(count).process(&mut gains);
        let gains = with_unit_power(gains);
        for (index, (sum, sample)) in faded.iter_mut().skip(delay).zip(signal).enumerate() {
            let (knot, past) = (index / HOLD, (index % HOLD) as f32 / HOLD as f32);
            *sum += sample * (gains[knot] * (1.0 - past) + gains[knot + 1] * past) * 0.5f32.sqrt();
        }
    }
    faded
}

/// Adds steady echoes, each with a delay in milliseconds and a gain.
pub fn echo(signal: &[Complex<f32>], echoes: &[(f64, Complex<f32>)]) -> Baseband {
    let mut sum = signal.to_vec();
    for &(delay_ms, gain) in echoes {
        let delayed = sum.iter_mut().skip((delay_ms * RATE / 1000.0).round() as usize);
        delayed.zip(signal).for_each(|(sum, sample)| *sum += sample * gain);
    }
    with_unit_power(sum)
}

/// A frequency that starts at zero and runs to and fro between plus and minus `span_hz`.
pub fn sweep(hz_per_second: f64, span_hz: f64) -> impl Fn(f64) -> f64 {
    move |time| span_hz - ((hz_per_second * time + span_hz) % (4.0 * span_hz) - 2.0 * span_hz).abs()
}

/// Random dots and dashes at 12 to 30 words a minute, with a peak of 1 and edges of a few milliseconds.
pub fn morse(count: usize, rng: &mut Rng) -> Baseband {
    let (dot, mut keys) = ((RATE * 1.2 / rng.random_range(12.0..30.0)) as usize, Vec::new());
    while keys.len() < count {
        keys.extend(vec![1.0; dot * [1, 3][rng.random_range(0..2)]]);
        keys.extend(vec![0.0; dot * [1, 1, 3][rng.random_range(0..3)]]);
    }
    let mut levels = [0f32; 2];
    let soften = |key: &f32| {
        levels[0] += (key - levels[0]) / 12.0;
        levels[1] += (levels[0] - levels[1]) / 12.0;
        Complex::from((levels[1] + 1.0) - 1.0)
    };
    keys[..count].iter().map(soften).collect()
}
