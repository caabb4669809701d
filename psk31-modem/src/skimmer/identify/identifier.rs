//! Which of the modes that are not basic a signal is in.
//!
//! The spectrum gives the baud rate and the number of carriers. The signal is demodulated once as BPSK and once as 8PSK,
//! and every mode of that shape tests the same symbols, in each sense: by its code if it has one, and otherwise by its text.

use super::parity::ParityCheck;
use super::spelling::BIT;
use super::text_check::TextCheck;
use crate::mode::{Coding, Family};
use crate::rx::Multi;
use crate::skimmer::station::slot::MultiSlot;
use crate::skimmer::store::Store;
use crate::skimmer::store::tuning::{BLOCK, Tuning};
use crate::{Mode, Modulation};
use heapless::Vec;
use psk31_demod::multi::MOST_CARRIERS;
use psk31_dsp::Phase;
use psk31_dsp::fixed::Short;

/// The evidence that settles it. Chance gives this about once in 2^30 bits.
const PROOF: i32 = 30 * BIT;

/// How far back a trial starts, besides twice the longest interleaver. It has to cover the time between surveys, and
/// enough bits for a proof. It is twice as far for many carriers, whose comb takes longer to show.
const LOOK_MILLISECONDS: u32 = 900;
const LOOK_BITS: u32 = 256;

/// How late the demodulator's symbols are.
const HELD_SYMBOLS: u32 = 54;

/// 8PSK at 125 Bd has the most: two codes with two pairings, and plain text, in both senses.
const MOST_GUESSES: usize = 10;

#[expect(clippy::large_enum_variant, reason = "there is no heap")]
enum Test {
    Code(ParityCheck),
    Text(TextCheck),
}

struct Guess {
    mode: Mode,
    reverse: bool,
    test: Test,
}

impl Guess {
    /// Takes the shifts of one symbol of each carrier, from the lowest up, and returns the evidence so far.
    fn push(&mut self, row: &[Phase], is_clocked: bool) -> i32 {
        let (constellation, mut evidence) = (self.mode.constellation(), 0);
        for index in 0..row.len() {
            let shift = if self.reverse { -row[row.len() - 1 - index] } else { row[index] };
            let bits = (0..8).find(|&bits| constellation.shift(bits) == shift).unwrap_or(0);
            (0..constellation.bits()).for_each(|place| evidence = self.push_bit(bits >> place & 1 == 1, is_clocked));
        }
        evidence
    }

    fn push_bit(&mut self, bit: bool, is_clocked: bool) -> i32 {
        match &mut self.test {
            Test::Code(check) => check.push(bit),
            Test::Text(check) => check.push(bit, is_clocked),
        }
    }
}

/// The modes that have the baud rate and the carriers of `shape`.
pub(crate) fn modes_like(shape: Mode) -> impl Iterator<Item = Mode> + Clone {
    let key = |mode: Mode| (mode.baud.symbols_in(1000), mode.carriers);
    Mode::ALL.iter().copied().filter(move |&mode| !mode.is_basic() && key(mode) == key(shape))
}

fn guesses(modes: impl Iterator<Item = Mode>) -> Vec<Guess, MOST_GUESSES> {
    let mut guesses = Vec::new();
    for mode in modes {
        let has_sense = mode.carriers > 1 || mode.family == Family::Eight;
        for reverse in [false, true].into_iter().take(1 + usize::from(has_sense)) {
            let has_pairings = mode.coding != Coding::None && !mode.is_punctured();
            for skewed in [false, true].into_iter().take(1 + usize::from(has_pairings)) {
                let text = || Test::Text(TextCheck::new(mode));
                let test = ParityCheck::new(mode, skewed).map_or_else(text, Test::Code);
                _ = guesses.push(Guess { mode, reverse, test });
            }
        }
    }
    guesses
}

pub(crate) struct Identifier<'a> {
    /// A free slot, whose demodulator is borrowed.
    pub(crate) slot: &'a mut MultiSlot,
    pub(crate) stored: (&'a Store, &'a [i16]),
    /// No earlier tick is looked at.
    pub(crate) earliest: u64,
    /// The tick from which it looks back.
    pub(crate) since: u64,
    /// See [`Tuning::work`].
    pub(crate) work: i64,
}

impl Identifier<'_> {
    /// The mode of a signal that has the place and the shape of `shape`.
    pub(crate) fn identify(&mut self, shape: Tuning) -> Option<Tuning> {
        [Modulation::Bpsk, Modulation::EightPsk].into_iter().find_map(|modulation| {
            self.try_modes(modes_like(shape.mode).filter(move |mode| mode.modulation() == modulation), shape.bin)
        })
    }

    fn try_modes(&mut self, modes: impl Iterator<Item = Mode> + Clone, bin: i32) -> Option<Tuning> {
        let (layout, now) = (&self.stored.0.layout, self.stored.0.end());
        let slowest = modes.clone().max_by_key(|mode| mode.delay)?;
        let bits_a_symbol = u32::from(slowest.carriers) * slowest.constellation().bits();
        let look = layout
            .ticks_in(LOOK_MILLISECONDS << u32::from(slowest.carriers > 5))
            .max(layout.ticks_of(LOOK_BITS / bits_a_symbol, slowest.baud))
            + 2 * layout
                .ticks_of(6 * u32::from(slowest.delay) / (bits_a_symbol * slowest.coding.sixths()), slowest.baud);
        let tuning = Tuning { mode: Mode { coding: Coding::None, delay: 0, ..slowest }, reverse: false, bin };
        let MultiSlot { multi, equaliser, .. } = self.slot;
        Multi::start(multi, &tuning.settings(layout), &mut [], 0).ok()?;
        equaliser.stop();

        let (multi, mut guesses) = (multi.as_mut()?, guesses(modes));
        let (mut row, mut found) = (Vec::<Phase, MOST_CARRIERS>::new(), None);
        let mut take = |block: &[Short]| {
            multi.demodulate(block, equaliser, |reading, offset| {
                _ = row.push(reading.shift);
                if row.len() < slowest.carriers() {
                    return;
                }
                for guess in &mut guesses {
                    if guess.push(&row, reading.is_clocked || slowest.carriers > 1) > PROOF && found.is_none() {
                        found =
                            Some(Tuning { mode: guess.mode, reverse: guess.reverse, bin }.offset_by(layout, offset));
                    }
                }
                row.clear();
            });
            found.is_none()
        };
        let ticks = tuning.play(self.stored, (self.since.saturating_sub(look).max(self.earliest), now), &mut take);
        // Silence brings out the symbols that the demodulator holds back.
        let held = layout.ticks_of(HELD_SYMBOLS, slowest.baud) * tuning.samples_a_tick();
        _ = (0..held.div_ceil(BLOCK as u64)).all(|_| take(&[Short::default(); BLOCK]));
        self.work += tuning.work(layout, ticks);
        found
    }
}
