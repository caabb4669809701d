//! Symbol timing without decisions (M. Oerder and H. Meyr, "Digital filter and square timing recovery", 1988).
//!
//! The envelope of PSK dips between symbols, so its power `p` has a spectral line at the baud rate. At four samples a
//! symbol, that line is `sum p[n] j^n = (p0 - p2) + j (p1 - p3)`, where `pk` is the sum of the powers at place `k` of each
//! symbol. Its angle says where in a symbol the power peaks, a turn for a symbol. Its size against the whole power says how
//! much the signal looks like PSK at this rate.
//!
//! A sampler that reads only the centre and the edge of each symbol has `p0` and `p2`. For `p1 - p3` it can use the slope
//! at the edge, which is Gardner's timing error.

use crate::SAMPLES_PER_SYMBOL;
use core::num::Wrapping;
use core::ops::Sub;
use psk31_dsp::Complex;
use psk31_dsp::fixed::Point;
use psk31_dsp::long::Long;

/// The line at the baud rate in a signal's power, from four samples a symbol. Sums that do not fit wrap.
///
/// ```
/// use psk31_demod::BaudLine;
/// use psk31_dsp::Complex;
///
/// let mut line = BaudLine::default();
/// [2, 4, 2, 0, 2, 4, 2, 0].into_iter().for_each(|power| line.push(power));
/// assert_eq!((line.line(), line.total()), (Complex::new(0, 8), 16)); // it peaks a quarter of a symbol in
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct BaudLine {
    powers: [Wrapping<i64>; SAMPLES_PER_SYMBOL as usize],
    next: usize,
}

impl BaudLine {
    /// Takes the power of the next sample.
    #[inline]
    pub fn push(&mut self, power: i64) {
        let place = self.next % self.powers.len();
        self.powers[place] += power;
        self.next = place + 1;
    }

    /// The line. Its angle is zero if the power peaks on the first sample.
    #[inline]
    pub fn line(&self) -> Long {
        let [p0, p1, p2, p3] = self.powers;
        Long::new((p0 - p2).0, (p1 - p3).0)
    }

    /// The sum of all the powers.
    #[inline]
    pub fn total(&self) -> i64 {
        self.powers.iter().sum::<Wrapping<i64>>().0
    }
}

/// One symbol's part of the line, from a reading at its `centre` and one at its `edge`. `slope` is the product of the edge
/// with the change across it, and `power` is in the same unit.
#[inline]
pub(crate) fn from_halves<T: Sub<Output = T>>(
    power: impl Fn(Point) -> T,
    [centre, edge]: [Point; 2],
    slope: T,
) -> Complex<T> {
    Complex::new(power(centre) - power(edge), slope)
}
