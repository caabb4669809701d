//! Likelihoods to a *lattice* of letters: every character that may begin at each symbol, with its chance.
//!
//! The chances are those of the forward-backward algorithm (L. R. Bahl, J. Cocke, F. Jelinek and J. Raviv, 1974). Its state is
//! the phase and the last few bits. It knows only that text is Varicode, so that whoever reads the lattice can put other
//! expectations in the place of that one.

use super::symbols::{Phases, Symbol, phases};
use psk31_modem::demod::Keying;
use psk31_modem::varicode::psk31::{self, Decoder};

/// A reading that is less likely than this is dropped. Smaller is more work, and hardly more call signs.
pub(super) const LEAST_CHANCE: f32 = 1e-5;

/// The chance that a bit is a one, by the last three, newest lowest. After `100` a character has just ended, and after
/// `000` the sender is idle.
const CHANCE_OF_ONE: [f32; 8] = [0.1, 0.62, 0.55, 0.62, 0.9, 0.62, 0.55, 0.62];

/// The bits of the longest character, with its gap. So many ones are the postamble.
pub(super) const LONGEST_STEP: usize = 14;

/// Symbols that have to follow a letter's start: its own, and enough to have the whole of QPSK's code for its last bit.
const LOOK_AHEAD: usize = LONGEST_STEP + 10;

/// Starts that are worked out at once, since each batch goes back over the look-ahead.
const BATCH: usize = 16;

/// No state is ruled out, and no product underflows.
const LEAST_WEIGHT: f32 = 1e-14;

/// The last bits that a state needs: four for QPSK's code, and three for Varicode.
const QPSK_REGISTERS: usize = 16;
const BPSK_REGISTERS: usize = 8;

type States = [Phases; QPSK_REGISTERS];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Letter {
    /// One zero between characters.
    Idle,
    Byte(u8),
    Postamble,
}

/// One way on from a [`Node`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) letter: Letter,
    /// How many nodes on it ends.
    pub(super) length: usize,
    /// Its chance, if a letter begins at this node.
    pub(super) chance: f32,
    /// Its chance before anything was heard, if a character was to come. For idle it is 1.
    pub(super) prior: f32,
}

/// A moment at which a letter may begin.
#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    /// The chance that one does.
    pub(super) chance: f32,
    pub(super) steps: Vec<Step>,
}

fn chance_of(bit: bool, register: usize) -> f32 {
    let of_one = CHANCE_OF_ONE[register % CHANCE_OF_ONE.len()];
    if bit { of_one } else { 1.0 - of_one }
}

impl Node {
    /// The node of a byte that has no soft symbols. If it is wrong, it may have been any letter or digit.
    pub(super) fn of_byte(byte: u8, confidence: u8) -> Self {
        let step = |byte: u8| {
            let next = |(register, prior): (usize, f32), bit: bool| {
                (2 * register + usize::from(bit), prior * chance_of(bit, register))
            };
            Step {
                letter: Letter::Byte(byte),
                length: 1,
                chance: 0.0,
                prior: psk31::encode(byte).skip(1).fold((1, 1.0), next).1,
            }
        };
        let right = f32::from(confidence.min(100)) / 100.0;
        let others = (b' '..=b'z')
            .filter(|&other| other != byte && right < 1.0 && (other.is_ascii_alphanumeric() || other == b' '));
        let others = others.map(step).map(|other| Step { chance: (1.0 - right) * other.prior, ..other });
        Self { chance: 1.0, steps: others.chain([Step { chance: right, ..step(byte) }]).collect() }
    }

    /// The end of an over that has no soft symbols.
    pub(super) fn of_postamble() -> Self {
        let prior = chance_of(true, 1).powi(LONGEST_STEP as i32 - 1);
        Self { chance: 1.0, steps: vec![Step { letter: Letter::Postamble, length: 1, chance: 1.0, prior }] }
    }
}

/// A guess at the bits of one letter so far.
#[derive(Clone, Copy)]
struct Spelling {
    weights: Phases,
    register: usize,
    decoder: Decoder,
    length: usize,
    ones: usize,
    prior: f32,
}

#[derive(Debug)]
pub(super) struct Lattice {
    shifts: [u8; 32],
    registers: usize,
    /// Those that have yet to be the start of a node. Each is scaled so that the forward weights after it add up to 1.
    symbols: Vec<Symbol>,
    /// Before each of those, and after the last.
    forward: Vec<States>,
    backward: Vec<States>,
    node: Node,
}

fn dot(a: Phases, b: Phases) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add_scaled(sum: &mut Phases, weights: Phases, factor: f32) {
    sum.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += factor * weight);
}

impl Lattice {
    /// It starts in idle, at any phase.
    pub(super) fn new(keying: Keying) -> Self {
        let mut first = States::default();
        phases(keying).for_each(|phase| first[0][phase] = 1.0 / phases(keying).count() as f32);
        let registers = if keying.is_qpsk() { QPSK_REGISTERS } else { BPSK_REGISTERS };
        Self {
            shifts: keying.table(),
            registers,
            symbols: Vec::new(),
            forward: vec![first],
            backward: Vec::new(),
            node: Node::default(),
        }
    }

    /// The register after one more bit, and the shift that the bit makes.
    fn after(&self, register: usize, bit: bool) -> (usize, u8) {
        let longer = 2 * register + usize::from(bit);
        (longer & (self.registers - 1), self.shifts[longer % self.shifts.len()])
    }

    /// Takes a symbol, and hands over the nodes that are ready: one for each symbol, in order.
    pub(super) fn push(&mut self, mut symbol: Symbol, output: &mut dyn FnMut(&Node)) {
        let (before, mut after) = (self.forward.last().copied().unwrap_or_default(), States::default());
        for (register, &weights) in before.iter().enumerate().take(self.registers) {
            for bit in [false, true] {
                let (next, shift) = self.after(register, bit);
                add_scaled(&mut after[next], symbol.forward(weights, shift), chance_of(bit, register));
            }
        }
        let used = after[..self.registers].as_flattened_mut();
        let factor = used.iter().sum::<f32>().recip();
        used.iter_mut().for_each(|weight| *weight = (*weight * factor).max(LEAST_WEIGHT));
        symbol.scale(factor);
        self.symbols.push(symbol);
        self.forward.push(after);
        if self.symbols.len() == LOOK_AHEAD + BATCH {
            self.give(BATCH, output);
        }
    }

    /// Hands over the rest of the nodes.
    pub(super) fn flush(&mut self, output: &mut dyn FnMut(&Node)) {
        self.give(self.symbols.len(), output);
    }

    fn give(&mut self, count: usize, output: &mut dyn FnMut(&Node)) {
        self.go_backward();
        let mut node = std::mem::take(&mut self.node);
        for start in 0..count {
            self.fill(start, &mut node);
            output(&node);
        }
        self.node = node;
        self.symbols.drain(..count);
        self.forward.drain(..count);
    }

    fn go_backward(&mut self) {
        self.backward.clear();
        self.backward.resize(self.forward.len(), [[1.0; 4]; QPSK_REGISTERS]);
        for (index, symbol) in self.symbols.iter().enumerate().rev() {
            for register in 0..self.registers {
                let mut sum = [LEAST_WEIGHT; 4];
                for bit in [false, true] {
                    let (next, shift) = self.after(register, bit);
                    add_scaled(
                        &mut sum,
                        symbol.backward(self.backward[index + 1][next], shift),
                        chance_of(bit, register),
                    );
                }
                // Only a state that the forward weights have all but ruled out can come to this.
                self.backward[index][register] = sum.map(|weight| weight.min(LEAST_WEIGHT.recip()));
            }
        }
    }

    fn fill(&self, start: usize, node: &mut Node) {
        node.chance = 0.0;
        node.steps.clear();
        // A letter begins after two zeros.
        for register in (0..self.registers).step_by(4) {
            let weights = self.forward[start][register];
            let chance = dot(weights, self.backward[start][register]);
            if chance > LEAST_CHANCE {
                node.chance += chance;
                self.spell(
                    start,
                    Spelling { weights, register, decoder: Decoder::new(), length: 0, ones: 0, prior: 1.0 },
                    node,
                );
            }
        }
        node.steps.iter_mut().for_each(|step| step.chance /= node.chance);
    }

    /// Adds every letter that goes on from a spelling, and is likely enough.
    fn spell(&self, start: usize, so_far: Spelling, node: &mut Node) {
        let Some(symbol) = self.symbols.get(start + so_far.length) else { return };
        for bit in [false, true] {
            let ((register, shift), prior) = (self.after(so_far.register, bit), chance_of(bit, so_far.register));
            let mut next = Spelling {
                weights: symbol.forward(so_far.weights, shift).map(|weight| weight * prior),
                register,
                decoder: so_far.decoder,
                length: so_far.length + 1,
                ones: so_far.ones + usize::from(bit),
                prior: if so_far.length == 0 { 1.0 } else { so_far.prior * prior },
            };
            let chance = dot(next.weights, self.backward[start + next.length][register]);
            let letter = match next.decoder.push(bit) {
                _ if chance < LEAST_CHANCE => continue,
                _ if next.ones == 0 => Letter::Idle,
                _ if next.ones == LONGEST_STEP => Letter::Postamble,
                Some(Ok(byte)) => Letter::Byte(byte),
                None if next.length < LONGEST_STEP => {
                    self.spell(start, next, node);
                    continue;
                }
                _ => continue,
            };
            match node.steps.iter_mut().find(|step| step.letter == letter) {
                Some(step) => step.chance += chance,
                None => node.steps.push(Step { letter, length: next.length, chance, prior: next.prior }),
            }
        }
    }
}
