//! Phrases to phase shifts: framing, alphabet, code, interleaver and constellation.

use super::framing::{Framing, NUL_BITS, PLAIN_8PSK_NULS};
use crate::mode::Family;
use crate::tx::Phrase;
use crate::{Mode, SettingsError};
use heapless::Deque;
use psk31_dsp::Phase;
use psk31_fec::{Encoder, Interleaver, Puncturer};

/// Part of a phrase.
#[derive(Clone, Copy, Debug)]
enum Run {
    /// Data bits, first lowest, how many there are, and how often they are sent.
    Bits(u16, u8, u16),
    /// Symbols that are not coded: their shift, and how many.
    Shifts(Phase, u16),
}

/// It has room for an interleaver of this `DELAY`.
#[derive(Clone, Debug)]
pub(super) struct Coder<const DELAY: usize> {
    mode: Mode,
    framing: Framing,
    runs: Deque<Run, 4>,
    /// The next bit of the first run.
    place: u8,
    encoder: Option<Encoder>,
    interleaver: Interleaver<[bool; DELAY]>,
    puncturer: Puncturer,
    /// Coded bits towards the next symbols, first lowest, and their number.
    coded: u8,
    count: u32,
}

impl<const DELAY: usize> Coder<DELAY> {
    pub(super) fn new(mode: Mode, framing: Framing) -> Result<Self, SettingsError> {
        let interleaver = Interleaver::new(mode.delay.into(), [false; DELAY]).map_err(SettingsError::Storage)?;
        let (encoder, puncturer) = (mode.coding.code().map(Encoder::new), mode.coding.puncturer());
        Ok(Self { mode, framing, runs: Deque::new(), place: 0, encoder, interleaver, puncturer, coded: 0, count: 0 })
    }

    /// Makes it [`new`](Self::new) again, in place.
    fn reset(&mut self) {
        self.runs.clear();
        (self.place, self.coded, self.count) = (0, 0, 0);
        (self.encoder, self.puncturer) = (self.mode.coding.code().map(Encoder::new), self.mode.coding.puncturer());
        (0..self.mode.delay).for_each(|_| _ = self.interleaver.spread([false; 2]));
    }

    /// Drops the rest of the last phrase, and starts on another.
    pub(super) fn start(&mut self, phrase: Phrase) {
        if let Phrase::Opening | Phrase::Key(_) = phrase {
            self.reset();
        }
        let (Mode { family, carriers, .. }, Framing { preamble, tail }) = (self.mode, self.framing);
        let spelt = |byte: u8, times: u16| {
            let code = self.mode.spell(byte);
            Run::Bits(
                (0..).zip(code).fold(0, |bits, (place, bit)| bits | u16::from(bit) << place),
                code.len() as u8,
                times,
            )
        };
        let (zeros, ones, nul) = (|count| Run::Bits(0, 1, count), |count| Run::Bits(1, 1, count), spelt(0, 1));
        // A robust preamble is pairs of bits, and then zeros up to the end of a row.
        let (pairs, row) = (preamble.div_ceil(2), u16::from(carriers));
        let to_fill = (0..row).find(|more| (2 * (2 * (pairs % row) + more)).is_multiple_of(row)).unwrap_or(0);
        let runs: &[Run] = match (phrase, family, self.encoder.is_some()) {
            (Phrase::Key(_), ..) => &[],
            (Phrase::Character(byte), ..) => &[spelt(byte, 1)],
            (Phrase::Idle, Family::Robust | Family::Eight, _) => &[nul, ones(1), zeros(32)],
            (Phrase::Idle, ..) => &[zeros(1)],
            (Phrase::Opening, Family::Robust, _) => &[Run::Bits(0b01, 2, pairs), zeros(to_fill), nul],
            (Phrase::Opening, Family::Eight, false) => &[Run::Shifts(Phase::HALF_TURN, preamble), nul],
            (Phrase::Opening, Family::Eight, true) => {
                &[Run::Shifts(Phase::HALF_TURN, preamble / 2), zeros(preamble), nul]
            }
            (Phrase::Opening, ..) => &[zeros(preamble)],
            (Phrase::Postamble, Family::Eight, false) => {
                &[spelt(0, PLAIN_8PSK_NULS), Run::Shifts(Phase::ZERO, tail - PLAIN_8PSK_NULS * NUL_BITS / 3)]
            }
            (Phrase::Postamble, Family::Eight, true) => &[spelt(0, tail.div_ceil(NUL_BITS))],
            (Phrase::Postamble, ..) => {
                let count = self.framing.postamble_ones(false);
                &[zeros(tail - count), ones(count)]
            }
        };
        self.runs.extend(runs.iter().copied());
    }

    /// The symbols on each carrier between the two ramps of an over.
    pub(super) fn symbols_of(&self, text: &[u8]) -> u64 {
        let (mut coder, characters) = (self.clone(), text.iter().copied().map(Phrase::Character));
        let shifts_of = |phrase: Phrase| {
            coder.start(phrase);
            core::iter::from_fn(|| coder.next()).count() as u64
        };
        let shifts: u64 =
            [Phrase::Opening].into_iter().chain(characters).chain([Phrase::Postamble]).map(shifts_of).sum();
        shifts.div_ceil(self.mode.carriers.into())
    }

    /// The next shift, or `None` when the phrase is over. Bits that do not fill a symbol wait for
    /// the next phrase.
    pub(super) fn next(&mut self) -> Option<Phase> {
        let width = self.mode.constellation().bits();
        while self.count < width {
            match self.runs.front_mut()? {
                Run::Bits(_, _, 0) | Run::Shifts(_, 0) => _ = self.runs.pop_front(),
                Run::Shifts(..) if self.count > 0 => self.count = width,
                Run::Shifts(shift, left) => {
                    *left -= 1;
                    return Some(*shift);
                }
                Run::Bits(bits, length, left) => {
                    let bit = *bits >> self.place & 1 == 1;
                    self.place = (self.place + 1) % *length;
                    *left -= u16::from(self.place == 0);
                    self.encode(bit);
                }
            }
        }
        let bits = self.coded & ((1 << width) - 1);
        self.coded >>= width;
        self.count -= width;
        Some(self.mode.constellation().shift(bits))
    }

    fn encode(&mut self, bit: bool) {
        let mut add = |bit: bool| {
            self.coded |= u8::from(bit) << self.count;
            self.count += 1;
        };
        match &mut self.encoder {
            Some(encoder) => self.puncturer.split(self.interleaver.spread(encoder.push(bit).bits())).for_each(add),
            None => add(bit),
        }
    }
}
