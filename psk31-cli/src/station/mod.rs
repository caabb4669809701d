//! `psk31 station`. The audio has a thread of its own, and the first thread is the screen or else prints the notices.

mod args;
mod audio;
mod practice;
mod screen;
mod signals;

pub(crate) use args::Arguments;

use crate::args::{Tuning, explain};
use crate::{interrupt, say};
use anyhow::{Context, Result, anyhow, bail, ensure};
use args::Screen;
use audio::Audio;
use psk31_station::{Driver, Macros, Ptt, Server, Station, Switch};
use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::net::{SocketAddr, TcpListener};
use std::path::Path;
use std::sync::{OnceLock, mpsc};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// How often the notices and the screen are brought up to date.
const LOOK_INTERVAL: Duration = Duration::from_millis(100);

/// After a signal, the audio has so long to end. It may be waiting for a pipe that nobody reads.
const CLOSING_PATIENCE: Duration = Duration::from_secs(3);

const MOST_MACRO_BYTES: u64 = 1 << 20;

static RUNNING: OnceLock<Station> = OnceLock::new();

/// Gives a warning where the operator is looking, which is among the notices while a station runs.
pub(crate) fn warn(warning: &str) {
    let message = format!("warning: {warning}");
    RUNNING.get().map_or_else(|| say(&message), |station| station.notify(&message));
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (macros, has_screen) = (read_macros(arguments)?, has_screen(arguments)?);
    let (rate_hz, session) = Session::open(arguments)?;
    let settings = Tuning::new(arguments.mode, arguments.reverse, arguments.freq).settings(rate_hz, false);
    let settings = settings.amplitude(arguments.level).rsid(arguments.rsid);
    let station = Station::new(&settings, &arguments.options()).map_err(explain)?;
    station.set(Switch::Rsid, arguments.rsid);
    station.set(Switch::Wait, arguments.wait);
    RUNNING.get_or_init(|| station.clone());

    let ptt = Ptt::open(&arguments.ptt)?;
    let _guard = signals::Guard::new(ptt.releaser())?;
    let mut driver = Driver::new(&station, ptt);
    if has_screen {
        driver.watch_band()?;
    }
    if let Some(folder) = &arguments.nbems {
        driver.save_messages(folder).context("--nbems")?;
    }
    let _rpc = arguments.rpc.map(|address| serve("XML-RPC", address, &station, Server::rpc)).transpose()?;
    let _arq = arguments.arq.map(|address| serve("ARQ", address, &station, Server::arq)).transpose()?;

    session.start(driver);
    let shown = if has_screen { screen::run(&station, macros, &|| session.has_ended()) } else { Ok(()) };
    if has_screen {
        interrupt::raise();
    }
    let ended = session.wait(|| station.take_notices().into_iter().for_each(say));
    shown.and(ended)
}

/// Audio through a pipe with a port open is most often another program's doing, whose terminal should be left alone.
fn has_screen(arguments: &Arguments) -> Result<bool> {
    let (can_draw, has_ports) = (io::stderr().is_terminal(), arguments.rpc.is_some() || arguments.arq.is_some());
    match arguments.screen {
        Screen::On if !can_draw => bail!("--screen on needs a terminal on standard error"),
        Screen::Auto => Ok(can_draw && (io::stdin().is_terminal() || !has_ports)),
        screen => Ok(screen == Screen::On),
    }
}

fn read_macros(arguments: &Arguments) -> Result<Macros> {
    let read = |path: &Path| -> Result<Macros> {
        let mut bytes = Vec::new();
        File::open(path)?.take(MOST_MACRO_BYTES + 1).read_to_end(&mut bytes)?;
        ensure!(bytes.len() as u64 <= MOST_MACRO_BYTES, "it is over {} MiB", MOST_MACRO_BYTES >> 20);
        // This obeys the mark that Notepad puts before UTF-16.
        let (text, _, is_spoilt) = encoding_rs::UTF_8.decode(&bytes);
        ensure!(!is_spoilt, "it is not UTF-8: save it as that");
        Ok(text.parse()?)
    };
    let own = arguments.macros.as_deref().map(|path| read(path).with_context(|| path.display().to_string()));
    let mut macros = own.transpose()?.unwrap_or_default();
    if let Some(call) =
        arguments.call.as_deref().or((arguments.practice && macros.word("mycall").is_none()).then_some("N0CALL"))
    {
        macros.set_word("mycall", &call.to_uppercase());
    }
    Ok(macros)
}

fn serve(
    name: &str,
    address: SocketAddr,
    station: &Station,
    start: fn(TcpListener, &Station) -> io::Result<Server>,
) -> Result<Server> {
    let server = TcpListener::bind(address).and_then(|listener| start(listener, station));
    let server = server.with_context(|| format!("the {name} port cannot be opened on {address}"))?;
    station.notify(format!("the {name} port is on {}", server.address()));
    if !address.ip().to_canonical().is_loopback() {
        station
            .notify(format!("warning: the {name} protocol has no password, so whoever reaches {address} can transmit"));
    }
    Ok(server)
}

/// The thread that has the audio. It opens the audio itself, since a sound card cannot move between threads everywhere.
struct Session {
    thread: JoinHandle<Result<()>>,
    driver: mpsc::Sender<Driver>,
}

impl Session {
    /// Returns the sample rate too.
    fn open(arguments: &Arguments) -> Result<(u32, Self)> {
        let (plan, (say_rate, rate), (driver, given)) = (audio::Plan::of(arguments)?, mpsc::channel(), mpsc::channel());
        let thread = thread::Builder::new().name("audio".into()).spawn(move || {
            let audio = Audio::open(plan)?;
            say_rate.send(audio.rate_hz())?;
            let mut driver: Driver = given.recv()?;
            let played = audio.run(&mut driver);
            driver.finish().map_err(Into::into).and(played)
        })?;
        let session = Self { thread, driver };
        match rate.recv() {
            Ok(rate_hz) => Ok((rate_hz, session)),
            Err(error) => session.wait(|| {}).and(Err(error.into())),
        }
    }

    fn start(&self, driver: Driver) {
        // If the thread has gone, `wait` says why.
        _ = self.driver.send(driver);
    }

    fn has_ended(&self) -> bool {
        self.thread.is_finished() || interrupt::has_come()
    }

    /// Calls `meanwhile` now and then, and once more at the end.
    fn wait(self, meanwhile: impl Fn()) -> Result<()> {
        let mut interrupted_at = None;
        while !self.thread.is_finished() {
            meanwhile();
            if interrupt::has_come() && interrupted_at.get_or_insert_with(Instant::now).elapsed() > CLOSING_PATIENCE {
                return Ok(());
            }
            thread::sleep(LOOK_INTERVAL);
        }
        meanwhile();
        self.thread.join().map_err(|_| anyhow!("the station has stopped, by a fault of its own"))?
    }
}
