//! Joining the reports of several listeners, so that an over that two of them hear is reported once.
//!
//! An over that begins where another listener already has one is held back, and compared with that byte by byte. So is one
//! that may be an image of an over in another part of the band. It is let out when it has shown that it says something else,
//! and dropped if it ends without having done so.

use super::task::Kept;
use crate::{Event, Report, Station};
use alloc::collections::VecDeque;
use alloc::vec::Vec;

/// The confidence from which a byte is compared. Two copies of one signal differ where they are doubtful.
const SURE_PERCENT: u8 = 90;

/// An over differs if so many of its bytes do, and they are at least one in so many.
const DIFFERENT_BYTES: usize = 4;
const DIFFERENT_SHARE: usize = 4;

/// Symbols by which two listeners may disagree on the time of a byte.
const SLACK_SYMBOLS: f32 = 4.0;

/// The same for the start of an over, which is less sure, as a multiple of that.
const START_SLACKS: u64 = 4;

/// An image is at least this far under its original.
const IMAGE_DB: f32 = 6.0;

/// Bytes that are remembered of each over, reports that are held of one, and the time for which an ended one is kept.
const REMEMBERED: usize = 4096;
const MOST_HELD: usize = 4096;
const KEPT_SECONDS: u64 = 30;

#[derive(Clone, Copy)]
struct Byte {
    byte: u8,
    sample: u64,
    is_sure: bool,
}

struct Claim {
    task: usize,
    /// With the number that its own listener gave it.
    station: Station,
    /// Its number in the output, unless it is held.
    id: Option<u64>,
    start: u64,
    end: Option<u64>,
    /// Its SNR, once that has been reported.
    snr_db: Option<f32>,
    /// Whether it has had a byte since it was last compared.
    has_news: bool,
    bytes: VecDeque<Byte>,
    held: Vec<Kept>,
}

impl Claim {
    /// Whether another listener's over, which is being reported, is at the same place and time.
    fn has_rival(&self, other: &Self) -> bool {
        other.task != self.task
            && other.id.is_some()
            && other.station.overlaps(&self.station)
            && other.end.is_none_or(|end| end > self.start)
    }

    /// Whether it may be an image of an over in another part of the same input. That began at the same moment, in the same
    /// mode, and is the stronger.
    fn may_mirror(&self, other: &Self, slack: u64) -> bool {
        other.task != self.task
            && (other.station.channel, other.station.mode) == (self.station.channel, self.station.mode)
            && !other.station.overlaps(&self.station)
            && other.start.abs_diff(self.start) <= START_SLACKS * slack
            && other.snr_db.zip(self.snr_db).is_some_and(|(theirs, own)| theirs > own + IMAGE_DB)
    }
}

pub(super) struct Merger {
    rate_hz: u32,
    /// Whether the listeners have parts of one band.
    is_split: bool,
    claims: Vec<Claim>,
    count: u64,
}

impl Merger {
    pub(super) const fn new(rate_hz: u32, is_split: bool) -> Self {
        Self { rate_hz, is_split, claims: Vec::new(), count: 0 }
    }

    /// Takes a report of one task.
    pub(super) fn push(&mut self, task: usize, mut kept: Kept, output: &mut dyn FnMut(Report<'_>)) {
        let Some(&mut station) = kept.station_mut() else { return output(kept.report()) };
        let event = if let Kept::Plain(Report::Heard { event, .. }) = kept { Some(event) } else { None };
        if let Some(Event::Found { sample: start }) = event {
            self.open(Claim {
                task,
                station,
                id: None,
                start,
                end: None,
                snr_db: None,
                has_news: true,
                bytes: VecDeque::new(),
                held: Vec::new(),
            });
        }
        let Some(claim) = self.claims.iter_mut().rfind(|claim| (claim.task, claim.station.id) == (task, station.id))
        else {
            // With the squelch off, there are bytes between overs. Those of one channel are enough.
            return if task == 0 {
                output(kept.report())
            };
        };
        match event {
            Some(Event::Byte { byte, sample, confidence }) => {
                claim.bytes.drain(..(claim.bytes.len() + 1).saturating_sub(REMEMBERED));
                claim.has_news = true;
                claim.bytes.push_back(Byte { byte, sample, is_sure: confidence >= SURE_PERCENT });
            }
            Some(Event::Lost { sample, meters, .. }) => {
                (claim.end, claim.snr_db) = (Some(sample), Some(meters.snr_db()))
            }
            _ => {}
        }
        if let Kept::Plain(Report::Meters { meters, .. }) = kept {
            claim.snr_db = Some(meters.snr_db());
        }
        match claim.id {
            Some(id) => emit(kept, id, output),
            None if matches!(kept, Kept::Plain(Report::Meters { .. })) => {}
            None => {
                // Its `Found` stays. The rest is in its `Over` too.
                if claim.held.len() >= MOST_HELD {
                    claim.held.drain(1..MOST_HELD / 2);
                }
                claim.held.push(kept);
            }
        }
    }

    fn open(&mut self, mut claim: Claim) {
        let kept_from = claim.start.saturating_sub(KEPT_SECONDS * u64::from(self.rate_hz));
        self.claims.retain(|old| old.id.is_none() || old.end.is_none_or(|end| end > kept_from));
        // An image is known by its strength, which is reported later in the round.
        if !self.is_split && !self.claims.iter().any(|other| claim.has_rival(other)) {
            claim.id = Some(self.next_id());
        }
        self.claims.push(claim);
    }

    fn next_id(&mut self) -> u64 {
        self.count += 1;
        self.count - 1
    }

    /// Lets out or drops the held overs that can be judged. Call it after each round of all the tasks.
    pub(super) fn settle(&mut self, output: &mut dyn FnMut(Report<'_>)) {
        let mut index = 0;
        while let Some(claim) = self.claims.get_mut(index) {
            let is_due = claim.id.is_none() && (core::mem::take(&mut claim.has_news) || claim.end.is_some());
            match is_due.then(|| self.differs(&self.claims[index])).flatten() {
                Some(false) => {
                    self.claims.remove(index);
                    continue;
                }
                Some(true) => {
                    let id = self.next_id();
                    self.claims[index].id = Some(id);
                    core::mem::take(&mut self.claims[index].held).into_iter().for_each(|kept| emit(kept, id, output));
                }
                None => {}
            }
            index += 1;
        }
    }

    /// Whether a held over says something that no other does, or `None` if it is too soon to tell.
    fn differs(&self, claim: &Claim) -> Option<bool> {
        let slack = (SLACK_SYMBOLS * self.rate_hz as f32 / claim.station.mode.baud()) as u64;
        // A listener may have cut the same over in two, so those in its place are taken together.
        let rivals = self.claims.iter().filter(|other| claim.has_rival(other));
        let originals = self.claims.iter().filter(|other| self.is_split && claim.may_mirror(other, slack));
        let verdicts = originals.map(|original| claim.differs_from([original].into_iter(), slack));
        verdicts.chain([claim.differs_from(rivals, slack)]).find(|&verdict| verdict != Some(true)).unwrap_or(Some(true))
    }
}

impl Claim {
    /// Whether it says something that the `others` do not, or `None` if it is too soon to tell.
    fn differs_from<'a>(&self, others: impl Iterator<Item = &'a Self> + Clone, slack: u64) -> Option<bool> {
        /// Only the newest bytes are compared, so that the work does not grow with the over.
        const COMPARED: usize = 32;
        let heard_to = |other: &Self| other.end.map_or(other.bytes.back().map_or(0, |byte| byte.sample), |_| u64::MAX);
        let Some(known_to) = others.clone().map(heard_to).min() else { return Some(true) };
        let (mut same, mut different) = (0, 0);
        for own in self.bytes.iter().rev().skip_while(|own| own.sample.saturating_add(slack) > known_to).take(COMPARED)
        {
            let near = || {
                others.clone().flat_map(|other| {
                    let first = other.bytes.partition_point(|byte| byte.sample + slack < own.sample);
                    other.bytes.range(first..).take_while(|byte| byte.sample <= own.sample + slack)
                })
            };
            let is_same = near().any(|byte| byte.byte == own.byte);
            same += usize::from(is_same);
            different += usize::from(!is_same && own.is_sure && near().all(|byte| byte.is_sure));
        }
        let is_over = self.end.is_some_and(|end| end.saturating_add(slack) <= known_to);
        let is_different = different * DIFFERENT_SHARE > same + different;
        if is_different && different >= DIFFERENT_BYTES { Some(true) } else { is_over.then_some(is_different) }
    }
}

fn emit(mut kept: Kept, id: u64, output: &mut dyn FnMut(Report<'_>)) {
    kept.station_mut().into_iter().for_each(|station| station.id = id);
    output(kept.report());
}

impl Station {
    /// Whether two signals would be in each other's way.
    pub(super) fn overlaps(&self, other: &Self) -> bool {
        (self.carrier_hz - other.carrier_hz).abs() < (self.mode.bandwidth_hz() + other.mode.bandwidth_hz()) / 3.0
    }
}
