//! The combs in the mean spectrum: rows of humps that are one mode's spacing apart.

use super::{DECIBEL, balance};
use crate::Mode;
use crate::skimmer::store::layout::Layout;

/// The spectrum is averaged in cells, with so many from one carrier to the next. A cell is a tenth of the baud rate.
const SPACING: i32 = 14;

/// How far a carrier must stand over the mean of the dips on its two sides, and over each. A strong one has 8 dB.
const CONTRAST: i32 = 5 * DECIBEL / 2;
const LEAST_CONTRAST: i32 = DECIBEL / 2;

/// How far a carrier may be from the next in level. More is a side lobe, or another station.
const STEP: i32 = 14 * DECIBEL;

/// How far the place beyond each end must be from the outer carrier in level.
const EDGE: i32 = 3 * DECIBEL;

/// Combs that are tried for each baud rate in one search.
const MOST_COMBS: usize = 64;

/// So many carriers, with their middle at a bin.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Comb {
    pub(crate) bin: i32,
    pub(crate) carriers: u8,
    /// Whether it is a [row](balance), which chance does not make, and which may carry a pattern and not text.
    pub(crate) is_exact: bool,
}

/// The combs in the passband, in any of some `spectra`, at the baud rate of a `mode` and with a number of carriers that
/// `is_known`. They are in the order of their bins. `scratch` is as long as a spectrum.
pub(crate) fn find(
    layout: &Layout,
    spectra: [&[i16]; 2],
    mode: Mode,
    is_known: &dyn Fn(u8) -> bool,
    scratch: &mut [i16],
) -> heapless::Vec<Comb, MOST_COMBS> {
    let mut combs = heapless::Vec::<Comb, MOST_COMBS>::new();
    let near = layout.bins_in(300 * mode.baud.symbols_in(1000) as i32);
    for spectrum in spectra {
        for comb in
            balance::rows(layout, spectrum, mode, is_known).chain(Combs::new(layout, spectrum, mode, scratch).all())
        {
            let is_new = combs.iter().all(|old| old.carriers != comb.carriers || (old.bin - comb.bin).abs() > near);
            if is_new && is_known(comb.carriers) && layout.passband().contains(&comb.bin) {
                _ = combs.push(comb);
            }
        }
    }
    combs.sort_unstable_by_key(|comb| comb.bin);
    combs
}

/// Looks for the combs of one baud rate.
struct Combs<'a> {
    cells: &'a [i16],
    /// Bins in a cell, in Q8.
    width: i64,
}

impl<'a> Combs<'a> {
    /// `cells` is scratch space, as long as `means`.
    fn new(layout: &Layout, means: &[i16], mode: Mode, cells: &'a mut [i16]) -> Self {
        let width = i64::from(layout.bins_in(256 * 100 * mode.spacing_decihertz() as i32 / SPACING));
        let cells = &mut cells[..((means.len() as i64 * 256) / width) as usize];
        for (index, cell) in (0..).zip(cells.iter_mut()) {
            let bins = &means[(index * width / 256) as usize..((index + 1) * width / 256) as usize];
            *cell = (bins.iter().map(|&level| i32::from(level)).sum::<i32>() / bins.len() as i32) as i16;
        }
        Self { cells, width }
    }

    /// Every comb of two or more carriers, from the lowest up.
    fn all(&self) -> impl Iterator<Item = Comb> {
        (0..self.cells.len() as i32).filter_map(|cell| self.starting_at(cell))
    }

    fn starting_at(&self, first: i32) -> Option<Comb> {
        // Most cells fail this first test, which is the quickest.
        if self.mean::<1>(first) < self.mean::<1>(first + SPACING / 2) + LEAST_CONTRAST
            || !self.is_carrier(first)
            || self.are_linked(first - SPACING)
        {
            return None;
        }
        let count = 1 + (0..).take_while(|index| self.are_linked(first + index * SPACING)).count() as i32;
        let score = |away: i32| (0..count).map(|index| self.contrast(first + away + index * SPACING)).sum::<i32>();
        if count < 2 || (1..=2).any(|away| score(0) <= score(-away) || score(0) < score(away)) {
            return None;
        }
        // Part of a wider signal has as much power beyond its ends.
        let falls = |end: i32, beyond: i32| (self.top(end) - self.top(beyond)).abs() > EDGE;
        let last = first + (count - 1) * SPACING;
        if !falls(first, first - SPACING) || !falls(last, last + SPACING) {
            return None;
        }
        let half_cells = 2 * first + (count - 1) * SPACING + 1;
        Some(Comb {
            bin: (i64::from(half_cells) * self.width / 512) as i32,
            carriers: count.try_into().ok()?,
            is_exact: false,
        })
    }

    /// Whether there is a carrier at `cell`, and one of about its level next above it.
    fn are_linked(&self, cell: i32) -> bool {
        let next = cell + SPACING;
        self.is_carrier(cell) && self.is_carrier(next) && (self.top(cell) - self.top(next)).abs() < STEP
    }

    fn is_carrier(&self, cell: i32) -> bool {
        (0..self.cells.len() as i32).contains(&cell)
            && self.contrast(cell) > CONTRAST
            && self.dips(cell).iter().all(|dip| self.top(cell) > dip + LEAST_CONTRAST)
    }

    fn contrast(&self, cell: i32) -> i32 {
        self.top(cell) - self.dips(cell).iter().sum::<i32>() / 2
    }

    fn top(&self, cell: i32) -> i32 {
        self.mean::<3>(cell)
    }

    fn dips(&self, cell: i32) -> [i32; 2] {
        [-SPACING / 2, SPACING / 2].map(|away| self.mean::<1>(cell + away))
    }

    #[inline]
    fn mean<const REACH: i32>(&self, cell: i32) -> i32 {
        let level = |cell: i32| i32::from(self.cells[cell.clamp(0, self.cells.len() as i32 - 1) as usize]);
        (cell - REACH..cell + REACH + 1).map(level).sum::<i32>() / (2 * REACH + 1)
    }
}
