//! One over's symbols, or its bytes if it has none, to pieces.

use super::letters::{Lattice, Node};
use super::symbols::Weigher;
use super::words::{Piece, Words};
use psk31_modem::demod::Keying;
use psk31_modem::{Modulation, SoftSymbol, Station};

#[derive(Debug)]
pub(super) struct Reader {
    keying: Keying,
    /// These are there from the first symbol on.
    soft: Option<(Weigher, Lattice)>,
    words: Words,
}

impl Reader {
    pub(super) fn new(station: &Station) -> Self {
        let keying = match (station.mode.modulation(), station.reverse) {
            (Modulation::Qpsk, false) => Keying::Qpsk,
            (Modulation::Qpsk, true) => Keying::QpskReversed,
            _ => Keying::Bpsk,
        };
        Self { keying, soft: None, words: Words::new() }
    }

    pub(super) fn push_symbols(&mut self, symbols: &[SoftSymbol], output: &mut Vec<Piece>) {
        let (weigher, lattice) =
            self.soft.get_or_insert_with(|| (Weigher::new(self.keying), Lattice::new(self.keying)));
        let mut has_news = false;
        for symbol in symbols.iter().filter_map(|&heard| weigher.push(heard)) {
            lattice.push(symbol, &mut |node| {
                self.words.push(node);
                has_news = true;
            });
        }
        if has_news {
            self.words.settle(false, output);
        }
    }

    pub(super) fn push_byte(&mut self, byte: u8, confidence: u8, output: &mut Vec<Piece>) {
        if self.soft.is_none() {
            self.words.push(&Node::of_byte(byte, confidence));
            self.words.settle(false, output);
        }
    }

    /// A word that a fade cuts off is dropped, since it may have gone on.
    pub(super) fn finish(&mut self, has_signed_off: bool, output: &mut Vec<Piece>) {
        if let Some((weigher, lattice)) = &mut self.soft {
            let mut take = |node: &Node| self.words.push(node);
            std::iter::from_fn(|| weigher.pop()).for_each(|symbol| lattice.push(symbol, &mut take));
            lattice.flush(&mut take);
        } else if has_signed_off {
            self.words.push(&Node::of_postamble());
        }
        self.words.settle(true, output);
    }
}
