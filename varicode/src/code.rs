//! What the alphabets have in common.

use core::fmt;

/// The bits of one character. It iterates, and prints, in the order of sending.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Code {
    /// The last bit to be sent is the lowest.
    bits: u16,
    len: u8,
}

impl Code {
    /// A code whose first bit is the highest one in `bits`.
    pub(crate) const fn from_leading_one(bits: u16) -> Self {
        Self { bits, len: (u16::BITS - bits.leading_zeros()) as u8 }
    }
}

impl Iterator for Code {
    type Item = bool;

    fn next(&mut self) -> Option<bool> {
        self.len = self.len.checked_sub(1)?;
        let bit = self.bits >> self.len & 1;
        self.bits ^= bit << self.len;
        Some(bit == 1)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len.into(), Some(self.len.into()))
    }
}

impl ExactSizeIterator for Code {}
impl core::iter::FusedIterator for Code {}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        { *self }.try_for_each(|bit| f.write_str(if bit { "1" } else { "0" }))
    }
}

/// What was received is the code of no character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct InvalidCode;

impl fmt::Display for InvalidCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the bits received are the code of no character")
    }
}

impl core::error::Error for InvalidCode {}

/// The place of `code` in a table. At a few characters a second, a search is cheaper than a second table's flash.
pub(crate) fn find(table: &[u16], code: u16) -> Result<u8, InvalidCode> {
    table.iter().position(|&entry| entry == code).map(|byte| byte as u8).ok_or(InvalidCode)
}
