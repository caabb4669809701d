//! The skimmer that users hold.

use super::probe::{Finding, MODES, Probe};
use super::rsid::Watch;
use super::settings::{FRAME, Layout};
use super::slot::{Role, Tenant, Tuning, tune};
use super::store::Store;
use super::survey::{self, Humps};
use super::{Report, ScanSettings, Slot, Spectrum, Station};
use crate::{Event, Mode, Receiver, SettingsError, SlotReceiver};
use core::marker::PhantomData;
use psk31_dsp::{Sample, SpectrumAnalyser};

/// How much stronger a station must be to take another's slot: 1.5 dB.
const USURP: i32 = 128;

const CLEAR: i16 = 1 << MODES.len();

/// Finds and copies every BPSK and QPSK signal of 31 to 250 Bd in a passband, and works out each one's mode. It
/// also reports RSID, down to -14 dB, and with no slots it reports only that and the spectrum.
///
/// It is lent a [`Slot`] for each station that it may copy at once, and [`ScanSettings::skimmer_storage_len`] elements of
/// storage. Each can be an array, a slice or a vector. An over is reported from its first byte, a few seconds after that.
///
/// ```
/// use psk31_modem::{Mode, Report, ScanSettings, Settings, Skimmer, Slot, Transmitter};
///
/// let audio: Vec<i16> = Transmitter::new(&Settings::audio(Mode::QPSK63, 8000, 1234.0))?.modulate(b"anyone?").collect();
///
/// let settings = ScanSettings::audio(8000);
/// let mut skimmer = Skimmer::new(&settings, vec![Slot::new(); 30], vec![0; settings.skimmer_storage_len()])?;
/// let mut text = Vec::new();
/// let mut listen = |report: Report<'_>| {
///     if let Report::Heard { station, event, .. } = report {
///         assert_eq!(station.mode, Mode::QPSK63);
///         text.extend(event.byte());
///     }
/// };
/// skimmer.process(&audio, &mut listen);
/// skimmer.flush(&mut listen);
/// assert_eq!(text, b"anyone?");
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Skimmer<Slots, Storage, R = Receiver> {
    slots: Slots,
    storage: Storage,
    state: State,
    receivers: PhantomData<R>,
}

#[derive(Clone)]
struct State {
    store: Store,
    analyser: SpectrumAnalyser,
    probe: Receiver,
    watch: Watch,
    /// Samples given before the store last started, and since.
    origin: u64,
    taken: u64,
    surveyed_at: u64,
    overs: u64,
}

/// The storage, in its parts.
struct Parts<'a> {
    rings: &'a mut [i16],
    watched: &'a mut [i16],
    levels: &'a mut [i16],
    means: &'a mut [i16],
    /// For each bin, how many of the newest frames are later than the last over that was there.
    fresh: &'a mut [i16],
    /// For each bin, a bit for each baud rate at which a signal there has yet to say enough, and [`CLEAR`] times
    /// that if it is a clear one.
    waiting: &'a mut [i16],
}

impl<'a> Parts<'a> {
    fn of(storage: &'a mut [i16], layout: &Layout) -> Self {
        let (rings, rest) = storage.split_at_mut(Store::len(layout));
        let (watched, rest) = rest.split_at_mut(Watch::len(layout));
        let (levels, rest) = rest.split_at_mut(layout.bins());
        let (means, rest) = rest.split_at_mut(layout.bins());
        let (fresh, rest) = rest.split_at_mut(layout.bins());
        Self { rings, watched, levels, means, fresh, waiting: &mut rest[..layout.bins()] }
    }
}

impl ScanSettings {
    /// Elements of storage that a [`Skimmer`] needs: about 300,000 for audio, and 40 for each hertz of I/Q. It is zero
    /// if a setting is out of range.
    pub const fn skimmer_storage_len(&self) -> usize {
        match self.layout() {
            Ok(layout) => Store::len(&layout) + Watch::len(&layout) + 4 * layout.bins(),
            Err(_) => 0,
        }
    }
}

impl<Slots: AsMut<[Slot<R>]>, Storage: AsMut<[i16]>, R: SlotReceiver> Skimmer<Slots, Storage, R> {
    /// A skimmer that is listening. It is 32 KiB itself.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    pub fn new(settings: &ScanSettings, mut slots: Slots, mut storage: Storage) -> Result<Self, SettingsError> {
        let store = Store::new(settings.layout()?);
        SettingsError::check_storage(storage.as_mut(), settings.skimmer_storage_len())?.fill(0);
        slots.as_mut().iter_mut().for_each(|slot| slot.tenant = None);
        let (analyser, probe) = (SpectrumAnalyser::new(), Receiver::unconfigured());
        let state = State {
            watch: Watch::new(store.layout),
            store,
            analyser,
            probe,
            origin: 0,
            taken: 0,
            surveyed_at: 0,
            overs: 0,
        };
        Ok(Self { slots, storage, state, receivers: PhantomData })
    }

    /// Takes a block of samples, of any length, and hands over each report.
    pub fn process<S: Sample>(&mut self, mut samples: &[S], mut output: impl FnMut(Report<'_>)) {
        let state = &mut self.state;
        let parts = &mut Parts::of(self.storage.as_mut(), &state.store.layout);
        state.taken += samples.len() as u64;
        while state.store.pull(parts.rings, &mut samples) {
            state.frame(self.slots.as_mut(), parts, false, &mut output);
        }
    }

    /// Gives up the last bytes at the end of the input, and ends every over. More samples may follow.
    pub fn flush(&mut self, mut output: impl FnMut(Report<'_>)) {
        let (state, slots) = (&mut self.state, self.slots.as_mut());
        let parts = &mut Parts::of(self.storage.as_mut(), &state.store.layout);
        // Silence fills up the frame.
        while !state.store.pull(parts.rings, &mut &[0i16; 64][..]) {}
        state.frame(slots, parts, true, &mut output);
        slots.iter_mut().for_each(|slot| state.copy(slot, parts, true, &mut output));
        [&mut *parts.means, parts.fresh, parts.waiting].into_iter().for_each(|part| part.fill(0));
        (state.store, state.surveyed_at) = (Store::new(state.store.layout), 0);
        state.watch = Watch::new(state.store.layout);
        state.origin += core::mem::take(&mut state.taken);
    }
}

type Output<'a> = dyn FnMut(Report<'_>) + 'a;

impl State {
    fn frame<R: SlotReceiver>(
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
            (0..MODES.len()).rev().for_each(|rate| self.survey(slots, parts, rate, last, output));
        }
    }

    fn survey<R: SlotReceiver>(
        &mut self,
        slots: &mut [Slot<R>],
        parts: &mut Parts<'_>,
        rate: usize,
        last: bool,
        output: &mut Output<'_>,
    ) {
        let (layout, mode) = (self.store.layout, MODES[rate][0]);
        let means = core::mem::take(&mut parts.means);
        let humps = Humps::new(&layout, means, mode.baud);
        let mut covered_to = 0;
        for bin in layout.carriers(self.reach(mode)).step_by(humps.stride()) {
            let waited = parts.waiting[bin as usize] & (1 + CLEAR) << rate;
            parts.waiting[bin as usize] ^= waited;
            let worth_a_look = bin >= covered_to && (waited != 0 || humps.is_at(bin));
            if !worth_a_look || !self.is_free(slots, &Tuning { mode, reverse: false, bin }) {
                continue;
            }
            // A strong signal has far sidebands, and rounding spreads poor copies of it over all of the audio.
            let buried = humps.is_shaded(bin, layout.bins_in(4_000_000), 36);
            let (earliest, shaded) =
                (self.earliest(parts, bin), buried || humps.is_shaded(bin, layout.bins_in(1_200_000), 28));
            let mut probe =
                Probe { receiver: &mut self.probe, store: &self.store, rings: parts.rings, earliest, last, shaded };
            covered_to = bin + 3 * humps.stride() as i32;
            match probe.identify(bin, rate) {
                Some(finding) if !finding.ripe || self.is_flanked(parts.waiting, &finding.tuning) => {
                    parts.waiting[bin as usize] |= (1 + CLEAR * i16::from(finding.clear)) << rate;
                }
                Some(finding) if (buried && !finding.clear) || self.is_harmonic(slots, &humps, finding.tuning.bin) => {}
                Some(finding) if self.is_free(slots, &finding.tuning) => self.admit(slots, parts, &finding, output),
                _ => {}
            }
        }
        parts.means = means;
    }

    /// The bins on each side that a signal keeps to itself.
    fn reach(&self, mode: Mode) -> i32 {
        self.store.layout.bins_in((600 * mode.baud.symbols() / mode.baud.seconds()) as i32)
    }

    fn is_free<R>(&self, slots: &[Slot<R>], tuning: &Tuning) -> bool {
        let is_apart =
            |other: &Tuning| (other.bin - tuning.bin).abs() > self.reach(other.mode) + self.reach(tuning.mode);
        slots.iter().flat_map(|slot| &slot.tenant).all(|tenant| is_apart(&tenant.tuning))
    }

    /// Whether a slower signal is waiting at one side. Two of those, a baud rate apart, copy well as one faster signal.
    fn is_flanked(&self, waiting: &[i16], tuning: &Tuning) -> bool {
        let slower = MODES.iter().take_while(|modes| !modes.contains(&tuning.mode)).count();
        let (reach, bits) = (self.reach(tuning.mode), CLEAR * ((1 << slower) - 1));
        (reach / 2..=reach * 5 / 4)
            .flat_map(|away| [tuning.bin - away, tuning.bin + away])
            .any(|bin| waiting.get(bin as usize).is_some_and(|waiting| waiting & bits != 0))
    }

    /// Whether a much stronger station has an odd harmonic here, which would be a perfect copy of it.
    fn is_harmonic<R>(&self, slots: &[Slot<R>], humps: &Humps<'_>, bin: i32) -> bool {
        let stronger = slots
            .iter()
            .flat_map(|slot| &slot.tenant)
            .map(|tenant| tenant.tuning.bin)
            .filter(|&other| humps.dwarfs(other, bin));
        stronger
            .flat_map(|other| {
                [3, 5, 7]
                    .map(|order| self.store.layout.harmonic(other, order).is_some_and(|at| (at - bin).abs() <= order))
            })
            .any(|near| near)
    }

    /// The oldest sample at a bin that is in no over that has been reported.
    fn earliest(&self, parts: &Parts<'_>, bin: i32) -> u64 {
        self.store.start().max(self.store.end().saturating_sub(parts.fresh[bin as usize] as u64 * FRAME as u64))
    }

    fn admit<R: SlotReceiver>(
        &mut self,
        slots: &mut [Slot<R>],
        parts: &mut Parts<'_>,
        finding: &Finding,
        output: &mut Output<'_>,
    ) {
        let (layout, Finding { tuning, strength, .. }) = (self.store.layout, *finding);
        let carrier_hz = layout.hz_at(tuning.bin);
        let claim = |slot: &Slot<R>| slot.tenant.map_or(i32::MIN, |tenant| tenant.strength + USURP);
        let Some(slot) = slots.iter_mut().min_by_key(|slot| claim(slot)).filter(|slot| claim(slot) < strength) else {
            return output(Report::Full { carrier_hz });
        };
        if let Some(tenant) = slot.tenant {
            output(Report::Full { carrier_hz: tenant.station.carrier_hz });
            self.copy(slot, parts, true, output);
        }
        let next = self.earliest(parts, tuning.bin);
        tune(&mut slot.receiver, &layout, &tuning, Role::Tenant, next);
        let station = Station { id: 0, mode: tuning.mode, reverse: tuning.reverse, carrier_hz };
        slot.tenant = Some(Tenant { station, tuning, strength, next, since: self.store.end(), open: false });
        self.copy(slot, parts, false, output);
    }

    /// Brings a slot up to date, and frees it when its over has ended, or if it has to `leave`.
    fn copy<R: SlotReceiver>(
        &mut self,
        slot: &mut Slot<R>,
        parts: &mut Parts<'_>,
        leave: bool,
        output: &mut Output<'_>,
    ) {
        let Slot { receiver, tenant: Some(tenant) } = slot else { return };
        let (now, start, band) = (self.store.end(), tenant.next, tenant.tuning.bin as usize / FRAME);
        let (mut overs, mut ended_at) = (self.overs, None);
        let mut report = |event: Event| {
            match event {
                // What comes after the over may be in another mode, so it has to be found afresh.
                _ if ended_at.is_some() => return,
                Event::Found { .. } => (tenant.station.id, tenant.open, overs) = (overs, true, overs + 1),
                Event::Lost { sample, .. } => ended_at = Some(sample),
                _ => {}
            }
            output(Report::Heard { station: tenant.station, event: event.retime(|sample| self.input_at(sample)) });
        };
        self.store.read(parts.rings, band, start..now, |mut block| {
            core::iter::from_fn(|| receiver.engine_mut().pull(&mut block)).for_each(&mut report);
        });
        core::iter::from_fn(|| leave.then(|| receiver.engine_mut().pull_last())?).for_each(report);
        (tenant.next, self.overs) = (now, overs);

        if let Some(end) = ended_at {
            let (bin, reach) = (tenant.tuning.bin, 2 * self.reach(tenant.tuning.mode));
            let fresh = (now.saturating_sub(end) / FRAME as u64).min(i16::MAX as u64) as i16;
            let near = parts.fresh.iter_mut().take((bin + reach + 1) as usize).skip((bin - reach).max(0) as usize);
            near.for_each(|frames| *frames = fresh.min(*frames));
        }
        if leave || ended_at.is_some() || (!tenant.open && now - tenant.since > 8 * FRAME as u64) {
            slot.tenant = None;
        }
    }

    fn input_at(&self, sample: u64) -> u64 {
        self.origin + self.store.layout.input_at(sample).min(self.taken)
    }
}

impl<Slots, Storage, R> core::fmt::Debug for Skimmer<Slots, Storage, R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Skimmer").field("layout", &self.state.store.layout).finish_non_exhaustive()
    }
}
