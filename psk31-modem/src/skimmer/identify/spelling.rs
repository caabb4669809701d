//! Whether bytes look like something that somebody sent, or like what random bits spell.
//!
//! Nearly any run of bits is valid Varicode. But random bits give a code of `n` bits with a chance of about 2^-`n`, and
//! text does not. Each byte adds the logarithm of the ratio of the two chances (A. Wald's sequential test, 1945). Three
//! kinds of text are tried side by side, and a sender may change from one to another.

use crate::{English, Mode};

/// Evidence is a base-2 logarithm in Q8.
pub(crate) const BIT: i32 = 256;

/// The surprise of a byte in printable ASCII with every character as likely, and in data with every byte as likely.
const PRINTABLE: i32 = 1682;
const DATA: i32 = 8 * BIT;

/// What a change of kind costs, and a start in anything but English.
const CHANGE: i32 = 5 * BIT;

/// The evidence of a program's gap, and the gap that is as likely from a typist as by chance.
const REGULAR_GAP: i32 = 3 * BIT / 4;
const TYPED_GAP: u32 = 5;

/// The most that one byte counts, either way. It may have been copied wrong.
const MOST: i32 = 4 * BIT;

/// Under this it is nonsense. The evidence then stays near it, so that text which follows is soon proven.
const LEAST: i32 = -6 * BIT;

/// A few odd bytes, as at the start of an over that is joined late, are not held against the rest.
const FEWEST_FOR_NONSENSE: u8 = 8;

/// The longest code, with its gap, that a hum or the preamble of another mode is likely to spell over and over.
const LONGEST_HUM: usize = 7;

/// How well a byte was heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Trust {
    /// It can only count against.
    Doubtful,
    Usual,
    /// The signal has fitted its mode throughout, which a hum does not. So a byte that is repeated counts too.
    Clear,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelling {
    /// Newest lowest.
    recent: u64,
    /// The evidence so far, if the text is now English, printable or data.
    sums: [i32; 3],
    gap: u32,
    count: u8,
    has_been_nonsense: bool,
}

impl Spelling {
    pub(crate) const NEW: Self = Self {
        recent: u64::from_be_bytes(*b"      \r\n"),
        sums: [0, -CHANGE, -CHANGE],
        gap: 0,
        count: 0,
        has_been_nonsense: false,
    };

    pub(crate) fn evidence(&self) -> i32 {
        self.sums.into_iter().fold(i32::MIN, i32::max)
    }

    pub(crate) fn has_been_nonsense(&self) -> bool {
        self.has_been_nonsense
    }

    /// `gap` is the bits of idle before the byte, if that is known.
    pub(crate) fn push(&mut self, mode: Mode, byte: u8, gap: Option<u32>, trust: Trust) {
        let framing = gap.map_or(0, |gap| self.weigh_gap(gap));
        // Every code starts with a one, which is no surprise.
        let by_chance = (mode.spell(byte).len() as i32 - 1) * BIT + framing;
        let printable = if byte.is_ascii_graphic() || byte.is_ascii_whitespace() { PRINTABLE } else { i32::MAX };
        let pair = (self.recent << 8 | u64::from(byte)) as u16;
        let is_repeated = (0..7).any(|age| (self.recent >> (8 * age)) as u16 == pair);
        // What is repeated says nothing new. Its gap still counts, unless the alphabet has none or a hum could spell it.
        let is_telling = trust == Trust::Clear && !mode.has_mfsk_alphabet() && mode.spell(byte).len() > LONGEST_HUM;
        let repeated = is_repeated.then_some(if is_telling { framing } else { framing.min(0) });
        let most = if trust == Trust::Doubtful { 0 } else { MOST };
        let least = self.evidence().max(LEAST) - CHANGE;
        for (sum, surprise) in self.sums.iter_mut().zip([English::surprise(self.recent, byte), printable, DATA]) {
            let evidence = repeated.unwrap_or(by_chance - surprise);
            *sum = (*sum).max(least).saturating_add(evidence.clamp(-MOST, most));
        }
        self.count = self.count.saturating_add(1);
        self.has_been_nonsense |= self.count > FEWEST_FOR_NONSENSE && self.evidence() < LEAST;
        self.recent = self.recent << 8 | u64::from(byte);
    }

    /// Random bits leave a gap of `n` with a chance of 2^-(`n` + 1). A program leaves none, or always the same, and a typist
    /// leaves long ones.
    fn weigh_gap(&mut self, gap: u32) -> i32 {
        let is_regular = core::mem::replace(&mut self.gap, gap) == gap || gap == 0;
        if is_regular { REGULAR_GAP } else { (gap.min(TYPED_GAP + 1) as i32 - TYPED_GAP as i32).max(-3) * BIT }
    }
}
