//! What a receiver reports.

use super::meters::Meters;
use psk31_demod::Ending;
use psk31_dsp::Phase;

/// Something that a receiver heard.
///
/// `sample` says when it was on the air, by counting the samples given to the receiver. It is right to half a symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
// The bounds are part of the API, so a new field must not add to them.
#[cfg_attr(feature = "defmt", defmt(bound(Meters: defmt::Format, [i16; 2]: defmt::Format, Phase: defmt::Format)))]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Event {
    /// An over has begun.
    #[non_exhaustive]
    Found {
        /// Its start.
        sample: u64,
    },
    /// A byte of text. It comes from a stranger: see [`varicode::text`] before showing it.
    #[non_exhaustive]
    Byte {
        /// The byte.
        byte: u8,
        /// The end of its code.
        sample: u64,
        /// About the chance that it is right, in percent.
        confidence: u8,
    },
    /// The over has ended. To know when the channel is clear, ask [`is_busy`](crate::Receiver::is_busy).
    #[non_exhaustive]
    Lost {
        /// Its end.
        sample: u64,
        /// The meters when it was last heard well.
        meters: Meters,
        /// Why it ended.
        ending: Ending,
    },
    /// A point for a tuning display, if [`symbol_events`](crate::Settings::symbol_events) is set. It is not squelched,
    /// and when the receiver goes back to the start of a signal it gives those symbols again.
    #[non_exhaustive]
    Symbol {
        /// In-phase and quadrature parts. The angle is the phase shift, and a clean point's size is 4096.
        point: [i16; 2],
        /// The shift that it was taken for.
        shift: Phase,
        /// Its centre.
        sample: u64,
    },
    /// A bit, before the alphabet, if [`symbol_events`](crate::Settings::symbol_events) is set. The same holds for it.
    #[non_exhaustive]
    Bit {
        /// The bit.
        bit: bool,
        /// The centre of its symbol.
        sample: u64,
    },
}

impl Event {
    /// A [`Found`](Self::Found). The constructors are for tests, simulations and decoders of your own.
    pub const fn new_found(sample: u64) -> Self {
        Self::Found { sample }
    }

    /// A [`Byte`](Self::Byte). The confidence is limited to 100.
    pub const fn new_byte(byte: u8, sample: u64, confidence: u8) -> Self {
        Self::Byte { byte, sample, confidence: if confidence > 100 { 100 } else { confidence } }
    }

    /// A [`Lost`](Self::Lost), after a sign-off. See [`Meters::new`].
    pub const fn new_lost(sample: u64, meters: Meters) -> Self {
        Self::new_lost_by(Ending::SignOff, sample, meters)
    }

    /// A [`Lost`](Self::Lost), for any reason.
    pub const fn new_lost_by(ending: Ending, sample: u64, meters: Meters) -> Self {
        Self::Lost { sample, meters, ending }
    }

    /// A [`Symbol`](Self::Symbol).
    pub const fn new_symbol(point: [i16; 2], shift: Phase, sample: u64) -> Self {
        Self::Symbol { point, shift, sample }
    }

    /// A [`Bit`](Self::Bit).
    pub const fn new_bit(bit: bool, sample: u64) -> Self {
        Self::Bit { bit, sample }
    }

    /// The byte, if this is one.
    pub const fn byte(self) -> Option<u8> {
        if let Self::Byte { byte, .. } = self { Some(byte) } else { None }
    }

    /// Its `sample`.
    pub fn sample(mut self) -> u64 {
        *self.sample_mut()
    }

    /// The same event with `samples` added, for a receiver that joined a stream late.
    #[must_use]
    pub fn later_by(self, samples: u64) -> Self {
        self.retime(|sample| sample.wrapping_add(samples))
    }

    /// Moves the event to another time scale.
    pub(crate) fn retime(mut self, convert: impl FnOnce(u64) -> u64) -> Self {
        let sample = self.sample_mut();
        *sample = convert(*sample);
        self
    }

    fn sample_mut(&mut self) -> &mut u64 {
        let (Self::Found { sample }
        | Self::Byte { sample, .. }
        | Self::Lost { sample, .. }
        | Self::Symbol { sample, .. }
        | Self::Bit { sample, .. }) = self;
        sample
    }
}
