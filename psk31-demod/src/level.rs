//! Level control: the AGC between the matched filter and the detector.
//!
//! A rig's gain can step by 30 dB within a symbol, and its own AGC can be pumped by a neighbour. No tracker of the channel
//! is that fast. But a gain changes only the *size* of the symbols, while noise and fading move their size and their phase
//! alike. So a size that is further out than the errors of phase allow is taken for a change of gain, and undone at once.

use crate::fading::{LIMIT, NOMINAL, NOMINAL_POWER};
use psk31_dsp::fixed::{Point, Short, clip, magnitude, round_shift, sqrt, to_point, to_short};
use psk31_dsp::{Agc, Gain, Strobe};

/// Symbols that are kept.
const KEPT: usize = 16;

/// Symbols that the detector has yet to see, which can still be scaled again.
const UNSEEN: u32 = 1 + crate::whiten::LOOK_AHEAD;

/// A size is a step if the square of how far it is out is over so many variances: 4.5 standard deviations.
const STEP_OVER_VARIANCE: u32 = 20;

/// The level has collapsed if several symbols in a row have this much less power than usual: 10 dB.
const COLLAPSE: u32 = 10;

/// The matched filter's outputs for one symbol, in quarters so that they fit 16 bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaled {
    pub(crate) centre: Short,
    /// Half a symbol earlier.
    pub(crate) edge: Short,
}

/// What the demodulator expects of the next symbol.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Expectation {
    /// The size of the channel.
    pub(crate) size: u32,
    /// Its mean power.
    pub(crate) signal: i32,
    /// The powers of the noise, and of how far the channel moves in a symbol, each as seen across the channel.
    pub(crate) noise: i32,
    pub(crate) wander: i32,
}

/// The AGC, and the last few symbols after it.
#[derive(Clone, Debug)]
pub(crate) struct Leveller {
    agc: Agc,
    ring: [Scaled; KEPT],
    newest: u8,
    /// One bit for each symbol, newest lowest: whether the gain jumped there.
    jumps: u32,
}

impl Leveller {
    pub(crate) const BLANK: Self = Self {
        agc: Agc::new(Gain::ZERO),
        ring: [Scaled { centre: Short::new(0, 0), edge: Short::new(0, 0) }; KEPT],
        newest: 0,
        jumps: 0,
    };

    /// For symbols of this size.
    pub(crate) fn start(&mut self, amplitude: u32) {
        self.agc = Agc::new(Gain::from_ratio(NOMINAL as u16, amplitude));
        self.jumps = 0;
    }

    pub(crate) fn gain(&self) -> Gain {
        self.agc.gain()
    }

    /// The symbol that is `age` old.
    #[inline]
    pub(crate) fn get(&self, age: u32) -> Scaled {
        self.ring[self.slot(age)]
    }

    /// Whether the gain jumped within the `count` symbols up to the one that is `age` old.
    pub(crate) fn has_jumped(&self, age: u32, count: u32) -> bool {
        self.jumps >> age & ((1 << count) - 1) != 0
    }

    /// Moves the gain slowly, so that the mean power of the channel stays near its nominal value.
    #[inline]
    pub(crate) fn steer(&mut self, mean_power: i32) {
        self.agc.steer(mean_power as u32, NOMINAL_POWER as u32);
    }

    /// Scales and keeps a symbol. With an `expectation`, the gain may jump.
    #[inline]
    pub(crate) fn push(&mut self, strobe: Strobe, expectation: Option<Expectation>) {
        self.newest = self.newest.wrapping_add(1);
        self.jumps <<= 1;
        let (mut centre, mut edge) = (self.agc.apply(strobe.centre), self.agc.apply(strobe.edge));
        if let Some(factor) = expectation.and_then(|expected| expected.step_at(magnitude(centre))) {
            self.jump(factor, 1);
            centre = self.agc.apply(strobe.centre);
            // The edge lies between the two levels, and the lower gain cannot make it clip.
            edge = if factor < Gain::ONE { self.agc.apply(strobe.edge) } else { edge };
        }
        self.ring[self.slot(0)] = Scaled { centre: quarter(centre), edge: quarter(edge) };
        if let Some(factor) = expectation.and_then(|expected| expected.collapse_to(self.unseen_peak())) {
            self.jump(factor, UNSEEN);
            for age in 0..UNSEEN {
                let again = |short: Short| quarter(factor.apply(to_point(short) * 4));
                self.ring[self.slot(age)] =
                    Scaled { centre: again(self.get(age).centre), edge: again(self.get(age).edge) };
            }
        }
    }

    /// Changes the gain from the newest `symbols` on.
    fn jump(&mut self, factor: Gain, symbols: u32) {
        self.agc.rescale(factor);
        self.jumps |= 1 << (symbols - 1);
    }

    /// The largest size among the symbols that the detector has yet to see, and the edges between them.
    #[inline]
    fn unseen_peak(&self) -> u32 {
        let size = |short: Short| 4 * magnitude(to_point(short));
        let oldest = size(self.get(UNSEEN - 1).centre);
        (0..UNSEEN - 1)
            .map(|age| self.get(age))
            .fold(oldest, |peak, own| peak.max(size(own.centre)).max(size(own.edge)))
    }

    #[inline]
    fn slot(&self, age: u32) -> usize {
        usize::from(self.newest.wrapping_sub(age as u8)) % KEPT
    }
}

impl Expectation {
    /// The factor that undoes a step in gain, if one symbol's size shows one.
    ///
    /// A symbol is from 2/3 to 4/3 of the channel's size, by its neighbours, and a little more with a wrong pulse. It may
    /// be several standard deviations beyond that. The channel was estimated three symbols ago, so its wander counts 3^2 times.
    #[inline]
    fn step_at(&self, size: u32) -> Option<Gain> {
        // A signal that comes back to its usual size is coming out of a fade.
        let (least, most) = (self.size / 2, self.size.max(NOMINAL as u32) * 13 / 8);
        let beyond = least.saturating_sub(size).max(size.saturating_sub(most));
        let variance = (self.noise + 9 * self.wander.min(NOMINAL_POWER)) as u32;
        if (beyond >> 4).min(1 << 15).pow(2) <= STEP_OVER_VARIANCE * variance {
            return None;
        }
        // The newest estimate of the channel can be low for a symbol, when the mean is not.
        if size > most && ((size >> 4) * 5 / 8).min(1 << 15).pow(2) <= self.signal as u32 {
            return None;
        }
        let wanted = if size < least { self.usual_size() * 3 / 4 } else { self.usual_size() * 9 / 8 };
        Some(Gain::from_ratio(wanted.clamp(1, u16::MAX.into()) as u16, size))
    }

    /// The factor that undoes a fall in gain, if the `peak` of several symbols shows one. A signal that is too weak for
    /// [`step_at`](Self::step_at) takes its noise down with it, which no fade does.
    #[inline]
    fn collapse_to(&self, peak: u32) -> Option<Gain> {
        if (peak >> 4).min(1 << 14).pow(2) * COLLAPSE >= self.usual_power() {
            return None;
        }
        Some(Gain::from_ratio(self.usual_size().min(u16::MAX.into()) as u16, peak))
    }

    /// The power of a symbol with its noise.
    #[inline]
    fn usual_power(&self) -> u32 {
        (self.size >> 4).pow(2) + 2 * self.noise as u32
    }

    /// The root of that, kept near the nominal size so that a run of jumps cannot walk the level away.
    fn usual_size(&self) -> u32 {
        (sqrt(self.usual_power()) << 4).clamp(NOMINAL as u32 / 2, NOMINAL as u32 * 5 / 4)
    }
}

#[inline]
fn quarter(point: Point) -> Short {
    to_short(clip(round_shift(point, 2), LIMIT / 4 - 1))
}
