//! The deep receiver that users hold.

use super::{Beam, English, TextModel};
use crate::rx::{AnyReceiver, Sealed, Single, SlotReceiver, receiver_calls};
use crate::{Settings, SettingsError};

/// A [`Receiver`](crate::Receiver) that knows text, and so copies signals that are 3 dB weaker, and more in fading.
///
/// It has the same calls and events. Its bytes come 1.4 s late at 31 Bd. On text that its model
/// does not expect it is as good as the default receiver, and it copies a strong signal exactly whatever that says. A
/// byte that the model had to guess has a low confidence. It expects a call sign after `de`, and remembers the last 512 bytes
/// until it is [configured](Self::configure) again, so it reads a call sign or a phrase better the second time.
///
/// ```
/// use psk31_modem::{DeepReceiver, Mode, Settings, Transmitter};
///
/// let settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);
/// let audio: Vec<i16> = Transmitter::new(&settings)?.modulate(b"good evening").collect();
/// let text: Vec<u8> = DeepReceiver::new(&settings)?.decode(audio).collect();
/// assert_eq!(text, b"good evening");
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct DeepReceiver<M = English> {
    engine: Single<Beam<M>>,
}

impl DeepReceiver {
    /// A receiver that expects [`English`].
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        Self::with_model(settings, English)
    }
}

impl<M: TextModel> DeepReceiver<M> {
    /// A receiver with a model of your own.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn with_model(settings: &Settings, model: M) -> Result<Self, SettingsError> {
        let mut receiver = Self::unconfigured(model);
        receiver.configure(settings).map(|()| receiver)
    }

    /// A receiver that ignores its input until [`configure`](Self::configure), for a `static`.
    pub const fn unconfigured(model: M) -> Self {
        Self { engine: Single::new(Beam::new(model)) }
    }
}

receiver_calls!([M: TextModel] DeepReceiver<M>);

impl<M: TextModel> SlotReceiver for DeepReceiver<M> {}

impl<M: TextModel> Sealed for DeepReceiver<M> {
    type Detector = Beam<M>;

    fn engine(&self) -> &Single<Beam<M>> {
        &self.engine
    }

    fn engine_mut(&mut self) -> &mut Single<Beam<M>> {
        &mut self.engine
    }
}

/// An [`AnyReceiver`] that is deep where the mode allows: in single-carrier BPSK and QPSK. Unlike a
/// [`DeepReceiver`] alone, it has the equaliser.
///
/// ```
/// use psk31_modem::{AnyDeepReceiver, Mode, Settings};
///
/// let settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);
/// let mut rx = AnyDeepReceiver::deep(&settings, vec![0; Mode::MAX_STORAGE_LEN])?;
/// rx.configure(&settings.with_mode(Mode::PSK125R))?;
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
pub type AnyDeepReceiver<Storage> = AnyReceiver<Storage, DeepReceiver>;

impl<Storage: AsMut<[i16]>> AnyDeepReceiver<Storage> {
    /// Like [`new`](AnyReceiver::new), with a [`DeepReceiver`] for the basic modes.
    ///
    /// # Errors
    /// If a setting is out of range, or the storage is too short.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn deep(settings: &Settings, storage: Storage) -> Result<Self, SettingsError> {
        Self::with_basic(settings, storage, DeepReceiver::unconfigured(English))
    }

    /// Like [`unconfigured`](AnyReceiver::unconfigured), with a [`DeepReceiver`] for the basic modes.
    pub const fn unconfigured_deep(storage: Storage) -> Self {
        Self::unconfigured_with_basic(storage, DeepReceiver::unconfigured(English))
    }
}

impl<M: TextModel> core::fmt::Debug for DeepReceiver<M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("DeepReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}
