//! Text as people save it.

use crate::charset::Charset;
use anyhow::Result;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// In a character set, with no byte-order mark, and with CR LF for every kind of new line. Text that is not Unicode is
/// taken to be in that set already, if one was named.
pub(super) fn for_the_air(bytes: &[u8], charset: Charset) -> Result<Vec<u8>> {
    let text = match (utf_16(bytes), charset.legacy()) {
        (Some(encoding), _) => encoding.decode(bytes).0.into_owned(),
        (None, Some(encoding)) if std::str::from_utf8(bytes).is_err() => encoding.decode(bytes).0.into_owned(),
        (None, _) => utf_8_or_windows(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)),
    };
    charset.encode(
        &text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n").replace('\n', "\r\n"),
    )
}

/// It is told by its byte-order mark, or else by its high bytes: for most alphabets, no plain text holds those.
fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_high =
        |first: usize| 2 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte < 7).count() > bytes.len() / 2;
    match (bytes, bytes.len().is_multiple_of(2), is_high(0), is_high(1)) {
        ([0xff, 0xfe, ..], ..) => Some(UTF_16LE),
        ([0xfe, 0xff, ..], ..) | (_, true, true, false) => Some(UTF_16BE),
        (_, true, false, true) => Some(UTF_16LE),
        _ => None,
    }
}

/// Only the bytes that are not UTF-8 are taken for Windows-1252, so that one stray byte spoils nothing else.
fn utf_8_or_windows(bytes: &[u8]) -> String {
    if std::str::from_utf8(bytes).is_err() {
        crate::say("note: what is not UTF-8 in the text was read as Windows-1252; name any other with --charset");
    }
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0])
        .collect()
}
