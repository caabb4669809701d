//! An exact frequency, from what is left of the carrier when the data is stripped from the symbols.

use super::BAUD;
use crate::fft::{self, Short, long, power, short};
use crate::math::{Point, ZERO, angle, highest, log2, peak_offset, shift, turn};
use psk31_dsp::Complex;

#[derive(Clone, Copy)]
pub(super) struct Line {
    /// At the middle symbol.
    pub(super) step: i32,
    pub(super) chirp: i32,
    /// The logarithm of its power over the mean of the spectrum, in Q8.
    pub(super) over_mean: i32,
}

/// Strips the data by doubling each point's angle, or doubling it twice, and finds the strongest line. `space` must hold
/// 128 points.
#[inline(never)]
pub(super) fn find(symbols: &[Short], fourth_power: bool, chirp: i32, space: &mut [Short]) -> Line {
    let (order, length) = (if fourth_power { 4 } else { 2 }, if symbols.len() > 32 { 128 } else { 64 });
    let spectrum = &mut space[..length as usize];
    spectrum.fill(Complex::new(0, 0));
    let mut energy = 1;
    for (index, (slot, &symbol)) in (0i32..).zip(spectrum.iter_mut().zip(symbols)) {
        let mut stripped = shift(long(symbol) * long(symbol), 11);
        if fourth_power {
            stripped = stripped * stripped / (power(symbol) as i32 >> 11).max(64);
        }
        let twice_from_middle = 2 * index - symbols.len() as i32;
        *slot = short((angle(-chirp) * (2 * order * twice_from_middle.pow(2))).rotate(stripped));
        energy += power(*slot) >> 4;
    }
    fft::transform(spectrum);
    let at = |bin: i32| power(spectrum[(bin & (length - 1)) as usize]);
    let (bin, spacing) = (highest(-length / 2, length / 2 - 1, &mut |bin| at(bin) as i32), BAUD / length / order);
    let step = bin * spacing + peak_offset(&|away| log2(at(bin + away)), spacing);
    Line { step, chirp, over_mean: log2(at(bin)) + log2((length * length / 16) as u32) - log2(energy) }
}

impl Line {
    /// Whether much of the power is in one tone, as with a birdie or Morse. A tone that is a quarter or a half of the
    /// baud rate away leaves the same line as one on the carrier.
    #[inline(never)]
    pub(super) fn is_tone(&self, symbols: &[Short]) -> bool {
        let (mut tones, mut energy) = ([ZERO; 4], 0);
        for (index, &at) in (0..).zip(symbols) {
            let mut point = (angle(self.step) * (-4 * index)).rotate(long(at));
            for tone in &mut tones {
                (*tone, point) = (*tone + point, turn(point, index as u8));
            }
            energy += power(at) >> 7;
        }
        tones.iter().any(|&tone| 4 * power(short(shift(tone, 4))) > energy * symbols.len() as u32)
    }

    /// Moves a QPSK line by a quarter of the baud rate, if the code's parity checks then clearly hold better.
    #[inline(never)]
    pub(super) fn settle_quarter(&mut self, symbols: &[Short], reverse: bool) {
        let (mut streams, mut faults) = ([0u32; 3], [1, 0, 1].map(|bias| bias * (2 + symbols.len() as i32 / 10)));
        for (index, pair) in (0i32..).zip(symbols.windows(2)) {
            let step = self.step.wrapping_add(self.chirp * (4 * index - 2 * symbols.len() as i32));
            // An eighth of a turn more puts each shift in a quadrant of its own.
            let at: Point = (angle(step) * -4 + angle(1 << 29)).rotate(long(pair[1]) * long(pair[0]).conj());
            let mut quarters = 2 * u32::from(at.im < 0) + u32::from((at.im < 0) != (at.re < 0)) + 5;
            for (stream, faults) in streams.iter_mut().zip(&mut faults) {
                *stream = *stream << 2 | (if reverse { 10 - quarters } else { quarters + 2 }) & 3;
                // Each coded bit through the other's generator gives the same parity.
                *faults += i32::from(index >= 4 && (*stream & PARITY_CHECK).count_ones() % 2 == 1);
                quarters -= 1;
            }
        }
        self.step += highest(-1, 1, &mut |quarter| -faults[(quarter + 1) as usize]) * (BAUD / 4);
    }
}

/// The generators 0x19 and 0x17, spread over the even and the odd bits.
const PARITY_CHECK: u32 = 0b01_01_00_00_01 | 0b10_00_10_10_10;
