//! Playing an input to the library's monitor.

use crate::args::{Listening, explain};
use crate::input::{Block, Input};
use anyhow::Result;
use psk31_modem::{Monitor, Report, ScanSettings, Task};
use rayon::prelude::*;

/// What the options and the input's format come to.
pub(crate) fn settings(options: &Listening, input: &Input) -> ScanSettings {
    let format = &input.format;
    let settings = if format.iq { ScanSettings::iq(format.rate_hz) } else { ScanSettings::audio(format.rate_hz) };
    let settings = settings.deep(options.deep).afc(options.afc.into());
    options.passband.map_or(settings, |(low_hz, high_hz)| settings.passband_hz(low_hz, high_hz))
}

/// What happens while an input is played.
pub(crate) enum News<'a> {
    Report(Report<'a>),
    /// A block has ended, at this sample.
    Time(u64),
}

/// Gives a monitor all of an input, and flushes it even if the input fails. It stops at the first error of `output`.
pub(crate) fn listen(
    input: Input,
    monitor: Result<Monitor, psk31_modem::SettingsError>,
    mut output: impl FnMut(News<'_>) -> Result<()>,
) -> Result<()> {
    let (mut monitor, mut now) = (monitor.map_err(explain)?, 0);
    let channels = input.format.channels as u64;
    let mut push = |block: Option<Block<'_>>| {
        let mut result = Ok(());
        feed(&mut monitor, block, &mut |report| {
            if result.is_ok() {
                result = output(News::Report(report));
            }
        });
        now += block.map_or(0, Block::len) as u64 / channels;
        result.and_then(|()| output(News::Time(now)))
    };
    let read = input.read(|block| push(Some(block)));
    push(None).and(read)
}

pub(crate) fn warn_of_crowding(carrier_hz: f32) {
    crate::say(format_args!(
        "warning: there are too many stations, so the weakest are left out, from {carrier_hz:.0} Hz on"
    ));
}

/// Gives a monitor a block, or with `None`, the end of the input.
pub(crate) fn feed(monitor: &mut Monitor, block: Option<Block<'_>>, output: &mut dyn FnMut(Report<'_>)) {
    monitor.share_work(run_all);
    match block {
        Some(Block::Real(samples)) => monitor.process(samples, output),
        Some(Block::Iq(samples)) => monitor.process(samples, output),
        Some(Block::Retuned) | None => monitor.flush(output),
    }
}

/// Runs the tasks on every core. If no threads can be had, the monitor runs them itself.
fn run_all(tasks: &mut [Task]) {
    /// Two tasks take less time than waking a thread does.
    const FEWEST: usize = 3;
    static POOL: std::sync::LazyLock<Option<rayon::ThreadPool>> =
        std::sync::LazyLock::new(|| rayon::ThreadPoolBuilder::new().build().ok());
    if let Some(pool) = (tasks.len() >= FEWEST).then(|| POOL.as_ref()).flatten() {
        pool.install(|| tasks.par_iter_mut().with_max_len(1).for_each(Task::run));
    }
}
