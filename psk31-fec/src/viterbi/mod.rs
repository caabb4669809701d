//! Maximum-likelihood decoding of a convolutional code (G. D. Forney, "The Viterbi algorithm", 1973).

mod acs;

use crate::Code;
use core::fmt;

/// Steps whose decisions share one word for each state.
const STEPS_PER_WORD: usize = u16::BITS as usize;

/// QPSK31's delay, from the standard.
const K5_DELAY_BITS: u16 = 25;

/// The storage that was lent is too short.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct StorageError {
    /// Elements needed.
    pub needed: usize,
    /// Elements given.
    pub given: usize,
}

impl StorageError {
    /// For code that checks storage of its own.
    pub const fn new(needed: usize, given: usize) -> Self {
        Self { needed, given }
    }
}

impl fmt::Display for StorageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the storage has {} elements, and {} are needed", self.given, self.needed)
    }
}

impl core::error::Error for StorageError {}

impl Code {
    /// Elements of storage that a [`Viterbi`] needs for this code and delay.
    pub const fn storage_len(self, delay_bits: u16) -> usize {
        self.states() * (2 + planes(delay_bits))
    }
}

/// Words of decisions for each state: one more than the delay fills, since the newest is written bit by bit.
const fn planes(delay_bits: u16) -> usize {
    (delay_bits as usize).div_ceil(STEPS_PER_WORD) + 1
}

/// A streaming soft-decision Viterbi decoder. It assumes no starting state, so it can join a stream anywhere.
///
/// `S` is an array or a borrowed slice of [`Code::storage_len`] elements.
///
/// ```
/// use psk31_fec::{Code, Viterbi};
///
/// let mut storage = [0; Code::K5.storage_len(40)];
/// let mut decoder = Viterbi::new(Code::K5, 40, &mut storage[..])?;
/// assert_eq!((0..100).filter_map(|_| decoder.push([-9, -9])).count(), 60);
/// # Ok::<(), psk31_fec::StorageError>(())
/// ```
#[derive(Clone)]
pub struct Viterbi<S = [i16; Code::K5.storage_len(K5_DELAY_BITS)]> {
    code: Code,
    delay_bits: u16,
    /// Two sets of path costs, used in turn, and then the decisions. A cost is at most K times 510 over the lowest.
    storage: S,
    /// Steps taken, modulo the steps that the decisions hold.
    step: usize,
    /// Bits that have gone in and not come out.
    held: usize,
    /// The lowest path cost, which the next step takes off all of them.
    lowest: i16,
    /// The least that the last step could have cost.
    cheapest: i16,
}

impl Viterbi {
    /// The decoder of QPSK31, with its 25-bit delay and its own storage.
    pub const fn k5() -> Self {
        let storage = [0; Code::K5.storage_len(K5_DELAY_BITS)];
        Self { code: Code::K5, delay_bits: K5_DELAY_BITS, storage, step: 0, held: 0, lowest: 0, cheapest: 0 }
    }
}

impl<S> Viterbi<S> {
    /// The same decoder with another handle to its storage. An owner that cannot hold a borrow keeps a `Viterbi<()>`, and
    /// lends the same elements for each call. Others give wrong bits, and too few give none.
    pub fn with_storage<T>(self, storage: T) -> Viterbi<T> {
        let Self { code, delay_bits, step, held, lowest, cheapest, .. } = self;
        Viterbi { code, delay_bits, storage, step, held, lowest, cheapest }
    }
}

impl<S: AsMut<[i16]>> Viterbi<S> {
    /// A decoder whose output is `delay_bits` behind its input. Five times K loses next to nothing.
    ///
    /// # Errors
    /// If `storage` is shorter than [`Code::storage_len`].
    pub fn new(code: Code, delay_bits: u16, mut storage: S) -> Result<Self, StorageError> {
        let (needed, given) = (code.storage_len(delay_bits), storage.as_mut().len());
        if given < needed {
            return Err(StorageError { needed, given });
        }
        let mut decoder = Self { code, delay_bits, storage, step: 0, held: 0, lowest: 0, cheapest: 0 };
        decoder.reset();
        Ok(decoder)
    }

    /// Forgets everything.
    pub fn reset(&mut self) {
        self.storage.as_mut().iter_mut().take(2 * self.code.states()).for_each(|cost| *cost = 0);
        self.step = 0;
        self.held = 0;
        self.lowest = 0;
        self.cheapest = 0;
    }

    /// Takes the two soft bits of a pair: positive for one, negative for zero, and 0 for unknown. Returns the data bit
    /// that is now `delay_bits` old.
    pub fn push(&mut self, soft: [i8; 2]) -> Option<bool> {
        let [first, second] = soft.map(i16::from);
        self.advance([first + second, second, first, 0])
    }

    /// Like [`push`](Self::push), from a cost for each pair, by [`Pair::index`](crate::Pair::index). The likeliest
    /// costs least. QPSK needs this form, because its two bits are not received apart.
    pub fn push_costs(&mut self, costs: [u8; 4]) -> Option<bool> {
        self.advance(costs.map(i16::from))
    }

    /// Returns the bits that are still held, oldest first. Each is gone once it has been read.
    pub fn flush(&mut self) -> impl Iterator<Item = bool> {
        core::iter::from_fn(|| self.pop())
    }

    /// How much worse the last pair made the best path than hard decisions would be. It is zero while the input is
    /// a code word, and its mean tells a signal from noise, or one pairing of the bits from the other.
    pub fn misfit(&self) -> u16 {
        self.lowest.abs_diff(self.cheapest)
    }

    fn advance(&mut self, costs: [i16; 4]) -> Option<bool> {
        let (states, code) = (self.code.states(), self.code);
        let (paths, decisions) =
            self.storage.as_mut().get_mut(..code.storage_len(self.delay_bits))?.split_at_mut(2 * states);
        let (mut old, mut new) = paths.split_at_mut(states);
        if self.step % 2 == 1 {
            core::mem::swap(&mut old, &mut new);
        }
        let decisions = &mut decisions[self.step / STEPS_PER_WORD * states..][..states];

        let mark = (1u16 << (self.step % STEPS_PER_WORD)) as i16;
        self.lowest = acs::step(code, costs.map(|cost| cost.wrapping_sub(self.lowest)), mark, old, new, decisions);
        self.step = (self.step + 1) % (planes(self.delay_bits) * STEPS_PER_WORD);
        self.held += 1;
        self.cheapest = costs.into_iter().min().unwrap_or(0);
        if self.held > self.delay_bits.into() { self.pop() } else { None }
    }

    /// Follows the best path back to the oldest bit that is held.
    fn pop(&mut self) -> Option<bool> {
        self.held = self.held.checked_sub(1)?;
        let states = self.code.states();
        let steps = planes(self.delay_bits) * STEPS_PER_WORD;
        let (paths, decisions) =
            self.storage.as_mut().get(..self.code.storage_len(self.delay_bits))?.split_at(2 * states);
        let mut state = acs::position(&paths[self.step % 2 * states..][..states], self.lowest);
        let mut step = self.step;
        for _ in 0..self.held {
            step = step.checked_sub(1).unwrap_or(steps - 1);
            let from_high =
                decisions[step / STEPS_PER_WORD * states + acs::place_of(state)] >> (step % STEPS_PER_WORD) & 1;
            state = (state + from_high as usize * states) / 2;
        }
        Some(state % 2 == 1)
    }
}

impl<S> fmt::Debug for Viterbi<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Viterbi")
            .field("code", &self.code)
            .field("delay_bits", &self.delay_bits)
            .finish_non_exhaustive()
    }
}
