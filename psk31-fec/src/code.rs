//! Rate 1/2 convolutional codes.

/// A rate 1/2 convolutional code. With the newest data bit as bit 0 of a register, each coded bit is the parity of the
/// register under one of two masks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Code {
    masks: [u16; 2],
}

impl Code {
    /// The code of QPSK31 and its faster forms.
    pub const K5: Self = Self { masks: [0x17, 0x19] };

    /// The code of the robust modes, and of the fastest 8PSK modes.
    pub const K7: Self = Self { masks: [0x6d, 0x4f] };
    /// The code of 8PSK125FL, 8PSK250FL and 8PSK500F.
    pub const K13: Self = Self { masks: [0o16461, 0o12767] };
    /// The code of 8PSK125F and 8PSK250F.
    pub const K16: Self = Self { masks: [0o152711, 0o126723] };

    /// A code from its two masks, or `None` unless they span from 5 to 16 bits.
    pub const fn new(first: u16, second: u16) -> Option<Self> {
        if first | second < 1 << 4 { None } else { Some(Self { masks: [first, second] }) }
    }

    /// K: how many data bits each pair depends on.
    pub const fn constraint_length(self) -> u32 {
        (self.masks[0] | self.masks[1]).ilog2() + 1
    }

    /// The pair that is sent when the last data bits are `register`, newest lowest.
    pub const fn pair(self, register: u16) -> Pair {
        let first = (register & self.masks[0]).count_ones() & 1;
        let second = (register & self.masks[1]).count_ones() & 1;
        Pair((first | second << 1) as u8)
    }

    pub(crate) const fn states(self) -> usize {
        1 << (self.constraint_length() - 1)
    }
}

/// The two coded bits for one data bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Pair(u8);

impl Pair {
    /// Every pair, in the order of [`index`](Self::index).
    pub const ALL: [Self; 4] = [Self(0), Self(1), Self(2), Self(3)];

    /// The first bit and the second.
    pub const fn bits(self) -> [bool; 2] {
        [self.0 & 1 != 0, self.0 & 2 != 0]
    }

    /// The first bit plus twice the second.
    pub const fn index(self) -> usize {
        (self.0 & 3) as usize
    }

    /// The phase shift that QPSK31 sends for this pair, in quarter turns forwards: 0 to 3.
    pub const fn qpsk_quarter_turns(self) -> u8 {
        (self.0 + 2) & 3
    }
}

/// Turns data bits into coded pairs.
///
/// ```
/// use psk31_fec::{Code, Encoder};
///
/// let mut encoder = Encoder::new(Code::K5);
/// assert_eq!(encoder.push(false).qpsk_quarter_turns(), 2); // idle reverses the phase
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoder {
    code: Code,
    register: u16,
}

impl Encoder {
    /// An encoder that has been sending zeros.
    pub const fn new(code: Code) -> Self {
        Self { code, register: 0 }
    }

    /// Takes one data bit.
    pub const fn push(&mut self, bit: bool) -> Pair {
        self.register = self.register << 1 | bit as u16;
        self.code.pair(self.register)
    }
}
