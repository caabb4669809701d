//! What waits to be sent.

use psk31_modem::varicode::text::{Decoder, Text};
use std::collections::VecDeque;
use std::fmt;

/// The most that waits from each source: hours of sending in any mode.
pub(crate) const MOST_BYTES: usize = 1 << 20;

const BACKSPACE: u8 = 8;

/// Too much is waiting to be sent. None of the new text was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueueFull;

impl fmt::Display for QueueFull {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "no more than {} KiB can wait to be sent", MOST_BYTES >> 10)
    }
}

impl std::error::Error for QueueFull {}

/// Where an over's bytes come from. An over has one source, so that a key press cannot spoil a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// The keyboard, or `text.add_tx`. Its over idles when the text runs out.
    Typed,
    /// `text.add_tx_queu`. Its over ends when the bytes run out.
    Queued,
    /// The ARQ port. Its over begins by itself too.
    Arq,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Item {
    Byte(u8),
    EndOfOver,
}

impl Item {
    fn byte(self) -> Option<u8> {
        if let Self::Byte(byte) = self { Some(byte) } else { None }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Outbox {
    /// By [`Source`].
    queues: [VecDeque<Item>; 3],
}

impl Outbox {
    fn queue(&self, source: Source) -> &VecDeque<Item> {
        &self.queues[source as usize]
    }

    fn queue_mut(&mut self, source: Source) -> &mut VecDeque<Item> {
        &mut self.queues[source as usize]
    }

    pub(crate) fn len(&self, source: Source) -> usize {
        self.queue(source).len()
    }

    /// Returns how many bytes were dropped.
    pub(crate) fn clear(&mut self, source: Source) -> usize {
        std::mem::take(self.queue_mut(source)).len()
    }

    fn check_room(&self, source: Source, count: usize) -> Result<(), QueueFull> {
        if self.len(source) + count <= MOST_BYTES { Ok(()) } else { Err(QueueFull) }
    }

    /// Adds bytes that are to go out untouched.
    pub(crate) fn add_data(&mut self, source: Source, bytes: &[u8]) -> Result<(), QueueFull> {
        self.check_room(source, bytes.len())?;
        self.queue_mut(source).extend(bytes.iter().copied().map(Item::Byte));
        Ok(())
    }

    /// Adds typed text, in which a backspace rubs out.
    pub(crate) fn add_typed(&mut self, items: &[Item]) -> Result<(), QueueFull> {
        self.check_room(Source::Typed, items.len())?;
        for &item in items {
            if item != Item::Byte(BACKSPACE) || !self.rub_out() {
                self.queue_mut(Source::Typed).push_back(item);
            }
        }
        Ok(())
    }

    /// Takes back the last typed character, new line or end of over, if none of it has been sent.
    pub(crate) fn rub_out(&mut self) -> bool {
        let typed = self.queue_mut(Source::Typed);
        let is_continuation = |item: &Item| item.byte().is_some_and(|byte| byte & 0xc0 == 0x80);
        let Some(last) = typed.iter().rposition(|item| !is_continuation(item)) else { return false };
        let start = match typed[last] {
            Item::Byte(BACKSPACE) => return false,
            Item::Byte(b'\n') if last > 0 && typed[last - 1] == Item::Byte(b'\r') => last - 1,
            Item::Byte(b'\n') => return false,
            _ => last,
        };
        typed.truncate(start);
        true
    }

    /// The next bytes of an over, which stay until they are [taken](Self::take).
    pub(crate) fn next_bytes(&self, source: Source) -> impl Iterator<Item = u8> {
        self.queue(source).iter().map_while(|item| item.byte())
    }

    pub(crate) fn take(&mut self, source: Source, count: usize) {
        self.queue_mut(source).drain(..count);
    }

    /// Whether an over from this source should end now. Its mark is taken then.
    pub(crate) fn take_end(&mut self, source: Source) -> bool {
        match self.queue(source).front() {
            Some(Item::EndOfOver) => self.queue_mut(source).pop_front().is_some(),
            Some(Item::Byte(_)) => false,
            None => source != Source::Typed,
        }
    }

    /// The last `count` typed bytes as text for a screen, with `end_mark` for the end of an over.
    pub(crate) fn typed_text(&self, count: usize, end_mark: &str) -> String {
        let (typed, mut decoder, mut text) = (self.queue(Source::Typed), Decoder::new(), String::new());
        let is_begun = |item: &&Item| item.byte().is_some_and(|byte| byte & 0xc0 == 0x80);
        for item in typed.range(typed.len().saturating_sub(count)..).skip_while(is_begun) {
            match *item {
                Item::Byte(BACKSPACE) => {}
                Item::Byte(byte) => decoder.push(byte).for_each(|piece| _ = crate::contact::edit(&mut text, piece)),
                Item::EndOfOver => text.push_str(end_mark),
            }
        }
        text
    }
}

/// Text as it goes on the air: in UTF-8, with CR LF for a new line. A byte that is not UTF-8 is taken as Windows-1252.
pub(crate) fn for_the_air(text: &[u8]) -> Vec<Item> {
    let mut bytes = Vec::with_capacity(text.len());
    for chunk in text.utf8_chunks() {
        for byte in chunk.valid().bytes() {
            if byte == b'\n' && bytes.last() != Some(&b'\r') {
                bytes.push(b'\r');
            }
            bytes.push(byte);
        }
        let mut decoder = Decoder::new();
        let mut pieces: Vec<Text> = chunk.invalid().iter().flat_map(|&byte| decoder.push(byte)).collect();
        pieces.extend(decoder.flush());
        for piece in pieces {
            if let Text::Char(character) = piece {
                bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
            }
        }
    }
    bytes.into_iter().map(Item::Byte).collect()
}

/// The same for text from fldigi's clients, in which `^r` ends the over and the text, `^p` ends only the over, and `^a` is
/// nothing.
pub(crate) fn with_carets(text: &[u8]) -> Vec<Item> {
    let (plain, mut items) = (for_the_air(text), Vec::new());
    let mut rest = plain.as_slice();
    while let Some((&first, others)) = rest.split_first() {
        let command = others.first().and_then(|item| item.byte()).filter(|_| first == Item::Byte(b'^'));
        match command.map(|letter| letter.to_ascii_lowercase()) {
            Some(b'r') => {
                items.push(Item::EndOfOver);
                break;
            }
            Some(b'p') => items.push(Item::EndOfOver),
            Some(b'a') => {}
            Some(b'^') => items.extend([first; 2]),
            _ => {
                items.push(first);
                rest = others;
                continue;
            }
        }
        rest = &others[1..];
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sent(text: &[u8]) -> Vec<u8> {
        let mut outbox = Outbox::default();
        outbox.add_typed(&with_carets(text)).unwrap();
        outbox.queue(Source::Typed).iter().map(|item| item.byte().unwrap_or(b'|')).collect()
    }

    #[test]
    fn typed_text_is_made_ready_for_the_air() {
        for (text, expected) in [
            (&b"a\nb\r\nc\rd"[..], &b"a\r\nb\r\nc\rd"[..]),
            (b"one^Rtwo", b"one|"),
            (b"one^ptwo^a^r", b"one|two|"),
            (b"^^r ^1 ^! ^", b"^^r ^1 ^! ^"),
            (b"\xe9a\x80\xe2\x82", "éa€â‚".as_bytes()),
            ("aé\u{8}b\n\u{8}".as_bytes(), b"ab"),
            (b"a\x08\x08\x08b", b"\x08\x08b"),
        ] {
            assert_eq!(sent(text), expected, "{}", text.escape_ascii());
        }
    }

    #[test]
    fn a_character_that_has_begun_is_not_taken_back() {
        for text in ["é", "\n"] {
            let mut outbox = Outbox::default();
            outbox.add_typed(&for_the_air(text.as_bytes())).unwrap();
            outbox.take(Source::Typed, 1);
            assert!(!outbox.rub_out());
        }
    }

    #[test]
    fn too_much_is_refused_whole() {
        let mut outbox = Outbox::default();
        outbox.add_data(Source::Arq, &vec![1; MOST_BYTES - 1]).unwrap();
        assert_eq!(outbox.add_data(Source::Arq, b"ab"), Err(QueueFull));
        assert_eq!(outbox.len(Source::Arq), MOST_BYTES - 1);
    }
}
