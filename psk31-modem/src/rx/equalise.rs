//! Which modes have an equaliser, and what the engine for several carriers asks of one.

use crate::mode::Mode;
use psk31_demod::{Equalise, Equaliser};
use psk31_dsp::Frequency;
use psk31_dsp::fixed::Point;

/// Slower symbols are too long for the echoes of a path to matter.
const SLOWEST_BAUD: u32 = 125;

/// The equaliser for any mode. None that needs it has more than 16 carriers.
pub(crate) type AnyEqualiser = Equaliser<16, 48>;

/// Whether a mode is fast enough to need an equaliser.
pub(crate) fn is_needed(mode: Mode) -> bool {
    mode.baud.symbols_in(1000) >= SLOWEST_BAUD
}

/// Starts an equaliser for a mode, or stops it if the mode needs none.
pub(crate) fn configure<const C: usize, const S: usize>(equaliser: &mut Equaliser<C, S>, mode: Mode) {
    if is_needed(mode) {
        equaliser.start(mode.modulation().into(), mode.baud, mode.carriers());
    } else {
        equaliser.stop();
    }
}

/// An equaliser for all of a mode's carriers. `()` is none, and then none of an equaliser's code is linked.
pub(crate) trait EqualiseRows: Equalise {
    /// See [`Equaliser::push`].
    fn push(&mut self, _row: &mut [Point]) -> bool {
        true
    }

    /// See [`Equaliser::frequency`].
    fn frequency(&self) -> Option<Frequency> {
        None
    }

    /// See [`Equaliser::has_heard_idle`].
    fn has_heard_idle(&self) -> bool {
        false
    }
}

impl EqualiseRows for () {}

impl EqualiseRows for AnyEqualiser {
    #[inline]
    fn push(&mut self, row: &mut [Point]) -> bool {
        self.push(row)
    }

    #[inline]
    fn frequency(&self) -> Option<Frequency> {
        self.frequency()
    }

    fn has_heard_idle(&self) -> bool {
        self.has_heard_idle()
    }
}
