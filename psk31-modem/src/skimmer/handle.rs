//! The skimmer that users hold.

use super::engine::{Engine, Lent, Role};
use super::station::slots::{self, SharedEqualiser};
use super::station::transcript::Output;
use super::store::parts::Parts;
use super::{Report, ScanSettings, Slot};
use crate::{Receiver, SettingsError, SlotReceiver};
use core::marker::PhantomData;
use psk31_dsp::Sample;

/// Stations from 125 Bd up that can have an equaliser at once.
const EQUALISERS: usize = 2;

/// Finds and copies every BPSK and QPSK signal of 31 to 250 Bd in a passband, and works out each one's mode. It
/// also reports RSID, down to -14 dB, and with no slots it reports only that and the spectrum. A
/// [`Scanner`](super::Scanner) copies every other mode too.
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
    pub(crate) slots: Slots,
    pub(crate) storage: Storage,
    equalisers: [SharedEqualiser; EQUALISERS],
    engine: Engine,
    /// Whether the slots may hold stations from before the last settings.
    are_slots_stale: bool,
    receivers: PhantomData<R>,
}

impl ScanSettings {
    /// Elements of storage that a [`Skimmer`] needs: about 300,000 for audio, and 40 for each hertz of I/Q, or
    /// over twice that if it is [deep](Self::deep). It is zero if a setting is out of range.
    pub const fn skimmer_storage_len(&self) -> usize {
        match self.layout() {
            Ok(layout) => Parts::len(&layout),
            Err(_) => 0,
        }
    }
}

impl<Slots: AsMut<[Slot<R>]>, Storage: AsMut<[i16]>, R: SlotReceiver> Skimmer<Slots, Storage, R> {
    /// A skimmer that is listening. It is large, so on a small stack use `Skimmer::boxed` or
    /// [`unconfigured`](Self::unconfigured).
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    // Inlined, and with nothing done to it once it is whole, it goes straight to the caller's variable. An array of slots
    // would otherwise be on the stack once more. For the same reason, the slots are not touched until they are first used.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(settings: &ScanSettings, slots: Slots, mut storage: Storage) -> Result<Self, SettingsError> {
        let mut engine = const { Engine::new(Role::Skimmer) };
        Self::prepare(&mut engine, settings, storage.as_mut())?;
        Ok(Self {
            slots,
            storage,
            equalisers: const { [const { SharedEqualiser::off() }; EQUALISERS] },
            engine,
            are_slots_stale: true,
            receivers: PhantomData,
        })
    }

    /// A skimmer that ignores its input until [`configure`](Self::configure). In a `static`, it is never on the stack.
    ///
    /// ```
    /// use psk31_modem::{ScanSettings, Skimmer, Slot};
    /// use std::sync::Mutex;
    ///
    /// const SETTINGS: ScanSettings = ScanSettings::audio(8000);
    /// const STORAGE: usize = SETTINGS.skimmer_storage_len();
    /// static SKIMMER: Mutex<Skimmer<[Slot; 32], [i16; STORAGE]>> =
    ///     Mutex::new(Skimmer::unconfigured([const { Slot::new() }; 32], [0; STORAGE]));
    ///
    /// SKIMMER.lock().unwrap().configure(&SETTINGS)?;
    /// # Ok::<(), psk31_modem::SettingsError>(())
    /// ```
    pub const fn unconfigured(slots: Slots, storage: Storage) -> Self {
        Self {
            slots,
            storage,
            equalisers: const { [const { SharedEqualiser::off() }; EQUALISERS] },
            engine: const { Engine::new(Role::Skimmer) },
            are_slots_stale: false,
            receivers: PhantomData,
        }
    }

    /// Starts afresh with other settings. The counts of samples and of overs go on. Overs that are under way are dropped,
    /// unless there was a [`flush`](Self::flush) first.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short. Nothing has changed then.
    pub fn configure(&mut self, settings: &ScanSettings) -> Result<(), SettingsError> {
        Self::prepare(&mut self.engine, settings, self.storage.as_mut())?;
        self.are_slots_stale = true;
        Ok(())
    }

    fn prepare(engine: &mut Engine, settings: &ScanSettings, storage: &mut [i16]) -> Result<(), SettingsError> {
        let layout = settings.layout()?;
        SettingsError::check_storage(storage, settings.skimmer_storage_len())?.fill(0);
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
        if core::mem::take(&mut self.are_slots_stale) {
            self.slots.as_mut().iter_mut().for_each(|slot| slot.track = None);
        }
        let (parts, storage) = Parts::of(self.storage.as_mut(), self.engine.layout());
        let slots =
            slots::Slots { basic: self.slots.as_mut(), equalisers: &mut self.equalisers, multi: &mut [], storage };
        (&mut self.engine, Lent { slots, parts, output })
    }
}

impl<Slots, Storage, R> core::fmt::Debug for Skimmer<Slots, Storage, R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Skimmer").field("layout", self.engine.layout()).finish_non_exhaustive()
    }
}
