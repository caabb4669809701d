//! Which of the modes that are not basic a signal is in.
//!
//! The spectrum gives the baud rate and the number of carriers. The signal is demodulated once as BPSK and once as 8PSK,
//! and every mode of that shape tests the same symbols, in each sense: by its code if it has one, and otherwise by its text.

use super::candidate::{Candidate, Source};
use super::parity::ParityCheck;
use super::spelling::BIT;
use super::text_check::TextCheck;
use crate::mode::{Coding, Family};
use crate::rx::Multi;
use crate::rx::equalise::AnyEqualiser;
use crate::skimmer::store::Store;
use crate::skimmer::store::tuning::{BLOCK, Tuning};
use crate::{Mode, Modulation};
use core::ops::RangeInclusive;
use heapless::Vec;
use psk31_demod::multi::MOST_CARRIERS;
use psk31_dsp::Phase;
use psk31_dsp::fixed::{Short, smooth};

/// The evidence that settles it. Chance gives this about once in 2^30 bits.
const PROOF: i32 = 30 * BIT;

/// How far back a trial starts, besides twice the longest interleaver. It has to cover the time between surveys, and
/// enough bits for a proof. It is twice as far for many carriers, whose comb takes longer to show.
const LOOK_MILLISECONDS: u32 = 900;
const LOOK_BITS: u32 = 256;

/// A mode with no code is not worth copying if its symbols have less power than so many times their error. Any signal at
/// all has 20 times in 8PSK, since some phase is always near.
const LEAST_BPSK_SNR: i32 = 4;
const LEAST_8PSK_SNR: i32 = 32;

/// How late the demodulator's symbols are.
const HELD_SYMBOLS: u32 = 54;

/// Half of the symbols of 8PSK text have a phase that QPSK has not. Unless so many of 32 have, it is taken for another mode.
const ODD_PHASES: RangeInclusive<u32> = 7..=25;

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
    evidence: i32,
    /// A bit for each recent symbol, newest lowest: whether it had a phase that QPSK has not.
    odd_phases: u32,
}

impl Guess {
    /// Takes the shifts of one symbol of each carrier, from the lowest up.
    fn push(&mut self, row: &[Phase], is_clocked: bool, fits: bool) {
        let constellation = self.mode.constellation();
        for index in 0..row.len() {
            let shift = if self.reverse { -row[row.len() - 1 - index] } else { row[index] };
            let bits = (0..8).find(|&bits| constellation.shift(bits) == shift).unwrap_or(0);
            self.odd_phases = self.odd_phases << 1 | u32::from(shift * 4 != Phase::ZERO);
            (0..constellation.bits())
                .for_each(|place| self.evidence = self.push_bit(bits >> place & 1 == 1, is_clocked, fits));
        }
    }

    fn is_in_robust_preamble(&self) -> bool {
        self.mode.family == Family::Robust && matches!(&self.test, Test::Code(check) if check.is_in_preamble())
    }

    fn push_bit(&mut self, bit: bool, is_clocked: bool, fits: bool) -> i32 {
        let has_its_phases = self.mode.family != Family::Eight || ODD_PHASES.contains(&self.odd_phases.count_ones());
        match &mut self.test {
            Test::Code(check) => check.push(bit) * i32::from(has_its_phases),
            Test::Text(check) => check.push(bit, is_clocked, has_its_phases && fits),
        }
    }
}

/// The modes that have the baud rate and the carriers of `shape`.
pub(crate) fn modes_like(shape: Mode) -> impl Iterator<Item = Mode> + Clone {
    let key = |mode: Mode| (mode.baud.symbols_in(1000), mode.carriers);
    Mode::ALL.iter().copied().filter(move |&mode| !mode.is_basic() && key(mode) == key(shape))
}

/// The list is large, and an unoptimised build would copy it if it were returned.
fn add_guesses(modes: impl Iterator<Item = Mode>, guesses: &mut Vec<Guess, MOST_GUESSES>) {
    for mode in modes {
        let has_sense = mode.carriers > 1 || mode.family == Family::Eight;
        for reverse in [false, true].into_iter().take(1 + usize::from(has_sense)) {
            let has_pairings = mode.coding != Coding::None && !mode.is_punctured();
            for skewed in [false, true].into_iter().take(1 + usize::from(has_pairings)) {
                let text = || Test::Text(TextCheck::new(mode));
                let test = ParityCheck::new(mode, skewed).map_or_else(text, Test::Code);
                _ = guesses.push(Guess { mode, reverse, test, evidence: 0, odd_phases: 0 });
            }
        }
    }
}

pub(crate) struct Identifier<'a> {
    /// Those of a free slot.
    pub(crate) multi: &'a mut Multi,
    pub(crate) equaliser: &'a mut AnyEqualiser,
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
    pub(crate) fn identify(&mut self, shape: Tuning) -> Option<Candidate> {
        [Modulation::Bpsk, Modulation::EightPsk].into_iter().find_map(|modulation| {
            self.try_modes(modes_like(shape.mode).filter(move |mode| mode.modulation() == modulation), shape.bin)
        })
    }

    fn try_modes(&mut self, modes: impl Iterator<Item = Mode> + Clone, bin: i32) -> Option<Candidate> {
        let (layout, now) = (&self.stored.0.layout, self.stored.0.end());
        let slowest = modes.clone().max_by_key(|mode| mode.delay)?;
        let bits_a_symbol = u32::from(slowest.carriers) * slowest.constellation().bits();
        let look = layout
            .ticks_in(LOOK_MILLISECONDS << u32::from(slowest.carriers > 5))
            .max(layout.ticks_of(LOOK_BITS / bits_a_symbol, slowest.baud))
            + 2 * layout
                .ticks_of(6 * u32::from(slowest.delay) / (bits_a_symbol * slowest.coding.sixths()), slowest.baud);
        let tuning = Tuning { mode: Mode { coding: Coding::None, delay: 0, ..slowest }, reverse: false, bin };
        let (multi, equaliser) = (&mut *self.multi, &mut *self.equaliser);
        multi.start(&tuning.settings(layout), &mut [], 0).ok()?;
        equaliser.stop();

        let mut guesses = const { Vec::new() };
        add_guesses(modes, &mut guesses);
        let (mut row, mut found, mut is_robust) = (Vec::<Phase, MOST_CARRIERS>::new(), None, false);
        let (mut lead, least_snr) = (0, if slowest.family == Family::Eight { LEAST_8PSK_SNR } else { LEAST_BPSK_SNR });
        let mut take = |block: &[Short]| {
            multi.demodulate(block, equaliser, |reading, offset| {
                // The text of a mode that has no code is of use only while its symbols fit.
                smooth(&mut lead, reading.signal - least_snr * reading.error, 4);
                _ = row.push(reading.shift);
                if row.len() < slowest.carriers() {
                    return;
                }
                let is_clocked = if slowest.carriers > 1 { lead > 0 } else { reading.is_clocked };
                guesses.iter_mut().for_each(|guess| guess.push(&row, is_clocked, lead > 0));
                is_robust |= guesses.iter().any(Guess::is_in_robust_preamble);
                // The preamble of a robust mode spells a pattern in a plain one.
                let may_be = |guess: &&Guess| !is_robust || guess.mode.coding != Coding::None;
                let best = guesses.iter().rev().filter(may_be).max_by_key(|guess| guess.evidence);
                if let Some(&Guess { mode, reverse, .. }) = best.filter(|best| best.evidence > PROOF && found.is_none())
                {
                    found = Some(Tuning { mode, reverse, bin }.offset_by(layout, offset));
                }
                row.clear();
            });
            found.is_none()
        };
        let start = self.since.saturating_sub(look).max(self.earliest);
        let ticks = tuning.play(self.stored, (start, now), &mut take);
        // Silence brings out the symbols that the demodulator holds back.
        let held = layout.ticks_of(HELD_SYMBOLS, slowest.baud) * tuning.samples_a_tick();
        _ = (0..held.div_ceil(BLOCK as u64)).all(|_| take(&[Short::default(); BLOCK]));
        self.work += tuning.work(layout, ticks);
        // The proof is complete a little before the last samples that were read.
        let from = (start + ticks).saturating_sub(look).max(start);
        found.map(|tuning| Candidate::certain(Source::Identifier { from }, tuning, self.earliest))
    }
}
