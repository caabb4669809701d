//! What a transceiver needs of a transmitter.

use crate::{Settings, SettingsError};
use psk31_dsp::Sample;

/// [`Transmitter`](crate::Transmitter), [`RobustTransmitter`](crate::RobustTransmitter) or
/// [`AnyTransmitter`](crate::AnyTransmitter), as the sending half of a [`Transceiver`](crate::Transceiver).
pub trait Transmit: sealed::Sealed {}

pub(crate) mod sealed {
    use super::{Sample, Settings, SettingsError};

    #[allow(unreachable_pub, reason = "it seals a public trait")]
    pub trait Sealed {
        /// Whether it could send with these settings.
        fn check(settings: &Settings) -> Result<(), SettingsError>;

        /// Takes other settings while the carrier is off, and keeps the queue.
        fn prepare(&mut self, settings: &Settings) -> Result<(), SettingsError>;

        fn write<S: Sample>(&mut self, samples: &mut [S]) -> usize;

        fn has_work(&self) -> bool;

        fn stop(&mut self);
    }
}

/// The calls of [`sealed::Sealed`] that are the same for every transmitter.
macro_rules! transmit_calls {
    () => {
        fn write<S: Sample>(&mut self, samples: &mut [S]) -> usize {
            self.fill(samples)
        }

        fn has_work(&self) -> bool {
            self.is_active()
        }

        fn stop(&mut self) {
            self.break_off();
        }
    };
}

pub(super) use transmit_calls;
