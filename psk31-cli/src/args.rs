//! The command line.

use crate::charset::Charset;
use anyhow::anyhow;
use clap::{Args, Parser, Subcommand, ValueEnum};
use psk31_modem::{Mode, Over, ScanSettings, Settings, SettingsError, Station, Wanted};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Parser)]
#[command(
    name = "psk31",
    version,
    about = "Sends and copies PSK31 and its family",
    after_help = "\
Examples:
  psk31 encode \"CQ CQ de N0CALL\" -o cq.wav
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
  psk31 encode \"CQ CQ de N0CALL\" -o cq.wav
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
    /// List who is on the air
    #[command(after_help = "\
Examples:
  psk31 spots band.wav --deep
  psk31 spots --device default --dial 14070000 --report HOST:PORT --call N0CALL --locator JO31ab")]
    Spots(crate::spots::Arguments),
    /// Make contacts, and serve fldigi's client programs
    #[command(after_help = "\
In a terminal it has a screen. Otherwise it runs as a service, until its input ends or it gets a signal.

Examples:
  psk31 station --practice
  psk31 station --device default --ptt rigctld:localhost:4532 --call N0CALL
  psk31 station --device default --mode psk500r --rpc 7362 --arq 7322 --nbems ~/.nbems
  arecord -f S16_LE -t raw | psk31 station --raw s16 --rate 8000 --input - --output - | aplay -f S16_LE -t raw")]
    Station(Box<crate::station::Arguments>),
    /// Grade a recording of a transmitter against the standard
    #[command(after_help = "\
It is for plain BPSK and QPSK. The status is 0 only if every over conforms.

Examples:
  psk31 check beacon.wav --plot beacon.png
  psk31 check slow.wav --mode bpsk@10 --json")]
    Check(Check),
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
    /// The character set to send in, such as windows-1251 [default: UTF-8]
    #[arg(long, value_name = "LABEL", value_parser = Charset::parse, conflicts_with = "bytes")]
    pub(crate) charset: Option<Charset>,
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
    /// A WAV, FLAC, MP3, M4A, Ogg, WebM, AIFF, CAF, AU or SigMF file, or - for standard input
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
    /// Listen to one channel only: left, right, or its number from 1
    #[arg(long, value_parser = channel, conflicts_with = "iq")]
    pub(crate) channel: Option<usize>,
    /// The radio frequency of 0 Hz, which is added to the output
    #[arg(long, value_name = "HZ", value_parser = dial)]
    pub(crate) dial: Option<f64>,
}

/// What `decode`, `scan` and `spots` have in common.
#[derive(Args)]
pub(crate) struct Listening {
    /// Print a line of JSON for each over, or each spot
    #[arg(long)]
    pub(crate) json: bool,
    /// Use knowledge of text to copy weaker BPSK and QPSK, and look beneath stronger stations
    #[arg(long)]
    pub(crate) deep: bool,
    /// How to follow the frequency
    #[arg(long, default_value = "normal")]
    pub(crate) afc: Afc,
    /// Search only between these frequencies, in Hz [default: audio to 4000, or all of I/Q]
    #[arg(long, value_name = "LOW:HIGH", value_parser = passband, allow_hyphen_values = true)]
    pub(crate) passband: Option<(i32, i32)>,
    /// The text's character set, such as windows-1251 [default: UTF-8, or else Windows-1252]
    #[arg(long, value_name = "LABEL", value_parser = Charset::parse)]
    charset: Option<Charset>,
}

impl Listening {
    pub(crate) fn charset(&self) -> Charset {
        self.charset.unwrap_or_default()
    }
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
    #[arg(long, conflicts_with_all = ["json", "charset"])]
    pub(crate) bytes: bool,
    #[command(flatten)]
    pub(crate) listening: Listening,
    /// With `off`, noise is printed too
    #[arg(long, default_value = "auto")]
    pub(crate) squelch: Squelch,
}

#[derive(Args)]
pub(crate) struct Scan {
    #[command(flatten)]
    pub(crate) origin: Origin,
    #[command(flatten)]
    pub(crate) listening: Listening,
    /// Draw the band, with each station labelled
    #[arg(long, value_name = "OUT.png")]
    pub(crate) waterfall: Option<PathBuf>,
    /// Print lines of JSON as the text comes, and not only when an over ends
    #[arg(long)]
    pub(crate) events: bool,
    #[command(flatten)]
    pub(crate) start: crate::clock::Start,
}

#[derive(Args)]
pub(crate) struct Check {
    #[command(flatten)]
    pub(crate) origin: Origin,
    /// The mode whose rate it is meant to have [default: the nearest]
    #[arg(short, long, value_parser = mode)]
    pub(crate) mode: Option<Mode>,
    /// The audio carrier, if it is not the strongest signal
    #[arg(short, long, value_name = "HZ")]
    pub(crate) freq: Option<f32>,
    /// Print a line of JSON for each over
    #[arg(long)]
    pub(crate) json: bool,
    /// Draw the spectrum with its limit, and the envelope
    #[arg(long, value_name = "OUT.png")]
    pub(crate) plot: Option<PathBuf>,
}

/// Samples with no header, little-endian. Those that start with `c` are I and Q in turn.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Raw {
    S16,
    F32,
    Cs16,
    Cf32,
    Cu8,
    Cs8,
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

impl From<Afc> for psk31_modem::Afc {
    fn from(afc: Afc) -> Self {
        match afc {
            Afc::Off => Self::Off,
            Afc::Normal => Self::Normal,
            Afc::Doppler => Self::Doppler,
        }
    }
}

impl From<Squelch> for psk31_modem::Squelch {
    fn from(squelch: Squelch) -> Self {
        if squelch == Squelch::Off { Self::Off } else { Self::Auto }
    }
}

fn passband(text: &str) -> Result<(i32, i32), &'static str> {
    let edge = |text: &str| text.parse::<f64>().ok().filter(|hz| hz.is_finite()).map(|hz| hz.round() as i32);
    let edges = text.split_once(':').and_then(|(low, high)| edge(low).zip(edge(high)));
    edges.ok_or("give two frequencies in Hz, such as 300:2700")
}

pub(crate) fn dial(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|hz| (0.0..=1e12).contains(hz))
        .ok_or("give a frequency from 0 to 1e12 Hz, such as 14070000")
}

/// Its place, from 0.
pub(crate) fn channel(text: &str) -> Result<usize, &'static str> {
    match text.to_lowercase().as_str() {
        "left" => Ok(0),
        "right" => Ok(1),
        number => number
            .parse::<usize>()
            .ok()
            .and_then(|from_one| from_one.checked_sub(1))
            .ok_or("give left, right, or a number from 1"),
    }
}

pub(crate) fn mode(name: &str) -> Result<Mode, String> {
    name.parse().map_err(|error| format!("{error}; `psk31 modes` lists the names"))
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

    /// Where an over was last heard.
    pub(crate) fn of<Bytes>(over: &Over<Bytes>) -> Self {
        Self { carrier_hz: over.meters.frequency_hz(), ..over.station.into() }
    }

    /// The nearest tuning that `decode` accepts, if there is one.
    pub(crate) fn tunable(self, settings: &ScanSettings) -> Option<Self> {
        Some(Self { carrier_hz: Wanted::nearest_carrier_hz(self.mode, self.carrier_hz, settings)?, ..self })
    }

    /// The options that select it.
    pub(crate) fn options(&self) -> String {
        let reverse = if self.reverse { " --reverse" } else { "" };
        format!("--mode {} --freq {:.0}{reverse}", mode_name(self.mode), self.carrier_hz)
    }

    /// Its options if `decode` would accept them, and its radio frequency if the dial's is known.
    pub(crate) fn description(self, settings: &ScanSettings, dial_hz: Option<f64>) -> String {
        let plain = || format!("{} on {:.0} Hz", mode_name(self.mode), self.carrier_hz);
        let radio = dial_hz.map(|dial_hz| format!(" ({:.0} Hz on the air)", dial_hz + f64::from(self.carrier_hz)));
        self.tunable(settings).map_or_else(plain, |tuning| tuning.options()) + &radio.unwrap_or_default()
    }
}

impl From<Station> for Tuning {
    fn from(station: Station) -> Self {
        Self { mode: station.mode, reverse: station.reverse, carrier_hz: station.carrier_hz }
    }
}

/// A mode's name as the command line and JSON have it.
pub(crate) fn mode_name(mode: Mode) -> String {
    mode.to_string().to_lowercase()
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
