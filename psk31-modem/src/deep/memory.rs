//! What has lately been copied on this frequency, as a guess at the next character: a *match model*.
//!
//! It finds an earlier stretch of text that ends as the text does now, and expects what followed that. With odds `e^L`
//! that this is right, a bit's chance is a mixture of the guess and the model of text. Each bit that agrees raises `L` by what
//! it would have cost that model, and one that does not ends the guess. So a wrong guess costs little, and only once.

use super::Context;
use super::adapt::cost;
use varicode::Code;

/// Bytes that are remembered: a few short overs, or one long one.
const REMEMBERED: usize = 512;

/// Chains that link the places where the same two bytes end, and how far back along one is looked.
const CHAINS: usize = 128;
const MOST_LINKS: usize = 8;

/// A longer match counts as one of this length.
const LONGEST_MATCH: usize = 6;

/// Odds are natural logarithms in Q8, and an LLR is one in Q4.
const NAT: i32 = 256;
const LLR_STEP: i32 = NAT / 16;

/// No guess is surer than this, so that a new call sign can differ from an old one by a letter.
const SUREST: i32 = 3 * NAT;

/// A remembered byte should lead its nearest rival by no more than the LLR that it was copied with, or an error would be
/// copied again and again. The mixture gives it about this lead by itself: what the rival costs the model of text.
const HEAD_START: i32 = 6 * NAT;

/// The kinds of word whose matches are trusted differently.
#[derive(Clone, Copy)]
enum Word {
    /// Small letters, which the model of text knows better.
    Plain,
    Capitals,
    /// A serial number changes from one over to the next.
    Number,
    /// Letters and digits together.
    CallSign,
}

/// By [`Word`] and by the length of the match from 1, the odds in quarters of a nat that a guess is right, before any has been
/// tried.
const FIRST_ODDS: [[i8; LONGEST_MATCH]; 4] =
    [[-16, -12, -10, -6, -2, 0], [-8, -2, 4, 4, 6, 8], [-12, -8, -6, -4, -4, -4], [-4, 4, 8, 10, 12, 12]];

/// The share of its error by which those odds move after each character, in Q8.
const LEARNING_RATE: i32 = 48;

impl Word {
    /// The word that the text ends in, or has just ended. `recent` has its newest byte lowest.
    fn of(recent: u64) -> Self {
        let bytes = recent.to_le_bytes();
        let word = || bytes.iter().skip(usize::from(bytes[0] == b' ')).take_while(|byte| byte.is_ascii_graphic());
        match (word().any(u8::is_ascii_digit), word().any(u8::is_ascii_alphabetic), word().any(u8::is_ascii_lowercase))
        {
            (true, true, _) => Self::CallSign,
            (true, false, _) => Self::Number,
            (false, true, false) => Self::Capitals,
            _ => Self::Plain,
        }
    }
}

/// A guess at the character under way.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    /// Its bits that are still to come, unless one has disagreed.
    rest: Option<Code>,
    odds: i16,
}

impl Guess {
    pub(super) const NONE: Self = Self { rest: None, odds: 0 };

    /// What a zero and a one cost with it, given what they cost without.
    pub(super) fn costs(&self, plain: [i32; 2]) -> [i32; 2] {
        let Some(expected) = self.rest.and_then(|mut rest| rest.next()).map(usize::from) else { return plain };
        let (odds, mut costs) = (i32::from(self.odds), plain);
        costs[expected] = cost(odds) - cost(odds + plain[expected]);
        costs[1 - expected] += cost(-odds);
        costs
    }

    /// The guess after a bit, which cost so much without it.
    pub(super) fn after(mut self, bit: bool, plain_cost: i32) -> Self {
        let agrees = self.rest.as_mut().and_then(Code::next) == Some(bit);
        Self { rest: self.rest.filter(|_| agrees), odds: self.odds.saturating_add(plain_cost as i16) }
    }
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    byte: u8,
    /// The LLR of its least sure bit.
    llr: u8,
    /// The last place before it in its chain.
    link: u16,
}

/// What followed an earlier stretch of text.
#[derive(Clone, Copy)]
struct Match {
    byte: u8,
    /// Its place in [`FIRST_ODDS`].
    row: usize,
    column: usize,
    /// The odds that the same is sent again, and those that this byte is, since it may have been copied wrongly.
    as_repeated: i32,
    odds: i32,
}

/// A *place* counts the bytes so far, modulo 2^16.
#[derive(Clone, Debug)]
pub(super) struct Memory {
    entries: [Entry; REMEMBERED],
    /// The latest place in each chain, and the start of the latest word.
    heads: [u16; CHAINS],
    word_start: u16,
    end: u16,
    /// What has been learnt, to be added to [`FIRST_ODDS`].
    learnt: [[i16; LONGEST_MATCH]; 4],
}

fn chain_of(recent: u64) -> usize {
    super::slots::hash(recent & 0xffff, 0, CHAINS)
}

impl Memory {
    /// It is all zeros, so that a `static` takes no flash for it.
    pub(super) const EMPTY: Self = Self {
        entries: [Entry { byte: 0, llr: 0, link: 0 }; REMEMBERED],
        heads: [0; CHAINS],
        word_start: 0,
        end: 0,
        learnt: [[0; LONGEST_MATCH]; 4],
    };

    fn at(&self, place: u16) -> Entry {
        self.entries[usize::from(place) % REMEMBERED]
    }

    /// How many of the `recent` bytes stand before a place. It is zero if the place is no longer remembered.
    fn match_length(&self, place: u16, recent: u64) -> usize {
        let is_held = (1..=REMEMBERED - LONGEST_MATCH).contains(&self.end.wrapping_sub(place).into());
        let before = (1..=LONGEST_MATCH as u16).map(|back| self.at(place.wrapping_sub(back)).byte);
        before.zip(recent.to_le_bytes()).take_while(|(old, new)| is_held && old == new).count()
    }

    /// The match that gives the surest guess, or the latest of those. After a space, the last word may well come again.
    fn find(&self, recent: u64) -> Option<Match> {
        let chain = core::iter::successors(Some(self.heads[chain_of(recent)]), |&place| Some(self.at(place).link));
        let (again, row) = ((recent as u8 == b' ').then_some((self.word_start, 1)), Word::of(recent) as usize);
        let found = chain.take(MOST_LINKS).map(|place| (place, 2)).chain(again).filter_map(|(place, shortest)| {
            let (length, next) = (self.match_length(place, recent), self.at(place));
            let column = length.checked_sub(1).filter(|_| length >= shortest)?;
            let as_repeated = i32::from(FIRST_ODDS[row][column]) * NAT / 4 + i32::from(self.learnt[row][column]);
            let as_heard = i32::from(next.llr) * LLR_STEP - HEAD_START;
            Some(Match { byte: next.byte, row, column, as_repeated, odds: as_repeated.min(as_heard).min(SUREST) })
        });
        found.reduce(|best, other| if other.odds > best.odds { other } else { best })
    }

    /// The guess at a character whose first bit, which is always a one, has just come.
    pub(super) fn guess(&self, context: &Context) -> Guess {
        let Some(found) = self.find(context.recent) else { return Guess::NONE };
        let mut code = varicode::psk31::encode(found.byte);
        code.next();
        Guess { rest: Some(code), odds: found.odds as i16 }
    }

    /// Takes a byte that followed the `recent` ones, with the LLR of its least sure bit. `surprise` is what it cost the model
    /// of text.
    pub(super) fn push(&mut self, recent: u64, byte: u8, llr: u8, surprise: i32) {
        if let Some(found) = self.find(recent) {
            let (odds, is_right) = (found.as_repeated, found.byte == byte);
            // The slope of a cost is the chance of the other outcome, in Q8.
            let chance = |odds: i32| cost(-odds - NAT / 2) - cost(-odds + NAT / 2);
            let error = if is_right { chance(odds + surprise) } else { 0 } - chance(odds);
            let learnt = &mut self.learnt[found.row][found.column];
            *learnt = (i32::from(*learnt) + error * LEARNING_RATE / 256).clamp(-2 * SUREST, 2 * SUREST) as i16;
        }
        let link = core::mem::replace(&mut self.heads[chain_of(recent)], self.end);
        self.entries[usize::from(self.end) % REMEMBERED] = Entry { byte, llr, link };
        if recent as u8 == b' ' {
            self.word_start = self.end;
        }
        self.end = self.end.wrapping_add(1);
    }
}
