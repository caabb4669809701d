//! What was sent, at two samples a symbol: `x[2k] = s[k]` and `x[2k-1] = (s[k-1] + s[k]) / 2`.

use super::arithmetic::energy;
use psk31_dsp::Phase;
use psk31_dsp::fixed::{Point, ZERO};

/// A symbol's size is 2 to this power.
pub(super) const ONE_BITS: u32 = 12;

/// A reversal, in eighths of a turn.
pub(super) const REVERSAL: u8 = 4;

/// The phases of the last 21 symbols, in eighths of a turn: three bits each, newest lowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Symbols(u64);

impl Symbols {
    pub(super) const NONE: Self = Self(0);

    /// Idle: every symbol is opposite to the last.
    pub(super) const REVERSALS: Self = Self(0o404_040_404_040_404_040_404);

    #[inline]
    pub(super) fn then(self, phase: u8) -> Self {
        Self(self.0 << 3 | u64::from(phase & 7))
    }

    #[inline]
    pub(super) fn phase(self, age: usize) -> u8 {
        (self.0 >> (3 * age)) as u8 & 7
    }

    /// The shift that led to the symbol that is `age` old.
    #[inline]
    pub(super) fn shift(self, age: usize) -> u8 {
        self.phase(age).wrapping_sub(self.phase(age + 1)) & 7
    }

    /// Whether the newest `count` are the same in both.
    #[inline]
    pub(super) fn agrees_with(self, other: Self, count: usize) -> bool {
        (self.0 ^ other.0) & ((1 << (3 * count)) - 1) == 0
    }

    /// The waveform backwards, from the newest symbol's edge and from its centre.
    #[inline]
    pub(super) fn waveforms<const LENGTH: usize>(self) -> Pair<[Point; LENGTH]> {
        let at = |age: usize| (point(self.phase(age / 2)) + point(self.phase(age.div_ceil(2)))) / 2;
        let edge: [Point; LENGTH] = core::array::from_fn(|age| at(age + 1));
        Pair { edge, centre: core::array::from_fn(|age| if age == 0 { at(0) } else { edge[age - 1] }) }
    }
}

/// The symbol that has a phase.
#[inline]
pub(super) fn point(phase: u8) -> Point {
    const POINTS: [Point; 8] = {
        let (mut points, mut index) = ([ZERO; 8], 0);
        while index < 8 {
            let phasor = Phase::from_ratio(index as i32, 8).phasor();
            points[index] = Point::new((phasor.re as i32 + 4) >> 3, (phasor.im as i32 + 4) >> 3);
            index += 1;
        }
        points
    };
    POINTS[usize::from(phase & 7)]
}

/// Something for each of a symbol's two samples. The edge comes first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair<T = Point> {
    pub(super) edge: T,
    pub(super) centre: T,
}

impl Pair {
    #[inline]
    pub(super) fn energy(self) -> i64 {
        energy(self.edge) + energy(self.centre)
    }
}
