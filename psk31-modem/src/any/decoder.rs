//! From soft bits to bytes: pairing, interleaver, code and alphabet.

use super::LONGEST_DELAY;
use crate::mode::Coding;
use crate::rx::POSTAMBLE;
use crate::{Mode, SettingsError};
use psk31_dsp::fixed::smooth;
use psk31_fec::{Code, Interleaver, Puncturer, Viterbi};

/// A byte, and the coded bits since the first and the last that told anything about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Character {
    pub(super) byte: u8,
    pub(super) ages: (u32, u32),
    pub(super) confidence: u8,
}

/// One of the two alphabets.
#[derive(Clone, Debug, Default)]
struct Reader {
    psk31: varicode::psk31::Decoder,
    mfsk: varicode::mfsk::Decoder,
    /// The chance that the character so far is wrong, in Q15.
    risk: i32,
    /// NULs in a row.
    nuls: u8,
    /// Ones in a row, and the bits after a postamble that are still to be ignored.
    ones: u8,
    mute: u8,
}

impl Reader {
    /// Takes a data bit that has this chance, in Q15, of being wrong. Returns a byte and its confidence.
    fn push(&mut self, mode: Mode, bit: bool, doubt: i32) -> Option<(u8, u8)> {
        self.risk += (((1 << 15) - self.risk) * doubt) >> 15;
        let result = if mode.has_mfsk_alphabet() { self.mfsk.push(bit) } else { self.psk31.push(bit) };
        let over = result.is_some() || (!mode.has_mfsk_alphabet() && self.psk31.is_idle());
        let risk = if over { core::mem::take(&mut self.risk) } else { 0 };
        // With many carriers, the few symbols in which the signal dies away are enough to spell something.
        self.ones = if bit { self.ones.saturating_add(1) } else { 0 };
        let postamble = self.ones >= POSTAMBLE && !mode.has_mfsk_alphabet();
        self.mute = if postamble { 5 * mode.carriers } else { self.mute.saturating_sub(1) };
        // NUL is the filler of the modes that have MFSK Varicode. Plain 8PSK ends with three and a carrier, which spells spaces.
        let result = result.filter(|_| self.mute == 0)?;
        let closing = self.nuls >= 2
            && mode.coding == Coding::None
            && (result == Ok(b' ') || (result.is_err() && self.nuls == 2));
        self.nuls = if result == Ok(0) { self.nuls.saturating_add(1) } else { 3 * u8::from(closing) };
        let byte = result.ok().filter(|&byte| !mode.has_mfsk_alphabet() || (byte != 0 && !closing))?;
        Some((byte, 100 - ((risk * 100 + (1 << 14)) >> 15) as u8))
    }
}

/// One guess at which coded bits belong together.
#[derive(Clone, Debug)]
struct Pairing {
    puncturer: Puncturer,
    interleaver: Interleaver<[i8; LONGEST_DELAY]>,
    viterbi: Viterbi<()>,
    reader: Reader,
    /// The mean misfit of a pair, in Q8.
    misfit: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Decoder {
    mode: Mode,
    /// None if there is no code, and one if it is punctured, since three bits then fill a symbol.
    pairings: heapless::Vec<Pairing, 2>,
    chosen: usize,
    reader: Reader,
    /// The mean size of a soft bit, in Q8.
    size: i32,
}

/// The Viterbi decoder's delay, in data bits.
const fn depth(mode: Mode, code: Code) -> u16 {
    code.constraint_length() as u16 * if mode.coding.is_punctured() { 8 } else { 6 }
}

const fn pairings(mode: Mode) -> usize {
    if mode.coding.is_punctured() { 1 } else { 2 }
}

impl Decoder {
    pub(super) const fn storage_len(mode: Mode) -> usize {
        match mode.coding.code() {
            Some(code) => pairings(mode) * code.storage_len(depth(mode, code)),
            None => 0,
        }
    }

    /// `storage` must have [`storage_len`](Self::storage_len) elements, here and in each call.
    pub(super) fn new(mode: Mode, storage: &mut [i16]) -> Result<Self, SettingsError> {
        let mut decoder = Self { mode, pairings: heapless::Vec::new(), chosen: 0, reader: Reader::default(), size: 0 };
        let Some(code) = mode.coding.code() else { return Ok(decoder) };
        for (index, storage) in storage.chunks_exact_mut(storage.len() / pairings(mode)).enumerate() {
            let viterbi =
                Viterbi::new(code, depth(mode, code), storage).map_err(SettingsError::Storage)?.with_storage(());
            let interleaver =
                Interleaver::new(mode.delay.into(), [0; LONGEST_DELAY]).map_err(SettingsError::Storage)?;
            let mut pairing = Pairing {
                puncturer: mode.coding.puncturer(),
                interleaver,
                viterbi,
                reader: Reader::default(),
                misfit: 0,
            };
            if index == 1 {
                pairing.puncturer.join(0);
            }
            decoder.pairings.extend([pairing]);
        }
        Ok(decoder)
    }

    /// Coded bits from a data bit's last one to its decision.
    pub(super) fn lag(&self) -> u32 {
        self.coded(self.mode.coding.code().map_or(0, |code| depth(self.mode, code)).into())
    }

    fn coded(&self, data_bits: u32) -> u32 {
        data_bits * 6 / self.mode.coding.sixths()
    }

    pub(super) fn push(&mut self, soft: i8, storage: &mut [i16]) -> Option<Character> {
        smooth(&mut self.size, i32::from(soft).abs() << 8, 7);
        let (byte, confidence) = if self.pairings.is_empty() {
            // A bit of half the usual size is given one chance in 64 of being wrong.
            let doubt = (1 << 14) >> ((i32::from(soft).abs() << 8) * 10 / self.size.max(1)).min(15);
            self.reader.push(self.mode, soft > 0, doubt)?
        } else {
            self.decode(soft, storage)?
        };
        let span = self.coded(u32::from(self.mode.delay) + self.mode.spell(byte).len() as u32);
        Some(Character { byte, ages: (self.lag() + span, self.lag()), confidence })
    }

    fn decode(&mut self, soft: i8, storage: &mut [i16]) -> Option<(u8, u8)> {
        let (mut result, each) = (None, storage.len() / self.pairings.len());
        for (index, (pairing, storage)) in self.pairings.iter_mut().zip(storage.chunks_exact_mut(each)).enumerate() {
            let Some(pair) = pairing.puncturer.join(soft) else { continue };
            let mut viterbi = pairing.viterbi.clone().with_storage(storage);
            let bit = viterbi.push(pairing.interleaver.gather(pair));
            smooth(&mut pairing.misfit, i32::from(viterbi.misfit()) << 8, 6);
            pairing.viterbi = viterbi.with_storage(());
            // Errors rise steeply as the misfit nears that of noise, which is a tenth of a bit's size or so.
            let share = (pairing.misfit * if self.mode.coding.is_punctured() { 26 * 32 } else { 11 * 32 }
                / self.size.max(1))
            .min(32);
            let character = bit.and_then(|bit| pairing.reader.push(self.mode, bit, share.pow(6) >> 17));
            result = result.or(character.filter(|_| index == self.chosen));
        }
        if let Some(other) = self.pairings.get(1 - self.chosen)
            && 4 * other.misfit < 3 * self.pairings[self.chosen].misfit
        {
            self.chosen = 1 - self.chosen;
        }
        result
    }
}
