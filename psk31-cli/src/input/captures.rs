//! Where the radio was tuned, and when, for each frame of a recording.

use super::headers::Capture;
use jiff::Timestamp;
use std::sync::Arc;

/// They are in the order of their first frames.
#[derive(Clone)]
pub(crate) struct Captures {
    list: Arc<[Capture]>,
    /// The user's, which holds for all of them.
    dial_hz: Option<f64>,
}

impl Captures {
    pub(super) fn new(list: &[Capture], dial_hz: Option<f64>) -> Self {
        Self { list: list.into(), dial_hz }
    }

    /// Those that have begun by this frame. The first also stands for the frames before it.
    fn begun(&self, frame: u64) -> &[Capture] {
        &self.list[..self.list.partition_point(|own| own.frame <= frame).max(1).min(self.list.len())]
    }

    /// The radio frequency of 0 Hz.
    pub(crate) fn dial_hz(&self, frame: u64) -> Option<f64> {
        self.dial_hz.or(self.begun(frame).last().and_then(|own| own.dial_hz))
    }

    /// The last frame whose time is given, up to this one, and that time.
    pub(crate) fn last_time(&self, frame: u64) -> Option<(u64, Timestamp)> {
        self.begun(frame).iter().rev().find_map(|own| Some((own.frame, own.start?)))
    }

    /// The frames at which the radio went to another frequency.
    pub(super) fn retunings(&self) -> impl Iterator<Item = u64> {
        let tuned = || self.list.iter().filter(|own| own.dial_hz.is_some());
        tuned().zip(tuned().skip(1)).filter(|(last, next)| last.dial_hz != next.dial_hz).map(|(_, next)| next.frame)
    }
}
