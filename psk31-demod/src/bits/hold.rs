//! A queue of the bits that wait for a verdict, at one byte each.

use crate::activity::ActivityModel;
use crate::{Position, SAMPLES_PER_SYMBOL, SoftBit};

/// As many as the model remembers, and those that a detector has yet to show to it.
const CAPACITY: usize = ActivityModel::OLDEST as usize + 1 + 12;

/// From its lowest bit, a byte has the bit, its LLR in quarters of a nat, and the samples since the bit before.
const LLR_BITS: u32 = 5;
const LLR_STEP: u8 = 4;
const MOST_LLR: u8 = (1 << LLR_BITS) - 1;
const SHORTEST_SYMBOL: i32 = SAMPLES_PER_SYMBOL - 1;

#[derive(Clone, Debug)]
pub(super) struct Hold {
    ring: [u8; CAPACITY],
    first: u8,
    len: u8,
    /// The places of the bit before the oldest, and of the newest.
    before: Position,
    newest: Position,
}

impl Hold {
    pub(super) const EMPTY: Self =
        Self { ring: [0; CAPACITY], first: 0, len: 0, before: Position::START, newest: Position::START };

    /// Adds the bit of the next symbol, which is at `place`.
    #[inline]
    pub(super) fn push(&mut self, soft: SoftBit, place: Position) {
        if usize::from(self.len) == CAPACITY {
            self.pop();
        }
        if self.len == 0 {
            self.before = place - SAMPLES_PER_SYMBOL;
            self.newest = self.before;
        }
        let extra = (place - self.newest - SHORTEST_SYMBOL).clamp(0, 3);
        self.newest += SHORTEST_SYMBOL + extra;
        self.ring[wrap(usize::from(self.first) + usize::from(self.len))] =
            ((extra as u8) << LLR_BITS | MOST_LLR.min(soft.llr / LLR_STEP)) << 1 | u8::from(soft.bit);
        self.len += 1;
    }

    /// The oldest bit, and its place.
    #[inline]
    pub(super) fn oldest(&self) -> Option<(SoftBit, Position)> {
        let byte = self.ring[wrap(self.first.into())];
        let soft = SoftBit { bit: byte & 1 == 1, llr: (byte >> 1 & MOST_LLR) * LLR_STEP };
        (self.len > 0).then(|| (soft, self.before + step(byte)))
    }

    /// Drops the oldest.
    #[inline]
    pub(super) fn pop(&mut self) {
        if let Some((_, place)) = self.oldest() {
            self.before = place;
            self.first = wrap(usize::from(self.first) + 1) as u8;
            self.len -= 1;
        }
    }

    /// Drops the bits that are after a place.
    pub(super) fn drop_after(&mut self, place: Position) {
        while self.len > 0 && self.newest.is_after(place) {
            self.len -= 1;
            self.newest = self.newest - step(self.ring[wrap(usize::from(self.first) + usize::from(self.len))]);
        }
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }
}

/// The samples from the bit before.
#[inline]
fn step(byte: u8) -> i32 {
    SHORTEST_SYMBOL + i32::from(byte >> (1 + LLR_BITS))
}

#[inline]
fn wrap(index: usize) -> usize {
    if index < CAPACITY { index } else { (index - CAPACITY).min(CAPACITY - 1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_come_out_with_their_places_when_the_clock_slips() {
        let (mut hold, mut place) = (Hold::EMPTY, Position::START - 9);
        for round in 0..9 {
            let sent: [_; 100] = core::array::from_fn(|index| {
                place += [4, 4, 5, 4, 3][(index + round) % 5];
                (SoftBit { bit: index % 3 == 0, llr: index as u8 % 32 * 4 }, place)
            });
            sent.iter().for_each(|&(soft, place)| hold.push(soft, place));
            for expected in sent {
                assert_eq!(hold.oldest(), Some(expected));
                hold.pop();
            }
            assert_eq!(hold.oldest(), None);
        }
    }
}
