//! Text as people save it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// As UTF-8 with no byte-order mark, and with CR LF for every kind of new line.
pub(super) fn for_the_air(bytes: &[u8]) -> String {
    // A byte-order mark overrules the guess.
    let text = guess(bytes).decode(bytes).0;
    text.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}', '\u{2029}'], "\n").replace('\n', "\r\n")
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16, most alphabets have a high byte that no plain text holds.
    let is_high =
        |first: usize| 2 * bytes.iter().skip(first).step_by(2).filter(|&&byte| byte < 7).count() > bytes.len() / 2;
    match (bytes.len().is_multiple_of(2), is_high(0), is_high(1)) {
        (true, false, true) => UTF_16LE,
        (true, true, false) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
