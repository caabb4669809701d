//! The scanner that users hold.

use super::engine::{Engine, Lent, Role};
use super::station::slots::{SharedEqualiser, Slots};
use super::station::transcript::Output;
use super::store::parts::Parts;
use super::{MultiSlot, Report, ScanSettings, Slot};
use crate::{Mode, Receiver, SettingsError, SlotReceiver};
use core::marker::PhantomData;
use psk31_dsp::Sample;

/// Stations in [`Slot`]s, from 125 Bd up, that can have an equaliser at once.
const EQUALISERS: usize = 6;

/// Finds and copies every station in a passband, in all of the [standard modes](Mode::ALL), with or without RSID.
///
/// It is a [`Skimmer`](super::Skimmer) that is also lent [`MultiSlot`]s, and that reports [whole overs](Report::Over) and
/// [meters](Report::Meters) too. With the `alloc` feature, `Scanner::boxed(&settings)` makes one in a line.
///
/// ```
/// use psk31_modem::{AnyTransmitter, Mode, MultiSlot, Report, ScanSettings, Scanner, Settings, Slot};
///
/// let sent = Settings::audio(Mode::PSK250R, 8000, 1234.0);
/// let audio: Vec<i16> = AnyTransmitter::new(&sent)?.modulate(b"is anyone listening?").collect();
///
/// let settings = ScanSettings::audio(8000);
/// let storage = vec![0; settings.scanner_storage_len(2)];
/// let mut scanner = Scanner::new(&settings, vec![Slot::new(); 30], vec![MultiSlot::new(); 2], storage)?;
/// let mut overs = Vec::new();
/// let mut listen = |report: Report<'_>| {
///     if let Report::Over(over) = report {
///         overs.push((over.station.mode, over.bytes.to_vec()));
///     }
/// };
/// scanner.process(&audio, &mut listen);
/// scanner.flush(&mut listen);
/// assert_eq!(overs, [(Mode::PSK250R, b"is anyone listening?".to_vec())]);
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Scanner<Basic, Multi, Storage, R = Receiver> {
    pub(crate) basic: Basic,
    pub(crate) multi: Multi,
    pub(crate) storage: Storage,
    equalisers: [SharedEqualiser; EQUALISERS],
    engine: Engine,
    receivers: PhantomData<R>,
}

impl ScanSettings {
    /// Elements of storage that a [`Scanner`] with so many [`MultiSlot`]s needs: what a skimmer does, and
    /// [`Mode::MAX_STORAGE_LEN`] for each of those. It is zero if a setting is out of range.
    pub const fn scanner_storage_len(&self, multi_slots: usize) -> usize {
        match self.skimmer_storage_len() {
            0 => 0,
            length => length.saturating_add(multi_slots.saturating_mul(Mode::MAX_STORAGE_LEN)),
        }
    }
}

impl<Basic, Multi, Storage, R> Scanner<Basic, Multi, Storage, R>
where
    Basic: AsMut<[Slot<R>]>,
    Multi: AsMut<[MultiSlot]>,
    Storage: AsMut<[i16]>,
    R: SlotReceiver,
{
    /// A scanner that is listening. It is large, so on a small stack use `Scanner::boxed` or
    /// [`unconfigured`](Self::unconfigured).
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    pub fn new(
        settings: &ScanSettings,
        mut slots: Basic,
        mut multi_slots: Multi,
        mut storage: Storage,
    ) -> Result<Self, SettingsError> {
        let mut engine = const { Engine::new(Role::Scanner) };
        Self::prepare(&mut engine, settings, (slots.as_mut(), multi_slots.as_mut()), storage.as_mut())?;
        Ok(Self {
            basic: slots,
            multi: multi_slots,
            storage,
            equalisers: const { [const { SharedEqualiser::off() }; EQUALISERS] },
            engine,
            receivers: PhantomData,
        })
    }

    /// A scanner that ignores its input until [`configure`](Self::configure). In a `static`, it is never on the stack.
    /// [`Skimmer::unconfigured`](super::Skimmer::unconfigured) shows how.
    pub const fn unconfigured(slots: Basic, multi_slots: Multi, storage: Storage) -> Self {
        Self {
            basic: slots,
            multi: multi_slots,
            storage,
            equalisers: const { [const { SharedEqualiser::off() }; EQUALISERS] },
            engine: const { Engine::new(Role::Scanner) },
            receivers: PhantomData,
        }
    }

    /// Starts afresh with other settings. The counts of samples and of overs go on. Overs that are under way are dropped,
    /// unless there was a [`flush`](Self::flush) first.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short. Nothing has changed then.
    pub fn configure(&mut self, settings: &ScanSettings) -> Result<(), SettingsError> {
        Self::prepare(&mut self.engine, settings, (self.basic.as_mut(), self.multi.as_mut()), self.storage.as_mut())
    }

    fn prepare(
        engine: &mut Engine,
        settings: &ScanSettings,
        (slots, multi_slots): (&mut [Slot<R>], &mut [MultiSlot]),
        storage: &mut [i16],
    ) -> Result<(), SettingsError> {
        let (layout, needed) = (settings.layout()?, settings.scanner_storage_len(multi_slots.len()));
        SettingsError::check_storage(storage, needed)?[..Parts::len(&layout)].fill(0);
        slots.iter_mut().for_each(|slot| slot.track = None);
        multi_slots.iter_mut().for_each(|slot| slot.track = None);
        engine.configure(layout);
        Ok(())
    }

    /// Takes a block of samples, of any length, and hands over each report.
    ///
    /// Most calls are quick, but one that completes a search can take a tenth of a second or more. So do not call it from an
    /// audio callback: pass the samples to another thread.
    pub fn process<S: Sample>(&mut self, samples: &[S], mut output: impl FnMut(Report<'_>)) {
        let (engine, mut lent) = self.lend(&mut output);
        engine.process(samples, &mut lent);
    }

    /// Gives up the last bytes at the end of the input, and ends every over. More samples may follow.
    pub fn flush(&mut self, mut output: impl FnMut(Report<'_>)) {
        let (engine, mut lent) = self.lend(&mut output);
        engine.flush(&mut lent);
    }

    fn lend<'a, 'b>(&'a mut self, output: &'a mut Output<'b>) -> (&'a mut Engine, Lent<'a, 'b, R>) {
        let (parts, storage) = Parts::of(self.storage.as_mut(), self.engine.layout());
        let (basic, multi) = (self.basic.as_mut(), self.multi.as_mut());
        (
            &mut self.engine,
            Lent { slots: Slots { basic, equalisers: &mut self.equalisers, multi, storage }, parts, output },
        )
    }
}

impl<Basic, Multi, Storage, R> core::fmt::Debug for Scanner<Basic, Multi, Storage, R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Scanner").field("layout", self.engine.layout()).finish_non_exhaustive()
    }
}
