//! Signal presence: how much each symbol says that somebody is sending PSK, and the sum that decides.

use crate::SymbolFit;
use crate::fading::{NOMINAL_POWER, power};
use psk31_dsp::fixed::{Point, ZERO, magnitude, mul_conj, rotate_quarters, smooth, smooth_point};

/// A log-likelihood ratio (LLR) for a signal against none, in 16ths of a natural logarithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Evidence(pub i16);

impl Evidence {
    /// So many natural logarithms.
    pub const fn nats(count: i8) -> Self {
        Self(count as i16 * 16)
    }
}

/// A cumulative sum (CUSUM) of evidence, kept between empty and full (E. S. Page, 1954).
///
/// When it is full, there has been a signal since it was last empty. When it is empty, there has been none since it was
/// last full. So it finds both ends of an over after the event, and bytes that are held until then lose neither.
///
/// ```
/// use psk31_demod::{Cusum, Evidence};
///
/// let mut sum = Cusum::new(Evidence::nats(10), Evidence::nats(0));
/// (0..5).for_each(|_| sum.push(Evidence::nats(2)));
/// assert!(sum.is_full());
/// sum.push(Evidence::nats(-5));
/// assert_eq!(sum.sixteenths(), 8);
/// ```
#[derive(Clone, Debug)]
pub struct Cusum {
    sum: i16,
    full: i16,
}

impl Cusum {
    /// A sum that starts at `first`. A higher `full` lets less noise through, and delays the first character.
    pub const fn new(full: Evidence, first: Evidence) -> Self {
        Self { sum: first.0, full: full.0 }
    }

    /// Adds one symbol's evidence.
    #[inline]
    pub fn push(&mut self, evidence: Evidence) {
        self.sum = self.sum.saturating_add(evidence.0).min(self.full).max(0);
    }

    /// The evidence that it holds.
    pub const fn sum(&self) -> Evidence {
        Evidence(self.sum)
    }

    /// Whether it is at the top.
    pub const fn is_full(&self) -> bool {
        self.sum >= self.full
    }

    /// Whether it is at zero.
    pub const fn is_empty(&self) -> bool {
        self.sum <= 0
    }

    /// How full it is, from 0 to 16, rounded down.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    #[cfg_attr(not(target_pointer_width = "32"), inline)]
    pub fn sixteenths(&self) -> u8 {
        (i32::from(self.sum) * 16 / i32::from(self.full.max(1))).clamp(0, 16) as u8
    }
}

/// What a symbol has to earn, in the unit of [`Evidence`]. On noise, the search for the best symbols earns about 11.
const TOLL: i32 = 14;

/// The least and the most that one symbol counts for, so that no crash or click decides alone.
const LEAST: Evidence = Evidence::nats(-4);
const MOST: Evidence = Evidence::nats(2);

/// The most that a symbol counts for when the signal looks like something else.
const IMPOSTOR: Evidence = Evidence::nats(-2);

/// No character has more ones in a row, so a longer run is a bare carrier.
const LONGEST_ONES: u8 = 12;

/// After so many symbols of text in our mode, a poor fit is put down to a mishap, and not to another mode.
const ESTABLISHED: u8 = 24;

/// The same for a signal that is too wide, which few mishaps make it.
const WELL_ESTABLISHED: u8 = 100;

/// Symbols that the long mean of the errors takes to follow a jump of the AGC.
const UNSETTLED_SYMBOLS: u8 = 64;

/// The recent means are over 2 to this power symbols.
const RECENT_BITS: u32 = 3;

/// The LLR of a symbol whose phase is exactly right, when its size says nothing.
const IN_PHASE: i32 = 28;

/// Shares of the signal's power, in 32nds, beyond which something else explains it better.
#[derive(Clone, Copy)]
struct Limits {
    /// The mean of [`SymbolFit::off_tune`].
    off_tune: i32,
    /// The power of the mean sample.
    tone: i32,
    /// The errors across the channel, and at the edges.
    across: i32,
    edge: i32,
}

const UNPROVEN: Limits = Limits { off_tune: 6, tone: 4, across: 4, edge: 5 };
const PROVEN: Limits = Limits { off_tune: 9, tone: 10, across: 5, edge: 5 };

/// Errors of this share leave nothing to copy. The limit for the edges is then lower.
const HOPELESS: i32 = 8;
const HOPELESS_EDGE: i32 = 2;

/// The limit for the recent mean of [`SymbolFit::off_tune`], beyond the noise.
const RECENT_OFF_TUNE: i32 = 8;

/// What is added to both limits when it is the path that tilts the spectrum.
const TILT: i32 = 10;

/// For how long that is. A limit that stayed wide would miss the next jump of the dial.
const CENTRED_SYMBOLS: u8 = 160;

/// The most that may lie beside a signal and along its line, in 32nds of its power. An overdriven transmitter has 2.
const WIDER: i32 = 4;

/// Weighs each [`SymbolFit`] as [`Evidence`].
///
/// For a sample `y` in Gaussian noise of power `N`, where the decided symbol leaves the error `e`, the LLR is
/// (|y|^2 - |e|^2) / N. A toll is taken off, since the detector finds something to fit even in noise. Two other
/// explanations are then ruled out: a steady or keyed tone, and a signal in another mode.
///
/// ```
/// use psk31_demod::{Candidate, Demodulator, Evidence, Keying, Position, Presence, mlse::Trellis};
/// use psk31_dsp::{Complex, Phase};
///
/// let (mut demodulator, mut presence) = (Demodulator::new(Trellis::<4>::new()), Presence::new());
/// demodulator.configure(Keying::Bpsk);
/// demodulator.start(&Candidate::on_tune(Position::START, 20_000));
/// let idle = (0..400).map(|index| Complex::new(Phase::from_ratio(index, 8).cos().into(), 0));
/// let fits = idle.filter_map(|sample| demodulator.push(sample)?.fit);
/// assert_eq!(fits.map(|fit| presence.weigh(&fit, false)).last(), Some(Evidence::nats(2)));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Presence {
    /// The mean error over the last 8 symbols. A crash or a mishap is its own noise.
    recent_error: i32,
    /// The last error of phase, and the mean power of the changes in that error.
    sideways: i32,
    jitter: i32,
    /// Symbols of text that have fitted our mode since the signal was proven.
    text: u8,
    /// Means of the power and of [`SymbolFit::off_tune`], over the last 8 symbols and over the last 32.
    recent_power: i32,
    recent_off_tune: i32,
    power: i32,
    off_tune: i32,
    /// The mean sample, over the last 32 symbols.
    sample: Point,
    /// Shifts of none in a row.
    ones: u8,
    /// Symbols for which the long mean of the errors is still out of date, after a jump of the AGC.
    unsettled: u8,
    is_centred: bool,
    count: u8,
}

impl Presence {
    /// For a new candidate.
    pub const fn new() -> Self {
        Self {
            recent_error: 0,
            sideways: 0,
            jitter: 0,
            recent_power: 0,
            text: 0,
            recent_off_tune: 0,
            power: 0,
            off_tune: 0,
            sample: ZERO,
            ones: 0,
            unsettled: 0,
            is_centred: false,
            count: 0,
        }
    }

    /// For the same signal, found again after a mishap. Its mode is no longer in doubt if it was not before.
    #[must_use]
    pub const fn resumed(&self) -> Self {
        Self { text: self.text, ..Self::new() }
    }

    /// Says whether an acquirer has just found the middle of the spectrum here. If that leans to one side all the same, it
    /// is put down to an echo for a while.
    #[must_use]
    pub const fn centred(self, is_centred: bool) -> Self {
        Self { is_centred, ..self }
    }

    /// The evidence of one more symbol. A signal that has been `proven` gets the benefit of more doubt.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub fn weigh(&mut self, fit: &SymbolFit, proven: bool) -> Evidence {
        self.measure(fit);
        let llr = if fit.level_jumped { phase_llr(fit) } else { self.llr(fit) };
        let evidence = Evidence(llr.clamp(LEAST.0.into(), MOST.0.into()) as i16);
        let limits = if proven { PROVEN } else { UNPROVEN };
        let is_another_mode = (self.text <= WELL_ESTABLISHED && self.is_wider(fit))
            || (self.text <= ESTABLISHED && self.is_another_mode(fit, limits));
        let is_text = fit.shift != 2 && evidence > Evidence(0) && !is_another_mode;
        self.text = if proven || self.text > ESTABLISHED { self.text.saturating_add(is_text.into()) } else { 0 };
        if self.is_off_tune(fit, limits) {
            LEAST
        } else if (self.ones > LONGEST_ONES && !proven) || is_another_mode {
            evidence.min(IMPOSTOR)
        } else if self.is_tone_on_tune(fit, limits) {
            evidence.min(Evidence(0))
        } else {
            evidence
        }
    }

    #[inline]
    fn llr(&self, fit: &SymbolFit) -> i32 {
        let share = if self.unsettled > 0 { 19 } else { 13 };
        // The long mean is the better estimate, unless the recent one is far from it.
        let usual = fit.means.centre.min(2 * self.recent_error).max(self.recent_error / 16 * share);
        let noise = usual.max(fit.error / 16 * 5).max(16);
        ((power(fit.sample) - fit.error) / (noise >> 4)).saturating_sub(TOLL)
    }

    #[inline]
    fn measure(&mut self, fit: &SymbolFit) {
        self.count = self.count.saturating_add(1);
        self.ones = if fit.shift == 0 { self.ones.saturating_add(1) } else { 0 };
        let (bits, own) = (self.count.clamp(8, 32).ilog2(), power(fit.sample));
        smooth(&mut self.power, own, bits);
        smooth(&mut self.off_tune, fit.off_tune, 5);
        let change = fit.sideways - core::mem::replace(&mut self.sideways, fit.sideways);
        smooth(&mut self.jitter, change.clamp(-(1 << 13), 1 << 13).pow(2) / 2, bits);
        smooth(&mut self.recent_power, own, RECENT_BITS);
        smooth(&mut self.recent_off_tune, fit.off_tune, RECENT_BITS);
        smooth_point(&mut self.sample, fit.sample, bits);
        smooth(&mut self.recent_error, fit.error.min(4 * NOMINAL_POWER), RECENT_BITS);
        self.unsettled = self.unsettled.saturating_sub(1);
        if fit.level_jumped {
            self.unsettled = UNSETTLED_SYMBOLS;
            // The noise at the new level is not known yet, so it is taken to be most of what is heard.
            self.recent_error = self.recent_error.max(self.recent_power / 8 * 5);
        }
    }

    /// Half a baud rate off tune, a signal fits nearly as well with every bit inverted. A tone fits there as idle does, and
    /// at a quarter as a run of spaces does in QPSK. But the middle of the spectrum is then not at zero. That shows within
    /// a few symbols if the noise is low.
    #[inline]
    fn is_off_tune(&self, fit: &SymbolFit, limits: Limits) -> bool {
        let slack = match (self.is_centred && self.count < CENTRED_SYMBOLS, self.text > ESTABLISHED) {
            (false, _) => 0,
            (true, false) => TILT / 3,
            (true, true) => TILT,
        };
        self.off_tune.abs() > self.power / 32 * (limits.off_tune + slack)
            || self.recent_off_tune.abs() > self.recent_power / 32 * (RECENT_OFF_TUNE + slack) + fit.means.beside
    }

    /// Text has next to no mean, and a carrier or Morse has much. Only the symbols that agree with it are in doubt.
    #[inline]
    fn is_tone_on_tune(&self, fit: &SymbolFit, limits: Limits) -> bool {
        power(self.sample) > self.power / 32 * limits.tone
            && mul_conj(self.sample, rotate_quarters(fit.channel, fit.phase)).re > 0
    }

    /// Faster BPSK on our carrier reaches far beside it, and there too it keeps to the channel's line. Noise does not. A
    /// signal's own image can, but that leaves the symbols clean.
    #[inline]
    fn is_wider(&self, fit: &SymbolFit) -> bool {
        fit.means.beside - 3 * fit.means.beside_across > self.power / 32 * WIDER && fit.means.centre > self.power / 32
    }

    /// A weak signal fits poorly because of noise, which is as strong beside it, and across the channel as along it.
    ///
    /// A mode with other phases leaves errors across the channel that are far over the noise beside it. Faster BPSK leaves
    /// none there, but its reversals are not at our edges. Errors that are too large for any copy need less proof.
    #[inline]
    fn is_another_mode(&self, fit: &SymbolFit, limits: Limits) -> bool {
        let (means, share) = (&fit.means, self.power / 32);
        let has_other_phases = if means.across > share * HOPELESS {
            means.across > means.beside
        } else {
            means.across.min(self.recent_error).min(self.jitter) > share * limits.across
                && means.across / 2 > means.beside
        };
        let is_hopeless = means.centre > share * HOPELESS && means.centre / 3 > means.beside;
        let has_other_edges = means.edge > share * if is_hopeless { HOPELESS_EDGE } else { limits.edge }
            && means.edge / 8 * 5 > means.across;
        has_other_phases || has_other_edges
    }
}

/// The LLR from a symbol's phase alone. Noise is as likely at any angle, and gives -2.4 natural logarithms on average.
#[inline]
fn phase_llr(fit: &SymbolFit) -> i32 {
    let product = mul_conj(fit.seen, fit.channel);
    let sine = if product.re > 0 { product.im / ((magnitude(product) >> 4) as i32 + 1) } else { 16 };
    let sine_squared = sine * sine / 16;
    IN_PHASE - 16 * sine_squared.min(16)
}
