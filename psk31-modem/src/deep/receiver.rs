//! The deep receiver that users hold.

use super::{Beam, English, TextModel};
use crate::rx::{Core, receiver_calls};
use crate::{Settings, SettingsError};

/// A [`Receiver`](crate::Receiver) that knows text, and so copies signals that are 3 dB weaker, and more in fading.
///
/// It has the same calls and events. Its bytes come 1.4 s late at 31 Bd, and it takes 15 KiB. On text that its model
/// does not expect it is as good as the default receiver, and it copies a strong signal exactly whatever that says. A
/// byte that the model had to guess has a low confidence.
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
    pub(crate) core: Core<Beam<M>>,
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
        Self { core: Core::new(Beam::new(model)) }
    }

    receiver_calls!();
}

impl<M: TextModel> core::fmt::Debug for DeepReceiver<M> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("DeepReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}
