//! Recent baseband, so that a signal can be decoded from its start once it has been found.

use crate::Position;
use psk31_dsp::fixed::{Point, round_shift};
use psk31_dsp::{Complex, Drift, Frequency, Phase};

const LENGTH: usize = History::LENGTH as usize;

/// Bits in a mantissa, besides its sign, and in the exponent.
const MANTISSA_BITS: u32 = 13;
const EXPONENT_BITS: u32 = 4;

/// A ring of the last 64 symbols of baseband.
///
/// Each sample is packed in 32 bits, as two 14-bit mantissas that share a 4-bit exponent. That halves the RAM, and keeps the
/// rounding 78 dB down for any part under 2^28.
///
/// ```
/// use psk31_demod::{History, Position};
/// use psk31_dsp::Complex;
///
/// let mut history = History::new();
/// history.push(Complex::new(1000, -3));
/// assert_eq!(history.get(Position::START), Complex::new(1000, -3));
/// assert_eq!(history.end(), Position::START + 1);
/// ```
#[derive(Clone, Debug)]
pub struct History {
    ring: [u32; LENGTH],
    end: Position,
}

impl History {
    /// Samples that are kept.
    pub const LENGTH: i32 = crate::symbols(64);

    /// A history of silence, whose next sample is at [`Position::START`].
    pub const fn new() -> Self {
        Self { ring: [0; LENGTH], end: Position::START }
    }

    /// Makes it [`new`](Self::new) again, in place.
    pub fn reset(&mut self) {
        self.ring.fill(0);
        self.end = Position::START;
    }

    /// The place of the oldest sample.
    #[inline]
    pub fn start(&self) -> Position {
        self.end - Self::LENGTH
    }

    /// The place of the next sample.
    #[inline]
    pub const fn end(&self) -> Position {
        self.end
    }

    /// Adds a sample, and forgets the oldest.
    #[inline]
    pub fn push(&mut self, sample: Point) {
        self.set(self.end, sample);
        self.end += 1;
    }

    /// The sample at a place. One that is not held gives another that is.
    #[inline]
    pub fn get(&self, place: Position) -> Point {
        let word = self.ring[place.to_bits() as usize % LENGTH] as i32;
        let below = EXPONENT_BITS + MANTISSA_BITS + 1;
        let mantissas = Complex::new(word >> below, word << (MANTISSA_BITS + 1) >> below);
        mantissas * (1 << (word & ((1 << EXPONENT_BITS) - 1)))
    }

    /// Replaces the sample at a place.
    #[inline]
    pub fn set(&mut self, place: Position, sample: Point) {
        self.ring[place.to_bits() as usize % LENGTH] = pack(sample);
    }

    /// The places from `start`, or from the oldest that is held, to the newest.
    pub fn places(&self, start: Position) -> impl DoubleEndedIterator<Item = Position> + use<> {
        let end = self.end;
        (-(end - start).clamp(0, Self::LENGTH)..0).map(move |back| end + back)
    }

    /// The samples from `start` on, with a frequency that starts at `frequency` and changes by `drift` moved to zero.
    pub fn mixed(&self, start: Position, mut frequency: Frequency, drift: Drift) -> impl Iterator<Item = Point> {
        let mut phase = Phase::ZERO;
        self.places(start).map(move |place| {
            let sample = if phase == Phase::ZERO { self.get(place) } else { phase.rotate(self.get(place)) };
            phase -= frequency.phase_after(1);
            frequency += drift.after(1);
            sample
        })
    }

    /// Bits that the largest part of any sample from `start` on needs, besides its sign.
    pub fn bits(&self, start: Position) -> u32 {
        bits_needed(self.places(start).fold(0, |all, place| all | set_bits(self.get(place))))
    }

    /// Rewrites the ring as if the front end had always been tuned `higher`. The phase half a sample after the newest one
    /// stays as it is.
    pub fn retune(&mut self, higher: Frequency) {
        let mut phase = higher.times_ratio(1, 2).phase_after(1);
        for place in self.places(self.start()).rev() {
            self.set(place, phase.rotate(self.get(place)));
            phase += higher.phase_after(1);
        }
    }
}

impl Default for History {
    fn default() -> Self {
        Self::new()
    }
}

/// Scales a sample whose parts need `bits` so that they need 14.
pub(crate) fn to_14_bits(sample: Point, bits: u32) -> Point {
    round_shift(sample * (1 << 14u32.saturating_sub(bits)), bits.saturating_sub(14))
}

#[inline]
fn set_bits(sample: Point) -> u32 {
    sample.re.unsigned_abs() | sample.im.unsigned_abs()
}

#[inline]
fn bits_needed(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}

#[inline]
fn pack(sample: Point) -> u32 {
    const MOST: i32 = (1 << MANTISSA_BITS) - 1;
    let exponent = bits_needed(set_bits(sample)).saturating_sub(MANTISSA_BITS).min((1 << EXPONENT_BITS) - 1);
    let mantissas = round_shift(sample, exponent);
    let field = |part: i32| part.clamp(-MOST, MOST) as u32 & ((2 << MANTISSA_BITS) - 1);
    (field(mantissas.re) << (MANTISSA_BITS + 1) | field(mantissas.im)) << EXPONENT_BITS | exponent
}
