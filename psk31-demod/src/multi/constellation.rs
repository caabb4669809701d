//! Which phase shift the bits of a symbol choose, and the way back: soft demapping.

use psk31_dsp::Phase;
use psk31_dsp::fixed::Point;

/// A rule from the bits of one symbol to a phase shift.
///
/// ```
/// use psk31_demod::multi::Constellation;
/// use psk31_dsp::Phase;
///
/// assert_eq!(Constellation::Bpsk.shift(0), Phase::HALF_TURN);
/// assert_eq!(Constellation::EightPsk.shift(2), Phase::QUARTER_TURN);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Constellation {
    /// One bit. A zero reverses the phase.
    Bpsk,
    /// Three bits `v`, which shift it by 180 - 45 `v` degrees.
    EightPsk,
    /// Three bits in a Gray code, in which neighbouring shifts differ in one bit. The modes with a code use this.
    EightPskGray,
}

/// What a symbol says.
pub(super) struct Demapped {
    /// For each bit, how much better a one fits than a zero, in the unit of the points.
    pub(super) leads: [i32; 3],
    /// The shift that is nearest.
    pub(super) shift: Phase,
}

impl Constellation {
    /// The bits in a symbol.
    pub const fn bits(self) -> u32 {
        if matches!(self, Self::Bpsk) { 1 } else { 3 }
    }

    /// The shift for a symbol's bits, with the first as the lowest.
    pub const fn shift(self, bits: u8) -> Phase {
        eighths(self.eighths(bits))
    }

    const fn eighths(self, bits: u8) -> usize {
        match self {
            Self::Bpsk => 4 * (!bits & 1) as usize,
            Self::EightPsk => (12 - (bits & 7) as usize) % 8,
            Self::EightPskGray => [0, 7, 5, 6, 1, 2, 4, 3][bits as usize & 7],
        }
    }

    /// Demaps the shift from `last` to `now`, both of which have been multiplied by the conjugate of the channel.
    ///
    /// A shift is as likely as the best pair of points that makes it, and a bit as the best shift that has it (the max-log
    /// approximation).
    pub(super) fn demap(self, now: Point, last: Point) -> Demapped {
        let (now, last) = (projections(now), projections(last));
        let points = (0..8).step_by(8 >> self.bits());
        let mut best = [[i32::MIN; 2]; 3];
        for bits in 0..1 << self.bits() {
            let fit = points.clone().map(|from| last[from] + now[(from + self.eighths(bits)) % 8]).max().unwrap_or(0);
            for (place, best) in best.iter_mut().enumerate() {
                let own = &mut best[usize::from(bits >> place & 1)];
                *own = fit.max(*own);
            }
        }
        Demapped {
            leads: best.map(|[zero, one]| one.saturating_sub(zero)),
            shift: eighths(points.max_by_key(|&point| now[point]).unwrap_or(0)),
        }
    }

    /// The shift that is nearest to the angle of a point.
    pub(super) fn nearest(self, point: Point) -> Phase {
        let along = projections(point);
        eighths((0..8).step_by(8 >> self.bits()).max_by_key(|&point| along[point]).unwrap_or(0))
    }
}

const fn eighths(count: usize) -> Phase {
    Phase::from_bits((count as u32) << 29)
}

/// How far a point reaches in each of the eight directions.
fn projections(point: Point) -> [i32; 8] {
    /// The square root of a half, in Q8.
    const DIAGONAL: i32 = 181;
    let (plus, minus) = (((point.re + point.im) * DIAGONAL) >> 8, ((point.im - point.re) * DIAGONAL) >> 8);
    [point.re, plus, point.im, minus, -point.re, -plus, -point.im, -minus]
}
