//! Storage from the heap, where a lack of it is an error and not an abort.

use crate::{DeepReceiver, English, MultiSlot, ScanSettings, Scanner, SettingsError, Slot, SlotReceiver};
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A slot for every so many hertz, which is closer than stations can be copied, within these limits.
const HZ_A_SLOT: usize = 60;
const FEWEST_SLOTS: usize = 8;
pub(super) const MOST_SLOTS: usize = 1024;

/// Audio has room for so many [`MultiSlot`]s, and a wider passband for one more in every so many hertz.
const FEWEST_MULTI_SLOTS: usize = 20;
const HZ_A_MULTI_SLOT: usize = 16_000;

/// A [`Scanner`] that owns its slots and its storage.
pub type HeapScanner<R = crate::Receiver> = Scanner<Vec<Slot<R>>, Vec<MultiSlot>, Vec<i16>, R>;

pub(super) fn filled<T>(length: usize, make: impl FnMut() -> T) -> Result<Vec<T>, SettingsError> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| SettingsError::Memory)?;
    vector.resize_with(length, make);
    Ok(vector)
}

/// Like [`filled`], but most systems give the memory only when it is first written to. Few modes need all of a slot's.
fn zeros(length: usize) -> Result<Vec<i16>, SettingsError> {
    Vec::<i16>::new().try_reserve_exact(length).map_err(|_| SettingsError::Memory)?;
    Ok(alloc::vec![0; length])
}

/// Fails unless there is room for a `T` and a little more. A `Box` has no way of its own to say so.
pub(super) fn check_room<T>() -> Result<(), SettingsError> {
    Vec::<T>::new().try_reserve_exact(2).map_err(|_| SettingsError::Memory)
}

/// How many slots of each kind a scanner gets.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    pub(super) slots: usize,
    pub(super) multi_slots: usize,
}

impl Room {
    pub(super) fn usual(settings: &ScanSettings) -> Result<Self, SettingsError> {
        let layout = settings.layout()?;
        let width_hz = layout.high_hz.abs_diff(layout.low_hz) as usize;
        Ok(Self {
            slots: (width_hz / HZ_A_SLOT).clamp(FEWEST_SLOTS, MOST_SLOTS),
            multi_slots: FEWEST_MULTI_SLOTS + width_hz / HZ_A_MULTI_SLOT,
        })
    }

    pub(super) fn scanner<R: SlotReceiver>(
        self,
        settings: &ScanSettings,
        slot: fn() -> Slot<R>,
    ) -> Result<Box<HeapScanner<R>>, SettingsError> {
        let (slots, multi_slots) = (filled(self.slots, slot)?, filled(self.multi_slots, MultiSlot::new)?);
        let storage = zeros(settings.scanner_storage_len(self.multi_slots))?;
        check_room::<HeapScanner<R>>()?;
        Scanner::new(settings, slots, multi_slots, storage).map(Box::new)
    }
}

impl HeapScanner {
    /// A scanner on the heap, with as many slots as its passband is likely to need. For audio it takes 28 MiB, of
    /// which 22 are written to only by stations that have a long code.
    ///
    /// ```
    /// let mut scanner = psk31_modem::Scanner::boxed(&psk31_modem::ScanSettings::audio(48_000))?;
    /// scanner.process(&[0i16; 4800], |report| println!("{report:?}"));
    /// # Ok::<(), psk31_modem::SettingsError>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed(settings: &ScanSettings) -> Result<Box<Self>, SettingsError> {
        Room::usual(settings)?.scanner(settings, Slot::new)
    }
}

impl HeapScanner<DeepReceiver> {
    /// Like [`boxed`](Scanner::boxed), with deep slots and a [deep](ScanSettings::deep) search.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed_deep(settings: &ScanSettings) -> Result<Box<Self>, SettingsError> {
        Room::usual(settings)?.scanner(&settings.deep(true), || Slot::deep(English))
    }
}
