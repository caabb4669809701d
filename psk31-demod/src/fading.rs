//! Channel estimation. The *channel* is the complex gain `h` by which the path multiplies the symbols. Fading moves it.
//!
//! Samples here are scaled so that the channel is about [`NOMINAL`], and each part is limited to [`LIMIT`].

use psk31_dsp::fixed::{Point, ZERO, clip, smooth};

/// The size at which an AGC holds the channel.
pub const NOMINAL: i32 = 1 << 14;

/// The most that either part of a sample may be: 18 dB over the nominal size.
pub const LIMIT: i32 = 8 * NOMINAL;

/// The [`power`] of a channel of the nominal size.
pub const NOMINAL_POWER: i32 = 1 << 20;

/// The squared magnitude over 2^8. It saturates at 2^27, so that sums have room.
#[cfg_attr(target_pointer_width = "32", inline(never))]
#[cfg_attr(not(target_pointer_width = "32"), inline)]
pub fn power(point: Point) -> i32 {
    let part = |part: i32| ((part.unsigned_abs() + 8) >> 4).min(1 << 13).pow(2) as i32;
    part(point.re) + part(point.im)
}

/// The two gains of an [`AlphaBeta`] tracker, in Q11. Higher ones follow faster fading, and let in more noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gains {
    alpha: i32,
    beta: i32,
}

impl Gains {
    /// Whether the prediction is just the last symbol.
    #[inline]
    pub(crate) const fn is_differential(self) -> bool {
        self.beta == 0
    }

    /// Times a weight in Q4, for a sample that tells more or less than usual about the channel.
    #[inline]
    pub(crate) const fn weighted(self, weight: i32) -> Self {
        Self { alpha: (self.alpha * weight) >> 4, beta: (self.beta * weight) >> 4 }
    }
}

/// How fast a tracker is: one of seven steps. The first is for a steady path, and the sixth for 3 Hz of Doppler spread at
/// 31 Bd.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bandwidth(u8);

impl Bandwidth {
    /// The number of steps.
    pub const STEPS: usize = 7;
    /// Step 0, which averages about 15 symbols.
    pub const NARROWEST: Self = Self(0);
    /// The last step, which predicts the last symbol again: a differential detector.
    pub const WIDEST: Self = Self(Self::STEPS as u8 - 1);

    /// The step that has this number, or the widest.
    pub const fn step(number: usize) -> Self {
        if number < Self::STEPS { Self(number as u8) } else { Self::WIDEST }
    }

    /// Its number, from 0 to 6.
    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0.min(Self::WIDEST.0))
    }

    /// Its gains.
    #[inline]
    pub fn gains(self) -> Gains {
        const GAINS: [Gains; Bandwidth::STEPS] = [
            Gains { alpha: 140, beta: 2 },
            Gains { alpha: 280, beta: 12 },
            Gains { alpha: 480, beta: 50 },
            Gains { alpha: 720, beta: 125 },
            Gains { alpha: 1000, beta: 280 },
            Gains { alpha: 1500, beta: 700 },
            Gains { alpha: 2048, beta: 0 },
        ];
        GAINS[self.index()]
    }
}

/// An alpha-beta tracker of the channel (T. R. Benedict and G. W. Bordner, 1962). With `e` the error of its prediction:
///
/// ```text
/// slope      = 61/64 slope + beta e
/// prediction = prediction + alpha e + slope
/// ```
///
/// It works on I and Q, not on amplitude and phase. So unlike a phase-locked loop it has no lock to lose, and passes
/// straight through the zero of a fade.
///
/// ```
/// use psk31_demod::fading::{AlphaBeta, Bandwidth};
/// use psk31_dsp::Complex;
///
/// let (mut tracker, channel) = (AlphaBeta::new(Complex::new(0, 0)), Complex::new(9000, -2000));
/// for _ in 0..40 {
///     tracker = tracker.updated(channel - tracker.prediction(), Bandwidth::WIDEST.gains());
/// }
/// assert!((tracker.prediction() - channel).l1_norm() < 5);
/// ```
#[derive(Clone, Copy, Debug)]
pub struct AlphaBeta {
    /// The filter is stable, so its parts stay under 3 times [`LIMIT`].
    prediction: Point,
    slope: Point,
}

impl AlphaBeta {
    /// A tracker of a channel that is holding still.
    pub const fn new(channel: Point) -> Self {
        Self { prediction: channel, slope: ZERO }
    }

    /// The channel at the next symbol.
    #[inline]
    pub const fn prediction(&self) -> Point {
        self.prediction
    }

    /// Moves on by one symbol, in which the channel was seen to be `error` away from the prediction.
    #[inline]
    #[must_use]
    pub fn updated(self, error: Point, gains: Gains) -> Self {
        if gains.is_differential() {
            return Self::new(Point::new(
                self.prediction.re.wrapping_add(error.re),
                self.prediction.im.wrapping_add(error.im),
            ));
        }
        let part = |prediction: i32, slope: i32, error: i32| {
            let times = |value: i32, gain: i32| value.wrapping_mul(gain).wrapping_add(1 << 10) >> 11;
            let slope =
                slope.wrapping_sub(slope.wrapping_mul(3).wrapping_add(32) >> 6).wrapping_add(times(error, gains.beta));
            (prediction.wrapping_add(times(error, gains.alpha)).wrapping_add(slope), slope)
        };
        let (re, re_slope) = part(self.prediction.re, self.slope.re, error.re);
        let (im, im_slope) = part(self.prediction.im, self.slope.im, error.im);
        Self { prediction: Point::new(re, im), slope: Point::new(re_slope, im_slope) }
    }
}

/// A tracker's squared errors are summed over about 2 to this power symbols. More picks more surely, and later.
const MEMORY_BITS: u32 = 7;

/// One error counts for no more than this, so that the sums fit.
const MOST_ERROR: i32 = 8 * NOMINAL_POWER;

/// One tracker of each [`Bandwidth`], all fed with decided symbols. The one whose predictions have lately had the least
/// squared error tells how fast the path is fading: multiple-model estimation (D. T. Magill, 1965).
///
/// ```
/// use psk31_demod::fading::{Bandwidth, NOMINAL, TrackerBank};
/// use psk31_dsp::{Complex, Phase};
///
/// let mut bank = TrackerBank::new(Complex::new(NOMINAL, 0), Bandwidth::NARROWEST);
/// for symbol in 0..100 {
///     bank.push(Phase::from_ratio(symbol, 20).rotate(Complex::new(NOMINAL, 0)), Bandwidth::NARROWEST);
/// }
/// assert_eq!(bank.best(), Bandwidth::step(5)); // for a channel that turns once in 20 symbols
/// ```
#[derive(Clone, Debug)]
pub struct TrackerBank {
    trackers: [AlphaBeta; Bandwidth::STEPS],
    errors: [i32; Bandwidth::STEPS],
    /// How many symbols the sums hold, roughly.
    count: u8,
    best: Bandwidth,
}

impl TrackerBank {
    /// A bank that starts from `channel`, and prefers `best` until it has seen a symbol.
    pub const fn new(channel: Point, best: Bandwidth) -> Self {
        Self { trackers: [AlphaBeta::new(channel); Bandwidth::STEPS], errors: [0; Bandwidth::STEPS], count: 0, best }
    }

    /// The bandwidth that has been predicting best.
    #[inline]
    pub const fn best(&self) -> Bandwidth {
        self.best
    }

    /// That tracker's prediction for the next symbol.
    #[inline]
    pub fn prediction(&self) -> Point {
        self.trackers[self.best.index()].prediction
    }

    /// Whether the mean [`power`] of the widest tracker's errors, which is twice the noise, is under `signal / margin`.
    #[inline]
    pub(crate) fn is_widest_error_under(&self, signal: i32, margin: u8) -> bool {
        // Both sides are scaled down to fit.
        (self.errors[Bandwidth::WIDEST.index()] >> 8) * i32::from(margin) < (signal >> 8) * i32::from(self.count)
    }

    /// Takes the channel as one symbol showed it. The trackers under `narrowest` only copy that one.
    pub fn push(&mut self, seen: Point, narrowest: Bandwidth) {
        let (seen, mut best) = (clip(seen, 2 * LIMIT), Bandwidth::WIDEST.index());
        let narrowest = narrowest.index();
        for step in (narrowest..Bandwidth::STEPS).rev() {
            let error = seen - self.trackers[step].prediction;
            self.trackers[step] = self.trackers[step].updated(error, Bandwidth::step(step).gains());
            smooth(&mut self.errors[step], 0, MEMORY_BITS);
            self.errors[step] += power(error).min(MOST_ERROR);
            if self.errors[step] < self.errors[best] {
                best = step;
            }
        }
        let (tracker, error) = (self.trackers[narrowest], self.errors[narrowest]);
        self.trackers[..narrowest].fill(tracker);
        self.errors[..narrowest].fill(error);
        self.count = (self.count + 1).min(1 << MEMORY_BITS);
        self.best = Bandwidth::step(best);
    }
}
