//! The default detector: the Viterbi algorithm over the last few bits, with a channel estimate for each survivor.

use super::detect::{Branches, Decision, Detector, Path, Shifts, Verdict, odds};
use crate::math::{Point, ZERO};
use crate::mode::Family;

/// Survivors for BPSK. More gain nothing.
const BPSK_STATES: usize = 4;

/// Survivors for QPSK: the code's own states. Twice as many gain 0.2 dB in fading, for twice the work.
const QPSK_STATES: usize = 16;

#[derive(Clone, Debug)]
pub(crate) struct Trellis {
    family: Family,
    shifts: Shifts,
    /// By the last bits.
    paths: [Path; QPSK_STATES],
    /// Each path's bits, newest lowest.
    bits: [u32; QPSK_STATES],
    best: usize,
    /// A ring of the odds for the bits that are still open.
    odds: [u8; 32],
    count: u8,
}

impl Trellis {
    pub(crate) const fn new() -> Self {
        let paths = [Path::new(ZERO); QPSK_STATES];
        Self {
            family: Family::Bpsk,
            shifts: Shifts::BLANK,
            paths,
            bits: [0; QPSK_STATES],
            best: 0,
            odds: [0; 32],
            count: 0,
        }
    }
}

impl Detector for Trellis {
    fn configure(&mut self, family: Family, reverse: bool) {
        (self.family, self.shifts) = (family, Shifts::new(family, reverse));
    }

    fn start(&mut self, channel: Point) {
        self.paths.fill(Path::new(channel));
        self.bits.fill(0);
        self.odds.fill(0);
    }

    #[inline(never)]
    fn push(&mut self, branches: &Branches) -> Verdict {
        // A bit's odds are taken at an age when a path that disagrees is likely to be alive.
        let (states, rival_age) = if self.family == Family::Bpsk { (BPSK_STATES, 1) } else { (QPSK_STATES, 8) };
        let old = self.paths;
        let old_bits = self.bits;
        let lowest = old[self.best % QPSK_STATES].cost;
        let mut best = (i32::MAX, 0, 0);
        for state in 0..states {
            let way_in = |from: usize| {
                let quarters = self.shifts.of(2 * from + state % 2);
                (old[from].cost - lowest + branches.cost(&old[from], quarters), from, quarters)
            };
            let (low, high) = (way_in(state / 2), way_in(state / 2 + states / 2));
            let (cost, from, quarters) = core::hint::select_unpredictable(high.0 < low.0, high, low);
            self.paths[state] = branches.extend(&old[from % QPSK_STATES], quarters, cost);
            self.bits[state] = old_bits[from % QPSK_STATES] << 1 | state as u32 & 1;
            best = core::hint::select_unpredictable(cost < best.0, (cost, state, from), best);
        }
        self.best = best.1;
        let (path, bits) = (&self.paths[best.1], self.bits[best.1]);

        let rivals = (0..states).filter(|&state| (self.bits[state] ^ bits) >> rival_age & 1 == 1);
        let lead = rivals.fold(i32::MAX, |least, state| least.min(self.paths[state].cost)) - path.cost;
        self.count = self.count.wrapping_add(1);
        let slot = |age: u32| usize::from(self.count.wrapping_sub(age as u8) % 32);
        self.odds[slot(rival_age)] = odds(lead, branches.noise);
        let decision = Decision { bit: bits >> self.delay() & 1 == 1, odds: self.odds[slot(self.delay())] };
        Verdict { phases: path.phases, channel: [old[best.2].channel.next, path.channel.next], decision }
    }

    /// With the two symbols that whitening takes, these are within the 12 and 25 that operators are used to.
    fn delay(&self) -> u32 {
        if self.family == Family::Bpsk { 7 } else { 21 }
    }

    fn fit_delay(&self) -> u32 {
        if self.family == Family::Bpsk { 2 } else { 10 }
    }
}
