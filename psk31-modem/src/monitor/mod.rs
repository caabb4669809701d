//! What needs a heap: scanners and receivers side by side, for several channels or a whole SDR's worth of I/Q.
//!
//! ```text
//! split ─┬─► task: listener ─┬─► merge ─► follow ─► reports
//!        └─► task: listener ─┘
//! ```

mod follow;
mod listener;
mod lookout;
mod merge;
mod powers;
mod split;
mod task;
mod tuner;
mod wanted;

pub use task::Task;
pub use tuner::Tuner;
pub use wanted::Wanted;

use crate::heap::{MOST_SLOTS, Room};
use crate::settings::HIGHEST_RATE_HZ;
use crate::{Afc, Report, Sample, ScanSettings, Settings, SettingsError, Squelch};
use alloc::vec::Vec;
use follow::{Filter, Rule};
use listener::Listener;
use lookout::Lookout;
use merge::Merger;
use split::{HIGHEST_IQ_RATE_HZ, Share, Splitter};
use task::Origin;
use tuner::Tuned;

const MOST_CHANNELS: usize = 32;

/// Times a second that the tasks are run, if there are several. The one that hears a signal first should say so first.
const ROUNDS_A_SECOND: u32 = 16;

/// With more tasks than this, each has fewer slots, so that memory stays bounded.
const FEW_TASKS: usize = 4;
const SHARED_ROOM: Room = Room { slots: MOST_SLOTS / 8, multi_slots: 6 };

/// How far a tuned receiver can follow a signal in I/Q that has to be decimated, and how far a satellite.
const TUNED_REACH_HZ: i32 = 2000;
const DOPPLER_REACH_HZ: i32 = 20_000;

/// A deep tuned receiver's helper searches so many baud rates on each side, in modes up to this rate.
const HELPER_REACH_BAUDS: f32 = 2.5;
const HELPER_FASTEST_BAUD: f32 = 250.0;
const HELPER_ROOM: Room = Room { slots: 6, multi_slots: 0 };

/// All that the `psk31` command does with samples: a [`Scanner`](crate::Scanner) or a tuned receiver for each channel of
/// audio, or as many as I/Q of up to 3.2 MS/s needs. It needs the `alloc` feature.
///
/// An over that two of them hear is reported once, and every [`Report::Over`] is whole. The spectrum of wide I/Q comes in
/// parts, and that of several channels once for each.
///
/// ```
/// use psk31_modem::{Mode, Monitor, Report, ScanSettings, Settings, Transmitter};
///
/// let mut tx = Transmitter::new(&Settings::audio(Mode::BPSK63, 8000, 900.0))?;
/// let stereo: Vec<i16> = tx.modulate(b"heard twice").flat_map(|sample: i16| [sample, sample / 2]).collect();
///
/// let (mut monitor, mut overs) = (Monitor::new(&ScanSettings::audio(8000), 2)?, Vec::new());
/// let mut listen = |report: Report<'_>| {
///     if let Report::Over(over) = report {
///         overs.push(over.text());
///     }
/// };
/// monitor.process(&stereo, &mut listen);
/// monitor.flush(&mut listen);
/// assert_eq!(overs, ["heard twice"]);
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
pub struct Monitor {
    splitter: Splitter,
    channels: usize,
    tasks: Vec<Task>,
    /// For each task that is a helper, what it is there for.
    helpers: Vec<Option<Filter>>,
    run_all: fn(&mut [Task]),
    /// Samples in a round, and so far in this one.
    round: usize,
    dealt: usize,
    merger: Merger,
    filter: Option<Filter>,
    tuned: Option<Tuned>,
}

impl Monitor {
    /// One that reports every station, in so many channels.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn new(settings: &ScanSettings, channels: usize) -> Result<Self, SettingsError> {
        let (splitter, shares) = Splitter::new(settings, Self::check(channels)?)?;
        let mut monitor = Self::idle(splitter, settings, channels);
        for Share { settings, origin } in &shares {
            let mut room = Room::usual(settings)?;
            if shares.len() > FEW_TASKS {
                room = Room { slots: room.slots.min(SHARED_ROOM.slots), ..SHARED_ROOM };
            }
            monitor.add(Listener::scanning(settings, room)?, *origin, None);
        }
        Ok(monitor)
    }

    /// One that reports the wanted station. If its mode and carrier are known, that is all that a tuned receiver hears,
    /// and if the settings are [deep](ScanSettings::deep), also any station that is nearer to the carrier and beneath
    /// another. Otherwise it is the first over that fits, and after that has ended, the next.
    ///
    /// # Errors
    /// If a setting is out of range, or there is not enough memory.
    pub fn following(settings: &ScanSettings, channels: usize, wanted: &Wanted) -> Result<Self, SettingsError> {
        let Some(tuning) = wanted.tuning(settings) else {
            wanted.check_carrier(settings)?;
            return Ok(Self { filter: Some(Filter::new(Rule::First(*wanted))), ..Self::new(settings, channels)? });
        };
        let (splitter, shares) = if settings.iq && settings.sample_rate_hz > HIGHEST_RATE_HZ {
            wanted.check_carrier(settings)?;
            Splitter::new(&Self::around(settings, &tuning)?, Self::check(channels)?)?
        } else {
            let share = |channel: usize| Share { settings: *settings, origin: Origin::of(channel as u8) };
            (Splitter::Channels, (0..Self::check(channels)?).map(share).collect())
        };
        let mut monitor = Self::idle(splitter, settings, channels);
        for Share { settings, origin } in &shares {
            let (sample_rate_hz, carrier_hz) = (settings.sample_rate_hz, tuning.carrier_hz - origin.centre_hz);
            let own = Settings { sample_rate_hz, carrier_hz, ..tuning };
            monitor.tuned = Some(Tuned { scan: *settings, receiver: own, wanted: *wanted });
            monitor.add(Listener::tuned(&own, settings.deep)?, *origin, None);
            if let Some(scan) = Self::for_helper(settings, &own) {
                let filter = Filter::new(Rule::Covered(*wanted, Vec::new()));
                monitor.add(Listener::scanning(&scan, HELPER_ROOM)?, *origin, Some((filter, Lookout::new(&own)?)));
            }
        }
        Ok(monitor)
    }

    /// Has the work for several channels, or for a wide passband, done by `run_all`. That should call [`Task::run`] on
    /// each task, on any threads. The reports are the same, and in the same order, however it does so.
    pub fn share_work(&mut self, run_all: fn(&mut [Task])) {
        self.run_all = run_all;
    }

    /// Takes a block of samples, of any length and with the channels in turn, and hands over each report.
    ///
    /// Like [`Scanner::process`](crate::Scanner::process), it does not belong in an audio callback.
    pub fn process<S: Sample>(&mut self, mut samples: &[S], mut output: impl FnMut(Report<'_>)) {
        if self.is_direct() {
            return self.push_directly(Some(samples), &mut output);
        }
        while let Some(part @ [_, ..]) = samples.split_off(..samples.len().min(self.round - self.dealt)) {
            self.splitter.deal(part, (self.dealt % self.channels, self.channels), false, &mut self.tasks);
            self.dealt += part.len();
            if self.dealt == self.round {
                self.run_round(&mut output);
            }
        }
    }

    /// Gives up the last bytes at the end of the input, and ends every over. More samples may follow.
    pub fn flush(&mut self, mut output: impl FnMut(Report<'_>)) {
        if self.is_direct() {
            return self.push_directly::<i16>(None, &mut output);
        }
        self.splitter.deal::<i16>(&[], (0, self.channels), true, &mut self.tasks);
        self.tasks.iter_mut().for_each(|task| task.is_last = true);
        self.run_round(&mut output);
    }

    fn check(channels: usize) -> Result<usize, SettingsError> {
        (1..=MOST_CHANNELS).contains(&channels).then_some(channels).ok_or(SettingsError::Channels)
    }

    fn idle(splitter: Splitter, settings: &ScanSettings, channels: usize) -> Self {
        Self {
            merger: Merger::new(settings.sample_rate_hz, matches!(splitter, Splitter::Parts(..))),
            splitter,
            channels,
            tasks: Vec::new(),
            helpers: Vec::new(),
            run_all: |_| {},
            round: settings.sample_rate_hz.div_ceil(ROUNDS_A_SECOND) as usize * channels,
            dealt: 0,
            filter: None,
            tuned: None,
        }
    }

    fn add(&mut self, listener: Listener, origin: Origin, helper: Option<(Filter, Lookout)>) {
        let (filter, lookout) = helper.unzip();
        self.tasks.push(Task::new(listener, origin, lookout));
        self.helpers.push(filter);
    }

    /// The band that a tuned receiver needs of fast I/Q.
    fn around(settings: &ScanSettings, tuning: &Settings) -> Result<ScanSettings, SettingsError> {
        let (min_hz, max_hz) = ScanSettings::iq(settings.sample_rate_hz).edges_hz(HIGHEST_IQ_RATE_HZ)?;
        let reach_hz = if settings.afc == Afc::Doppler { DOPPLER_REACH_HZ } else { TUNED_REACH_HZ };
        let (hz, reach_hz) = (tuning.carrier_hz as i32, reach_hz.max(2 * tuning.mode.baud() as i32));
        Ok(settings.passband_hz((hz - reach_hz).max(min_hz), (hz + reach_hz).min(max_hz)))
    }

    /// The settings of a scanner that looks beneath the stations near a tuned receiver, if there is to be one.
    fn for_helper(settings: &ScanSettings, tuning: &Settings) -> Option<ScanSettings> {
        let (mode, max_hz) = (tuning.mode, settings.sample_rate_hz as i32 / 2);
        let is_wanted =
            settings.deep && tuning.squelch == Squelch::Auto && mode.is_basic() && mode.baud() <= HELPER_FASTEST_BAUD;
        let edge = |side: f32| (tuning.carrier_hz + side * HELPER_REACH_BAUDS * mode.baud()) as i32;
        let scan = settings.passband_hz(edge(-1.0).max(if settings.iq { -max_hz } else { 0 }), edge(1.0).min(max_hz));
        (is_wanted && scan.layout().is_ok()).then_some(scan)
    }

    /// Whether its one listener takes the input as it is.
    fn is_direct(&self) -> bool {
        self.tasks.len() == 1 && matches!(self.splitter, Splitter::Channels)
    }

    fn push_directly<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Report<'_>)) {
        self.tasks[0].listener.push(samples, &mut filtered(&mut self.filter, output));
    }

    fn run_round(&mut self, output: &mut dyn FnMut(Report<'_>)) {
        self.dealt = 0;
        if self.tasks.len() > 1 {
            (self.run_all)(&mut self.tasks);
        }
        let mut output = filtered(&mut self.filter, output);
        for (index, (task, helper)) in self.tasks.iter_mut().zip(&mut self.helpers).enumerate() {
            task.run();
            for kept in
                task.reports.drain(..).filter(|kept| helper.as_mut().is_none_or(|own| own.passes(&kept.report())))
            {
                self.merger.push(index, kept, &mut output);
            }
            if helper.as_ref().is_some_and(Filter::is_engaged) {
                task.lookout.iter_mut().for_each(Lookout::keep_awake);
            }
        }
        self.merger.settle(&mut output);
    }
}

fn filtered<'a>(filter: &'a mut Option<Filter>, output: &'a mut dyn FnMut(Report<'_>)) -> impl FnMut(Report<'_>) + 'a {
    move |report| {
        if filter.as_mut().is_none_or(|filter| filter.passes(&report)) {
            output(report);
        }
    }
}

impl core::fmt::Debug for Monitor {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Monitor").field("tasks", &self.tasks).finish_non_exhaustive()
    }
}
