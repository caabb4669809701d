//! The receiver for every mode.

use super::decoder::Decoder;
use super::wide::Wide;
use crate::rx::receiver_calls;
use crate::{Event, Meters, Mode, Receiver, Settings, SettingsError};
use psk31_dsp::Sample;

impl Mode {
    /// The [`storage_len`](Self::storage_len) that is enough for every mode: 1.1 MiB's worth.
    pub const MAX_STORAGE_LEN: usize = Self::EIGHT_PSK250F.storage_len();

    /// Elements of storage that an [`AnyReceiver`] needs for this mode. It is zero unless the mode has an outer code.
    pub const fn storage_len(self) -> usize {
        Decoder::storage_len(self)
    }
}

/// A [`Receiver`] for any [`Mode`], with the same calls and events.
///
/// It is 51 KiB, and is lent [`Mode::storage_len`] elements more, as an array, a slice or a vector. In a
/// [basic](Mode::is_basic) mode it is the default receiver. In the others:
///
/// - it pulls in from nearly a quarter of the baud rate, whatever the settings say, and does not follow a satellite;
/// - 8PSK that is joined after its preamble must be tuned to a thirtieth of the baud rate;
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
pub struct AnyReceiver<Storage> {
    core: Either<Storage>,
}

#[derive(Clone)]
struct Either<Storage> {
    basic: Receiver,
    /// It is used if it is there.
    wide: Option<Wide>,
    storage: Storage,
    /// Samples taken before `wide` last started, and in all.
    origin: u64,
    taken: u64,
}

impl<Storage: AsMut<[i16]>> AnyReceiver<Storage> {
    /// A receiver that is listening.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    pub fn new(settings: &Settings, storage: Storage) -> Result<Self, SettingsError> {
        let mut core = Either { basic: Receiver::unconfigured(), wide: None, storage, origin: 0, taken: 0 };
        core.configure(settings).map(|()| Self { core })
    }

    receiver_calls!();
}

impl<Storage: AsMut<[i16]>> Either<Storage> {
    fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        if settings.mode.is_basic() {
            self.basic.configure(settings)?;
            self.basic.core.count_from(self.taken);
            self.wide = None;
        } else {
            settings.pull_in()?;
            let storage = SettingsError::check_storage(self.storage.as_mut(), settings.mode.storage_len())?;
            (self.wide, self.origin) = (Some(Wide::new(settings, storage)?), self.taken);
        }
        Ok(())
    }

    fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        if self.wide.as_ref().is_some_and(Wide::is_flushing)
            && let Some(event) = self.pull_last()
        {
            return Some(event);
        }
        let offered = samples.len();
        let event = match &mut self.wide {
            Some(wide) => {
                let storage = &mut self.storage.as_mut()[..wide.settings.mode.storage_len()];
                wide.pull(samples, storage).map(|event| event.retime(|sample| self.origin + sample))
            }
            None => self.basic.pull(samples),
        };
        self.taken += (offered - samples.len()) as u64;
        event
    }

    fn pull_last(&mut self) -> Option<Event> {
        let Some(wide) = &mut self.wide else { return self.basic.core.pull_last() };
        let settings = wide.settings;
        let event = wide.pull_last(&mut self.storage.as_mut()[..settings.mode.storage_len()]);
        if event.is_none() {
            // These settings have been accepted before.
            self.configure(&settings).ok()?;
        }
        event.map(|event| event.retime(|sample| self.origin + sample))
    }

    fn meters(&self) -> Option<Meters> {
        self.wide.as_ref().map_or_else(|| self.basic.meters(), Wide::meters)
    }
}

impl<Storage: AsMut<[i16]>> core::fmt::Debug for AnyReceiver<Storage> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("AnyReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}
