//! Whose call sign it is, by the words around it. A *run* is the copies of a call sign or a locator that stand in a row.
//!
//! | Before the run | It is the sender's if |
//! |---|---|
//! | `de`, after a call sign, `CQ`, a formula such as `73`, or nothing | Always |
//! | `de` after other words, as Spanish has it, or `this is` | It is repeated, or a closing such as `k` follows |
//! | `CQ` or `QRZ`, and any formulas | The same |
//! | `CQ` and an unknown word, or what may have been `de` or its first copy | It is repeated |
//! | Nothing | It is repeated, and is the whole over |
//!
//! A run that is followed by `de` is never the sender's.

use super::shapes::Kind;
use super::words::{Mention, Piece};

/// Words that are looked back on.
const REMEMBERED: usize = 5;

/// `de` is short, so a piece of any garbled word may pass for it. It is believed if the chance of that is no more than this.
const MOST_DOUBT_OF_DE: f32 = 0.1;

/// Copies in a row that are combined. Any more are left out.
const LONGEST_RUN: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Word {
    Known(Kind),
    Doubtful,
    Unknown,
    Prose,
    SignOff,
    /// The signal went, so anything may have followed.
    Fade,
}

/// How well the words before a run say that it is the sender's, by the rows of the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum LeadIn {
    Formula,
    Prose,
    Cq,
    Garbled,
    Nothing,
    None,
}

impl LeadIn {
    fn of_call(before: &[Word]) -> Self {
        use {Kind::*, Word::Known};
        let without_formulas =
            &before[..before.iter().rposition(|&word| word != Known(Formula)).map_or(0, |last| last + 1)];
        match (before, without_formulas) {
            ([Known(De)] | [.., Known(Call | Cq | Formula | Closing), Known(De)], _) => Self::Formula,
            ([.., Known(De)] | [.., Known(This), Known(Is)], _) => Self::Prose,
            (_, [.., Known(Cq)]) => Self::Cq,
            (_, [.., Known(Cq), Word::Unknown | Word::Doubtful]) => Self::Garbled,
            ([.., Known(De | Call | Formula), Word::Doubtful], _) => Self::Garbled,
            ([], _) => Self::Nothing,
            _ => Self::None,
        }
    }

    /// A locator is the sender's just after its call sign, or after a word such as `QTH`, unless that is "your".
    fn of_locator(before: &[Word]) -> Self {
        use {Kind::*, Word::Known};
        let recent = || before.iter().rev().take_while(|&&word| word != Word::Prose);
        let is_announced = recent().any(|&word| word == Known(Location));
        let follows_sender = match before {
            [earlier @ .., Known(Call)] | [earlier @ .., Known(Call), Word::Unknown | Word::Doubtful] => {
                !matches!(Self::of_call(earlier), Self::None | Self::Nothing)
            }
            _ => false,
        };
        let is_theirs = recent().any(|&word| word == Known(Your));
        if follows_sender || (is_announced && !is_theirs) { Self::Formula } else { Self::None }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    pub(super) kind: Kind,
    pub(super) copies: Vec<Mention>,
    lead_in: LeadIn,
    /// What follows it, once that is known.
    next: Option<Word>,
}

impl Run {
    pub(super) fn has_ended(&self) -> bool {
        self.next.is_some()
    }

    /// Whether it is the sender's, as far as can be told yet. `agrees` says whether a copy may be of the word that it seems to be.
    pub(super) fn is_the_senders(&self, agrees: impl Fn(&Mention) -> bool) -> bool {
        let is_repeated = self.copies.iter().filter(|copy| agrees(copy)).count() > 1;
        let is_closed = matches!(
            self.next,
            Some(Word::SignOff | Word::Known(Kind::Closing | Kind::Cq | Kind::Formula | Kind::Locator))
        );
        match (self.lead_in, self.next) {
            (_, Some(Word::Known(Kind::De))) if self.kind == Kind::Call => false,
            // Its later copies may be the start of the next call, to somebody else.
            (LeadIn::Formula | LeadIn::Prose, None) if !self.copies.first().is_some_and(&agrees) => false,
            (LeadIn::Formula, _) => true,
            (LeadIn::Prose, _) | (LeadIn::Cq, Some(_)) => is_repeated || is_closed,
            (LeadIn::Garbled, Some(_)) | (LeadIn::Nothing, Some(Word::SignOff)) => is_repeated,
            _ => false,
        }
    }
}

/// Gathers the pieces of one over into runs.
#[derive(Debug, Default)]
pub(super) struct Sentence {
    before: Vec<Word>,
    run: Option<Run>,
}

impl Sentence {
    /// Hands over a run when it has ended, and each time that it grows.
    pub(super) fn push(&mut self, piece: Piece, output: &mut dyn FnMut(&Run)) {
        match piece {
            Piece::Known(kind @ (Kind::Call | Kind::Locator), copy) => self.add(kind, copy, output),
            Piece::Known(Kind::De, word) if word.rest > MOST_DOUBT_OF_DE => self.pass(Word::Doubtful, output),
            Piece::Known(kind, _) => self.pass(Word::Known(kind), output),
            Piece::Unknown { is_doubtful: true } => self.pass(Word::Doubtful, output),
            Piece::Unknown { is_doubtful: false } => self.pass(Word::Unknown, output),
            Piece::Prose => self.pass(Word::Prose, output),
        }
    }

    pub(super) fn finish(&mut self, has_signed_off: bool, output: &mut dyn FnMut(&Run)) {
        self.pass(if has_signed_off { Word::SignOff } else { Word::Fade }, output);
    }

    fn add(&mut self, kind: Kind, copy: Mention, output: &mut dyn FnMut(&Run)) {
        if self.run.as_ref().is_some_and(|run| run.kind != kind) {
            self.end_run(Word::Known(kind), output);
        }
        let lead_in = if kind == Kind::Call { LeadIn::of_call(&self.before) } else { LeadIn::of_locator(&self.before) };
        let run = self.run.get_or_insert(Run { kind, copies: Vec::new(), lead_in, next: None });
        if run.copies.len() < LONGEST_RUN {
            run.copies.push(copy);
            output(run);
        }
    }

    fn pass(&mut self, word: Word, output: &mut dyn FnMut(&Run)) {
        self.end_run(word, output);
        self.remember(word);
    }

    fn end_run(&mut self, next: Word, output: &mut dyn FnMut(&Run)) {
        if let Some(run) = self.run.take() {
            self.remember(Word::Known(run.kind));
            output(&Run { next: Some(next), ..run });
        }
    }

    fn remember(&mut self, word: Word) {
        self.before.push(word);
        self.before.drain(..self.before.len().saturating_sub(REMEMBERED));
    }
}
