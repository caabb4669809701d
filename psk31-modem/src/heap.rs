//! The constructors that use the heap. Each builds its value in place, so it needs little stack, and a lack of memory is an
//! error and not an abort.

use crate::{AnyDeepReceiver, AnyReceiver, DeepReceiver, English, Mode, MultiSlot, Receiver, ScanSettings, Scanner};
use crate::{RsidWatch, Settings, SettingsError, Skimmer, Slot, SlotReceiver, Waterfall};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;
use psk31_heap::Constant;

/// A slot for every so many hertz, which is closer than stations can be copied, within these limits.
const HZ_A_SLOT: usize = 60;
const FEWEST_SLOTS: usize = 8;
pub(crate) const MOST_SLOTS: usize = 1024;

/// Audio has room for so many [`MultiSlot`]s, and a wider passband for one more in every so many hertz.
const FEWEST_MULTI_SLOTS: usize = 20;
const HZ_A_MULTI_SLOT: usize = 16_000;

/// A [`Skimmer`] that owns its slots and its storage.
pub type HeapSkimmer<R = Receiver> = Skimmer<Vec<Slot<R>>, Vec<i16>, R>;

/// A [`Scanner`] that owns its slots and its storage.
pub type HeapScanner<R = Receiver> = Scanner<Vec<Slot<R>>, Vec<MultiSlot>, Vec<i16>, R>;

/// A `T` that is not configured, and whose vectors are empty.
struct Blank<T>(PhantomData<T>);

macro_rules! blanks {
    ($([$($generics:tt)*] $type:ty = $value:expr;)*) => {$(
        impl<$($generics)*> Constant for Blank<$type> {
            type Type = $type;
            const VALUE: $type = $value;
        }
    )*};
}

blanks! {
    [] AnyReceiver<Vec<i16>> = AnyReceiver::unconfigured(Vec::new());
    [] AnyDeepReceiver<Vec<i16>> = AnyReceiver::unconfigured_deep(Vec::new());
    [] Slot = Slot::new();
    [] Slot<DeepReceiver> = Slot::deep(English);
    [] MultiSlot = MultiSlot::new();
    [] RsidWatch<Vec<i16>> = RsidWatch::unconfigured(Vec::new());
    [] Waterfall = Waterfall::BLANK;
    [R: SlotReceiver] HeapSkimmer<R> = Skimmer::unconfigured(Vec::new(), Vec::new());
    [R: SlotReceiver] HeapScanner<R> = Scanner::unconfigured(Vec::new(), Vec::new(), Vec::new());
}

fn boxed<C: Constant>() -> Result<Box<C::Type>, SettingsError> {
    psk31_heap::boxed::<C>().map_err(|_| SettingsError::Memory)
}

fn repeated<C: Constant>(count: usize) -> Result<Vec<C::Type>, SettingsError> {
    psk31_heap::repeated::<C>(count).map_err(|_| SettingsError::Memory)
}

/// Most systems give this memory only when it is first written to. Few modes need all of it.
fn zeros(length: usize) -> Result<Vec<i16>, SettingsError> {
    Vec::<i16>::new().try_reserve_exact(length).map_err(|_| SettingsError::Memory)?;
    Ok(alloc::vec![0; length])
}

fn configured<R: SlotReceiver>(
    mut receiver: Box<AnyReceiver<Vec<i16>, R>>,
    settings: &Settings,
) -> Result<Box<AnyReceiver<Vec<i16>, R>>, SettingsError> {
    *receiver.storage_mut() = zeros(Mode::MAX_STORAGE_LEN)?;
    receiver.configure(settings).map(|()| receiver)
}

impl AnyReceiver<Vec<i16>> {
    /// A receiver on the heap, with storage for every mode.
    ///
    /// ```
    /// use psk31_modem::{AnyReceiver, Mode, Settings};
    ///
    /// let settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);
    /// let mut rx = AnyReceiver::boxed(&settings)?;
    /// rx.configure(&settings.with_mode(Mode::EIGHT_PSK250F))?;
    /// # Ok::<(), psk31_modem::SettingsError>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed(settings: &Settings) -> Result<Box<Self>, SettingsError> {
        configured(boxed::<Blank<Self>>()?, settings)
    }
}

impl AnyDeepReceiver<Vec<i16>> {
    /// Like [`boxed`](AnyReceiver::boxed), with a [`DeepReceiver`] for the basic modes.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed_deep(settings: &Settings) -> Result<Box<Self>, SettingsError> {
        configured(boxed::<Blank<Self>>()?, settings)
    }
}

impl RsidWatch<Vec<i16>> {
    /// A watch on the heap, with storage for these settings.
    ///
    /// # Errors
    /// If there is not enough memory.
    pub fn boxed(settings: &Settings) -> Result<Box<Self>, SettingsError> {
        let mut watch = boxed::<Blank<Self>>()?;
        watch.storage = zeros(settings.rsid_storage_len())?;
        Ok(watch)
    }
}

impl Slot {
    /// So many free slots on the heap.
    ///
    /// # Errors
    /// If there is not enough memory.
    pub fn many(count: usize) -> Result<Vec<Self>, SettingsError> {
        repeated::<Blank<Self>>(count)
    }
}

impl Slot<DeepReceiver> {
    /// Like [`many`](Slot::many), with the deep receiver.
    ///
    /// # Errors
    /// If there is not enough memory.
    pub fn many_deep(count: usize) -> Result<Vec<Self>, SettingsError> {
        repeated::<Blank<Self>>(count)
    }
}

impl MultiSlot {
    /// So many free slots on the heap.
    ///
    /// # Errors
    /// If there is not enough memory.
    pub fn many(count: usize) -> Result<Vec<Self>, SettingsError> {
        repeated::<Blank<Self>>(count)
    }
}

impl<R: SlotReceiver> HeapSkimmer<R> {
    /// A skimmer on the heap, with these slots and storage of its own.
    ///
    /// ```
    /// use psk31_modem::{ScanSettings, Skimmer, Slot};
    ///
    /// let mut skimmer = Skimmer::boxed(&ScanSettings::audio(48_000), Slot::many(30)?)?;
    /// skimmer.process(&[0i16; 4800], |report| println!("{report:?}"));
    /// # Ok::<(), psk31_modem::SettingsError>(())
    /// ```
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed(settings: &ScanSettings, slots: Vec<Slot<R>>) -> Result<Box<Self>, SettingsError> {
        let mut skimmer = boxed::<Blank<Self>>()?;
        (skimmer.slots, skimmer.storage) = (slots, zeros(settings.skimmer_storage_len())?);
        skimmer.configure(settings).map(|()| skimmer)
    }
}

impl<R: SlotReceiver> HeapScanner<R> {
    /// Like [`boxed`](Scanner::boxed), with slots of your choice.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed_with(
        settings: &ScanSettings,
        slots: Vec<Slot<R>>,
        multi_slots: Vec<MultiSlot>,
    ) -> Result<Box<Self>, SettingsError> {
        let mut scanner = boxed::<Blank<Self>>()?;
        scanner.storage = zeros(settings.scanner_storage_len(multi_slots.len()))?;
        (scanner.basic, scanner.multi) = (slots, multi_slots);
        scanner.configure(settings).map(|()| scanner)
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
        Room::usual(settings)?.scanner(settings)
    }
}

impl HeapScanner<DeepReceiver> {
    /// Like [`boxed`](Scanner::boxed), with deep slots and a [deep](ScanSettings::deep) search.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed_deep(settings: &ScanSettings) -> Result<Box<Self>, SettingsError> {
        Room::usual(settings)?.deep_scanner(&settings.deep(true))
    }
}

impl Waterfall {
    /// A waterfall on the heap.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn boxed(settings: &ScanSettings) -> Result<Box<Self>, SettingsError> {
        let mut waterfall = boxed::<Blank<Self>>()?;
        waterfall.start(settings).map(|()| waterfall)
    }
}

/// How many slots of each kind a scanner gets.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Room {
    pub(crate) slots: usize,
    pub(crate) multi_slots: usize,
}

impl Room {
    pub(crate) fn usual(settings: &ScanSettings) -> Result<Self, SettingsError> {
        let layout = settings.layout()?;
        let width_hz = layout.high_hz.abs_diff(layout.low_hz) as usize;
        Ok(Self {
            slots: (width_hz / HZ_A_SLOT).clamp(FEWEST_SLOTS, MOST_SLOTS),
            multi_slots: FEWEST_MULTI_SLOTS + width_hz / HZ_A_MULTI_SLOT,
        })
    }

    pub(crate) fn scanner(self, settings: &ScanSettings) -> Result<Box<HeapScanner>, SettingsError> {
        Scanner::boxed_with(settings, Slot::many(self.slots)?, MultiSlot::many(self.multi_slots)?)
    }

    pub(crate) fn deep_scanner(self, settings: &ScanSettings) -> Result<Box<HeapScanner<DeepReceiver>>, SettingsError> {
        Scanner::boxed_with(settings, Slot::many_deep(self.slots)?, MultiSlot::many(self.multi_slots)?)
    }
}
