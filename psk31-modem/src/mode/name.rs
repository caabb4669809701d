//! A mode as text, and back.

use super::Mode;
use core::fmt;
use core::str::FromStr;

impl fmt::Display for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if Self::ALL.contains(self) { f.pad(self.name) } else { write!(f, "{}@{}", self.name, self.baud()) }
    }
}

impl fmt::Debug for Mode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "defmt")]
impl defmt::Format for Mode {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "{=str}", self.name);
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Mode {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Mode {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Name;

        impl serde::de::Visitor<'_> for Name {
            type Value = Mode;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("the name of a mode")
            }

            fn visit_str<E: serde::de::Error>(self, name: &str) -> Result<Mode, E> {
                name.parse().map_err(E::custom)
            }
        }
        deserializer.deserialize_str(Name)
    }
}

/// No mode has the name that was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct UnknownMode;

impl fmt::Display for UnknownMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("no mode has that name; a rate of your own is bpsk@RATE or qpsk@RATE, from 1 to 2000 Bd")
    }
}

impl core::error::Error for UnknownMode {}

/// What LF operators call Varicode BPSK at low baud rates. PSK10 is not here: that is also the name of a mode with another
/// alphabet.
const SLOW_BEACONS: [(&str, f32); 3] = [("BPSK02", 31.25 / 16.0), ("BPSK05", 5.0), ("BPSK08", 31.25 / 4.0)];

impl FromStr for Mode {
    type Err = UnknownMode;

    /// `PSK31` is short for `BPSK31`, and so on. A custom rate is like `BPSK@10.5`. `PSK02`, `PSK05` and
    /// `PSK08` are BPSK at 1.953, 5 and 7.813 Bd.
    fn from_str(name: &str) -> Result<Self, UnknownMode> {
        if let Some((family, baud)) = name.split_once('@') {
            let modes = [Self::bpsk, Self::qpsk].map(|custom| custom(baud.parse().ok()?).ok());
            return modes.into_iter().flatten().find(|mode| family.eq_ignore_ascii_case(mode.name)).ok_or(UnknownMode);
        }
        let is_named =
            |own: &str| name.eq_ignore_ascii_case(own) || name.eq_ignore_ascii_case(own.trim_start_matches('B'));
        let slow =
            || SLOW_BEACONS.into_iter().find(|(own, _)| is_named(own)).and_then(|(_, baud)| Self::bpsk(baud).ok());
        Self::ALL.iter().copied().find(|mode| is_named(mode.name)).or_else(slow).ok_or(UnknownMode)
    }
}
