//! The whole transmitter.

use super::transmit::{Transmit, sealed::Sealed, transmit_calls};
use super::{Keyer, script_calls};
use crate::settings::Band;
use crate::{Settings, SettingsError};
use psk31_dsp::{Modulator, Sample};

/// The call that sends a whole text, for a type that has `queue`, `finish` and `fill`.
macro_rules! modulate_call {
    () => {
        /// Sends `text`, of any length, and finishes the over.
        pub fn modulate<S: Sample>(&mut self, mut text: &[u8]) -> impl Iterator<Item = S> {
            let mut finished = false;
            let blocks = core::iter::from_fn(move || {
                text = &text[self.queue(text)..];
                if text.is_empty() && !core::mem::replace(&mut finished, true) {
                    self.finish();
                }
                let mut block = [S::default(); 32];
                let count = self.fill(&mut block);
                (count > 0).then(|| block.into_iter().take(count))
            });
            blocks.flatten()
        }
    };
}

pub(crate) use modulate_call;

/// Text in, samples out, for single-carrier BPSK and QPSK.
///
/// [`modulate`](Self::modulate) sends a whole text. For live typing, [`queue`](Self::queue) text as it comes and call
/// [`fill`](Self::fill) from the audio callback. `QUEUE` is how many bytes can wait.
///
/// ```
/// use psk31_modem::{Mode, Settings, Transmitter};
///
/// let mut tx = Transmitter::new(&Settings::audio(Mode::BPSK31, 8000, 1000.0))?;
/// assert_eq!(tx.queue(b"CQ CQ"), 5);
/// tx.finish();
/// let mut block = [0i16; 256];
/// while tx.fill(&mut block) > 0 {
///     // play the block
/// }
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transmitter<const QUEUE: usize = 256> {
    keyer: Keyer<QUEUE>,
    modulator: Modulator,
    band: Band,
    peak: i16,
}

impl Transmitter {
    /// A transmitter that is off, with a queue of 256 bytes.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        Self::with_queue(settings)
    }
}

impl<const QUEUE: usize> Transmitter<QUEUE> {
    /// Like [`new`](Transmitter::new), with a queue of another size: `Transmitter::<32>::with_queue(&settings)`.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn with_queue(settings: &Settings) -> Result<Self, SettingsError> {
        let keyer = Keyer::with_settings(settings)?;
        Ok(Self { keyer, modulator: settings.modulator()?, band: settings.band()?, peak: settings.peak()? })
    }

    modulate_call!();

    /// Writes the next samples, and returns how many belong to the transmission. Any others are silence.
    pub fn fill<S: Sample>(&mut self, samples: &mut [S]) -> usize {
        let mut count = 0;
        while count < samples.len() {
            if self.modulator.is_ready() {
                let Some(symbol) = self.keyer.next() else { break };
                let pace = self.keyer.script.pace();
                self.modulator.set_rate(pace.symbols(), self.band.sample_rate_hz * pace.seconds());
                self.modulator.start(symbol.point(self.peak));
            }
            count += self.modulator.fill(&mut samples[count..]);
        }
        samples[count..].fill(S::default());
        count
    }

    /// Moves the carrier, without a jump in phase.
    ///
    /// # Errors
    /// If the carrier is out of range. Nothing has changed then.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.band.step(carrier_hz).map(|step| self.modulator.retune(step))
    }

    /// The seconds that an over of this text takes, with its preamble and its tail.
    pub fn air_time_s(&self, text: &[u8]) -> f32 {
        self.keyer.air_time_s(text)
    }

    /// Whether there is anything left to send.
    pub fn is_active(&self) -> bool {
        self.keyer.is_active() || !self.modulator.is_ready()
    }

    script_calls!(keyer.script);
}

impl<const QUEUE: usize> Transmit for Transmitter<QUEUE> {}

impl<const QUEUE: usize> Sealed for Transmitter<QUEUE> {
    fn check(settings: &Settings) -> Result<(), SettingsError> {
        Transmitter::<1>::with_queue(settings).map(drop)
    }

    fn prepare(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        let mut new = Self::with_queue(settings)?;
        core::mem::swap(&mut new.keyer.script, &mut self.keyer.script);
        new.keyer.script.set_baud(settings.mode.baud);
        *self = new;
        Ok(())
    }

    transmit_calls!();
}
