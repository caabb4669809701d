//! What a skimmer does with each frame of samples.

use super::parts::Parts;
use super::probe::MODES;
use super::rsid::Watch;
use super::settings::{FRAME, Layout};
use super::store::Store;
use super::{Report, Slot, Spectrum, survey};
use crate::{Receiver, SlotReceiver};
use psk31_dsp::SpectrumAnalyser;

pub(super) type Output<'a> = dyn FnMut(Report<'_>) + 'a;

/// All of a skimmer but its slots and its storage. `search.rs` and `stations.rs` have more of its methods.
#[derive(Clone)]
pub(super) struct Engine {
    pub(super) store: Store,
    pub(super) analyser: SpectrumAnalyser,
    pub(super) probe: Receiver,
    pub(super) watch: Watch,
    /// Samples given before the store last started, and since.
    pub(super) origin: u64,
    pub(super) taken: u64,
    pub(super) surveyed_at: u64,
    pub(super) overs: u64,
}

impl Engine {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            store: Store::new(layout),
            analyser: SpectrumAnalyser::new(),
            probe: Receiver::unconfigured(),
            watch: Watch::new(layout),
            origin: 0,
            taken: 0,
            surveyed_at: 0,
            overs: 0,
        }
    }

    /// Forgets what it has heard. The counts of samples and of overs go on.
    pub(super) fn restart(&mut self) {
        self.store = Store::new(self.store.layout);
        self.watch = Watch::new(self.store.layout);
        self.surveyed_at = 0;
        self.origin += core::mem::take(&mut self.taken);
    }

    /// The input on which a sample of a sub-band is centred.
    pub(super) fn input_at(&self, sample: u64) -> u64 {
        self.origin + self.store.layout.input_at(sample).min(self.taken)
    }

    /// Works on the newest frame, which may be the `last`.
    pub(super) fn frame<R: SlotReceiver>(
        &mut self,
        slots: &mut [Slot<R>],
        parts: &mut Parts<'_>,
        last: bool,
        output: &mut Output<'_>,
    ) {
        let (layout, now) = (self.store.layout, self.store.end());
        parts.fresh.iter_mut().for_each(|frames| *frames = frames.saturating_add(1));
        if !last && !now.is_multiple_of(layout.hop().into()) {
            return;
        }
        let input_at = |sample: u64| self.origin + layout.input_at(sample).min(self.taken);
        self.watch.advance((&self.store, parts.rings), (parts.watched, &mut self.analyser), last, |heard| {
            let (mode, reverse, carrier_hz) = (heard.mode, heard.reverse, heard.carrier_hz);
            output(Report::Rsid { mode, reverse, carrier_hz, sample: input_at(heard.end) });
        });
        survey::measure(&self.store, parts.rings, &mut self.analyser, parts.levels);
        survey::average(&layout, parts.levels, parts.means);
        let (passband, sample) = (layout.passband(), self.input_at(now - FRAME as u64));
        let (levels, low_hz) =
            (&parts.levels[passband.start as usize..passband.end as usize], layout.hz_at(passband.start));
        output(Report::Spectrum(Spectrum { levels, low_hz, bin_hz: layout.bin_hz(), sample }));

        slots.iter_mut().for_each(|slot| self.copy(slot, parts, false, output));
        let due = (now - self.surveyed_at) * u64::from(layout.decimation()) >= u64::from(layout.rate) * 3 / 4;
        if (last || due) && !slots.is_empty() {
            self.surveyed_at = now;
            // Wide modes go first, since a narrow hump may be part of one.
            (0..MODES.len()).rev().for_each(|rate| self.search(slots, parts, rate, last, output));
        }
    }
}
