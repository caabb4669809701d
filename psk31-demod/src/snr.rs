//! Measuring the signal and the noise, for a meter.

use crate::SymbolFit;
use crate::fading::{Bandwidth, NOMINAL_POWER, power};
use crate::mlse::weight;
use psk31_dsp::fixed::{Point, ZERO, clip, magnitude, smooth};

/// Powers are kept with this many more bits than [`power`] gives.
const FINE_BITS: u32 = 6;

/// The share of a tracker's error that is its own noise, in Q8, for each [`Bandwidth`].
const TRACKER_NOISE: [i32; Bandwidth::STEPS] = [11, 26, 50, 76, 106, 160, 128];

/// The mean power over a symbol against that of a bare carrier, by the shift, with [`FINE_BITS`].
const ENVELOPE: [i32; 4] = [64, 48, 32, 48];

/// Shifts in a row that a bend depends on: those that three whitened samples hold.
const SPAN: u8 = 6;

/// In a weaker signal the largest bends are taken for shifts, so the rest understate the noise.
const LEAST_SNR_FOR_BENDS: i32 = 10;

/// An error is an outlier if it is so many times the mean. Noise alone gives one in 400.
const OUTLIER: i32 = 6;

/// The count of outliers from which they are no accident.
const LASTING: u8 = 8;

/// The mean of the bends that follow some run of shifts.
#[derive(Clone, Debug, Default)]
struct Bends {
    /// The noise that it stands for.
    noise: i32,
    count: u16,
    run: u8,
}

impl Bends {
    const NONE: Self = Self { noise: 0, count: 0, run: 0 };

    /// Measurements before the mean is believed, and before it is good to a decibel.
    const FEWEST: u16 = 16;
    const PLENTY: u16 = 128;

    fn push(&mut self, noise: i32, continues_run: bool) {
        self.run = if continues_run { self.run.saturating_add(1) } else { 0 };
        if self.run >= SPAN {
            self.count = (self.count + 1).min(2 * Self::PLENTY);
            // A mishap is clipped. Noise alone exceeds this once in 400 times.
            let most = if self.count > Self::FEWEST { self.noise.saturating_mul(9).max(9) } else { i32::MAX };
            self.noise += (noise.min(most) - self.noise) / i32::from(self.count);
        }
    }

    /// Its own estimate if that is clearly under the `other`.
    fn or(&self, other: i32) -> i32 {
        let eighths = if self.count >= Self::PLENTY { 6 } else { 3 };
        if self.count >= Self::FEWEST && self.noise < other / 8 * eighths { self.noise } else { other }
    }
}

/// Measures the signal's power, and the noise in three ways. A later one is used when it is clearly lower.
///
/// The first is the error that the decided symbols leave. That also holds a transmitter's distortion and our own errors
/// of tracking, which hide the noise of a strong signal.
///
/// The second is the *bend* of the channel's phase: its second difference over three symbols, `p[k+1] - 2 p[k] + p[k-1]`.
/// An error of frequency has none. And as long as the shifts are none or half a turn, the signal keeps to one line in the
/// plane, so a wrong pulse shape or a late clock moves it only along that line.
///
/// The third is the bend within idle or a run of ones. There an overdriven amplifier shifts the phase of every symbol alike.
///
/// ```
/// use psk31_demod::{Candidate, Demodulator, Keying, Position, SnrMeter, mlse::Trellis};
/// use psk31_dsp::{Complex, Phase};
///
/// let (mut demodulator, mut meter) = (Demodulator::new(Trellis::<4>::new()), SnrMeter::new());
/// demodulator.configure(Keying::Bpsk);
/// demodulator.start(&Candidate::on_tune(Position::START, 20_000));
/// let idle = (0..2000).map(|index| Complex::new(Phase::from_ratio(index, 8).cos().into(), 0));
/// idle.filter_map(|sample| demodulator.push(sample)?.fit).for_each(|fit| meter.push(&fit));
/// assert!(meter.powers().signal > 100_000 * meter.powers().noise);
/// ```
#[derive(Clone, Debug, Default)]
pub struct SnrMeter {
    signal: i32,
    error: i32,
    in_line: Bends,
    steady: Bends,
    /// The channel as the last two symbols showed it, newest first.
    seen: [Point; 2],
    /// The last four shifts, two bits each, newest lowest.
    shifts: u8,
    /// A bend waits for the two shifts after it, which its samples also hold.
    waiting: [i32; 2],
    /// Two for each recent outlier, less one for each other symbol.
    outliers: u8,
    count: u16,
}

/// Mean powers at the output of the matched filter, in any one unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Powers {
    /// The signal's mean power, times the square of the 3/4 of a symbol that the filter passes.
    pub signal: i32,
    /// The noise in the filter's width, which is 3/4 of the baud rate.
    pub noise: i32,
    /// All that the decided symbols leave: noise, distortion and interference.
    pub unexplained: i32,
}

impl SnrMeter {
    /// A meter that has measured nothing.
    pub const fn new() -> Self {
        Self {
            signal: 0,
            error: 0,
            in_line: Bends::NONE,
            steady: Bends::NONE,
            seen: [ZERO; 2],
            shifts: 0,
            waiting: [0; 2],
            outliers: 0,
            count: 0,
        }
    }

    /// The means over the last 256 symbols or so.
    #[inline]
    pub fn powers(&self) -> Powers {
        // The filters leave an error of their own, 48 dB down.
        let unexplained = (self.error - (self.signal >> 16)).max(self.error / 2);
        let noise = self.steady.or(self.in_line.or(unexplained));
        let noise = if noise > self.signal / LEAST_SNR_FOR_BENDS { unexplained } else { noise };
        Powers { signal: self.signal, noise, unexplained }
    }

    /// Takes the next symbol.
    pub fn push(&mut self, fit: &SymbolFit) {
        let error = fit.error.clamp(0, 4 * NOMINAL_POWER);
        // A tracker's own noise adds to the errors, and to the channel.
        let own = (error * TRACKER_NOISE[fit.tracker.index()]) >> (8 - FINE_BITS);
        let signal =
            (power(fit.channel).min(16 * NOMINAL_POWER) - (own >> FINE_BITS)) * ENVELOPE[usize::from(fit.shift & 3)];
        self.count = self.count.saturating_add(1);
        let bits = memory_bits(self.count);
        let error = self.clipped((error << FINE_BITS) - own, signal);
        smooth(&mut self.error, error, bits);
        smooth(&mut self.signal, signal, bits);

        self.shifts = self.shifts << 2 | fit.shift & 3;
        let [newer, ripe] = self.waiting;
        self.waiting = [self.noise_by_bend(fit), newer];
        self.seen = [fit.seen, self.seen[0]];
        let is_in_line = fit.shift.is_multiple_of(2);
        self.in_line.push(ripe, is_in_line);
        self.steady.push(ripe, is_in_line && self.shifts >> 2 & 3 == fit.shift);
    }

    /// Limits the error of a crash, or of the last symbol of an over. Large errors that keep coming count for more.
    #[inline]
    fn clipped(&mut self, error: i32, signal: i32) -> i32 {
        let usual = self.error.saturating_mul(OUTLIER);
        self.outliers =
            if error > usual { (self.outliers + 2).min(2 * LASTING) } else { self.outliers.saturating_sub(1) };
        error.min(if self.outliers > LASTING || self.count <= 2 * u16::from(LASTING) {
            usual.max(signal / 2)
        } else {
            usual
        })
    }

    /// The power of noise that would give the bend at the last symbol.
    #[inline]
    fn noise_by_bend(&self, fit: &SymbolFit) -> i32 {
        let [middle, oldest] = self.seen;
        let (bend, channel) = (clip(fit.seen - middle * 2 + oldest, 1 << 15), fit.channel / 8);
        let across = (bend.im * channel.re - bend.re * channel.im) / (magnitude(channel) as i32 + 1);
        // Each sample's noise is shared by two dimensions, and grows as its weight falls. In Q4.
        let share = |age: u32| if weight(self.shifts >> (2 * age)) < 16 { 11 } else { 5 };
        (across.clamp(-(1 << 14), 1 << 14).pow(2) / (share(0) + 4 * share(1) + share(2))) << (4 + FINE_BITS - 8)
    }
}

/// The first symbols are forgotten quickly, since the loops were still settling.
#[inline]
fn memory_bits(count: u16) -> u32 {
    count.saturating_sub(32).max(8).ilog2().min(8).min(count.ilog2())
}
