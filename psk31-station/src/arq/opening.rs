//! Telling a browser from a client of the ARQ port, by a connection's first bytes.
//!
//! Any web page can have the browser connect to a port on loopback. What it then sends would be put on the air. The page
//! chooses much of that, but not how it begins.

/// How a browser can begin, with `None` for any byte.
const TLS: &[Option<u8>] = &[Some(0x16), Some(0x03)];
const STUN: &[Option<u8>] = &[Some(0), None, None, None, Some(0x21), Some(0x12), Some(0xa4), Some(0x42)];
const FRAMED_STUN: &[Option<u8>] =
    &[Some(0), None, Some(0), None, None, None, Some(0x21), Some(0x12), Some(0xa4), Some(0x42)];

/// A browser asks by `OPTIONS` before it uses any method but the first three.
const HTTP: [&str; 11] = [
    "GET /",
    "HEAD /",
    "POST /",
    "OPTIONS /",
    "OPTIONS *",
    "PUT /",
    "DELETE /",
    "PATCH /",
    "TRACE /",
    "GET http",
    "POST http",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Opening {
    Data,
    /// More bytes will tell.
    Unsure,
    Browser,
}

fn compare(bytes: &[u8], pattern: impl ExactSizeIterator<Item = Option<u8>>) -> Opening {
    let is_whole = bytes.len() >= pattern.len();
    match pattern.zip(bytes).all(|(wanted, &byte)| wanted.is_none_or(|wanted| wanted == byte)) {
        true if is_whole => Opening::Browser,
        true => Opening::Unsure,
        false => Opening::Data,
    }
}

/// Whether the bytes begin with a whole request line of HTTP, in any method.
fn has_request_line(bytes: &[u8]) -> bool {
    let mut request = httparse::Request::new(&mut []);
    // There is no room for headers, so this fails after the line.
    _ = request.parse(bytes);
    request.version.is_some()
}

pub(crate) fn judge(bytes: &[u8]) -> Opening {
    let binary = [TLS, STUN, FRAMED_STUN].map(|pattern| compare(bytes, pattern.iter().copied()));
    let text = HTTP.map(|start| compare(bytes, start.bytes().map(Some)));
    let any_method = if has_request_line(bytes) { Opening::Browser } else { Opening::Data };
    binary.into_iter().chain(text).fold(any_method, Opening::max)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn browsers_are_told_from_data_however_the_bytes_come() {
        let stun = b"\x00\x03\x00\x08\x21\x12\xa4\x42 and more";
        for opening in [&b"POST /aaaaaaaa"[..], b"GET / HTTP/1.1\r\n", b"OPTIONS /x", b"\x16\x03\x01\x02\x00", stun] {
            assert_eq!(judge(opening), Opening::Browser);
            assert!((0..opening.len()).all(|length| judge(&opening[..length]) != Opening::Data));
        }
        assert_eq!(judge(b"PROPFIND /x HTTP/1.1\r\nHost: a\r\n"), Opening::Browser);
        let every_byte: Vec<u8> = (0..=255).collect();
        for data in [&b"GET WELL SOON"[..], b"POSTCARD", b"\n\nQST DE N0CALL", b"<PROG 18 ABCD>", &every_byte] {
            assert_eq!(judge(data), Opening::Data);
        }
    }
}
