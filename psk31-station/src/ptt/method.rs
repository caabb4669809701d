//! The ways of keying a radio.

use super::rigctld::Rigctld;
use serial2::{KeepSettings, SerialPort};
use std::path::PathBuf;
use std::str::FromStr;
use std::{fmt, io};

/// How the radio is keyed. It parses from `vox`, `rigctld:HOST:PORT`, `rts:DEVICE` or `dtr:DEVICE`, and prints likewise.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PttMethod {
    /// The radio or its interface keys itself when there is audio.
    #[default]
    Vox,
    /// Through Hamlib's `rigctld` at `HOST:PORT`, which also gives the dial.
    Rigctld(String),
    /// By the RTS line of a serial port. Its DTR line is kept off.
    Rts(PathBuf),
    /// By the DTR line of a serial port. Its RTS line is kept off.
    Dtr(PathBuf),
}

/// The text names no [`PttMethod`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownPtt;

impl fmt::Display for UnknownPtt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("give vox, rigctld:HOST:PORT, rts:DEVICE or dtr:DEVICE")
    }
}

impl std::error::Error for UnknownPtt {}

impl FromStr for PttMethod {
    type Err = UnknownPtt;

    fn from_str(text: &str) -> Result<Self, UnknownPtt> {
        let (kind, place) = text.split_once(':').unwrap_or((text, ""));
        let is_address =
            place.rsplit_once(':').is_some_and(|(host, port)| !host.is_empty() && port.parse::<u16>().is_ok());
        match (kind.to_ascii_lowercase().as_str(), place) {
            ("vox", "") => Ok(Self::Vox),
            (_, "") => Err(UnknownPtt),
            ("rigctld", _) if is_address => Ok(Self::Rigctld(place.into())),
            ("rts", _) => Ok(Self::Rts(place.into())),
            ("dtr", _) => Ok(Self::Dtr(place.into())),
            _ => Err(UnknownPtt),
        }
    }
}

impl fmt::Display for PttMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vox => f.write_str("vox"),
            Self::Rigctld(address) => write!(f, "rigctld:{address}"),
            Self::Rts(port) => write!(f, "rts:{}", port.display()),
            Self::Dtr(port) => write!(f, "dtr:{}", port.display()),
        }
    }
}

/// Keys the radio, or unkeys it.
pub(super) type Line = Box<dyn FnMut(bool) -> io::Result<()> + Send>;

impl PttMethod {
    pub(super) fn open(&self) -> io::Result<Line> {
        match self {
            Self::Vox => Ok(Box::new(|_| Ok(()))),
            Self::Rigctld(address) => {
                let mut radio = Rigctld::new(address);
                Ok(Box::new(move |on| radio.set_ptt(on)))
            }
            Self::Rts(path) | Self::Dtr(path) => {
                let port = SerialPort::open(path, KeepSettings)?;
                // Opening a port turns both lines on, and the other is often wired to the Morse key.
                port.set_rts(false).and(port.set_dtr(false))?;
                let set = if matches!(self, Self::Rts(_)) { SerialPort::set_rts } else { SerialPort::set_dtr };
                Ok(Box::new(move |on| set(&port, on)))
            }
        }
    }
}
