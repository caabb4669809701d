//! The time of day at which a sample was on the air.

use crate::input::{Captures, Format};
use crate::overs::middle;
use clap::Args;
use jiff::civil::DateTime;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use psk31_modem::Over;
use std::time::Instant;

/// A live stream is ahead of the clock by its buffers, and by a card that runs fast. One that is further ahead is a recording.
const MOST_LEAD_S: f64 = 30.0;
const FASTEST_CARD: f64 = 1.02;

#[derive(Args)]
pub(crate) struct Start {
    /// The time of the first sample, such as 2026-01-31T18:00:00Z [default: the recording's own, or the clock for a stream]
    #[arg(long, value_name = "TIME", value_parser = time)]
    start: Option<Timestamp>,
}

/// One with no offset is in UTC.
fn time(text: &str) -> Result<Timestamp, &'static str> {
    let in_utc = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok().filter(|_| text.contains(':'))?).ok();
    text.parse().ok().or_else(in_utc).ok_or("give a date and a time, such as 2026-01-31T18:00:00Z")
}

fn written(time: Timestamp) -> String {
    format!("{time:.3}")
}

enum Source {
    Unknown,
    Start(Timestamp),
    Recording(Captures),
    /// The newest sample is taken to be on the air now, so a card that runs fast or loses samples does no harm.
    Computer {
        opened_at: Instant,
    },
}

pub(crate) struct Clock {
    source: Source,
    rate_hz: u32,
    /// The count of samples so far.
    now: u64,
}

impl Clock {
    pub(crate) fn new(format: &Format, option: &Start) -> Self {
        let source = match option.start {
            Some(start) => Source::Start(start),
            None if format.captures.last_time(u64::MAX).is_some() => Source::Recording(format.captures.clone()),
            None if format.live => Source::Computer { opened_at: Instant::now() },
            None => Source::Unknown,
        };
        Self { source, rate_hz: format.rate_hz, now: 0 }
    }

    pub(crate) fn set(&mut self, sample: u64) {
        self.now = sample;
    }

    fn duration_of(&self, samples: u64) -> SignedDuration {
        SignedDuration::from_secs_f64(samples as f64 / f64::from(self.rate_hz))
    }

    pub(crate) fn time_of(&self, sample: u64) -> Option<Timestamp> {
        match &self.source {
            Source::Unknown => None,
            Source::Start(start) => start.checked_add(self.duration_of(sample)).ok(),
            Source::Recording(captures) => {
                let (frame, time) = captures.last_time(sample)?;
                time.checked_add(self.duration_of(sample.checked_sub(frame)?)).ok()
            }
            Source::Computer { .. } => {
                Timestamp::now().checked_sub(self.duration_of(self.now.saturating_sub(sample))).ok()
            }
        }
    }

    /// As JSON has it.
    pub(crate) fn utc(&self, sample: u64) -> Option<String> {
        self.time_of(sample).map(written)
    }

    /// That of an over's start, by the capture that it belongs to.
    pub(crate) fn utc_of<Bytes>(&self, over: &Over<Bytes>) -> Option<String> {
        let (time, since_start) = (self.time_of(middle(over))?, middle(over).saturating_sub(over.start));
        time.checked_sub(self.duration_of(since_start)).ok().map(written)
    }

    /// Whether its times can be believed: it has a start, or a stream that keeps pace with the clock.
    pub(crate) fn is_true(&self) -> bool {
        match self.source {
            Source::Unknown => false,
            Source::Start(_) | Source::Recording(_) => true,
            Source::Computer { opened_at } => {
                self.duration_of(self.now).as_secs_f64()
                    < MOST_LEAD_S + FASTEST_CARD * opened_at.elapsed().as_secs_f64()
            }
        }
    }
}
