//! One carrier's detector: a linear equaliser, and decision-feedback differential detection (H. Leib and S. Pasupathy,
//! 1988).
//!
//! A differential detector compares each symbol with the last, which is as noisy as itself. Here the *reference* is a mean
//! of the symbols before, each turned by the shifts that were decided since. That wins back most of the loss.

use super::UNIT;
use super::constellation::Constellation;
use crate::whiten::fixed;
use psk31_dsp::fixed::{Point, ZERO, clip, round_shift};
use psk31_dsp::{Gain, Phase, Strobe};

/// The references, which remember 2 to these powers symbols. The first is the last symbol itself.
pub(super) const MEMORY_BITS: [u32; 3] = [0, 2, 3];

/// The series for 1 / (1 + (z + 1/z) / 6), which takes out the neighbouring symbols for 0.3 dB of noise. In Q8.
const TAPS: [i32; 3] = {
    use crate::whiten::{A, B};
    let (middle, ratio) = (1.0 / (A * A - B * B), -B / A);
    [fixed(middle, 8), fixed(middle * ratio, 8), fixed(middle * ratio * ratio, 8)]
};

/// Symbols by which the equaliser delays the signal.
pub(super) const DELAY: usize = TAPS.len() - 1;

/// The root-mean-square size to which symbols are scaled.
pub(super) const SIZE: i32 = 1 << 10;

/// Scales a symbol, and limits each part to four times [`SIZE`].
#[inline]
pub(super) fn scaled(point: Point, gain: Gain) -> Point {
    clip(gain.apply(point), 4 * SIZE)
}

/// What one symbol says. Powers and products are in [`UNIT`]s.
pub(super) struct Detected {
    pub(super) leads: [i32; 3],
    pub(super) shift: Phase,
    /// The symbol times the conjugate of its reference.
    pub(super) point: Point,
    /// The power of the reference.
    pub(super) signal: i32,
    /// The power of what each reference leaves of the symbol.
    pub(super) errors: [i32; MEMORY_BITS.len()],
    /// How far the carrier seems to turn in a symbol, in radians: by the reference, and by the last symbol alone.
    pub(super) turned: i32,
    pub(super) slipped: i32,
}

#[derive(Clone, Debug)]
pub(super) struct ReferenceDetector {
    /// Newest first, and not scaled.
    pub(super) strobes: [Strobe; 2 * DELAY + 1],
    /// Turned so that the last decision is at zero, and not scaled.
    references: [Point; MEMORY_BITS.len()],
    decided: Phase,
}

impl ReferenceDetector {
    pub(super) const BLANK: Self =
        Self { strobes: [Strobe::ZERO; 2 * DELAY + 1], references: [ZERO; MEMORY_BITS.len()], decided: Phase::ZERO };

    pub(super) fn push(&mut self, strobe: Strobe) {
        self.strobes.rotate_right(1);
        self.strobes[0] = strobe;
    }

    /// Detects the middle one of its symbols, against the reference that is `chosen`. With `reverse`, shifts are negated.
    pub(super) fn detect(
        &mut self,
        constellation: Constellation,
        reverse: bool,
        gain: Gain,
        chosen: usize,
    ) -> Detected {
        let centre = |age: usize| round_shift(self.strobes[age].centre, 6);
        let equalised = centre(2) * TAPS[0] + (centre(1) + centre(3)) * TAPS[1] + (centre(0) + centre(4)) * TAPS[2];
        let symbol = (-self.decided).rotate(round_shift(equalised, 2));
        let symbol = if reverse { symbol.conj() } else { symbol };

        let (point, references) = (scaled(symbol, gain), self.references.map(|reference| scaled(reference, gain)));
        let (last, reference) = (references[0], references[chosen]);
        let demapped = constellation.demap(product(point, reference), product(last, reference));
        let (unshifted, stripped) = ((-demapped.shift).rotate(symbol), (-demapped.shift).rotate(point));
        for (reference, bits) in self.references.iter_mut().zip(MEMORY_BITS) {
            *reference += round_shift(unshifted - *reference, bits);
        }
        self.decided += if reverse { -demapped.shift } else { demapped.shift };

        let (step, sense) = (product(point, last), if reverse { -1 } else { 1 });
        Detected {
            leads: demapped.leads,
            shift: demapped.shift,
            point: product(point, reference),
            signal: product(reference, reference).re,
            errors: references.map(|reference| product(stripped - reference, stripped - reference).re),
            // A mean of N symbols is N symbols behind.
            turned: sense * (product(stripped, reference).im >> MEMORY_BITS[chosen]),
            slipped: sense * (-constellation.nearest(step)).rotate(step).im,
        }
    }

    /// Follows a step in level.
    pub(super) fn rescale(&mut self, factor: Gain) {
        self.references = self.references.map(|reference| clip(factor.apply(reference), 1 << 25));
    }
}

/// `a` times the conjugate of `b`, in [`UNIT`]s.
pub(super) fn product(a: Point, b: Point) -> Point {
    round_shift(a * b.conj(), (SIZE * SIZE / UNIT).ilog2())
}
