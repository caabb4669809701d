//! What a [`BitReceiver`](super::BitReceiver) reports.

use crate::{Offset, Powers, SoftBit};
use psk31_dsp::Phase;

/// Why an over ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Ending {
    /// The station sent a postamble, and stopped.
    SignOff,
    /// The signal went without one, and did not come back, or another over began.
    Fade,
    /// The input ended, the settings were changed, or the receiver was tuned away.
    Flush,
}

/// Something that a [`BitReceiver`](super::BitReceiver) heard. `sample` says when it was on the air, by counting the
/// samples given to the receiver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum BitEvent {
    /// An over has begun.
    #[non_exhaustive]
    Found {
        /// Its start.
        sample: u64,
    },
    /// A bit. These come in order, and each once. A one is a symbol without a reversal.
    #[non_exhaustive]
    Bit {
        /// The bit. Its LLR is in steps of a quarter of a nat, up to 7.75.
        soft: SoftBit,
        /// Whether it does not follow the last one, so that a decoder should start afresh.
        follows_gap: bool,
        /// The centre of its symbol.
        sample: u64,
    },
    /// The over has ended.
    #[non_exhaustive]
    Lost {
        /// Why.
        ending: Ending,
        /// Its end.
        sample: u64,
    },
    /// A point for a tuning display, if [asked for](super::BitReceiver::set_scope). It is not squelched, and when the
    /// receiver goes back to the start of a signal it gives those symbols again.
    #[non_exhaustive]
    ScopePoint {
        /// In-phase and quadrature parts. The angle is the phase shift, and a clean point's size is 4096.
        point: [i16; 2],
        /// The shift that it was taken for.
        shift: Phase,
        /// Its centre.
        sample: u64,
    },
    /// A bit as soon as the detector has it. The same holds for it.
    #[non_exhaustive]
    ScopeBit {
        /// The bit.
        bit: bool,
        /// The centre of its symbol.
        sample: u64,
    },
}

impl BitEvent {
    /// Moves the event to another time scale.
    #[inline]
    pub(super) fn retime(mut self, convert: impl FnOnce(u64) -> u64) -> Self {
        let (Self::Found { sample }
        | Self::Bit { sample, .. }
        | Self::Lost { sample, .. }
        | Self::ScopePoint { sample, .. }
        | Self::ScopeBit { sample, .. }) = &mut self;
        *sample = convert(*sample);
        self
    }
}

/// What a [`BitEvent::ScopePoint`] is measured against. With this, the sample can be had back from the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ScopeReference {
    /// The phase that the symbol was taken to have, against the channel. The shifts need not add up to these, since the
    /// detector can change its mind between two symbols.
    pub phase: Phase,
    /// The power of the channel. It is about 4096 on average, and less in a fade.
    pub channel_power: u16,
}

/// What has been measured of a signal. Each is an average over the last several seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Measurements {
    /// How far its carrier is from the receiver's.
    pub offset: Offset,
    /// See [`SnrMeter`](crate::SnrMeter).
    pub powers: Powers,
    /// See [`ImdMeter::ratio`](crate::ImdMeter::ratio).
    pub imd: u32,
    /// See [`ClockLoop::error_ppm`](crate::ClockLoop::error_ppm).
    pub clock_error_ppm: i16,
}

impl Measurements {
    pub(super) const NONE: Self = Self {
        offset: Offset::ZERO,
        powers: Powers { signal: 0, noise: 0, unexplained: 0 },
        imd: 0,
        clock_error_ppm: 0,
    };
}
