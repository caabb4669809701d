//! A notch that follows one tone.

use crate::fixed::{Point, ZERO, clip, smooth};
use crate::{Filter, Frequency, Phase};

/// Samples that are summed for each update of the loop.
const BLOCK: u8 = 4;

/// Errors are taken relative to the tone's amplitude, with this as one.
const ONE: i32 = 1 << 10;

/// The phase that an error of 1 / [`ONE`] stands for: 2^32 / (2 pi) / 2^10.
const RADIAN: i32 = 667_544;

/// The loop's memory is kept within these many blocks. The longest is 8 s at four samples of a 31 Bd symbol.
const SHORTEST_MEMORY: u16 = 12;
const LONGEST_MEMORY: u16 = 256;

/// Bits of fraction in the drift.
const DRIFT_BITS: u32 = 6;

/// Inputs and the amplitude are limited to this, so that a block's sum fits.
const MOST: i32 = 1 << 25;

/// Subtracts a tone whose amplitude, phase, frequency and drift it keeps estimating.
///
/// The phase is followed by a third-order loop with the gains of a least-squares parabola through the last `N` blocks of
/// four samples: 9/N for the phase, 36/N^2 for the frequency and 60/N^3 for the drift (N. Morrison, 1969). The amplitude
/// is a plain mean. `N` grows to 256, where the notch is 1/200 of the sample rate wide, so a signal under the tone loses
/// next to nothing. `N` shrinks while the tone wanders.
///
/// It also tests whether the tone is still there, with a cumulative sum (E. S. Page, 1954): see
/// [`is_gone`](Self::is_gone).
///
/// ```
/// use psk31_dsp::{Complex, Frequency, Notch, Phase};
///
/// let frequency = Frequency::from_bits(1 << 28);
/// let mut notch = Notch::new(frequency, Complex::new(90_000, 0), 0);
/// let left = (0..2000).map(|n| notch.push(frequency.phase_after(n).rotate(Complex::new(100_000, 0)))).last();
/// assert!(left.unwrap().l1_norm() < 1000);
/// ```
#[derive(Clone, Debug)]
pub struct Notch {
    /// Of the next sample.
    phase: Phase,
    frequency: Frequency,
    /// The change of frequency for each block, with [`DRIFT_BITS`] of fraction.
    drift: i32,
    amplitude: i32,
    /// What has been left in this block, turned so that the tone is real.
    sum: Point,
    /// The mean error of phase, and the mean power of what is left. The tone's is [`ONE`].
    bias: i32,
    rest: i32,
    /// How much more of that is along the tone than across it. Keying puts it there.
    keying: i32,
    /// The evidence that the tone has gone, and the samples over which that has built up.
    absence: i32,
    doubtful: u16,
    memory: u16,
    filled: u8,
}

impl Notch {
    /// For a tone whose next sample is `phasor`. `rest_percent` is the power of everything else, over the tone's.
    pub fn new(frequency: Frequency, phasor: Point, rest_percent: u16) -> Self {
        let (phasor, rest_percent) = (clip(phasor, MOST / 2), rest_percent.min(400));
        let phase = Phase::of(phasor);
        Self {
            phase,
            frequency,
            drift: 0,
            amplitude: (-phase).rotate(phasor).re,
            sum: ZERO,
            bias: 0,
            rest: i32::from(rest_percent) * ONE / 100,
            keying: 0,
            absence: 0,
            doubtful: 0,
            // A tone that is well clear of the rest can be pulled in fast.
            memory: (SHORTEST_MEMORY + rest_percent).min(LONGEST_MEMORY / 2),
            filled: 0,
        }
    }

    /// The tone's frequency.
    pub const fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// The tone's next sample.
    pub fn phasor(&self) -> Point {
        self.phase.rotate(Point::new(self.amplitude, 0))
    }

    /// Whether the input has stopped holding the tone, or that has turned out to be keyed. The weaker it was against the
    /// rest, the longer this takes.
    pub const fn is_gone(&self) -> bool {
        self.absence > ONE * 7 / 8 + 10 * self.rest || self.keying > ONE / 4 + self.rest / 8
    }

    /// For how many samples the tone has seemed to be missing. If it [is gone](Self::is_gone), it was subtracted wrongly
    /// from so many.
    pub const fn doubtful_samples(&self) -> u16 {
        self.doubtful
    }

    /// The same notch going back in time, from the last sample that it took.
    #[must_use]
    pub fn reversed(&self) -> Self {
        let phase = self.phase - self.frequency.phase_after(1);
        Self { phase, frequency: -self.frequency, sum: ZERO, bias: 0, absence: 0, doubtful: 0, filled: 0, ..*self }
    }

    /// The tone's next sample, with nothing learnt from the input.
    pub fn coast(&mut self) -> Point {
        let tone = self.phasor();
        self.phase += self.frequency.phase_after(1);
        tone
    }

    /// Follows an input whose tuning has moved `higher`, half a sample before the next one.
    pub fn retune(&mut self, higher: Frequency) {
        self.frequency -= higher;
        self.phase -= higher.times_ratio(1, 2).phase_after(1);
    }

    /// Takes one sample, and returns it without the tone.
    pub fn push(&mut self, sample: Point) -> Point {
        let phase = self.phase;
        let left = clip(sample, MOST) - self.coast();
        self.sum += (-phase).rotate(left);
        self.filled += 1;
        if self.filled == BLOCK {
            self.update();
        }
        left
    }

    fn update(&mut self) {
        let mean = core::mem::take(&mut self.sum) / i32::from(BLOCK);
        let error = clip(clip(mean, 2 * self.amplitude) * 16 / (self.amplitude / (ONE / 16)).max(1), 2 * ONE);
        self.filled = 0;

        // With the tone there, the error along it has a mean of zero. Without it, minus one.
        self.absence = (self.absence - error.re - ONE / 2).clamp(0, 1 << 24);
        self.doubtful = if self.absence > 0 { self.doubtful.saturating_add(BLOCK.into()) } else { 0 };
        // What a missing tone would cause does not count as the rest.
        let power = (2 * error.im.pow(2) + 2 * error.re.max(0).pow(2)) / ONE;
        let bits = if power > 4 * self.rest { 2 } else { 5 };
        smooth(&mut self.rest, power, bits);

        smooth(&mut self.keying, (error.re.pow(2) - error.im.pow(2)) / ONE, 7);

        smooth(&mut self.bias, error.im, 4);
        // The bias is over half of the root-mean-square error, which noise alone seldom makes it.
        let is_lagging = self.bias.pow(2) > self.rest * (ONE / 4);
        let memory = if is_lagging { self.memory - self.memory / 8 } else { self.memory + 1 };
        self.memory = memory.clamp(SHORTEST_MEMORY, LONGEST_MEMORY);

        let (memory, block) = (i32::from(self.memory), i32::from(BLOCK));
        let once = error.im * RADIAN / memory;
        let twice = once / memory;
        self.phase += Phase::from_signed(once) * 9;
        self.drift = self.drift.saturating_add((twice << DRIFT_BITS) / memory * (60 / block));
        self.frequency += Frequency::from_bits(twice * (36 / block) + (self.drift >> DRIFT_BITS));
        let most_change = 2 * self.amplitude + 1;
        self.amplitude = (self.amplitude + mean.re.clamp(-most_change, most_change) * 3 / memory).clamp(0, MOST / 2);
    }
}

impl Filter for Notch {
    type Output = Point;

    fn feed(&mut self, input: Point) -> Option<Point> {
        Some(self.push(input))
    }
}
