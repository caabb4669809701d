//! What a skimmer or a scanner does with each frame of samples.

use super::identify::budget::Budget;
use super::identify::rsid::{Announcement, Watch};
use super::identify::searcher::Retries;
use super::station::slots::Slots;
use super::store::Store;
use super::store::layout::{FRAME, Layout};
use super::store::parts::{Layer, Parts};
use super::{Report, Spectrum, survey};
use crate::{Receiver, SlotReceiver};
use psk31_dsp::{Channeliser, Sample, SpectrumAnalyser};

/// The time from one search to the next.
pub(crate) const SURVEY_MILLISECONDS: u32 = 750;

/// How far the layer beneath is behind. A bit is decided 1.5 s late at 31 Bd, and its window takes 0.7 s more.
const BENEATH_MILLISECONDS: u32 = 3500;

pub(crate) type Output<'a> = dyn FnMut(Report<'_>) + 'a;

/// Which public type an engine is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Skimmer,
    Scanner,
}

/// What an engine is lent for each call.
pub(crate) struct Lent<'a, 'b, R> {
    pub(crate) slots: Slots<'a, R>,
    pub(crate) parts: Parts<'a>,
    pub(crate) output: &'a mut Output<'b>,
}

/// All but the slots and the storage. `search.rs` and `stations.rs` have more of its methods.
#[derive(Clone)]
pub(crate) struct Engine {
    pub(crate) role: Role,
    pub(crate) store: Store,
    pub(crate) analyser: SpectrumAnalyser,
    pub(crate) probe: Receiver,
    watch: Watch,
    /// By [`Search`](super::identify::budget::Search).
    pub(crate) budgets: [Budget; 3],
    pub(crate) retries: Retries,
    /// Samples given before the store last started, and since.
    origin: u64,
    taken: u64,
    surveyed_at: u64,
    /// Ticks by which the layer beneath is behind.
    lag: u64,
    pub(crate) overs: u64,
}

impl Engine {
    pub(crate) fn new(role: Role, layout: Layout) -> Self {
        Self {
            role,
            store: Store::new(layout),
            analyser: SpectrumAnalyser::new(),
            probe: Receiver::unconfigured(),
            watch: Watch::new(layout),
            budgets: [layout, Layout { deep: false, ..layout }, Layout { deep: false, ..layout }]
                .map(|own| Budget::new(&own)),
            retries: Retries::new(),
            origin: 0,
            taken: 0,
            surveyed_at: 0,
            lag: layout.ticks_in(BENEATH_MILLISECONDS),
            overs: 0,
        }
    }

    /// The newest tick that a layer has.
    pub(crate) fn now(&self, layer: Layer) -> u64 {
        self.store.end().saturating_sub(if layer == Layer::Top { 0 } else { self.lag })
    }

    /// The tick up to which a layer's stations are copied. A receiver has to be flushed where the input really ends.
    pub(crate) fn copied_to(&self, layer: Layer) -> u64 {
        self.now(layer).min(self.taken / u64::from(self.store.layout.decimation()) + Channeliser::DELAY as u64)
    }

    /// What gives the input on which a tick is centred.
    pub(crate) fn clock(&self) -> impl Fn(u64) -> u64 + use<> {
        let (layout, origin, taken) = (self.store.layout, self.origin, self.taken);
        move |tick| origin + layout.input_at(tick).min(taken)
    }

    pub(crate) fn process<S: Sample, R: SlotReceiver>(&mut self, mut samples: &[S], lent: &mut Lent<'_, '_, R>) {
        self.taken += samples.len() as u64;
        while self.store.pull(lent.parts.rings, &mut samples) {
            self.frame(lent, false);
        }
    }

    /// Ends every over, and forgets what it has heard. The counts of samples and of overs go on.
    pub(crate) fn flush<R: SlotReceiver>(&mut self, lent: &mut Lent<'_, '_, R>) {
        let layout = self.store.layout;
        // Silence fills up the frame.
        while !self.store.pull(lent.parts.rings, &mut &[0i16; 64][..]) {}
        self.frame(lent, true);
        self.end_all(Layer::Top, lent);
        while layout.deep && self.lag > 0 {
            self.lag = self.lag.saturating_sub(layout.hop().into());
            self.survey(Layer::Beneath, lent);
            self.search_and_copy(Layer::Beneath, self.lag == 0, lent);
        }
        self.end_all(Layer::Beneath, lent);

        for view in &mut lent.parts.views {
            [&mut *view.means, view.fresh, view.waiting].into_iter().for_each(|part| part.fill(0));
        }
        lent.slots.clear();
        self.retries.clear();
        self.store = Store::new(layout);
        self.watch = Watch::new(layout);
        self.surveyed_at = 0;
        self.lag = layout.ticks_in(BENEATH_MILLISECONDS);
        self.origin += core::mem::take(&mut self.taken);
    }

    /// Works on the newest frame, which may be the `last`.
    fn frame<R: SlotReceiver>(&mut self, lent: &mut Lent<'_, '_, R>, last: bool) {
        let (layout, now) = (self.store.layout, self.store.end());
        for view in &mut lent.parts.views {
            view.fresh.iter_mut().for_each(|frames| *frames = frames.saturating_add(1));
        }
        if !last && !now.is_multiple_of(layout.hop().into()) {
            return;
        }
        self.watch_for_rsid(lent, last);
        self.survey(Layer::Top, lent);
        let (passband, sample) = (layout.passband(), self.clock()(now - FRAME as u64));
        let levels = &lent.parts.levels[passband.start as usize..passband.end as usize];
        let (low_hz, bin_hz) = (layout.hz_at(passband.start), layout.bin_hz());
        (lent.output)(Report::Spectrum(Spectrum { levels, low_hz, bin_hz, sample }));

        survey::keep_fullest(lent.parts.levels, lent.parts.fullest);

        self.copy_all(lent);
        if layout.deep {
            self.survey(Layer::Beneath, lent);
        }
        if last || now - self.surveyed_at >= layout.ticks_in(SURVEY_MILLISECONDS) {
            self.surveyed_at = now;
            self.search_and_copy(Layer::Top, last, lent);
            lent.parts.fullest.fill(0);
            if layout.deep {
                self.search_and_copy(Layer::Beneath, false, lent);
            }
        }
        self.report_meters(lent);
    }

    fn survey<R>(&mut self, layer: Layer, Lent { parts, .. }: &mut Lent<'_, '_, R>) {
        survey::measure((&self.store, parts.rings), self.now(layer), &mut self.analyser, parts.levels);
        survey::average(&self.store.layout, parts.levels, parts.views[layer as usize].means);
    }

    fn search_and_copy<R: SlotReceiver>(&mut self, layer: Layer, last: bool, lent: &mut Lent<'_, '_, R>) {
        if lent.slots.len() > 0 {
            self.search(layer, last, lent);
            self.copy_all(lent);
        }
    }

    fn watch_for_rsid<R: SlotReceiver>(&mut self, lent: &mut Lent<'_, '_, R>, last: bool) {
        // No more than 16 bursts wait in a watch.
        let (parts, mut heard) = (&mut lent.parts, heapless::Vec::<Announcement, 32>::new());
        self.watch.advance((&self.store, parts.rings), (parts.watched, &mut self.analyser), last, |announcement| {
            _ = heard.push(announcement);
        });
        for announcement @ Announcement { mode, reverse, carrier_hz, end } in heard {
            (lent.output)(Report::Rsid { mode, reverse, carrier_hz, sample: self.clock()(end) });
            if self.role == Role::Scanner {
                self.follow(&announcement, lent);
            }
        }
    }
}
