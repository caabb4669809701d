//! The receiving half: a receiver that is not given every sample, and what is known of the over that it hears.

use super::TransceiverEvent;
use crate::{Event, Receive};
use core::ops::DerefMut;
use psk31_dsp::Sample;

/// The [quality](crate::Meters::quality_percent) that an over needs to be netted to. With the squelch off, noise makes overs
/// too, and reads about 0.
const LEAST_NET_QUALITY_PERCENT: u8 = 10;

pub(super) type Output<'a> = dyn FnMut(TransceiverEvent) + 'a;

/// What the events so far have said.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Copied {
    /// The transceiver's count of samples less the receiver's, modulo 2^64.
    skew: u64,
    /// Whether a `Found` has been handed over, and its `Lost` has not.
    is_in_over: bool,
    /// Whether the carrier has been left alone since then. If not, the operator wants to be somewhere else.
    pub(super) may_net: bool,
    /// Where the last over ended, until that is taken.
    pub(super) net_hz: Option<f32>,
    pub(super) last_byte_at: u64,
}

impl Copied {
    /// Hands over an event on the transceiver's time scale, unless it is from after `until`.
    fn pass(&mut self, event: Event, until: u64, output: &mut Output<'_>) {
        let event = event.later_by(self.skew);
        match event {
            Event::Lost { meters, .. } => {
                if !core::mem::take(&mut self.is_in_over) {
                    return;
                }
                let is_station = self.may_net && meters.quality_percent() >= LEAST_NET_QUALITY_PERCENT;
                self.net_hz = is_station.then(|| meters.frequency_hz());
            }
            _ if event.sample() > until => return,
            Event::Found { .. } => (self.is_in_over, self.may_net) = (true, true),
            Event::Byte { sample, .. } => self.last_byte_at = sample,
            _ => {}
        }
        output(TransceiverEvent::Heard(event));
    }
}

#[derive(Clone, Debug)]
pub(super) struct Listening<Rx> {
    pub(super) receiver: Rx,
    pub(super) copied: Copied,
}

impl<Rx> Listening<Rx> {
    /// The receiver misses so many samples.
    pub(super) fn skip(&mut self, count: usize) {
        self.copied.skew = self.copied.skew.wrapping_add(count as u64);
    }

    /// The receiver is to be given so many samples a second time.
    pub(super) fn go_back(&mut self, count: usize) {
        self.copied.skew = self.copied.skew.wrapping_sub(count as u64);
    }

    /// Takes samples off the front of a slice until it is empty, or there is a frequency to net to.
    pub(super) fn pull<S: Sample>(&mut self, samples: &mut &[S], output: &mut Output<'_>)
    where
        Rx: DerefMut<Target: Receive<S>>,
    {
        while let Some(event) = self.receiver.pull(samples) {
            self.copied.pass(event, u64::MAX, output);
            if self.copied.net_hz.is_some() {
                return;
            }
        }
    }

    /// Ends any over. What was on the air after `until` is dropped.
    pub(super) fn flush<S: Sample>(&mut self, until: u64, output: &mut Output<'_>)
    where
        Rx: DerefMut<Target: Receive<S>>,
    {
        self.receiver.flush(&mut |event| self.copied.pass(event, until, output));
    }
}
