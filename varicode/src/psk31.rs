//! PSK31 Varicode: the alphabet of ITU-R M.2034, extended to all 256 bytes.
//!
//! A code starts and ends with a one and never holds `00`, so two zeros separate characters and a longer run is idle.

use crate::{Code, InvalidCode};

/// Bytes 0 to 127, from ITU-R M.2034.
#[rustfmt::skip]
const ITU: [u16; 128] = [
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

/// Bytes 128 to 255 take the codes that the ITU left over, in ascending order.
static CODES: [u16; 256] = {
    let mut codes = [0; 256];
    let mut taken = [false; 1 << LONGEST];
    let mut byte = 0;
    while byte < 128 {
        codes[byte] = ITU[byte];
        taken[ITU[byte] as usize] = true;
        byte += 1;
    }
    let mut code: u16 = 1;
    while byte < 256 {
        let double_zeros = !(code | code >> 1) & ((1 << code.ilog2()) - 1);
        if double_zeros == 0 && !taken[code as usize] {
            codes[byte] = code;
            byte += 1;
        }
        code += 2;
    }
    codes
};

/// Bits in the longest code, without its closing zeros.
const LONGEST: u32 = 12;

/// The bits that are sent for `byte`, with the two closing zeros.
///
/// ```
/// assert_eq!(varicode::psk31::encode(b't').to_string(), "10100");
/// ```
pub const fn encode(byte: u8) -> Code {
    Code::from_leading_one(CODES[byte as usize] << 2)
}

/// The bits that are sent for a text.
///
/// ```
/// assert_eq!(varicode::psk31::bits(*b"test").count(), 21);
/// ```
pub fn bits(text: impl IntoIterator<Item = u8>) -> impl Iterator<Item = bool> {
    text.into_iter().flat_map(encode)
}

/// Turns a stream of bits back into bytes. After any damage it is in step again from the next `00`.
///
/// ```
/// use varicode::psk31::{Decoder, bits};
///
/// let mut decoder = Decoder::new();
/// let text: Result<Vec<u8>, _> = bits(*b"73").filter_map(|bit| decoder.push(bit)).collect();
/// assert_eq!(text.unwrap(), b"73");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Decoder {
    /// The bits since the last `00`, newest lowest. The top bit sticks, so that a long run stays invalid.
    bits: u16,
}

impl Decoder {
    /// A decoder that stands between two characters.
    pub const fn new() -> Self {
        Self { bits: 0 }
    }

    /// Takes one bit. At the second closing zero it returns the byte, or an error if no byte has that code.
    pub fn push(&mut self, bit: bool) -> Option<Result<u8, InvalidCode>> {
        self.bits = self.bits & 0x8000 | self.bits << 1 | u16::from(bit);
        if self.bits == 0 || self.bits & 3 != 0 {
            return None;
        }
        Some(crate::code::find(&CODES, core::mem::take(&mut self.bits) >> 2))
    }

    /// Whether no character is under way.
    pub const fn is_idle(&self) -> bool {
        self.bits == 0
    }
}
