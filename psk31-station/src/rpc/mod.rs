//! fldigi's XML-RPC port. A request is read and parsed whole before the station is touched, so no client can hold it up.

mod http;
mod methods;
mod xml;

use crate::Station;
use crate::server::Protocol;
use http::{Head, Refusal};
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

pub(crate) const PROTOCOL: Protocol =
    Protocol { name: "XML-RPC", serve, refusal: |reason| http::refusal("503 Service Unavailable", reason) };

/// The time in which a request has to come whole.
const REQUEST_PATIENCE: Duration = Duration::from_secs(10);

/// A connection may be silent for so long. flamp and flmsg keep theirs, and call every second.
const IDLE_PATIENCE: Duration = Duration::from_secs(600);

/// After a refusal, what the client is still sending is read for so long. Closing sooner would lose the answer.
const LINGER: Duration = Duration::from_secs(1);

/// A stream that can be read until a moment, however slowly its bytes come.
struct Timed<'a> {
    stream: &'a TcpStream,
    until: Instant,
}

impl Timed<'_> {
    fn allow(&mut self, time: Duration) {
        self.until = Instant::now() + time;
    }
}

impl Read for Timed<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            // A time of zero is refused, which is the error that is wanted.
            self.stream.set_read_timeout(Some(self.until.saturating_duration_since(Instant::now())))?;
            match self.stream.read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

fn read_request(reader: &mut BufReader<Timed<'_>>) -> Result<(Head, Vec<u8>), Refusal> {
    reader.get_mut().allow(REQUEST_PATIENCE);
    let head = http::read_head(reader)?;
    if head.expects_leave {
        reader.get_mut().stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
    }
    let mut body = vec![0; head.length];
    reader.read_exact(&mut body)?;
    Ok((head, body))
}

fn serve(mut stream: &TcpStream, station: &Station) -> io::Result<()> {
    let mut reader = BufReader::new(Timed { stream, until: Instant::now() + REQUEST_PATIENCE });
    while !reader.fill_buf()?.is_empty() {
        match read_request(&mut reader) {
            Ok((head, body)) => {
                let answer = xml::read_call(&body).and_then(|call| methods::answer(station, &call));
                stream.write_all(&http::answer(&xml::write_answer(answer), head.is_last))?;
                if head.is_last {
                    break;
                }
                reader.get_mut().allow(IDLE_PATIENCE);
            }
            Err(refusal) => {
                if refusal == Refusal::FromWebPage {
                    station.notify("a request from a web page was refused");
                }
                stream.write_all(&refusal.response())?;
                stream.shutdown(Shutdown::Write)?;
                reader.get_mut().allow(LINGER);
                return io::copy(&mut reader, &mut io::sink()).map(drop);
            }
        }
    }
    Ok(())
}
