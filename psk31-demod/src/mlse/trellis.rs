//! The Viterbi algorithm (G. D. Forney, 1973), with a channel estimate for each survivor.

use super::{Branches, Detection, Detector, Survivor};
use crate::{Keying, SoftBit};
use core::hint::select_unpredictable;
use psk31_dsp::fixed::{Point, ZERO};

/// How a mode is searched.
struct Shape {
    /// A state is a value of the last few bits.
    states: usize,
    /// With the two symbols that whitening takes, these are within the 12 and 25 that operators are used to.
    delay: u32,
    tentative_delay: u32,
    /// The age at which a bit's LLR is taken, while a survivor that disagrees with it is likely to be alive.
    rival_age: u32,
}

/// More states gain nothing.
const BPSK: Shape = Shape { states: 4, delay: 7, tentative_delay: 2, rival_age: 1 };

/// The code's own states. Twice as many gain 0.2 dB in fading, for twice the work.
const QPSK: Shape = Shape { states: 16, delay: 21, tentative_delay: 10, rival_age: 8 };

/// For each [`Keying`], the shift for each value of the last five bits.
static SHIFTS: [[u8; 32]; 3] = [shifts(Keying::Bpsk), shifts(Keying::Qpsk), shifts(Keying::QpskReversed)];

/// [`Keying::table`], at compile time.
const fn shifts(keying: Keying) -> [u8; 32] {
    let (mut table, mut register) = ([0; 32], 0);
    while register < table.len() {
        table[register] = keying.quarter_turns(register as u16);
        register += 1;
    }
    table
}

/// A way into a state.
#[derive(Clone, Copy)]
struct Way {
    cost: i32,
    from: usize,
    shift: u8,
}

/// The default [`Detector`]. It keeps the best survivor for each value of the last few bits.
///
/// `STATES` is 16, or 4 for a smaller one that takes every mode for BPSK. A bit's LLR is the lead of the best survivor over
/// the best that disagrees with it, over the noise.
///
/// ```
/// use psk31_demod::fading::{Bandwidth, NOMINAL};
/// use psk31_demod::{Keying, mlse::{Branches, Detector, Trellis}};
/// use psk31_dsp::Complex;
///
/// let mut trellis = Trellis::<4>::new();
/// trellis.configure(Keying::Bpsk);
/// trellis.start(Complex::new(NOMINAL, 0));
/// let steady = Branches::new(Complex::new(19_000, 0), Keying::Bpsk, Bandwidth::NARROWEST.gains(), 1000);
/// assert!((0..10).map(|_| trellis.push(&steady).bit).last().unwrap().bit); // no reversal is a one
/// ```
#[derive(Clone, Debug)]
pub struct Trellis<const STATES: usize = 16> {
    keying: Keying,
    survivors: [Survivor; STATES],
    /// Each survivor's bits, newest lowest.
    bits: [u32; STATES],
    lowest_cost: i32,
    /// A ring of the LLRs of the bits that are still open.
    llrs: [u8; 32],
    count: u8,
    best: u8,
}

impl<const STATES: usize> Trellis<STATES> {
    /// A trellis that has yet to be [configured](Detector::configure). It is all zeros, so a `static` takes no flash.
    pub const fn new() -> Self {
        const { assert!(STATES == BPSK.states || STATES == QPSK.states, "a trellis has 4 or 16 states") };
        let survivors = [Survivor::new(ZERO); STATES];
        Self { keying: Keying::Bpsk, survivors, bits: [0; STATES], lowest_cost: 0, llrs: [0; 32], count: 0, best: 0 }
    }

    #[inline]
    const fn shape(&self) -> Shape {
        if STATES == QPSK.states && self.keying.is_qpsk() { QPSK } else { BPSK }
    }

    /// The bit of the best state that is [`Shape::delay`] old, with its LLR.
    #[inline]
    fn decide(&mut self, best: usize, noise: i32) -> SoftBit {
        let Shape { states, delay, rival_age, .. } = self.shape();
        let rivals = (0..states).filter(|&state| (self.bits[state] ^ self.bits[best]) >> rival_age & 1 == 1);
        let rival_cost = rivals.fold(i32::MAX, |least, state| least.min(self.survivors[state].cost));
        self.count = self.count.wrapping_add(1);
        self.best = best as u8;
        self.llrs[self.slot(rival_age)] = Branches::llr(rival_cost - self.lowest_cost, noise);
        self.undecided(delay)
    }

    #[inline]
    fn slot(&self, age: u32) -> usize {
        usize::from(self.count.wrapping_sub(age as u8) % 32)
    }
}

impl<const STATES: usize> Default for Trellis<STATES> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const STATES: usize> Detector for Trellis<STATES> {
    fn configure(&mut self, keying: Keying) {
        self.keying = if STATES == QPSK.states { keying } else { Keying::Bpsk };
        self.start(ZERO);
    }

    fn start(&mut self, channel: Point) {
        self.survivors.fill(Survivor::new(channel));
        self.bits.fill(0);
        self.llrs.fill(0);
        self.lowest_cost = 0;
    }

    #[inline(never)]
    fn push(&mut self, branches: &Branches) -> Detection {
        let (states, old, old_bits) = (self.shape().states, self.survivors, self.bits);
        let shifts = &SHIFTS[self.keying as usize];
        let (mut best_state, mut best_way) = (0, Way { cost: i32::MAX, from: 0, shift: 0 });
        for state in 0..states {
            // Add, compare, select. The two states that lead here differ in their oldest bit.
            let way_in = |from: usize| {
                let shift = shifts[(2 * from + state % 2) % 32];
                Way { cost: old[from].cost - self.lowest_cost + branches.cost(&old[from], shift), from, shift }
            };
            let (low, high) = (way_in(state / 2), way_in(state / 2 + states / 2));
            let way = select_unpredictable(high.cost < low.cost, high, low);
            self.survivors[state] = branches.extend(&old[way.from % STATES], way.shift, way.cost);
            self.bits[state] = old_bits[way.from % STATES] << 1 | state as u32 & 1;
            (best_state, best_way) =
                select_unpredictable(way.cost < best_way.cost, (state, way), (best_state, best_way));
        }
        self.lowest_cost = best_way.cost;
        Detection {
            best: self.survivors[best_state % STATES],
            predicted: old[best_way.from % STATES].channel.prediction(),
            bit: self.decide(best_state % STATES, branches.noise()),
        }
    }

    fn undecided(&self, age: u32) -> SoftBit {
        let llr = if age < self.shape().rival_age { 0 } else { self.llrs[self.slot(age)] };
        SoftBit { bit: self.bits[usize::from(self.best) % STATES] >> (age % 32) & 1 == 1, llr }
    }

    fn delay(&self) -> u32 {
        self.shape().delay
    }

    fn tentative_delay(&self) -> u32 {
        self.shape().tentative_delay
    }
}
