//! Intermodulation, from the third-order tones that a transmitter adds to idle.

use super::history::{History, Position, resize};
use crate::fft::{hann, long, short};
use crate::math::{ZERO, angle, shift};
use psk31_dsp::Complex;

/// Symbols of idle for one measurement.
pub(crate) const SYMBOLS: u32 = 24;

/// Measurements that are averaged, at most.
const MOST: u32 = 8;

/// How far the tones must stand over the noise, summed over the measurements, for a reading within 1 dB.
const OVER_NOISE: u32 = 160;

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
    pub(crate) fn measure(&mut self, history: &History, start: Position, step: i32, chirp: i32) {
        const LENGTH: usize = 4 * SYMBOLS as usize;
        let bits = history.bits(start);
        let mut samples = [Complex::new(0, 0); LENGTH];
        for ((index, slot), sample) in (0..).zip(&mut samples).zip(history.mixed(start, step, chirp)) {
            *slot = short(shift(resize(sample, bits) * hann(index, LENGTH), 14));
        }
        // The power on both sides, at so many eighths of the baud rate.
        let power_at = |eighths: i32| {
            let (mut along, mut across) = (ZERO, ZERO);
            for (index, &sample) in (0..).zip(&samples) {
                let phasor = (angle(eighths << 27) * index).phasor();
                along += shift(long(sample) * i32::from(phasor.re), 8);
                across += shift(long(sample) * i32::from(phasor.im), 8);
            }
            let square = |part: i32| i64::from(part).pow(2) as u64;
            square(along.re) + square(along.im) + square(across.re) + square(across.im)
        };
        let main = power_at(4);
        let share = |power: u64| (power.min(main) / ((main >> 24) + 1)) as u32;
        let (tones, gaps) = (share(power_at(12)), (0..4).map(|gap| share(power_at(7 + gap)) / 4).sum::<u32>());
        if self.count == MOST {
            *self = Self { tones: self.tones / 2, noise: self.noise / 2, count: MOST / 2 };
        }
        self.tones += tones;
        self.noise += gaps;
        self.count += 1;
    }

    /// A third-order tone's power over a main tone's, in Q24, or zero if noise hides it.
    pub(crate) fn ratio(&self) -> u32 {
        let clear = self.tones * self.count / OVER_NOISE > self.noise + self.count;
        if clear { (self.tones - self.noise) / self.count } else { 0 }
    }
}
