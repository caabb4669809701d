//! From soft bits to characters: pairing, interleaver, code and alphabet.

use super::framer::Token;
use crate::error::SettingsError;
use crate::mode::{Coding, Family, LONGEST_DELAY, Mode};
use crate::rx::reader::{AnyAlphabet, Read, Reader};
use psk31_demod::SoftBit;
use psk31_dsp::fixed::{log2, smooth};
use psk31_fec::{Code, Interleaver, Puncturer, Viterbi};

/// Symbols on each carrier that are ignored after a postamble. With many carriers, the few in which the signal dies away
/// are enough to spell something.
const DYING_SYMBOLS: u8 = 5;

/// The LLR of a soft bit of the usual size, when there is no code.
const USUAL_LLR: i32 = 100;

/// The confidence from which a character is taken to be sure.
const SURE_PERCENT: u8 = 99;

/// A character that is less sure than this, in or just after a preamble or a postamble, may come from errors in that.
const JUNK_PERCENT: u8 = 80;

/// Every preamble repeats after so many coded bits.
const PREAMBLE_PERIOD: u32 = 12;

/// Tells how long ago the coded bits last repeated themselves, as those of a preamble do.
#[derive(Clone, Debug)]
struct Repetition {
    /// The signs of the last soft bits, newest lowest.
    signs: u16,
    /// The means of a soft bit's size, and of that times its agreement with the bit a period before. In Q8.
    size: i32,
    agreement: i32,
    /// Bits since they seemed to repeat, which weak text can do by chance, and since they surely did.
    age: i32,
    sure_age: i32,
}

impl Repetition {
    const NONE: Self = Self { signs: 0, size: 0, agreement: 0, age: 0, sure_age: 0 };

    fn push(&mut self, soft: i8) {
        self.signs = self.signs << 1 | u16::from(soft > 0);
        let (size, agrees) = (i32::from(soft).abs() << 8, (self.signs ^ self.signs >> PREAMBLE_PERIOD) & 1 == 0);
        smooth(&mut self.size, size, 6);
        smooth(&mut self.agreement, if agrees { size } else { -size }, 6);
        self.age = if self.agreement > self.size / 8 * 3 { 0 } else { self.age.saturating_add(1) };
        self.sure_age = if self.agreement > self.size / 8 * 5 { 0 } else { self.sure_age.saturating_add(1) };
    }
}

/// What has been read, and how many coded bits ago the first and the last were sent that told anything about it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decoded {
    pub(super) token: Token,
    pub(super) first_age: i32,
    pub(super) last_age: i32,
    /// Whether errors in a preamble would explain it, and whether there surely was one.
    pub(super) may_be_preamble: bool,
    pub(super) follows_preamble: bool,
}

/// How far the end of an over has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    No,
    /// So many bits are still to be ignored.
    Postamble(u8),
    /// So many NULs in a row. They are the filler of the modes that have MFSK Varicode.
    Nuls(u8),
    /// Plain 8PSK ends with three NULs and a bare carrier, which spells spaces.
    Carrier,
}

impl Ending {
    fn is_sign_off(self) -> bool {
        matches!(self, Self::Postamble(_) | Self::Nuls(3..) | Self::Carrier)
    }
}

/// A reader that leaves out a mode's filler and its postamble.
#[derive(Clone, Debug)]
struct Text {
    reader: Reader<AnyAlphabet>,
    ending: Ending,
}

impl Text {
    const fn new(mode: Mode) -> Self {
        Self { reader: Reader::new(AnyAlphabet::of(mode)), ending: Ending::No }
    }

    fn push(&mut self, mode: Mode, bit: SoftBit) -> Option<Token> {
        let read = self.reader.push(bit);
        let character = if let Some(Read::Character(character)) = read { Some(character) } else { None };
        let (byte, is_plain) = (character.map(|character| character.byte), mode.coding == Coding::None);
        let is_confident = character.is_some_and(|character| character.confidence >= JUNK_PERCENT);
        let had_signed_off = self.ending.is_sign_off();
        self.ending = match (self.ending, read) {
            (_, Some(Read::Postamble)) if mode.family != Family::Eight => {
                Ending::Postamble(DYING_SYMBOLS * mode.carriers)
            }
            // A preamble can be read as ones too, but it ends with a NUL.
            (Ending::Postamble(_), _) if byte == Some(0) && mode.has_mfsk_alphabet() => Ending::Nuls(1),
            (Ending::Postamble(left @ 2..), _) => Ending::Postamble(left - 1),
            (Ending::Postamble(_), _) => Ending::No,
            (ending, None | Some(Read::Postamble)) => ending,
            _ if !mode.has_mfsk_alphabet() => Ending::No,
            (Ending::Nuls(count @ 2..), _) if !is_plain && !is_confident => Ending::Nuls(count),
            (Ending::Nuls(count), _) if byte == Some(0) => Ending::Nuls(count.saturating_add(1)),
            _ if byte == Some(0) => Ending::Nuls(1),
            (Ending::Nuls(3..) | Ending::Carrier, _) if is_plain && byte == Some(b' ') => Ending::Carrier,
            (Ending::Nuls(2), Some(Read::Invalid)) if is_plain => Ending::Carrier,
            _ => Ending::No,
        };
        if self.ending.is_sign_off() && !had_signed_off {
            return Some(Token::SignOff);
        }
        character.filter(|_| self.ending == Ending::No).map(Token::Character)
    }
}

/// One guess at which coded bits belong together. Nothing on the air marks that.
#[derive(Clone, Debug)]
struct Pairing {
    puncturer: Puncturer,
    interleaver: Interleaver<[i8; LONGEST_DELAY]>,
    viterbi: Viterbi<()>,
    text: Text,
    /// The mean [`Viterbi::misfit`] of a pair, in Q8.
    misfit: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Decoder {
    mode: Mode,
    /// None if there is no code, and one if it is punctured, since three bits then fill a symbol.
    pairings: heapless::Vec<Pairing, 2>,
    chosen: usize,
    /// For a mode that has no code.
    text: Text,
    /// The mean size of a soft bit, in Q8.
    size: i32,
    repetition: Repetition,
}

/// The Viterbi decoder's delay, in data bits.
const fn depth(mode: Mode, code: Code) -> u16 {
    code.constraint_length() as u16 * if mode.coding.is_punctured() { 8 } else { 6 }
}

const fn pairings(mode: Mode) -> usize {
    if mode.coding.is_punctured() { 1 } else { 2 }
}

/// Elements of storage that a mode's [`Decoder`] is lent.
pub(in crate::rx) const fn storage_len(mode: Mode) -> usize {
    match mode.coding.code() {
        Some(code) => pairings(mode) * code.storage_len(depth(mode, code)),
        None => 0,
    }
}

impl Decoder {
    /// It has to be [started](Self::start).
    pub(super) const BLANK: Self = Self {
        mode: Mode::BPSK31,
        pairings: heapless::Vec::new(),
        chosen: 0,
        text: Text::new(Mode::BPSK31),
        size: 0,
        repetition: Repetition::NONE,
    };

    /// Starts afresh. `storage` must have [`storage_len`] elements, here and in each call.
    pub(super) fn start(&mut self, mode: Mode, storage: &mut [i16]) -> Result<(), SettingsError> {
        self.pairings.clear();
        (self.mode, self.text, self.repetition) = (mode, Text::new(mode), Repetition::NONE);
        (self.chosen, self.size) = (0, 0);
        let Some(code) = mode.coding.code() else { return Ok(()) };
        for (index, storage) in storage.chunks_exact_mut(storage.len() / pairings(mode)).enumerate() {
            let viterbi =
                Viterbi::new(code, depth(mode, code), storage).map_err(SettingsError::Storage)?.with_storage(());
            let interleaver =
                Interleaver::new(mode.delay.into(), [0; LONGEST_DELAY]).map_err(SettingsError::Storage)?;
            let mut puncturer = mode.coding.puncturer();
            if index == 1 {
                puncturer.join(0);
            }
            _ = self.pairings.push(Pairing { puncturer, interleaver, viterbi, text: Text::new(mode), misfit: 0 });
        }
        Ok(())
    }

    /// Coded bits from a data bit's last one to its decision.
    pub(super) fn lag(&self) -> i32 {
        self.coded(self.mode.coding.code().map_or(0, |code| depth(self.mode, code)).into())
    }

    fn coded(&self, data_bits: u32) -> i32 {
        (data_bits * 6 / self.mode.coding.sixths()) as i32
    }

    pub(super) fn push(&mut self, soft: i8, storage: &mut [i16]) -> Option<Decoded> {
        let size = i32::from(soft).abs() << 8;
        smooth(&mut self.size, size, 7);
        self.repetition.push(soft);
        let token = if self.pairings.is_empty() {
            let llr = (size * USUAL_LLR / self.size.max(1)).min(255) as u8;
            self.text.push(self.mode, SoftBit { bit: soft > 0, llr })?
        } else {
            self.decode(soft, storage)?
        };
        let Token::Character(character) = token else {
            let age = self.lag();
            return Some(Decoded {
                token,
                first_age: age,
                last_age: age,
                may_be_preamble: false,
                follows_preamble: false,
            });
        };
        let own_age = self.lag() + self.coded(self.mode.spell(character.byte).len() as u32);
        let early_age = own_age + self.coded(self.mode.delay.into());
        // A character that is sure needs none of the bits that the interleaver sent early. But at the start of an over the
        // sender's interleaver is empty, and what comes out of it only seems sure.
        let is_near_preamble = self.repetition.age <= early_age;
        let first_age = match (is_near_preamble, self.mode.family) {
            (false, _) if character.confidence >= SURE_PERCENT => own_age,
            (false, _) | (true, Family::Eight) => early_age,
            // The decoder takes a while to recover from that, and these modes have preamble to spare.
            (true, _) => early_age + self.lag() / 2,
        };
        let may_be_preamble = is_near_preamble && character.confidence < JUNK_PERCENT && !self.pairings.is_empty();
        let follows_preamble = self.repetition.sure_age <= early_age;
        Some(Decoded { token, first_age, last_age: self.lag(), may_be_preamble, follows_preamble })
    }

    fn decode(&mut self, soft: i8, storage: &mut [i16]) -> Option<Token> {
        let (mut result, each) = (None, storage.len() / self.pairings.len());
        // Noise leaves about this share of a soft bit's size as misfit.
        let noise = (self.size / if self.mode.coding.is_punctured() { 26 } else { 11 }).max(1);
        for (index, (pairing, storage)) in self.pairings.iter_mut().zip(storage.chunks_exact_mut(each)).enumerate() {
            let Some(pair) = pairing.puncturer.join(soft) else { continue };
            let mut viterbi = pairing.viterbi.clone().with_storage(storage);
            let bit = viterbi.push(pairing.interleaver.gather(pair));
            smooth(&mut pairing.misfit, i32::from(viterbi.misfit()) << 8, 6);
            pairing.viterbi = viterbi.with_storage(());
            // Errors rise with the sixth power of the misfit, to one bit in four at that of noise. That is a quarter of a
            // step of the LLR for each step of the logarithm.
            let llr = (6 + (log2(noise as u32) - log2(pairing.misfit as u32)).max(0) / 4).min(255) as u8;
            let token = bit.and_then(|bit| pairing.text.push(self.mode, SoftBit { bit, llr }));
            result = result.or(token.filter(|_| index == self.chosen));
        }
        if let Some(other) = self.pairings.get(1 - self.chosen)
            && 4 * other.misfit < 3 * self.pairings[self.chosen].misfit
        {
            self.chosen = 1 - self.chosen;
        }
        result
    }
}
