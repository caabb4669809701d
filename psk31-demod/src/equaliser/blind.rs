//! What the samples show without any decisions.

use super::arithmetic::{energy, follow, follow_long, product, share};
use super::waveform::Pair;
use crate::baud_line;
use psk31_dsp::long::{self, Long};

/// The means are over 2 to this power symbols.
const MEMORY_BITS: u32 = 3;

#[derive(Clone, Debug)]
pub(super) struct Blind {
    /// The energy of a symbol's two samples.
    pub(super) power: i64,
    /// Their correlation with those a symbol before. In idle it is negative, and turned by the error of frequency.
    pub(super) likeness: Long,
    /// The [line at the baud rate](baud_line). Its angle is how late the clock is, a turn for a symbol.
    pub(super) timing: Long,
    /// The energy of a symbol's centre, and how much that changes from one to the next.
    centre: i64,
    change: i64,
}

impl Blind {
    pub(super) const BLANK: Self = Self { power: 0, likeness: long::ZERO, timing: long::ZERO, centre: 0, change: 0 };

    /// Takes the samples of the newest symbol, and of the one before.
    pub(super) fn push(&mut self, new: Pair, old: Pair) {
        follow(&mut self.power, new.energy(), MEMORY_BITS);
        follow_long(&mut self.likeness, product(new.centre, old.centre) + product(new.edge, old.edge), MEMORY_BITS);
        let timing =
            baud_line::from_halves(energy, [new.centre, new.edge], product(new.edge, old.centre - new.centre).re);
        follow_long(&mut self.timing, timing, MEMORY_BITS);
        follow(&mut self.centre, energy(new.centre), MEMORY_BITS + 1);
        follow(&mut self.change, (energy(new.centre) - energy(old.centre)).abs(), MEMORY_BITS + 1);
    }

    /// The share of the power that is noise and echoes, in Q16. One ray alone gives every centre the same size.
    pub(super) fn ripple(&self) -> i64 {
        // A share `r` makes the energy change by 1.6 times the root of `r`.
        (share(self.change, self.centre) * 5 / 8).min(1 << 16).pow(2) >> 16
    }

    pub(super) fn is_idle(&self) -> bool {
        -self.likeness.re > self.power / 4 * 3
    }

    /// Whether one symbol is much like the last, at any angle, as in idle or under a tone.
    pub(super) fn is_narrow(&self) -> bool {
        let (re, im) = (self.likeness.re.abs(), self.likeness.im.abs());
        re.max(im) + re.min(im) / 8 * 3 > self.power / 4 * 3
    }
}
