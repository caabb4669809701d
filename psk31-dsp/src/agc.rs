//! Automatic gain control (AGC).

use crate::Gain;
use crate::fixed::Point;

/// The gain is kept from 2^-12 to 2^14, so that it always has some bits to change by.
const LEAST: u32 = 1 << 4;
const MOST: u32 = 1 << 30;

/// A gain that holds a signal near a wanted power, and can also jump.
///
/// [`steer`](Self::steer) is the usual feedback loop, with a dead band so that a steady signal sees no ripple.
/// [`rescale`](Self::rescale) is for a caller that has seen the level step.
///
/// ```
/// use psk31_dsp::{Agc, Complex, Gain};
///
/// let (mut agc, input) = (Agc::new(Gain::ONE), Complex::new(100, 0));
/// for _ in 0..1000 {
///     agc.steer(agc.apply(input).norm_sqr() as u32, 1000 * 1000);
/// }
/// assert!((700..=1420).contains(&agc.apply(input).re));
/// ```
#[derive(Clone, Debug)]
pub struct Agc {
    gain: Gain,
}

impl Agc {
    /// One that starts with this gain.
    pub const fn new(gain: Gain) -> Self {
        Self { gain }
    }

    /// The gain now.
    pub const fn gain(&self) -> Gain {
        self.gain
    }

    /// Amplifies a sample.
    #[inline]
    pub fn apply(&self, sample: Point) -> Point {
        self.gain.apply(sample)
    }

    /// Takes the mean `power` of its outputs. If that is over 3 dB from `wanted`, it moves the gain by 1/128, or 0.07 dB.
    #[inline]
    pub fn steer(&mut self, power: u32, wanted: u32) {
        let gain = self.gain.to_bits();
        if power / 2 > wanted {
            self.set(gain.saturating_sub((gain >> 7) + 1));
        } else if power < wanted / 2 {
            self.set(gain.saturating_add((gain >> 7) + 1));
        }
    }

    /// Multiplies the gain by `factor` at once.
    #[inline]
    pub fn rescale(&mut self, factor: Gain) {
        self.set(factor.apply(Point::new(self.gain.to_bits().min(MOST) as i32, 0)).re as u32);
    }

    fn set(&mut self, gain: u32) {
        self.gain = Gain::from_bits(gain.clamp(LEAST, MOST));
    }
}
