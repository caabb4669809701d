//! What a transceiver reports.

use crate::Event;

/// Something that a [`Transceiver`](crate::Transceiver) heard or did. Each `sample` counts all the samples that it has been
/// given, while it was sending too.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum TransceiverEvent {
    /// An event of the receiver.
    Heard(Event),
    /// Key the radio.
    #[non_exhaustive]
    Key {
        /// The first sample that is to be played with the radio keyed. It is in the block that was just given.
        sample: u64,
    },
    /// Let the radio receive again.
    #[non_exhaustive]
    Unkey {
        /// The first sample that is not to be played with the radio keyed.
        sample: u64,
    },
    /// The over has been broken off, so that it ends within the time-out. What is unsent is kept, as typed ahead.
    #[non_exhaustive]
    TimedOut {
        /// When.
        sample: u64,
    },
    /// An RSID burst has been followed. The [settings](crate::Transceiver::settings) have its mode, sense and carrier.
    #[non_exhaustive]
    Rsid {
        /// The end of the burst.
        sample: u64,
    },
}
