//! How a skimmer divides the storage that it is lent.

use super::probe::MODES;
use super::rsid::Watch;
use super::settings::Layout;
use super::store::Store;

/// See [`Parts::waiting`].
pub(super) const CLEAR: i16 = 1 << MODES.len();

/// The storage, in its parts.
pub(super) struct Parts<'a> {
    pub(super) rings: &'a mut [i16],
    pub(super) watched: &'a mut [i16],
    pub(super) levels: &'a mut [i16],
    pub(super) means: &'a mut [i16],
    /// For each bin, how many of the newest frames are later than the last over that was there.
    pub(super) fresh: &'a mut [i16],
    /// For each bin, a bit for each baud rate at which a signal there has yet to say enough, and [`CLEAR`] times
    /// that if it is a clear one.
    pub(super) waiting: &'a mut [i16],
}

impl<'a> Parts<'a> {
    pub(super) const fn len(layout: &Layout) -> usize {
        Store::len(layout) + Watch::len(layout) + 4 * layout.bins()
    }

    pub(super) fn of(storage: &'a mut [i16], layout: &Layout) -> Self {
        let (rings, rest) = storage.split_at_mut(Store::len(layout));
        let (watched, rest) = rest.split_at_mut(Watch::len(layout));
        let (levels, rest) = rest.split_at_mut(layout.bins());
        let (means, rest) = rest.split_at_mut(layout.bins());
        let (fresh, rest) = rest.split_at_mut(layout.bins());
        Self { rings, watched, levels, means, fresh, waiting: &mut rest[..layout.bins()] }
    }
}
