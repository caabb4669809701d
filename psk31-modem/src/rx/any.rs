//! The receiver for every mode.

use super::equalise::{self, AnyEqualiser};
use super::event::Event;
use super::meters::Meters;
use super::multi::{self, Multi};
use super::receive::receiver_calls;
use super::receiver::{Receiver, SlotReceiver};
use crate::error::SettingsError;
use crate::mode::Mode;
use crate::settings::{Afc, Settings, Squelch};
use psk31_demod::{DelayProfile, Ending};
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
/// It is about 200 KiB, and is lent [`Mode::storage_len`] elements more, as an array, a slice or a vector. In a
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
    /// It is used if it is there.
    multi: Option<Multi>,
    /// It is lent to whichever is used, as the storage is.
    equaliser: AnyEqualiser,
    storage: Storage,
    /// The end of an over that a change of settings cut short.
    lost: Option<Event>,
    /// Samples taken in all.
    taken: u64,
}

impl<Storage: AsMut<[i16]>> AnyReceiver<Storage> {
    /// A receiver that is listening.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    pub fn new(settings: &Settings, storage: Storage) -> Result<Self, SettingsError> {
        Self::with_basic(settings, storage, Receiver::unconfigured())
    }
}

impl<Storage: AsMut<[i16]>, Basic: SlotReceiver> AnyReceiver<Storage, Basic> {
    /// A receiver that gives the basic modes to `basic`, such as a [`DeepReceiver`](crate::DeepReceiver) with a model of
    /// your own.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    pub fn with_basic(settings: &Settings, storage: Storage, mut basic: Basic) -> Result<Self, SettingsError> {
        basic.engine_mut().count_from(0);
        let mut result = Self::blank(storage, basic);
        if let Ok(receiver) = &mut result {
            receiver.engine.configure(settings)?;
        }
        result
    }

    /// An unoptimised build keeps a copy on the stack for each move. This frees those before more are made.
    #[expect(clippy::unnecessary_wraps, reason = "wrapping it later would be one more move")]
    fn blank(storage: Storage, basic: Basic) -> Result<Self, SettingsError> {
        Ok(Self {
            engine: Either {
                basic,
                multi: const { None },
                equaliser: const { AnyEqualiser::off() },
                storage,
                lost: None,
                taken: 0,
            },
        })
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
        let cut_short = self.meters();
        if settings.mode.is_basic() {
            self.basic.engine_mut().configure(settings)?;
            self.multi = None;
        } else {
            settings.pull_in()?;
            let storage = SettingsError::check_storage(self.storage.as_mut(), settings.mode.storage_len())?;
            Multi::start(&mut self.multi, settings, storage, self.taken)?;
        }
        equalise::configure(&mut self.equaliser, settings.mode);
        self.basic.engine_mut().count_from(self.taken);
        self.lost = cut_short.map(|meters| Event::new_lost_by(Ending::Flush, self.taken, meters)).or(self.lost);
        Ok(())
    }

    fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        match &mut self.multi {
            Some(multi) => multi.retune(carrier_hz),
            None => self.basic.engine_mut().retune(carrier_hz),
        }
    }

    fn set_squelch(&mut self, squelch: Squelch) {
        match &mut self.multi {
            Some(multi) => multi.set_squelch(squelch),
            None => self.basic.engine_mut().set_squelch(squelch),
        }
    }

    fn set_afc(&mut self, afc: Afc) {
        match &mut self.multi {
            Some(multi) => multi.set_afc(afc),
            None => self.basic.engine_mut().set_afc(afc),
        }
    }

    fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        let offered = samples.len();
        let event = self.lost.take().or_else(|| match &mut self.multi {
            Some(multi) => multi.pull(samples, self.storage.as_mut(), &mut self.equaliser),
            None => self.basic.engine_mut().pull_through(samples, &mut self.equaliser),
        });
        self.taken += (offered - samples.len()) as u64;
        event
    }

    fn pull_last(&mut self) -> Option<Event> {
        self.lost.take().or_else(|| match &mut self.multi {
            Some(multi) => multi.pull_last(self.storage.as_mut(), &mut self.equaliser),
            None => self.basic.engine_mut().pull_last_through(&mut self.equaliser),
        })
    }

    fn meters(&self) -> Option<Meters> {
        self.multi.as_ref().map_or_else(|| self.basic.engine().meters(), Multi::meters)
    }

    fn is_busy(&self) -> bool {
        self.multi.as_ref().map_or_else(|| self.basic.engine().is_busy(), Multi::is_busy)
    }
}

impl<Storage: AsMut<[i16]>, Basic: SlotReceiver> core::fmt::Debug for AnyReceiver<Storage, Basic> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("AnyReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}
