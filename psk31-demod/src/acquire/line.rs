//! The exact frequency (A. J. Viterbi and A. M. Viterbi, 1983). Doubling the angle of each BPSK symbol, or doubling that of
//! a QPSK symbol twice, strips off the data. What is left is a tone at that multiple of the carrier's frequency.

use crate::{BAUD, Keying, SAMPLES_PER_SYMBOL, symbols};
use psk31_dsp::fixed::{
    Short, ZERO, argmax, log2, parabolic_peak, rotate_quarters, round_shift, short_power, to_point, to_short,
};
use psk31_dsp::{Drift, Frequency, Phase, fft};

/// Points of scratch space that a search needs: twice the most symbols.
pub(super) const SPACE: usize = 128;

/// The syndrome of QPSK's code. Each coded stream through the other's generator (0x19 and 0x17) gives the same parity.
/// These are the generators, spread over the even and the odd bits of the last five pairs.
const PARITY_CHECK: u32 = 0b01_01_00_00_01 | 0b10_00_10_10_10;

/// The power to which symbols are raised.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stripping {
    Square = 2,
    FourthPower = 4,
}

/// The strongest line in the spectrum of the stripped symbols.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// The carrier at the middle symbol.
    pub(super) frequency: Frequency,
    pub(super) drift: Drift,
    /// The [`log2`] of its power over the mean of the spectrum.
    pub(super) over_mean: i32,
}

impl Line {
    pub(super) const AT_ZERO: Self = Self { frequency: Frequency::ZERO, drift: Drift::ZERO, over_mean: i32::MAX };

    /// Finds the line of a carrier that has this `drift`.
    #[inline(never)]
    pub(super) fn find(points: &[Short], stripping: Stripping, drift: Drift, space: &mut [Short; SPACE]) -> Self {
        let order = stripping as i32;
        space.fill(Short::default());
        let mut energy = 1;
        for (index, (slot, &point)) in (0i32..).zip(space.iter_mut().zip(points)) {
            let mut stripped = round_shift(to_point(point) * to_point(point), 11);
            if stripping == Stripping::FourthPower {
                // The size is left squared, since its fourth power would give noise too much weight.
                stripped = stripped * stripped / (short_power(point) as i32 >> 11).max(64);
            }
            // A drift adds half of itself times the square of the time from the middle.
            let samples = (2 * index - points.len() as i32) * SAMPLES_PER_SYMBOL / 2;
            let bend = drift.after(samples).phase_after(samples / 2) * order;
            *slot = to_short((-bend).rotate(stripped));
            energy += short_power(*slot) >> 4;
        }
        let length = match space.first_chunk_mut::<{ SPACE / 2 }>() {
            Some(half) if points.len() <= SPACE / 4 => {
                fft::transform(half);
                SPACE as i32 / 2
            }
            _ => {
                fft::transform(space);
                SPACE as i32
            }
        };
        let power = |bin: i32| short_power(space[(bin & (length - 1)) as usize % SPACE]);
        let bin = argmax(-length / 2, length / 2 - 1, &mut |bin| power(bin) as i32);
        let thirty_seconds = 32 * bin + parabolic_peak(&|away| log2(power(bin + away)));
        Self {
            frequency: BAUD.times_ratio(thirty_seconds, (32 * length * order) as u16),
            drift,
            over_mean: log2(power(bin)) + log2((length * length / 16) as u32) - log2(energy),
        }
    }

    /// Whether much of the power is in one tone, as with a birdie or Morse. A tone that is a quarter or a half of the
    /// baud rate away leaves the same line as one on the carrier.
    #[inline(never)]
    pub(super) fn is_tone(&self, points: &[Short]) -> bool {
        let (mut tones, mut energy) = ([ZERO; 4], 0);
        for (index, &point) in (0..).zip(points) {
            let mut mixed = self.frequency.phase_after(-symbols(index)).rotate(to_point(point));
            for tone in &mut tones {
                *tone += mixed;
                mixed = rotate_quarters(mixed, index as u8);
            }
            energy += short_power(point) >> 7;
        }
        // A half of the energy, with both sides scaled by 2^-6.
        tones.iter().any(|&tone| 4 * short_power(to_short(round_shift(tone, 4))) > energy * points.len() as u32)
    }

    /// The fourth power cannot tell a carrier from one that is a quarter of the baud rate away. This moves the line there
    /// if the code's parity checks then clearly hold better.
    #[inline(never)]
    pub(super) fn resolve_quarter(&mut self, points: &[Short], keying: Keying) {
        let handicap = 2 + points.len() as i32 / 10;
        // For a quarter lower, here, and a quarter higher: the coded pairs, newest lowest, and the checks that failed.
        let (mut streams, mut failures) = ([0u32; 3], [handicap, 0, handicap]);
        for (index, pair) in (0i32..).zip(points.windows(2)) {
            let frequency =
                self.frequency + self.drift.after((2 * index - points.len() as i32) * SAMPLES_PER_SYMBOL / 2);
            // An eighth of a turn more puts each shift in a quadrant of its own.
            let correction = frequency.phase_after(-SAMPLES_PER_SYMBOL) + Phase::from_ratio(1, 8);
            let shift = correction.rotate(to_point(pair[1]) * to_point(pair[0]).conj());
            let quadrant = 2 * u32::from(shift.im < 0) + u32::from((shift.im < 0) != (shift.re < 0));
            for (higher, (stream, failures)) in (-1..).zip(streams.iter_mut().zip(&mut failures)) {
                let quarters = (quadrant as i32 - higher) * if keying == Keying::QpskReversed { -1 } else { 1 };
                *stream = *stream << 2 | (quarters + 2) as u32 & 3;
                *failures += i32::from(index >= 4 && (*stream & PARITY_CHECK).count_ones() % 2 == 1);
            }
        }
        self.frequency += BAUD.times_ratio(argmax(-1, 1, &mut |higher| -failures[(higher + 1) as usize]), 4);
    }
}
