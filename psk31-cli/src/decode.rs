//! `psk31 decode`.

use crate::args::{Afc, Decode, Squelch, Tuning};
use crate::input::{Format, Input};
use crate::listen::{Listener, News, band, fixed, listen};
use crate::overs::Gatherer;
use crate::printer::Printer;
use crate::say;
use crate::search::{self, Wanted};
use anyhow::{Result, ensure};
use psk31_modem::{Event, Settings};

/// After RSID, a stream takes no over in another mode that begins within this time.
const AWAIT_SECONDS: u64 = 10;

pub(crate) fn run(arguments: &Decode) -> Result<()> {
    let input = Input::open(&arguments.origin)?;
    let (format, wanted) =
        (input.format, Wanted { mode: arguments.mode, carrier_hz: arguments.freq, reverse: arguments.reverse });
    let tuning = Tuning::new(arguments.mode.unwrap_or(psk31_modem::Mode::BPSK31), arguments.reverse, arguments.freq);
    // Whatever was given is checked before any work is done.
    if arguments.freq.is_some() {
        fixed(tuning, &settings(arguments, &tuning, format), false)?;
    }
    let usual = arguments.afc == Afc::Normal && arguments.squelch == Squelch::Auto;
    let copy_at = |input: Input, tuning: Tuning, warn: bool| {
        copy(arguments, input, warn, None, || fixed(tuning, &settings(arguments, &tuning, format), arguments.deep))
    };

    let copied = if arguments.mode.is_some() && arguments.freq.is_some() {
        copy_at(input, tuning, true)?
    } else if format.live {
        ensure!(usual, "on a stream, --afc and --squelch need --mode and --freq");
        copy(arguments, input, true, Some(wanted), || band(format, arguments.deep, false))?
    } else {
        let overs = search::strongest(input, &arguments.origin, wanted, arguments.deep, true)?;
        match overs.first() {
            Some(over) if !usual => {
                say(format_args!("found {}", over.tuning.options()));
                copy_at(Input::open(&arguments.origin)?, over.tuning, false)?
            }
            _ => print(arguments, &overs)?,
        }
    };
    if copied {
        return Ok(());
    }
    let elsewhere = if format.live || wanted == Wanted::ANY {
        Vec::new()
    } else {
        search::strongest(Input::open(&arguments.origin)?, &arguments.origin, Wanted::ANY, false, false)?
    };
    match elsewhere.first() {
        Some(over) => say(format_args!("nothing was copied, but there is a signal: try {}", over.tuning.options())),
        None => say("no signal was found"),
    }
    Ok(())
}

fn settings(arguments: &Decode, tuning: &Tuning, format: Format) -> Settings {
    let afc = match arguments.afc {
        Afc::Off => psk31_modem::Afc::Off,
        Afc::Normal => psk31_modem::Afc::Normal,
        Afc::Doppler => psk31_modem::Afc::Doppler,
    };
    let squelch =
        if arguments.squelch == Squelch::Off { psk31_modem::Squelch::Off } else { psk31_modem::Squelch::Auto };
    tuning.settings(format.rate_hz, format.iq).afc(afc).squelch(squelch)
}

/// Prints text as it comes, and returns whether there was any. Among a band's overs it takes one at a time, the first
/// that is `wanted`.
fn copy(
    arguments: &Decode,
    input: Input,
    warn: bool,
    wanted: Option<Wanted>,
    make: impl Fn() -> Result<Box<dyn Listener>>,
) -> Result<bool> {
    let (rate_hz, progress) = (input.format.rate_hz, input.progress.clone());
    let (mut printer, mut gatherer) =
        (Printer::new(arguments.bytes, input.format.live, progress.clone()), Gatherer::new(rate_hz));
    let (mut chosen, mut copied, mut typed_at, mut awaited) = (None, false, 0, None);
    listen(input, warn, make, |news| {
        let (number, tuning, event) = match news {
            News::Over(number, tuning, event) => (number, tuning, event),
            News::Announced(tuning, sample) if wanted.is_some_and(|wanted| wanted.takes(&tuning)) => {
                awaited = Some((tuning.mode, sample + AWAIT_SECONDS * u64::from(rate_hz)));
                return Ok(());
            }
            News::Time(now) => return printer.show(now > typed_at + 2 * u64::from(rate_hz)),
            _ => return Ok(()),
        };
        if let Some(wanted) = wanted {
            let is_in_turn = awaited.is_none_or(|(mode, until)| mode == tuning.mode || event.sample() > until);
            if chosen.is_none() && is_in_turn && matches!(event, Event::Found { .. }) && wanted.takes(&tuning) {
                say(format_args!("found {}", tuning.options()));
                chosen = Some(number);
            }
            if chosen != Some(number) {
                return Ok(());
            }
        }
        copied |= event.byte().is_some();
        if let Event::Lost { .. } = event {
            chosen = None;
        }
        match event {
            _ if arguments.json => {
                gatherer.push(&news).map_or(Ok(()), |over| progress.suspend(|| over.write_json(&mut std::io::stdout())))
            }
            Event::Byte { byte, sample, .. } => {
                printer.push(byte);
                typed_at = sample;
                Ok(())
            }
            Event::Lost { .. } => printer.finish(),
            _ => Ok(()),
        }
    })?;
    printer.finish().map(|()| copied)
}

/// Prints overs that are complete, and returns whether there were any.
fn print(arguments: &Decode, overs: &[crate::overs::Over]) -> Result<bool> {
    let (mut printer, mut last) = (Printer::new(arguments.bytes, false, indicatif::ProgressBar::hidden()), None);
    for over in overs {
        if last.replace(over.tuning.mode) != Some(over.tuning.mode) {
            say(format_args!("found {} at {:.0} dB", over.tuning.options(), over.snr_db));
        }
        if arguments.json {
            over.write_json(&mut std::io::stdout())?;
        } else {
            over.bytes.iter().for_each(|&byte| printer.push(byte));
            printer.finish()?;
        }
    }
    Ok(!overs.is_empty())
}
