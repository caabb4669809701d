//! The ways to name a modulation, and the conversions among them.

use super::Mode;
use crate::error::SettingsError;
use psk31_demod::multi::Constellation;
use psk31_demod::{Keying, Phases};

/// How many phases a mode's symbols have.
///
/// The stages of [`demod`](crate::demod) each take a type that says just what they need. [`Phases`] is the same as this, for
/// the equaliser. [`Keying`] and [`Constellation`] also say which bits choose which phase, and so come from a whole [`Mode`].
///
/// ```
/// use psk31_modem::demod::{Keying, Phases, multi::Constellation};
/// use psk31_modem::{Mode, Modulation};
///
/// assert_eq!(Phases::from(Mode::QPSK31.modulation()), Phases::Four);
/// assert_eq!(Modulation::from(Keying::QpskReversed), Modulation::Qpsk);
/// assert_eq!(Keying::try_from(Mode::QPSK31), Ok(Keying::Qpsk));
/// assert_eq!(Constellation::try_from(Mode::EIGHT_PSK250F), Ok(Constellation::EightPskGray));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Modulation {
    /// Two, for one bit.
    Bpsk,
    /// Four, for the two coded bits of one data bit.
    Qpsk,
    /// Eight, for three bits.
    EightPsk,
}

impl From<Modulation> for Phases {
    fn from(modulation: Modulation) -> Self {
        match modulation {
            Modulation::Bpsk => Self::Two,
            Modulation::Qpsk => Self::Four,
            Modulation::EightPsk => Self::Eight,
        }
    }
}

impl From<Phases> for Modulation {
    fn from(phases: Phases) -> Self {
        match phases {
            Phases::Two => Self::Bpsk,
            Phases::Four => Self::Qpsk,
            _ => Self::EightPsk,
        }
    }
}

impl From<Keying> for Modulation {
    fn from(keying: Keying) -> Self {
        Phases::from(keying).into()
    }
}

impl From<Constellation> for Modulation {
    fn from(constellation: Constellation) -> Self {
        Phases::from(constellation).into()
    }
}

/// It fails unless the mode is [basic](Mode::is_basic). QPSK is taken as it is sent on the upper sideband.
impl TryFrom<Mode> for Keying {
    type Error = SettingsError;

    fn try_from(mode: Mode) -> Result<Self, SettingsError> {
        mode.check_basic().map(|()| mode.keying(false))
    }
}

/// It fails for QPSK, whose shifts depend on the bits before, and so are a [`Keying`].
impl TryFrom<Mode> for Constellation {
    type Error = SettingsError;

    fn try_from(mode: Mode) -> Result<Self, SettingsError> {
        if mode.modulation() == Modulation::Qpsk { Err(SettingsError::Qpsk) } else { Ok(mode.constellation()) }
    }
}
