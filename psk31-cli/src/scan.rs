//! `psk31 scan`.

use crate::args::Scan;
use crate::clock::Clock;
use crate::events::Events;
use crate::input::Input;
use crate::listen::{self, News, listen};
use crate::overs::{Line, print_json};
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
    let (format, progress, options) = (&input.format.clone(), input.progress.clone(), &arguments.listening);
    let monitor = Monitor::new(&listen::settings(options, &input), format.channels);
    let mut picture = path.filter(|_| monitor.is_ok()).map(|path| (path, Waterfall::new(format, options.passband)));
    let (mut held, mut count, mut warned) = (Vec::new(), 0, false);
    let mut clock = Clock::new(format, &arguments.start);
    let mut events = arguments.events.then(|| Events::new(format.clone(), options.charset()));
    let mut print = |line: &Line| {
        count += 1;
        progress.suspend(|| match (arguments.events, options.json) {
            (true, _) => Ok(()),
            (false, true) => print_json(line),
            (false, false) => write_row(line, count == 1),
        })
    };
    let listened = listen(input, monitor, |news| {
        if let (News::Report(report), Some(events)) = (&news, &mut events) {
            events.of(report, &clock).iter().try_for_each(|event| progress.suspend(|| print_json(event)))?;
        }
        match (news, &mut picture) {
            (News::Time(sample), _) => clock.set(sample),
            (News::Report(Report::Spectrum(spectrum)), Some((_, waterfall))) => waterfall.push(&spectrum),
            (News::Report(Report::Full { carrier_hz, .. }), _) if !std::mem::replace(&mut warned, true) => {
                listen::warn_of_crowding(carrier_hz);
            }
            (News::Report(Report::Over(over)), picture) => {
                let line = Line { utc: clock.utc_of(&over), ..Line::new(&over, format, options.charset()) };
                if line.text.trim().is_empty() {
                    return Ok(());
                }
                picture.iter_mut().for_each(|(_, waterfall)| waterfall.label(&line));
                // A file's table is put in order at the end.
                if format.live || options.json || arguments.events {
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
        writeln!(out, "{:>8} {} {:>6}  text", "start_s", line.place.headings(), "snr_db")?;
    }
    let mut row = format!("{:>8.1} {} {:>6.1} ", line.start_s, line.place.columns(), line.snr_db);
    let margin = row.len();
    for word in line.text.split_whitespace() {
        if row.len() > margin && row.chars().count() + word.chars().count() > margin + TEXT_WIDTH {
            writeln!(out, "{}", std::mem::replace(&mut row, " ".repeat(margin)))?;
        }
        row = row + " " + word;
    }
    Ok(writeln!(out, "{row}")?)
}
