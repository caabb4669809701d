//! Push to talk, and the watchdog that releases it when nothing else does.

mod method;
mod rigctld;

pub use method::{PttMethod, UnknownPtt};

use crate::{Station, lock};
use method::Line;
use rigctld::Rigctld;
use std::io;
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

/// The audio is the station's clock, so its time-out stops with the audio. The watchdog goes by the computer's clock, and
/// releases PTT after so long with no audio, or so long after the time-out. That allows for a sound card's buffers.
const STALL: Duration = Duration::from_secs(3);
const GRACE: Duration = Duration::from_secs(1);

const WATCH_INTERVAL: Duration = Duration::from_millis(100);
const DIAL_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug)]
enum Position {
    Off,
    On {
        until: Instant,
        fed_at: Instant,
    },
    /// Releasing it failed, so it may be on.
    Stuck,
}

struct Key {
    method: PttMethod,
    line: Line,
    position: Position,
    /// Whether it may never be keyed again.
    is_closed: bool,
}

fn failure(method: &PttMethod, what: &str, error: &io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("PTT by {method} {what}: {error}"))
}

impl Key {
    fn release(&mut self) -> io::Result<()> {
        if !matches!(self.position, Position::Off) {
            self.position = Position::Stuck;
            (self.line)(false)
                .map_err(|error| failure(&self.method, "could not be released, so check the radio", &error))?;
            self.position = Position::Off;
        }
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        self.is_closed = true;
        self.release()
    }

    fn is_overdue(&self) -> bool {
        match self.position {
            Position::Off => false,
            // With VOX, the radio stops when the audio does.
            Position::On { .. } if self.method == PttMethod::Vox => false,
            Position::On { until, fed_at } => Instant::now() > until || fed_at.elapsed() > STALL,
            Position::Stuck => true,
        }
    }
}

/// The line that keys a radio, for a [`Driver`](crate::Driver). It is released when it is dropped.
pub struct Ptt(Arc<Mutex<Key>>);

/// Releases a [`Ptt`] from another thread, such as one that handles signals. The over that is on the air is stopped.
#[derive(Clone, Debug)]
pub struct PttRelease(Weak<Mutex<Key>>);

impl Ptt {
    /// Opens it, and unkeys the radio to see that it works.
    ///
    /// # Errors
    /// If that fails. The message names the method.
    pub fn open(method: &PttMethod) -> io::Result<Self> {
        let opened = method.open().and_then(|mut line| line(false).map(|()| line));
        let line = opened.map_err(|error| failure(method, "does not work", &error))?;
        let key = Key { method: method.clone(), line, position: Position::Off, is_closed: false };
        let ptt = Self(Arc::new(Mutex::new(key)));
        let watched = Arc::downgrade(&ptt.0);
        thread::Builder::new().name("PTT watchdog".into()).spawn(move || watch(&watched))?;
        Ok(ptt)
    }

    /// A handle for another thread.
    pub fn releaser(&self) -> PttRelease {
        PttRelease(Arc::downgrade(&self.0))
    }

    /// Keeps the station's dial and the radio's the same, if the method can, for as long as this lasts.
    pub(crate) fn serve(&self, station: &Station) {
        let PttMethod::Rigctld(address) = &lock(&self.0).method else { return };
        let (radio, own, alive) = (Rigctld::new(address), station.clone(), Arc::downgrade(&self.0));
        if let Err(error) = thread::Builder::new().name("dial".into()).spawn(move || follow_dial(radio, &own, &alive)) {
            station.notify(format!("the dial cannot be followed: {error}"));
        }
    }

    pub(crate) fn key(&self, time_out: Duration) -> io::Result<()> {
        let mut key = lock(&self.0);
        if key.is_closed {
            return Err(io::Error::other("the station is closing"));
        }
        let until = Instant::now() + time_out + GRACE;
        // A command that seems to fail may have keyed the radio all the same. The watchdog sees to that.
        key.position = Position::Stuck;
        (key.line)(true).map_err(|error| failure(&key.method, "failed", &error))?;
        key.position = Position::On { until, fed_at: Instant::now() };
        Ok(())
    }

    /// Tells the watchdog that audio is flowing. Returns whether the radio is still keyed.
    pub(crate) fn keep_keyed(&self) -> bool {
        let mut key = lock(&self.0);
        let Position::On { fed_at, .. } = &mut key.position else { return false };
        *fed_at = Instant::now();
        true
    }

    pub(crate) fn release(&self) -> io::Result<()> {
        lock(&self.0).release()
    }

    pub(crate) fn close(&self) -> io::Result<()> {
        lock(&self.0).close()
    }
}

impl Drop for Ptt {
    fn drop(&mut self) {
        // Nobody is left to tell.
        _ = self.close();
    }
}

impl std::fmt::Debug for Ptt {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Ptt").finish_non_exhaustive()
    }
}

impl PttRelease {
    /// Releases PTT. A later over may key it again.
    ///
    /// # Errors
    /// If the radio may still be keyed.
    pub fn release(&self) -> io::Result<()> {
        self.0.upgrade().map_or(Ok(()), |key| lock(&key).release())
    }

    /// Releases PTT for good.
    ///
    /// # Errors
    /// If the radio may still be keyed.
    pub fn close(&self) -> io::Result<()> {
        self.0.upgrade().map_or(Ok(()), |key| lock(&key).close())
    }
}

fn watch(key: &Weak<Mutex<Key>>) {
    while let Some(shared) = key.upgrade() {
        let mut key = lock(&shared);
        if key.is_overdue() {
            // It stays overdue until this works.
            _ = key.release();
        }
        drop(key);
        drop(shared);
        thread::sleep(WATCH_INTERVAL);
    }
}

/// It has a connection of its own, so that PTT never waits behind it here.
fn follow_dial(mut radio: Rigctld, station: &Station, alive: &Weak<Mutex<Key>>) {
    let mut was_working = true;
    while alive.strong_count() > 0 {
        let dial = {
            let dial = &mut station.state().dial;
            std::mem::replace(dial, crate::state::Dial { is_new: false, ..*dial })
        };
        let set = dial.hz.filter(|_| dial.is_new).map_or(Ok(()), |hz| radio.set_dial_hz(hz));
        let read = set.and_then(|()| radio.dial_hz());
        let mut state = station.state();
        match &read {
            Ok(hz) if !state.dial.is_new => state.dial.hz = Some(*hz),
            Err(error) if was_working => state.notify(format!("the dial cannot be read or set by rigctld: {error}")),
            _ => {}
        }
        drop(state);
        was_working = read.is_ok();
        thread::sleep(DIAL_INTERVAL);
    }
}
