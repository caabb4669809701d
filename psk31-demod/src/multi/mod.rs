//! The demodulator for the modes that have an outer code, 8PSK or several carriers.
//!
//! Those modes have a long preamble and send their symbols in turn on carriers that share one clock. So this demodulator
//! needs no history: it is always running, and gives a *row* of soft symbols, one from each carrier.
//!
//! ```text
//! for each carrier:  mixer ─► matched filter ─► AGC ─► linear equaliser ─► reference detector ─► soft bits
//!                      ▲            ▲                                             │
//! shared:              └────────────┴──────────────── synchroniser ◄──────────────┘
//! ```

pub(crate) mod carrier_finder;
mod clock_finder;
mod constellation;
mod presence;
mod probe;
mod reference;
mod rows;
mod sync;

pub use constellation::Constellation;
pub use presence::Presence;
pub use rows::Reading;
#[doc(hidden)]
pub use rows::RowDemodulator;

use crate::{CarrierLoop, ClockLoop, History, Position, Powers};
use psk31_dsp::Frequency;
use psk31_dsp::fixed::Point;

/// The most carriers that any mode has.
pub const MOST_CARRIERS: usize = 32;

/// The mean power of a symbol, in the unit of a [`Reading`].
pub const UNIT: i32 = 1 << 12;

/// A [`RowDemodulator`] that has room for any mode, and is started when it is made. It takes 9 KiB.
///
/// ```
/// use psk31_demod::multi::{Constellation, MultiDemodulator};
///
/// assert!(MultiDemodulator::new(Constellation::Bpsk, 32, false).is_some());
/// assert!(MultiDemodulator::new(Constellation::Bpsk, 33, false).is_none());
/// ```
#[derive(Clone, Debug)]
pub struct MultiDemodulator {
    rows: RowDemodulator<MOST_CARRIERS>,
}

impl MultiDemodulator {
    /// See [`RowDemodulator::LAG`].
    pub const LAG: i32 = RowDemodulator::<MOST_CARRIERS>::LAG;

    /// See [`RowDemodulator::start`]. It is `None` unless there are from 1 to 32 carriers.
    pub fn new(constellation: Constellation, carriers: usize, reverse: bool) -> Option<Self> {
        let mut rows = RowDemodulator::off();
        rows.start(constellation, carriers, reverse).then_some(Self { rows })
    }

    /// See [`RowDemodulator::follow`].
    pub const fn follow(&mut self, follows: bool) {
        self.rows.follow(follows);
    }

    /// See [`RowDemodulator::set_frequency`].
    pub fn set_frequency(&mut self, frequency: Frequency) {
        self.rows.set_frequency(frequency);
    }

    /// See [`RowDemodulator::carrier`].
    pub const fn carrier(&self) -> &CarrierLoop {
        self.rows.carrier()
    }

    /// See [`RowDemodulator::clock`].
    pub const fn clock(&self) -> &ClockLoop {
        self.rows.clock()
    }

    /// See [`RowDemodulator::powers`].
    pub fn powers(&self) -> Powers {
        self.rows.powers()
    }

    /// See [`RowDemodulator::look`].
    pub fn look<'a>(
        &mut self,
        histories: impl Iterator<Item = &'a History> + Clone,
        next: Position,
        is_under_way: bool,
    ) {
        self.rows.look(histories, next, is_under_way);
    }

    /// See [`RowDemodulator::look_at_text`].
    pub fn look_at_text(&mut self, history: &History) {
        self.rows.look_at_text(history);
    }

    /// See [`RowDemodulator::push`].
    pub fn push(&mut self, samples: &[Point]) -> bool {
        self.rows.push(samples)
    }

    /// See [`RowDemodulator::read`].
    pub fn read(&mut self, locked: bool, output: impl FnMut(Reading)) {
        self.rows.read(locked, output);
    }
}
