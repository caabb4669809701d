//! As much of HTTP/1.1 as XML-RPC needs.

use std::io::{self, BufRead, Read};

const LONGEST_HEAD: usize = 8 << 10;
const MOST_HEADERS: usize = 64;
pub(crate) const LONGEST_BODY: usize = 1 << 20;

/// Why a request is not served. The connection is closed after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Malformed,
    FromWebPage,
    NotPost,
    TooSlow,
    NoLength,
    LongBody,
    LongHead,
}

impl Refusal {
    pub(crate) fn response(self) -> Vec<u8> {
        let (status, reason) = match self {
            Self::Malformed => ("400 Bad Request", "this is not a request in HTTP/1.0 or 1.1".into()),
            Self::FromWebPage => {
                ("403 Forbidden", "a request with an Origin is from a web page, which may not use a radio".into())
            }
            Self::NotPost => ("405 Method Not Allowed", "this is an XML-RPC port, so use POST".into()),
            Self::TooSlow => ("408 Request Timeout", "the request did not come whole in time".into()),
            Self::NoLength => ("411 Length Required", "give a Content-Length, and no Transfer-Encoding".into()),
            Self::LongBody => ("413 Content Too Large", format!("a body may have {} KiB", LONGEST_BODY >> 10)),
            Self::LongHead => {
                let reason = format!("a head may have {MOST_HEADERS} lines and {} KiB", LONGEST_HEAD >> 10);
                ("431 Request Header Fields Too Large", reason)
            }
        };
        refusal(status, &reason)
    }
}

impl From<io::Error> for Refusal {
    fn from(_: io::Error) -> Self {
        Self::TooSlow
    }
}

/// What a request's head says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Head {
    pub(crate) length: usize,
    /// Whether the connection is to be closed after the answer.
    pub(crate) is_last: bool,
    /// Whether the client waits to be told to send the body.
    pub(crate) expects_leave: bool,
}

pub(crate) fn read_head(reader: &mut impl BufRead) -> Result<Head, Refusal> {
    let mut bytes = Vec::new();
    loop {
        let room = (LONGEST_HEAD - bytes.len()) as u64;
        if reader.by_ref().take(room).read_until(b'\n', &mut bytes)? == 0 {
            return Err(if room == 0 { Refusal::LongHead } else { Refusal::Malformed });
        }
        let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        match request.parse(&bytes) {
            Ok(httparse::Status::Complete(_)) => return head_of(&request),
            Ok(httparse::Status::Partial) => {}
            Err(httparse::Error::TooManyHeaders) => return Err(Refusal::LongHead),
            Err(_) => return Err(Refusal::Malformed),
        }
    }
}

fn head_of(request: &httparse::Request<'_, '_>) -> Result<Head, Refusal> {
    let value = |name: &str| {
        let header = request.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name))?;
        Some(String::from_utf8_lossy(header.value).trim().to_ascii_lowercase())
    };
    if value("origin").is_some() {
        return Err(Refusal::FromWebPage);
    }
    if request.method != Some("POST") {
        return Err(Refusal::NotPost);
    }
    let length = value("content-length").filter(|_| value("transfer-encoding").is_none()).ok_or(Refusal::NoLength)?;
    if length.is_empty() || !length.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(Refusal::Malformed);
    }
    Ok(Head {
        length: length.parse().ok().filter(|&length| length <= LONGEST_BODY).ok_or(Refusal::LongBody)?,
        is_last: request.version == Some(0) || value("connection").is_some_and(|own| own.contains("close")),
        expects_leave: value("expect").is_some_and(|own| own == "100-continue"),
    })
}

fn response(status: &str, kind: &str, body: &[u8], is_last: bool) -> Vec<u8> {
    let (length, close) = (body.len(), if is_last { "Connection: close\r\n" } else { "" });
    // The clients of fldigi look for this spelling of the length.
    [format!("HTTP/1.1 {status}\r\n{close}Content-Type: {kind}\r\nContent-length: {length}\r\n\r\n").as_bytes(), body]
        .concat()
}

pub(crate) fn answer(xml: &[u8], is_last: bool) -> Vec<u8> {
    response("200 OK", "text/xml", xml, is_last)
}

pub(crate) fn refusal(status: &str, reason: &str) -> Vec<u8> {
    response(status, "text/plain", format!("{reason}\n").as_bytes(), true)
}
