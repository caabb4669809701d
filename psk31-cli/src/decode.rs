//! `psk31 decode`.

use crate::args::{Afc, Decode, Squelch, Tuning, explain};
use crate::input::{Format, Input};
use crate::listen::{self, News, listen};
use crate::overs::{Line, middle, print_json};
use crate::printer::Printer;
use crate::say;
use anyhow::{Result, ensure};
use psk31_modem::{Event, Monitor, Over, Report, ScanSettings, Station, Wanted};
use std::collections::VecDeque;

/// The seconds after which a sender is taken to have paused, so that nothing more will be rubbed out.
const PAUSE_SECONDS: u64 = 2;

struct Job<'a> {
    arguments: &'a Decode,
    format: &'a Format,
    settings: ScanSettings,
}

pub(crate) fn run(arguments: &Decode) -> Result<()> {
    let input = Input::open(&arguments.origin)?;
    let (format, settings) = (&input.format.clone(), listen::settings(&arguments.listening, &input));
    let job = Job { arguments, format, settings };
    let wanted = Wanted::ANY.mode(arguments.mode).carrier_hz(arguments.freq).reverse(arguments.reverse);
    let (is_tuned, is_squelched) = (arguments.mode.and(arguments.freq).is_some(), arguments.squelch == Squelch::Auto);
    ensure!(is_tuned || is_squelched || !format.live, "on a stream, --squelch needs --mode and --freq");

    // Only the whole of a file shows which station is strongest, or which of two that overlap is nearer.
    let copied = if format.live || (is_tuned && !(arguments.listening.deep && is_squelched)) {
        job.copy(input, wanted, is_tuned)?
    } else {
        let (overs, read) = job.search(Some(input), wanted, settings)?;
        match overs.first().and_then(|over| Tuning::of(over).tunable(&settings)) {
            Some(found) if read.is_ok() && !is_tuned && (!is_squelched || arguments.listening.afc != Afc::Normal) => {
                say(format_args!("found {}", found.options()));
                let wanted = wanted.mode(found.mode).carrier_hz(found.carrier_hz).reverse(found.reverse);
                job.copy(Input::reopen(&arguments.origin)?, wanted, true)?
            }
            _ => job.print(&overs, is_tuned).and_then(|copied| read.map(|()| copied))?,
        }
    };
    if !copied {
        let is_open = format.live || crate::interrupt::has_come() || (arguments.mode, arguments.freq) == (None, None);
        let elsewhere = if is_open {
            Vec::new()
        } else {
            job.search(None, Wanted::ANY, settings.deep(false)).map(|(overs, _)| overs).unwrap_or_default()
        };
        match elsewhere.first().and_then(|over| Tuning::of(over).tunable(&settings)) {
            Some(found) => {
                say(format_args!("nothing was copied, but there is a signal: try {}", found.options()));
            }
            None => say("no signal was found"),
        }
    }
    Ok(())
}

type Overs = Vec<Over<Vec<u8>>>;

impl Job<'_> {
    /// Reads the file as often as the search needs, starting with the `opened` one. What was found before a failure to
    /// read it is returned with that failure.
    fn search(&self, mut opened: Option<Input>, wanted: Wanted, settings: ScanSettings) -> Result<(Overs, Result<()>)> {
        let mut read = Ok(());
        let overs = wanted.search(&settings, self.format.channels, |monitor, output| {
            if read.is_ok() {
                let input = opened.take().map_or_else(|| Input::reopen(&self.arguments.origin), Ok);
                read = input.and_then(|input| {
                    input.read(|block| {
                        listen::feed(monitor, Some(block), output);
                        Ok(())
                    })
                });
            }
            Ok(())
        });
        Ok((overs.map_err(explain)?, read))
    }

    fn printer(&self, progress: indicatif::ProgressBar) -> Printer {
        Printer::new(self.arguments.bytes, self.arguments.listening.charset(), self.format.live, progress)
    }

    fn write_json(&self, over: &Over<impl AsRef<[u8]>>) -> Result<()> {
        print_json(&Line::new(over, self.format, self.arguments.listening.charset()))
    }

    /// Prints text as it comes, and returns whether there was any.
    fn copy(&self, input: Input, wanted: Wanted, is_tuned: bool) -> Result<bool> {
        let (json, progress) = (self.arguments.listening.json, input.progress.clone());
        let monitor =
            Monitor::following(&self.settings, self.format.channels, &wanted.squelch(self.arguments.squelch.into()));
        let (mut printer, mut turns) = (self.printer(progress.clone()), Turns::default());
        let (mut copied, mut typed_at) = (false, 0);
        let listened = listen(input, monitor, |news| match news {
            News::Time(now) => printer.show(now > typed_at + PAUSE_SECONDS * u64::from(self.format.rate_hz)),
            News::Report(Report::Over(over)) if json && !over.bytes.is_empty() => {
                progress.suspend(|| self.write_json(&over))
            }
            News::Report(Report::Heard { station, event, .. }) => {
                copied |= event.byte().is_some();
                turns.push(station, event, |station, event| match event {
                    Event::Found { sample, .. } if !is_tuned => {
                        let dial_hz = self.format.captures.dial_hz(sample);
                        say(format_args!("found {}", Tuning::from(station).description(&self.settings, dial_hz)));
                        Ok(())
                    }
                    Event::Byte { byte, sample, .. } if !json => {
                        printer.push(byte);
                        typed_at = sample;
                        Ok(())
                    }
                    Event::Lost { .. } => printer.finish(),
                    _ => Ok(()),
                })
            }
            News::Report(_) => Ok(()),
        });
        printer.finish().and(listened).map(|()| copied)
    }

    /// Prints overs that are complete, and returns whether there were any.
    fn print(&self, overs: &[Over<Vec<u8>>], is_tuned: bool) -> Result<bool> {
        let (mut printer, mut last) = (self.printer(indicatif::ProgressBar::hidden()), None);
        for over in overs {
            if last.replace(over.station.mode) != Some(over.station.mode) && !is_tuned {
                let (tuning, dial_hz) = (Tuning::of(over), self.format.captures.dial_hz(middle(over)));
                let snr_db = over.meters.snr_db().round() as i32;
                say(format_args!("found {} at {snr_db} dB", tuning.description(&self.settings, dial_hz)));
            }
            if self.arguments.listening.json {
                self.write_json(over)?;
            } else {
                over.bytes.iter().for_each(|&byte| printer.push(byte));
                printer.finish()?;
            }
        }
        Ok(!overs.is_empty())
    }
}

/// Puts overs that are on the air together one after another, so that their text is not mixed.
#[derive(Default)]
struct Turns {
    /// The overs that have not been passed on whole, with the events of each that are waiting.
    queue: VecDeque<(Station, Vec<Event>)>,
}

impl Turns {
    fn push(
        &mut self,
        station: Station,
        event: Event,
        mut output: impl FnMut(Station, Event) -> Result<()>,
    ) -> Result<()> {
        if let Event::Found { .. } = event {
            self.queue.push_back((station, Vec::new()));
        }
        // With the squelch off, there are bytes between overs.
        let Some((_, waiting)) = self.queue.iter_mut().find(|(own, _)| *own == station) else {
            return output(station, event);
        };
        waiting.push(event);
        while let Some((station, waiting)) = self.queue.front_mut() {
            let has_ended = matches!(waiting.last(), Some(Event::Lost { .. }));
            waiting.drain(..).try_for_each(|event| output(*station, event))?;
            if !has_ended {
                break;
            }
            self.queue.pop_front();
        }
        Ok(())
    }
}
