//! A scanner or a tuned receiver, with the same calls and the same reports.

use super::heap::{HeapScanner, Room, check_room, filled};
use crate::{AnyDeepReceiver, AnyReceiver, DeepReceiver, English, Event, Meters, Over, Report, Sample};
use crate::{ScanSettings, Settings, SettingsError, Slot, Station};
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

/// Times a second that a tuned receiver's meters are reported.
const READINGS_A_SECOND: u32 = 4;

pub(super) enum Listener {
    Scanning(Scanning<HeapScanner>),
    ScanningDeep(Scanning<HeapScanner<DeepReceiver>>),
    Tuned(Box<AnyReceiver<Vec<i16>>>, Narrator),
    TunedDeep(Box<AnyDeepReceiver<Vec<i16>>>, Narrator),
}

/// A scanner, and the earlier parts of each over that is too long for it.
pub(super) struct Scanning<S>(Box<S>, BTreeMap<u64, Vec<u8>>);

/// Calls `process` or `flush` on something that has both.
macro_rules! feed {
    ($listener:expr, $samples:expr, $output:expr) => {
        match $samples {
            Some(samples) => $listener.process(samples, $output),
            None => $listener.flush($output),
        }
    };
}

impl Listener {
    /// This and `tuned` build large values on the stack. As functions of their own, they do not need room for both.
    #[inline(never)]
    pub(super) fn scanning(settings: &ScanSettings, room: Room) -> Result<Self, SettingsError> {
        Ok(if settings.deep {
            Self::ScanningDeep(Scanning(room.scanner(settings, || Slot::deep(English))?, BTreeMap::new()))
        } else {
            Self::Scanning(Scanning(room.scanner(settings, Slot::new)?, BTreeMap::new()))
        })
    }

    #[inline(never)]
    pub(super) fn tuned(settings: &Settings, deep: bool) -> Result<Self, SettingsError> {
        let (storage, narrator) = (filled(settings.mode.storage_len(), || 0)?, Narrator::new(settings));
        check_room::<AnyDeepReceiver<Vec<i16>>>()?;
        if deep {
            AnyReceiver::deep(settings, storage).map(|receiver| Self::TunedDeep(Box::new(receiver), narrator))
        } else {
            AnyReceiver::new(settings, storage).map(|receiver| Self::Tuned(Box::new(receiver), narrator))
        }
    }

    /// Takes samples, or with `None`, the end of the input.
    pub(super) fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Report<'_>)) {
        macro_rules! narrate {
            ($receiver:expr, $narrator:expr) => {{
                let mut rest = samples;
                loop {
                    let part = rest.as_mut().and_then(|rest| rest.split_off(..rest.len().min($narrator.due)));
                    feed!($receiver, part, |event| $narrator.push(event, output));
                    $narrator.pass(part.map_or(0, <[S]>::len), $receiver.meters(), output);
                    if rest.is_none_or(<[S]>::is_empty) {
                        break;
                    }
                }
            }};
        }
        match self {
            Self::Scanning(Scanning(own, parts)) => feed!(own, samples, |report| join(report, parts, output)),
            Self::ScanningDeep(Scanning(own, parts)) => feed!(own, samples, |report| join(report, parts, output)),
            Self::Tuned(receiver, narrator) => narrate!(receiver, narrator),
            Self::TunedDeep(receiver, narrator) => narrate!(receiver, narrator),
        }
    }
}

/// Passes a report on, with the parts of an over joined.
fn join(report: Report<'_>, parts: &mut BTreeMap<u64, Vec<u8>>, output: &mut dyn FnMut(Report<'_>)) {
    let Report::Over(over) = report else { return output(report) };
    let mut bytes = parts.remove(&over.station.id).unwrap_or_default();
    bytes.extend(over.bytes);
    if over.is_continued {
        parts.insert(over.station.id, bytes);
    } else {
        output(Report::Over(over.map(|_| &bytes[..])));
    }
}

/// Turns a tuned receiver's events into reports.
pub(super) struct Narrator {
    station: Station,
    /// The start of the over that is under way.
    start: Option<u64>,
    bytes: Vec<u8>,
    /// Samples from one reading of the meters to the next, and until the next.
    interval: usize,
    due: usize,
}

impl Narrator {
    fn new(settings: &Settings) -> Self {
        let Settings { mode, reverse, carrier_hz, sample_rate_hz, .. } = *settings;
        let interval = sample_rate_hz.div_ceil(READINGS_A_SECOND).max(1) as usize;
        let station = Station { id: 0, mode, reverse, carrier_hz, channel: 0 };
        Self { station, start: None, bytes: Vec::new(), interval, due: interval }
    }

    fn push(&mut self, event: Event, output: &mut dyn FnMut(Report<'_>)) {
        let station = self.station;
        match (event, self.start) {
            (Event::Found { sample }, _) => self.start = Some(sample),
            (Event::Byte { byte, .. }, Some(_)) => self.bytes.push(byte),
            (Event::Lost { sample: end, meters, .. }, Some(start)) => {
                let bytes = &self.bytes[..];
                output(Report::Over(Over { station, start, end, meters, power_db: None, bytes, is_continued: false }));
                self.bytes.clear();
                self.start = None;
                self.station.id += 1;
            }
            _ => {}
        }
        output(Report::Heard { station, event });
    }

    /// So many samples have been taken, and no more than were due.
    fn pass(&mut self, samples: usize, meters: Option<Meters>, output: &mut dyn FnMut(Report<'_>)) {
        self.due -= samples;
        if self.due == 0 {
            self.due = self.interval;
            meters.into_iter().for_each(|meters| output(Report::Meters { station: self.station, meters }));
        }
    }
}
