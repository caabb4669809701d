//! The transmitters for the modes that are not basic. They differ only in what they have room for.

use super::transmit::{Transmit, sealed::Sealed, transmit_calls};
use super::voice::Voice;
use super::{Script, modulate_call, script_calls};
use crate::mode::LONGEST_DELAY;
use crate::{Mode, Settings, SettingsError, TextError};
use psk31_demod::multi::MOST_CARRIERS;
use psk31_dsp::Sample;

type LargeVoice = Voice<MOST_CARRIERS, LONGEST_DELAY>;
type SmallVoice = Voice<1, { Mode::PSK1000R.delay as usize }>;

/// A [`Transmitter`](crate::Transmitter) for any [`Mode`](crate::Mode), which can also send
/// [RSID](crate::Settings::rsid). It has the same calls.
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
    voice: LargeVoice,
    /// The voice that takes over when the carrier is next off.
    next: Option<LargeVoice>,
}

/// An [`AnyTransmitter`] in less memory, for the [robust modes of one carrier](Mode::is_robust). It has the same calls, and
/// sends the same samples. [`RobustReceiver`](crate::RobustReceiver) has an example.
#[derive(Clone, Debug)]
pub struct RobustTransmitter<const QUEUE: usize = 256> {
    script: Script<QUEUE>,
    voice: SmallVoice,
    next: Option<SmallVoice>,
}

/// The calls of one that has such a voice, and takes the modes that pass a check.
macro_rules! voice_calls {
    ($name:ident, $voice:ty, $check:expr) => {
        impl $name {
            /// A transmitter that is off, with a queue of 256 bytes.
            ///
            /// # Errors
            /// If a setting is out of range.
            pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
                Self::with_queue(settings)
            }
        }

        impl<const QUEUE: usize> $name<QUEUE> {
            /// Like `new`, with a queue of another size.
            ///
            /// # Errors
            /// If a setting is out of range.
            pub fn with_queue(settings: &Settings) -> Result<Self, SettingsError> {
                Ok(Self { voice: Self::voice(settings)?, script: Script::new(settings.mode.baud), next: None })
            }

            fn voice(settings: &Settings) -> Result<$voice, SettingsError> {
                $check(settings.mode).and_then(|()| Voice::new(settings))
            }

            /// Changes the settings, and keeps the queue. An over that is under way is ended with its postamble, and goes on as a
            /// new one, so no text is lost. To move only the carrier, use [`retune`](Self::retune).
            ///
            /// # Errors
            /// If a setting is out of range. Nothing has changed then.
            pub fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
                if settings != self.newest_voice().settings() {
                    self.next = Some(Self::voice(settings)?);
                    self.script.pause();
                }
                Ok(())
            }

            modulate_call!();

            /// Writes the next samples, and returns how many belong to the transmission. Any others are silence.
            pub fn fill<S: Sample>(&mut self, samples: &mut [S]) -> usize {
                let mut count = 0;
                while count < samples.len() {
                    if self.next.is_some() && self.script.is_off() && self.voice.is_between_symbols() {
                        self.change_voice();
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

            /// The seconds that an over of this text takes, with its preamble, its tail and any RSID.
            pub fn air_time_s(&self, text: &[u8]) -> f32 {
                self.newest_voice().air_time_s(text)
            }

            /// Tells whether its mode can carry a text. See [`Mode::check_text`].
            ///
            /// # Errors
            /// If a byte would be lost.
            pub fn check_text(&self, text: &[u8]) -> Result<(), TextError> {
                self.newest_voice().settings().mode.check_text(text)
            }

            // Kept apart, so that its copy of a voice is not on the stack with the samples.
            #[inline(never)]
            fn change_voice(&mut self) {
                if let Some(next) = self.next.take() {
                    self.script.set_baud(next.settings().mode.baud);
                    self.voice = next;
                }
            }

            fn newest_voice(&self) -> &$voice {
                self.next.as_ref().unwrap_or(&self.voice)
            }

            /// Whether there is anything left to send.
            pub fn is_active(&self) -> bool {
                self.script.is_active() || !self.voice.is_between_symbols()
            }

            script_calls!(script);
        }

        impl<const QUEUE: usize> Transmit for $name<QUEUE> {}

        impl<const QUEUE: usize> Sealed for $name<QUEUE> {
            fn check(settings: &Settings) -> Result<(), SettingsError> {
                Self::voice(settings).map(drop)
            }

            fn prepare(&mut self, settings: &Settings) -> Result<(), SettingsError> {
                self.configure(settings)
            }

            transmit_calls!();
        }
    };
}

voice_calls!(AnyTransmitter, LargeVoice, |_| Ok(()));
voice_calls!(RobustTransmitter, SmallVoice, Mode::check_robust);
