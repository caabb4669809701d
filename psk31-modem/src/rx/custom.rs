//! A receiver with a detector of the caller's.

use super::receive::receiver_calls;
use super::receiver::{SlotReceiver, sealed::Sealed};
use super::single::Single;
use crate::error::SettingsError;
use crate::settings::Settings;
use psk31_demod::mlse::Detector;

/// A [`Receiver`](crate::Receiver) whose bits are decided by a [`Detector`] of your own. It has the same calls and events,
/// and goes into an [`AnyReceiver`](crate::AnyReceiver::with_basic) too.
///
/// ```
/// use psk31_modem::{CustomReceiver, Mode, Settings, Transmitter, demod::mlse::Trellis};
///
/// // A trellis of four states is enough for BPSK, and smaller than the usual one.
/// let settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);
/// let audio: Vec<i16> = Transmitter::new(&settings)?.modulate(b"my own").collect();
/// let text: Vec<u8> = CustomReceiver::new(&settings, Trellis::<4>::new())?.decode(audio).collect();
/// assert_eq!(text, b"my own");
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct CustomReceiver<D> {
    engine: Single<D>,
}

impl<D: Detector> CustomReceiver<D> {
    /// A receiver that is listening.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings, detector: D) -> Result<Self, SettingsError> {
        let mut receiver = Self::unconfigured(detector);
        receiver.configure(settings).map(|()| receiver)
    }

    /// A receiver that ignores its input until [`configure`](Self::configure), for a `static`.
    pub const fn unconfigured(detector: D) -> Self {
        Self { engine: Single::new(detector) }
    }
}

receiver_calls!([D: Detector] CustomReceiver<D>);

impl<D: Detector> core::fmt::Debug for CustomReceiver<D> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("CustomReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}

impl<D: Detector> SlotReceiver for CustomReceiver<D> {}

impl<D: Detector> Sealed for CustomReceiver<D> {
    type Detector = D;

    fn engine(&self) -> &Single<D> {
        &self.engine
    }

    fn engine_mut(&mut self) -> &mut Single<D> {
        &mut self.engine
    }
}
