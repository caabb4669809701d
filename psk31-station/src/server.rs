//! A TCP port, with a thread for each client.

use crate::{Station, arq, lock, rpc};
use std::io::{self, Write};
use std::net::{Ipv4Addr, Ipv6Addr, Shutdown, SocketAddr, TcpListener, TcpStream};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

/// Connections at once, on each port.
const MOST_CLIENTS: usize = 32;

/// A client that takes none of its bytes for so long is dropped.
const WRITE_PATIENCE: Duration = Duration::from_secs(10);

/// The wait after a failure to accept, which is most often for want of file handles.
const RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// What is spoken on a port.
pub(crate) struct Protocol {
    pub(crate) name: &'static str,
    /// Serves one client, until it goes or is dropped.
    pub(crate) serve: fn(&TcpStream, &Station) -> io::Result<()>,
    /// What a client is told when there are too many.
    pub(crate) refusal: fn(&str) -> Vec<u8>,
}

/// The clients, or `None` once the port is closed.
type Clients = Mutex<Option<Vec<Weak<TcpStream>>>>;

/// One of the two ports by which fldigi's client programs use a modem. It is closed when this is dropped.
///
/// Neither protocol has a password: whoever can connect can transmit. So listen on loopback.
#[derive(Debug)]
pub struct Server {
    address: SocketAddr,
    clients: Arc<Clients>,
}

impl Server {
    /// Serves fldigi's XML-RPC methods.
    ///
    /// # Errors
    /// If its thread cannot be started.
    pub fn rpc(listener: TcpListener, station: &Station) -> io::Result<Self> {
        Self::start(listener, station.clone(), &rpc::PROTOCOL)
    }

    /// Serves fldigi's ARQ port: bytes that are written to it are sent, and bytes that are received come out of it.
    ///
    /// # Errors
    /// If its thread cannot be started.
    pub fn arq(listener: TcpListener, station: &Station) -> io::Result<Self> {
        Self::start(listener, station.clone(), &arq::PROTOCOL)
    }

    /// Where it listens.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    fn start(listener: TcpListener, station: Station, protocol: &'static Protocol) -> io::Result<Self> {
        let server = Self { address: listener.local_addr()?, clients: Arc::new(Mutex::new(Some(Vec::new()))) };
        let clients = Arc::clone(&server.clients);
        thread::Builder::new()
            .name(protocol.name.into())
            .spawn(move || accept(&listener, &station, protocol, &clients))?;
        Ok(server)
    }
}

fn accept(listener: &TcpListener, station: &Station, protocol: &'static Protocol, clients: &Clients) {
    let mut was_full = false;
    loop {
        let accepted = listener.accept().inspect_err(|_| thread::sleep(RETRY_INTERVAL));
        let Some(clients) = &mut *lock(clients) else { return };
        let Ok((mut stream, _)) = accepted else { continue };
        clients.retain(|client| client.strong_count() > 0);
        let is_full = clients.len() >= MOST_CLIENTS;
        if is_full {
            let reason = format!("the {} port takes no more than {MOST_CLIENTS} connections at once", protocol.name);
            // A new connection has room for these few bytes.
            _ = stream.write_all(&(protocol.refusal)(&reason));
            _ = stream.shutdown(Shutdown::Write);
            if !was_full {
                station.notify(reason);
            }
        } else {
            let (stream, station) = (Arc::new(stream), station.clone());
            clients.push(Arc::downgrade(&stream));
            // A failure ends only that connection, which is how its client learns of it.
            _ = thread::Builder::new().spawn(move || {
                stream.set_nodelay(true)?;
                stream.set_write_timeout(Some(WRITE_PATIENCE))?;
                (protocol.serve)(&stream, &station)
            });
        }
        was_full = is_full;
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        for client in lock(&self.clients).take().into_iter().flatten().filter_map(|client| client.upgrade()) {
            _ = client.shutdown(Shutdown::Both);
        }
        // One more connection wakes the thread that accepts them.
        let mut own = self.address;
        if own.ip().is_unspecified() {
            own.set_ip(if own.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
        }
        _ = TcpStream::connect_timeout(&own, RETRY_INTERVAL);
    }
}
