//! Whether bits are text in the alphabet of a mode that has no code.

use super::spelling::{BIT, Spelling};
use crate::Mode;
use crate::rx::{Alphabet, AnyAlphabet};

/// Text is judged afresh when its evidence has fallen to this.
const NONSENSE: i32 = -6 * BIT;

/// Zeros in a row that are taken for a preamble, and what that adds to the evidence of the text after it.
const PREAMBLE_BITS: u32 = 48;
const PREAMBLE: i32 = 18 * BIT;

#[derive(Clone, Debug)]
pub(crate) struct TextCheck {
    mode: Mode,
    alphabet: AnyAlphabet,
    spelling: Spelling,
    credit: i32,
    /// Zeros in a row, and bits since the last byte.
    zeros: u32,
    bits: u32,
}

impl TextCheck {
    pub(crate) fn new(mode: Mode) -> Self {
        Self { mode, alphabet: AnyAlphabet::of(mode), spelling: Spelling::NEW, credit: 0, zeros: 0, bits: 0 }
    }

    /// Takes a bit, and returns the evidence for the mode. Tones that hop can spell anything, but have no clock.
    pub(crate) fn push(&mut self, bit: bool, is_clocked: bool) -> i32 {
        self.zeros = if bit || !is_clocked { 0 } else { self.zeros + 1 };
        self.bits += 1;
        if self.zeros == PREAMBLE_BITS {
            self.credit = PREAMBLE;
        }
        match self.alphabet.push(bit) {
            // NUL is the filler of the MFSK alphabet.
            Some(Ok(byte @ 1..)) => {
                let gap = core::mem::take(&mut self.bits).saturating_sub(self.mode.spell(byte).len() as u32);
                self.spelling.push(self.mode, byte, Some(gap), !is_clocked);
            }
            Some(_) => self.bits = 0,
            None => {}
        }
        if self.spelling.evidence() < NONSENSE {
            self.spelling = Spelling::NEW;
            self.credit = 0;
        }
        self.spelling.evidence() + self.credit
    }
}
