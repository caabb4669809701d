//! Branch metrics: what one sample costs a survivor, for each phase shift that it might hold.

use crate::Keying;
use crate::fading::{AlphaBeta, Gains, LIMIT};
use crate::whiten::{A, B, fixed, sqrt};
use psk31_dsp::fixed::{Point, ZERO, clip, rotate_quarters, round_shift};

/// `A s[k] + B s[k-1]` over `s[k]`, for each shift in quarter turns: its real and imaginary parts.
const RESPONSES: [(f64, f64); 4] = [(A + B, 0.0), (A, -B), (A - B, 0.0), (A, B)];

/// What undoes a response.
#[derive(Clone, Copy, Debug)]
struct Inverse {
    /// One over the response, in Q12.
    factor: Point,
    /// The power of the response, in Q4.
    weight: i32,
}

const fn inverses(keep_sizes: bool) -> [Inverse; 4] {
    let (mut inverses, mut shift) = ([Inverse { factor: ZERO, weight: 0 }; 4], 0);
    while shift < 4 {
        let (re, im) = RESPONSES[shift];
        let power = re * re + im * im;
        let (divisor, weight) = if keep_sizes { (power, power) } else { (sqrt(power), 1.0) };
        let factor = Point::new(fixed(re / divisor, 12), fixed(-im / divisor, 12));
        inverses[shift] = Inverse { factor, weight: fixed(weight, 4) };
        shift += 1;
    }
    inverses
}

static EXACT: [Inverse; 4] = inverses(true);

/// For differential detection, where sizes must not count: a channel that shrinks would pass for a reversal.
static PHASE_ONLY: [Inverse; 4] = inverses(false);

impl Inverse {
    #[inline]
    fn apply(&self, sample: Point, phase: u8) -> Point {
        rotate_quarters(round_shift(clip(sample, LIMIT) * self.factor, 12), phase.wrapping_neg())
    }
}

/// A rival that is no longer among the survivors was about this far behind: 2.3 symbols of the nominal size.
const LONGEST_LEAD: i32 = 600_000;

/// The channel that a whitened sample implies, if its symbol has `phase` after a `shift`. Both are in quarter turns.
#[inline]
pub fn implied_channel(sample: Point, shift: u8, phase: u8) -> Point {
    EXACT[usize::from(shift & 3)].apply(sample, phase)
}

/// The power of a whitened sample after a shift, over that of the channel, in Q4. A reversal has half of what a steady
/// phase has. A squared error of the implied channel, times this, is the squared error of the sample.
#[inline]
pub const fn weight(shift: u8) -> i32 {
    EXACT[(shift & 3) as usize].weight
}

/// One guess at the symbols so far.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Survivor {
    /// The channel, if the guess is right.
    pub channel: AlphaBeta,
    /// Its cost, less some amount that is the same for all survivors.
    pub cost: i32,
    /// The phases of the last 16 symbols in quarter turns, two bits each, newest lowest.
    pub phases: u32,
}

impl Survivor {
    /// A guess that starts from a symbol of phase zero.
    pub const fn new(channel: Point) -> Self {
        Self { channel: AlphaBeta::new(channel), cost: 0, phases: 0 }
    }
}

/// One whitened sample, worked out for every branch that a survivor can take.
///
/// ```
/// use psk31_demod::fading::{Bandwidth, NOMINAL};
/// use psk31_demod::{Keying, mlse::{Branches, Survivor}};
/// use psk31_dsp::Complex;
///
/// let survivor = Survivor::new(Complex::new(NOMINAL, 0));
/// let branches = Branches::new(Complex::new(-13_000, 0), Keying::Bpsk, Bandwidth::NARROWEST.gains(), 1000);
/// assert!(branches.cost(&survivor, 2) < branches.cost(&survivor, 0) / 100); // it is a reversal
/// ```
#[derive(Clone, Debug)]
pub struct Branches {
    /// The implied channel, by the last symbol's phase and the shift.
    implied: [[Point; 4]; 4],
    /// By the shift.
    gains: [Gains; 4],
    inverses: &'static [Inverse; 4],
    noise: i32,
    hiss: i32,
    confirmed: bool,
}

impl Branches {
    /// `gains` are for the survivors' trackers, and `noise` is the [`power`](crate::fading::power) of the sample's noise.
    #[inline]
    pub fn new(sample: Point, keying: Keying, gains: Gains, noise: i32) -> Self {
        let (inverses, noise) = (if gains.is_differential() { &PHASE_ONLY } else { &EXACT }, (noise >> 2).max(1));
        let mut all =
            Self { implied: [[ZERO; 4]; 4], gains: [gains; 4], inverses, noise, hiss: noise, confirmed: false };
        let stride = if keying.is_qpsk() { 1 } else { 2 };
        for shift in (0..4).step_by(stride) {
            let inverse = &inverses[usize::from(shift)];
            let from_zero = inverse.apply(sample, shift);
            all.gains[usize::from(shift)] = gains.weighted(inverse.weight);
            for phase in (0..4u8).step_by(stride) {
                all.implied[usize::from(phase)][usize::from(shift)] = rotate_quarters(from_zero, phase.wrapping_neg());
            }
        }
        all
    }

    /// Says whether the squelch is sure that there is a signal. A detector that learns from its bits waits for that.
    pub const fn confirm(&mut self, confirmed: bool) {
        self.confirmed = confirmed;
    }

    /// Whether the squelch is sure that there is a signal.
    pub const fn is_confirmed(&self) -> bool {
        self.confirmed
    }

    /// The power of the noise, as a cost. A survivor that costs this much more is e times less likely.
    pub const fn noise(&self) -> i32 {
        self.noise
    }

    /// Says how much [`power`](crate::fading::power) the noise has beside the signal.
    pub(crate) const fn set_hiss(&mut self, power: i32) {
        self.hiss = power >> 2;
    }

    /// The part of the [`noise`](Self::noise) that the band's own noise explains. The rest is the misfit of a signal that
    /// wobbles or is distorted, which is bounded, and so seldom turns a bit.
    #[doc(hidden)]
    pub fn hiss(&self) -> i32 {
        self.noise.min(self.hiss + self.hiss / 4 + 1)
    }

    /// What it costs a survivor to take a shift, in quarter turns: under 2^26.
    #[inline]
    pub fn cost(&self, survivor: &Survivor, shift: u8) -> i32 {
        let error = self.error(survivor, shift);
        let square = |part: i32| (part >> 5).wrapping_mul(part >> 5) as u32;
        ((square(error.re).wrapping_add(square(error.im)) >> 4).min(1 << 21) as i32)
            * self.inverses[usize::from(shift & 3)].weight
    }

    /// The survivor after a shift, with its new `cost`.
    #[inline]
    pub fn extend(&self, survivor: &Survivor, shift: u8, cost: i32) -> Survivor {
        Survivor {
            channel: survivor.channel.updated(self.error(survivor, shift), self.gains[usize::from(shift & 3)]),
            cost,
            phases: survivor.phases << 2 | survivor.phases.wrapping_add(shift.into()) & 3,
        }
    }

    /// The [LLR](crate::SoftBit::llr) of a bit whose best rival costs `lead` more, where `noise` is as a cost.
    pub fn llr(lead: i32, noise: i32) -> u8 {
        (lead.clamp(0, LONGEST_LEAD) * 16 / noise.max(1)).min(255) as u8
    }

    #[inline]
    fn error(&self, survivor: &Survivor, shift: u8) -> Point {
        let implied = self.implied[survivor.phases as usize & 3][usize::from(shift & 3)];
        let predicted = survivor.channel.prediction();
        Point::new(implied.re.wrapping_sub(predicted.re), implied.im.wrapping_sub(predicted.im))
    }
}
