//! Soft symbols to likelihoods: how well each phase shift explains each sample, in the noise that is around it.

use psk31_modem::demod::Keying;
use psk31_modem::demod::whiten::{A, B};
use psk31_modem::{Complex, SoftSymbol};
use std::collections::VecDeque;

/// What a sample of 1 is in a [`SoftSymbol`].
const UNIT: f32 = 32.0;

/// The noise is measured over so many symbols on each side. Fewer follow a fade better, and measure worse.
const REACH: usize = 12;

/// A sample's own error counts for one such part of its noise, so that a crash does not pass for a sure symbol.
const OWN_SHARE: f32 = 8.0;

/// No shift is ruled out, and no product underflows.
const LEAST_LIKELIHOOD: f32 = 1e-9;

/// The chance that the receiver's reference slips to another phase in one symbol, at an SNR of zero. It falls by e for each
/// `SLIP_SNR` of that ratio.
const SLIP_CHANCE: f32 = 0.01;
const SLIP_SNR: f32 = 2.0;
const LEAST_SLIP_CHANCE: f32 = 1e-7;

/// A weight for each phase, in quarter turns.
pub(super) type Phases = [f32; 4];

const QUARTER_TURNS: [Complex<f32>; 4] =
    [Complex::new(1.0, 0.0), Complex::new(0.0, 1.0), Complex::new(-1.0, 0.0), Complex::new(0.0, -1.0)];

/// What one sample says.
#[derive(Clone, Copy, Debug)]
pub(super) struct Symbol {
    /// By the shift, and then by the phase before it.
    likelihoods: [Phases; 4],
    /// The chances of a slip by a half turn, and by each quarter turn.
    half_slip: f32,
    quarter_slip: f32,
}

impl Symbol {
    /// One that says nothing.
    pub(super) const MISSED: Self = Self { likelihoods: [[1.0; 4]; 4], half_slip: 0.0, quarter_slip: 0.0 };

    /// `variance` is that of the noise in each of I and Q.
    fn new(sample: Complex<f32>, variance: f32, keying: Keying) -> Self {
        let (mut errors, mut least) = ([[f32::INFINITY; 4]; 4], f32::INFINITY);
        for (shift, before) in phases(keying).flat_map(|shift| phases(keying).map(move |before| (shift, before))) {
            let expected = QUARTER_TURNS[(before + shift) % 4] * A as f32 + QUARTER_TURNS[before] * B as f32;
            errors[shift][before] = (sample - expected).norm_sqr() / (2.0 * variance);
            least = least.min(errors[shift][before]);
        }
        let likelihood =
            |error: f32| if error - least < -LEAST_LIKELIHOOD.ln() { (least - error).exp() } else { LEAST_LIKELIHOOD };
        let slip = (SLIP_CHANCE * (-1.0 / (2.0 * variance * SLIP_SNR)).exp()).max(LEAST_SLIP_CHANCE);
        Self {
            likelihoods: errors.map(|row| row.map(likelihood)),
            half_slip: slip,
            quarter_slip: if keying.is_qpsk() { slip } else { 0.0 },
        }
    }

    fn slipped(&self, weights: Phases) -> Phases {
        let beside = |phase: usize| weights[phase ^ 1] + weights[phase ^ 3];
        std::array::from_fn(|phase| {
            weights[phase] + self.half_slip * weights[phase ^ 2] + self.quarter_slip * beside(phase)
        })
    }

    /// From the weights of the phases before it to those after, if it has this shift.
    pub(super) fn forward(&self, before: Phases, shift: u8) -> Phases {
        let (before, shift) = (self.slipped(before), usize::from(shift & 3));
        std::array::from_fn(|after| before[(after + 4 - shift) % 4] * self.likelihoods[shift][(after + 4 - shift) % 4])
    }

    /// The same the other way.
    pub(super) fn backward(&self, after: Phases, shift: u8) -> Phases {
        let shift = usize::from(shift & 3);
        self.slipped(std::array::from_fn(|before| after[(before + shift) % 4] * self.likelihoods[shift][before]))
    }

    pub(super) fn scale(&mut self, factor: f32) {
        self.likelihoods.as_flattened_mut().iter_mut().for_each(|likelihood| *likelihood *= factor);
    }
}

/// The phases that a mode has, which are also its shifts.
pub(super) fn phases(keying: Keying) -> impl Iterator<Item = usize> {
    (0..4).step_by(if keying.is_qpsk() { 1 } else { 2 })
}

/// A sample, the power of its channel, and its squared distance in each of I and Q from the nearest phase.
#[derive(Clone, Copy, Debug)]
struct Measured {
    sample: Complex<f32>,
    power: f32,
    error: f32,
}

/// Holds each sample back until those around it have come.
#[derive(Debug)]
pub(super) struct Weigher {
    keying: Keying,
    window: VecDeque<Measured>,
    /// How many at the back of the window have not been given.
    waiting: usize,
}

impl Weigher {
    pub(super) fn new(keying: Keying) -> Self {
        Self { keying, window: VecDeque::new(), waiting: 0 }
    }

    pub(super) fn push(&mut self, SoftSymbol { sample, channel_size, .. }: SoftSymbol) -> Option<Symbol> {
        let sample = Complex::new(f32::from(sample.re), f32::from(sample.im)) / UNIT;
        let error = |phase: usize| (sample - QUARTER_TURNS[phase] * A as f32).norm_sqr() / 2.0;
        if self.window.len() > 2 * REACH {
            self.window.pop_front();
        }
        self.window.push_back(Measured {
            sample,
            power: f32::from(channel_size).powi(2),
            error: phases(self.keying).map(error).fold(f32::INFINITY, f32::min),
        });
        self.waiting += 1;
        if self.waiting > REACH { self.pop() } else { None }
    }

    /// The oldest that is waiting.
    pub(super) fn pop(&mut self) -> Option<Symbol> {
        let own = *self.window.get(self.window.len() - self.waiting)?;
        self.waiting -= 1;
        if own.power == 0.0 {
            return Some(Symbol::MISSED);
        }
        // The noise is steady while the channel fades, so it is measured before the division by that.
        let sum = |part: fn(&Measured) -> f32| self.window.iter().map(part).sum::<f32>();
        let noise = sum(|other| other.error * other.power);
        // The nearest phase is not always the one that was sent. So the errors are too small, and more so the more phases
        // there are and the larger the errors.
        let bias = 1.0 + noise / sum(|other| other.power) * if self.keying.is_qpsk() { 4.0 } else { 1.0 };
        let mean = noise / sum(|other| other.power.min(1.0)) / own.power;
        let variance = (mean * bias + (own.error - mean) / OWN_SHARE).max((B * B / 2.0) as f32);
        Some(Symbol::new(own.sample, variance, self.keying))
    }
}
