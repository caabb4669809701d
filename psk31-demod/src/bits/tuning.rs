//! Where the front end is tuned. It follows a signal in steps, so that its filters stay even on both sides, and goes back
//! to the carrier when there is none. The demodulator's own loop takes out what is left.

use crate::{Offset, symbols};

/// The step in which a signal is followed: 4 Hz at 31 Bd.
const STEP: Offset = Offset::from_bauds(1, 8);

/// How far a signal must be from the centre to be worth a step.
const WORTH_A_STEP: Offset = Offset::from_bauds(3, 32);

/// Samples from one step to the next, unless it is a satellite. A step is much work, and this keeps up with 4 Hz a second.
const REST: u8 = symbols(30) as u8;

/// The step in which it goes back. The history wraps at twice the baud rate.
const STRIDE: Offset = Offset::from_bauds(1, 1);

/// The furthest that a satellite is followed.
const FURTHEST: Offset = Offset::from_bauds(500, 1);

#[derive(Clone, Debug)]
pub(super) struct Tuning {
    /// The frequency that is at zero in the history.
    centre: Offset,
    /// A change that is on its way through the front end, and the samples until it arrives. That is zero if there is none.
    change: Offset,
    samples_left: u8,
    /// Samples until a signal may be followed by another step.
    rest: u8,
}

impl Tuning {
    pub(super) const ON_CARRIER: Self = Self { centre: Offset::ZERO, change: Offset::ZERO, samples_left: 0, rest: 0 };

    pub(super) fn centre(&self) -> Offset {
        self.centre
    }

    /// Where the front end is to be now.
    pub(super) fn target(&self) -> Offset {
        self.centre + self.change
    }

    /// The carrier has been moved `higher`, and the front end has not.
    pub(super) fn move_carrier(&mut self, higher: Offset) {
        self.centre = self.centre - higher;
    }

    /// Starts a step towards a `signal`, if one is due. It arrives after `delay` samples.
    pub(super) fn follow(&mut self, signal: Offset, is_satellite: bool, delay: u8) -> Option<Offset> {
        let away = signal - self.centre;
        let is_due = away.abs() > WORTH_A_STEP && signal.abs() < FURTHEST && (is_satellite || self.rest == 0);
        is_due.then(|| self.begin(away.limited_to(STEP), delay))?
    }

    /// Puts off the next step, since there is other work to do.
    pub(super) fn wait(&mut self) {
        self.rest = REST;
    }

    /// Starts a step towards `home`, unless it is there.
    pub(super) fn rest_at(&mut self, home: Offset, delay: u8) -> Option<Offset> {
        (home != self.centre).then(|| self.begin((home - self.centre).limited_to(STRIDE), delay))?
    }

    fn begin(&mut self, change: Offset, delay: u8) -> Option<Offset> {
        if self.samples_left > 0 {
            return None;
        }
        self.change = change;
        self.samples_left = delay;
        self.wait();
        Some(self.target())
    }

    /// Counts one sample. Returns a change if the next sample is the first on the new frequency.
    #[inline]
    pub(super) fn arrival(&mut self) -> Option<Offset> {
        self.rest = self.rest.saturating_sub(1);
        self.samples_left = self.samples_left.checked_sub(1)?;
        (self.samples_left == 0).then(|| {
            self.centre = self.target();
            core::mem::take(&mut self.change)
        })
    }
}
