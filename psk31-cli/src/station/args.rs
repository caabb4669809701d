//! The command line of `psk31 station`.

use crate::args::{channel, dial, mode};
use clap::{ArgGroup, Args, ValueEnum, value_parser};
use psk31_modem::Mode;
use psk31_station::{Options, PttMethod};
use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

#[derive(Args)]
#[command(group = ArgGroup::new("audio").required(true))]
pub(crate) struct Arguments {
    /// The sound card of the radio, or `default`
    #[arg(long, value_name = "NAME", group = "audio")]
    pub(super) device: Option<String>,
    /// The card to send on, if it has another name
    #[arg(long, value_name = "NAME", conflicts_with_all = ["raw", "practice"])]
    pub(super) output_device: Option<String>,
    /// The card's channel to listen to: left, right, or its number from 1 [default: left]
    #[arg(long, value_parser = channel, conflicts_with_all = ["raw", "practice"])]
    pub(super) channel: Option<usize>,
    /// Use samples with no header in place of a card. One is written for each that is read
    #[arg(long, value_name = "FORMAT", group = "audio", requires_all = ["rate", "input", "output"])]
    pub(super) raw: Option<Raw>,
    /// Where --raw reads, or - for standard input
    #[arg(long, value_name = "FILE", conflicts_with_all = ["device", "practice"])]
    pub(super) input: Option<PathBuf>,
    /// Where --raw writes, or - for standard output
    #[arg(long, value_name = "FILE", conflicts_with_all = ["device", "practice"])]
    pub(super) output: Option<PathBuf>,
    /// The sample rate of --raw or of --device
    #[arg(long, value_name = "HZ", conflicts_with = "practice")]
    pub(super) rate: Option<u32>,
    /// Use no radio, but a simulated band whose stations answer
    #[arg(long, group = "audio", conflicts_with = "ptt")]
    pub(super) practice: bool,
    /// See `psk31 modes`. A custom rate is like bpsk@10
    #[arg(short, long, default_value = "bpsk31", value_parser = mode)]
    pub(super) mode: Mode,
    /// The audio carrier [default: 1000, or more for a wide mode]
    #[arg(short, long, value_name = "HZ")]
    pub(super) freq: Option<f32>,
    /// Use the other sideband
    #[arg(long)]
    pub(super) reverse: bool,
    /// Use knowledge of text to copy weaker BPSK and QPSK
    #[arg(long)]
    deep: bool,
    /// Follow RSID, and send it before each over
    #[arg(long)]
    pub(super) rsid: bool,
    /// Wait for a clear channel before each over
    #[arg(long)]
    pub(super) wait: bool,
    /// The peak of the audio that is sent, over 0 and up to 1
    #[arg(long, default_value_t = 0.8)]
    pub(super) level: f32,
    /// How the radio is keyed: vox, rigctld:HOST:PORT, rts:DEVICE or dtr:DEVICE
    #[arg(long, default_value = "vox")]
    pub(super) ptt: PttMethod,
    /// The longest that the radio stays keyed
    #[arg(long, value_name = "S", default_value_t = Options::default().time_out_s, value_parser = value_parser!(u32).range(1..))]
    time_out: u32,
    /// The silence between keying and the signal
    #[arg(long, value_name = "MS", default_value_t = Options::default().lead_ms, value_parser = value_parser!(u32).range(..=5000))]
    lead: u32,
    /// The silence between the signal and unkeying. With --raw, it has to cover the delay of the player
    #[arg(long, value_name = "MS", default_value_t = Options::default().tail_ms, value_parser = value_parser!(u32).range(..=5000))]
    tail: u32,
    /// The radio frequency of 0 Hz, if rigctld does not give it
    #[arg(long, value_name = "HZ", value_parser = dial)]
    dial: Option<f64>,
    /// Serve fldigi's XML-RPC methods. Its clients expect port 7362. A bare port is on loopback
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub(super) rpc: Option<SocketAddr>,
    /// Serve fldigi's ARQ port. Its clients expect port 7322
    #[arg(long, value_name = "ADDR", value_parser = address)]
    pub(super) arq: Option<SocketAddr>,
    /// Save wrapped messages, such as flmsg's forms, in WRAP/recv under this folder
    #[arg(long, value_name = "FOLDER")]
    pub(super) nbems: Option<PathBuf>,
    /// Your call sign, for the macros
    #[arg(long)]
    pub(super) call: Option<String>,
    /// Macros of your own
    #[arg(long, value_name = "FILE.toml")]
    pub(super) macros: Option<PathBuf>,
    /// Whether it has a screen
    #[arg(long, default_value = "auto")]
    pub(super) screen: Screen,
}

/// Little-endian, in one channel.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Raw {
    S16,
    F32,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Screen {
    Auto,
    On,
    Off,
}

impl Arguments {
    pub(super) fn options(&self) -> Options {
        let mut options = Options::default();
        options.deep = self.deep;
        options.lead_ms = self.lead;
        options.tail_ms = self.tail;
        options.time_out_s = self.time_out;
        options.dial_hz = self.dial;
        options
    }
}

fn address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.parse() {
        return Ok(SocketAddr::new(Ipv4Addr::LOCALHOST.into(), port));
    }
    // `localhost` may be both kinds of address, and fldigi's clients use IPv4.
    let found = text.to_socket_addrs().ok().and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
    found.ok_or_else(|| "give a port such as 7362, or an address such as 127.0.0.1:7362".into())
}
