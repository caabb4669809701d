//! Receivers over an input. Each lane has its own, and an over that several lanes hear is reported once.

mod band;
mod fixed;
mod footprint;

pub(crate) use band::band;
pub(crate) use fixed::fixed;

use crate::args::Tuning;
use crate::input::{Input, Lane};
use anyhow::Result;
use psk31_modem::{Event, Spectrum};

/// What the commands are told.
pub(crate) enum News<'a> {
    /// An event of the over that has this number.
    Over(u64, Tuning, Event),
    /// RSID has announced an over, which may take some seconds to begin.
    Announced(Tuning, u64),
    Spectrum(Spectrum<'a>),
    /// A station at this carrier found no room.
    Full(f32),
    /// A block has ended, at this sample.
    Time(u64),
}

pub(crate) trait Listener {
    /// Takes samples, or with `None`, the end of the input.
    fn push(&mut self, samples: Option<Lane<'_>>, output: &mut dyn FnMut(News<'_>));
}

/// Calls `process` or `flush` on something that has both.
macro_rules! feed {
    ($receiver:expr, $samples:expr, $output:expr) => {
        match $samples {
            Some($crate::input::Lane::Real(samples)) => $receiver.process(samples, $output),
            Some($crate::input::Lane::Iq(samples)) => $receiver.process(samples, $output),
            None => $receiver.flush($output),
        }
    };
}
use feed;

/// An over that is being reported, or lately was.
struct Claim {
    lane: usize,
    /// Its number in its lane, and in the output.
    numbers: (u64, u64),
    tuning: Tuning,
    end: u64,
}

#[derive(Default)]
struct Merger {
    claims: Vec<Claim>,
    count: u64,
}

impl Merger {
    /// The over's number in the output, unless it is another lane's again.
    fn admit(&mut self, lane: usize, number: u64, tuning: Tuning, event: Event) -> Option<u64> {
        if let Event::Found { sample, .. } = event {
            if self
                .claims
                .iter()
                .any(|claim| claim.lane != lane && claim.end > sample && claim.tuning.overlaps(&tuning))
            {
                return None;
            }
            self.claims.retain(|claim| claim.end == u64::MAX || claim.numbers.1 + 1000 > self.count);
            self.claims.push(Claim { lane, numbers: (number, self.count), tuning, end: u64::MAX });
            self.count += 1;
        }
        let Some(claim) = self.claims.iter_mut().rfind(|claim| (claim.lane, claim.numbers.0) == (lane, number)) else {
            // With the squelch off, there are bytes before the first over.
            return (lane == 0 && number == 0 && self.claims.is_empty()).then_some(u64::MAX);
        };
        if let Event::Lost { sample, .. } = event {
            claim.end = sample;
        }
        Some(claim.numbers.1)
    }
}

/// Runs a listener from `make` on each lane, to the end of the input or the first error.
pub(crate) fn listen(
    input: Input,
    warn: bool,
    make: impl Fn() -> Result<Box<dyn Listener>>,
    mut output: impl FnMut(News<'_>) -> Result<()>,
) -> Result<()> {
    let mut listeners = (0..input.format.lanes).map(|_| make()).collect::<Result<Vec<_>>>()?;
    let (mut merger, mut now, lanes) = (Merger::default(), 0, listeners.len());
    let mut push = |lane: usize, samples: Option<Lane<'_>>| {
        let mut result = Ok(());
        listeners[lane].push(samples, &mut |news| {
            let news = match news {
                News::Over(number, tuning, event) => {
                    merger.admit(lane, number, tuning, event).map(|number| News::Over(number, tuning, event))
                }
                other => Some(other),
            };
            if let (Some(news), Ok(())) = (news, &result) {
                result = output(news);
            }
        });
        now += if lane == 0 { samples.map_or(0, Lane::len) as u64 } else { 0 };
        result.and_then(|()| output(News::Time(now)))
    };
    input.read(warn, |lane, samples| push(lane, Some(samples)))?;
    (0..lanes).try_for_each(|lane| push(lane, None))
}
