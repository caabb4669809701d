//! Sending spots to PSK Reporter, which maps who hears whom.

mod packet;
mod schedule;

use crate::spot::{Spot, is_call_sign, is_locator};
use packet::{Listener, Record};
use schedule::Schedule;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs, UdpSocket};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// Spots that may wait while a host's name is looked up.
const MOST_WAITING: usize = 4096;

/// Sends spots to PSK Reporter over UDP, from a thread of its own, so that a network fault holds nothing up.
///
/// A call sign is reported at most once in five minutes. A packet goes five minutes or a little more after the last, or when
/// it is full. What is left is sent when this is dropped.
#[derive(Debug)]
pub struct Reporter {
    /// They are there until it is dropped.
    running: Option<(SyncSender<Record>, JoinHandle<()>)>,
}

fn refusal(message: String) -> io::Error {
    io::Error::new(ErrorKind::InvalidInput, message)
}

fn seconds_since_1970(time: SystemTime) -> Option<u32> {
    time.duration_since(UNIX_EPOCH).ok()?.as_secs().try_into().ok()
}

impl Reporter {
    /// `address` is `HOST:PORT`. The call sign and the locator are those of the receiving station. `on_fault` is told of each
    /// packet that could not be sent.
    ///
    /// # Errors
    /// If one of the three has the wrong form.
    pub fn new(
        address: &str,
        call: &str,
        locator: &str,
        on_fault: impl FnMut(io::Error) + Send + 'static,
    ) -> io::Result<Self> {
        let has_port =
            address.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
        if !has_port {
            return Err(refusal(format!("'{address}' is not HOST:PORT")));
        } else if !is_call_sign(call) {
            return Err(refusal(format!("'{call}' does not have the shape of a call sign")));
        } else if !is_locator(locator) {
            return Err(refusal(format!("'{locator}' is not a locator such as JO31 or JO31ab")));
        }
        let program = concat!("psk31 ", env!("CARGO_PKG_VERSION")).into();
        let listener = Listener { call: call.to_ascii_uppercase(), locator: locator.into(), program };
        let (link, (sender, records)) =
            (Link { address: address.into(), socket: None }, mpsc::sync_channel(MOST_WAITING));
        let thread = thread::Builder::new()
            .name("PSK Reporter".into())
            .spawn(move || run(listener, &records, link, on_fault))?;
        Ok(Self { running: Some((sender, thread)) })
    }

    /// Reports a spot that was heard at this true time, with the radio's 0 Hz on `dial_hz`.
    ///
    /// # Errors
    /// If the packet cannot hold its frequency or its time, or too many are waiting. That spot is left out.
    pub fn push(&self, spot: &Spot, dial_hz: f64, time: SystemTime) -> io::Result<()> {
        let frequency_hz = u32::try_from((dial_hz + f64::from(spot.meters.frequency_hz())).round() as i64);
        let record = Record {
            call: spot.call.clone(),
            locator: spot.locator.clone().unwrap_or_default(),
            frequency_hz: frequency_hz
                .map_err(|_| refusal("a report's frequency must be from 0 to 4.29 GHz".into()))?,
            snr_db: spot.meters.snr_db().round() as i8,
            // Logs call BPSK31 PSK31.
            mode: spot.station.mode.name().trim_start_matches('B').into(),
            time: seconds_since_1970(time)
                .ok_or_else(|| refusal("a report's time must be from 1970 to 2105".into()))?,
        };
        let mut senders = self.running.iter().map(|(sender, _)| sender);
        senders
            .try_for_each(|sender| sender.try_send(record.clone()))
            .map_err(|_| io::Error::other("too many reports are waiting"))
    }
}

impl Drop for Reporter {
    fn drop(&mut self) {
        if let Some((sender, thread)) = self.running.take() {
            drop(sender);
            // A panic there has been printed.
            _ = thread.join();
        }
    }
}

/// The server knows a sender by its port, so one socket is kept. The name is looked up afresh for each packet.
struct Link {
    address: String,
    socket: Option<UdpSocket>,
}

impl Link {
    fn send(&mut self, packet: &[u8]) -> io::Result<()> {
        let found = self.address.to_socket_addrs()?.min_by_key(SocketAddr::is_ipv6);
        let server = found.ok_or_else(|| io::Error::other("the host has no address"))?;
        let socket = match &mut self.socket {
            Some(socket) if socket.local_addr()?.is_ipv4() == server.is_ipv4() => socket,
            other if server.is_ipv4() => other.insert(UdpSocket::bind((Ipv4Addr::UNSPECIFIED, 0))?),
            other => other.insert(UdpSocket::bind((Ipv6Addr::UNSPECIFIED, 0))?),
        };
        socket.send_to(packet, server).map(drop)
    }
}

fn run(listener: Listener, records: &Receiver<Record>, mut link: Link, mut on_fault: impl FnMut(io::Error)) {
    // Each of these has other keys, from the system's source of randomness.
    let (mut schedule, start) = (Schedule::new(listener, || RandomState::new().hash_one(())), Instant::now());
    loop {
        let received = records.recv_timeout(schedule.wait(start.elapsed()).unwrap_or(Duration::MAX));
        let is_last = matches!(received, Err(RecvTimeoutError::Disconnected));
        received.into_iter().for_each(|record| schedule.push(record));
        let time = seconds_since_1970(SystemTime::now()).unwrap_or_default();
        if let Some(Err(error)) = schedule.poll(start.elapsed(), time, is_last).map(|packet| link.send(&packet)) {
            on_fault(error);
        }
        if is_last {
            return;
        }
    }
}
