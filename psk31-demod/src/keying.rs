//! Which phase shift the bits of BPSK and QPSK choose.

use psk31_fec::Code;

/// A rule from the last five bits to a phase shift (ITU-R M.2034).
///
/// ```
/// use psk31_demod::Keying;
///
/// assert_eq!(Keying::Bpsk.quarter_turns(0), 2); // a zero reverses the phase
/// assert_eq!([Keying::Qpsk, Keying::QpskReversed].map(|keying| keying.quarter_turns(0b00001)), [1, 3]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Keying {
    /// A zero reverses the phase, and a one leaves it.
    Bpsk,
    /// The K = 5 convolutional code chooses one of four shifts.
    Qpsk,
    /// The same with every shift negated, as a lower-sideband radio at one end makes it.
    QpskReversed,
}

impl Keying {
    /// The shift in quarter turns forwards, from 0 to 3, when the last bits are `register`, newest lowest.
    pub const fn quarter_turns(self, register: u16) -> u8 {
        match self {
            Self::Bpsk => 2 * (!register & 1) as u8,
            Self::Qpsk => Code::K5.pair(register).qpsk_quarter_turns(),
            Self::QpskReversed => Self::Qpsk.quarter_turns(register).wrapping_neg() & 3,
        }
    }

    /// Whether it is QPSK, in either sense.
    pub const fn is_qpsk(self) -> bool {
        !matches!(self, Self::Bpsk)
    }

    /// [`quarter_turns`](Self::quarter_turns) for each value of five bits.
    pub fn table(self) -> [u8; 32] {
        core::array::from_fn(|register| self.quarter_turns(register as u16))
    }
}
