//! Bits to characters, in either alphabet.

use crate::mode::Mode;
use psk31_demod::SoftBit;
use varicode::{InvalidCode, mfsk, psk31};

/// Ones in a row that are taken for the postamble. The shortest has 32, and no character has more than 12.
const POSTAMBLE_ONES: u8 = 22;

/// Chances are in Q15.
const CERTAIN: u32 = 1 << 15;

/// The step of [`DOUBT`], in the unit of an LLR.
const LLR_STEP: u8 = 4;

/// The chance, in Q8, that a bit with the LLR x is the first wrong one of its character. A bit is wrong with the chance
/// 1 / (1 + e^x), but errors come in pairs, and 3/8 e^-x fits what is measured.
const DOUBT: [u8; 20] = {
    /// e^(-1/4): one step of the table.
    const RATIO: f64 = 0.778_800_783;
    let (mut table, mut chance, mut step) = ([0; 20], 96.0, 0);
    while step < table.len() {
        table[step] = chance as u8;
        chance *= RATIO;
        step += 1;
    }
    table
};

/// A Varicode decoder.
pub(crate) trait Alphabet {
    fn push(&mut self, bit: bool) -> Option<Result<u8, InvalidCode>>;

    /// Whether the last bit belongs to no character.
    fn is_idle(&self) -> bool;
}

impl Alphabet for psk31::Decoder {
    #[inline]
    fn push(&mut self, bit: bool) -> Option<Result<u8, InvalidCode>> {
        self.push(bit)
    }

    #[inline]
    fn is_idle(&self) -> bool {
        self.is_idle()
    }
}

/// The alphabet of a mode that is chosen at run time.
#[derive(Clone, Debug)]
pub(crate) enum AnyAlphabet {
    Psk31(psk31::Decoder),
    Mfsk(mfsk::Decoder),
}

impl AnyAlphabet {
    pub(crate) const fn of(mode: Mode) -> Self {
        if mode.has_mfsk_alphabet() { Self::Mfsk(mfsk::Decoder::new()) } else { Self::Psk31(psk31::Decoder::new()) }
    }
}

impl Alphabet for AnyAlphabet {
    fn push(&mut self, bit: bool) -> Option<Result<u8, InvalidCode>> {
        match self {
            Self::Psk31(decoder) => decoder.push(bit),
            Self::Mfsk(decoder) => decoder.push(bit),
        }
    }

    fn is_idle(&self) -> bool {
        matches!(self, Self::Psk31(decoder) if decoder.is_idle())
    }
}

/// A byte, and about the chance that it is right, in percent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Character {
    pub(crate) byte: u8,
    pub(crate) confidence: u8,
}

/// What a bit completes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Read {
    Character(Character),
    /// A code that no byte has.
    Invalid,
    /// The bit is part of a run of ones that is too long to be anything else.
    Postamble,
}

#[derive(Clone, Debug)]
pub(crate) struct Reader<A> {
    alphabet: A,
    /// The chance that the character so far is wrong.
    risk: u16,
    ones: u8,
    /// Zeros in a row, until there have been two. Before that, the reader may have started within a character.
    zeros: u8,
}

impl<A: Alphabet> Reader<A> {
    pub(crate) const fn new(alphabet: A) -> Self {
        Self { alphabet, risk: 0, ones: 0, zeros: 0 }
    }

    #[inline]
    pub(crate) fn push(&mut self, soft: SoftBit) -> Option<Read> {
        let doubt = DOUBT.get(usize::from(soft.llr / LLR_STEP)).map_or(0, |&doubt| u32::from(doubt));
        let risk = u32::from(self.risk) + (((CERTAIN - u32::from(self.risk)) * doubt) >> 8);
        let code = self.alphabet.push(soft.bit);
        self.risk = match code {
            // Errors come in bursts, and one in the gap spoils the character after it too.
            Some(_) => risk as u16 / 6,
            None if self.alphabet.is_idle() => 0,
            None => risk as u16,
        };
        self.ones = if soft.bit { self.ones.saturating_add(1) } else { 0 };
        if self.zeros < 2 {
            self.zeros = if soft.bit { 0 } else { self.zeros + 1 };
            return None;
        }
        let confidence = 100 - ((risk * 100 + CERTAIN / 2) / CERTAIN) as u8;
        match code {
            Some(Ok(byte)) => Some(Read::Character(Character { byte, confidence })),
            Some(Err(_)) => Some(Read::Invalid),
            None => (self.ones >= POSTAMBLE_ONES).then_some(Read::Postamble),
        }
    }
}
