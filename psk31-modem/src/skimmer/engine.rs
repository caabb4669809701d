//! What a skimmer or a scanner does with each frame of samples: it takes them through the rooms in turn.

use super::identify::rsid::{Announcement, Watch};
use super::identify::searcher::{Scene, Searcher, Sweep};
use super::station::slots::Slots;
use super::station::table::{Ledger, Table};
use super::station::transcript::Output;
use super::store::Store;
use super::store::layout::{FRAME, Layout};
use super::store::parts::{Layer, Parts};
use super::survey::{self, SURVEY_MILLISECONDS};
use super::{Report, Spectrum};
use crate::SlotReceiver;
use psk31_dsp::{Sample, SpectrumAnalyser};

/// Which public type an engine is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Skimmer,
    Scanner,
}

/// What an engine is lent for each call.
pub(super) struct Lent<'a, 'b, R> {
    pub(super) slots: Slots<'a, R>,
    pub(super) parts: Parts<'a>,
    pub(super) output: &'a mut Output<'b>,
}

/// All but the slots and the storage.
#[derive(Clone)]
pub(super) struct Engine {
    role: Role,
    store: Store,
    analyser: SpectrumAnalyser,
    watch: Watch,
    searcher: Searcher,
    ledger: Ledger,
    surveyed_at: u64,
}

impl Engine {
    /// It ignores its input until it is [configured](Self::configure).
    pub(super) const fn new(role: Role) -> Self {
        let is_scanner = matches!(role, Role::Scanner);
        Self {
            role,
            store: Store::BLANK,
            analyser: SpectrumAnalyser::new(),
            watch: Watch::BLANK,
            searcher: Searcher::new(is_scanner),
            ledger: Ledger::new(is_scanner),
            surveyed_at: 0,
        }
    }

    /// Starts afresh. The caller clears the storage and the slots.
    pub(super) fn configure(&mut self, layout: Layout) {
        self.searcher.allow_for(&layout);
        self.ledger.newly_listed = [0; 2];
        self.start_afresh(layout);
    }

    /// Forgets what it has heard. The counts of samples and of overs go on.
    fn start_afresh(&mut self, layout: Layout) {
        self.ledger.leads.clear();
        self.searcher.forget();
        self.store.start_afresh(layout);
        self.watch = Watch::new(layout);
        self.surveyed_at = 0;
    }

    fn is_configured(&self) -> bool {
        self.layout().bands > 0
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.store.layout
    }

    pub(super) fn process<S: Sample, R: SlotReceiver>(&mut self, mut samples: &[S], lent: &mut Lent<'_, '_, R>) {
        self.store.count(samples.len());
        while self.is_configured() && self.store.pull(lent.parts.rings, &mut samples) {
            self.frame(lent, false);
        }
    }

    /// Ends every over, and starts afresh.
    pub(super) fn flush<R: SlotReceiver>(&mut self, lent: &mut Lent<'_, '_, R>) {
        if !self.is_configured() {
            return;
        }
        // Silence fills up the frame.
        while !self.store.pull(lent.parts.rings, &mut &[0i16; 64][..]) {}
        self.frame(lent, true);
        self.finish(Layer::Top, lent);
        while self.layout().deep && self.store.catch_up_beneath() {
            self.survey(Layer::Beneath, lent);
            self.search(Layer::Beneath, self.store.now(Layer::Beneath) == self.store.end(), lent);
        }
        self.table(lent).end_all(Layer::Beneath);

        for view in &mut lent.parts.views {
            [&mut *view.means, view.fresh].into_iter().for_each(|part| part.fill(0));
        }
        lent.slots.clear();
        self.start_afresh(self.store.layout);
    }

    /// Ends the overs of a layer. One that turns out to be in another mode is still sought and copied.
    fn finish<R: SlotReceiver>(&mut self, layer: Layer, lent: &mut Lent<'_, '_, R>) {
        self.table(lent).end_all(layer);
        if !self.ledger.leads.is_empty() {
            self.search(layer, true, lent);
            self.table(lent).end_all(layer);
        }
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
        let (passband, sample) = (layout.passband(), self.store.input_at(now - FRAME as u64));
        let levels = &lent.parts.levels[passband.start as usize..passband.end as usize];
        let (low_hz, bin_hz) = (layout.hz_at(passband.start), layout.bin_hz());
        (lent.output)(Report::Spectrum(Spectrum { levels, low_hz, bin_hz, sample }));
        survey::keep_fullest(lent.parts.levels, lent.parts.fullest);

        self.table(lent).copy_all();
        if layout.deep {
            self.survey(Layer::Beneath, lent);
        }
        if last || now - self.surveyed_at >= layout.ticks_in(SURVEY_MILLISECONDS) {
            self.surveyed_at = now;
            self.search(Layer::Top, last, lent);
            lent.parts.fullest.fill(0);
            if layout.deep {
                self.search(Layer::Beneath, false, lent);
            }
        }
        self.table(lent).report_meters();
    }

    fn survey<R>(&mut self, layer: Layer, Lent { parts, .. }: &mut Lent<'_, '_, R>) {
        survey::measure((&self.store, parts.rings), self.store.now(layer), &mut self.analyser, parts.levels);
        survey::average(&self.store.layout, parts.levels, parts.views[layer as usize].means);
    }

    /// Admits every candidate that the searcher finds in a layer, and copies them up to date.
    fn search<R: SlotReceiver>(&mut self, layer: Layer, last: bool, lent: &mut Lent<'_, '_, R>) {
        let sweeps: &[Sweep] = match (layer, self.role) {
            _ if lent.slots.len() == 0 => &[],
            (Layer::Beneath, _) => &[Sweep::Beneath],
            (Layer::Top, Role::Scanner) => &[Sweep::Wide, Sweep::Narrow],
            (Layer::Top, Role::Skimmer) => &[Sweep::Narrow],
        };
        for &sweep in sweeps {
            self.searcher.repay(core::mem::take(&mut self.ledger.newly_listed));
            while let Some(lead) = self.ledger.leads.pop() {
                self.searcher.follow_up(&lead, &self.store);
            }
            let mut round = self.searcher.begin(sweep, last);
            while let Some(candidate) =
                self.searcher.next(&mut round, &mut Scene::of(&self.store, &mut lent.parts, layer), &mut lent.slots)
            {
                self.table(lent).admit(&candidate);
            }
            self.table(lent).copy_all();
        }
    }

    fn watch_for_rsid<R: SlotReceiver>(&mut self, lent: &mut Lent<'_, '_, R>, last: bool) {
        // No more than 16 bursts wait in a watch.
        let (parts, mut heard) = (&mut lent.parts, heapless::Vec::<Announcement, 32>::new());
        self.watch.advance((&self.store, parts.rings), (parts.watched, &mut self.analyser), last, |announcement| {
            _ = heard.push(announcement);
        });
        for announcement @ Announcement { mode, reverse, carrier_hz, end } in heard {
            (lent.output)(Report::Rsid { mode, reverse, carrier_hz, sample: self.store.input_at(end) });
            if self.role == Role::Scanner {
                self.table(lent).follow(&announcement);
            }
        }
    }

    fn table<'t, 'a, 'b, R>(&'t mut self, lent: &'t mut Lent<'a, 'b, R>) -> Table<'t, 'a, 'b, R> {
        let Lent { slots, parts, output } = lent;
        Table { ledger: &mut self.ledger, slots, store: &self.store, parts, analyser: &mut self.analyser, output }
    }
}
