//! What is on the channel: a hidden Markov model, and the search for its likeliest path.
//!
//! An [`Observer`] says what each symbol looks like. Each [`Activity`] explains that more or less well, and [`MOVES`] gives
//! the cost of each change from one to another. The [`ActivityModel`] finds the sequence of states that costs least. Where
//! that path leaves [`Activity::Noise`] an over begins, and the state from which it comes back says why the over ended.
//!
//! All costs are in *nats*: natural logarithms of a ratio of likelihoods.

mod observation;
mod table;

pub use observation::{Observation, Observer, Shift};
pub use table::{Activity, MOVES, Move, Prior};

use crate::Evidence;

const STATES: usize = Activity::ALL.len();

/// A path that is this far behind the likeliest is given up.
const BEAM: i16 = Evidence::nats(48).0;

/// Symbols for which a [`Prior`] holds. An acquirer knows only roughly where a signal begins.
const PRIOR_SYMBOLS: u8 = 24;

/// Symbols that a signal is given before it can be ruled out.
const FIRST_SYMBOLS: u8 = 4;

/// Symbols after which a sign-off is believed. A fade is as likely to look like one, and would take long to rule out.
const SIGN_OFF_SYMBOLS: u32 = 16;

/// What a symbol turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Verdict {
    /// It is part of an over.
    Signal,
    /// It is the first after an over that was signed off.
    SignOff,
    /// It is any other.
    Nothing,
}

/// The likeliest path that ends in one state.
// Packed, since a `u128` would pad it from 20 bytes to 32.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
struct Path {
    /// One bit for each symbol, newest lowest: whether it was part of an over.
    signal: u128,
    /// How far its log-likelihood is under the likeliest path's, up to [`BEAM`].
    cost: i16,
    /// Symbols since it was last in a clear state, and since it last signed off. Both stop at 255.
    unclear: u8,
    since_sign_off: u8,
}

impl Path {
    fn was_signal(&self, age: u32) -> bool {
        self.signal & 1 << (age % u128::BITS) != 0
    }

    fn verdict(&self, age: u32) -> Verdict {
        if self.was_signal(age) {
            Verdict::Signal
        } else if u32::from(self.since_sign_off) == age {
            Verdict::SignOff
        } else {
            Verdict::Nothing
        }
    }

    /// This path, which is in the state `from`, with one more symbol in the state `to`.
    #[inline]
    fn extended(&self, from: Activity, to: Activity, cost: i16) -> Self {
        Self {
            signal: self.signal << 1 | u128::from(to.is_signal()),
            cost,
            unclear: if to.is_clear() { 0 } else { self.unclear.saturating_add(1) },
            since_sign_off: if from.signs_off() && !to.is_signal() { 0 } else { self.since_sign_off.saturating_add(1) },
        }
    }
}

/// Finds the likeliest [`Activity`] of each symbol, by the Viterbi algorithm.
///
/// It keeps the likeliest path that ends in each state. Far enough back they all agree, and no symbol to come can change
/// that [`verdict`](Self::verdict). In clear text this takes a symbol or two, and at the start of a weak over some dozens.
///
/// ```
/// use psk31_demod::activity::{Activity, ActivityModel, Observation, Prior, Shift, Verdict};
/// use psk31_demod::Evidence;
///
/// let mut model = ActivityModel::new(Prior::Noise);
/// (0..20).for_each(|_| model.push(&Observation::new(Evidence::nats(-2), Shift::Other)));
/// (0..32).for_each(|_| model.push(&Observation::new(Evidence::nats(2), Shift::Reversal)));
/// assert_eq!(model.likeliest(), Activity::Preamble);
/// assert_eq!((model.verdict(31), model.verdict(32)), (Some(Verdict::Signal), Some(Verdict::Nothing)));
/// ```
#[derive(Clone, Debug)]
pub struct ActivityModel {
    paths: [Path; STATES],
    likeliest: Activity,
    prior: Prior,
    /// Symbols since the start, and since the likeliest state was last a preamble. Both stop at 255.
    count: u8,
    since_preamble: u8,
}

impl ActivityModel {
    /// The age of the oldest symbol that it remembers. The newest has the age 0.
    pub const OLDEST: u32 = 127;

    /// One that has to be [started](Self::start). It is all zeros, so that a `static` takes no flash.
    pub const BLANK: Self = Self {
        paths: [Path { signal: 0, cost: 0, unclear: 0, since_sign_off: 0 }; STATES],
        likeliest: Activity::Noise,
        prior: Prior::Noise,
        count: 0,
        since_preamble: 0,
    };

    /// A model that has seen no symbol.
    pub fn new(prior: Prior) -> Self {
        let mut model = Self::BLANK;
        model.start(prior);
        model
    }

    /// Makes it [`new`](Self::new) again, in place.
    pub fn start(&mut self, prior: Prior) {
        self.paths.fill(Path { signal: 0, cost: BEAM, unclear: u8::MAX, since_sign_off: u8::MAX });
        self.likeliest = if prior == Prior::OtherMode { Activity::OtherMode } else { Activity::Noise };
        self.paths[self.likeliest as usize].cost = 0;
        (self.prior, self.count, self.since_preamble) = (prior, 0, u8::MAX);
    }

    /// The nats that the prior takes off an opening now.
    fn credit(&self) -> u8 {
        if self.count < PRIOR_SYMBOLS { self.prior.credit() } else { 0 }
    }

    /// What a move costs now.
    #[inline]
    fn cost(&self, Move { from, to, cost }: Move) -> i16 {
        // What an acquirer sees may be an impostor, but an over that is under way has been told from one.
        let for_impostor = if self.prior == Prior::Resumed { 0 } else { self.credit() };
        nats(match from {
            Activity::Noise => cost.saturating_sub(if to.is_signal() { self.credit() } else { for_impostor }),
            // A path gives the credit back when it leaves an impostor, or it could take it twice.
            _ if from.is_impostor() => cost + for_impostor,
            _ => cost,
        })
    }

    /// Takes one more symbol.
    pub fn push(&mut self, seen: &Observation) {
        let mut ways = Activity::ALL.map(|state| (self.path(state).cost, state));
        for &change @ Move { from, to, .. } in MOVES {
            let cost = self.path(from).cost + self.cost(change);
            if cost < ways[to as usize].0 {
                ways[to as usize] = (cost, from);
            }
        }
        self.count = self.count.saturating_add(1);
        let (old, seen, mut least) = (self.paths, seen.limited(), i16::MAX);
        for (to, (cost, from)) in Activity::ALL.into_iter().zip(ways) {
            let cost = if cost < BEAM { cost - to.likelihood(&seen) } else { 2 * BEAM };
            self.paths[to as usize] = old[from as usize].extended(from, to, cost);
            if cost < least {
                (least, self.likeliest) = (cost, to);
            }
        }
        for path in &mut self.paths {
            path.cost = (path.cost - least).min(BEAM);
        }
        self.since_preamble =
            if self.likeliest == Activity::Preamble { 0 } else { self.since_preamble.saturating_add(1) };
    }

    /// The state in which the likeliest path ends. The next symbols may prove it wrong.
    pub const fn likeliest(&self) -> Activity {
        self.likeliest
    }

    /// Symbols since that path was last in a [clear](Activity::is_clear) state, unless that is over 254.
    pub(crate) fn unclear_symbols(&self) -> Option<u32> {
        Some(self.path(self.likeliest).unclear).filter(|&count| count < u8::MAX).map(u32::from)
    }

    /// The evidence that an over has begun or still goes on: how much less it costs to be in one than to open one from
    /// scratch. It stays near zero in noise, and is about 36 nats in a clear signal.
    pub fn evidence(&self) -> Evidence {
        let noise = self.path(Activity::Noise).cost;
        let openings = MOVES.iter().filter(|change| change.from == Activity::Noise && change.to.is_signal());
        Evidence(openings.map(|opening| noise + nats(opening.cost) - self.path(opening.to).cost).max().unwrap_or(0))
    }

    /// Whether there is noise, and nothing is left of the evidence or of most of the prior.
    pub(crate) fn is_ruled_out(&self) -> bool {
        let credit = nats(self.credit());
        self.likeliest == Activity::Noise && self.count > FIRST_SYMBOLS && self.evidence().0 <= credit / 4 * 3
    }

    /// What the symbol of this `age` was, once all paths agree on it. For the [oldest](Self::OLDEST), the likeliest decides.
    pub fn verdict(&self, age: u32) -> Option<Verdict> {
        let guess = self.guess(age);
        let deadline = if guess == Verdict::SignOff { SIGN_OFF_SYMBOLS } else { Self::OLDEST };
        (age >= deadline || self.alive().all(|path| path.verdict(age) == guess)).then_some(guess)
    }

    /// What the likeliest path makes of the symbol of this `age`, for a caller that cannot wait.
    pub fn guess(&self, age: u32) -> Verdict {
        self.path(self.likeliest).verdict(age.min(Self::OLDEST))
    }

    /// The age of the newest symbol that was taken for a preamble's when it came.
    pub(crate) fn since_preamble(&self) -> u32 {
        self.since_preamble.into()
    }

    /// Whether an over that ended with the newest symbol would have been signed off.
    pub(crate) fn is_signing_off(&self) -> bool {
        self.path(Activity::Noise).since_sign_off == 0
    }

    /// Gives up the paths that disagree with the likeliest about the symbol of this `age`, since that has been acted on.
    #[cold]
    pub fn commit(&mut self, age: u32) {
        let (age, guess) = (age.min(Self::OLDEST), self.guess(age));
        self.paths.iter_mut().filter(|path| path.verdict(age) != guess).for_each(|path| path.cost = BEAM);
    }

    /// Says that the input ends here. Any over has to close then, so one that closed a little sooner pays no more for that,
    /// and the likeliest path may become another.
    pub fn conclude(&mut self) {
        let closings = MOVES.iter().filter(|change| change.to == Activity::Noise);
        let ways = closings.map(|&change| (self.path(change.from).cost + self.cost(change), change.from));
        let best = ways.chain([(self.path(Activity::Noise).cost, Activity::Noise)]).min_by_key(|&(cost, _)| cost);
        self.likeliest = best.map_or(self.likeliest, |(_, state)| state);
    }

    /// Says that the station is there after all, so that the likeliest path is the best of those that agree, if any is alive.
    pub(crate) fn insist(&mut self) {
        let states = Activity::ALL.into_iter().filter(|&state| state.is_signal() && self.path(state).cost < BEAM);
        self.likeliest = states.min_by_key(|&state| self.path(state).cost).unwrap_or(self.likeliest);
    }

    fn path(&self, state: Activity) -> &Path {
        &self.paths[state as usize]
    }

    fn alive(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().filter(|path| path.cost < BEAM)
    }
}

const fn nats(count: u8) -> i16 {
    count as i16 * Evidence::nats(1).0
}
