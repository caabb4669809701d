//! Whether anybody is there, judged by how well PSK explains the samples.
//!
//! Each symbol adds its evidence to a sum, the trust, which is kept between nothing and full (E. S. Page's cumulative
//! sum, 1954). Bytes are held until the trust is next full, which passes them, or nothing, which drops them. So an over
//! keeps its first characters and its last, and none of the noise around it.

use super::demodulate::Fit;
use psk31_demod::fading::power;
use psk31_dsp::fixed::{Point, ZERO, mul_conj, rotate_quarters, smooth};

/// Full trust, in 16ths of a natural logarithm of odds. Less lets noise through; more delays the first character.
pub(crate) const FULL: i32 = 40 * 16;

/// What a new candidate is given, so that its first symbols can be poor.
const ADVANCE: i32 = 4 * 16;

/// What a symbol has to earn. On noise, a search for the best symbols earns about 0.7.
const TOLL: i32 = 14;

/// The least and the most that one symbol counts for, so that no crash or click decides alone.
const WORST: i32 = -4 * 16;
const BEST: i32 = 2 * 16;

/// No code has more ones in a row, so a longer run is a bare carrier.
const LONGEST_ONES: u32 = 12;

/// Reversals in a row that are taken for a preamble.
const PREAMBLE: u32 = 10;

/// Reversals in a row that are taken for the end of an over, if the signal then goes.
const TAIL: u32 = 20;

/// What the newest evidence means for the symbols since the last verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ruling {
    Signal,
    /// There was nothing, up to this many symbols before the newest.
    Nothing(u32),
    /// The signal went off after a run of idle, which is how most programs end a QPSK over.
    Ended,
    Undecided,
}

#[derive(Clone, Debug)]
pub(crate) struct Trust {
    sum: i32,
    /// Whether it has been full since it was last nothing.
    proven: bool,
    tones: Tones,
    /// Shifts of none, and of half a turn, in a row.
    ones: u32,
    reversals: u32,
    /// Counts down from the end of a [`TAIL`]; and what that was when the trust was last full.
    tail: (u8, u8),
    /// Symbols since the trust was last nothing.
    symbols: u32,
}

impl Trust {
    pub(crate) const BLANK: Self =
        Self { sum: 0, proven: false, tones: Tones::new(), ones: 0, reversals: 0, tail: (0, 0), symbols: 0 };

    /// For a new candidate.
    pub(crate) const fn new() -> Self {
        Self { sum: ADVANCE, ..Self::BLANK }
    }

    pub(crate) fn sum(&self) -> i32 {
        self.sum
    }

    pub(crate) fn is_proven(&self) -> bool {
        self.proven
    }

    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(crate) fn push(&mut self, fit: &Fit) -> Ruling {
        let run = |length: u32, goes_on: bool| if goes_on { length.saturating_add(1) } else { 0 };
        (self.ones, self.reversals) = (run(self.ones, fit.quarters == 0), run(self.reversals, fit.quarters == 2));
        self.symbols = self.symbols.saturating_add(1);
        self.tail.0 = if self.reversals >= TAIL { 8 } else { self.tail.0.saturating_sub(1) };
        self.sum = (self.sum + self.evidence(fit)).clamp(0, FULL);
        if self.sum == FULL {
            (self.proven, self.tail.1) = (true, self.tail.0);
            Ruling::Signal
        } else if self.sum == 0 {
            (self.proven, self.symbols) = (false, 0);
            if core::mem::take(&mut self.tail.1) > 0 { Ruling::Ended } else { Ruling::Nothing(0) }
        } else if !self.proven && self.reversals == PREAMBLE && self.sum < self.symbols.min(64) as i32 * BEST * 3 / 4 {
            // Nothing comes before a preamble, unless it was clearly a signal.
            Ruling::Nothing(PREAMBLE - 2)
        } else {
            Ruling::Undecided
        }
    }

    fn evidence(&mut self, fit: &Fit) -> i32 {
        // How much of the sample's power the symbol explains, over the noise. A crash is its own noise.
        let noise = fit.noise.max(fit.error / 3).max(16);
        let evidence = ((power(fit.sample) - fit.error) / (noise >> 4)).saturating_sub(TOLL).clamp(WORST, BEST);
        match self.tones.push(fit, self.proven) {
            // In QPSK, a run of spaces is such a tone.
            Tone::Elsewhere => evidence.min(if self.proven { 0 } else { WORST / 2 }),
            _ if self.ones > LONGEST_ONES && !self.proven => WORST / 2,
            Tone::OnCarrier => evidence.min(0),
            Tone::None => evidence,
        }
    }
}

/// Whether a symbol is explained as well by a steady or a keyed tone.
enum Tone {
    None,
    OnCarrier,
    Elsewhere,
}

/// Means over the last 32 symbols, which tell a tone from PSK.
#[derive(Clone, Debug)]
struct Tones {
    power: i32,
    /// Text has next to none; a carrier and Morse have much.
    sample: Point,
    /// It is real and positive for PSK, and points elsewhere for a tone that is off the carrier.
    twist: Point,
    count: u8,
}

impl Tones {
    const fn new() -> Self {
        Self { power: 0, sample: ZERO, twist: ZERO, count: 0 }
    }

    fn push(&mut self, fit: &Fit, proven: bool) -> Tone {
        self.count = self.count.saturating_add(1);
        let bits = self.count.clamp(8, 32).ilog2();
        smooth(&mut self.power, power(fit.sample), bits);
        for (mean, new, bits) in [(&mut self.sample, fit.sample, bits), (&mut self.twist, fit.twist, 5)] {
            smooth(&mut mean.re, new.re, bits);
            smooth(&mut mean.im, new.im, bits);
        }
        let agrees = mul_conj(self.sample, rotate_quarters(fit.channel, fit.phase)).re > 0;
        if self.twist.im.abs() - self.twist.re.min(0) > self.power / 16 * if proven { 7 } else { 4 } {
            Tone::Elsewhere
        } else if agrees && power(self.sample) > self.power / 16 * if proven { 5 } else { 2 } {
            Tone::OnCarrier
        } else {
            Tone::None
        }
    }
}
