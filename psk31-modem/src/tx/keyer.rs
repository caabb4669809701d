//! Bytes to symbols, with the framing of an over.

use super::morse::{self, MorseError};
use super::{Mapper, Symbol};
use crate::Mode;
use heapless::Deque;
use varicode::Code;

/// Zeros after the text in QPSK. fldigi's decoder runs late, and loses the last characters with 32.
const QPSK_TAIL_SYMBOLS: u16 = 64;

/// The shortest dot that is a whole number of symbols at 31 Bd: 19 words a minute.
const DOT_MILLISECONDS: u32 = 64;

#[derive(Clone, Copy, Debug)]
enum Stage {
    Off,
    Preamble { left: u16 },
    Text { code: Code },
    Tail { left: u16 },
    Postamble { left: u16 },
    Tune,
    Morse { keying: u32, sent: u16 },
    RampDown,
}

/// The half of a transmitter that needs no samples: text goes in, and it is an iterator of [`Symbol`]s. Use it alone to
/// drive a DDS chip. The iterator gives `None` while the transmitter is off, and goes on when there is more to send.
///
/// `QUEUE` is how many bytes can wait.
///
/// ```
/// use psk31_modem::{Keyer, Mode};
///
/// let mut keyer = Keyer::<16>::new(Mode::BPSK31, false);
/// assert_eq!(keyer.queue(b"e"), 1);
/// keyer.finish();
/// assert_eq!(keyer.count(), 1 + 32 + 4 + 32 + 1); // ramp, preamble, 1100, postamble, ramp
/// ```
#[derive(Clone, Debug)]
pub struct Keyer<const QUEUE: usize = 256> {
    queue: Deque<u8, QUEUE>,
    /// How many bytes at the back of the queue are to be sent in Morse.
    morse_len: usize,
    mapper: Mapper,
    stage: Stage,
    lead: u16,
    dot_symbols: u16,
    starting: bool,
    tuning: bool,
    finishing: bool,
}

impl<const QUEUE: usize> Keyer<QUEUE> {
    /// A keyer that is off. See [`Settings::reverse`](crate::Settings::reverse).
    pub const fn new(mode: Mode, reverse: bool) -> Self {
        Self {
            queue: Deque::new(),
            morse_len: 0,
            mapper: Mapper::new(mode, reverse),
            stage: Stage::Off,
            lead: mode.lead,
            dot_symbols: mode.baud.symbols_in(DOT_MILLISECONDS) as u16,
            starting: false,
            tuning: false,
            finishing: false,
        }
    }

    /// Starts an over with no text yet. It idles until [`finish`](Self::finish).
    pub fn start(&mut self) {
        self.starting = !self.is_in_text();
        (self.tuning, self.finishing) = (false, false);
    }

    /// Adds text, starting an over if none is under way, and returns how many bytes it took. It takes none while a
    /// Morse identification waits.
    #[must_use = "the bytes that were not taken have to be offered again"]
    pub fn queue(&mut self, text: &[u8]) -> usize {
        if self.morse_len > 0 {
            return 0;
        }
        text.iter().take_while(|&&byte| self.queue.push_back(byte).is_ok()).count()
    }

    /// Bytes that are waiting.
    pub fn queued(&self) -> usize {
        self.queue.len()
    }

    /// Takes back the last byte that is waiting. If there is none, queue a backspace (8) for the other end instead.
    pub fn rub_out(&mut self) -> Option<u8> {
        self.morse_len = self.morse_len.saturating_sub(1);
        self.queue.pop_back()
    }

    /// Sends all that is queued and the postamble, and then goes off. It also ends a tuning carrier.
    pub fn finish(&mut self) {
        self.finishing = self.is_in_text() || self.starting || self.has_text();
        self.tuning = false;
    }

    /// Like [`finish`](Self::finish), and then sends `id` in Morse at about 19 words a minute.
    ///
    /// # Errors
    /// If a character has no Morse code, or there is no room. Nothing has changed then.
    pub fn finish_with_morse(&mut self, id: &[u8]) -> Result<(), MorseError> {
        id.iter().try_for_each(|&byte| morse::keying(byte).map(drop))?;
        if self.morse_len > 0 || id.len() > QUEUE - self.queue.len() {
            return Err(MorseError::QueueFull);
        }
        self.finish();
        self.morse_len = self.queue(id);
        Ok(())
    }

    /// Drops all that is queued, and ramps down in one symbol.
    pub fn abort(&mut self) {
        self.queue.clear();
        (self.morse_len, self.starting, self.tuning, self.finishing) = (0, false, false, false);
        if !matches!(self.stage, Stage::Off) {
            self.stage = Stage::RampDown;
        }
    }

    /// Sends a steady carrier, after finishing any over. Text, [`start`](Self::start), [`finish`](Self::finish) or
    /// [`abort`](Self::abort) ends it.
    pub fn tune(&mut self) {
        self.finish();
        self.tuning = true;
    }

    /// Whether there is anything left to send.
    pub fn is_active(&self) -> bool {
        !matches!(self.stage, Stage::Off) || self.starting || self.tuning || !self.queue.is_empty()
    }

    fn is_in_text(&self) -> bool {
        matches!(self.stage, Stage::Preamble { .. } | Stage::Text { .. })
    }

    fn has_text(&self) -> bool {
        self.queue.len() > self.morse_len
    }

    /// What comes after silence.
    fn begin(&mut self) -> Option<Symbol> {
        let (stage, on) = if core::mem::take(&mut self.starting) || self.has_text() {
            (Stage::Preamble { left: self.lead }, true)
        } else if self.morse_len > 0 {
            (Stage::Morse { keying: 1, sent: 0 }, false)
        } else {
            (self.tuning.then_some(Stage::Tune)?, true)
        };
        self.stage = stage;
        Some(self.mapper.key(on))
    }

    fn after_character(&mut self) -> Stage {
        if let Some(byte) = self.has_text().then(|| self.queue.pop_front()).flatten() {
            Stage::Text { code: varicode::psk31::encode(byte) }
        } else if core::mem::take(&mut self.finishing) || self.morse_len > 0 {
            Stage::Tail { left: if self.mapper.is_qpsk() { QPSK_TAIL_SYMBOLS } else { 0 } }
        } else {
            Stage::Preamble { left: 1 }
        }
    }

    fn after_morse_character(&mut self) -> Stage {
        let Some(left) = self.morse_len.checked_sub(1) else { return Stage::RampDown };
        self.morse_len = left;
        Stage::Morse { keying: self.queue.pop_front().and_then(|byte| morse::keying(byte).ok()).unwrap_or(1), sent: 0 }
    }
}

impl<const QUEUE: usize> Iterator for Keyer<QUEUE> {
    type Item = Symbol;

    fn next(&mut self) -> Option<Symbol> {
        loop {
            let leaving_tune = !self.tuning || !self.queue.is_empty();
            self.stage = match &mut self.stage {
                Stage::Off => return self.begin(),
                Stage::Preamble { left: 0 } => self.after_character(),
                Stage::Tail { left: 0 } => Stage::Postamble { left: self.lead },
                Stage::Postamble { left: 0 } => Stage::RampDown,
                Stage::Preamble { left } | Stage::Tail { left } => {
                    *left -= 1;
                    return Some(self.mapper.push(false));
                }
                Stage::Postamble { left } => {
                    *left -= 1;
                    return Some(self.mapper.push(true));
                }
                Stage::Text { code } => match code.next() {
                    Some(bit) => return Some(self.mapper.push(bit)),
                    None => self.after_character(),
                },
                Stage::Tune if leaving_tune => {
                    self.tuning = false;
                    Stage::RampDown
                }
                Stage::Tune => return Some(self.mapper.key(true)),
                Stage::Morse { keying: 1, .. } => self.after_morse_character(),
                Stage::Morse { keying, sent } => {
                    let on = *keying & 1 == 1;
                    *sent += 1;
                    if *sent >= self.dot_symbols {
                        (*keying, *sent) = (*keying >> 1, 0);
                    }
                    return Some(self.mapper.key(on));
                }
                Stage::RampDown => {
                    self.stage = Stage::Off;
                    return Some(self.mapper.key(false));
                }
            };
        }
    }
}
