//! `psk31 scan`.

use crate::args::Scan;
use crate::input::Input;
use crate::listen::{self, News, listen};
use crate::overs::Line;
use crate::picture;
use crate::send::Destination;
use crate::waterfall::Waterfall;
use anyhow::Result;
use psk31_modem::{Monitor, Report};
use std::io::{self, Write};

/// Characters of text in a row of the table.
const TEXT_WIDTH: usize = 76;

pub(crate) fn run(arguments: &Scan) -> Result<()> {
    let path = arguments.waterfall.as_deref();
    path.map(|path| picture::check_name("--waterfall", path, arguments.origin.file.as_deref())).transpose()?;
    let input = Input::open(&arguments.origin)?;
    let (format, progress, options) = (input.format, input.progress.clone(), &arguments.listening);
    let monitor = Monitor::new(&listen::settings(options, &input), format.channels);
    let mut picture = path.filter(|_| monitor.is_ok()).map(|path| (path, Waterfall::new(format, options.passband)));
    let (mut held, mut count, mut warned) = (Vec::new(), 0, false);
    let mut print = |line: &Line| {
        count += 1;
        progress.suspend(|| if options.json { line.write_json(&mut io::stdout()) } else { write_row(line, count == 1) })
    };
    let listened = listen(input, monitor, |news| {
        match (news, &mut picture) {
            (News::Report(Report::Spectrum(spectrum)), Some((_, waterfall))) => waterfall.push(&spectrum),
            (News::Report(Report::Full { carrier_hz, .. }), _) if !std::mem::replace(&mut warned, true) => {
                crate::say(format_args!(
                    "warning: there are too many stations, so the weakest are left out, from {carrier_hz:.0} Hz on"
                ))
            }
            (News::Report(Report::Over(over)), picture) => {
                let line = Line::new(&over, format, options.charset());
                if line.text.trim().is_empty() {
                    return Ok(());
                }
                picture.iter_mut().for_each(|(_, waterfall)| waterfall.label(&line));
                // A file's table is put in order at the end.
                if format.live || options.json {
                    return print(&line);
                }
                held.push(line);
            }
            _ => {}
        }
        Ok(())
    });
    // What was heard before an error is still given.
    held.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    let printed = held.iter().try_for_each(&mut print);
    if let Some((path, waterfall)) = picture {
        let mut file = Destination::open(path)?;
        waterfall.write_png(&mut file)?;
        file.keep()?;
    }
    listened.and(printed)?;
    if count == 0 {
        crate::say("no signal was found");
    }
    Ok(())
}

fn write_row(line: &Line, first: bool) -> Result<()> {
    let mut out = io::stdout().lock();
    if first {
        let radio = if line.rf_hz.is_some() { format!(" {:>12}", "rf_hz") } else { String::new() };
        writeln!(out, "{:>8} {:>9}{radio}  {:<12} {:>6}  text", "start_s", "freq_hz", "mode", "snr_db")?;
    }
    let mode = line.mode.clone() + if line.reverse { " rev" } else { "" };
    let radio = line.rf_hz.map_or(String::new(), |hz| format!(" {hz:>12.1}"));
    let mut row = format!("{:>8.1} {:>9.1}{radio}  {mode:<12} {:>6.1} ", line.start_s, line.freq_hz, line.snr_db);
    let margin = row.len();
    for word in line.text.split_whitespace() {
        if row.len() > margin && row.chars().count() + word.chars().count() > margin + TEXT_WIDTH {
            writeln!(out, "{}", std::mem::replace(&mut row, " ".repeat(margin)))?;
        }
        row = row + " " + word;
    }
    Ok(writeln!(out, "{row}")?)
}
