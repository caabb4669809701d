//! A lattice of letters to the words that a spotter knows, by token passing (S. J. Young, N. H. Russell and J. H. S. Thornton,
//! 1989). A *token* is one guess at the word so far.
//!
//! A guess has a *chance*, which is the lattice's, and *odds*. Those are its chance with the expectations of
//! [`shapes`](super::shapes) in the place of the lattice's own, over that of any text at all.

use super::letters::{LEAST_CHANCE, LONGEST_STEP, Letter, Node, Step};
use super::shapes::{Kind, LONGEST, Place};

/// Tokens that are kept at each node, and the odds that keep one whose chance would not.
const MOST_TOKENS: usize = 64;
const LEAST_ODDS: f32 = 1.0;

/// The chance that a letter is in another case than the one before it.
const CASE_CHANGE: f32 = 0.02;

/// The lattice takes any text, and so takes words that are in the shape of a call sign and are none. Real text has hardly
/// any: this share of what the lattice expects.
const ACCIDENT_SHARE: f32 = 1e-5;

/// So many letters of unknown words are prose. Fewer may be one known word, garbled.
const PROSE_LETTERS: f64 = 12.0;

/// Guesses that may wait to be settled. Only a token that idles for long, in noise, keeps so many waiting.
const MOST_GUESSES: usize = 4096;

/// A word in upper case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Text([u8; LONGEST]);

impl Text {
    pub(super) fn bytes(&self) -> &[u8] {
        self.0.split(|&byte| byte == 0).next().unwrap_or_default()
    }

    /// Whether the two are the same but for so many letters in a row, which may also be missing in one.
    pub(super) fn differs_within(&self, other: &Self, letters: usize) -> bool {
        let (own, other) = (self.bytes(), other.bytes());
        let start = own.iter().zip(other).take_while(|(a, b)| a == b).count();
        let end = own[start..].iter().rev().zip(other[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        own.len().max(other.len()) - start - end <= letters
    }

    fn with(mut self, byte: u8) -> Self {
        self.0.iter_mut().find(|slot| **slot == 0).into_iter().for_each(|slot| *slot = byte);
        self
    }
}

impl std::fmt::Display for Text {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.bytes().escape_ascii().fmt(f)
    }
}

/// What one copy of a call sign or a locator may have been.
#[derive(Clone, Debug, Default)]
pub(super) struct Mention {
    /// In the order of their text, each with its chance.
    pub(super) readings: Vec<(Text, f32)>,
    /// The chance that it was none of those.
    pub(super) rest: f32,
}

impl Mention {
    pub(super) fn chance_of(&self, text: &Text) -> f32 {
        self.readings.binary_search_by_key(text, |reading| reading.0).map_or(0.0, |index| self.readings[index].1)
    }
}

/// The next part of an over.
#[derive(Clone, Debug)]
pub(super) enum Piece {
    Known(Kind, Mention),
    /// A few letters that are no known word. If they are doubtful, they may have been one.
    Unknown {
        is_doubtful: bool,
    },
    /// Many such letters.
    Prose,
}

/// A place in an over, by the nodes before it, the letters of words that those are expected to hold, and the wrong ones.
#[derive(Clone, Copy, Debug, Default)]
struct Mark {
    node: u64,
    letters: f64,
    errors: f64,
}

#[derive(Clone, Copy, Debug)]
struct Token {
    place: Place,
    text: Text,
    /// Of its last letter.
    is_upper: Option<bool>,
    start: Mark,
    chance: f32,
    odds: f32,
}

/// A token that has ended, with the separator after it.
#[derive(Clone, Copy, Debug)]
struct Guess {
    kind: Kind,
    token: Token,
    end: Mark,
}

impl Guess {
    /// Its odds against all other text in its place.
    fn merit(&self) -> f32 {
        self.token.odds / other_text(self.token.chance)
    }

    fn collides_with(&self, other: &Self) -> bool {
        self.token.start.node < other.end.node && other.token.start.node < self.end.node
    }

    /// Whether most of the shorter is within the other.
    fn is_in_place_of(&self, other: &Self) -> bool {
        let length = |guess: &Self| guess.end.node - guess.token.start.node;
        let common =
            self.end.node.min(other.end.node).saturating_sub(self.token.start.node.max(other.token.start.node));
        2 * common > length(self).min(length(other))
    }
}

/// The odds of all other text, beside guesses that have this chance between them.
fn other_text(chance: f32) -> f32 {
    1.0 - (1.0 - ACCIDENT_SHARE) * chance.min(1.0)
}

/// The chance that a word is ended by this letter.
fn chance_as_separator(letter: Letter) -> Option<f32> {
    match letter {
        Letter::Byte(b' ') => Some(0.8),
        Letter::Byte(b'\r' | b'\n') | Letter::Postamble => Some(0.05),
        Letter::Byte(byte) if b"\t,.:;!?()<>[]\"=".contains(&byte) => Some(0.003),
        _ => None,
    }
}

/// What has reached one node.
#[derive(Debug, Default)]
struct Arrivals {
    tokens: Vec<Token>,
    /// The chance that a word may begin here: a separator has ended, with only idle since.
    after_separator: f32,
}

#[derive(Debug)]
pub(super) struct Words {
    /// A ring, by the number of the node.
    ahead: [Arrivals; LONGEST_STEP + 1],
    now: Mark,
    guesses: Vec<Guess>,
    /// The end of the last known word, and whether prose has been given since.
    given_to: Mark,
    is_in_prose: bool,
}

impl Words {
    /// An over begins with a word.
    pub(super) fn new() -> Self {
        let mut ahead: [Arrivals; LONGEST_STEP + 1] = Default::default();
        ahead[0].after_separator = 1.0;
        Self { ahead, now: Mark::default(), guesses: Vec::new(), given_to: Mark::default(), is_in_prose: false }
    }

    fn arrivals(&mut self, nodes_ahead: usize) -> &mut Arrivals {
        &mut self.ahead[(self.now.node + nodes_ahead as u64) as usize % (LONGEST_STEP + 1)]
    }

    pub(super) fn push(&mut self, node: &Node) {
        let Arrivals { mut tokens, after_separator } = std::mem::take(self.arrivals(0));
        if tokens.len() > MOST_TOKENS {
            tokens.select_nth_unstable_by(MOST_TOKENS, |a, b| b.odds.total_cmp(&a.odds));
            tokens.truncate(MOST_TOKENS);
        }
        let (start, chance) = (self.now, after_separator);
        let fresh = Token { place: Place::START, text: Text::default(), is_upper: None, start, chance, odds: chance };
        let (mut unlettered, mut likeliest) = (0.0, 0.0f32);
        for step in &node.steps {
            let separator = chance_as_separator(step.letter);
            if step.letter == Letter::Idle {
                self.arrivals(1).after_separator += after_separator * step.chance;
            } else if separator.is_some() {
                self.arrivals(step.length).after_separator += node.chance * step.chance;
            } else {
                self.pass(&fresh, step, None);
            }
            tokens.iter().for_each(|token| self.pass(token, step, separator));
            unlettered += if step.letter == Letter::Idle || separator.is_some() { step.chance } else { 0.0 };
            likeliest = likeliest.max(step.chance);
        }
        tokens.clear();
        self.arrivals(0).tokens = tokens;
        self.now.node += 1;
        self.now.letters += f64::from(node.chance * (1.0 - unlettered));
        self.now.errors += f64::from(node.chance * (1.0 - node.chance * likeliest));
    }

    /// Takes a token along a step, which may be a `separator` with that chance.
    fn pass(&mut self, token: &Token, step: &Step, separator: Option<f32>) {
        let (chance, odds) = (token.chance * step.chance, token.odds * step.chance / step.prior);
        // In a fade every guess has a small chance, but one that began well still has good odds.
        if chance < LEAST_CHANCE && odds < LEAST_ODDS {
            return;
        }
        let moved = Token { chance, odds, ..*token };
        match (step.letter, separator.zip(token.place.end())) {
            (_, Some((as_separator, (kind, as_end)))) => {
                let token = Token { odds: moved.odds * as_separator * as_end, ..moved };
                self.guesses.push(Guess {
                    kind,
                    token,
                    end: Mark { node: self.now.node + step.length as u64, ..self.now },
                });
            }
            (Letter::Idle, _) => self.arrivals(1).tokens.push(moved),
            (Letter::Byte(byte), _) => {
                let is_upper = byte.is_ascii_alphabetic().then(|| byte.is_ascii_uppercase());
                let as_case = match (token.is_upper, is_upper) {
                    (None, Some(_)) => 0.5,
                    (Some(before), Some(own)) if before != own => CASE_CHANGE,
                    _ => 1.0,
                };
                let (byte, is_upper) = (byte.to_ascii_uppercase(), is_upper.or(token.is_upper));
                let longer = |(place, as_shape)| Token {
                    place,
                    text: token.text.with(byte),
                    is_upper,
                    odds: moved.odds * as_case * as_shape,
                    ..moved
                };
                self.arrivals(step.length).tokens.extend(token.place.after(byte).map(longer));
            }
            _ => {}
        }
    }

    /// Hands over the pieces that no later letter can change. If the over `has_ended`, that is all of them.
    pub(super) fn settle(&mut self, has_ended: bool, output: &mut Vec<Piece>) {
        let open = self.ahead.iter().flat_map(|arrivals| &arrivals.tokens).map(|token| token.start);
        let open = open.filter(|_| !has_ended && self.guesses.len() < MOST_GUESSES);
        let mut cut = open.fold(self.now, |first, other| if other.node < first.node { other } else { first });
        let is_ready = |guess: &Guess, cut: Mark| has_ended || guess.end.node <= cut.node;
        let mut good: Vec<Guess> =
            self.guesses.iter().copied().filter(|guess| guess.kind != Kind::Name && guess.merit() > 1.0).collect();
        // A good guess that is not ready holds back those that it overlaps.
        while let Some(guess) = good.iter().find(|guess| !is_ready(guess, cut) && guess.token.start.node < cut.node) {
            cut = guess.token.start;
        }
        good.retain(|guess| is_ready(guess, cut));
        let chosen = best_row(good);
        for guess in &chosen {
            self.give_unknown(guess.token.start, true, output);
            output.push(Piece::Known(guess.kind, self.mention(guess, &chosen)));
            (self.given_to, self.is_in_prose) = (guess.end, false);
        }
        self.give_unknown(cut, has_ended, output);
        self.guesses.retain(|guess| !is_ready(guess, cut));
    }

    /// Gives what lies between the last known word and a mark. Unless that `is_whole`, more may follow.
    fn give_unknown(&mut self, until: Mark, is_whole: bool, output: &mut Vec<Piece>) {
        let (letters, errors) = (until.letters - self.given_to.letters, until.errors - self.given_to.errors);
        if letters > PROSE_LETTERS && !std::mem::replace(&mut self.is_in_prose, true) {
            output.push(Piece::Prose);
        } else if is_whole && letters > 0.5 && !self.is_in_prose {
            output.push(Piece::Unknown { is_doubtful: errors > 0.1 });
        }
    }

    /// All the guesses of one kind in the place of the `best`. One that takes in another `chosen` word too has to make up for
    /// the loss of that. It is left out if that word is of the same kind, since its symbols would then count as two copies.
    fn mention(&self, best: &Guess, chosen: &[Guess]) -> Mention {
        let neighbours = || chosen.iter().filter(|other| other.end.node != best.end.node);
        let is_at = |guess: &Guess, place: &Guess| guess.kind.may_pass_for(place.kind) && guess.is_in_place_of(place);
        let rivals =
            || self.guesses.iter().filter(|own| is_at(own, best) && !neighbours().any(|other| is_at(own, other)));
        let odds = |rival: &Guess| {
            neighbours()
                .filter(|other| other.collides_with(rival))
                .fold(rival.token.odds, |odds, other| odds / other.merit())
        };
        let rest = other_text(rivals().map(|rival| rival.token.chance).sum());
        let total = rest + rivals().map(odds).sum::<f32>();
        let mut all: Vec<(Text, f32)> = rivals().map(|rival| (rival.token.text, odds(rival) / total)).collect();
        all.sort_by_key(|reading| reading.0);
        let summed = |alike: &[(Text, f32)]| (alike[0].0, alike.iter().map(|reading| reading.1).sum());
        Mention { readings: all.chunk_by(|a, b| a.0 == b.0).map(summed).collect(), rest: rest / total }
    }
}

/// The guesses that do not collide and have most merit together, in order. This is weighted interval scheduling.
fn best_row(mut guesses: Vec<Guess>) -> Vec<Guess> {
    guesses.sort_by_key(|guess| guess.end.node);
    let count_before = |guess: &Guess| guesses.partition_point(|other| other.end.node <= guess.token.start.node);
    // The most that the first so many can have, as a logarithm.
    let mut most = vec![0.0f32];
    for (count, guess) in guesses.iter().enumerate() {
        most.push(most[count].max(most[count_before(guess)] + guess.merit().ln()));
    }
    let (mut row, mut count) = (Vec::new(), guesses.len());
    while let Some(last) = count.checked_sub(1) {
        let is_chosen = most[count] > most[last];
        row.extend(is_chosen.then_some(guesses[last]));
        count = if is_chosen { count_before(&guesses[last]) } else { last };
    }
    row.reverse();
    row
}
