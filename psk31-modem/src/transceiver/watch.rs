//! Whether a transceiver has a watch for RSID. One that has none has no code for it either.

use crate::RsidWatch;
use crate::skimmer::Burst;
use psk31_dsp::Sample;

/// What a [`Transceiver`](crate::Transceiver) listens for RSID with: `()` for nothing, or an [`RsidWatch`].
pub trait WatchRsid: sealed::Sealed {}

pub(super) mod sealed {
    use super::{Burst, Sample};

    #[allow(unreachable_pub, reason = "it seals a public trait")]
    pub trait Sealed {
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

impl<Storage: AsMut<[i16]>> WatchRsid for RsidWatch<Storage> {}

impl<Storage: AsMut<[i16]>> sealed::Sealed for RsidWatch<Storage> {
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
