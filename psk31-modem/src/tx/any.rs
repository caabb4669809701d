//! The transmitter for every mode.

use super::voice::Voice;
use super::{Script, modulate_call, script_calls};
use crate::{Settings, SettingsError};
use psk31_dsp::Sample;

/// A [`Transmitter`](crate::Transmitter) for any [`Mode`](crate::Mode), which can also send
/// [RSID](crate::Settings::rsid). It has the same calls, and takes 6 KiB.
///
/// Several carriers share the amplitude equally, so that their sum can never clip. A tuning carrier and Morse are a
/// single tone in the middle.
///
/// ```
/// use psk31_modem::{AnyTransmitter, Settings};
///
/// let settings = Settings::audio("psk63rc4".parse()?, 8000, 1500.0).rsid(true);
/// let audio: Vec<i16> = AnyTransmitter::new(&settings)?.modulate(b"CQ CQ").collect();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct AnyTransmitter<const QUEUE: usize = 256> {
    script: Script<QUEUE>,
    voice: Voice,
    /// The voice that takes over when the carrier is next off.
    next: Option<Voice>,
}

impl AnyTransmitter {
    /// A transmitter that is off, with a queue of 256 bytes.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        Self::with_queue(settings)
    }
}

impl<const QUEUE: usize> AnyTransmitter<QUEUE> {
    /// Like [`new`](AnyTransmitter::new), with a queue of another size.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn with_queue(settings: &Settings) -> Result<Self, SettingsError> {
        Ok(Self { voice: Voice::new(settings)?, script: Script::new(settings.mode.baud), next: None })
    }

    /// Changes the settings, and keeps the queue. An over that is under way is ended with its postamble, and goes on as a
    /// new one, so no text is lost. To move only the carrier, use [`retune`](Self::retune).
    ///
    /// # Errors
    /// If a setting is out of range. Nothing has changed then.
    pub fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        if settings != self.next.as_ref().unwrap_or(&self.voice).settings() {
            self.next = Some(Voice::new(settings)?);
            self.script.pause();
        }
        Ok(())
    }

    modulate_call!();

    /// Writes the next samples, and returns how many belong to the transmission. Any others are silence.
    pub fn fill<S: Sample>(&mut self, samples: &mut [S]) -> usize {
        let mut count = 0;
        while count < samples.len() {
            if let Some(next) = self.next.take_if(|_| self.script.is_off() && self.voice.is_between_symbols()) {
                self.script.set_baud(next.settings().mode.baud);
                self.voice = next;
            }
            let Some(written) = self.voice.write(&mut self.script, &mut samples[count..]) else { break };
            count += written;
        }
        samples[count..].fill(S::default());
        count
    }

    /// Moves the carrier, without a jump in phase. After [`configure`](Self::configure), it is that of the new settings.
    ///
    /// # Errors
    /// If the carrier is out of range. Nothing has changed then.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.next.as_mut().unwrap_or(&mut self.voice).retune(carrier_hz)
    }

    /// Whether there is anything left to send.
    pub fn is_active(&self) -> bool {
        self.script.is_active() || !self.voice.is_between_symbols()
    }

    script_calls!(script);
}
