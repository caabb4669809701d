//! When the equaliser may sleep. It is most of a receiver's work, and most of the time there is no echo, or no signal.
//!
//! The sentry goes by the correlation of each sample with the one before. That is nearly all of a signal's power, and a
//! third of the noise's. It changes when a station comes on or goes off, even under an AGC, and when a path fades.

use super::arithmetic::{energy, follow, follow_long, product};
use crate::symbols;
use psk31_dsp::fixed::{Point, ZERO};
use psk31_dsp::long::{self, Long};

/// The means are over 2 to this power samples.
const MEMORY_BITS: u32 = 8;

/// Symbols in a row that have to show nothing for it to do, before it sleeps.
const WATCH: u32 = 512;

/// The same for a signal whose level has just changed. A path that fades slowly is steady for less than this.
const FIRST_WATCH: u32 = 8 * WATCH;

/// Each sleep is twice as long as the last, up to 2 to this power watches. That bounds how long an echo goes unseen if it
/// comes without a change of level.
const LONGEST_SLEEP_BITS: u32 = 5;

#[derive(Clone, Copy, Debug)]
enum State {
    /// So many symbols in a row have shown nothing to do.
    Awake {
        quiet: u32,
    },
    Asleep {
        samples_left: i32,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Sentry {
    state: State,
    last: Point,
    power: i64,
    correlation: Long,
    /// The [`level`](Self::level) after its last change, and the sleeps since.
    usual: i64,
    sleeps: u32,
}

impl Sentry {
    pub(super) const AWAKE: Self =
        Self { state: State::Awake { quiet: 0 }, last: ZERO, power: 0, correlation: long::ZERO, usual: 0, sleeps: 0 };

    pub(super) fn is_asleep(&self) -> bool {
        matches!(self.state, State::Asleep { .. })
    }

    /// Whether over half of the power is correlated.
    pub(super) fn hears_a_signal(&self) -> bool {
        self.level() > self.power / 2
    }

    /// Takes a sample of the input. Returns whether that wakes it.
    #[inline]
    pub(super) fn push(&mut self, sample: Point) -> bool {
        follow(&mut self.power, energy(sample), MEMORY_BITS);
        follow_long(&mut self.correlation, product(sample, core::mem::replace(&mut self.last, sample)), MEMORY_BITS);
        // Text and noise vary by less than 5 to 3, and a fading path by more.
        let (level, was_asleep) = (self.level(), self.is_asleep());
        let has_changed = level.max(self.usual) / 5 * 3 > level.min(self.usual);
        self.state = match self.state {
            _ if has_changed => {
                (self.usual, self.sleeps) = (level, 0);
                State::Awake { quiet: 0 }
            }
            State::Asleep { samples_left: 0 } => State::Awake { quiet: 0 },
            State::Asleep { samples_left } => State::Asleep { samples_left: samples_left - 1 },
            awake => awake,
        };
        was_asleep && !self.is_asleep()
    }

    /// Takes whether a symbol has shown that there is nothing to do.
    pub(super) fn note(&mut self, is_quiet: bool) {
        self.state = match self.state {
            State::Awake { quiet }
                if quiet >= if self.sleeps == 0 && self.hears_a_signal() { FIRST_WATCH } else { WATCH } =>
            {
                (self.usual, self.sleeps) = (self.level(), LONGEST_SLEEP_BITS.min(self.sleeps + 1));
                State::Asleep { samples_left: symbols(WATCH << self.sleeps) }
            }
            State::Awake { quiet } if is_quiet => State::Awake { quiet: quiet + 1 },
            _ => State::Awake { quiet: 0 },
        };
    }

    /// The size of the correlation, within 7%. It is kept over 3/8 of the power, since that of noise is unsteady.
    #[inline]
    fn level(&self) -> i64 {
        let (re, im) = (self.correlation.re.abs(), self.correlation.im.abs());
        (re.max(im) + re.min(im) / 8 * 3).max(self.power / 8 * 3)
    }
}
