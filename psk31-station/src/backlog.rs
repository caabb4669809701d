//! The latest part of an endless stream of bytes, for readers who come when they like.

use std::collections::VecDeque;

/// Bytes that are kept: half an hour in PSK1000C2, and a day in BPSK31.
pub(crate) const KEPT_BYTES: usize = 1 << 19;

/// A *place* in it counts every byte that it has had, so it stays true when old bytes are dropped.
#[derive(Debug, Default)]
pub(crate) struct Backlog {
    bytes: VecDeque<u8>,
    start: u64,
}

impl Backlog {
    pub(crate) fn extend(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
        let excess = self.bytes.len().saturating_sub(KEPT_BYTES);
        self.bytes.drain(..excess);
        self.start += excess as u64;
    }

    /// Takes back the last `count` bytes.
    pub(crate) fn retract(&mut self, count: usize) {
        self.bytes.truncate(self.bytes.len().saturating_sub(count));
    }

    /// The place of the oldest byte that is kept.
    pub(crate) fn start(&self) -> u64 {
        self.start
    }

    /// The place of the next byte.
    pub(crate) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    /// What is kept of the bytes between two places.
    pub(crate) fn between(&self, from: u64, to: u64) -> Vec<u8> {
        let index = |place: u64| (place.clamp(self.start, self.end()) - self.start) as usize;
        self.bytes.range(index(from)..index(to.max(from))).copied().collect()
    }

    /// Gives all that it keeps, and starts again.
    pub(crate) fn take(&mut self) -> Vec<u8> {
        std::mem::take(self).bytes.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_stay_true_when_old_bytes_go() {
        let mut backlog = Backlog::default();
        backlog.extend(&vec![0; KEPT_BYTES]);
        backlog.extend(b"abc");
        let end = KEPT_BYTES as u64 + 3;
        assert_eq!((backlog.start(), backlog.end()), (3, end));
        assert_eq!(backlog.between(end - 2, u64::MAX), b"bc");
        assert_eq!(backlog.between(0, 4), [0]);
        assert_eq!(backlog.between(9, 5), []);
    }
}
