//! `psk31 modes`.

use anyhow::Result;
use psk31_modem::Mode;
use std::io::Write;

pub(crate) fn run() -> Result<()> {
    let mut out = std::io::stdout().lock();
    writeln!(out, "{:<11}{:>8}{:>10}{:>14}{:>7}  rsid", "mode", "baud", "carriers", "bandwidth_hz", "wpm")?;
    for mode in Mode::ALL {
        let codes: Vec<String> = mode.rsid().map(|code| code.to_string()).collect();
        let (baud, rsid) =
            ((mode.baud() * 100.0).round() / 100.0, if codes.is_empty() { "-".into() } else { codes.join(",") });
        writeln!(
            out,
            "{mode:<11}{baud:>8}{:>10}{:>14.0}{:>7.0}  {rsid}",
            mode.carriers(),
            mode.bandwidth_hz(),
            mode.words_per_minute()
        )?;
    }
    Ok(())
}
