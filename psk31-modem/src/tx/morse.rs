//! Morse code, for a station's identification (ITU-R M.1677).

use core::fmt;
use psk31_demod::SymbolRate;

/// A dot at 19 words a minute, which is two symbols at 31.25 Bd.
const DOT_MILLISECONDS: u32 = 64;

/// A dot at 20 words a minute, the fastest that some licences allow for an identification.
const SHORTEST_DOT_MILLISECONDS: u32 = 60;

/// The characters in the order of a binary tree: from place `n`, a dot leads to `2n` and a dash to `2n + 1`.
const TREE: &[u8; 64] = b"**ETIANMSURWDKGOHVF*L*PJBXCYZQ**54*3***2**+****16=/*****7***8*90";

/// A Morse identification cannot be sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum MorseError {
    /// This byte is not a letter, a digit, a space, `/`, `=` or `+`.
    NoCode(u8),
    /// The queue has no room for it, or another is still waiting.
    QueueFull,
}

impl fmt::Display for MorseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoCode(byte) => write!(f, "'{}' has no Morse code; use letters, digits and /", byte.escape_ascii()),
            Self::QueueFull => f.write_str("the queue has no room for the Morse identification"),
        }
    }
}

impl core::error::Error for MorseError {}

/// The symbols in a dot: the nearest whole number, unless that would be too fast.
pub(super) fn dot_symbols(baud: SymbolRate) -> u32 {
    let per_millisecond = 1000 * baud.seconds();
    let nearest = (baud.symbols() * DOT_MILLISECONDS + per_millisecond / 2) / per_millisecond;
    nearest.max((baud.symbols() * SHORTEST_DOT_MILLISECONDS).div_ceil(per_millisecond))
}

/// The rate at which those symbols make an exact dot.
pub(super) fn rate(baud: SymbolRate) -> SymbolRate {
    SymbolRate::new(1000 * dot_symbols(baud), DOT_MILLISECONDS).unwrap_or(baud)
}

/// The key's state in each dot's length of a character and the gap before it, lowest bit first, under a closing one.
pub(super) fn keying(byte: u8) -> Result<u32, MorseError> {
    if byte == b' ' {
        return Ok(1 << 4);
    }
    let found = TREE.iter().position(|&own| own != b'*' && own == byte.to_ascii_uppercase());
    let mut place = found.ok_or(MorseError::NoCode(byte))?;
    let mut keying = 1;
    while place > 1 {
        keying = if place % 2 == 1 { keying << 4 | 0b1110 } else { keying << 2 | 0b10 };
        place /= 2;
    }
    Ok(keying << 2)
}
