//! The skimmer that users hold.

use super::engine::Engine;
use super::parts::Parts;
use super::{Report, ScanSettings, Slot};
use crate::{Receiver, SettingsError, SlotReceiver};
use core::marker::PhantomData;
use psk31_dsp::Sample;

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
    engine: Engine,
    receivers: PhantomData<R>,
}

impl ScanSettings {
    /// Elements of storage that a [`Skimmer`] needs: about 300,000 for audio, and 40 for each hertz of I/Q. It is zero
    /// if a setting is out of range.
    pub const fn skimmer_storage_len(&self) -> usize {
        match self.layout() {
            Ok(layout) => Parts::len(&layout),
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
        let engine = Engine::new(settings.layout()?);
        SettingsError::check_storage(storage.as_mut(), settings.skimmer_storage_len())?.fill(0);
        slots.as_mut().iter_mut().for_each(|slot| slot.tenant = None);
        Ok(Self { slots, storage, engine, receivers: PhantomData })
    }

    /// Takes a block of samples, of any length, and hands over each report.
    pub fn process<S: Sample>(&mut self, mut samples: &[S], mut output: impl FnMut(Report<'_>)) {
        let engine = &mut self.engine;
        let parts = &mut Parts::of(self.storage.as_mut(), &engine.store.layout);
        engine.taken += samples.len() as u64;
        while engine.store.pull(parts.rings, &mut samples) {
            engine.frame(self.slots.as_mut(), parts, false, &mut output);
        }
    }

    /// Gives up the last bytes at the end of the input, and ends every over. More samples may follow.
    pub fn flush(&mut self, mut output: impl FnMut(Report<'_>)) {
        let (engine, slots) = (&mut self.engine, self.slots.as_mut());
        let parts = &mut Parts::of(self.storage.as_mut(), &engine.store.layout);
        // Silence fills up the frame.
        while !engine.store.pull(parts.rings, &mut &[0i16; 64][..]) {}
        engine.frame(slots, parts, true, &mut output);
        slots.iter_mut().for_each(|slot| engine.copy(slot, parts, true, &mut output));
        [&mut *parts.means, parts.fresh, parts.waiting].into_iter().for_each(|part| part.fill(0));
        engine.restart();
    }
}

impl<Slots, Storage, R> core::fmt::Debug for Skimmer<Slots, Storage, R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Skimmer").field("layout", &self.engine.store.layout).finish_non_exhaustive()
    }
}
