//! A station's bytes: those that are held back, those that a copy of it can be recognised by, and the text of its over.

use crate::skimmer::store::Store;
use crate::skimmer::{Over, Report, Station};
use crate::{Event, Meters};
use core::ops::Range;
use heapless::{Deque, Vec};

/// Bytes that can be held back, and that are remembered.
const REMEMBERED: usize = 192;

/// Bytes in one [`Report::Over`].
const LONGEST_PART: usize = 1024;

/// The confidence from which a byte is sure. Two copies of one signal differ where they are not.
pub(super) const SURE_PERCENT: u8 = 90;

/// The share of its bytes, in percent, that a copy has in common with the original, and the fewest. Chance gives about 3%.
const COPY_PERCENT: usize = 40;
const FEWEST_SHARED: usize = 3;

/// The count from which two texts differ. A sure byte that differs adds 2, and one that agrees takes 1 off.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tolerance {
    Usual = 10,
    /// No more will come.
    AtEnd = 6,
    /// What a subtraction leaves is so distorted that its wrong bytes can seem sure.
    Remnant = 60,
}

pub(crate) type Output<'a> = dyn FnMut(Report<'_>) + 'a;

#[derive(Clone, Copy, Debug)]
pub(super) struct Byte {
    pub(super) byte: u8,
    pub(super) confidence: u8,
    /// The low bits of its tick.
    pub(super) tick: u32,
}

impl Byte {
    /// Its whole tick, which is within 2^31 of `near`.
    pub(super) fn tick_near(&self, near: u64) -> u64 {
        near.saturating_add_signed((self.tick.wrapping_sub(near as u32) as i32).into())
    }

    fn is_sure(&self) -> bool {
        self.confidence >= SURE_PERCENT
    }
}

/// What a transcript is compared with, to see if it is a copy.
pub(super) struct Original<'a> {
    pub(super) transcript: &'a Transcript,
    /// Whether the bytes that it holds back count too.
    pub(super) with_held: bool,
    /// Whether it is between overs, so that it has said nothing since its last byte.
    pub(super) is_silent: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Transcript {
    bytes: Deque<Byte, REMEMBERED>,
    /// How many at the back of `bytes` have not been reported.
    held: usize,
    text: Vec<u8, LONGEST_PART>,
    confidences: Vec<u8, LONGEST_PART>,
}

impl Transcript {
    pub(super) fn push(&mut self, byte: Byte) {
        if self.bytes.is_full() {
            self.bytes.pop_front();
        }
        _ = self.bytes.push_back(byte);
        self.held = (self.held + 1).min(REMEMBERED);
    }

    pub(super) fn is_full(&self) -> bool {
        self.held == REMEMBERED
    }

    pub(super) fn newest(&self) -> Option<&Byte> {
        self.bytes.back()
    }

    pub(super) fn newest_reported(&self) -> Option<&Byte> {
        self.bytes.iter().rev().nth(self.held)
    }

    /// Oldest first.
    pub(super) fn held(&self) -> impl Iterator<Item = &Byte> + Clone {
        self.range(self.bytes.len() - self.held..self.bytes.len())
    }

    fn range(&self, places: Range<usize>) -> impl Iterator<Item = &Byte> + Clone {
        places.filter_map(|place| self.bytes.get(place))
    }

    pub(super) fn drop_held(&mut self) {
        (0..core::mem::take(&mut self.held)).for_each(|_| _ = self.bytes.pop_back());
    }

    /// `near` is any recent tick.
    pub(super) fn drop_held_after(&mut self, tick: u64, near: u64) {
        while self.held > 0 && self.newest().is_some_and(|byte| byte.tick_near(near) > tick) {
            self.bytes.pop_back();
            self.held -= 1;
        }
    }

    /// Drops the older half of a full hold.
    pub(super) fn halve(&mut self) {
        (REMEMBERED / 2..self.bytes.len()).for_each(|_| _ = self.bytes.pop_front());
        self.held = self.held.min(self.bytes.len());
    }

    /// Whether the held bytes have been those of an `original`, within `slack` ticks, and have not come to differ.
    pub(super) fn is_copy_of(&self, original: &Original<'_>, slack: i32, tolerance: Tolerance) -> bool {
        let Original { transcript, with_held, is_silent } = *original;
        let count = transcript.bytes.len() - if with_held { 0 } else { transcript.held };
        let lead = |a: &Byte, b: &Byte| a.tick.wrapping_sub(b.tick) as i32;
        let mut theirs = transcript.range(0..count).peekable();
        let Some(&first) = theirs.peek() else { return false };
        let (mut compared, mut shared, mut difference, mut differs) = (0, 0, 0u32, false);
        for own in self.held().filter(|own| lead(own, first) >= -slack) {
            while theirs.next_if(|their| lead(own, their) > slack).is_some() {}
            let is_past_the_last = theirs.peek().is_none();
            if is_past_the_last && !is_silent {
                break;
            }
            let near = || theirs.clone().take_while(|their| lead(own, their) >= -slack);
            compared += usize::from(!is_past_the_last);
            if near().any(|their| their.byte == own.byte) {
                (shared, difference) = (shared + 1, difference.saturating_sub(1));
            } else if own.is_sure() && theirs.clone().take(2).all(Byte::is_sure) {
                difference += 2;
                differs |= difference >= tolerance as u32;
            }
        }
        !differs && shared >= self.held.clamp(1, FEWEST_SHARED) && 100 * shared >= COPY_PERCENT * compared
    }

    /// Reports the held bytes up to the tick `until`, and any part of the `over` that they fill.
    pub(super) fn release(&mut self, until: u64, over: &OverSoFar, reporter: &mut Reporter<'_, '_>) {
        let near = reporter.store.end();
        while let Some(&byte) = self.bytes.get(self.bytes.len() - self.held).filter(|at| at.tick_near(near) <= until) {
            if self.text.is_full() {
                self.report_text(byte.tick_near(near), over, true, reporter);
            }
            _ = self.text.push(byte.byte);
            _ = self.confidences.push(byte.confidence);
            self.held -= 1;
            reporter.event(over.station, Event::new_byte(byte.byte, byte.tick_near(near), byte.confidence));
        }
    }

    /// Reports the text that has been released, as an over or a part of one that ends at the tick `end`.
    pub(super) fn report_text(
        &mut self,
        end: u64,
        over: &OverSoFar,
        is_continued: bool,
        reporter: &mut Reporter<'_, '_>,
    ) {
        let OverSoFar { station, start, meters, power_db } = *over;
        let ([start, end], power_db) = ([start, end].map(|tick| reporter.store.input_at(tick)), Some(power_db));
        let (bytes, confidences) = (&self.text[..], Some(&self.confidences[..]));
        reporter.extra(Report::Over(Over { station, start, end, meters, power_db, bytes, confidences, is_continued }));
        self.text.clear();
        self.confidences.clear();
    }
}

/// What is reported with an over's text.
#[derive(Clone, Copy, Debug)]
pub(super) struct OverSoFar {
    pub(super) station: Station,
    /// A tick.
    pub(super) start: u64,
    pub(super) meters: Meters,
    pub(super) power_db: f32,
}

/// Where reports go.
pub(super) struct Reporter<'a, 'b> {
    pub(super) output: &'a mut Output<'b>,
    /// It turns a tick into a sample of the input.
    pub(super) store: &'a Store,
    /// Whether it is a scanner's, and so has more to report than a skimmer's.
    pub(super) has_extras: bool,
}

impl Reporter<'_, '_> {
    pub(super) fn event(&mut self, station: Station, event: Event) {
        (self.output)(Report::Heard { station, event: event.retime(|tick| self.store.input_at(tick)) });
    }

    pub(super) fn extra(&mut self, report: Report<'_>) {
        if self.has_extras {
            (self.output)(report);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A byte in every ten ticks. A `?` is a wrong one that is not sure.
    fn held(text: &[u8]) -> Transcript {
        let mut transcript = Transcript::default();
        for (tick, &byte) in (0..).step_by(10).zip(text) {
            transcript.push(Byte { byte, confidence: if byte == b'?' { 50 } else { 100 }, tick });
        }
        transcript
    }

    fn is_copy(own: &[u8], theirs: &[u8], is_silent: bool) -> bool {
        held(own).is_copy_of(&Original { transcript: &held(theirs), with_held: true, is_silent }, 2, Tolerance::Usual)
    }

    #[test]
    fn a_copy_is_one_only_while_it_agrees() {
        let original = b"N0CALL N0CALL de X1ABC X1ABC k";
        assert!(is_copy(b"N0CALL N0CALL de ", original, false));
        assert!(is_copy(b"N0C?LL N???LL d? X1?BC X1ABC k", original, false));
        assert!(!is_copy(b"N0CALL N0CALL de Q9XYZ", original, false));
        assert!(!is_copy(b"cq cq cq", original, false));
    }

    #[test]
    fn the_same_report_does_not_make_up_for_another_call_sign() {
        assert!(!is_copy(b"Q9XYZ 599 014 014 599 014", b"N0CAL 599 014 014 599 014", false));
    }

    #[test]
    fn what_follows_the_original_differs_only_once_that_has_ended() {
        assert!(is_copy(b"N0CALL de Q9XYZ", b"N0CALL de", false));
        assert!(!is_copy(b"N0CALL de Q9XYZ", b"N0CALL de", true));
    }
}
