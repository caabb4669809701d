//! The last 64 symbols of baseband, so that a signal can be decoded from its start once it has been found.

use crate::math::{Point, angle, shift};
use psk31_dsp::{Complex, Phase};

/// Samples kept, at four a symbol.
pub(crate) const LENGTH: usize = 256;

/// A count of baseband samples. It starts at [`FIRST`], so that there is always room to count back, and its owner takes
/// a round number off it from time to time.
pub(crate) type Position = u32;

pub(crate) const FIRST: Position = 1024;

/// Bits in a mantissa, besides its sign.
const MANTISSA_BITS: u32 = 13;

/// A ring of samples. Each is packed as two 14-bit mantissas and a 4-bit exponent, which halves the RAM and keeps 78 dB
/// at any level.
#[derive(Clone, Debug)]
pub(crate) struct History {
    ring: [u32; LENGTH],
    end: Position,
}

impl History {
    pub(crate) const fn new() -> Self {
        Self { ring: [0; LENGTH], end: 0 }
    }

    /// Empties the ring.
    pub(crate) fn reset(&mut self) {
        self.ring.fill(0);
        self.end = FIRST;
    }

    /// Takes a multiple of [`LENGTH`] off every index.
    pub(crate) fn rebase(&mut self, by: Position) {
        self.end -= by;
    }

    /// The index of the oldest sample.
    pub(crate) fn start(&self) -> Position {
        self.end - LENGTH as Position
    }

    /// The index of the next sample.
    pub(crate) fn end(&self) -> Position {
        self.end
    }

    #[inline]
    pub(crate) fn push(&mut self, sample: Point) {
        self.ring[self.end as usize % LENGTH] = pack(sample);
        self.end += 1;
    }

    pub(crate) fn get(&self, index: Position) -> Point {
        let word = self.ring[index as usize % LENGTH] as i32;
        Complex::new(word >> 18, word << 14 >> 18) * (1 << (word & 15))
    }

    /// The samples from `start` on, with the frequency `step` moved to zero. `chirp` is added to it at each sample.
    pub(crate) fn mixed(&self, start: Position, mut step: i32, chirp: i32) -> impl Iterator<Item = Point> {
        let mut phase = Phase::ZERO;
        (start..self.end).map(move |index| {
            let sample = if phase == Phase::ZERO { self.get(index) } else { phase.rotate(self.get(index)) };
            (phase, step) = (phase - angle(step), step.wrapping_add(chirp));
            sample
        })
    }

    /// Bits that the largest part of any sample from `start` on needs, besides its sign.
    pub(crate) fn bits(&self, start: Position) -> u32 {
        bits((start..self.end).fold(0, |all, index| all | sizes(self.get(index))))
    }

    /// Rewrites the ring as if the front end had always been tuned `step` higher. The phase half a sample after the
    /// newest one stays as it is.
    pub(crate) fn retune(&mut self, step: i32) {
        let mut phase = angle(step / 2);
        for index in (self.start()..self.end).rev() {
            self.ring[index as usize % LENGTH] = pack(phase.rotate(self.get(index)));
            phase += angle(step);
        }
    }
}

/// Scales a sample whose parts need `bits` so that they need 14.
pub(crate) fn resize(sample: Point, bits: u32) -> Point {
    shift(sample * (1 << 14u32.saturating_sub(bits)), bits.saturating_sub(14))
}

fn sizes(sample: Point) -> u32 {
    sample.re.unsigned_abs() | sample.im.unsigned_abs()
}

fn bits(sizes: u32) -> u32 {
    u32::BITS - sizes.leading_zeros()
}

#[cfg_attr(target_pointer_width = "32", inline(never))]
fn pack(sample: Point) -> u32 {
    const MOST: i32 = (1 << MANTISSA_BITS) - 1;
    let exponent = bits(sizes(sample)).saturating_sub(MANTISSA_BITS).min(15);
    let mantissas = shift(sample, exponent);
    let field = |part: i32| part.clamp(-MOST, MOST) as u32 & 0x3fff;
    field(mantissas.re) << 18 | field(mantissas.im) << 4 | exponent
}
