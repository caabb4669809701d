//! The delay profile: where the path's power has lately been.

use super::arithmetic::{energy, follow};
use super::response::{HOME, Response, TAPS};

/// The means are over 2 to this power symbols, once there have been so many.
const MEMORY_BITS: u32 = 9;

/// The mean power of the path at each delay, as an [`Equaliser`](super::Equaliser) has measured it.
///
/// A ray shows as the pulse itself does: over one symbol, with a quarter of its power half a symbol to each side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct DelayProfile([u16; TAPS]);

impl DelayProfile {
    /// The power of the strongest delay.
    pub const STRONGEST: u16 = u16::MAX;

    /// Each delay from that of the strongest, in half symbols, and its power. They rise by one.
    pub fn powers(&self) -> impl Iterator<Item = (i32, u16)> + use<> {
        let strongest = self.0.iter().position(|&power| power == Self::STRONGEST).unwrap_or(0);
        (-(strongest as i32)..).zip(self.0)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Profile {
    energies: [i64; TAPS],
    count: u32,
}

impl Profile {
    pub(super) const BLANK: Self = Self { energies: [0; TAPS], count: 0 };

    pub(super) fn push(&mut self, response: &Response) {
        self.count = self.count.saturating_add(1);
        let bits = self.count.ilog2().min(MEMORY_BITS);
        for (mean, &point) in self.energies.iter_mut().zip(&response.0) {
            follow(mean, energy(point), bits);
        }
    }

    /// The tap of the first ray.
    pub(super) fn first(&self) -> usize {
        let most = self.energies.into_iter().max().unwrap_or(0);
        self.energies.iter().position(|&energy| energy > most / 2).unwrap_or(HOME)
    }

    pub(super) fn reading(&self) -> Option<DelayProfile> {
        let most = self.energies.into_iter().max().filter(|&most| most > 0)?;
        let bits = most.ilog2().saturating_sub(32);
        Some(DelayProfile(
            self.energies.map(|energy| ((energy >> bits) * i64::from(DelayProfile::STRONGEST) / (most >> bits)) as u16),
        ))
    }
}
