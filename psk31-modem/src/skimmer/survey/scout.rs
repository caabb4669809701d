//! Whether a bin is worth a trial for one carrier at one baud rate, by three views of the spectrum.

use super::balance;
use super::humps::Humps;
use crate::Mode;
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::tuning::Tuning;

/// Mains buzz is a line every 50 or 60 Hz, which spoils the shape of the humps up to this baud rate.
const FASTEST_LINED_BAUD: u32 = 62;

pub(crate) struct Scout<'a> {
    shape: Tuning,
    /// Whether some basic mode has its baud rate. The trial of that one finds a preamble of reversals.
    has_basic_twin: bool,
    /// The mean spectrum, and its highest level.
    humps: Humps<'a>,
    loudest: i16,
    /// The same without its lines, for the narrowest humps.
    unlined: Option<Humps<'a>>,
    /// The fullest recent spectrum, for the fastest modes.
    brief: Option<Humps<'a>>,
    /// The carrier of the strongest signal, if that [may be](balance) one of this width.
    balanced: Option<i32>,
}

impl<'a> Scout<'a> {
    pub(crate) fn new(
        layout: &Layout,
        shape: &Tuning,
        means: &'a [i16],
        fullest: &'a [i16],
        scratch: &'a mut [i16],
    ) -> Self {
        let baud = shape.mode.baud;
        let has_lines = shape.mode.is_basic() && shape.baud() <= FASTEST_LINED_BAUD;
        Self {
            shape: *shape,
            balanced: [fullest, means]
                .into_iter()
                .find_map(|levels| balance::rows(layout, levels, shape.mode, &|carriers| carriers == 1).next())
                .map(|row| row.bin),
            has_basic_twin: Mode::ALL.iter().any(|mode| mode.is_basic() && mode.baud.symbols_in(1000) == shape.baud()),
            humps: Humps::new(layout, means, baud),
            loudest: means.iter().copied().max().unwrap_or(0),
            unlined: has_lines.then(|| Humps::without_lines(layout, means, baud, scratch)),
            brief: shape.is_wide().then(|| Humps::new(layout, fullest, baud)),
        }
    }

    /// Bins between the places that are worth a look.
    pub(crate) fn stride(&self) -> usize {
        self.humps.stride()
    }

    /// Whether a bin has a hump of text, or a preamble that is worth a trial.
    pub(crate) fn is_at(&self, bin: i32) -> bool {
        if self.is_balanced_at(bin) {
            return true;
        } else if self.brief.is_none() && !self.humps.stands_out(bin) {
            return false;
        }
        if self.shape.is_narrow_and_basic() {
            let is_under_lines =
                |unlined: &Humps<'_>| self.humps.has_line_near(bin, unlined) && unlined.is_text_at(bin);
            return self.humps.is_at(bin) || self.unlined.as_ref().is_some_and(is_under_lines);
        }
        let takes_idle = self.shape.mode.is_basic() || !self.has_basic_twin;
        self.views().any(|humps| humps.is_text_at(bin) || (takes_idle && humps.is_idle_at(bin)))
    }

    /// Whether a bin is the nearest to the carrier of the strongest signal. That is tried whatever its shape.
    pub(crate) fn is_balanced_at(&self, bin: i32) -> bool {
        self.balanced.is_some_and(|carrier| 2 * carrier.abs_diff(bin) as usize <= self.stride())
    }

    /// See [`Humps::is_faint`].
    pub(crate) fn is_faint(&self, bin: i32) -> bool {
        self.humps.is_faint(bin)
    }

    /// The carrier that a bin stands for.
    pub(crate) fn refined(&self, bin: i32) -> i32 {
        self.balanced.filter(|_| self.is_balanced_at(bin)).unwrap_or(bin)
    }

    /// Whether it is only the preamble of a mode whose baud rate no basic one has, so that its text has to be waited for.
    pub(crate) fn is_unshared_preamble(&self, bin: i32) -> bool {
        !self.has_basic_twin && !self.views().any(|humps| humps.is_text_at(bin))
    }

    /// The reasons that a bin has to be tried when the budget has run out: that it has a preamble, and that it has the
    /// strongest signal, by which the copies of that are recognised.
    pub(crate) fn claims(&self, bin: i32) -> u8 {
        let is_loudest = self.shape.is_narrow_and_basic() && self.humps.is_loudest(bin, self.loudest);
        u8::from(is_loudest) + u8::from(self.views().any(|humps| humps.is_idle_at(bin)))
    }

    fn views(&self) -> impl Iterator<Item = &Humps<'a>> {
        [&self.humps].into_iter().chain(&self.brief)
    }
}
