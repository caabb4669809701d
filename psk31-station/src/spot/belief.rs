//! Combining copies. Each has noise of its own, so their likelihoods multiply.
//!
//! For copies `j` that should all be the same word, the chance of a word `w` is in proportion to
//!
//! ```text
//! prior(w) × product over j of (garbled[j] + (chance[j](w) + spoilt[j](w)) / shape(w))
//! ```
//!
//! `shape(w)` is the word's chance by its shape alone, so that dividing by it leaves what was heard. The prior is half that,
//! and half what was believed after earlier copies on the frequency. No copy is in both the prior and the product.

use super::shapes::{self, Kind};
use super::words::{Mention, Text};

/// The chance that a copy is of another word than its neighbours, however clearly it was heard: a slip of the finger, or a
/// stronger station on top. So one copy alone is never surer than this allows.
const GARBLED: f32 = 0.02;

/// A fade or a crash can spoil so many letters and leave no trace, and two call signs on one frequency can be so alike. So a
/// word has at least this share of the chance of any likely reading that is as near to it.
const SPOILT_LETTERS: usize = 2;
const SPOILT: f64 = 3e-4;
const LIKELY_READING: f32 = 0.05;

/// A word is thought of only if some copy gives it this chance.
const LEAST_READING: f32 = 1e-4;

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
}

fn shape_of(word: &Text, kind: Kind) -> f64 {
    shapes::chance(word.bytes(), kind).max(f32::MIN_POSITIVE).into()
}

/// The likely readings of a copy or a belief, each with its chance and that of its shape.
struct Likely(Vec<(Text, f64, f64)>);

impl Likely {
    fn among(readings: &[(Text, f32)], kind: Kind) -> Self {
        let likely = readings.iter().filter(|reading| reading.1 >= LIKELY_READING);
        Self(likely.map(|&(word, chance)| (word, chance.into(), shape_of(&word, kind))).collect())
    }

    /// The chance that one of them is a spoilt `word`. That is less if its `shape` is the rarer.
    fn chance_as_spoilt(&self, word: &Text, shape: f64) -> f64 {
        let near = self.0.iter().filter(|(other, ..)| other.differs_within(word, SPOILT_LETTERS));
        near.map(|(_, chance, own_shape)| SPOILT * chance * (shape / own_shape).min(1.0)).fold(0.0, f64::max)
    }
}

pub(super) fn combine(mentions: &[Mention], kind: Kind, earlier: &[&Belief]) -> Combined {
    let readings = mentions.iter().flat_map(|mention| &mention.readings);
    let mut words: Vec<Text> = readings.filter(|reading| reading.1 >= LEAST_READING).map(|reading| reading.0).collect();
    words.sort();
    words.dedup();
    let likely_now: Vec<_> = mentions.iter().map(|mention| Likely::among(&mention.readings, kind)).collect();
    let likely_earlier: Vec<_> = earlier.iter().map(|belief| Likely::among(&belief.0, kind)).collect();
    let garbled = |mention: &Mention| f64::from(GARBLED + mention.rest);
    let share_of_each = KNOWN_SHARE / earlier.len().max(1) as f64;
    let share_of_new = 1.0 - share_of_each * earlier.len() as f64;
    let (mut weights, mut by_earlier) = (Vec::new(), vec![0.0; earlier.len()]);
    for word in words {
        let shape = shape_of(&word, kind);
        let of_copy = |(mention, likely): (&Mention, &Likely)| {
            garbled(mention) + (f64::from(mention.chance_of(&word)) + likely.chance_as_spoilt(&word, shape)) / shape
        };
        let likelihood: f64 = mentions.iter().zip(&likely_now).map(of_copy).product();
        let mut prior = share_of_new * shape;
        for ((belief, likely), sum) in earlier.iter().zip(&likely_earlier).zip(&mut by_earlier) {
            *sum += share_of_each * belief.chance_of(&word) * likelihood;
            prior += share_of_each * (belief.chance_of(&word) + likely.chance_as_spoilt(&word, shape));
        }
        weights.push((word, prior * likelihood));
    }
    let total = mentions.iter().map(garbled).product::<f64>() + weights.iter().map(|own| own.1).sum::<f64>();
    weights.sort_by(|a, b| b.1.total_cmp(&a.1));
    Combined {
        belief: Belief(
            weights.into_iter().take(MOST_WORDS).map(|(word, weight)| (word, (weight / total) as f32)).collect(),
        ),
        continues: by_earlier.iter().position(|&weight| weight > total / 2.0),
    }
}
