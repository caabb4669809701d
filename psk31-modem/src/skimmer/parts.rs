//! How a skimmer divides the storage that it is lent.

use super::layout::Layout;
use super::rsid::Watch;
use super::store::Store;

/// A deep search goes over the store twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    /// The samples as they come.
    Top,
    /// Some seconds later, when the stations of the top layer have been subtracted.
    Beneath,
}

/// What is known of each bin in one layer.
pub(super) struct View<'a> {
    pub(super) means: &'a mut [i16],
    /// How many of the newest frames are later than the last over that was there.
    pub(super) fresh: &'a mut [i16],
    /// A bit for each baud rate at which a signal there has yet to say enough.
    pub(super) waiting: &'a mut [i16],
}

/// The storage, in its parts.
pub(super) struct Parts<'a> {
    pub(super) rings: &'a mut [i16],
    pub(super) watched: &'a mut [i16],
    /// The newest spectrum, and after that is reported, scratch space.
    pub(super) levels: &'a mut [i16],
    /// The fullest spectrum since the last search. A fast mode's text can be over before the means show it.
    pub(super) fullest: &'a mut [i16],
    /// By [`Layer`]. The second is empty unless the search is deep.
    pub(super) views: [View<'a>; 2],
}

impl<'a> Parts<'a> {
    pub(super) const fn len(layout: &Layout) -> usize {
        Store::len(layout) + Watch::len(layout) + (if layout.deep { 8 } else { 5 }) * layout.bins()
    }

    /// Returns the rest of the storage too.
    pub(super) fn of(mut storage: &'a mut [i16], layout: &Layout) -> (Self, &'a mut [i16]) {
        let mut take = |length: usize| storage.split_off_mut(..length).unwrap_or_default();
        let (rings, watched, levels) = (take(Store::len(layout)), take(Watch::len(layout)), take(layout.bins()));
        let fullest = take(layout.bins());
        let views = [layout.bins(), if layout.deep { layout.bins() } else { 0 }].map(|bins| View {
            means: take(bins),
            fresh: take(bins),
            waiting: take(bins),
        });
        (Self { rings, watched, levels, fullest, views }, storage)
    }
}
