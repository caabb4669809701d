//! The modes that the standard and its draft describe.

/// BPSK or QPSK on one carrier, at some baud rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub(crate) baud: f64,
    pub(crate) is_qpsk: bool,
}

impl Mode {
    /// The mode of the standard.
    pub const BPSK31: Self = Self { baud: 31.25, is_qpsk: false };

    /// The mode of its draft.
    pub const QPSK31: Self = Self { is_qpsk: true, ..Self::BPSK31 };

    /// The same at another rate, or `None` unless that is from 1 to 2000 Bd.
    pub const fn at(self, baud: f64) -> Option<Self> {
        if baud >= 1.0 && baud <= 2000.0 { Some(Self { baud, ..self }) } else { None }
    }

    /// Symbols a second.
    pub const fn baud(self) -> f64 {
        self.baud
    }

    /// Whether it is QPSK.
    pub const fn is_qpsk(self) -> bool {
        self.is_qpsk
    }

    /// The standard's width at -26 dB: 60 Hz at 31.25 Bd, and in proportion at other rates.
    pub const fn bandwidth_hz(self) -> f64 {
        60.0 * self.baud / Self::BPSK31.baud
    }
}
