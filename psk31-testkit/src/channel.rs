//! What happens to a signal on its way. An SNR is the signal's mean power over that of the noise in 2500 Hz.

use crate::math::{Point, single};
use crate::signal::{Baseband, RATE, RATE_HZ, quantise, with_unit_power};
use crate::{Complex, Rng, fourier};
use alloc::vec;
use alloc::vec::Vec;
use rand::Rng as _;

/// Two equal rays that fade apart, as Recommendation ITU-R F.1487 has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Path {
    /// How much later the second ray is.
    pub delay_ms: f64,
    /// Two deviations of each ray's Doppler spectrum, which is Gaussian.
    pub spread_hz: f64,
}

macro_rules! paths {
    ($($(#[$doc:meta])* $name:ident: $delay_ms:literal, $spread_hz:literal;)*) => {
        /// The paths of that Recommendation's Annex 3.
        impl Path {
            $($(#[$doc])* pub const $name: Self = Self { delay_ms: $delay_ms, spread_hz: $spread_hz };)*
        }
    };
}

paths! {
    /// Low latitudes, quiet: 0.5 ms and 0.5 Hz.
    LOW_QUIET: 0.5, 0.5;
    /// Low latitudes, moderate: 2 ms and 1.5 Hz.
    LOW_MODERATE: 2.0, 1.5;
    /// Low latitudes, disturbed: 6 ms and 10 Hz.
    LOW_DISTURBED: 6.0, 10.0;
    /// Middle latitudes, quiet: 0.5 ms and 0.1 Hz.
    MID_QUIET: 0.5, 0.1;
    /// Middle latitudes, moderate: 1 ms and 0.5 Hz.
    MID_MODERATE: 1.0, 0.5;
    /// Middle latitudes, disturbed: 2 ms and 1 Hz.
    MID_DISTURBED: 2.0, 1.0;
    /// Middle latitudes, disturbed, at near-vertical incidence: 7 ms and 1 Hz.
    MID_NEAR_VERTICAL: 7.0, 1.0;
    /// High latitudes, quiet: 1 ms and 0.5 Hz.
    HIGH_QUIET: 1.0, 0.5;
    /// High latitudes, moderate: 3 ms and 10 Hz.
    HIGH_MODERATE: 3.0, 10.0;
    /// High latitudes, disturbed: 7 ms and 30 Hz.
    HIGH_DISTURBED: 7.0, 30.0;
}

/// White noise at `rate_hz`, with a power of 1 in 2500 Hz.
pub fn noise(count: usize, rate_hz: u32, rng: &mut Rng) -> Vec<f32> {
    let size = libm::sqrtf(rate_hz as f32 / 2.0 / 2500.0);
    (0..count).map(|_| size * rng.normal()).collect()
}

/// Adds [`noise`] at the simulator's rate, and quantises.
pub fn noisy(audio: &[f32], rng: &mut Rng) -> Vec<i16> {
    let noise = noise(audio.len(), RATE_HZ, rng);
    quantise(&audio.iter().zip(noise).map(|(sample, noise)| sample + noise).collect::<Vec<_>>())
}

/// Lightning: three crashes a second that start 15 to 35 dB over [`noise`] and decay in 5 ms.
pub fn crashes(count: usize, rng: &mut Rng) -> Vec<f32> {
    let (mut size, decay) = (0.0, libm::exp(-1.0 / (0.005 * RATE)) as f32);
    let mut crashes = noise(count, RATE_HZ, rng);
    for sample in &mut crashes {
        size = if size < 1e-6 { 0.0 } else { size * decay };
        if rng.random_bool(3.0 / RATE) {
            size += libm::powf(10.0, rng.random_range(15.0..35.0) / 20.0);
        }
        *sample *= size;
    }
    crashes
}

/// Sends a signal over a [`Path`], which leaves its mean power as it is (C. C. Watterson and others, 1970).
pub fn fade(signal: &[Complex<f32>], Path { delay_ms, spread_hz }: Path, rng: &mut Rng) -> Baseband {
    /// Samples from one value of a ray's gain to the next.
    const HOLD: usize = 64;
    let count = signal.len() / HOLD + 2;
    let mut faded = vec![Complex::default(); signal.len()];
    for delay in [0, libm::round(delay_ms * RATE / 1000.0) as usize] {
        let line = |bin: usize| {
            let hz = bin.min(count - bin) as f64 * RATE / (HOLD * count) as f64;
            let spreads = if bin == 0 { 0.0 } else { hz / spread_hz };
            Point::new(rng.normal().into(), rng.normal().into()) * libm::exp(-spreads * spreads)
        };
        let lines: Vec<Point> = (0..count).map(line).collect();
        let gains = with_unit_power(fourier::inverse(&lines).into_iter().map(single).collect());
        for (index, (sum, sample)) in faded.iter_mut().skip(delay).zip(signal).enumerate() {
            let (knot, past) = (index / HOLD, (index % HOLD) as f32 / HOLD as f32);
            *sum += sample * (gains[knot] * (1.0 - past) + gains[knot + 1] * past) * core::f32::consts::FRAC_1_SQRT_2;
        }
    }
    faded
}

/// Adds steady echoes, each with a delay in milliseconds and a gain.
pub fn echo(signal: &[Complex<f32>], echoes: &[(f64, Complex<f32>)]) -> Baseband {
    let mut sum = signal.to_vec();
    for &(delay_ms, gain) in echoes {
        let delayed = sum.iter_mut().skip(libm::round(delay_ms * RATE / 1000.0) as usize);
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
