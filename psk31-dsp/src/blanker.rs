//! A noise blanker: it turns static crashes down before a narrow filter can smear them.

use crate::Gain;

/// Levels that are remembered. A level that lasts for half of them is a new signal, and no crash.
const RECENT: usize = 16;

/// The usual level is an exponential average over 2 to this power periods.
const MEMORY_BITS: u32 = 7;

/// How far over the usual level a period may be and keep its whole weight, in Q4. The peaks of two equal tones are
/// 1.57 times their mean.
const HEADROOM: u32 = 27;

/// Levels are limited to this, so that the usual one fits in Q8.
const MOST_LEVEL: u32 = (1 << 22) - 1;

/// Weighs narrow-band samples by how loud the whole passband is.
///
/// With `level` the wide-band amplitude and `limit` 1.7 times its usual value, the weight is min(1, `limit` / `level`)^3.
/// The square is what maximum-ratio combining asks for, since a sample's noise grows with the square of the level. The
/// third power covers a crash that is shorter than a period. The usual level includes any strong neighbours, so those
/// are never chopped.
///
/// ```
/// use psk31_dsp::{Blanker, Gain};
///
/// let mut blanker = Blanker::new(0);
/// (0..500).for_each(|_| _ = blanker.push(1000));
/// assert_eq!(blanker.push(1000), None);
/// blanker.push(20_000); // a crash, which the filter is centred on one period later
/// assert!(blanker.push(1000).unwrap() < Gain::from_ratio(1, 100));
/// ```
#[derive(Clone, Debug)]
pub struct Blanker {
    recent: [u32; RECENT],
    newest: u8,
    delay: u8,
    /// In Q8.
    usual: u32,
}

impl Blanker {
    /// For samples from a filter that spans four periods, the newest of which is `delay` periods old, up to 12.
    pub const fn new(delay: u8) -> Self {
        Self { recent: [0; RECENT], newest: 0, delay, usual: 0 }
    }

    /// The level without crashes, in Q8.
    pub const fn usual_level(&self) -> u32 {
        self.usual
    }

    /// Takes the level of one period, such as [`Downconverter::level`](crate::Downconverter::level). Returns the weight
    /// for this period's sample, unless that is one.
    #[inline]
    pub fn push(&mut self, level: u32) -> Option<Gain> {
        let level = level.min(MOST_LEVEL);
        self.newest = self.newest.wrapping_add(1);
        self.recent[usize::from(self.newest) % RECENT] = level;
        // A crash moves the average no more than twice the usual level would.
        let limited = (level << 8).min(2 * self.usual + 256);
        self.usual = self.usual - (self.usual >> MEMORY_BITS) + (limited >> MEMORY_BITS);

        // The middle two periods of the filter weigh far more than the outer two.
        let aged = |age: u8| self.recent[usize::from(self.newest.wrapping_sub(self.delay).wrapping_sub(age)) % RECENT];
        let felt = ((aged(1) + aged(2)) / 2).max((aged(0) + aged(3)) / 8);
        if felt <= self.limit() {
            return None;
        }
        self.usual = self.usual.max(self.median() << 8);
        let ratio = self.limit().min(felt) * 256 / felt;
        Some(Gain::from_bits(ratio.pow(3) >> 16 << 8))
    }

    #[inline]
    fn limit(&self) -> u32 {
        (self.usual >> 4) * HEADROOM / 256 + 1
    }

    fn median(&self) -> u32 {
        let lasting = |level: u32| self.recent.iter().filter(|&&other| other >= level).count() > RECENT / 2;
        self.recent.iter().fold(0, |most, &level| if level > most && lasting(level) { level } else { most })
    }
}
