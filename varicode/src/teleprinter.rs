//! The teleprinter alphabets: ITA2 of RTTY (ITU-T S.1), and CCIR 476 of AMTOR, SITOR and NAVTEX (ITU-R M.476).
//!
//! Both have 32 codes, which mean letters or figures by the last shift. A code is a number here, and its lowest bit is
//! sent first. "Who are you" is the byte 5, the bell is 7, and the blank is 0.

use crate::InvalidCode;
use core::fmt;

/// By ITA2 code.
const LETTERS: &[u8; 32] = b"\0E\nA SIU\rDRJNFCKTZLWHYPQOBG\xffMXV\xff";
const INTERNATIONAL_FIGURES: &[u8; 32] = b"\x003\n- '87\r\x054\x07,\xff:(5+)2\xff6019?\xff\xff./=\xff";
const US_FIGURES: &[u8; 32] = b"\x003\n- \x0787\r$4',!:(5\")2#6019?&\xff./;\xff";
#[rustfmt::skip]
const CCIR_476: [u8; 32] = [
    0b1101010, 0b1010110, 0b1101100, 0b1000111, 0b1011100, 0b1001011, 0b1001101, 0b1001110,
    0b1111000, 0b1010011, 0b1010101, 0b0010111, 0b1011001, 0b0011011, 0b0011101, 0b0011110,
    0b1110100, 0b1100011, 0b1100101, 0b0100111, 0b1101001, 0b0101011, 0b0101101, 0b0101110,
    0b1110001, 0b1110010, 0b0110101, 0b0110110, 0b0111001, 0b0111010, 0b0111100, 0b1011010,
];

/// Stands in the tables where there is no character.
const NONE: u8 = 0xff;
const TO_FIGURES: u8 = 0b11011;
const TO_LETTERS: u8 = 0b11111;

/// Which codes are on the air.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Alphabet {
    /// Five bits.
    Ita2,
    /// Seven bits, of which four are ones, so that most errors show.
    Ccir476,
}

/// What the codes mean after a shift to figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Figures {
    /// The standard's, with `+` and `=`.
    International,
    /// Those of American machines, with `$`, `!`, `&`, `#`, `;` and `"`.
    Us,
}

impl Figures {
    const fn case(self, shifted: bool) -> &'static [u8; 32] {
        match (shifted, self) {
            (false, _) => LETTERS,
            (true, Self::International) => INTERNATIONAL_FIGURES,
            (true, Self::Us) => US_FIGURES,
        }
    }
}

/// A byte is not in the alphabet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct NoCode {
    /// The byte.
    pub byte: u8,
}

impl fmt::Display for NoCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "'{}' is not in the teleprinter alphabet", self.byte.escape_ascii())
    }
}

impl core::error::Error for NoCode {}

/// Turns bytes into codes, with a shift wherever one is needed. Small letters are sent as capitals.
///
/// ```
/// use varicode::teleprinter::{Alphabet, Encoder, Figures};
///
/// let mut encoder = Encoder::new(Alphabet::Ita2, Figures::Us);
/// assert!(encoder.push(b'7')?.eq([0b11011, 0b00111]));
/// assert!(encoder.push(b'3')?.eq([0b00001]));
/// # Ok::<(), varicode::teleprinter::NoCode>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoder {
    alphabet: Alphabet,
    figures: Figures,
    /// The receiver's case, if it is known.
    shifted: Option<bool>,
}

impl Encoder {
    /// An encoder that will start with a shift.
    pub const fn new(alphabet: Alphabet, figures: Figures) -> Self {
        Self { alphabet, figures, shifted: None }
    }

    /// The one or two codes for a byte. A figure after a space has its shift again, since many receivers go back to
    /// letters at a space.
    ///
    /// # Errors
    /// If the byte has no code. Nothing has changed then.
    pub fn push(&mut self, byte: u8) -> Result<impl Iterator<Item = u8> + use<>, NoCode> {
        let place = |shifted| {
            self.figures.case(shifted).iter().position(|&own| own != NONE && own == byte.to_ascii_uppercase())
        };
        let (letter, figure) = (place(false), place(true));
        let code = letter.or(figure).ok_or(NoCode { byte })? as u8;
        let mut shift = None;
        if letter != figure && self.shifted.replace(figure.is_some()) != Some(figure.is_some()) {
            shift = Some(if figure.is_some() { TO_FIGURES } else { TO_LETTERS });
        } else if byte == b' ' && self.shifted == Some(true) {
            self.shifted = None;
        }
        let ita2 = self.alphabet == Alphabet::Ita2;
        Ok(shift.into_iter().chain([code]).map(move |code| if ita2 { code } else { CCIR_476[usize::from(code)] }))
    }
}

/// Turns codes back into bytes.
///
/// ```
/// use varicode::teleprinter::{Alphabet, Decoder, Figures};
///
/// let mut decoder = Decoder::new(Alphabet::Ccir476, Figures::International);
/// assert_eq!(decoder.push(0b1000111), Some(Ok(b'A')));
/// assert!(decoder.push(0b1000110).unwrap().is_err()); // only three ones
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoder {
    alphabet: Alphabet,
    figures: Figures,
    shifted: bool,
}

impl Decoder {
    /// A decoder in the letters case.
    pub const fn new(alphabet: Alphabet, figures: Figures) -> Self {
        Self { alphabet, figures, shifted: false }
    }

    /// Takes one code. A shift gives nothing, and nor do CCIR 476's three service signals. A code that fails the check,
    /// is too long, or is a figure that the set lacks, gives an error.
    pub fn push(&mut self, code: u8) -> Option<Result<u8, InvalidCode>> {
        let code = match self.alphabet {
            Alphabet::Ita2 if code < 32 => code,
            Alphabet::Ccir476 if code < 128 && code.count_ones() == 4 => {
                CCIR_476.iter().position(|&own| own == code)? as u8
            }
            _ => return Some(Err(InvalidCode)),
        };
        if matches!(code, TO_FIGURES | TO_LETTERS) {
            self.shifted = code == TO_FIGURES;
            return None;
        }
        Some(Some(self.figures.case(self.shifted)[usize::from(code)]).filter(|&byte| byte != NONE).ok_or(InvalidCode))
    }
}
