//! The search for the likeliest symbols. It keeps the best few guesses (the M-algorithm: J. B. Anderson and S. Mohan,
//! 1984), and each learns the path from its own symbols (per-survivor processing: R. Raheli and others, 1995).
//!
//! A survivor's taps start at the first ray. Empty taps before that would hide each new symbol for a while, and the
//! survivors would be used up on guessing it.

use super::Phases;
use super::arithmetic::{follow, saturate};
use super::kalman::Covariance;
use super::path::Path;
use super::prior::Prior;
use super::waveform::{ONE_BITS, Pair, Symbols, point};
use psk31_dsp::fixed::Point;
use psk31_dsp::long::widen;

/// The most guesses that are kept.
pub(super) const MOST_SURVIVORS: usize = 16;

/// The taps of each: room for rays that are 2.5 symbols apart, and for their skirts.
pub(super) const SPAN: usize = 9;

/// Symbols until one is decided.
pub(super) const DELAY: usize = 12;

/// Guesses that agree in so many symbols have the same future, so only the better is kept.
const MERGE: usize = SPAN.div_ceil(2);

/// A guess is dropped when it is behind the best by so many times a symbol's usual error. That saves most of the work on a
/// clear signal.
const HOPELESS: i64 = 16;

#[derive(Clone, Debug)]
pub(super) struct Survivor {
    path: Path<SPAN>,
    covariance: Covariance<SPAN>,
    symbols: Symbols,
    /// Its squared errors, less those of the best.
    cost: i64,
    is_alive: bool,
}

impl Survivor {
    pub(super) const BLANK: Self =
        Self { path: Path::BLANK, covariance: Covariance::BLANK, symbols: Symbols::NONE, cost: 0, is_alive: false };
}

/// A survivor with one more symbol. They sort by their cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Child {
    cost: i64,
    parent: u8,
    phase: u8,
}

/// The survivors are lent to each call, since several carriers share one stock of them.
#[derive(Clone, Debug)]
pub(super) struct Search {
    /// The tap of the [`Prior`] at which the survivors' taps start.
    start: usize,
    best: usize,
    /// The recent mean of the best one's error.
    error: i64,
}

impl Search {
    pub(super) const BLANK: Self = Self { start: 0, best: 0, error: 0 };

    pub(super) fn start(&self) -> usize {
        self.start
    }

    /// The symbols of the best guess.
    pub(super) fn symbols(&self, survivors: &[Survivor]) -> Symbols {
        survivors[self.best].symbols
    }

    /// Starts from one guess: idle, through one ray of this `size` at the second tap from `start`.
    pub(super) fn restart(&mut self, survivors: &mut [Survivor], prior: &Prior, start: usize, size: Point) {
        self.start = start;
        let best = self.keep_only_the_best(survivors);
        *best = Survivor { symbols: Symbols::REVERSALS, is_alive: true, ..Survivor::BLANK };
        best.path.taps[1] = size;
        best.covariance.forget(prior, start);
    }

    /// Takes the same path to be at another `start`. It then gets other samples, so it skips symbols or takes some again.
    pub(super) fn jump_to(&mut self, survivors: &mut [Survivor], start: usize) {
        self.keep_only_the_best(survivors);
        self.start = start;
    }

    fn keep_only_the_best<'a>(&self, survivors: &'a mut [Survivor]) -> &'a mut Survivor {
        (0..).zip(survivors.iter_mut()).for_each(|(index, survivor)| survivor.is_alive = index == self.best);
        &mut survivors[self.best]
    }

    /// Starts half a symbol earlier, so that the last tap is dropped and the first is `tap`.
    pub(super) fn reach_earlier(&mut self, survivors: &mut [Survivor], tap: Point) {
        self.start -= 1;
        for Survivor { path, covariance, .. } in survivors {
            covariance.shift(1);
            path.shift(1);
            path.taps[0] = tap;
        }
    }

    /// Starts half a symbol later, so that the first tap is dropped and the last is `tap`.
    pub(super) fn reach_later(&mut self, survivors: &mut [Survivor], tap: Point) {
        self.start += 1;
        for Survivor { path, covariance, .. } in survivors {
            covariance.shift(-1);
            path.shift(-1);
            path.taps[SPAN - 1] = tap;
        }
    }

    /// Extends each guess by every phase, and keeps the best. Returns the phase that is [`DELAY`] old.
    pub(super) fn push(&mut self, survivors: &mut [Survivor], samples: Pair, phases: Phases) -> u8 {
        let mut children = [Child::default(); 8 * MOST_SURVIVORS];
        let count = extend(survivors, samples, phases, &mut children);
        let children = &mut children[..count];
        children.sort_unstable();
        let Some(&best) = children.first() else { return 0 };

        let hopeless = best.cost + self.error * HOPELESS;
        let own = best.cost - survivors[usize::from(best.parent)].cost;
        follow(&mut self.error, own, 3);
        let hopeful = children.partition_point(|child| child.cost <= hopeless);
        let count = choose(survivors, &mut children[..hopeful]);
        place(survivors, &mut children[..count], best.cost);
        self.best = children[0].parent.into();
        self.symbols(survivors).phase(DELAY)
    }

    /// Corrects each survivor's path by its own symbols.
    pub(super) fn learn(&self, survivors: &mut [Survivor], samples: Pair, prior: &Prior) {
        for Survivor { path, covariance, symbols, .. } in survivors.iter_mut().filter(|survivor| survivor.is_alive) {
            let waveforms = symbols.waveforms();
            for (sample, waveform) in [(samples.edge, &waveforms.edge), (samples.centre, &waveforms.centre)] {
                let gains = covariance.gains(waveform);
                path.correct(sample, waveform, &gains);
                covariance.reduce(&gains);
            }
            covariance.predict(prior, self.start);
            path.predict(prior.spread());
        }
    }
}

/// Lists every child, and returns how many there are.
fn extend(survivors: &[Survivor], samples: Pair, phases: Phases, children: &mut [Child]) -> usize {
    let mut count = 0;
    for (parent, survivor) in (0..).zip(survivors).filter(|(_, survivor)| survivor.is_alive) {
        // The errors if the new symbol's phase is zero, and what a change of that symbol does to each.
        let for_zero = survivor.path.errors(samples, &survivor.symbols.then(0).waveforms());
        let [first, second] = [0, 1].map(|tap| widen(survivor.path.taps[tap]));
        for phase in phases.eighths() {
            let change = widen(point(phase) - point(0));
            let errors = Pair {
                edge: for_zero.edge - saturate(first * change, ONE_BITS + 1),
                centre: for_zero.centre - saturate((first * 2 + second) * change, ONE_BITS + 1),
            };
            children[count] = Child { cost: survivor.cost + errors.energy(), parent, phase };
            count += 1;
        }
    }
    count
}

/// Moves the children that are to live to the front, still in order, and returns how many they are.
fn choose(survivors: &[Survivor], children: &mut [Child]) -> usize {
    let (mut kept, mut count) = ([Symbols::NONE; MOST_SURVIVORS], 0);
    for index in 0..children.len() {
        let child = children[index];
        let symbols = survivors[usize::from(child.parent)].symbols.then(child.phase);
        let is_overruled = count > 0 && kept[0].phase(DELAY) != symbols.phase(DELAY);
        let is_merged = kept[..count].iter().any(|other| other.agrees_with(symbols, MERGE));
        if !is_overruled && !is_merged {
            (kept[count], children[count]) = (symbols, child);
            count += 1;
        }
        if count == survivors.len() {
            break;
        }
    }
    count
}

/// Makes the children the survivors. Each takes over its parent's place, or else gets a copy in a free one, which becomes
/// its `parent`.
fn place(survivors: &mut [Survivor], children: &mut [Child], least_cost: i64) {
    survivors.iter_mut().for_each(|survivor| survivor.is_alive = false);
    children.iter().for_each(|child| survivors[usize::from(child.parent)].is_alive = true);
    let mut is_taken = [false; MOST_SURVIVORS];
    for child in children.iter_mut() {
        let parent = usize::from(child.parent);
        if core::mem::replace(&mut is_taken[parent], true)
            && let Some(free) = survivors.iter().position(|survivor| !survivor.is_alive)
        {
            survivors[free] = survivors[parent].clone();
            child.parent = free as u8;
        }
    }
    for child in children {
        let survivor = &mut survivors[usize::from(child.parent)];
        survivor.symbols = survivor.symbols.then(child.phase);
        survivor.cost = child.cost - least_cost;
    }
}
