//! What the tests share.

use psk31_modem::{AnyReceiver, AnyTransmitter, Mode, Settings};
use psk31_station::{Driver, Options, Ptt, PttMethod, Station};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

pub(crate) const SECOND: usize = 8000;
pub(crate) const SETTINGS: Settings = Settings::audio(Mode::BPSK500, 8000, 1500.0);

/// Only a test that fails waits so long.
const PATIENCE: Duration = Duration::from_secs(60);

/// A station whose clock runs only when the test says so.
pub(crate) struct Bench {
    pub(crate) station: Station,
    pub(crate) driver: Driver,
}

impl Bench {
    pub(crate) fn new() -> Self {
        Self::with(&PttMethod::Vox, 600)
    }

    pub(crate) fn with(ptt: &PttMethod, time_out_s: u32) -> Self {
        let mut options = Options::default();
        options.time_out_s = time_out_s;
        let station = Station::new(&SETTINGS, &options).unwrap();
        Self { driver: Driver::new(&station, Ptt::open(ptt).unwrap()), station }
    }

    pub(crate) fn play(&mut self, heard: &[i16]) -> Vec<i16> {
        let mut sent = Vec::new();
        self.driver.process(heard, &mut sent).unwrap();
        assert_eq!(sent.len(), heard.len());
        sent
    }

    /// What it sends in so many seconds.
    pub(crate) fn run(&mut self, seconds: usize) -> Vec<i16> {
        self.play(&vec![0; seconds * SECOND])
    }

    pub(crate) fn hear(&mut self, text: &[u8]) {
        self.play(&AnyTransmitter::new(&SETTINGS).unwrap().modulate(text).collect::<Vec<_>>());
        self.run(2);
    }

    pub(crate) fn has_said(&self, words: &str) -> bool {
        self.station.take_notices().iter().any(|notice| notice.contains(words))
    }
}

pub(crate) fn copy(audio: &[i16]) -> Vec<u8> {
    AnyReceiver::boxed(&SETTINGS).unwrap().decode(audio.iter().copied()).collect()
}

pub(crate) fn is_silent(audio: &[i16]) -> bool {
    audio.iter().all(|&sample| sample == 0)
}

pub(crate) fn listener() -> TcpListener {
    TcpListener::bind("127.0.0.1:0").unwrap()
}

pub(crate) fn connect(address: SocketAddr) -> TcpStream {
    let stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.set_nodelay(true).unwrap();
    stream
}

#[track_caller]
pub(crate) fn wait_until(mut is_ready: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_ready() {
        assert!(start.elapsed() < PATIENCE);
        std::thread::sleep(Duration::from_millis(5));
    }
}
