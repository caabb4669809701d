//! fldigi's ARQ port. Despite its name it repeats nothing: it is a plain pipe for bytes, to the air and from it.

mod opening;

use crate::Station;
use crate::server::Protocol;
use opening::{Opening, judge};
use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

pub(crate) const PROTOCOL: Protocol = Protocol { name: "ARQ", serve, refusal: |_| Vec::new() };

/// The longest that a received byte waits to be passed on.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A few bytes that a browser might have begun with are taken for data after so long. A browser does not pause there.
const UNSURE_PATIENCE: Duration = Duration::from_secs(3);

/// The bytes from one client, which are held until it is known to be no browser.
enum Intake {
    Opening { held: Vec<u8>, since: Instant },
    Open,
}

impl Intake {
    /// Takes the next bytes, and returns those that are to be sent.
    fn push(&mut self, bytes: &[u8], is_last: bool) -> Result<Vec<u8>, &'static str> {
        let Self::Opening { held, since } = self else { return Ok(bytes.into()) };
        if !bytes.is_empty() {
            held.extend(bytes);
            *since = Instant::now();
        }
        match judge(held) {
            Opening::Browser => Err("it opened as a web browser does"),
            Opening::Unsure if held.is_empty() || (!is_last && since.elapsed() < UNSURE_PATIENCE) => Ok(Vec::new()),
            _ => {
                let held = std::mem::take(held);
                *self = Self::Open;
                Ok(held)
            }
        }
    }
}

fn serve(mut stream: &TcpStream, station: &Station) -> io::Result<()> {
    let close = |reason: &dyn std::fmt::Display| {
        station.notify(format!("a connection to the ARQ port was closed: {reason}"));
        io::Error::from(ErrorKind::ConnectionAborted)
    };
    stream.set_read_timeout(Some(POLL_INTERVAL))?;
    let mut intake = Intake::Opening { held: Vec::new(), since: Instant::now() };
    let (mut buffer, mut place) = ([0; 4096], station.state().traffic.arq.end());
    loop {
        let (count, is_last) = match stream.read(&mut buffer) {
            Ok(count) => (count, count == 0),
            Err(error)
                if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted) =>
            {
                (0, false)
            }
            Err(error) => return Err(error),
        };
        let data = intake.push(&buffer[..count], is_last).map_err(|reason| close(&reason))?;
        if !data.is_empty() {
            let added = station.state().add_from_arq(&data);
            added.map_err(|full| close(&full))?;
        }
        if is_last {
            return Ok(());
        }
        let received = {
            let backlog = &station.state().traffic.arq;
            (place >= backlog.start()).then(|| backlog.between(place, backlog.end()))
        };
        let received = received.ok_or_else(|| close(&"it did not keep up with the received bytes"))?;
        stream.write_all(&received)?;
        place += received.len() as u64;
    }
}
