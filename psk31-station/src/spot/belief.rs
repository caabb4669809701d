//! Combining copies. Each has noise of its own, so their likelihoods multiply.
//!
//! For copies `j` that should all be the same word, the chance of a word `w` is in proportion to
//!
//! ```text
//! prior(w) × product over j of (garbled[j] + chance[j](w) / shape(w))
//! ```
//!
//! `shape(w)` is the word's chance by its shape alone, so that dividing by it leaves what was heard. The prior is half that,
//! and half what was believed after earlier copies on the frequency. No copy is in both the prior and the product.

use super::shapes::{self, Kind};
use super::words::{Mention, Text};

/// The chance that a copy is of another word than its neighbours, however clearly it was heard: a slip of the finger, or a
/// stronger station on top. So one copy alone is never surer than this allows.
const GARBLED: f32 = 0.02;

/// A crash, or a slip of the receiver's clock, can spoil so many letters and leave no trace. So a word is taken to fit a copy at
/// least this well, against any of its likely readings that is so near.
const SPOILT_LETTERS: usize = 2;
const SPOILT: f64 = 1e-3;
const LIKELY_READING: f32 = 0.05;

/// A word is thought of only if some copy gives it this chance.
const LEAST_READING: f32 = 1e-4;

/// The chance of each call sign that is one letter from a known one, over that one's. Families and clubs have such.
const SIBLING: f64 = 1e-4;

/// The chance that a call sign is one that has lately been heard on its frequency.
const KNOWN_SHARE: f64 = 0.5;

/// The words that a belief keeps.
const MOST_WORDS: usize = 32;

/// What a word may be, likeliest first. The chances may add up to less than 1.
#[derive(Clone, Debug, Default)]
pub(super) struct Belief(Vec<(Text, f32)>);

/// What comes of some copies.
pub(super) struct Combined {
    pub(super) belief: Belief,
    /// Which of the earlier beliefs is most likely about the same word, and is now part of this one.
    pub(super) continues: Option<usize>,
}

impl Belief {
    /// The likeliest word and its chance, if it has the look of this kind.
    pub(super) fn best(&self, kind: Kind) -> Option<(Text, f32)> {
        self.0.first().copied().filter(|(text, _)| shapes::kind_of(text.bytes()) == Some(kind))
    }

    fn chance_of(&self, text: &Text) -> f64 {
        self.0.iter().find(|own| own.0 == *text).map_or(0.0, |own| own.1.into())
    }

    fn chance_as_sibling(&self, text: &Text) -> f64 {
        self.0.first().filter(|own| own.0.differs_within(text, 1)).map_or(0.0, |own| SIBLING * f64::from(own.1))
    }
}

fn shape_of(word: &Text, kind: Kind) -> f64 {
    shapes::chance(word.bytes(), kind).max(f32::MIN_POSITIVE).into()
}

/// One copy, as a likelihood for each word.
struct Witness<'a> {
    mention: &'a Mention,
    /// Its likely readings, each with its likelihood.
    likely: Vec<(Text, f64)>,
}

impl<'a> Witness<'a> {
    fn new(mention: &'a Mention, kind: Kind) -> Self {
        let likely = mention.readings.iter().filter(|reading| reading.1 >= LIKELY_READING);
        Self {
            mention,
            likely: likely.map(|(word, chance)| (*word, f64::from(*chance) / shape_of(word, kind))).collect(),
        }
    }

    fn garbled(&self) -> f64 {
        (GARBLED + self.mention.rest).into()
    }

    fn likelihood(&self, word: &Text, shape: f64) -> f64 {
        let near = self.likely.iter().filter(|(other, _)| other.differs_within(word, SPOILT_LETTERS));
        self.garbled()
            + near.fold(f64::from(self.mention.chance_of(word)) / shape, |most, other| most.max(SPOILT * other.1))
    }
}

pub(super) fn combine(mentions: &[Mention], kind: Kind, earlier: &[&Belief]) -> Combined {
    let readings = mentions.iter().flat_map(|mention| &mention.readings);
    let mut words: Vec<Text> = readings.filter(|reading| reading.1 >= LEAST_READING).map(|reading| reading.0).collect();
    words.sort();
    words.dedup();
    let copies: Vec<Witness<'_>> = mentions.iter().map(|mention| Witness::new(mention, kind)).collect();
    let share_of_each = KNOWN_SHARE / earlier.len().max(1) as f64;
    let share_of_new = 1.0 - share_of_each * earlier.len() as f64;
    let (mut weights, mut by_earlier) = (Vec::new(), vec![0.0; earlier.len()]);
    for word in words {
        let shape = shape_of(&word, kind);
        let likelihood: f64 = copies.iter().map(|copy| copy.likelihood(&word, shape)).product();
        let mut prior = share_of_new * shape;
        for (belief, sum) in earlier.iter().zip(&mut by_earlier) {
            *sum += share_of_each * belief.chance_of(&word) * likelihood;
            prior += share_of_each * (belief.chance_of(&word) + belief.chance_as_sibling(&word));
        }
        weights.push((word, prior * likelihood));
    }
    let total = copies.iter().map(Witness::garbled).product::<f64>() + weights.iter().map(|own| own.1).sum::<f64>();
    weights.sort_by(|a, b| b.1.total_cmp(&a.1));
    Combined {
        belief: Belief(
            weights.into_iter().take(MOST_WORDS).map(|(word, weight)| (word, (weight / total) as f32)).collect(),
        ),
        continues: by_earlier.iter().position(|&weight| weight > total / 2.0),
    }
}
