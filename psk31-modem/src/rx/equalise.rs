//! The place for an equaliser after the front end. It is lent to an engine, so that a receiver without one is no larger.

use crate::mode::{Mode, Modulation};
use psk31_demod::{Equaliser, Phases};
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

/// The calls of an [`Equaliser`] of one carrier. By default they do nothing.
pub(crate) trait Equalise {
    /// Samples by which the output is behind the input.
    fn delay(&self) -> u8 {
        0
    }

    fn equalise(&mut self, sample: Point) -> Option<Point> {
        Some(sample)
    }

    fn suggest(&mut self, _frequency: Frequency) {}

    fn retune(&mut self, _higher: Frequency, _after: u8) {}

    fn reset(&mut self) {}
}

/// Stands in where there is none.
pub(crate) struct Unequalised;

impl Equalise for Unequalised {}

impl<const C: usize, const S: usize> Equalise for Equaliser<C, S> {
    fn delay(&self) -> u8 {
        if self.is_on() { Self::DELAY as u8 } else { 0 }
    }

    #[inline]
    fn equalise(&mut self, sample: Point) -> Option<Point> {
        let mut row = [sample];
        (!self.is_on() || self.push(&mut row)).then_some(row[0])
    }

    #[inline]
    fn suggest(&mut self, frequency: Frequency) {
        self.suggest(frequency);
    }

    fn retune(&mut self, higher: Frequency, after: u8) {
        self.retune(higher, after);
    }

    fn reset(&mut self) {
        self.reset();
    }
}
