//! The standard's tables, and the plainest code that follows them. They are the kit's own copy, so that a fault in another
//! crate cannot hide.
//!
//! ```
//! use psk31_testkit::{Mode, standard};
//!
//! let bits = standard::bits(b"e ");
//! assert_eq!(standard::written(&bits), "1100100");
//! assert_eq!(standard::shifts(Mode::BPSK31, &bits), [0, 0, 180, 180, 0, 180, 180]);
//! assert_eq!(standard::text(&bits), b"e ");
//! ```

use crate::Mode;
use alloc::string::String;
use alloc::vec::Vec;

/// The codes of the characters 0 to 127, eight in a row.
#[rustfmt::skip]
const CODES: [u16; 128] = [
    0b1010101011, 0b1011011011, 0b1011101101, 0b1101110111, 0b1011101011, 0b1101011111, 0b1011101111, 0b1011111101,
    0b1011111111, 0b11101111, 0b11101, 0b1101101111, 0b1011011101, 0b11111, 0b1101110101, 0b1110101011,
    0b1011110111, 0b1011110101, 0b1110101101, 0b1110101111, 0b1101011011, 0b1101101011, 0b1101101101, 0b1101010111,
    0b1101111011, 0b1101111101, 0b1110110111, 0b1101010101, 0b1101011101, 0b1110111011, 0b1011111011, 0b1101111111,
    0b1, 0b111111111, 0b101011111, 0b111110101, 0b111011011, 0b1011010101, 0b1010111011, 0b101111111,
    0b11111011, 0b11110111, 0b101101111, 0b111011111, 0b1110101, 0b110101, 0b1010111, 0b110101111,
    0b10110111, 0b10111101, 0b11101101, 0b11111111, 0b101110111, 0b101011011, 0b101101011, 0b110101101,
    0b110101011, 0b110110111, 0b11110101, 0b110111101, 0b111101101, 0b1010101, 0b111010111, 0b1010101111,
    0b1010111101, 0b1111101, 0b11101011, 0b10101101, 0b10110101, 0b1110111, 0b11011011, 0b11111101,
    0b101010101, 0b1111111, 0b111111101, 0b101111101, 0b11010111, 0b10111011, 0b11011101, 0b10101011,
    0b11010101, 0b111011101, 0b10101111, 0b1101111, 0b1101101, 0b101010111, 0b110110101, 0b101011101,
    0b101110101, 0b101111011, 0b1010101101, 0b111110111, 0b111101111, 0b111111011, 0b1010111111, 0b101101101,
    0b1011011111, 0b1011, 0b1011111, 0b101111, 0b101101, 0b11, 0b111101, 0b1011011,
    0b101011, 0b1101, 0b111101011, 0b10111111, 0b11011, 0b111011, 0b1111, 0b111,
    0b111111, 0b110111111, 0b10101, 0b10111, 0b101, 0b110111, 0b1111011, 0b1101011,
    0b11011111, 0b1011101, 0b111010101, 0b1010110111, 0b110111011, 0b1010110101, 0b1011010111, 0b1110110101,
];

/// QPSK's phase shift in degrees, for each value of the last five bits, with the newest lowest.
#[rustfmt::skip]
const QPSK_SHIFTS: [i16; 32] = [
    180, 90, -90, 0, -90, 0, 180, 90, 0, -90, 90, 180, 90, 180, 0, -90,
    90, 180, 0, -90, 0, -90, 90, 180, -90, 0, 180, 90, 180, 90, -90, 0,
];

/// The codes of all bytes. Those from 128 up are not in the standard: programs give them the unused codes in ascending order.
const ALL_CODES: [u16; 256] = {
    let (mut all, mut count, mut candidate) = ([0; 256], CODES.len(), 1u16);
    all.split_at_mut(CODES.len()).0.copy_from_slice(&CODES);
    while count < all.len() {
        let (mut is_taken, mut index) = (false, 0);
        while index < CODES.len() {
            is_taken |= CODES[index] == candidate;
            index += 1;
        }
        let zeros = !candidate & ((1 << candidate.ilog2()) - 1);
        if !is_taken && zeros & zeros >> 1 == 0 {
            all[count] = candidate;
            count += 1;
        }
        candidate += 2;
    }
    all
};

/// The code of a byte, first bit first.
pub fn code(byte: u8) -> Vec<bool> {
    let code = ALL_CODES[usize::from(byte)];
    (0..=code.ilog2()).rev().map(|place| code >> place & 1 == 1).collect()
}

/// The byte that has this code, if any has.
pub fn byte(code: &[bool]) -> Option<u8> {
    let number =
        code.iter().try_fold(0u16, |number, &bit| number.checked_mul(2).map(|double| double + u16::from(bit)))?;
    ALL_CODES.iter().position(|&own| own == number && code[0]).map(|byte| byte as u8)
}

/// The bits of a text, with two zeros after each character.
pub fn bits(text: &[u8]) -> Vec<bool> {
    text.iter().flat_map(|&byte| code(byte).into_iter().chain([false; 2])).collect()
}

/// The bytes that some bits spell. A code of no character is left out, and so is one that has no zeros after it.
pub fn text(bits: &[bool]) -> Vec<u8> {
    code_places(bits).filter_map(|place| byte(&bits[place])).collect()
}

/// Where each code is that two zeros follow.
pub(crate) fn code_places(bits: &[bool]) -> impl Iterator<Item = core::ops::Range<usize>> {
    let mut end = 0;
    core::iter::from_fn(move || {
        let start = end + bits[end..].iter().position(|&bit| bit)?;
        end = start + bits[start..].windows(2).position(|pair| pair == [false; 2])?;
        Some(start..end)
    })
}

/// The phase shift that a mode makes when these are the last five bits, with the newest lowest.
pub(crate) fn shift(mode: Mode, last_bits: usize) -> i16 {
    match (mode.is_qpsk, last_bits % 2) {
        (true, _) => QPSK_SHIFTS[last_bits % QPSK_SHIFTS.len()],
        (false, 0) => 180,
        (false, _) => 0,
    }
}

/// The phase shift of each bit, in degrees forwards: 0, 90, 180 or -90. Idle is taken to have come before them.
pub fn shifts(mode: Mode, bits: &[bool]) -> Vec<i16> {
    let mut last_bits = 0;
    let push = |&bit: &bool| {
        last_bits = (2 * last_bits + usize::from(bit)) % QPSK_SHIFTS.len();
        shift(mode, last_bits)
    };
    bits.iter().map(push).collect()
}

/// Some bits as ones and zeros.
pub fn written(bits: &[bool]) -> String {
    bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect()
}
