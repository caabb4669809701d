//! The skimmer's watch for RSID, without the rest of a skimmer.

use super::ScanSettings;
use super::identify::rsid::Watch;
use super::store::Store;
use crate::{Mode, Settings, SettingsError};
use psk31_dsp::{Complex, Sample, SpectrumAnalyser};

/// A burst is reported within about 0.8 s of its end. The input is kept for this long, to be heard again in the new mode.
const KEPT_SECONDS: usize = 2;

/// A burst that has been heard.
#[derive(Clone, Copy, Debug)]
#[allow(unreachable_pub, reason = "a sealed trait names it")]
pub struct Burst {
    pub(crate) mode: Mode,
    pub(crate) reverse: bool,
    pub(crate) carrier_hz: f32,
    /// Samples since its end, all of which can be replayed.
    pub(crate) age: usize,
}

/// The part of a [`Transceiver`](crate::Transceiver) that listens for RSID anywhere in the passband.
/// It is 28 kB, so [`following_rsid`](crate::Transceiver::following_rsid) is lent one: from a `static`, or by `RsidWatch::boxed`.
#[derive(Clone)]
pub struct RsidWatch<Storage> {
    store: Store,
    analyser: SpectrumAnalyser,
    watch: Watch,
    /// The store's rings, the watch's rows, and a ring of the input as I and Q in turn.
    pub(crate) storage: Storage,
    /// Samples that have been taken, and their count when it last started afresh.
    taken: u64,
    started_at: u64,
}

impl Settings {
    /// Elements of storage that an [`RsidWatch`] needs: about 300,000 for audio at 8 kHz. It is zero if the sample rate is
    /// out of range.
    pub const fn rsid_storage_len(&self) -> usize {
        match self.whole_band().layout() {
            Ok(layout) => Store::len(&layout) + Watch::len(&layout) + 2 * KEPT_SECONDS * self.sample_rate_hz as usize,
            Err(_) => 0,
        }
    }

    const fn whole_band(&self) -> ScanSettings {
        if self.iq { ScanSettings::iq(self.sample_rate_hz) } else { ScanSettings::audio(self.sample_rate_hz) }
    }
}

impl<Storage: AsMut<[i16]>> RsidWatch<Storage> {
    /// One that a transceiver has yet to set up. It needs [`Settings::rsid_storage_len`] elements of storage.
    pub const fn unconfigured(storage: Storage) -> Self {
        Self {
            store: Store::BLANK,
            analyser: const { SpectrumAnalyser::new() },
            watch: Watch::BLANK,
            storage,
            taken: 0,
            started_at: 0,
        }
    }

    pub(crate) fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        let layout = settings.whole_band().layout()?;
        SettingsError::check_storage(self.storage.as_mut(), settings.rsid_storage_len())?;
        self.store.layout = layout;
        self.start_afresh();
        Ok(())
    }

    /// Forgets what it has heard, after a gap in the input.
    pub(crate) fn start_afresh(&mut self) {
        let layout = self.store.layout;
        self.store.start_afresh(layout);
        self.watch = Watch::new(layout);
        self.started_at = self.taken;
    }

    /// The store's rings, the watch's rows and the ring of the input.
    fn parts<'a>(store: &Store, storage: &'a mut Storage) -> (&'a mut [i16], &'a mut [i16], &'a mut [[i16; 2]]) {
        let (layout, mut rest) = (&store.layout, storage.as_mut());
        let mut take = |length: usize| rest.split_off_mut(..length).unwrap_or_default();
        let (rings, rows) = (take(Store::len(layout)), take(Watch::len(layout)));
        (rings, rows, take(2 * KEPT_SECONDS * layout.rate as usize).as_chunks_mut().0)
    }

    /// Takes samples up to the end of the store's next frame. Returns how many, and any burst that they complete.
    pub(crate) fn take<S: Sample>(&mut self, samples: &[S]) -> (usize, Option<Burst>) {
        let ((rings, rows, kept), mut rest) = (Self::parts(&self.store, &mut self.storage), samples);
        let is_frame_whole = self.store.pull(rings, &mut rest);
        let count = samples.len() - rest.len();
        self.store.count(count);
        for sample in &samples[..count] {
            let Complex { re, im } = sample.to_iq();
            kept.get_mut((self.taken % kept.len().max(1) as u64) as usize)
                .into_iter()
                .for_each(|slot| *slot = [re, im]);
            self.taken += 1;
        }
        let mut burst = None;
        if is_frame_whole {
            let oldest = self.taken.saturating_sub(kept.len() as u64).max(self.started_at);
            self.watch.advance((&self.store, rings), (rows, &mut self.analyser), false, |heard| {
                let age = (self.taken - self.store.input_at(heard.end).clamp(oldest, self.taken)) as usize;
                burst = Some(Burst { mode: heard.mode, reverse: heard.reverse, carrier_hz: heard.carrier_hz, age });
            });
        }
        (count, burst)
    }

    /// Hands over the last `count` samples again, a block at a time.
    pub(crate) fn replay<S: Sample>(&mut self, count: usize, mut output: impl FnMut(&[S])) {
        let (.., kept) = Self::parts(&self.store, &mut self.storage);
        let mut block = [S::default(); 64];
        for start in (self.taken - count as u64..self.taken).step_by(block.len()) {
            let length = block.len().min((self.taken - start) as usize);
            for (slot, index) in block[..length].iter_mut().zip(start..) {
                let [re, im] = kept[(index % kept.len() as u64) as usize];
                *slot = S::from_iq(Complex::new(re, im));
            }
            output(&block[..length]);
        }
    }
}

impl<Storage> core::fmt::Debug for RsidWatch<Storage> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("RsidWatch").finish_non_exhaustive()
    }
}
