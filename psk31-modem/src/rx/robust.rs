//! The receiver of the middle size.

use super::event::Event;
use super::meters::Meters;
use super::multi::Multi;
use super::receive::{Controls, receiver_calls};
use crate::error::SettingsError;
use crate::mode::Mode;
use crate::settings::{Afc, Settings, Squelch};
use psk31_demod::{Ending, SampleCount};
use psk31_dsp::Sample;

/// Samples in, text out, for the [robust modes of one carrier](Mode::is_robust): BPSK63F, and PSK125R to PSK1000R.
///
/// It is an [`AnyReceiver`](crate::AnyReceiver) without the equaliser and without room for other modes, and so fits a
/// Cortex-M0. Its calls and events are the same, and it copies as well unless the path has echoes.
///
/// ```
/// use psk31_modem::{Mode, RobustReceiver, RobustTransmitter, Settings};
///
/// let settings = Settings::audio(Mode::PSK125R, 8000, 1000.0);
/// let audio: Vec<i16> = RobustTransmitter::new(&settings)?.modulate(b"small and robust").collect();
/// let text: Vec<u8> = RobustReceiver::new(&settings)?.decode(audio).collect();
/// assert_eq!(text, b"small and robust");
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct RobustReceiver {
    engine: Bare,
}

/// The engine, with its own storage and no equaliser.
#[derive(Clone)]
struct Bare {
    multi: Multi<1>,
    is_configured: bool,
    /// Every robust mode has the same code.
    storage: [i16; Mode::PSK125R.storage_len()],
    /// The end of an over that a change of settings cut short.
    lost: Option<Event>,
    count: SampleCount,
}

impl RobustReceiver {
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
        let (storage, count) = ([0; Mode::PSK125R.storage_len()], SampleCount::starting_at(0));
        Self { engine: Bare { multi: Multi::BLANK, is_configured: false, storage, lost: None, count } }
    }
}

receiver_calls!([] RobustReceiver);

impl core::fmt::Debug for RobustReceiver {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("RobustReceiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}

impl Bare {
    fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        let (cut_short, now) = (self.meters(), self.count.next_sample());
        settings.mode.check_robust()?;
        settings.pull_in()?;
        self.multi.start(settings, &mut self.storage, now)?;
        self.is_configured = true;
        self.lost = cut_short.map(|meters| Event::new_lost_by(Ending::Flush, now, meters)).or(self.lost);
        Ok(())
    }

    fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.multi.retune(carrier_hz, &())
    }

    fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        let offered = samples.len();
        if !self.is_configured {
            self.count.add(core::mem::take(samples).len());
            return None;
        }
        let event = self.lost.take().or_else(|| self.multi.pull(samples, &mut self.storage, &mut ()));
        self.count.add(offered - samples.len());
        event
    }

    fn pull_last(&mut self) -> Option<Event> {
        self.lost.take().or_else(|| self.is_configured.then(|| self.multi.pull_last(&mut self.storage, &mut ()))?)
    }
}

impl Controls for Bare {
    fn set_squelch(&mut self, squelch: Squelch) {
        self.multi.set_squelch(squelch);
    }

    fn set_afc(&mut self, afc: Afc) {
        self.multi.set_afc(afc);
    }

    fn meters(&self) -> Option<Meters> {
        self.multi.meters()
    }

    fn is_busy(&self) -> bool {
        self.multi.is_busy()
    }
}
