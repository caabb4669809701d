//! The place for an equaliser after the front end. It is lent to a receiver, so that one without it is no larger.

use crate::Equaliser;
use psk31_dsp::Frequency;
use psk31_dsp::fixed::Point;

/// A filter on one carrier's baseband, with the calls of an [`Equaliser`]. By default they do nothing, as those of `()` do.
pub trait Equalise {
    /// Samples by which the output is behind the input.
    fn delay(&self) -> u8 {
        0
    }

    /// Takes a sample, and gives one unless it is still filling.
    fn equalise(&mut self, sample: Point) -> Option<Point> {
        Some(sample)
    }

    /// Says on which frequency the receiver hears a signal.
    fn suggest(&mut self, _frequency: Frequency) {}

    /// Says that the front end is tuned `higher` after so many samples.
    fn retune(&mut self, _higher: Frequency, _after: u8) {}

    /// Forgets what it has heard.
    fn reset(&mut self) {}
}

impl Equalise for () {}

/// One that is borrowed, if there is one to borrow.
impl<E: Equalise> Equalise for Option<&mut E> {
    fn delay(&self) -> u8 {
        self.as_ref().map_or(0, |own| own.delay())
    }

    #[inline]
    fn equalise(&mut self, sample: Point) -> Option<Point> {
        self.as_mut().map_or(Some(sample), |own| own.equalise(sample))
    }

    #[inline]
    fn suggest(&mut self, frequency: Frequency) {
        self.iter_mut().for_each(|own| own.suggest(frequency));
    }

    fn retune(&mut self, higher: Frequency, after: u8) {
        self.iter_mut().for_each(|own| own.retune(higher, after));
    }

    fn reset(&mut self) {
        self.iter_mut().for_each(|own| own.reset());
    }
}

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
