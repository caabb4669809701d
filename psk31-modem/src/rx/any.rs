//! The receiver for every mode.

use super::engine::Engine;
use super::equalise::{self, AnyEqualiser};
use super::event::Event;
use super::meters::Meters;
use super::multi::{self, Multi};
use super::receive::{Controls, receiver_calls};
use super::receiver::{Receiver, SlotReceiver};
use crate::error::SettingsError;
use crate::mode::Mode;
use crate::settings::{Afc, Settings, Squelch};
use psk31_demod::{DelayProfile, Ending, SampleCount};
use psk31_dsp::Sample;

impl Mode {
    /// The [`storage_len`](Self::storage_len) that is enough for every mode: 1.1 MiB's worth.
    pub const MAX_STORAGE_LEN: usize = Self::EIGHT_PSK250F.storage_len();

    /// Elements of storage that an [`AnyReceiver`] needs for this mode. It is zero unless the mode has an outer code.
    pub const fn storage_len(self) -> usize {
        multi::storage_len(self)
    }
}

/// A [`Receiver`] for any [`Mode`], with the same calls and events.
///
/// It is lent [`Mode::storage_len`] elements of storage, as an array, a slice or a vector. It is large, so on a small stack
/// use `AnyReceiver::boxed` or [`unconfigured`](AnyReceiver::unconfigured) in place of [`new`](AnyReceiver::new). In a
/// [basic](Mode::is_basic) mode it is a `Basic`: the default receiver, or with [`deep`](AnyReceiver::deep), the deep one.
/// From 125 Bd up it has an [`Equaliser`](psk31_demod::Equaliser), which takes out echoes and makes each event 56 symbols
/// later. In the modes that are not basic:
///
/// - it pulls in from nearly a quarter of the baud rate, whatever the settings say, and does not follow a satellite;
/// - 8PSK that is joined after its preamble must be tuned to a tenth of the baud rate;
/// - an over is found at its first byte, and a byte's `sample` is when the last of its coded bits was on the air;
/// - [`Event::Symbol`] is for one carrier, and there is no [`Event::Bit`] and no IMD.
///
/// ```
/// use psk31_modem::{AnyReceiver, AnyTransmitter, Mode, Settings};
///
/// let mode: Mode = "psk250r".parse()?;
/// let settings = Settings::audio(mode, 8000, 1500.0);
/// let audio: Vec<i16> = AnyTransmitter::new(&settings)?.modulate(b"robust").collect();
/// let text: Vec<u8> = AnyReceiver::new(&settings, vec![0; mode.storage_len()])?.decode(audio).collect();
/// assert_eq!(text, b"robust");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct AnyReceiver<Storage, Basic = Receiver> {
    engine: Either<Storage, Basic>,
}

#[derive(Clone)]
struct Either<Storage, Basic> {
    basic: Basic,
    multi: Multi,
    /// Which of them is used.
    is_basic: bool,
    /// It is lent to whichever is used, as the storage is.
    equaliser: AnyEqualiser,
    storage: Storage,
    /// The end of an over that a change of settings cut short.
    lost: Option<Event>,
    count: SampleCount,
}

impl<Storage: AsMut<[i16]>> AnyReceiver<Storage> {
    /// A receiver that is listening.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(settings: &Settings, storage: Storage) -> Result<Self, SettingsError> {
        Self::with_basic(settings, storage, Receiver::unconfigured())
    }

    /// A receiver that ignores its input until [`configure`](Self::configure). In a `static`, it is never on the stack.
    ///
    /// ```
    /// use psk31_modem::{AnyReceiver, Mode, Settings};
    /// use std::sync::Mutex;
    ///
    /// const STORAGE: usize = Mode::PSK250RC5.storage_len();
    /// static RX: Mutex<AnyReceiver<[i16; STORAGE]>> = Mutex::new(AnyReceiver::unconfigured([0; STORAGE]));
    ///
    /// RX.lock().unwrap().configure(&Settings::audio(Mode::PSK250RC5, 8000, 1500.0))?;
    /// # Ok::<(), psk31_modem::SettingsError>(())
    /// ```
    pub const fn unconfigured(storage: Storage) -> Self {
        Self::unconfigured_with_basic(storage, Receiver::unconfigured())
    }
}

impl<Storage: AsMut<[i16]>, Basic: SlotReceiver> AnyReceiver<Storage, Basic> {
    /// A receiver that gives the basic modes to `basic`, such as a [`DeepReceiver`](crate::DeepReceiver) with a model of
    /// your own.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    // Inlined, it is on the stack once less. But in a debug build, the caller would keep every copy.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn with_basic(settings: &Settings, storage: Storage, mut basic: Basic) -> Result<Self, SettingsError> {
        basic.engine_mut().count_from(0);
        let mut receiver = Self::unconfigured_with_basic(storage, basic);
        receiver.configure(settings)?;
        Ok(receiver)
    }

    /// Like [`unconfigured`](AnyReceiver::unconfigured), with a `basic` that is unconfigured too.
    pub(crate) const fn unconfigured_with_basic(storage: Storage, basic: Basic) -> Self {
        Self {
            engine: Either {
                basic,
                multi: Multi::BLANK,
                is_basic: true,
                equaliser: const { AnyEqualiser::off() },
                storage,
                lost: None,
                count: SampleCount::starting_at(0),
            },
        }
    }

    /// For a constructor that gives it storage when it is in its place.
    #[cfg(feature = "alloc")]
    pub(crate) fn storage_mut(&mut self) -> &mut Storage {
        &mut self.engine.storage
    }

    /// The echoes of the path, as the equaliser has measured them. It is `None` in a mode that is too slow to have an
    /// equaliser, and while there is no signal that is clear enough.
    pub fn delay_profile(&self) -> Option<DelayProfile> {
        self.engine.equaliser.delay_profile()
    }
}

receiver_calls!([Storage: AsMut<[i16]>, Basic: SlotReceiver] AnyReceiver<Storage, Basic>);

impl<Storage: AsMut<[i16]>, Basic: SlotReceiver> Either<Storage, Basic> {
    fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        let (cut_short, now) = (self.meters(), self.count.next_sample());
        if settings.mode.is_basic() {
            self.basic.engine_mut().configure(settings)?;
            self.basic.engine_mut().count_from(now);
        } else {
            settings.pull_in()?;
            self.multi.start(settings, self.storage.as_mut(), now)?;
        }
        self.is_basic = settings.mode.is_basic();
        equalise::configure(&mut self.equaliser, settings.mode);
        self.lost = cut_short.map(|meters| Event::new_lost_by(Ending::Flush, now, meters)).or(self.lost);
        Ok(())
    }

    fn engine(&mut self) -> Engine<'_, Basic::Detector, Option<&mut AnyEqualiser>> {
        if self.is_basic {
            Engine::Single(self.basic.engine_mut(), Some(&mut self.equaliser))
        } else {
            Engine::Multi(&mut self.multi, &mut self.equaliser, self.storage.as_mut())
        }
    }

    fn controls(&self) -> &dyn Controls {
        if self.is_basic { self.basic.engine() } else { &self.multi }
    }

    fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.engine().retune(carrier_hz)
    }

    fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        let offered = samples.len();
        let event = self.lost.take().or_else(|| self.engine().pull(samples));
        self.count.add(offered - samples.len());
        event
    }

    fn pull_last(&mut self) -> Option<Event> {
        self.lost.take().or_else(|| self.engine().pull_last())
    }
}

impl<Storage: AsMut<[i16]>, Basic: SlotReceiver> Controls for Either<Storage, Basic> {
    fn set_squelch(&mut self, squelch: Squelch) {
        self.engine().controls().set_squelch(squelch);
    }

    fn set_afc(&mut self, afc: Afc) {
        self.engine().controls().set_afc(afc);
    }

    fn meters(&self) -> Option<Meters> {
        self.controls().meters()
    }

    fn is_busy(&self) -> bool {
        self.controls().is_busy()
    }
}

impl<Storage: AsMut<[i16]>, Basic: SlotReceiver> core::fmt::Debug for AnyReceiver<Storage, Basic> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("AnyReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}
