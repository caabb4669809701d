//! Cosine pulse shaping on a carrier.

use crate::phase::cosines;
use crate::{Nco, Phase, Sample};
use num_complex::Complex;

/// Samples that are worked on together, so that the compiler can use vector instructions.
const RUN: usize = 64;

/// Turns points into samples. Over each symbol it cross-fades from the last point to the next with the weight
/// (1 + cos(pi t / T)) / 2.
///
/// The symbol clock is an exact fraction, so it never drifts. A sample is within 12 of the ideal, of 32767.
///
/// ```
/// use psk31_dsp::{Complex, Modulator, Phase};
///
/// // 1000 Hz, and 125 symbols in 32,000 samples: 31.25 Bd at 8000 Hz.
/// let mut modulator = Modulator::new(Phase::from_ratio(1000, 8000), 125, 32_000).unwrap();
/// let mut audio = [0i16; 300];
/// assert!(modulator.start(Complex::new(20_000, 0)));
/// assert_eq!(modulator.fill(&mut audio), 256);
/// ```
#[derive(Clone, Debug)]
pub struct Modulator {
    carrier: Nco,
    /// Half a turn over each symbol.
    fade: Phase,
    fade_step: Phase,
    from: Complex<i16>,
    to: Complex<i16>,
    /// A sample lasts `symbols` ticks, and a symbol `samples` ticks.
    symbols: u32,
    samples: u32,
    /// Ticks from the start of the next symbol to its first sample.
    late: u32,
    samples_left: u32,
}

impl Modulator {
    /// A silent modulator whose carrier advances by `step` for each sample, and which sends `symbols` symbols in
    /// `samples` samples. `None` unless a symbol is at least one sample long.
    pub const fn new(step: Phase, symbols: u32, samples: u32) -> Option<Self> {
        if symbols == 0 || symbols > samples {
            return None;
        }
        let (zero, fade_step) = (Complex::new(0, 0), Self::fade_after(symbols, samples));
        let (carrier, fade) = (Nco::new(step), Phase::ZERO);
        Some(Self { carrier, fade, fade_step, from: zero, to: zero, symbols, samples, late: 0, samples_left: 0 })
    }

    const fn fade_after(ticks: u32, ticks_per_symbol: u32) -> Phase {
        Phase::from_bits((((ticks as u64) << 31) / ticks_per_symbol as u64) as u32)
    }

    /// Changes the carrier without a jump in phase.
    pub const fn retune(&mut self, step: Phase) {
        self.carrier.retune(step);
    }

    /// Changes the baud rate, as [`new`](Self::new) takes it. It refuses, and returns `false`, while a symbol is under
    /// way, or if `new` would.
    pub const fn set_rate(&mut self, symbols: u32, samples: u32) -> bool {
        if !self.is_ready() || symbols == 0 || symbols > samples {
            return false;
        }
        if symbols != self.symbols || samples != self.samples {
            self.symbols = symbols;
            self.samples = samples;
            self.fade_step = Self::fade_after(symbols, samples);
            self.late = 0;
        }
        true
    }

    /// Whether the symbol has been written to its end, so that the next can start.
    pub const fn is_ready(&self) -> bool {
        self.samples_left == 0
    }

    /// Starts the symbol that leads to `point`. It refuses, and returns `false`, while a symbol is under way.
    pub const fn start(&mut self, point: Complex<i16>) -> bool {
        if !self.is_ready() {
            return false;
        }
        self.from = self.to;
        self.to = point;
        self.fade = Self::fade_after(self.late, self.samples);
        let ticks = self.samples - self.late;
        self.samples_left = ticks.div_ceil(self.symbols);
        self.late = self.samples_left.wrapping_mul(self.symbols).wrapping_sub(ticks);
        true
    }

    /// Writes samples until the slice is full or the symbol ends, and returns how many.
    pub fn fill<S: Sample>(&mut self, samples: &mut [S]) -> usize {
        let count = samples.len().min(self.samples_left.try_into().unwrap_or(usize::MAX));
        let halves = |from: i16, to: i16| ((from >> 1) + (to >> 1), (from >> 1) - (to >> 1));
        let (i, q) = (halves(self.from.re, self.to.re), halves(self.from.im, self.to.im));
        let mut store = [[0; RUN]; 3];
        for run in samples[..count].chunks_mut(RUN) {
            let [weights, cos, sin] = store.each_mut().map(|values| &mut values[..run.len()]);
            let (phase, step) = (self.carrier.skip_by(run.len() as i32), self.carrier.step());
            cosines(self.fade, self.fade_step, weights);
            cosines(phase, step, cos);
            cosines(phase - Phase::QUARTER_TURN, step, sin);
            for index in 0..run.len() {
                let faded = |(mean, swing): (i16, i16)| mean.wrapping_add(half_product(swing, weights[index]) << 1);
                let (i, q, cos, sin) = (faded(i), faded(q), cos[index], sin[index]);
                let re = half_product(i, cos).wrapping_sub(half_product(q, sin));
                let im = half_product(i, sin).wrapping_add(half_product(q, cos));
                run[index] = S::from_iq(Complex::new(re.saturating_add(re), im.saturating_add(im)));
            }
            self.fade += self.fade_step * run.len() as i32;
        }
        self.samples_left -= count as u32;
        count
    }
}

/// Half the product of two Q15 numbers, which is one 16-bit vector multiplication.
#[inline]
fn half_product(a: i16, b: i16) -> i16 {
    ((i32::from(a) * i32::from(b)) >> 16) as i16
}
