//! Whether a bin is worth a trial for one carrier at one baud rate, by three views of the spectrum.

use super::humps::Humps;
use crate::skimmer::store::layout::Layout;
use crate::skimmer::store::tuning::Tuning;

/// Mains buzz is a line every 50 or 60 Hz, which spoils the shape of the humps up to this baud rate.
const FASTEST_LINED_BAUD: u32 = 62;

pub(crate) struct Scout<'a> {
    /// Whether a trial is of a basic mode in one sub-band. The others cost several times as much.
    pub(crate) is_cheap: bool,
    /// The mean spectrum, and its highest level.
    humps: Humps<'a>,
    loudest: i16,
    /// The same without its lines, for the narrowest humps.
    unlined: Option<Humps<'a>>,
    /// The fullest recent spectrum, for the fastest modes.
    brief: Option<Humps<'a>>,
}

impl<'a> Scout<'a> {
    pub(crate) fn new(
        layout: &Layout,
        shape: &Tuning,
        means: &'a [i16],
        fullest: &'a [i16],
        scratch: &'a mut [i16],
    ) -> Self {
        let (is_cheap, baud) = (shape.mode.is_basic() && !shape.is_wide(), shape.mode.baud);
        let has_lines = is_cheap && shape.baud() <= FASTEST_LINED_BAUD;
        Self {
            is_cheap,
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

    /// Whether there is surely nothing at a bin.
    pub(crate) fn is_empty(&self, bin: i32) -> bool {
        self.brief.is_none() && !self.humps.stands_out(bin)
    }

    /// Whether it is time for a trial at a bin, where a signal may have `waited` since the last search.
    pub(crate) fn is_due(&self, bin: i32, has_waited: bool) -> bool {
        if self.is_cheap {
            let is_under_lines =
                |unlined: &Humps<'_>| self.humps.has_line_near(bin, unlined) && unlined.is_text_at(bin);
            has_waited || self.humps.is_at(bin) || self.unlined.as_ref().is_some_and(is_under_lines)
        } else {
            let has_text = self.humps.is_text_at(bin) || self.brief.as_ref().is_some_and(|brief| brief.is_text_at(bin));
            has_text || (has_waited && !self.humps.is_idle_at(bin))
        }
    }

    /// Whether a costly trial should wait at a bin. 8PSK opens with idle, which marks its carrier better than its text does.
    pub(crate) fn awaits_text(&self, bin: i32) -> bool {
        !self.is_cheap && self.humps.is_idle_at(bin)
    }

    /// Whether a bin has the strongest signal. That goes first, so that its copies can be recognised.
    pub(crate) fn is_first(&self, bin: i32) -> bool {
        self.is_cheap && self.humps.is_loudest(bin, self.loudest)
    }
}
