//! Bytes to text and back, in the character set that the operator names.

use anyhow::{Result, ensure};
use encoding_rs::Encoding;
use psk31_modem::varicode::text::{self, Text};

/// Without a name, text is sent as UTF-8, and read as UTF-8 or else as Windows-1252.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Charset(Option<&'static Encoding>);

impl Charset {
    pub(crate) fn parse(label: &str) -> Result<Self, String> {
        // UTF-16 cannot be encoded, and a byte that is lost on the air would spoil all that follows it.
        let encoding = Encoding::for_label(label.as_bytes()).filter(|&encoding| encoding.output_encoding() == encoding);
        let refusal = "no such character set is supported; try utf-8, windows-1251, koi8-r or shift_jis";
        Ok(Self(Some(encoding.ok_or(refusal)?)))
    }

    /// The one that was named, unless that is UTF-8.
    pub(crate) fn legacy(self) -> Option<&'static Encoding> {
        self.0.filter(|&encoding| encoding != encoding_rs::UTF_8)
    }

    pub(crate) fn encode(self, text: &str) -> Result<Vec<u8>> {
        let encoding = self.0.unwrap_or(encoding_rs::UTF_8);
        for character in text.chars().filter(|character| !character.is_ascii()) {
            let (.., is_missing) = encoding.encode(character.encode_utf8(&mut [0; 4]));
            ensure!(!is_missing, "{} has no {character:?}: use another --charset", encoding.name());
        }
        Ok(encoding.encode(text).0.into_owned())
    }

    pub(crate) fn reader(self) -> Reader {
        Reader { legacy: self.0.map(Encoding::new_decoder_without_bom_handling), plain: text::Decoder::new() }
    }

    /// The text of a whole over.
    pub(crate) fn decode(self, bytes: &[u8]) -> String {
        let (mut reader, mut text) = (self.reader(), String::new());
        bytes.iter().for_each(|&byte| reader.push(byte, &mut text));
        reader.finish(&mut text);
        text
    }
}

/// Turns received bytes into text that is safe to show. A named character set is made UTF-8 first, so that one filter
/// takes out the control characters of all.
pub(crate) struct Reader {
    legacy: Option<encoding_rs::Decoder>,
    plain: text::Decoder,
}

impl Reader {
    pub(crate) fn push(&mut self, byte: u8, text: &mut String) {
        self.read(Some(byte), |piece| edit(text, piece));
    }

    pub(crate) fn finish(mut self, text: &mut String) {
        self.read(None, |piece| edit(text, piece));
    }

    /// Hands over the pieces that a byte completes, or with `None`, those that are left at the end.
    pub(crate) fn read(&mut self, byte: Option<u8>, mut output: impl FnMut(Text)) {
        let (bytes, is_last) = (byte.as_slice(), byte.is_none());
        let mut utf8 = [0; 32];
        let bytes = self.legacy.as_mut().map_or(bytes, |decoder| {
            let (_, _, length, _) = decoder.decode_to_utf8(bytes, &mut utf8, is_last);
            &utf8[..length]
        });
        bytes.iter().flat_map(|&byte| self.plain.push(byte)).for_each(&mut output);
        if is_last {
            self.plain.flush().for_each(output);
        }
    }
}

/// Applies a piece to a text. A backspace does not go back past a new line.
fn edit(text: &mut String, piece: Text) {
    match piece {
        Text::Char(character) => text.push(character),
        Text::NewLine => text.push('\n'),
        Text::Backspace if !text.ends_with('\n') => _ = text.pop(),
        _ => {}
    }
}
