//! What is to be sent next, in any mode: the queue, and the order of an over's parts.
//!
//! ```text
//!        text          finish              one symbol
//! Off ─────────► Text ────────► RampDown ─────────────► Off
//! Off ◄────────► Tune     while a tuning carrier is wanted
//! Off ◄────────► Morse    while an identification is waiting
//! ```

use super::morse::{self, MorseError};
use heapless::Deque;
use psk31_demod::SymbolRate;

/// A part of a transmission, which a mode spells out in symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phrase {
    /// The carrier comes on, and the preamble follows.
    Opening,
    Character(u8),
    Idle,
    Postamble,
    /// One symbol that leaves a single carrier on or off.
    Key(bool),
}

#[derive(Clone, Copy, Debug)]
enum Stage {
    Off,
    Text,
    Tune,
    Morse { keying: u32, sent: u16 },
    RampDown,
}

#[derive(Clone, Debug)]
pub(crate) struct Script<const QUEUE: usize> {
    queue: Deque<u8, QUEUE>,
    /// How many bytes at the back of the queue are to be sent in Morse.
    morse_len: usize,
    stage: Stage,
    baud: SymbolRate,
    on_air: Option<u8>,
    /// What has been asked for, and has yet to be done.
    starting: bool,
    tuning: bool,
    finishing: bool,
    pausing: bool,
    aborted: bool,
    /// Whether the text in the queue was typed ahead, and waits for a start.
    holding: bool,
}

/// The calls that every sender has, for the [`Script`] in one of its fields.
macro_rules! script_calls {
    ($($field:ident).+) => {
        /// Starts an over, with any text that was [typed ahead](Self::type_ahead). It idles until
        /// [`finish`](Self::finish).
        pub fn start(&mut self) {
            self.$($field).+.start();
        }

        /// Adds text, starting an over if none is under way, and returns how many bytes it took. It takes none while a
        /// Morse identification waits.
        #[must_use = "the bytes that were not taken have to be offered again"]
        pub fn queue(&mut self, text: &[u8]) -> usize {
            self.$($field).+.queue(text)
        }

        /// Like [`queue`](Self::queue), but it starts no over. The text waits for [`start`](Self::start), `queue` or
        /// [`finish_with_morse`](Self::finish_with_morse), unless an over is under way or has been asked for.
        #[must_use = "the bytes that were not taken have to be offered again"]
        pub fn type_ahead(&mut self, text: &[u8]) -> usize {
            self.$($field).+.type_ahead(text)
        }

        /// Bytes that are waiting.
        pub fn queued(&self) -> usize {
            self.$($field).+.queued()
        }

        /// The byte that is being sent, as text or in Morse. It is the one before the [`queued`](Self::queued) ones. A mode
        /// with an interleaver goes on sending parts of it for a while.
        pub fn on_air(&self) -> Option<u8> {
            self.$($field).+.on_air()
        }

        /// Takes back the last byte that is waiting. If there is none, queue a backspace (8) for the other end instead.
        pub fn rub_out(&mut self) -> Option<u8> {
            self.$($field).+.rub_out()
        }

        /// Like [`rub_out`](Self::rub_out), for all the bytes of a UTF-8 character. One that has begun to be sent stays. A
        /// byte that is not UTF-8 is taken back alone, and is given as U+FFFD.
        pub fn rub_out_char(&mut self) -> Option<char> {
            self.$($field).+.rub_out_char()
        }

        /// Sends all that is queued and the postamble, and then goes off. It also ends a tuning carrier.
        pub fn finish(&mut self) {
            self.$($field).+.finish();
        }

        /// Like [`finish`](Self::finish), and then sends `id` in Morse at 19 words a minute. A
        /// [`Keyer`](crate::Keyer) has only whole symbols to make a dot from, so it is slower at some custom rates.
        ///
        /// # Errors
        /// If a character has no Morse code, or there is no room. Nothing has changed then.
        pub fn finish_with_morse(&mut self, id: &[u8]) -> Result<(), $crate::MorseError> {
            self.$($field).+.finish_with_morse(id)
        }

        /// Drops all that is queued, and ramps down after the symbol that is under way.
        pub fn abort(&mut self) {
            self.$($field).+.abort();
        }

        /// Like [`abort`](Self::abort), but the text that is waiting is kept, as if it had been
        /// [typed ahead](Self::type_ahead).
        pub fn break_off(&mut self) {
            self.$($field).+.break_off();
        }

        /// Sends a steady carrier, after finishing any over. Text, [`start`](Self::start), [`finish`](Self::finish) or
        /// [`abort`](Self::abort) ends it.
        pub fn tune(&mut self) {
            self.$($field).+.tune();
        }
    };
}

pub(crate) use script_calls;

impl<const QUEUE: usize> Script<QUEUE> {
    pub(crate) const fn new(baud: SymbolRate) -> Self {
        Self {
            queue: Deque::new(),
            morse_len: 0,
            stage: Stage::Off,
            baud,
            on_air: None,
            starting: false,
            tuning: false,
            finishing: false,
            pausing: false,
            aborted: false,
            holding: false,
        }
    }

    pub(crate) fn start(&mut self) {
        self.starting = !matches!(self.stage, Stage::Text);
        self.holding = false;
        self.tuning = false;
        self.finishing = false;
    }

    pub(crate) fn queue(&mut self, text: &[u8]) -> usize {
        if self.morse_len > 0 {
            return 0;
        }
        self.holding &= text.is_empty();
        text.iter().take_while(|&&byte| self.queue.push_back(byte).is_ok()).count()
    }

    pub(crate) fn type_ahead(&mut self, text: &[u8]) -> usize {
        let waits = !self.has_over() && self.morse_len == 0;
        let count = self.queue(text);
        self.holding = waits;
        count
    }

    pub(crate) fn queued(&self) -> usize {
        self.queue.len()
    }

    pub(crate) fn rub_out(&mut self) -> Option<u8> {
        self.morse_len = self.morse_len.saturating_sub(1);
        let byte = self.queue.pop_back();
        self.finishing &= self.has_over();
        byte
    }

    pub(crate) fn rub_out_char(&mut self) -> Option<char> {
        let is_continuation = |byte: &u8| byte & 0xc0 == 0x80;
        let mut last = [0; 4];
        last.iter_mut().rev().zip(self.queue.iter().rev()).for_each(|(place, &byte)| *place = byte);
        let continuations = last.iter().rev().take_while(|byte| is_continuation(byte)).count();
        let is_begun = self.on_air.is_some_and(|byte| !byte.is_ascii());
        if continuations == self.queue.len() && (continuations == 0 || is_begun) {
            return None;
        }
        let encoded = last.rchunks(continuations + 1).next().and_then(|bytes| core::str::from_utf8(bytes).ok());
        let character = encoded.and_then(|text| text.chars().next());
        (0..character.map_or(1, char::len_utf8)).for_each(|_| _ = self.rub_out());
        Some(character.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    pub(crate) fn on_air(&self) -> Option<u8> {
        self.on_air
    }

    /// Goes off as soon as that can be done in good order, and then goes on with what is left.
    pub(crate) fn pause(&mut self) {
        self.pausing = true;
    }

    /// Whether it is between two transmissions, or before the first.
    pub(crate) fn is_off(&self) -> bool {
        matches!(self.stage, Stage::Off)
    }

    pub(crate) fn baud(&self) -> SymbolRate {
        self.baud
    }

    pub(crate) fn set_baud(&mut self, baud: SymbolRate) {
        self.baud = baud;
    }

    /// The rate at which the last phrase should be sent.
    pub(crate) fn pace(&self) -> SymbolRate {
        if matches!(self.stage, Stage::Morse { .. }) { morse::rate(self.baud) } else { self.baud }
    }

    pub(crate) fn finish(&mut self) {
        self.finishing = self.has_over();
        self.tuning = false;
    }

    pub(crate) fn finish_with_morse(&mut self, id: &[u8]) -> Result<(), MorseError> {
        id.iter().try_for_each(|&byte| morse::keying(byte).map(drop))?;
        if self.morse_len > 0 || id.len() > QUEUE - self.queue.len() {
            return Err(MorseError::QueueFull);
        }
        self.holding = false;
        self.finish();
        self.morse_len = self.queue(id);
        Ok(())
    }

    pub(crate) fn abort(&mut self) {
        self.break_off();
        self.queue.clear();
    }

    pub(crate) fn break_off(&mut self) {
        self.queue.truncate(self.queue.len() - self.morse_len);
        self.holding = true;
        self.morse_len = 0;
        self.starting = false;
        self.tuning = false;
        self.finishing = false;
        if !self.is_off() {
            self.stage = Stage::RampDown;
            self.aborted = true;
        }
    }

    pub(crate) fn tune(&mut self) {
        self.finish();
        self.tuning = true;
    }

    pub(crate) fn is_active(&self) -> bool {
        !self.is_off() || self.starting || self.tuning || self.has_text() || self.morse_len > 0
    }

    /// Whether the rest of the last phrase is to be dropped.
    pub(crate) fn is_cut_short(&self) -> bool {
        self.aborted
    }

    /// Whether an over is under way, or is to come.
    fn has_over(&self) -> bool {
        matches!(self.stage, Stage::Text) || self.starting || self.has_text()
    }

    fn has_text(&self) -> bool {
        !self.holding && self.queue.len() > self.morse_len
    }

    /// The next phrase, or `None` while the transmitter is off.
    pub(crate) fn next(&mut self) -> Option<Phrase> {
        let (has_text, has_morse) = (self.has_text(), self.morse_len > 0);
        self.pausing &= !self.is_off();
        let (stage, phrase) = match self.stage {
            Stage::Off if core::mem::take(&mut self.starting) || has_text => (Stage::Text, Phrase::Opening),
            Stage::Off if has_morse => (Stage::Morse { keying: 1, sent: 0 }, Phrase::Key(false)),
            Stage::Off => (self.tuning.then_some(Stage::Tune)?, Phrase::Key(true)),
            Stage::Text if self.pausing && (has_text || !self.finishing) => {
                self.starting = !self.finishing && !has_morse;
                (Stage::RampDown, Phrase::Postamble)
            }
            Stage::Text if has_text => (Stage::Text, Phrase::Character(self.queue.pop_front()?)),
            Stage::Text if core::mem::take(&mut self.finishing) || has_morse => (Stage::RampDown, Phrase::Postamble),
            Stage::Text => (Stage::Text, Phrase::Idle),
            Stage::Tune if self.pausing => (Stage::Off, Phrase::Key(false)),
            Stage::Tune if self.tuning && !has_text && !has_morse => (Stage::Tune, Phrase::Key(true)),
            Stage::Tune => {
                self.tuning = false;
                (Stage::Off, Phrase::Key(false))
            }
            Stage::Morse { keying: 1, .. } if has_morse && !has_text => {
                self.morse_len -= 1;
                self.on_air = self.queue.pop_front();
                self.dot(morse::keying(self.on_air?).ok()?, 0)
            }
            Stage::Morse { keying: 1, .. } | Stage::RampDown => (Stage::Off, Phrase::Key(false)),
            Stage::Morse { keying, sent } => self.dot(keying, sent),
        };
        self.on_air = match (stage, phrase) {
            (_, Phrase::Character(byte)) => Some(byte),
            (Stage::Morse { .. }, _) => self.on_air,
            _ => None,
        };
        self.stage = stage;
        self.aborted = false;
        Some(phrase)
    }

    /// One more symbol of the lowest dot's length in `keying`.
    fn dot(&self, keying: u32, sent: u16) -> (Stage, Phrase) {
        let stage = if u32::from(sent) + 1 < morse::dot_symbols(self.baud) {
            Stage::Morse { keying, sent: sent + 1 }
        } else {
            Stage::Morse { keying: keying >> 1, sent: 0 }
        };
        (stage, Phrase::Key(keying & 1 == 1))
    }
}
