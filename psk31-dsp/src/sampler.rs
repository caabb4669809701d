//! The matched filter, read at any instant.

use crate::Phase;
use crate::fixed::ZERO;
use crate::long::Sum;
use num_complex::Complex;

/// One sample of time. A symbol is 2^32, as for a [`Phase`].
const SAMPLE: i64 = 1 << 30;

/// Instants between two samples at which the pulse is tabled.
const STEPS: usize = 32;

/// The pulse, sin^2 over eight samples, in Q13 so that the taps add up to 2^15.
static PULSE: [[i16; 8]; STEPS] = {
    let mut pulse = [[0; 8]; STEPS];
    let mut index = 0;
    while index < 8 * STEPS {
        let angle = Phase::from_ratio(2 * index as i32 + 1, 16 * STEPS as u32);
        pulse[index % STEPS][index / STEPS] = ((32_768 + 4 - angle.cos() as i32) >> 3) as i16;
        index += 1;
    }
    pulse
};

/// The matched filter's output for one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Strobe {
    /// At the symbol's centre: 3/4 of its own point, and 1/8 of each neighbour's.
    pub centre: Complex<i32>,
    /// Half a symbol earlier. It is zero at a reversal when the clock is right.
    pub edge: Complex<i32>,
}

impl Strobe {
    /// That of silence.
    pub const ZERO: Self = Self { centre: ZERO, edge: ZERO };
}

/// The filter that is matched to PSK31's pulse, read once a symbol on a clock that the caller steers. It takes four
/// samples a symbol, and reads within 1/256 symbol of the instant asked for, once the pulse's end has arrived.
///
/// ```
/// use psk31_dsp::{Complex, SymbolSampler};
///
/// let mut strobes = Vec::new();
/// SymbolSampler::new().process(&[Complex::new(1000, 0); 12], |strobe| strobes.push(strobe));
/// assert_eq!(strobes[2].centre.re, 1000);
/// ```
#[derive(Clone, Debug, Default)]
pub struct SymbolSampler {
    ring: [Complex<i32>; 16],
    newest: u8,
    /// The time since the last reading.
    elapsed: i64,
}

impl SymbolSampler {
    /// A sampler that reads at every fourth sample. The first reading is centred on the first sample.
    pub const fn new() -> Self {
        Self { ring: [ZERO; 16], newest: 0, elapsed: 0 }
    }

    /// Makes the readings from now on later by a fraction of a symbol, from minus a half to a half.
    #[inline]
    pub fn delay(&mut self, by: Phase) {
        self.elapsed = self.elapsed.saturating_sub((by.to_bits() as i32).into());
    }

    /// Takes one sample, and returns a reading when one is due.
    #[inline]
    pub fn push(&mut self, sample: Complex<i32>) -> Option<Strobe> {
        self.newest = self.newest.wrapping_add(1);
        self.ring[usize::from(self.newest % 16)] = sample;
        self.elapsed = self.elapsed.saturating_add(SAMPLE);
        if self.elapsed < 4 * SAMPLE {
            return None;
        }
        self.elapsed -= 4 * SAMPLE;
        let taps = &PULSE[STEPS - 1 - (self.elapsed.min(SAMPLE - 1) / (SAMPLE / STEPS as i64)) as usize % STEPS];
        Some(Strobe { centre: self.filter(taps, 0), edge: self.filter(taps, 2) })
    }

    /// The inputs from the one that is `age` old backwards, times taps in Q15.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    #[cfg_attr(not(target_pointer_width = "32"), inline(always))]
    fn filter(&self, taps: &[i16], age: usize) -> Complex<i32> {
        let aged = |more: usize| self.ring[usize::from(self.newest).wrapping_sub(age + more) % 16];
        taps.iter().enumerate().fold(Sum::ZERO, |sum, (more, &tap)| sum.plus(aged(more), tap.into())).rounded()
    }

    /// A sample of what lies beside the signal, from one to two baud rates away: the fourth difference of the newest
    /// inputs. It is scaled so that white noise from a [`HalfBand`](crate::HalfBand) has the same power here as in a
    /// [`Strobe`]. Text is 28 dB down.
    #[inline]
    pub fn beside(&self) -> Complex<i32> {
        self.filter(&[2185, -8740, 13_110, -8740, 2185], 0)
    }

    /// Samples a slice.
    pub fn process(&mut self, samples: &[Complex<i32>], output: impl FnMut(Strobe)) {
        samples.iter().filter_map(|&sample| self.push(sample)).for_each(output);
    }
}
