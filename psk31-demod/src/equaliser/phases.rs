//! The constellations, and what each can bear.

use crate::multi::Constellation;
use crate::{BAUD, Keying};
use psk31_dsp::Frequency;

/// How many phases a symbol can have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Phases {
    /// BPSK.
    Two,
    /// QPSK.
    Four,
    /// 8PSK.
    Eight,
}

impl From<Keying> for Phases {
    fn from(keying: Keying) -> Self {
        if keying.is_qpsk() { Self::Four } else { Self::Two }
    }
}

impl From<Constellation> for Phases {
    fn from(constellation: Constellation) -> Self {
        match constellation {
            Constellation::Bpsk => Self::Two,
            Constellation::EightPsk | Constellation::EightPskGray => Self::Eight,
        }
    }
}

/// The more phases there are, the better wrong ones fit, and the less echo it takes to mistake one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limits {
    /// The errors, in 64ths of the power, under which a lock is gained, and over which it is lost.
    pub(super) lock: i64,
    pub(super) unlock: i64,
    /// Echoes matter if they have one part in so many of the energy.
    pub(super) echo: i64,
    /// The fastest [pace](super::prior::Prior::adapt). A faster filter would make wrong symbols fit.
    pub(super) fastest: i32,
    /// How far out the middle of a path's spectrum may be. The shifts also fit at the baud rate over the number of phases.
    pub(super) centred: Frequency,
}

impl Phases {
    pub(super) const fn count(self) -> u16 {
        match self {
            Self::Two => 2,
            Self::Four => 4,
            Self::Eight => 8,
        }
    }

    /// Each phase, in eighths of a turn.
    pub(super) fn eighths(self) -> impl Iterator<Item = u8> {
        (0..8).step_by((8 / self.count()).into())
    }

    pub(super) const fn limits(self) -> Limits {
        match self {
            Self::Two => Limits { lock: 22, unlock: 38, echo: 25, fastest: -5, centred: BAUD.times_ratio(3, 8) },
            Self::Four => Limits { lock: 14, unlock: 28, echo: 50, fastest: -5, centred: BAUD.times_ratio(3, 16) },
            Self::Eight => Limits { lock: 3, unlock: 10, echo: 100, fastest: -6, centred: BAUD.times_ratio(1, 16) },
        }
    }
}
