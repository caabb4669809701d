//! Playing recordings and streams to the library.

use crate::event::Translator;
use crate::options::{Format, squelch};
use crate::samples::{Converter, Part};
use crate::{AfcName, Block, Error, Event, Listening, Over};
use psk31_modem::{Monitor, Report, Tuner, Waterfall};

type Output<'a> = dyn FnMut(Report<'_>) + 'a;

/// The text of the wanted station in a recording, with each over starting a line. `go_on` is asked now and then.
pub fn decode(samples: Block<'_>, options: &Listening, go_on: &mut dyn FnMut() -> bool) -> Result<String, Error> {
    let (format, settings) = options.settings()?;
    let play = |monitor: &mut Monitor, output: &mut Output<'_>| play(samples, format, monitor, output, go_on);
    let mut text = String::new();
    for over in options.wanted()?.search(&settings, format.channels, play)? {
        if !text.is_empty() && !text.ends_with('\n') {
            text.push('\n');
        }
        text += &over.text();
    }
    Ok(text)
}

/// Every over in a recording that has text, in the order of their starts. `go_on` is asked now and then.
pub fn scan(samples: Block<'_>, options: &Listening, go_on: &mut dyn FnMut() -> bool) -> Result<Vec<Over>, Error> {
    let (format, settings) = options.settings()?;
    let (monitor, mut overs) = (Monitor::new(&settings, format.channels)?, Vec::new());
    let mut keep = |report: Report<'_>| {
        if let Report::Over(over) = report {
            overs.push(format.over(&over));
        }
    };
    play_all(samples, format, monitor, &mut keep, go_on)?;
    overs.retain(|over| !over.text.trim().is_empty());
    overs.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    Ok(overs)
}

fn play(
    samples: Block<'_>,
    format: Format,
    monitor: &mut Monitor,
    output: &mut Output<'_>,
    go_on: &mut dyn FnMut() -> bool,
) -> Result<(), Error> {
    Converter::new(format).process_all(samples, &mut |part| {
        feed(monitor, part, output);
        go_on().then_some(()).ok_or(Error::Stopped)
    })
}

/// The same, to the end of every over.
pub(crate) fn play_all(
    samples: Block<'_>,
    format: Format,
    mut monitor: Monitor,
    output: &mut Output<'_>,
    go_on: &mut dyn FnMut() -> bool,
) -> Result<(), Error> {
    play(samples, format, &mut monitor, output, go_on).map(|()| monitor.flush(output))
}

fn feed(monitor: &mut Monitor, part: Part<'_>, output: &mut Output<'_>) {
    match part {
        Part::Real(samples) => monitor.process(samples, output),
        Part::Iq(samples) => monitor.process(samples, output),
    }
}

enum Listener {
    Monitor(Box<Monitor>, Box<Translator>),
    Waterfall(Box<Waterfall>, Format),
}

impl Listener {
    fn push(&mut self, part: Part<'_>, events: &mut Vec<Event>) -> Result<(), Error> {
        match self {
            Self::Monitor(monitor, translator) => feed(monitor, part, &mut |report| translator.push(report, events)),
            Self::Waterfall(waterfall, format) => match part {
                Part::Real(samples) => waterfall.process(samples, |row| events.push(format.spectrum(row))),
                Part::Iq(samples) => waterfall.process(samples, |row| events.push(format.spectrum(row))),
            },
        }
        Ok(())
    }
}

/// Takes blocks and gives events.
pub struct Stream {
    converter: Converter,
    listener: Listener,
}

impl Stream {
    /// One that hears the wanted station.
    pub fn receiver(options: &Listening) -> Result<Self, Error> {
        let (format, settings) = options.settings()?;
        Ok(Self::of(Monitor::following(&settings, format.channels, &options.wanted()?)?, format, options))
    }

    /// One that hears every station.
    pub fn skimmer(options: &Listening) -> Result<Self, Error> {
        let (format, settings) = options.settings()?;
        Ok(Self::of(Monitor::new(&settings, format.channels)?, format, options))
    }

    /// One that gives only spectra, of one channel. It takes no option `channels`.
    pub fn waterfall(options: &Listening) -> Result<Self, Error> {
        let (format, settings) = options.settings()?;
        let listener = Listener::Waterfall(Box::new(Waterfall::new(&settings)?), format);
        Ok(Self { converter: Converter::new(format), listener })
    }

    fn of(monitor: Monitor, format: Format, options: &Listening) -> Self {
        Self {
            converter: Converter::new(format),
            listener: Listener::Monitor(Box::new(monitor), Box::new(Translator::new(format, options.raw))),
        }
    }

    /// `purpose` names the call, if it has to be refused.
    fn tuner(&mut self, purpose: &'static str) -> Result<Tuner<'_>, Error> {
        let Listener::Monitor(monitor, _) = &mut self.listener else { return Err(Error::Untuned(purpose)) };
        monitor.tuner().ok_or(Error::Untuned(purpose))
    }

    /// Moves a tuned receiver, without losing text.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), Error> {
        Ok(self.tuner("retuning")?.retune(carrier_hz)?)
    }

    /// Changes a tuned receiver's squelch.
    pub fn set_squelch(&mut self, is_on: bool) -> Result<(), Error> {
        self.tuner("changing the squelch").map(|mut tuner| tuner.set_squelch(squelch(is_on)))
    }

    /// Changes a tuned receiver's AFC.
    pub fn set_afc(&mut self, afc: AfcName) -> Result<(), Error> {
        self.tuner("changing the AFC").map(|mut tuner| tuner.set_afc(afc.into()))
    }

    /// A tuned receiver's carrier detect.
    pub fn is_busy(&mut self) -> Result<bool, Error> {
        self.tuner("carrier detect").map(|mut tuner| tuner.is_busy())
    }

    /// Takes a block of any length.
    pub fn process(&mut self, block: Block<'_>) -> Result<Vec<Event>, Error> {
        let mut events = Vec::new();
        self.converter.process(block, &mut |part| self.listener.push(part, &mut events))?;
        Ok(events)
    }

    /// Gives up the last text at the end of the input, and ends every over. More blocks may follow.
    pub fn flush(&mut self) -> Result<Vec<Event>, Error> {
        let mut events = Vec::new();
        self.converter.flush(&mut |part| self.listener.push(part, &mut events))?;
        if let Listener::Monitor(monitor, translator) = &mut self.listener {
            monitor.flush(|report| translator.push(report, &mut events));
        }
        Ok(events)
    }
}
