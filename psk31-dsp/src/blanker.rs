//! A noise blanker: it turns static crashes down before a narrow filter can smear them.

use crate::Gain;
use crate::fixed::{Point, ZERO};

/// Levels that are remembered. A level that lasts for half of them is a new signal, and no crash.
const RECENT: usize = 16;

/// The usual level is an exponential average over 2 to this power periods.
const MEMORY_BITS: u32 = 7;

/// How far over the usual level a period may be and keep its whole weight, in Q4. The peaks of two equal tones are
/// 1.57 times their mean.
const HEADROOM: u32 = 27;

/// Periods that it looks ahead. A crash has died down by then, and a step in level has not.
const AHEAD: usize = Blanker::DELAY as usize;

/// Levels are limited to this, so that the usual one fits in Q8.
const MOST_LEVEL: u32 = (1 << 22) - 1;

/// Weighs narrow-band samples by how loud the whole passband is.
///
/// With `level` the wide-band amplitude and `limit` 1.7 times its usual value, the weight is min(1, `limit` / `level`)^3.
/// The square is what maximum-ratio combining asks for, since a sample's noise grows with the square of the level. The
/// third power covers a crash that is shorter than a period. The usual level includes any strong neighbours, so those
/// are never chopped. Nor is a level that stays up for the next four periods: that is a new signal or a step in gain.
///
/// ```
/// use psk31_dsp::{Blanker, Complex};
///
/// let (mut blanker, sample) = (Blanker::new(0), Complex::new(100, 0));
/// let levels = [[1000; 500].as_slice(), &[20_000], &[1000; 20]].concat(); // one crash
/// let outputs: Vec<i32> = levels.iter().map(|&level| blanker.push(sample, level).re).collect();
/// assert_eq!(outputs[503..509], [100, 27, 0, 0, 27, 100]);
/// ```
#[derive(Clone, Debug)]
pub struct Blanker {
    recent: [u32; RECENT],
    samples: [Point; AHEAD],
    newest: u8,
    delay: u8,
    /// In Q8.
    usual: u32,
}

impl Blanker {
    /// The periods by which it delays the samples.
    pub const DELAY: u8 = 4;

    /// For samples from a filter that spans four periods, the newest of which is `delay` periods old, up to 8.
    pub const fn new(delay: u8) -> Self {
        Self { recent: [0; RECENT], samples: [ZERO; AHEAD], newest: 0, delay, usual: 0 }
    }

    /// The level without crashes, in Q8.
    pub const fn usual_level(&self) -> u32 {
        self.usual
    }

    /// Takes a sample and the level of its period, such as [`Downconverter::level`](crate::Downconverter::level). Returns
    /// the sample from [`DELAY`](Self::DELAY) periods before, with its weight.
    #[inline]
    pub fn push(&mut self, sample: Point, level: u32) -> Point {
        let level = level.min(MOST_LEVEL);
        self.newest = self.newest.wrapping_add(1);
        self.recent[usize::from(self.newest) % RECENT] = level;
        // A crash moves the average no more than twice the usual level would.
        let limited = (level << 8).min(2 * self.usual + 256);
        self.usual = self.usual - (self.usual >> MEMORY_BITS) + (limited >> MEMORY_BITS);

        let sample = core::mem::replace(&mut self.samples[usize::from(self.newest) % AHEAD], sample);

        // The middle two periods of the filter weigh far more than the outer two.
        let aged = |age: u8| self.aged(self.delay.wrapping_add(Self::DELAY + age));
        let felt = ((aged(1) + aged(2)) / 2).max((aged(0) + aged(3)) / 8);
        if felt <= self.limit() { sample } else { self.weight(felt).apply(sample) }
    }

    fn weight(&mut self, felt: u32) -> Gain {
        self.usual = self.usual.max(self.median() << 8);
        let lasting = (0..Self::DELAY).map(|age| self.aged(age)).fold(felt, u32::min);
        let ratio = if lasting > felt / 2 { 256 } else { self.limit().min(felt) * 256 / felt };
        Gain::from_bits(ratio.pow(3) >> 8)
    }

    #[inline]
    fn aged(&self, age: u8) -> u32 {
        self.recent[usize::from(self.newest.wrapping_sub(age)) % RECENT]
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
