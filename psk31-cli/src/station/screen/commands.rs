//! The settings that have no key of their own.

use anyhow::{Context, Result, anyhow, bail};
use psk31_station::{Macros, Station, Switch};

pub(super) const HELP: &str = "mode M, freq HZ, call C, mycall C, tune, or a switch: afc sql net wait rsid txid rev";

pub(super) const SWITCHES: [(&str, Switch); 7] = [
    ("afc", Switch::Afc),
    ("sql", Switch::Squelch),
    ("net", Switch::Net),
    ("wait", Switch::Wait),
    ("rsid", Switch::Rsid),
    ("txid", Switch::TxId),
    ("rev", Switch::Reverse),
];

pub(super) fn obey(line: &str, station: &Station, macros: &mut Macros) -> Result<()> {
    let line = line.trim().to_lowercase();
    let (word, value) = line.split_once(' ').map_or((line.as_str(), ""), |(word, value)| (word, value.trim()));
    let settings = station.status().settings;
    match (word, value, SWITCHES.iter().find(|(name, _)| *name == word)) {
        ("", ..) => {}
        ("mode", ..) => {
            station.tune_to(crate::args::mode(value).map_err(|error| anyhow!(error))?, settings.carrier_hz())?
        }
        ("freq", ..) => {
            let hz =
                value.parse().ok().filter(|hz: &f32| hz.is_finite()).context("give the carrier in Hz: freq 1500")?;
            station.tune_to(settings.mode(), hz)?;
        }
        ("call" | "mycall", ..) => macros.set_word(word, &value.to_uppercase()),
        ("tune", "", _) => station.tune(),
        (_, "", Some(&(_, switch))) => station.set(switch, !station.is_on(switch)),
        (_, "on" | "off", Some(&(_, switch))) => station.set(switch, value == "on"),
        _ => bail!("'{line}' is not understood: give {HELP}"),
    }
    Ok(())
}
