//! The clauses on Varicode.

use super::least::{Outcome, least, quoted};
use crate::standard::{self, written};
use crate::{Clause, Failure};
use alloc::vec::Vec;
use alloc::{format, vec};

/// The standard has a code for each of these.
const CHARACTERS: core::ops::Range<u8> = 0..128;

/// Every pattern of damage is tried up to so many bits, and runs of ones up to so many.
const LONGEST_DAMAGE: u32 = 12;
const LONGEST_RUN: usize = 300;

/// Checks a table. The closure gives the code of a character from 0 to 127, first bit first, with no zeros after it.
///
/// # Errors
/// [`Clause::CodeShape`], [`Clause::CodeLengths`] or [`Clause::Codes`].
pub fn codes(code_of: impl FnMut(u8) -> Vec<bool>) -> Result<(), Failure> {
    let table: Vec<Vec<bool>> = CHARACTERS.map(code_of).collect();
    let fail_where = |clause: Clause, is_wrong: &dyn Fn(&[bool], &[bool]) -> bool| {
        let mut rows = CHARACTERS.zip(&table).map(|(byte, own)| (byte, own, standard::code(byte)));
        rows.find(|(_, own, right)| is_wrong(own, right)).map_or(Ok(()), |(byte, own, right)| {
            let outcome = format!("the code is {}, and should be {}", written(own), written(&right));
            Err(Failure { clause, input: quoted(&[byte]), outcome })
        })
    };
    fail_where(Clause::CodeShape, &|own, _| {
        own.first() != Some(&true) || own.last() != Some(&true) || own.windows(2).any(|pair| pair == [false; 2])
    })?;
    let count =
        |lengths: core::ops::RangeInclusive<usize>| table.iter().filter(|own| lengths.contains(&own.len())).count();
    if (count(1..=9), count(10..=10)) != (88, 40) {
        fail_where(Clause::CodeLengths, &|own, right| own.len().max(9) != right.len().max(9))?;
    }
    fail_where(Clause::Codes, &|own, right| own != right)
}

/// Checks an encoder. The closure gives the bits of a text. It may put zeros before and after them, but no postamble.
///
/// # Errors
/// [`Clause::Codes`] or [`Clause::Gap`].
pub fn encoder(mut encode: impl FnMut(&[u8]) -> Vec<bool>) -> Result<(), Failure> {
    CHARACTERS.into_iter().try_for_each(|byte| encoder_on(&[byte], &mut encode))?;
    encoder_on(&CHARACTERS.collect::<Vec<u8>>(), encode)
}

/// Like [`encoder`], for one text.
///
/// # Errors
/// As there.
pub fn encoder_on(text: &[u8], mut encode: impl FnMut(&[u8]) -> Vec<bool>) -> Result<(), Failure> {
    least(text, |text| {
        let bits = encode(text);
        let ended = [&bits[..], &[false; 2]].concat();
        if standard::code_places(&ended).map(|place| ended[place].to_vec()).eq(text.iter().copied().map(standard::code))
        {
            return Ok(());
        }
        let ones = |bits: &[bool]| bits.iter().filter(|&&bit| bit).count();
        let clause =
            if text.len() > 1 && ones(&bits) == ones(&standard::bits(text)) { Clause::Gap } else { Clause::Codes };
        let outcome = format!("the bits are {}, and should be {}", written(&bits), written(&standard::bits(text)));
        Err(Failure { clause, input: quoted(text), outcome })
    })
}

/// Checks a decoder. The closure gives the text of some bits. Those start and end with two zeros, unless they are damaged.
///
/// # Errors
/// [`Clause::Codes`], [`Clause::Gap`] or [`Clause::Resynchronisation`].
pub fn decoder(mut decode: impl FnMut(&[bool]) -> Vec<u8>) -> Result<(), Failure> {
    let mut expect = |clause: Clause, text: &[u8], zeros: usize| {
        let spelt = text.iter().flat_map(|&byte| [standard::code(byte), vec![false; zeros]].concat());
        let bits: Vec<bool> = [false; 2].into_iter().chain(spelt).collect();
        let decoded = decode(&bits);
        if decoded == text { Ok(()) } else { Err(wrong_text(clause, &bits, &decoded, text)) }
    };
    CHARACTERS.into_iter().try_for_each(|byte| expect(Clause::Codes, &[byte], 2))?;
    (2..=LONGEST_RUN).try_for_each(|zeros| expect(Clause::Gap, b"e ", zeros))?;
    least(&CHARACTERS.collect::<Vec<u8>>(), |text| expect(Clause::Gap, text, 2))?;

    // A pattern is the bits of a number, under its leading one.
    let patterns = (2u32..2 << LONGEST_DAMAGE).map(|own| (0..own.ilog2()).rev().map(|at| own >> at & 1 == 1).collect());
    let runs = (LONGEST_DAMAGE as usize..=LONGEST_RUN).map(|length| vec![true; length]);
    patterns.chain(runs).try_for_each(|damage: Vec<bool>| decoder_on(&damage, b"a", &mut decode))
}

/// Checks that a decoder gives a `text` that follows any `damage` and two zeros. What it makes of the damage is free.
///
/// # Errors
/// [`Clause::Resynchronisation`].
pub fn decoder_on(damage: &[bool], text: &[u8], mut decode: impl FnMut(&[bool]) -> Vec<u8>) -> Result<(), Failure> {
    least(damage, |damage| -> Outcome {
        let bits = [damage, &[false; 2], &standard::bits(text)].concat();
        let decoded = decode(&bits);
        if decoded.ends_with(text) { Ok(()) } else { Err(wrong_text(Clause::Resynchronisation, &bits, &decoded, text)) }
    })
}

fn wrong_text(clause: Clause, bits: &[bool], decoded: &[u8], text: &[u8]) -> Failure {
    let outcome = format!("the text is {}, and {} was sent", quoted(decoded), quoted(text));
    Failure { clause, input: written(bits), outcome }
}
