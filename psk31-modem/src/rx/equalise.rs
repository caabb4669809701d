//! Which modes have an equaliser.

use crate::mode::{Mode, Modulation};
use psk31_demod::{Equaliser, Phases};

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
    let phases = match mode.modulation() {
        Modulation::Bpsk => Phases::Two,
        Modulation::Qpsk => Phases::Four,
        Modulation::EightPsk => Phases::Eight,
    };
    if is_needed(mode) {
        equaliser.start(phases, mode.baud, mode.carriers());
    } else {
        equaliser.stop();
    }
}
