//! A limit on the work of trying signals, so that no band costs much more than a busy one (a token bucket).

use super::layout::Layout;

/// The [work](super::tuning::Tuning::work) that one search may do for each kilohertz of the passband.
const EACH_SEARCH: i64 = 600;

/// A narrower passband is allowed as much as this one, since its signals can be as fast.
const NARROWEST_HZ: i32 = 4000;

/// Work that is not used is saved for so many searches. Many stations can start at once.
const SAVED_SEARCHES: i64 = 24;

/// A place in the order of a search: which shape of signal, and which bin.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cursor {
    pub(super) shape: usize,
    pub(super) bin: i32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    income: i64,
    left: i64,
    /// Where the last search ran out. The next starts there, so that every place has its turn.
    pub(super) resume: Cursor,
}

impl Budget {
    pub(super) fn new(layout: &Layout) -> Self {
        let income = EACH_SEARCH * i64::from((layout.high_hz - layout.low_hz).max(NARROWEST_HZ)) / 1000;
        Self { income, left: income * SAVED_SEARCHES, resume: Cursor::default() }
    }

    /// Adds what one search is allowed. The `last` of an input has no other chance, and is allowed all that can be saved.
    pub(super) fn earn(&mut self, last: bool) {
        let most = self.income * SAVED_SEARCHES;
        self.left = if last { most } else { (self.left + self.income).min(most) };
    }

    pub(super) fn spend(&mut self, work: i64) {
        self.left -= work;
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left <= 0
    }
}
