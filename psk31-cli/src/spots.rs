//! `psk31 spots`.

use crate::args::{Listening, Origin};
use crate::clock::{Clock, Start};
use crate::input::{Captures, Format, Input};
use crate::listen::{self, News, listen};
use crate::overs::{Place, print_json, round, seconds};
use crate::say;
use anyhow::{Context, Result, ensure};
use clap::Args;
use psk31_modem::{Monitor, Report};
use psk31_station::{Reporter, Spot, Spotter};
use serde::Serialize;
use std::io::{self, Write};

#[derive(Args)]
#[group(id = "spots")]
pub(crate) struct Arguments {
    #[command(flatten)]
    origin: Origin,
    #[command(flatten)]
    listening: Listening,
    #[command(flatten)]
    start: Start,
    /// Send the spots to PSK Reporter at this address. It needs the dial frequency and the true time
    #[arg(long, value_name = "HOST:PORT", requires_all = ["call", "locator"])]
    report: Option<String>,
    /// Your call sign, for --report
    #[arg(long, requires = "report")]
    call: Option<String>,
    /// Your locator, for --report
    #[arg(long, value_name = "GRID", requires = "report")]
    locator: Option<String>,
}

/// Scripts depend on these names.
#[derive(Serialize)]
struct Line<'a> {
    call: &'a str,
    time_s: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    utc: Option<String>,
    #[serde(flatten)]
    place: Place,
    snr_db: f64,
    confidence: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    locator: Option<&'a str>,
}

impl<'a> Line<'a> {
    fn new(spot: &'a Spot, format: &Format, clock: &Clock) -> Self {
        Self {
            call: &spot.call,
            time_s: seconds(spot.sample, format),
            utc: clock.utc(spot.sample),
            place: Place::new(&spot.station, spot.meters.frequency_hz(), spot.sample, format),
            snr_db: round(spot.meters.snr_db().into(), 10.0),
            confidence: round(spot.confidence.into(), 1000.0),
            locator: spot.locator.as_deref(),
        }
    }

    fn write_row(&self, is_first: bool) -> Result<()> {
        let mut out = io::stdout().lock();
        if is_first {
            writeln!(
                out,
                "{:>8} {} {:>6}  confidence  {:<12} locator",
                "time_s",
                self.place.headings(),
                "snr_db",
                "call"
            )?;
        }
        let Self { time_s, snr_db, confidence, call, .. } = self;
        let (place, locator) = (self.place.columns(), self.locator.unwrap_or_default());
        let row = format!("{time_s:>8.1} {place} {snr_db:>6.1}  {confidence:>10.3}  {call:<12} {locator}");
        Ok(writeln!(out, "{}", row.trim_end())?)
    }
}

/// Reporting, once it has been asked for and found to be possible.
struct Reporting {
    reporter: Reporter,
    captures: Captures,
    has_warned: bool,
}

fn dial_hz(captures: &Captures, sample: u64) -> Result<f64> {
    captures.dial_hz(sample).filter(|&hz| hz > 0.0).context("--report needs the radio's frequency: give --dial")
}

impl Reporting {
    fn new(arguments: &Arguments, format: &Format, clock: &Clock) -> Result<Option<Self>> {
        let Arguments { report: Some(address), call: Some(call), locator: Some(locator), .. } = arguments else {
            return Ok(None);
        };
        dial_hz(&format.captures, 0)?;
        ensure!(clock.is_true(), "--report needs the time of the recording: give --start");
        let on_fault = |error| say(format_args!("warning: a report was not sent: {error}"));
        let reporter = Reporter::new(address, call, locator, on_fault).context("--report")?;
        Ok(Some(Self { reporter, captures: format.captures.clone(), has_warned: false }))
    }

    /// Only the first spot that is left out gets a warning.
    fn push(&mut self, spot: &Spot, clock: &Clock) {
        let time = clock.time_of(spot.sample).filter(|_| clock.is_true());
        let time = time.context("the stream runs ahead of the clock, so its time is not known: give --start");
        if let Err(error) = time
            .and_then(|time| Ok(self.reporter.push(spot, dial_hz(&self.captures, spot.sample)?, time.try_into()?)?))
            && !std::mem::replace(&mut self.has_warned, true)
        {
            say(format_args!("warning: spots are not being reported: {error}"));
        }
    }
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let input = Input::open(&arguments.origin)?;
    let (format, progress, options) = (&input.format.clone(), input.progress.clone(), &arguments.listening);
    let (mut clock, mut spotter) = (Clock::new(format, &arguments.start), Spotter::new(format.rate_hz));
    let mut reporting = Reporting::new(arguments, format, &clock)?;
    let monitor = Monitor::new(&listen::settings(options, &input).soft_symbols(true), format.channels);
    let (mut spots, mut count, mut warned) = (Vec::new(), 0, false);
    listen(input, monitor, |news| {
        match news {
            News::Time(sample) => clock.set(sample),
            News::Report(Report::Full { carrier_hz, .. }) if !std::mem::replace(&mut warned, true) => {
                listen::warn_of_crowding(carrier_hz);
            }
            News::Report(report) => spotter.push(&report, |spot| spots.push(spot)),
        }
        for spot in spots.drain(..).filter(|spot| !spot.is_repeat) {
            count += 1;
            let line = Line::new(&spot, format, &clock);
            progress.suspend(|| if options.json { print_json(&line) } else { line.write_row(count == 1) })?;
            reporting.iter_mut().for_each(|own| own.push(&spot, &clock));
        }
        Ok(())
    })?;
    if count == 0 {
        say("no call sign was found");
    }
    Ok(())
}
