//! Bytes to symbols, with the framing of an over.

use super::framing::{Framing, air_time_s};
use super::{Mapper, Phrase, Script, Symbol, script_calls};
use crate::{Mode, Settings, SettingsError};
use varicode::Code;

/// Spells phrases in a basic mode. Each is a character, then zeros, then ones.
#[derive(Clone, Debug)]
pub(crate) struct Speller {
    mapper: Mapper,
    framing: Framing,
    code: Code,
    zeros: u16,
    ones: u16,
}

impl Speller {
    pub(crate) fn new(mode: Mode, reverse: bool) -> Result<Self, SettingsError> {
        let (mapper, framing) = (Mapper::new(mode, reverse)?, Framing::usual(mode));
        Ok(Self { mapper, framing, code: Code::default(), zeros: 0, ones: 0 })
    }

    pub(super) fn with_framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// The symbols between the two ramps of an over.
    pub(super) fn symbols_of(&self, text: &[u8]) -> u64 {
        let bits: u64 = text.iter().map(|&byte| varicode::psk31::encode(byte).len() as u64).sum();
        u64::from(self.framing.preamble) + bits + u64::from(self.framing.tail)
    }

    /// Drops the rest of the last phrase, and returns the first symbol of another.
    pub(crate) fn start(&mut self, phrase: Phrase) -> Option<Symbol> {
        self.code = Code::default();
        self.zeros = 0;
        self.ones = 0;
        match phrase {
            Phrase::Opening => {
                self.zeros = self.framing.preamble;
                return Some(self.mapper.key(true));
            }
            Phrase::Key(on) => return Some(self.mapper.key(on)),
            Phrase::Character(byte) => self.code = varicode::psk31::encode(byte),
            Phrase::Idle => self.zeros = 1,
            Phrase::Postamble => {
                self.ones = self.framing.postamble_ones(self.mapper.is_qpsk());
                self.zeros = self.framing.tail - self.ones;
            }
        }
        self.next()
    }

    pub(crate) fn next(&mut self) -> Option<Symbol> {
        let take = |left: &mut u16, bit: bool| left.checked_sub(1).map(|fewer| *left = fewer).map(|()| bit);
        let bit = self.code.next().or_else(|| take(&mut self.zeros, false)).or_else(|| take(&mut self.ones, true))?;
        Some(self.mapper.push(bit))
    }
}

/// The half of a transmitter that needs no samples: text goes in, and it is an iterator of [`Symbol`]s. Use it alone to
/// drive a DDS chip. The iterator gives `None` while the transmitter is off, and goes on when there is more to send.
///
/// `QUEUE` is how many bytes can wait.
///
/// ```
/// use psk31_modem::{Keyer, Mode};
///
/// let mut keyer = Keyer::<16>::new(Mode::BPSK31, false)?;
/// assert_eq!(keyer.queue(b"e"), 1);
/// keyer.finish();
/// assert_eq!(keyer.count(), 1 + 32 + 4 + 32 + 1); // ramp, preamble, 1100, postamble, ramp
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Keyer<const QUEUE: usize = 256> {
    pub(super) script: Script<QUEUE>,
    speller: Speller,
}

impl<const QUEUE: usize> Keyer<QUEUE> {
    /// A keyer that is off. See [`Settings::reverse`](crate::Settings::reverse).
    ///
    /// # Errors
    /// Unless the mode is [basic](Mode::is_basic).
    pub fn new(mode: Mode, reverse: bool) -> Result<Self, SettingsError> {
        Ok(Self { script: Script::new(mode.baud), speller: Speller::new(mode, reverse)? })
    }

    /// Like [`new`](Self::new), with the mode, the sense, the preamble and the tail of some settings.
    ///
    /// # Errors
    /// If one of those is out of range.
    pub fn with_settings(settings: &Settings) -> Result<Self, SettingsError> {
        let speller = Speller::new(settings.mode, settings.reverse)?.with_framing(Framing::of(settings)?);
        Ok(Self { script: Script::new(settings.mode.baud), speller })
    }

    /// The seconds that an over of this text takes, with its preamble and its tail.
    pub fn air_time_s(&self, text: &[u8]) -> f32 {
        air_time_s(self.speller.symbols_of(text), self.script.baud())
    }

    /// Whether there is anything left to send.
    pub fn is_active(&self) -> bool {
        self.script.is_active()
    }

    script_calls!(script);
}

impl<const QUEUE: usize> Iterator for Keyer<QUEUE> {
    type Item = Symbol;

    fn next(&mut self) -> Option<Symbol> {
        let rest = if self.script.is_cut_short() { None } else { self.speller.next() };
        rest.or_else(|| self.speller.start(self.script.next()?))
    }
}
