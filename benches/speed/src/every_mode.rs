//! Every mode on a fading path, where the equaliser has work to do.

use anyhow::{Result, ensure};
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{channel, seeded, text};
use psk31_modem::Mode;
use psk31_speed::save;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

const ROUNDS: usize = 3;
const SECONDS: usize = 20;
const SNR_DB: f64 = 20.0;

/// The middle of the audio, since some modes take most of it.
const CARRIER_HZ: f64 = 2000.0;

/// Times real time that every mode must reach, and that BPSK500 must.
const LEAST: f64 = 20.0;
const LEAST_FOR_BPSK500: f64 = 200.0;

/// Prints the slowest modes and BPSK500. It writes its audio to a `file`.
pub fn run(binary: &Path, file: &Path) -> Result<()> {
    let mut speeds = Vec::new();
    for &mode in Mode::ALL {
        speeds.push((speed(binary, file, mode)?, mode));
    }
    speeds.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (rank, &(speed, mode)) in speeds.iter().enumerate() {
        if rank < 5 || mode == Mode::BPSK500 {
            println!("{:32}{speed:8.0} times real time", format!("decode {mode}, fading"));
        }
    }
    for (speed, mode) in speeds {
        ensure!(speed >= if mode == Mode::BPSK500 { LEAST_FOR_BPSK500 } else { LEAST }, "{mode} is too slow");
    }
    Ok(())
}

fn speed(binary: &Path, file: &Path, mode: Mode) -> Result<f64> {
    let (rng, mut audio) = (&mut seeded(1), Vec::new());
    let sent = text::excerpt(SECONDS * mode.words_per_minute() as usize / 10, rng);
    signal::add(
        &mut audio,
        0,
        &channel::fade(&signal::over(mode, &sent, 0.0), channel::Path::MID_DISTURBED, rng),
        CARRIER_HZ,
        SNR_DB,
    );
    save(file, RATE_HZ, 1, channel::noisy(&audio, rng))?;

    let (mut command, mut best) = (Command::new(binary), 0f64);
    command.args(["decode", "--mode", mode.name(), "--freq", &CARRIER_HZ.to_string()]).arg(file);
    for _ in 0..ROUNDS {
        let start = Instant::now();
        ensure!(command.output()?.status.success(), "the command failed in {mode}");
        best = best.max(audio.len() as f64 / f64::from(RATE_HZ) / start.elapsed().as_secs_f64());
    }
    Ok(best)
}
