//! Carrier recovery: automatic frequency control (AFC).
//!
//! The channel trackers follow the carrier's phase. This loop takes out its frequency, so that they have little to follow.

use crate::fading::Bandwidth;
use crate::{BAUD, HZ_PER_SECOND, SAMPLES_PER_SYMBOL};
use psk31_dsp::fixed::Point;
use psk31_dsp::{Drift, Frequency, LoopFilter, LoopLimits, Mixer, Phase};

/// The time constant at which the loop starts, in symbols.
const FIRST_TIME_CONSTANT: u16 = 24;

/// How far from zero it goes: as far as the front end passes. And how far when it is held.
const REACH: Frequency = BAUD.times_ratio(3, 2);
const HELD_REACH: Frequency = BAUD.times_ratio(1, 16);

/// The share of the recent corrections that is taken off each error, since the detector has yet to see them (O. J. M. Smith,
/// 1957). Without this, the delay round the loop makes it ring when it is fast.
const UNSEEN_SIXTEENTHS: i32 = 10;

/// How a [`CarrierLoop`] follows the frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Tracking {
    /// It follows steps, and a drift of up to 4 Hz a second at 31 Bd.
    #[default]
    Normal,
    /// It stays within a sixteenth of the baud rate of where it is held.
    Held,
    /// It follows up to 40 Hz a second at 31 Bd, and never gets as quiet.
    Doppler,
}

impl Tracking {
    /// The loop is only as slow as the channel tracker needs it to be: a wide tracker does not mind its jitter.
    fn limits(self, tracker: Bandwidth) -> LoopLimits {
        let per_symbol = |drift: Drift| drift.after(SAMPLES_PER_SYMBOL).to_bits();
        match self {
            Self::Normal | Self::Held => LoopLimits {
                fastest: 4,
                slowest: [85, 85, 40, 16, 12, 12, 12][tracker.index()],
                most_rate: per_symbol(HZ_PER_SECOND * 4),
                overdamping: 3,
            },
            Self::Doppler => LoopLimits {
                fastest: 3,
                slowest: [9, 9, 9, 7, 5, 3, 3][tracker.index()],
                most_rate: per_symbol(HZ_PER_SECOND * 40),
                overdamping: 0,
            },
        }
    }
}

/// A frequency-locked loop: a [`Mixer`], steered through a [`LoopFilter`] by how far the channel turns in each symbol.
///
/// ```
/// use psk31_demod::{BAUD, CarrierLoop, Tracking, fading::Bandwidth};
/// use psk31_dsp::{Drift, Frequency};
///
/// let (carrier, mut afc) = (BAUD.times_ratio(1, 10), CarrierLoop::new(Frequency::ZERO, Drift::ZERO));
/// for _ in 0..400 {
///     afc.push((carrier - afc.frequency()).phase_after(4), Tracking::Normal, Bandwidth::WIDEST);
/// }
/// assert!((afc.frequency() - carrier).abs() < BAUD.times_ratio(1, 1000));
/// ```
#[derive(Clone, Debug)]
pub struct CarrierLoop {
    mixer: Mixer,
    /// In steps of [`Frequency`], updated once a symbol.
    filter: LoopFilter,
    /// Where [`Tracking::Held`] holds it.
    held_at: Frequency,
    /// Recent corrections that the detector has yet to see.
    in_flight: i32,
}

impl CarrierLoop {
    /// One that is all zeros, so that a `static` takes no flash.
    pub(crate) const BLANK: Self =
        Self { mixer: Mixer::new(Phase::ZERO), filter: LoopFilter::new(0), held_at: Frequency::ZERO, in_flight: 0 };

    /// A loop that starts from this estimate.
    pub const fn new(frequency: Frequency, drift: Drift) -> Self {
        let filter = LoopFilter::new(FIRST_TIME_CONSTANT).with_rate(drift.after(SAMPLES_PER_SYMBOL).to_bits());
        Self { mixer: Mixer::new(frequency.phase_after(1)), filter, held_at: Frequency::ZERO, in_flight: 0 }
    }

    /// The frequency that it moves to zero.
    #[inline]
    pub const fn frequency(&self) -> Frequency {
        Frequency::from_bits(self.mixer.step().to_signed())
    }

    /// How fast that is changing.
    pub const fn drift(&self) -> Drift {
        Drift::from_bits(self.filter.rate() / SAMPLES_PER_SYMBOL)
    }

    /// Shifts one sample.
    #[inline]
    pub fn mix(&mut self, sample: Point) -> Point {
        self.mixer.push(sample)
    }

    /// The phase that would be taken off the next sample, for a caller that has several to shift. It moves on by one.
    #[inline]
    pub fn advance(&mut self) -> Phase {
        self.mixer.advance()
    }

    /// Takes how far the channel `turned` in one symbol, and the bandwidth of the tracker that says so.
    #[inline]
    pub fn push(&mut self, turned: Phase, tracking: Tracking, tracker: Bandwidth) {
        let error = turned.to_signed() / SAMPLES_PER_SYMBOL - self.in_flight / 16 * UNSEEN_SIXTEENTHS;
        let correction = self.filter.push(error, tracking.limits(tracker));
        self.in_flight += correction - self.filter.rate() - self.in_flight / 4;
        let frequency = Frequency::from_bits(self.frequency().to_bits().saturating_add(correction));
        let frequency = if tracking == Tracking::Held {
            self.held_at + (frequency - self.held_at).limited_to(HELD_REACH)
        } else {
            frequency.limited_to(REACH)
        };
        self.mixer.retune(frequency.phase_after(1));
    }

    /// Makes [`Tracking::Held`] hold the frequency that it has now, in place of zero.
    pub(crate) const fn hold_here(&mut self) {
        self.held_at = self.frequency();
    }

    /// Moves to a frequency that is known from elsewhere, without a jump in phase, and starts pulling in again.
    pub(crate) const fn jump_to(&mut self, frequency: Frequency) {
        self.mixer.retune(frequency.phase_after(1));
        self.filter = LoopFilter::new(FIRST_TIME_CONSTANT);
    }

    /// Follows [`History::retune`](crate::History::retune), with `unread` of its samples yet to be mixed.
    pub fn retune(&mut self, higher: Frequency, unread: i32) {
        self.mixer.advance_phase(higher.phase_after(unread) - higher.times_ratio(1, 2).phase_after(1));
        self.held_at -= higher;
        self.mixer.retune((self.frequency() - higher).phase_after(1));
    }
}
