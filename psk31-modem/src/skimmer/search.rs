//! The search for new stations: which humps are probed, and which findings are believed.

use super::Slot;
use super::engine::{Engine, Output};
use super::parts::{CLEAR, Parts};
use super::probe::{MODES, Probe};
use super::settings::FRAME;
use super::slot::Tuning;
use super::survey::Humps;
use crate::{Mode, SlotReceiver};

/// What a strong signal can leave at a distance.
struct Shade {
    reach_hz: i32,
    decibels: i32,
}

/// Its far sidebands, and the poor copies that rounding spreads over all of the audio.
const SIDEBANDS: Shade = Shade { reach_hz: 1200, decibels: 28 };
const ROUNDING: Shade = Shade { reach_hz: 4000, decibels: 36 };

impl Engine {
    /// Looks for stations at the baud rate of `MODES[rate]`.
    pub(super) fn search<R: SlotReceiver>(
        &mut self,
        slots: &mut [Slot<R>],
        parts: &mut Parts<'_>,
        rate: usize,
        last: bool,
        output: &mut Output<'_>,
    ) {
        let (layout, mode) = (self.store.layout, MODES[rate][0]);
        let means = core::mem::take(&mut parts.means);
        let humps = Humps::new(&layout, means, mode.baud);
        let mut covered_to = 0;
        for bin in layout.carriers(self.reach(mode)).step_by(humps.stride()) {
            let waited = parts.waiting[bin as usize] & (1 + CLEAR) << rate;
            parts.waiting[bin as usize] ^= waited;
            let worth_a_look = bin >= covered_to && (waited != 0 || humps.is_at(bin));
            if !worth_a_look || !self.is_free(slots, &Tuning { mode, reverse: false, bin }) {
                continue;
            }
            let is_under = |shade: Shade| humps.is_shaded(bin, layout.bins_in(1000 * shade.reach_hz), shade.decibels);
            let buried = is_under(ROUNDING);
            let (earliest, shaded) = (self.earliest(parts, bin), buried || is_under(SIDEBANDS));
            let mut probe =
                Probe { receiver: &mut self.probe, store: &self.store, rings: parts.rings, earliest, last, shaded };
            covered_to = bin + 3 * humps.stride() as i32;
            match probe.identify(bin, rate) {
                Some(finding) if !finding.ripe || self.is_flanked(parts.waiting, &finding.tuning) => {
                    parts.waiting[bin as usize] |= (1 + CLEAR * i16::from(finding.clear)) << rate;
                }
                Some(finding) if (buried && !finding.clear) || self.is_harmonic(slots, &humps, finding.tuning.bin) => {}
                Some(finding) if self.is_free(slots, &finding.tuning) => self.admit(slots, parts, &finding, output),
                _ => {}
            }
        }
        parts.means = means;
    }

    /// The bins on each side that a signal keeps to itself.
    pub(super) fn reach(&self, mode: Mode) -> i32 {
        self.store.layout.bins_in((600 * mode.baud.symbols() / mode.baud.seconds()) as i32)
    }

    fn is_free<R>(&self, slots: &[Slot<R>], tuning: &Tuning) -> bool {
        let is_apart =
            |other: &Tuning| (other.bin - tuning.bin).abs() > self.reach(other.mode) + self.reach(tuning.mode);
        slots.iter().flat_map(|slot| &slot.tenant).all(|tenant| is_apart(&tenant.tuning))
    }

    /// Whether a slower signal is waiting at one side. Two of those, a baud rate apart, copy well as one faster signal.
    fn is_flanked(&self, waiting: &[i16], tuning: &Tuning) -> bool {
        let slower = MODES.iter().take_while(|modes| !modes.contains(&tuning.mode)).count();
        let (reach, bits) = (self.reach(tuning.mode), CLEAR * ((1 << slower) - 1));
        (reach / 2..=reach * 5 / 4)
            .flat_map(|away| [tuning.bin - away, tuning.bin + away])
            .any(|bin| waiting.get(bin as usize).is_some_and(|waiting| waiting & bits != 0))
    }

    /// Whether a much stronger station has an odd harmonic here, which would be a perfect copy of it.
    fn is_harmonic<R>(&self, slots: &[Slot<R>], humps: &Humps<'_>, bin: i32) -> bool {
        let stronger = slots
            .iter()
            .flat_map(|slot| &slot.tenant)
            .map(|tenant| tenant.tuning.bin)
            .filter(|&other| humps.dwarfs(other, bin));
        stronger
            .flat_map(|other| {
                [3, 5, 7]
                    .map(|order| self.store.layout.harmonic(other, order).is_some_and(|at| (at - bin).abs() <= order))
            })
            .any(|near| near)
    }

    /// The oldest sample at a bin that is in no over that has been reported.
    pub(super) fn earliest(&self, parts: &Parts<'_>, bin: i32) -> u64 {
        self.store.start().max(self.store.end().saturating_sub(parts.fresh[bin as usize] as u64 * FRAME as u64))
    }
}
