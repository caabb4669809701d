//! A scanner or a tuned receiver, with the same calls and the same reports.

use crate::heap::{HeapScanner, Room};
use crate::{AnyDeepReceiver, AnyReceiver, DeepReceiver, Event, Meters, Over, Receive, Report, Sample};
use crate::{ScanSettings, Settings, SettingsError, Station};
use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use psk31_dsp::fixed::Short;

/// Times a second that a tuned receiver's meters are reported.
const READINGS_A_SECOND: u32 = 4;

pub(super) enum Listener {
    Scanning(Scanning<HeapScanner>),
    ScanningDeep(Scanning<HeapScanner<DeepReceiver>>),
    Tuned(Box<AnyReceiver<Vec<i16>>>, Narrator),
    TunedDeep(Box<AnyDeepReceiver<Vec<i16>>>, Narrator),
}

/// A scanner, and the earlier parts of each over that is too long for it.
pub(super) struct Scanning<S>(Box<S>, BTreeMap<u64, Text>);

/// The bytes of an over so far, and their confidences.
#[derive(Default)]
pub(super) struct Text {
    bytes: Vec<u8>,
    confidences: Vec<u8>,
}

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
    pub(super) fn scanning(settings: &ScanSettings, room: Room) -> Result<Self, SettingsError> {
        Ok(if settings.deep {
            Self::ScanningDeep(Scanning(room.deep_scanner(settings)?, BTreeMap::new()))
        } else {
            Self::Scanning(Scanning(room.scanner(settings)?, BTreeMap::new()))
        })
    }

    pub(super) fn tuned(settings: &Settings, deep: bool) -> Result<Self, SettingsError> {
        Ok(if deep {
            Self::TunedDeep(AnyReceiver::boxed_deep(settings)?, Narrator::new(settings))
        } else {
            Self::Tuned(AnyReceiver::boxed(settings)?, Narrator::new(settings))
        })
    }

    /// Its receiver, if it is tuned.
    pub(super) fn receiver(&mut self) -> Option<&mut dyn Receive<Short>> {
        match self {
            Self::Tuned(receiver, _) => Some(&mut **receiver),
            Self::TunedDeep(receiver, _) => Some(&mut **receiver),
            Self::Scanning(_) | Self::ScanningDeep(_) => None,
        }
    }

    /// A scanner stays as it is.
    pub(super) fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
        self.receiver().map_or(Ok(()), |receiver| receiver.retune(carrier_hz))?;
        if let Self::Tuned(_, narrator) | Self::TunedDeep(_, narrator) = self {
            narrator.carrier_hz = carrier_hz;
        }
        Ok(())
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
fn join(report: Report<'_>, parts: &mut BTreeMap<u64, Text>, output: &mut dyn FnMut(Report<'_>)) {
    let Report::Over(over) = report else { return output(report) };
    let mut text = parts.remove(&over.station.id).unwrap_or_default();
    text.bytes.extend(over.bytes);
    text.confidences.extend(over.confidences.unwrap_or_default());
    if over.is_continued {
        parts.insert(over.station.id, text);
    } else {
        output(Report::Over(Over { bytes: &text.bytes, confidences: Some(&text.confidences), ..over }));
    }
}

/// Turns a tuned receiver's events into reports.
pub(super) struct Narrator {
    station: Station,
    /// That of the next over. A station stays the same all through its own.
    carrier_hz: f32,
    /// The start of the over that is under way.
    start: Option<u64>,
    text: Text,
    /// Samples from one reading of the meters to the next, and until the next.
    interval: usize,
    due: usize,
}

impl Narrator {
    fn new(settings: &Settings) -> Self {
        let Settings { mode, reverse, carrier_hz, sample_rate_hz, .. } = *settings;
        let interval = sample_rate_hz.div_ceil(READINGS_A_SECOND).max(1) as usize;
        let station = Station { id: 0, mode, reverse, carrier_hz, channel: 0 };
        Self { station, carrier_hz, start: None, text: Text::default(), interval, due: interval }
    }

    fn push(&mut self, event: Event, output: &mut dyn FnMut(Report<'_>)) {
        if self.start.is_none() {
            self.station.carrier_hz = self.carrier_hz;
        }
        let station = self.station;
        match (event, self.start) {
            (Event::Found { sample }, _) => self.start = Some(sample),
            (Event::Byte { byte, confidence, .. }, Some(_)) => {
                self.text.bytes.push(byte);
                self.text.confidences.push(confidence);
            }
            (Event::Lost { sample: end, meters, .. }, Some(start)) => {
                let text = core::mem::take(&mut self.text);
                let (bytes, confidences, power_db) = (&text.bytes[..], Some(&text.confidences[..]), None);
                output(Report::Over(Over {
                    station,
                    start,
                    end,
                    meters,
                    power_db,
                    bytes,
                    confidences,
                    is_continued: false,
                }));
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
