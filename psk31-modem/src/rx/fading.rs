//! The channel's gain and phase, and how fast to follow them.

use crate::math::{Point, ZERO, shift, smooth};

/// The size at which the channel is held. A sample's parts are clipped to [`LIMIT`].
pub(crate) const NOMINAL: i32 = 1 << 14;
pub(crate) const LIMIT: i32 = 8 * NOMINAL;

/// The shares of an error that go to an estimate and to its speed, in Q11.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gains {
    pub(crate) value: i32,
    pub(crate) speed: i32,
}

/// From a steady path to one with 3 Hz of Doppler spread at 31 Bd.
const LADDER: [Gains; RUNGS] = [
    Gains { value: 140, speed: 2 },
    Gains { value: 280, speed: 12 },
    Gains { value: 480, speed: 50 },
    Gains { value: 720, speed: 125 },
    Gains { value: 1000, speed: 280 },
    Gains { value: 1500, speed: 700 },
];
pub(crate) const RUNGS: usize = 6;

/// A power, scaled so that [`NOMINAL`] gives 2^20. It saturates at 2^27, so that sums have room.
#[inline]
pub(crate) fn power(point: Point) -> i32 {
    let part = |part: i32| ((part.unsigned_abs() + 8) >> 4).min(1 << 13).pow(2) as i32;
    part(point.re) + part(point.im)
}

/// An alpha-beta tracker of the channel. It has no loop to unlock, and passes straight through the zero of a fade.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    /// The prediction for the next symbol. The filter is stable, so its parts stay under 3 times [`LIMIT`].
    pub(crate) next: Point,
    speed: Point,
}

impl Estimate {
    pub(crate) const fn new(channel: Point) -> Self {
        Self { next: channel, speed: ZERO }
    }

    /// Moves on by one symbol, in which the channel was seen to be `error` away from the prediction.
    #[inline]
    pub(crate) fn updated(self, error: Point, gains: Gains) -> Self {
        let speed = self.speed - shift(self.speed * 3, 6) + shift(error * gains.speed, 11);
        Self { next: self.next + shift(error * gains.value, 11) + speed, speed }
    }
}

/// One tracker for each rung of the ladder, all fed with decided symbols. The one that has been predicting best lends
/// its gains to the detector.
#[derive(Clone, Debug)]
pub(crate) struct Bank {
    estimates: [Estimate; RUNGS],
    errors: [i32; RUNGS],
    rung: usize,
}

impl Bank {
    pub(crate) const fn new(channel: Point, rung: usize) -> Self {
        Self { estimates: [Estimate::new(channel); RUNGS], errors: [0; RUNGS], rung }
    }

    pub(crate) fn rung(&self) -> usize {
        self.rung
    }

    pub(crate) fn gains(&self) -> Gains {
        LADDER[self.rung % RUNGS]
    }

    /// The best prediction of the channel for the next symbol.
    pub(crate) fn channel(&self) -> Point {
        self.estimates[self.rung % RUNGS].next
    }

    /// Takes the channel as one symbol showed it, `age` symbols after the start. No rung under `lowest` is chosen.
    pub(crate) fn push(&mut self, seen: Point, age: u32, lowest: usize) {
        // While the frequency is still being pulled in, the slow trackers are held up by the fast ones.
        let settling =
            [(8, 3), (24, 2), (48, 1)].into_iter().find(|&(until, _)| age < until).map_or(0, |(_, rung)| rung);
        let mut best = RUNGS - 1;
        for rung in (0..RUNGS).rev() {
            if rung < settling.max(lowest) {
                (self.estimates[rung], self.errors[rung]) = (self.estimates[rung + 1], self.errors[rung + 1]);
                continue;
            }
            let error = seen - self.estimates[rung].next;
            self.estimates[rung] = self.estimates[rung].updated(error, LADDER[rung]);
            // A sum over about 128 symbols.
            let mut sum = self.errors[rung];
            smooth(&mut sum, 0, 7);
            self.errors[rung] = sum + power(error).min(1 << 23);
            if self.errors[rung] < self.errors[best] {
                best = rung;
            }
        }
        self.rung = best;
    }
}
