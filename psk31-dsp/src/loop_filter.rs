//! The loop filter of a second-order tracking loop.

use crate::fixed::smooth;

/// Time constants are kept in quarters of an update.
const QUARTERS: i32 = 4;

/// Errors and the integral are limited to this, so that no sum overflows.
const MOST: i32 = (1 << 30) - 1;

/// The mean error is taken over 2 to this power updates, and the mean size of an error over 2 to the next.
const BIAS_BITS: u32 = 4;
const SPREAD_BITS: u32 = 6;

/// The loop lags if the mean error is over this share of the mean size. For Gaussian errors that is 3 standard deviations.
const LAGGING_SIXTEENTHS: i32 = 11;

/// What a [`LoopFilter`] has to stay within.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LoopLimits {
    /// The shortest time constant, in updates. Keep it over twice the delay round the loop.
    pub fastest: u16,
    /// The longest time constant.
    pub slowest: u16,
    /// The most that the integral may be, in the unit of the errors.
    pub most_rate: i32,
    /// The integral's gain is halved so many times, up to 7. With none, the loop is critically damped.
    pub overdamping: u8,
}

/// A critically damped proportional-integral (PI) filter that chooses its own bandwidth.
///
/// With a time constant of `T` updates:
///
/// ```text
/// rate       = rate + error / (4 T^2)
/// correction = rate + error / T
/// ```
///
/// `T` grows by a quarter at each update. That gives nearly the gains of a least-squares line through all that has been seen
/// (N. Morrison, "Introduction to sequential smoothing and prediction", 1969), so the loop pulls in fast and then gets
/// quiet. When the errors lean to one side by more than noise would make them, the line no longer holds, and `T` shrinks
/// by an eighth at each update until they stop.
///
/// Errors and corrections have any one unit, and are limited to 2^30.
///
/// ```
/// use psk31_dsp::{LoopFilter, LoopLimits};
///
/// let limits = LoopLimits { fastest: 4, slowest: 100, most_rate: 1 << 20, overdamping: 0 };
/// let (mut filter, mut target, mut follower) = (LoopFilter::new(4), 0, 0);
/// for _ in 0..500 {
///     target += 100_000; // a ramp
///     follower += filter.push(target - follower, limits);
/// }
/// assert!((filter.rate() - 100_000).abs() < 2000);
/// ```
#[derive(Clone, Debug)]
pub struct LoopFilter {
    rate: i32,
    /// In quarters.
    time_constant: i32,
    /// The means of the error and of its size.
    bias: i32,
    spread: i32,
    count: u8,
}

impl LoopFilter {
    /// A filter at rest, which starts with this time constant.
    pub const fn new(time_constant: u16) -> Self {
        Self { rate: 0, time_constant: time_constant as i32 * QUARTERS, bias: 0, spread: 0, count: 0 }
    }

    /// The same filter, having learnt this rate.
    #[must_use]
    pub const fn with_rate(self, rate: i32) -> Self {
        Self { rate, ..self }
    }

    /// The integral: the correction that it makes when there is no error.
    pub const fn rate(&self) -> i32 {
        self.rate
    }

    /// The time constant, in updates.
    pub const fn time_constant(&self) -> u16 {
        (self.time_constant / QUARTERS) as u16
    }

    /// Takes one error, and returns the correction to add.
    pub fn push(&mut self, error: i32, limits: LoopLimits) -> i32 {
        let error = error.clamp(-MOST, MOST);
        smooth(&mut self.bias, error, BIAS_BITS);
        self.count = self.count.saturating_add(1);
        smooth(&mut self.spread, error.abs(), self.count.ilog2().min(SPREAD_BITS));
        let is_lagging = self.bias.abs() > self.spread / 16 * LAGGING_SIXTEENTHS;
        let wanted = if is_lagging { self.time_constant - self.time_constant / 8 } else { self.time_constant + 1 };
        self.time_constant =
            wanted.min(i32::from(limits.slowest) * QUARTERS).max(i32::from(limits.fastest.max(1)) * QUARTERS);

        let proportional = error / self.time_constant * QUARTERS;
        let most_rate = limits.most_rate.clamp(0, MOST);
        self.rate = self
            .rate
            .saturating_add(proportional / (self.time_constant << (limits.overdamping % 8)))
            .clamp(-most_rate, most_rate);
        self.rate + proportional
    }
}
