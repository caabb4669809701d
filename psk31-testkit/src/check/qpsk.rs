//! The draft's clauses on QPSK.

use super::least::least;
use crate::standard::{self, written};
use crate::{Clause, Failure, Mode};
use alloc::format;
use alloc::vec::Vec;

/// The bits that choose a shift.
const MEMORY: usize = 5;

/// The draft's example: a lone space between idles, and the shifts from the fifth bit on.
const EXAMPLE_BITS: [bool; 11] = [false, false, false, false, false, true, false, false, false, false, false];
const EXAMPLE_SHIFTS: [i16; 7] = [180, 90, -90, -90, 0, 90, 180];

const DELAY_BITS: usize = 25;

/// Checks an encoder. The closure gives a phase shift for each bit, in degrees forwards. -90 and 270 are the same.
///
/// # Errors
/// [`Clause::QpskRows`] or [`Clause::QpskExample`].
pub fn qpsk_encoder(mut encode: impl FnMut(&[bool]) -> Vec<i16>) -> Result<(), Failure> {
    let mut expect = |clause: Clause, bits: &[bool], last_shifts: &[i16]| {
        let (shifts, angle) = (encode(bits), |degrees: &i16| degrees.rem_euclid(360));
        if shifts.len() == bits.len() && shifts[MEMORY - 1..].iter().map(angle).eq(last_shifts.iter().map(angle)) {
            return Ok(());
        }
        let outcome = format!("the shifts are {shifts:?}, and should end with {last_shifts:?}");
        Err(Failure { clause, input: written(bits), outcome })
    };
    for row in 0..1 << MEMORY {
        let bits: Vec<bool> = (0..MEMORY).rev().map(|place| row >> place & 1 == 1).collect();
        expect(Clause::QpskRows, &bits, &[standard::shift(Mode::QPSK31, row)])?;
    }
    expect(Clause::QpskExample, &EXAMPLE_BITS, &EXAMPLE_SHIFTS)
}

/// Checks a decoder. The closure takes phase shifts in degrees, and gives the bits that it has decided by the last of them,
/// with no flush.
///
/// # Errors
/// [`Clause::QpskDelay`], or [`Clause::QpskRows`] if the bits are wrong.
pub fn qpsk_decoder(mut decode: impl FnMut(&[i16]) -> Vec<bool>) -> Result<(), Failure> {
    least(&(0..128).collect::<Vec<u8>>(), |text| {
        let bits = [&[false; MEMORY][..], &standard::bits(text), &[false; DELAY_BITS]].concat();
        let (decoded, due) = (decode(&standard::shifts(Mode::QPSK31, &bits)), &bits[..bits.len() - DELAY_BITS]);
        let (clause, outcome) = if decoded.len() != due.len() {
            (Clause::QpskDelay, format!("{} bits have come out, and {} should have", decoded.len(), due.len()))
        } else if decoded != due {
            (Clause::QpskRows, format!("the bits are {}", written(&decoded)))
        } else {
            return Ok(());
        };
        Err(Failure { clause, input: format!("the shifts of {}", written(&bits)), outcome })
    })
}
