//! What the model is told of each symbol, and how that is measured in single-carrier BPSK and QPSK.

use crate::fading::{NOMINAL_POWER, power};
use crate::{Evidence, Residuals, SymbolFit};
use psk31_dsp::fixed::{Point, Short, ZERO, clip, magnitude, mul_conj, smooth, smooth_point, to_point, to_short};

/// The least and the most that one symbol counts for, so that no crash or click decides alone.
const LEAST: Evidence = Evidence::nats(-4);
const MOST: Evidence = Evidence::nats(2);

/// What a symbol costs in a fade: an eighth of a nat.
const FADE: Evidence = Evidence(-2);

/// The phase shift that a symbol was taken for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Shift {
    /// Half a turn, as in a preamble.
    Reversal,
    /// None, as in a postamble.
    None,
    /// One of a run that cannot be the station's own: a tone that came on by itself, or has lasted too long.
    Carrier,
    /// Any other.
    Other,
}

/// What one symbol says about the channel. Each [`Evidence`] is limited to between -4 and +2 nats.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Observation {
    /// That the decided symbol is there, against noise.
    pub fit: Evidence,
    /// That the station is there but cannot be heard. Nothing shows that, so it is a price: the less it is under zero,
    /// the longer the fades that are bridged.
    pub fade: Evidence,
    /// Its phase shift.
    pub shift: Shift,
    /// That what is there is a tone, against text.
    pub tone: Evidence,
    /// That it is half the baud rate off tune.
    pub off_tune: Evidence,
    /// That it is in another mode.
    pub other_mode: Evidence,
}

impl Observation {
    /// A symbol that looks like no impostor.
    pub const fn new(fit: Evidence, shift: Shift) -> Self {
        Self {
            fit,
            fade: FADE,
            shift,
            tone: Evidence::nats(-2),
            off_tune: Evidence::nats(-2),
            other_mode: Evidence::nats(-2),
        }
    }

    pub(crate) fn limited(&self) -> Self {
        let [fit, fade, tone, off_tune, other_mode] = [self.fit, self.fade, self.tone, self.off_tune, self.other_mode]
            .map(|evidence| evidence.clamp(LEAST, MOST));
        Self { fit, fade, shift: self.shift, tone, off_tune, other_mode }
    }
}

/// The means are over 2 to these powers symbols.
const RECENT_BITS: u32 = 3;
const MEMORY_BITS: u32 = 5;

/// No character has more ones in a row. A longer run is left out of the mean sample, since its [`Shift`] tells what it is.
const LONGEST_IN_TEXT: u16 = 12;

/// What is taken off the coherent LLR, in the unit of [`Evidence`]. On noise, the search for the best symbols earns about 11.
const SEARCH_BIAS: i32 = 14;

/// The differential LLR is that of a Gaussian angle with a deviation of 0.3 radians, against any angle within a quarter
/// turn: ln(pi / (0.3 sqrt(2 pi))) in the unit of [`Evidence`], less 1 / (2 * 0.3^2) nats times the square of its sine.
const IN_PHASE: i32 = 23;
const PHASE_PRECISION: i32 = 6;

/// What is taken off that in QPSK, whose detector has more phases with which to fit the noise.
const QPSK_BIAS: i32 = 4;

// The limits of text, in 32nds of its power. A lower one lets less junk through, and holds more text back.

/// The power of the mean sample, which a carrier has. A character that repeats can have it too, but leaves no error.
const MEAN_SAMPLE: i32 = 6;
const KEYED_MISFIT: i32 = 1;

/// How far the spectrum leans to one side: at half the baud rate off tune, and when a run of reversals is one tone.
const OFF_TUNE: i32 = 7;
const ONE_TONE: i32 = 12;

/// The signs of another mode.
const WIDER: i32 = 4;
const OTHER_PHASES: i32 = 5;
const OTHER_EDGES: i32 = 3;

/// The error that the symbols have to leave for the first of those to count, and for the others.
const WIDER_MISFIT: i32 = 2;
const OTHER_MODE_MISFIT: i32 = 6;

/// Turns each [`SymbolFit`] into an [`Observation`].
///
/// There are two witnesses to the fit, and it goes by the one that has lately said more. The *coherent* one is best in
/// noise: for a sample `y` that leaves the error `e`, in noise of power `N`, the log-likelihood ratio (LLR) is
/// (|y|^2 - |e|^2) / N. The *differential* one takes only the angle by which the channel has turned, less that by which it
/// has been turning. No change of level or of frequency can mislead it.
///
/// An impostor shows as some power that text does not have. With `x` that power over its limit, the LLR is 4 (x - 1) nats.
///
/// ```
/// use psk31_demod::activity::{Observer, Shift};
/// use psk31_demod::{Candidate, Demodulator, Evidence, Keying, Position, mlse::Trellis};
/// use psk31_dsp::{Complex, Phase};
///
/// let (mut demodulator, mut observer) = (Demodulator::new(Trellis::<4>::new()), Observer::new(160));
/// demodulator.configure(Keying::Bpsk);
/// demodulator.start(&Candidate::on_tune(Position::START, 20_000));
/// let idle = (0..400).map(|index| Complex::new(Phase::from_ratio(index, 8).cos().into(), 0));
/// let seen = idle.filter_map(|sample| demodulator.push(sample)?.fit).map(|fit| observer.observe(&fit)).last().unwrap();
/// assert_eq!((seen.fit, seen.shift), (Evidence::nats(2), Shift::Reversal));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Observer {
    /// Means over the last 8 symbols: of the error, of the power, and of [`SymbolFit::off_tune`].
    recent_error: i32,
    recent_power: i32,
    recent_off_tune: i32,
    /// Means over the last 32: of the power, of [`SymbolFit::off_tune`], and of the samples.
    power: i32,
    off_tune: i32,
    sample: Point,
    /// The last error of phase, and the mean power of the changes in that error.
    sideways: i32,
    jitter: i32,
    /// The channel as the last symbol showed it, and its mean turn from one symbol to the next.
    last_seen: Short,
    turn: Short,
    /// How much more the differential witness has lately said than the coherent one, in 16ths of [`Evidence`].
    differential_lead: i16,
    /// The last shift, how many in a row have been that, and whether the level has held since the first of them.
    shift: u8,
    run: u16,
    is_same_level: bool,
    longest_postamble: u16,
    count: u8,
}

impl Observer {
    /// For a new candidate. A bare carrier that lasts for more than `longest_postamble` symbols is taken for a tone.
    pub const fn new(longest_postamble: u16) -> Self {
        Self {
            recent_error: 0,
            recent_power: 0,
            recent_off_tune: 0,
            power: 0,
            off_tune: 0,
            sample: ZERO,
            sideways: 0,
            jitter: 0,
            last_seen: Short::new(0, 0),
            turn: Short::new(0, 0),
            differential_lead: 0,
            shift: 0,
            run: 0,
            is_same_level: false,
            longest_postamble,
            count: 0,
        }
    }

    /// Takes one more symbol.
    pub fn observe(&mut self, fit: &SymbolFit) -> Observation {
        self.measure(fit);
        let (coherent, differential) = (self.coherent_llr(fit), self.differential_llr(fit));
        let llr = if fit.level_jumped || self.differential_lead > 0 { differential } else { coherent };
        self.differential_lead += (16 * (differential - coherent) - self.differential_lead) >> RECENT_BITS;

        let (means, is_postamble) = (&fit.means, fit.shift == 0 && self.run > LONGEST_IN_TEXT);
        let misfit = |limit: i32| beyond(means.centre, self.power, limit);
        let lean = |limit: i32| beyond(self.recent_off_tune.abs() - means.beside, self.recent_power, limit);
        Observation {
            fit: Evidence(llr),
            fade: FADE,
            shift: match fit.shift {
                0 if !self.is_same_level || self.run > self.longest_postamble => Shift::Carrier,
                _ if !self.is_same_level && lean(ONE_TONE) > Evidence(0) => Shift::Carrier,
                0 => Shift::None,
                2 => Shift::Reversal,
                _ => Shift::Other,
            },
            tone: beyond(power(self.sample), self.power, MEAN_SAMPLE).min(misfit(KEYED_MISFIT)),
            off_tune: beyond(self.off_tune.abs(), self.power, OFF_TUNE).max(lean(OFF_TUNE)),
            // Other modes share our postamble.
            other_mode: if is_postamble { Evidence(0) } else { self.other_mode(means) },
        }
    }

    #[inline]
    fn measure(&mut self, fit: &SymbolFit) {
        self.count = self.count.saturating_add(1);
        let is_new_run = core::mem::replace(&mut self.shift, fit.shift) != fit.shift;
        self.run = if is_new_run { 1 } else { self.run.saturating_add(1) };
        self.is_same_level = !fit.level_jumped && (self.is_same_level || is_new_run);

        let (bits, own) = (self.count.clamp(8, 32).ilog2(), power(fit.sample));
        smooth(&mut self.power, own, bits);
        smooth(&mut self.off_tune, fit.off_tune, MEMORY_BITS);
        smooth_point(&mut self.sample, if self.run > LONGEST_IN_TEXT { ZERO } else { fit.sample }, bits);
        let change = fit.sideways - core::mem::replace(&mut self.sideways, fit.sideways);
        smooth(&mut self.jitter, change.clamp(-(1 << 13), 1 << 13).pow(2) / 2, bits);
        smooth(&mut self.recent_power, own, RECENT_BITS);
        smooth(&mut self.recent_off_tune, fit.off_tune, RECENT_BITS);
        smooth(&mut self.recent_error, fit.error.min(4 * NOMINAL_POWER), RECENT_BITS);
        if fit.level_jumped {
            // The noise at the new level is not known yet, so it is taken to be most of what is heard.
            self.recent_error = self.recent_error.max(self.recent_power / 8 * 5);
        }
    }

    #[inline]
    fn coherent_llr(&self, fit: &SymbolFit) -> i16 {
        // The long mean is the better estimate of the noise, unless the recent one is far from it. A crash is its own noise.
        let usual = fit.means.centre.min(2 * self.recent_error).max(self.recent_error / 16 * 13);
        let noise = usual.max(fit.error / 16 * 5).max(16);
        let llr = ((power(fit.sample) - fit.error) / (noise >> 4)).saturating_sub(SEARCH_BIAS);
        llr.clamp(LEAST.0.into(), MOST.0.into()) as i16
    }

    #[inline]
    fn differential_llr(&mut self, fit: &SymbolFit) -> i16 {
        let last = core::mem::replace(&mut self.last_seen, to_short(clip(fit.seen / 4, i16::MAX.into())));
        let turn = mul_conj(fit.seen, to_point(last) * 4);
        let turn = turn / ((magnitude(turn) >> 12) as i32 + 1);
        let error = mul_conj(turn, to_point(self.turn));
        self.turn = to_short((to_point(self.turn) + turn) / 2);
        let sixteenths = if error.re > 0 { error.im / ((magnitude(error) >> 4) as i32 + 1) } else { 16 };
        (IN_PHASE - if fit.is_qpsk { QPSK_BIAS } else { 0 } - sixteenths.pow(2) * PHASE_PRECISION / 16)
            .max(LEAST.0.into()) as i16
    }

    /// Noise is as strong beside a signal as in it, and across the channel's line as along it. What is beyond that is not.
    #[inline]
    fn other_mode(&self, means: &Residuals) -> Evidence {
        // Faster BPSK reaches far beside the carrier, and keeps to the line there too.
        let wider = beyond(means.beside - 3 * means.beside_across, self.power, WIDER);
        // Other phases leave errors across the line, which change faster than those of a drift.
        let phases = beyond((means.across - means.beside / 2).min(2 * self.jitter), self.power, OTHER_PHASES);
        // Another rate has its reversals away from our edges.
        let edges = beyond(means.edge - (2 * means.edge_across).min(means.beside / 3), self.power, OTHER_EDGES);
        let misfit = |limit: i32| beyond(means.centre, self.power, limit);
        wider.min(misfit(WIDER_MISFIT)).max(phases.max(edges).min(misfit(OTHER_MODE_MISFIT)))
    }
}

/// The evidence of a `measured` power against a limit of so many 32nds of the `signal`'s.
fn beyond(measured: i32, signal: i32, thirty_seconds: i32) -> Evidence {
    let step = signal / 32 * thirty_seconds / 32 + 1;
    // Text is under half of most limits, and is spared the division.
    let steps = if measured <= 16 * step { 16 } else { (measured / step).min(48) };
    Evidence(2 * (steps - 32) as i16)
}
