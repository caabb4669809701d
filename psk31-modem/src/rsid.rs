//! RSID (P. Lindecker, F6CTE): a burst of 15 tones, a Reed-Solomon code word, that names a mode and marks its centre.

/// Tones in a burst.
pub(crate) const TONES: usize = 15;

/// A tone lasts 1024 samples at this rate, and the tones are one over that time apart.
pub(crate) const RATE_HZ: u32 = 11_025;

/// The code that says that a second burst follows, after so many tones' lengths of silence.
pub(crate) const ESCAPE: u16 = 6;
pub(crate) const ESCAPE_GAP: usize = 10;

/// How a mode is announced.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Id {
    None,
    Plain(u16),
    Escaped(u16),
}

impl Id {
    pub(crate) const fn code(self) -> Option<u16> {
        if let Self::Plain(code) | Self::Escaped(code) = self { Some(code) } else { None }
    }

    pub(crate) fn codes(self) -> impl Iterator<Item = u16> {
        matches!(self, Self::Escaped(_)).then_some(ESCAPE).into_iter().chain(self.code())
    }
}

/// A product in GF(16), with x^4 = x^3 + 1.
const fn times(mut a: u8, mut b: u8) -> u8 {
    let mut product = 0;
    while b > 0 {
        product ^= a * (b & 1);
        (a, b) = (a << 1 ^ if a & 8 == 0 { 0 } else { 0x19 }, b >> 1);
    }
    product
}

/// The tones of a code, from 0 to 15: its three nibbles as a polynomial, times (x + 2)(x + 2^2)...(x + 2^12).
pub(crate) const fn tones(code: u16, reverse: bool) -> [u8; TONES] {
    let mut tones = [0; TONES];
    (tones[0], tones[1], tones[2]) = ((code >> 8) as u8, (code >> 4) as u8 & 15, code as u8 & 15);
    let (mut degree, mut root) = (3, 2);
    while degree < TONES {
        let mut place = degree + 1;
        while place > 0 {
            place -= 1;
            tones[place] = times(tones[place], root) ^ if place > 0 { tones[place - 1] } else { 0 };
        }
        (degree, root) = (degree + 1, times(root, 2));
    }
    while reverse && degree > 0 {
        degree -= 1;
        tones[degree] ^= 15;
    }
    tones
}
