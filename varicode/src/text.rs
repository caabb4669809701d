//! Received bytes as text that is safe to show.

/// What a display should do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Text {
    /// Show this character. It is a tab, or no control character.
    Char(char),
    /// Start a new line: CR, LF or CR LF was received.
    NewLine,
    /// Rub out the last character.
    Backspace,
}

/// Reads bytes as UTF-8, and as Windows-1252 where they are not. Control characters that could drive a terminal or
/// reorder what it shows are dropped.
///
/// ```
/// use varicode::text::{Decoder, Text};
///
/// let mut decoder = Decoder::new();
/// let text: Vec<Text> = b"\xc3\xa9\xe9\x1b\r\n".iter().flat_map(|&byte| decoder.push(byte)).collect();
/// assert_eq!(text, [Text::Char('é'), Text::Char('é'), Text::NewLine]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    /// The start of a UTF-8 sequence.
    held: [u8; 4],
    held_len: usize,
    after_cr: bool,
}

/// Up to four pieces of text from a [`Decoder`].
#[derive(Clone, Debug, Default)]
#[must_use = "the text is lost unless it is read"]
pub struct Pieces([Option<Text>; 4]);

impl Pieces {
    fn add(&mut self, piece: Option<Text>) {
        if let Some(free) = self.0.iter_mut().find(|slot| slot.is_none()) {
            *free = piece;
        }
    }
}

impl Iterator for Pieces {
    type Item = Text;

    fn next(&mut self) -> Option<Text> {
        self.0.iter_mut().find_map(Option::take)
    }
}

impl Decoder {
    /// A decoder at the start of a text.
    pub const fn new() -> Self {
        Self { held: [0; 4], held_len: 0, after_cr: false }
    }

    /// Takes one byte, and returns the text that it completes.
    pub fn push(&mut self, byte: u8) -> Pieces {
        let mut pieces = Pieces::default();
        loop {
            self.held[self.held_len] = byte;
            match core::str::from_utf8(&self.held[..=self.held_len]).map(|text| text.chars().next()) {
                Ok(character) => {
                    self.held_len = 0;
                    pieces.add(character.and_then(|character| self.classify(character)));
                }
                Err(error) if error.error_len().is_none() => self.held_len += 1,
                Err(_) if self.held_len == 0 => pieces.add(self.classify(windows_1252(byte))),
                Err(_) => {
                    pieces = self.flush();
                    continue;
                }
            }
            return pieces;
        }
    }

    /// Gives up the bytes that are waiting for the rest of a UTF-8 sequence. Call it at the end of a transmission.
    pub fn flush(&mut self) -> Pieces {
        let mut pieces = Pieces::default();
        for index in 0..core::mem::take(&mut self.held_len) {
            pieces.add(self.classify(windows_1252(self.held[index])));
        }
        pieces
    }

    fn classify(&mut self, character: char) -> Option<Text> {
        let after_cr = core::mem::replace(&mut self.after_cr, character == '\r');
        match character {
            '\n' if after_cr => None,
            '\r' | '\n' | '\u{2028}' | '\u{2029}' => Some(Text::NewLine),
            '\u{8}' => Some(Text::Backspace),
            '\t' => Some(Text::Char('\t')),
            // All that Unicode lists as Bidi_Control, and the old controls of mirroring and shaping that follow them.
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{206f}' => None,
            _ if character.is_control() => None,
            _ => Some(Text::Char(character)),
        }
    }
}

fn windows_1252(byte: u8) -> char {
    const FROM_0X80: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";
    byte.checked_sub(0x80).and_then(|index| FROM_0X80.chars().nth(index.into())).unwrap_or(byte.into())
}
