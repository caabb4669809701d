//! Intermodulation, from the third-order tones that a transmitter adds to idle.

use super::history::History;
use crate::math::{ZERO, angle, clip, wide};
use psk31_dsp::{Complex, Phase};

/// Symbols of idle for one measurement.
pub(crate) const SYMBOLS: u32 = 24;

/// Measurements that are averaged, at most.
const MOST: u32 = 8;

/// How far the tones must stand over the noise, summed over the measurements, for a reading within 1 dB.
const OVER_NOISE: u64 = 160;

#[derive(Clone, Debug)]
pub(crate) struct Imd {
    /// Sums of the power of a third-order tone and of the noise in its width, each over that of a main tone, in Q24.
    tones: u32,
    noise: u32,
    count: u32,
}

impl Imd {
    pub(crate) const fn new() -> Self {
        Self { tones: 0, noise: 0, count: 0 }
    }

    /// Measures the idle from `start` on, whose carrier is at `step`.
    #[inline(never)]
    pub(crate) fn measure(&mut self, history: &History, start: u64, step: i32, chirp: i32) {
        // In eighths of the baud rate: the main tones, the third-order ones, and four gaps between them.
        const PLACES: [i32; 6] = [4, 12, 6, 8, 9, 10];
        const LENGTH: u32 = 4 * SYMBOLS;
        let mut sums = [[ZERO; 2]; PLACES.len()];
        for (index, sample) in (0..LENGTH as i32).zip(history.mixed(start, step, chirp)) {
            let hann = 32_768 - i64::from((Phase::from_ratio(1, 2 * LENGTH) * (2 * index + 1)).cos());
            let sample = clip(wide(sample) * hann, 16, 1 << 23);
            for (sums, place) in sums.iter_mut().zip(PLACES) {
                let phasor = (angle(place << 27) * index).phasor();
                let (along, across) =
                    (wide(sample) * i64::from(phasor.re), wide(sample) * Complex::new(0, phasor.im.into()));
                sums[0] += clip(along + across, 15, i32::MAX);
                sums[1] += clip(along - across, 15, i32::MAX);
            }
        }
        let powers = sums.map(|sides| sides.iter().map(|&sum| wide(sum).norm_sqr() as u64 / 8).sum::<u64>());
        let down = (powers[0] | 1).ilog2().saturating_sub(36);
        let share = |power: u64| (((power.min(powers[0]) >> down) << 24) / ((powers[0] >> down) + 1)) as u32;
        if self.count == MOST {
            *self = Self { tones: self.tones / 2, noise: self.noise / 2, count: MOST / 2 };
        }
        self.tones += share(powers[1]);
        self.noise += share(powers[2..].iter().sum::<u64>() / 4);
        self.count += 1;
    }

    /// A third-order tone's power over a main tone's, in Q24, or zero if noise hides it.
    pub(crate) fn ratio(&self) -> u32 {
        let (tones, noise) = (u64::from(self.tones), u64::from(self.noise) + u64::from(self.count));
        let clear = tones * u64::from(self.count) > OVER_NOISE * noise;
        if clear { (self.tones - self.noise) / self.count } else { 0 }
    }
}
