//! A simulated band, whose stations call CQ and answer whoever calls on their frequency.

use crate::interrupt;
use anyhow::Result;
use psk31_modem::{Mode, Settings};
use psk31_station::{Activity, Driver, Options, Ptt, PttMethod, Side, Station, Switch};
use psk31_testkit::{Rng, channel};
use std::time::{Duration, Instant};

pub(super) const RATE_HZ: u32 = 8000;
const BLOCK: Duration = Duration::from_millis(50);
const BLOCK_SAMPLES: usize = RATE_HZ as usize * BLOCK.as_millis() as usize / 1000;

/// The size of the noise in 2500 Hz, as a sample. A transmitter's mean size is about `SENT_SIZE`.
const NOISE_SIZE: f32 = 600.0;
const SENT_SIZE: f32 = 15_000.0;

/// The quiet after which a station calls CQ again. It gives somebody whom it has answered longer to type.
const BETWEEN_CALLS: Duration = Duration::from_secs(12);
const AFTER_AN_ANSWER: Duration = Duration::from_secs(60);

/// Each station's call sign, mode, carrier and SNR. No country has the prefixes X1 to X9.
const BAND: [(&str, Mode, f32, f32); 5] = [
    ("X1ABC", Mode::BPSK31, 1004.0, 3.0),
    ("X2DEF", Mode::BPSK31, 640.0, -7.0),
    ("X3GHI", Mode::BPSK63, 1420.0, 8.0),
    ("X4JKL", Mode::QPSK31, 1810.0, -3.0),
    ("X5MNO", Mode::PSK125R, 2300.0, 5.0),
];

struct Robot {
    call: &'static str,
    gain: f32,
    station: Station,
    driver: Driver,
    /// How long the channel has been quiet, and has to be before its next CQ.
    quiet: Duration,
    patience: Duration,
}

impl Robot {
    fn new((call, mode, carrier_hz, snr_db): (&'static str, Mode, f32, f32)) -> Result<Self> {
        let station = Station::new(&Settings::audio(mode, RATE_HZ, carrier_hz), &Options::default())?;
        station.set(Switch::Net, false);
        station.set(Switch::Wait, true);
        let (driver, gain) = (Driver::new(&station, Ptt::open(&PttMethod::Vox)?), 10f32.powf(snr_db / 20.0));
        Ok(Self {
            call,
            gain: gain * NOISE_SIZE / SENT_SIZE,
            station,
            driver,
            quiet: Duration::ZERO,
            patience: Duration::ZERO,
        })
    }

    /// Its next over, if it is time for one.
    fn next_over(&mut self) -> Option<String> {
        let (status, call) = (self.station.status(), self.call);
        let is_quiet = status.activity == Activity::Listening && !status.is_busy && status.meters.is_none();
        self.quiet = if is_quiet { self.quiet + BLOCK } else { Duration::ZERO };
        let last = status.contact.last().filter(|over| is_quiet && over.side == Side::Them);
        if let Some(over) = last {
            let words: Vec<&str> = over.text.split_whitespace().collect();
            let caller =
                words.windows(2).find(|pair| pair[0].eq_ignore_ascii_case("de")).map_or("QRZ?", |pair| pair[1]);
            self.patience = AFTER_AN_ANSWER;
            return Some(format!(
                "{caller} de {call} tnx for the call. I copied {} words. btu {caller} de {call} kn",
                words.len()
            ));
        }
        (is_quiet && self.quiet > self.patience).then(|| {
            self.patience = BETWEEN_CALLS;
            format!("CQ CQ de {call} {call} {call} pse k")
        })
    }

    /// Hears a block, and adds what it sends to the band.
    fn take_part(&mut self, heard: &[i16], band: &mut [f32]) -> Result<()> {
        if let Some(text) = self.next_over() {
            self.station.type_text(&text)?;
            self.station.end_over()?;
            self.station.start_over();
        }
        let mut sent = Vec::new();
        self.driver.process(heard, &mut sent)?;
        band.iter_mut().zip(sent).for_each(|(sum, sample)| *sum += self.gain * f32::from(sample));
        Ok(())
    }
}

/// Runs in real time, until there is an interrupt.
pub(super) fn run(driver: &mut Driver) -> Result<()> {
    let mut robots = BAND.into_iter().map(Robot::new).collect::<Result<Vec<_>>>()?;
    let (mut rng, mut sent, mut due) = (Rng::new(1), vec![0; BLOCK_SAMPLES], Instant::now());
    let samples = |band: &[f32]| band.iter().map(|&sample| sample as i16).collect::<Vec<_>>();
    while !interrupt::has_come() {
        let mut band: Vec<f32> =
            channel::noise(BLOCK_SAMPLES, RATE_HZ, &mut rng).iter().map(|own| own * NOISE_SIZE).collect();
        let theirs: Vec<f32> =
            band.iter().zip(&sent).map(|(noise, &ours)| noise + f32::from(ours) * NOISE_SIZE / SENT_SIZE).collect();
        robots.iter_mut().try_for_each(|robot| robot.take_part(&samples(&theirs), &mut band))?;
        sent.clear();
        driver.process(&samples(&band), &mut sent)?;
        due += BLOCK;
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
    }
    Ok(())
}
