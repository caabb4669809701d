//! Whether bits are text in the alphabet of a mode that has no code.

use super::spelling::{BIT, Spelling, Trust};
use crate::Mode;
use crate::rx::{Alphabet, AnyAlphabet};

/// Text is judged afresh when its evidence has fallen to this.
const NONSENSE: i32 = -6 * BIT;

/// Zeros in a row that are taken for a preamble, and what that adds to the evidence of the text after it.
const PREAMBLE_BITS: u32 = 48;
const PREAMBLE: i32 = 18 * BIT;

/// Many modes open with zeros, so those count only once so many bytes have followed with no gap between them.
const FLAWLESS_BYTES: u8 = 12;

/// 8PSK has a NUL straight after its preamble, which BPSK and QPSK have not the phases to spell. It adds so much more, after
/// so many zeros. Two neighbours that idle can make fewer.
const LONG_PREAMBLE_BITS: u32 = 192;
const OPENING_NUL: i32 = 13 * BIT;

#[derive(Clone, Debug)]
pub(crate) struct TextCheck {
    mode: Mode,
    alphabet: AnyAlphabet,
    spelling: Spelling,
    credit: i32,
    /// Bits and bytes since a preamble.
    since_preamble: usize,
    bytes: u8,
    /// Zeros in a row, and bits since the last byte.
    zeros: u32,
    bits: u32,
}

impl TextCheck {
    pub(crate) fn new(mode: Mode) -> Self {
        Self {
            mode,
            alphabet: AnyAlphabet::of(mode),
            spelling: Spelling::NEW,
            credit: 0,
            since_preamble: usize::MAX,
            bytes: 0,
            zeros: 0,
            bits: 0,
        }
    }

    /// Takes a bit, and returns the evidence for the mode. Tones that hop can spell anything, but have no clock, and so
    /// can a mode with fewer phases.
    pub(crate) fn push(&mut self, bit: bool, is_clocked: bool, fits: bool) -> i32 {
        self.zeros = if bit || !is_clocked { 0 } else { self.zeros + 1 };
        self.bits += 1;
        if self.zeros == PREAMBLE_BITS {
            self.credit = if self.mode.has_mfsk_alphabet() { 0 } else { PREAMBLE };
            self.bytes = 0;
        }
        self.since_preamble = if self.zeros >= LONG_PREAMBLE_BITS { 0 } else { self.since_preamble.saturating_add(1) };
        let code = self.alphabet.push(bit);
        if code == Some(Ok(0)) && self.mode.has_mfsk_alphabet() && self.since_preamble <= self.mode.spell(0).len() + 1 {
            (self.spelling, self.credit) = (Spelling::NEW, PREAMBLE + OPENING_NUL);
        }
        match code {
            // NUL is the filler of the MFSK alphabet.
            Some(Ok(byte @ 1..)) => {
                let gap = core::mem::take(&mut self.bits).saturating_sub(self.mode.spell(byte).len() as u32);
                (self.credit, self.bytes) =
                    (if gap == 0 || self.bytes == 0 { self.credit } else { 0 }, self.bytes.saturating_add(1));
                self.spelling.push(
                    self.mode,
                    byte,
                    Some(gap),
                    if is_clocked && fits { Trust::Clear } else { Trust::Doubtful },
                );
            }
            Some(_) => self.bits = 0,
            None => {}
        }
        if self.spelling.evidence() < NONSENSE {
            self.spelling = Spelling::NEW;
            self.credit = 0;
        }
        let is_borne_out = self.mode.has_mfsk_alphabet() || self.bytes >= FLAWLESS_BYTES;
        self.spelling.evidence() + if is_borne_out { self.credit } else { 0 }
    }
}
