//! The command line.

use anyhow::anyhow;
use clap::{Args, Parser, Subcommand, ValueEnum};
use psk31_modem::{Mode, Settings, SettingsError};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Parser)]
#[command(
    name = "psk31",
    version,
    about = "Sends and copies PSK31 and its family",
    after_help = "\
Examples:
  psk31 encode 'CQ CQ de N0CALL' -o cq.wav
  psk31 decode cq.wav
  psk31 scan band.wav --waterfall band.png"
)]
pub(crate) struct Arguments {
    #[command(subcommand)]
    pub(crate) command: Command,
}

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Turn text into audio
    #[command(after_help = "\
Examples:
  psk31 encode 'CQ CQ de N0CALL' -o cq.wav
  psk31 encode --mode psk125r --rsid --freq 1500 -o news.wav < news.txt
  psk31 encode --raw s16 --rate 48000 -o - | aplay -f S16_LE -r 48000    (type, then Ctrl-D)")]
    Encode(Encode),
    /// Copy one signal, and print its text
    #[command(after_help = "\
Without --mode and --freq it copies the strongest signal.

Examples:
  psk31 decode recording.flac
  psk31 decode weak.wav --mode bpsk31 --freq 1000 --deep
  arecord -f S16_LE -r 8000 -t raw | psk31 decode - --raw s16 --rate 8000")]
    Decode(Decode),
    /// Copy every signal at once
    #[command(after_help = "\
Examples:
  psk31 scan band.wav --waterfall band.png
  psk31 scan sdr.cu8 --raw cu8 --rate 250000 --json")]
    Scan(Scan),
    /// List the modes
    Modes,
    /// List the sound cards
    Devices,
    /// Print a script that completes this command in a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub(crate) struct Encode {
    /// What to send. Without it, standard input is sent; from a terminal, as you type
    pub(crate) text: Option<OsString>,
    /// The WAV file to write, or - for standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "device")]
    pub(crate) output: Option<PathBuf>,
    /// The sound card to play on, or `default`
    #[arg(long, value_name = "NAME", conflicts_with_all = ["output", "raw"])]
    pub(crate) device: Option<String>,
    /// See `psk31 modes`. A custom rate is like bpsk@10
    #[arg(short, long, default_value = "bpsk31", value_parser = mode)]
    pub(crate) mode: Mode,
    /// The audio carrier [default: 1000, or more for a wide mode]
    #[arg(short, long, value_name = "HZ", allow_negative_numbers = true)]
    pub(crate) freq: Option<f32>,
    /// The sample rate [default: 8000, or the sound card's]
    #[arg(long, value_name = "HZ")]
    pub(crate) rate: Option<u32>,
    /// Send for the other sideband
    #[arg(long)]
    pub(crate) reverse: bool,
    /// Send exactly these bytes. Otherwise text is sent as UTF-8, with CR LF for a new line
    #[arg(long)]
    pub(crate) bytes: bool,
    /// Announce the mode first
    #[arg(long)]
    pub(crate) rsid: bool,
    /// Write samples with no header
    #[arg(long, value_name = "FORMAT")]
    pub(crate) raw: Option<Raw>,
    /// Write I and Q as two channels
    #[arg(long)]
    pub(crate) iq: bool,
}

/// Where audio comes from.
#[derive(Args)]
pub(crate) struct Origin {
    /// A WAV, AIFF, FLAC, Ogg Vorbis or MP3 file, or - for standard input
    #[arg(required_unless_present = "device")]
    pub(crate) file: Option<PathBuf>,
    /// The sound card to listen to, or `default`
    #[arg(long, value_name = "NAME", conflicts_with_all = ["file", "raw"])]
    pub(crate) device: Option<String>,
    /// Read samples with no header
    #[arg(long, value_name = "FORMAT", requires = "rate")]
    pub(crate) raw: Option<Raw>,
    /// The sample rate of --raw or of --device
    #[arg(long, value_name = "HZ")]
    pub(crate) rate: Option<u32>,
    /// Read two channels as I and Q
    #[arg(long)]
    pub(crate) iq: bool,
}

#[derive(Args)]
pub(crate) struct Decode {
    #[command(flatten)]
    pub(crate) origin: Origin,
    /// See `psk31 modes`. A custom rate is like bpsk@10
    #[arg(short, long, value_parser = mode)]
    pub(crate) mode: Option<Mode>,
    /// The audio carrier
    #[arg(short, long, value_name = "HZ", allow_negative_numbers = true)]
    pub(crate) freq: Option<f32>,
    /// Copy the other sideband
    #[arg(long)]
    pub(crate) reverse: bool,
    /// Print exactly the bytes that were received. They can drive a terminal
    #[arg(long, conflicts_with = "json")]
    pub(crate) bytes: bool,
    /// Print a line of JSON for each over
    #[arg(long)]
    pub(crate) json: bool,
    /// Use knowledge of text to copy weaker BPSK and QPSK
    #[arg(long)]
    pub(crate) deep: bool,
    /// How to follow the frequency
    #[arg(long, default_value = "normal")]
    pub(crate) afc: Afc,
    /// With `off`, noise is printed too
    #[arg(long, default_value = "auto")]
    pub(crate) squelch: Squelch,
}

#[derive(Args)]
pub(crate) struct Scan {
    #[command(flatten)]
    pub(crate) origin: Origin,
    /// Print a line of JSON for each over
    #[arg(long)]
    pub(crate) json: bool,
    /// Use knowledge of text to copy weaker signals
    #[arg(long)]
    pub(crate) deep: bool,
    /// Draw the band, with each station labelled
    #[arg(long, value_name = "OUT.png")]
    pub(crate) waterfall: Option<PathBuf>,
}

/// Samples with no header, little-endian. Those that start with `c` are I and Q in turn.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Raw {
    S16,
    F32,
    Cs16,
    Cf32,
    Cu8,
}

impl Raw {
    pub(crate) fn is_iq(self) -> bool {
        !matches!(self, Self::S16 | Self::F32)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Afc {
    Off,
    Normal,
    Doppler,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Squelch {
    Auto,
    Off,
}

fn mode(name: &str) -> Result<Mode, String> {
    name.parse().map_err(|error| format!("{error}; `psk31 modes` lists them"))
}

/// A mode, its sense and its carrier.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    pub(crate) mode: Mode,
    pub(crate) reverse: bool,
    pub(crate) carrier_hz: f32,
}

impl Tuning {
    /// Without a carrier, it takes the lowest usual one that leaves room for the mode.
    pub(crate) fn new(mode: Mode, reverse: bool, carrier_hz: Option<f32>) -> Self {
        let usual = [1000.0, 1500.0].into_iter().find(|hz| hz - mode.bandwidth_hz() / 2.0 > 100.0).unwrap_or(2000.0);
        Self { mode, reverse, carrier_hz: carrier_hz.unwrap_or(usual) }
    }

    pub(crate) fn settings(&self, rate_hz: u32, iq: bool) -> Settings {
        (if iq { Settings::iq } else { Settings::audio })(self.mode, rate_hz, self.carrier_hz).reverse(self.reverse)
    }

    /// Whether two signals would be in each other's way.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        (self.carrier_hz - other.carrier_hz).abs() < (self.mode.bandwidth_hz() + other.mode.bandwidth_hz()) / 3.0
    }

    /// The mode's name as the command line and JSON have it.
    pub(crate) fn name(&self) -> String {
        self.mode.to_string().to_lowercase()
    }

    /// The options that select it.
    pub(crate) fn options(&self) -> String {
        format!("--mode {} --freq {:.0}{}", self.name(), self.carrier_hz, if self.reverse { " --reverse" } else { "" })
    }
}

/// Adds the fix to an error.
pub(crate) fn explain(error: SettingsError) -> anyhow::Error {
    match error {
        SettingsError::Carrier { .. } => {
            anyhow!("{error}: --freq is the audio tone in Hz, such as 1000, not the dial frequency")
        }
        SettingsError::SampleRate { .. } => anyhow!("{error}: use another --rate, or resample the file"),
        _ => error.into(),
    }
}
