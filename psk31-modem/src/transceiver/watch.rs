//! Whether a transceiver has a watch for RSID. One that has none has no code for it either.

use crate::skimmer::Burst;
use crate::{RsidWatch, Settings, SettingsError};
use psk31_dsp::Sample;

/// What a [`Transceiver`](crate::Transceiver) listens for RSID with: `()` for nothing, or an [`RsidWatch`] that it
/// is lent, as a `&mut` or a `Box`.
pub trait WatchRsid: sealed::Sealed {}

pub(super) mod sealed {
    use super::{Burst, Sample, Settings, SettingsError};

    #[allow(unreachable_pub, reason = "it seals a public trait")]
    pub trait Sealed {
        /// Sets it up for the kind and the rate of the samples.
        fn prepare(&mut self, _settings: &Settings) -> Result<(), SettingsError> {
            Ok(())
        }

        /// Takes some of the samples. Returns how many, and any burst that they complete.
        fn watch<S: Sample>(&mut self, samples: &[S]) -> (usize, Option<Burst>) {
            (samples.len(), None)
        }

        /// Hands over the last so many samples again.
        fn play_again<S: Sample>(&mut self, _count: usize, _output: impl FnMut(&[S])) {}

        /// Forgets what it has heard.
        fn forget(&mut self) {}
    }
}

impl WatchRsid for () {}

impl sealed::Sealed for () {}

macro_rules! lent_as {
    ($pointer:ty) => {
        impl<Storage: AsMut<[i16]>> WatchRsid for $pointer {}

        impl<Storage: AsMut<[i16]>> sealed::Sealed for $pointer {
            fn prepare(&mut self, settings: &Settings) -> Result<(), SettingsError> {
                self.configure(settings)
            }

            fn watch<S: Sample>(&mut self, samples: &[S]) -> (usize, Option<Burst>) {
                self.take(samples)
            }

            fn play_again<S: Sample>(&mut self, count: usize, output: impl FnMut(&[S])) {
                self.replay(count, output);
            }

            fn forget(&mut self) {
                self.start_afresh();
            }
        }
    };
}

lent_as!(&mut RsidWatch<Storage>);
#[cfg(feature = "alloc")]
lent_as!(alloc::boxed::Box<RsidWatch<Storage>>);
