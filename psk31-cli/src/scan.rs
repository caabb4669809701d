//! `psk31 scan`.

use crate::args::Scan;
use crate::input::Input;
use crate::listen::{News, band, listen};
use crate::overs::{Gatherer, Over};
use crate::send::Destination;
use crate::waterfall::Waterfall;
use anyhow::Result;
use std::io::{self, Write};

/// Characters of text in a row of the table.
const TEXT_WIDTH: usize = 76;

pub(crate) fn run(arguments: &Scan) -> Result<()> {
    let input = Input::open(&arguments.origin)?;
    let (format, progress) = (input.format, input.progress.clone());
    let mut picture = arguments
        .waterfall
        .as_deref()
        .map(Destination::open)
        .transpose()?
        .map(|file| (file, Waterfall::new(format.rate_hz)));
    let (mut gatherer, mut held, mut count, mut warned) = (Gatherer::new(format.rate_hz), Vec::new(), 0, false);
    let mut print = |over: &Over| {
        count += 1;
        progress
            .suspend(|| if arguments.json { over.write_json(&mut io::stdout()) } else { write_row(over, count == 1) })
    };
    listen(
        input,
        true,
        || band(format, arguments.deep, false),
        |news| {
            match (&news, &mut picture) {
                (News::Spectrum(spectrum), Some((_, waterfall))) => waterfall.push(spectrum),
                (News::Full(hz), _) if !std::mem::replace(&mut warned, true) => {
                    crate::say(format_args!(
                        "warning: there are too many stations, so the weakest are left out, from {hz:.0} Hz on"
                    ));
                }
                _ => {}
            }
            let Some(over) = gatherer.push(&news).filter(|over| !over.text().trim().is_empty()) else { return Ok(()) };
            if let Some((_, waterfall)) = &mut picture {
                waterfall.label(&over);
            }
            // A file's table is put in order at the end.
            if format.live || arguments.json {
                return print(&over);
            }
            held.push(over);
            Ok(())
        },
    )?;
    if let Some((mut file, waterfall)) = picture {
        waterfall.write_png(&mut file)?;
        file.keep()?;
    }
    held.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    held.iter().try_for_each(&mut print)?;
    if count == 0 {
        crate::say("no signal was found");
    }
    Ok(())
}

fn write_row(over: &Over, first: bool) -> Result<()> {
    let mut out = io::stdout().lock();
    if first {
        writeln!(out, "{:>8} {:>9}  {:<12} {:>6}  text", "start_s", "freq_hz", "mode", "snr_db")?;
    }
    let mode = over.tuning.name() + if over.tuning.reverse { " rev" } else { "" };
    let mut row = format!("{:>8.1} {:>9.1}  {mode:<12} {:>6.1} ", over.start_s, over.tuning.carrier_hz, over.snr_db);
    let margin = row.len();
    for word in over.text().split_whitespace() {
        if row.len() > margin && row.chars().count() + word.chars().count() > margin + TEXT_WIDTH {
            writeln!(out, "{}", std::mem::replace(&mut row, " ".repeat(margin)))?;
        }
        row = row + " " + word;
    }
    Ok(writeln!(out, "{row}")?)
}
