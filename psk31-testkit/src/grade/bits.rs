//! From symbols to bits, and which mode they are in.

use super::symbols::{Symbol, smoothed_both_ways};
use crate::math::{Point, size_of_point, turned, turns_of, wrapped};
use crate::{Mode, standard};
use alloc::vec::Vec;

/// The carrier's frequency is a mean over about so many symbols on each side.
const CARRIER_SYMBOLS: f64 = 12.0;

/// The states of QPSK's code: the last four bits.
const STATES: usize = 16;

/// What the phase shifts from one symbol to the next mean.
#[derive(Clone, Debug)]
pub(super) struct Reading {
    pub(super) is_qpsk: bool,
    pub(super) is_reversed: bool,
    /// One for each shift.
    pub(super) bits: Vec<bool>,
    pub(super) shifts: Vec<Shift>,
    /// The sum of the squared distances from the shifts to those that the bits would make.
    misfit: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    /// On the unit circle, without the carrier's own turning.
    seen: Point,
    /// That turning, in turns a symbol.
    pub(super) drift: f64,
    /// The nearest that the modulation has, and the squared distance to it.
    pub(super) degrees: i16,
    pub(super) error: f64,
}

/// The shifts, for a modulation of so many `phases`. Raising them to that power leaves only the carrier's turning, but for
/// a whole number of `phases`ths of a turn, which is `guess`.
fn shifts(symbols: &[Symbol], phases: u32, guess: i32) -> Vec<Shift> {
    let unit = |pair: &[Symbol]| {
        let shift = pair[1].point * pair[0].point.conj();
        shift / size_of_point(shift).max(f64::MIN_POSITIVE)
    };
    let (seen, count) = (symbols.windows(2).map(unit), f64::from(phases));
    let powers: Vec<Point> = seen.clone().map(|shift| shift.powu(phases)).collect();
    let whole: Point = powers.iter().sum();
    let shift = |(seen, local): (Point, Point)| {
        let drift = (turns_of(whole) + wrapped(turns_of(local) - turns_of(whole)) + f64::from(guess)) / count;
        let seen = seen * turned(-drift);
        let nearest = libm::round(turns_of(seen) * count) / count;
        let degrees = if nearest.abs() > 0.3 { 180 } else { (nearest * 360.0) as i16 };
        Shift { seen, drift, degrees, error: (seen - turned(nearest)).norm_sqr() }
    };
    seen.zip(smoothed_both_ways(powers, CARRIER_SYMBOLS)).map(shift).collect()
}

impl Reading {
    /// As whichever mode fits.
    pub(super) fn of(symbols: &[Symbol]) -> Self {
        let bpsk = Self::as_bpsk(symbols);
        let ways =
            [0, -1, 1].into_iter().flat_map(|guess| [false, true].map(|sense| Self::as_qpsk(symbols, guess, sense)));
        // One wrong shift adds at least 2, so less than that is no reason to prefer a later way.
        let qpsk = ways.reduce(|best, next| if next.misfit + 1.0 < best.misfit { next } else { best });
        // A transmitter whose table is wrong still has four clean phases.
        qpsk.filter(|qpsk| qpsk.misfit + 1.0 < 0.8 * bpsk.misfit || 8.0 * qpsk.scatter() + 2.0 < bpsk.misfit)
            .unwrap_or(bpsk)
    }

    fn as_bpsk(symbols: &[Symbol]) -> Self {
        let shifts = shifts(symbols, 2, 0);
        let (bits, misfit) =
            (shifts.iter().map(|own| own.degrees == 0).collect(), shifts.iter().map(|own| own.error).sum());
        Self { is_qpsk: false, is_reversed: false, bits, shifts, misfit }
    }

    /// The Viterbi algorithm, over the whole over at once.
    fn as_qpsk(symbols: &[Symbol], guess: i32, is_reversed: bool) -> Self {
        let (shifts, sense) = (shifts(symbols, 4, guess), if is_reversed { -1.0 } else { 1.0 });
        let points: [Point; 2 * STATES] =
            core::array::from_fn(|row| turned(sense * f64::from(standard::shift(Mode::QPSK31, row)) / 360.0));
        // For each shift and each state after it, the five bits by which the best path came.
        let (mut costs, mut rows) = ([0.0; STATES], Vec::<[u8; STATES]>::new());
        for Shift { seen, .. } in &shifts {
            let cost = |row: usize| costs[row / 2] + (seen - points[row]).norm_sqr();
            let best: [usize; STATES] =
                core::array::from_fn(|state| if cost(state + STATES) < cost(state) { state + STATES } else { state });
            costs = best.map(cost);
            rows.push(best.map(|row| row as u8));
        }
        let mut state = (0..STATES).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
        let (misfit, mut bits) = (costs[state], alloc::vec![false; shifts.len()]);
        for (bit, rows) in bits.iter_mut().zip(&rows).rev() {
            (*bit, state) = (state % 2 == 1, usize::from(rows[state]) / 2);
        }
        Self { is_qpsk: true, is_reversed, bits, shifts, misfit }
    }

    /// The sum of the squared distances from each shift to the nearest that the modulation has.
    fn scatter(&self) -> f64 {
        self.shifts.iter().map(|shift| shift.error).sum()
    }

    /// The mean of those. In noise it is one over a symbol's SNR.
    pub(super) fn mean_error(&self) -> f64 {
        self.scatter() / self.shifts.len().max(1) as f64
    }

    /// The same, to the shifts that the bits would make.
    pub(super) fn mean_misfit(&self) -> f64 {
        self.misfit / self.shifts.len().max(1) as f64
    }

    /// The shifts of the postamble. fldigi ends QPSK with reversals.
    pub(super) fn postamble(&self) -> usize {
        let run = |degrees: i16| self.shifts.iter().rev().take_while(|shift| shift.degrees == degrees).count();
        run(0).max(if self.is_qpsk { run(180) } else { 0 })
    }

    /// The places of the shifts that are not those of their bits. The first depend on bits that came before, and a sender may
    /// switch to idle or to its postamble without the code, so those are left out.
    pub(super) fn off_table(&self) -> impl Iterator<Item = usize> {
        const MEMORY: usize = STATES.ilog2() as usize;
        const LONG_RUN: usize = 16;
        let sense = if self.is_reversed { -1 } else { 1 };
        let due = standard::shifts(Mode { is_qpsk: self.is_qpsk, ..Mode::BPSK31 }, &self.bits);
        let is_run = |run: &[Shift]| run.iter().all(|shift| shift.degrees == run[0].degrees);
        let is_switching = move |at: usize| self.shifts[at..].windows(LONG_RUN).take(2 * MEMORY).any(is_run);
        (MEMORY..due.len())
            .filter(move |&at| (sense * due[at] - self.shifts[at].degrees) % 360 != 0 && !is_switching(at))
    }
}
