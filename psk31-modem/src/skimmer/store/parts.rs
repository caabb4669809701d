//! How a skimmer divides the storage that it is lent.

use super::Store;
use super::layout::Layout;
use crate::skimmer::identify::rsid::Watch;

/// A deep search goes over the store twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layer {
    /// The samples as they come.
    Top,
    /// Some seconds later, when the stations of the top layer have been subtracted.
    Beneath,
}

/// What is known of each bin in one layer.
pub(crate) struct View<'a> {
    pub(crate) means: &'a mut [i16],
    /// How many of the newest frames are later than the last over that was there.
    pub(crate) fresh: &'a mut [i16],
}

/// The storage, in its parts.
pub(crate) struct Parts<'a> {
    pub(crate) rings: &'a mut [i16],
    pub(crate) watched: &'a mut [i16],
    /// The newest spectrum, and after that is reported, scratch space.
    pub(crate) levels: &'a mut [i16],
    /// The fullest spectrum since the last search. A fast mode's text can be over before the means show it.
    pub(crate) fullest: &'a mut [i16],
    /// By [`Layer`]. The second is empty unless the search is deep.
    pub(crate) views: [View<'a>; 2],
}

impl<'a> Parts<'a> {
    pub(crate) const fn len(layout: &Layout) -> usize {
        Store::len(layout) + Watch::len(layout) + (if layout.deep { 6 } else { 4 }) * layout.bins()
    }

    /// Returns the rest of the storage too.
    pub(crate) fn of(mut storage: &'a mut [i16], layout: &Layout) -> (Self, &'a mut [i16]) {
        let mut take = |length: usize| storage.split_off_mut(..length).unwrap_or_default();
        let (rings, watched, levels) = (take(Store::len(layout)), take(Watch::len(layout)), take(layout.bins()));
        let fullest = take(layout.bins());
        let views = [layout.bins(), if layout.deep { layout.bins() } else { 0 }]
            .map(|bins| View { means: take(bins), fresh: take(bins) });
        (Self { rings, watched, levels, fullest, views }, storage)
    }
}
