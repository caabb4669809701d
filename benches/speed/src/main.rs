//! Times the whole `psk31` process beside orion-sdr, in one run: `psk31-speed PSK31_BINARY`.
//!
//! The jobs take turns, and each one's best time counts, since a shared machine only ever slows them down.

mod every_mode;

use anyhow::{Context, Result, ensure};
use psk31_bench::impostor::Impostor;
use psk31_bench::{band, channel, seeded, signal, text};
use psk31_modem::{Mode, Settings, Transmitter};
use psk31_speed::{CARRIER_HZ, audio, for_peer, peer, save};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 7;
const HOUR: usize = 3600;
const SDR_SECONDS: usize = 15;

/// A name, the seconds of audio, and the work, which returns the bytes that it copied.
type Job<'a> = (&'static str, usize, Box<dyn FnMut() -> Result<usize> + 'a>);

fn main() -> Result<()> {
    let (binary, folder) = (std::env::args_os().nth(1).context("name the psk31 binary")?, tempfile::tempdir()?);
    let file = |name: &str| folder.path().join(name);
    let [bpsk, qpsk] = [Mode::BPSK31, Mode::QPSK31].map(|mode| audio(mode, 8000, HOUR));
    save(&file("bpsk"), 8000, 1, bpsk.iter().copied())?;
    save(&file("qpsk"), 8000, 1, qpsk.iter().copied())?;
    save(&file("ten"), 8000, 1, bpsk.iter().copied().cycle().take(10 * bpsk.len()))?;
    save(&file("48k"), 48_000, 1, audio(Mode::BPSK31, 48_000, HOUR))?;
    save(&file("k16"), 8000, 1, audio(Mode::EIGHT_PSK250F, 8000, 60))?;
    let busy = band::busy_audio(&mut seeded(1)).0;
    let between = |pair: &[i16]| {
        [0, 1, 2, 3, 4, 5].map(|step| ((i32::from(pair[0]) * (6 - step) + i32::from(pair[1]) * step) / 6) as i16)
    };
    save(&file("band"), 48_000, 1, busy.windows(2).flat_map(between))?;
    let iq = band::busy_iq(96_000, 200, &mut seeded(1)).0;
    save(
        &file("iq"),
        96_000,
        2,
        iq.iter().flat_map(|sample| [sample.re, sample.im].map(|part| (part * 32_768.0) as i16)),
    )?;

    let (rng, mut crowd) = (&mut seeded(2), Vec::new());
    for (_, impostor) in Impostor::ALL {
        let mut audio = Vec::new();
        let count = if let Impostor::Fsk { baud: ..30.0, .. } = impostor { 25 } else { 1 };
        for place in 0..count {
            let carrier_hz = 1500.0 + f64::from(place - count / 2) * 90.0;
            signal::add(&mut audio, 0, &impostor.baseband(15 * 8000, rng), carrier_hz, 10.0);
        }
        crowd.extend(channel::noisy(&audio, rng));
    }
    save(&file("impostors"), 8000, 1, crowd.iter().copied())?;
    // The same stations, on noise that fills an SDR's whole band. Each sample is held for 25.
    let noise = channel::noise(2 * 2_400_000, 2500 * 2, rng);
    let parts = iq.iter().take(SDR_SECONDS * 96_000).flat_map(|sample| [[sample.re, sample.im]; 25]).flatten();
    let bytes = parts.zip(noise.iter().cycle()).map(|(part, noise)| (128.0 + 200.0 * part + 6.0 * noise) as u8);
    std::fs::write(file("sdr"), bytes.collect::<Vec<u8>>())?;

    let process = |name: &'static str, seconds: usize, input: &str, options: &str| -> Job<'_> {
        let mut command = Command::new(&binary);
        command.args(options.replace("HZ", &CARRIER_HZ.to_string()).split(' ')).arg(file(input));
        (name, seconds, Box::new(move || Ok(command.output()?.stdout.len())))
    };
    let (for_bpsk, text) = (for_peer(&bpsk), text::excerpt(20_000, &mut seeded(1)));
    let send = || {
        let (mut transmitter, mut block, mut sent) =
            (Transmitter::new(&Settings::audio(Mode::BPSK31, 8000, CARRIER_HZ))?, [0i16; 4000], 0);
        for _ in 0..2 * HOUR {
            sent += transmitter.queue(&text[sent..]);
            transmitter.fill(std::hint::black_box(&mut block));
        }
        Ok(sent)
    };
    let mut jobs: Vec<Job<'_>> = vec![
        ("orion-sdr BPSK31", HOUR, Box::new(|| Ok(peer(&for_bpsk)))),
        process("decode BPSK31", HOUR, "bpsk", "decode --mode bpsk31 --freq HZ"),
        process("decode QPSK31", HOUR, "qpsk", "decode --mode qpsk31 --freq HZ"),
        process("decode BPSK31, 48 kHz", HOUR, "48k", "decode --mode bpsk31 --freq HZ"),
        process("decode BPSK31, ten hours", 10 * HOUR, "ten", "decode --mode bpsk31 --freq HZ"),
        ("Transmitter, BPSK31", HOUR, Box::new(send)),
        process("decode BPSK31 --deep", HOUR, "bpsk", "decode --mode bpsk31 --freq HZ --deep"),
        process("decode 8PSK250F", 60, "k16", "decode --mode 8psk250f --freq HZ"),
        process("scan 20 stations, 48 kHz", 120, "band", "scan --json"),
        process("scan impostors", crowd.len() / 8000, "impostors", "scan --json"),
        process("scan 2.4 MS/s", SDR_SECONDS, "sdr", "scan --json --raw cu8 --rate 2400000"),
        process(
            "scan 10 kHz of 2.4 MS/s",
            SDR_SECONDS,
            "sdr",
            "scan --json --raw cu8 --rate 2400000 --passband 0:10000",
        ),
        process("scan 200 stations, 96 kHz I/Q", 30, "iq", "scan --json --iq"),
    ];
    let mut speeds = vec![0f64; jobs.len()];
    for _ in 0..ROUNDS {
        for ((name, seconds, work), speed) in jobs.iter_mut().zip(&mut speeds) {
            let start = Instant::now();
            let (copied, is_empty) = (work()?, name.contains("impostors"));
            ensure!(if is_empty { copied == 0 } else { copied > *seconds }, "{name} printed {copied} bytes");
            *speed = speed.max(*seconds as f64 / start.elapsed().as_secs_f64());
        }
    }
    jobs.iter().zip(&speeds).for_each(|((name, ..), speed)| println!("{name:32}{speed:8.0} times real time"));
    println!("against orion-sdr: {:.2}", speeds[1] / speeds[0]);
    println!("cost of a second: at 48 kHz {:.2}, in ten hours {:.2}", speeds[1] / speeds[3], speeds[1] / speeds[4]);
    every_mode::run(Path::new(&binary), &file("mode"))
}
