//! Hamlib's `rigctld`. A command is a line, and so is its answer: a value, or `RPRT` and a code that is 0 for success.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::time::Duration;

/// A radio on a slow serial line answers within this.
const PATIENCE: Duration = Duration::from_secs(2);

const LONGEST_ANSWER: u64 = 100;

/// It connects when it is first needed, and again after any failure.
pub(super) struct Rigctld {
    address: String,
    connection: Option<BufReader<TcpStream>>,
}

impl Rigctld {
    pub(super) fn new(address: &str) -> Self {
        Self { address: address.into(), connection: None }
    }

    pub(super) fn set_ptt(&mut self, on: bool) -> io::Result<()> {
        self.set(&format!("T {}", u8::from(on)))
    }

    pub(super) fn set_dial_hz(&mut self, hz: f64) -> io::Result<()> {
        self.set(&format!("F {hz:.0}"))
    }

    pub(super) fn dial_hz(&mut self) -> io::Result<f64> {
        let answer = self.ask("f")?;
        answer.parse().ok().filter(|hz: &f64| hz.is_finite()).ok_or_else(|| self.refusal(&answer))
    }

    fn set(&mut self, command: &str) -> io::Result<()> {
        let answer = self.ask(command)?;
        if answer == "RPRT 0" { Ok(()) } else { Err(self.refusal(&answer)) }
    }

    /// More lines may follow a strange answer, so the connection is given up.
    fn refusal(&mut self, answer: &str) -> io::Error {
        self.connection = None;
        io::Error::other(format!("it answered '{}'", answer.escape_default()))
    }

    fn ask(&mut self, command: &str) -> io::Result<String> {
        let is_silence = |error: &io::Error| matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
        let answer = match self.connection.take().map(|old| self.exchange(old, command)) {
            Some(Err(error)) if is_silence(&error) => Err(error),
            // It may have been started again since the last command.
            None | Some(Err(_)) => self.connect().and_then(|new| self.exchange(new, command)),
            Some(answer) => answer,
        };
        answer.map_err(|error| if is_silence(&error) { io::Error::other("it does not answer") } else { error })
    }

    fn exchange(&mut self, mut connection: BufReader<TcpStream>, command: &str) -> io::Result<String> {
        connection.get_mut().write_all(format!("{command}\n").as_bytes())?;
        let mut answer = Vec::new();
        if connection.by_ref().take(LONGEST_ANSWER).read_until(b'\n', &mut answer)? == 0 {
            return Err(io::Error::other("it closed the connection"));
        }
        self.connection = Some(connection);
        Ok(String::from_utf8_lossy(&answer).trim().into())
    }

    fn connect(&self) -> io::Result<BufReader<TcpStream>> {
        let mut stream = Err(io::Error::other("the host has no address"));
        for address in self.address.to_socket_addrs()? {
            stream = stream.or_else(|_| TcpStream::connect_timeout(&address, PATIENCE));
        }
        let stream = stream?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.set_write_timeout(Some(PATIENCE))?;
        Ok(BufReader::new(stream))
    }
}
