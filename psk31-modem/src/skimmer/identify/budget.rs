//! A limit on the work of trying signals, so that no band costs much more than a busy one (a token bucket).

use crate::skimmer::store::layout::Layout;

/// The [work](crate::skimmer::store::tuning::Tuning::work) that one search may do for each kilohertz of the passband.
const EACH_SEARCH: i64 = 350;

/// A narrower passband is allowed as much as this one, since its signals can be as fast.
const NARROWEST_HZ: i32 = 4000;

/// Work that is not used is saved for so many searches. Many stations can start at once.
const SAVED_SEARCHES: i64 = 96;

/// A deep search tries fainter humps, for twice as long, and is allowed so many times more.
const DEEP_FACTOR: i64 = 3;

/// The work of a few trials.
const LITTLE_WORK: i64 = 5000;

/// The debt that one claim allows, in searches.
const DEBT_SEARCHES: i64 = 3;

/// A place in the order of a search: which shape of signal, and which bin.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Cursor {
    pub(crate) shape: usize,
    pub(crate) bin: i32,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget {
    income: i64,
    left: i64,
    /// Where the last search ran out. The next starts there, so that every place has its turn.
    pub(crate) resume: Option<Cursor>,
}

impl Budget {
    pub(crate) const NONE: Self = Self { income: 0, left: 0, resume: None };

    pub(crate) fn new(layout: &Layout) -> Self {
        let income = EACH_SEARCH * i64::from((layout.high_hz - layout.low_hz).max(NARROWEST_HZ)) / 1000;
        let income = income * if layout.deep { DEEP_FACTOR } else { 1 };
        Self { income, left: income * SAVED_SEARCHES, resume: None }
    }

    /// Adds what one search is allowed. The `last` of an input has no other chance, and is allowed more.
    pub(crate) fn earn(&mut self, last: bool) {
        self.add(self.income * if last { 4 } else { 1 });
    }

    /// Gives back about what it takes to find so many `stations`. The budget is for trials that are in vain: if real stations
    /// used it up, a busy band would leave nothing for the faint ones.
    pub(crate) fn repay(&mut self, stations: u32) {
        self.add(LITTLE_WORK * i64::from(stations));
    }

    fn add(&mut self, work: i64) {
        self.left = (self.left + work).min(self.income * SAVED_SEARCHES);
    }

    /// Whether so little has been spent that even an unlikely place is worth a trial.
    pub(crate) fn is_ample(&self) -> bool {
        self.income * SAVED_SEARCHES - self.left < LITTLE_WORK
    }

    /// Whether over half of what can be saved is there.
    pub(crate) fn is_sound(&self) -> bool {
        2 * self.left > self.income * SAVED_SEARCHES
    }

    pub(crate) fn spend(&mut self, work: i64) {
        self.left -= work;
    }

    /// Whether there is enough for a trial. A place may run into debt for each of its `claims` to be a station, such as a
    /// preamble.
    pub(crate) fn can_bear(&self, claims: u8) -> bool {
        self.left > -self.income * DEBT_SEARCHES * i64::from(claims)
    }

    /// The same for the place at `cursor`. If not, the next search starts with the first that was refused.
    pub(crate) fn allows(&mut self, cursor: Cursor, claims: u8) -> bool {
        let is_allowed = self.can_bear(claims);
        self.resume = self.resume.or(Some(cursor).filter(|_| !is_allowed));
        is_allowed
    }
}
