//! Intermodulation distortion (IMD), from the third-order tones that a transmitter adds to idle.

use crate::history::to_14_bits;
use crate::{BAUD, History, Position, symbols};
use psk31_dsp::fft::hann;
use psk31_dsp::fixed::{Short, ZERO, round_shift, to_point, to_short};
use psk31_dsp::{Drift, Frequency};

const LENGTH: usize = symbols(ImdMeter::SYMBOLS) as usize;

/// Measurements that are averaged, at most.
const MOST: u32 = 8;

/// How far the tones must stand over the noise, summed over the measurements, for a reading within 1 dB.
const OVER_NOISE: u32 = 160;

/// Where the main tones, the third-order tones and the noise between them are, in eighths of the baud rate.
const MAIN: i32 = 4;
const THIRD_ORDER: i32 = 12;
const GAPS: core::ops::Range<i32> = 7..11;

/// One turn of a tone at an eighth of the baud rate.
static COSINE: [i16; symbols(8) as usize] = {
    let (mut table, mut index) = ([0; symbols(8) as usize], 0);
    while index < table.len() {
        table[index] = BAUD.times_ratio(1, 8).phase_after(index as i32).cos();
        index += 1;
    }
    table
};

/// Measures the tones at 3/2 of the baud rate from the carrier against idle's own two, at 1/2.
///
/// Each power is one bin of a Hann-windowed Fourier transform, summed over both sides. The noise is measured between the
/// tones, and taken off.
///
/// ```
/// use psk31_demod::{History, ImdMeter, Position};
/// use psk31_dsp::{Complex, Drift, Frequency, Phase};
///
/// let (mut history, mut meter) = (History::new(), ImdMeter::new());
/// for index in 0..96 {
///     let tone = |eighths: i32| i32::from(Phase::from_ratio(eighths * index, 8).cos());
///     history.push(Complex::new(tone(1) + tone(3) / 10, 0)); // 20 dB down
/// }
/// meter.measure(&history, Position::START, Frequency::ZERO, Drift::ZERO);
/// assert!((meter.ratio() as f32 / 2f32.powi(24) - 0.01).abs() < 0.001);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ImdMeter {
    /// Sums of the power of a third-order tone and of the noise in its width, each over that of a main tone, in Q24.
    tones: u32,
    noise: u32,
    count: u32,
}

impl ImdMeter {
    /// Symbols of idle for one measurement.
    pub const SYMBOLS: u32 = 24;

    /// A meter that has measured nothing.
    pub const fn new() -> Self {
        Self { tones: 0, noise: 0, count: 0 }
    }

    /// Measures the idle from `start` on, whose carrier is at `frequency` there.
    #[inline(never)]
    pub fn measure(&mut self, history: &History, start: Position, frequency: Frequency, drift: Drift) {
        let bits = history.bits(start);
        let mut samples = [Short::default(); LENGTH];
        for ((index, slot), sample) in (0..).zip(&mut samples).zip(history.mixed(start, frequency, drift)) {
            *slot = to_short(round_shift(to_14_bits(sample, bits) * hann(index, LENGTH), 14));
        }
        let main = power_at(&samples, MAIN);
        let against_main = |eighths: i32| (power_at(&samples, eighths).min(main) / ((main >> 24) + 1)) as u32;
        if self.count == MOST {
            *self = Self { tones: self.tones / 2, noise: self.noise / 2, count: MOST / 2 };
        }
        self.tones += against_main(THIRD_ORDER);
        self.noise += GAPS.map(|gap| against_main(gap) / GAPS.len() as u32).sum::<u32>();
        self.count += 1;
    }

    /// A third-order tone's power over a main tone's, in Q24, or zero if noise hides it.
    pub const fn ratio(&self) -> u32 {
        let is_clear = self.tones * self.count / OVER_NOISE > self.noise + self.count;
        if is_clear { (self.tones - self.noise) / self.count } else { 0 }
    }
}

/// The power on both sides, at so many eighths of the baud rate.
fn power_at(samples: &[Short; LENGTH], eighths: i32) -> u64 {
    let (mut with_cosine, mut with_sine) = (ZERO, ZERO);
    for (index, &sample) in (0..).zip(samples) {
        let cosine = |step: i32| i32::from(COSINE[step as usize % COSINE.len()]);
        with_cosine += round_shift(to_point(sample) * cosine(eighths * index), 8);
        with_sine += round_shift(to_point(sample) * cosine(eighths * index - COSINE.len() as i32 / 4), 8);
    }
    let square = |part: i32| i64::from(part).pow(2) as u64;
    square(with_cosine.re) + square(with_cosine.im) + square(with_sine.re) + square(with_sine.im)
}
