//! The shape of a call sign, which is expected after the word `de`: one or two letters, a digit, and up to three letters.
//!
//! Like a guess of the [memory](super::memory), it is mixed with the model of text, by odds that each bit moves. So where `de`
//! is a word of French or Spanish, it is soon given up.

use super::Context;
use super::adapt::cost;
use psk31_dsp::fixed::log2;

/// The characters that it knows. A *set* of them is a bit for each.
const ALPHABET: &[u8; 63] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789 ";
const CAPITALS: u64 = (1 << 26) - 1;
const SMALL_LETTERS: u64 = CAPITALS << 26;
const DIGITS: u64 = ((1 << 10) - 1) << 52;
const SPACE: u64 = 1 << 62;

/// The longest of their codes, with its gap.
const LONGEST_CODE: usize = 12;

/// Natural logarithms in Q8: the odds that a call sign follows `de`, and the most that they rise to between two characters.
const FIRST_ODDS: i16 = 0;
const SUREST: i16 = 4 * 256;

/// ln 2, in Q8.
const NATS_IN_A_BIT: i32 = 177;

/// How far it has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Nowhere,
    /// So many characters before the digit, or after it.
    Prefix(u8),
    Suffix(u8),
}

impl Part {
    /// The weight of each letter, each digit and the space: the percentage of its class over the size of that, in Q4.
    const fn weights(self) -> [u32; 3] {
        let [letters, digits, space] = match self {
            Self::Nowhere => [0, 0, 0],
            Self::Prefix(0) => [93, 7, 0],
            Self::Prefix(1) => [65, 35, 0],
            Self::Prefix(_) => [0, 100, 0],
            Self::Suffix(0) => [95, 5, 0],
            Self::Suffix(1) => [96, 0, 4],
            Self::Suffix(2) => [60, 0, 40],
            Self::Suffix(_) => [0, 0, 100],
        };
        [16 * letters / 26, 16 * digits / 10, 16 * space]
    }

    const fn after(self, byte: u8) -> Self {
        match (self, byte) {
            (Self::Prefix(1..) | Self::Suffix(0), b'0'..=b'9') => Self::Suffix(0),
            (Self::Nowhere, _) | (_, b' ') => Self::Nowhere,
            (Self::Prefix(count), _) => Self::Prefix(count + 1),
            (Self::Suffix(count), _) => Self::Suffix(count + 1),
        }
    }
}

/// For each place in a code, the set of characters that have a one there.
#[derive(Clone, Debug)]
pub(super) struct Ones([u64; LONGEST_CODE]);

impl Ones {
    pub(super) const BLANK: Self = Self([0; LONGEST_CODE]);

    pub(super) fn new() -> Self {
        let mut ones = Self::BLANK;
        for (index, &byte) in ALPHABET.iter().enumerate() {
            ones.0.iter_mut().zip(varicode::psk31::encode(byte)).for_each(|(set, bit)| *set |= u64::from(bit) << index);
        }
        ones
    }

    /// The set for the next bit of a character.
    fn next(&self, context: &Context) -> u64 {
        self.0.get((u16::BITS - context.bits.leading_zeros()) as usize).copied().unwrap_or(0)
    }
}

/// One survivor's guess that it is in a call sign.
#[derive(Clone, Copy, Debug)]
pub(super) struct CallSign {
    /// The characters that the one under way may still be. A call sign is all in one case.
    possible: u64,
    letters: Letters,
    part: Part,
    odds: i16,
}

#[derive(Clone, Copy, Debug)]
enum Letters {
    Either,
    Capitals,
    Small,
}

impl CallSign {
    pub(super) const NONE: Self = Self { possible: 0, letters: Letters::Either, part: Part::Nowhere, odds: 0 };

    fn weight(&self, set: u64) -> u32 {
        let count = |class: u64| (self.possible & set & class).count_ones();
        let [letter, digit, space] = self.part.weights();
        // In quarters. Three call signs in four are sent in capitals.
        let letters = match self.letters {
            Letters::Either => 3 * count(CAPITALS) + count(SMALL_LETTERS),
            Letters::Capitals => 4 * count(CAPITALS),
            Letters::Small => 4 * count(SMALL_LETTERS),
        };
        letter * letters + 4 * (digit * count(DIGITS) + space * count(SPACE))
    }

    /// Its odds after a bit that costs the model `plain`, unless no call sign goes on so.
    fn odds_after(&self, set: u64, plain: i32) -> Option<i32> {
        let weight = Some(self.weight(set)).filter(|&weight| weight > 0)?;
        Some(i32::from(self.odds) + plain - (((log2(self.weight(u64::MAX)) - log2(weight)) * NATS_IN_A_BIT) >> 8))
    }

    /// What a zero and a one cost with it, given what they cost without.
    #[inline]
    pub(super) fn costs(&self, ones: &Ones, context: &Context, plain: [i32; 2]) -> [i32; 2] {
        if self.part == Part::Nowhere || context.bits == 0 {
            return plain;
        }
        let mixed = |set: u64, plain: i32| {
            let gain = self.odds_after(set, plain).map_or(0, |odds| cost(-odds));
            (plain + cost(-i32::from(self.odds)) - gain).max(0)
        };
        [mixed(!ones.next(context), plain[0]), mixed(ones.next(context), plain[1])]
    }

    /// The guess after a bit that leads from one context to the next, and costs the model `plain`.
    #[inline]
    pub(super) fn after(mut self, ones: &Ones, [before, after]: [&Context; 2], bit: bool, plain: i32) -> Self {
        let has_ended = before.bits != 0 && after.bits == 0;
        if self.part != Part::Nowhere && before.bits != 0 {
            let set = if bit { ones.next(before) } else { !ones.next(before) };
            self = match self.odds_after(set, plain) {
                Some(odds) => Self {
                    possible: self.possible & set,
                    odds: odds.clamp(i16::MIN.into(), i16::MAX.into()) as i16,
                    ..self
                },
                None => Self::NONE,
            };
        }
        match after.recent() {
            _ if !has_ended => self,
            [.., b' ' | b'\n', b'd' | b'D', b'e' | b'E', b' '] => {
                Self { possible: u64::MAX, letters: Letters::Either, part: Part::Prefix(0), odds: FIRST_ODDS }
            }
            [.., byte] => {
                let letters = match byte {
                    b'A'..=b'Z' => Letters::Capitals,
                    b'a'..=b'z' => Letters::Small,
                    _ => self.letters,
                };
                Self { possible: u64::MAX, letters, part: self.part.after(byte), odds: self.odds.min(SUREST) }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{English, TextModel};

    /// The nats that a text saves by the shape.
    fn saved(text: &str) -> f32 {
        let (ones, mut context, mut guess, mut saved) = (Ones::new(), Context::START, CallSign::NONE, 0);
        for bit in varicode::psk31::bits(text.bytes()) {
            let odds = if context.bits == 0 { 0 } else { i32::from(English.log_odds(&context)) };
            let (plain, next) = ([cost(-odds), cost(odds)], context.after(bit));
            saved += plain[usize::from(bit)] - guess.costs(&ones, &context, plain)[usize::from(bit)];
            (guess, context) = (guess.after(&ones, [&context, &next], bit, plain[usize::from(bit)]), next);
        }
        saved as f32 / 256.0
    }

    #[test]
    fn a_call_sign_after_de_costs_less_and_other_words_hardly_more() {
        for text in ["CQ de XJ4QRV ", "cq DE x7wzb ", "\nde 9X2KY ", "k de X59AB "] {
            assert!(saved(text) > 5.0, "{text}: {}", saved(text));
        }
        for text in ["casa de este ", "CQ de 47JJ2R ", "ville de Paris "] {
            assert!(saved(text) > -1.0, "{text}: {}", saved(text));
        }
        assert_eq!(saved("a side XJ4QRV "), 0.0);
    }
}
