//! The default receiver.

use super::receive::receiver_calls;
use super::single::Single;
use crate::error::SettingsError;
use crate::settings::Settings;
use psk31_demod::mlse::Trellis;

/// A receiver of single-carrier BPSK and QPSK that a [`Slot`](crate::Slot) or an [`AnyReceiver`](crate::AnyReceiver) can
/// hold: [`Receiver`], [`DeepReceiver`](crate::DeepReceiver) or [`CustomReceiver`](crate::CustomReceiver).
///
/// A bound on it gives other crates nothing to call:
///
/// ```compile_fail,E0624
/// fn meddle(receiver: &mut impl psk31_modem::SlotReceiver) {
///     receiver.engine_mut().count_from(0);
/// }
/// ```
pub trait SlotReceiver: sealed::Sealed {}

pub(super) mod sealed {
    /// Other crates can call these through a bound, but what they return has no public method.
    pub trait Sealed {
        type Detector: psk31_demod::mlse::Detector;

        fn engine(&self) -> &super::Single<Self::Detector>;

        fn engine_mut(&mut self) -> &mut super::Single<Self::Detector>;
    }
}

/// Samples in, text out, for single-carrier BPSK and QPSK. It is under 4 KiB.
///
/// It has no equaliser, so from 125 Bd up the echoes of a short-wave path can spoil its copy. An
/// [`AnyReceiver`](crate::AnyReceiver) has one.
///
/// ```
/// use psk31_modem::{Event, Mode, Receiver, Settings};
///
/// let mut rx = Receiver::new(&Settings::audio(Mode::BPSK31, 8000, 1000.0))?;
/// let block = [0i16; 256]; // from the sound card
/// rx.process(&block, |event| match event {
///     Event::Byte { byte, .. } => print!("{}", byte.escape_ascii()),
///     Event::Lost { meters, .. } => println!(" [{:.0} dB]", meters.snr_db()),
///     _ => {}
/// });
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Receiver {
    engine: Single<Trellis>,
}

impl Receiver {
    /// A receiver that is listening.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        let mut receiver = Self::unconfigured();
        receiver.configure(settings).map(|()| receiver)
    }

    /// A receiver that ignores its input until [`configure`](Self::configure). Firmware puts this in a `static`, so
    /// that the receiver is never on the stack.
    pub const fn unconfigured() -> Self {
        Self { engine: Single::new(Trellis::new()) }
    }
}

impl core::fmt::Debug for Receiver {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Receiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}

receiver_calls!([] Receiver);

impl SlotReceiver for Receiver {}

impl sealed::Sealed for Receiver {
    type Detector = Trellis;

    fn engine(&self) -> &Single<Trellis> {
        &self.engine
    }

    fn engine_mut(&mut self) -> &mut Single<Trellis> {
        &mut self.engine
    }
}
