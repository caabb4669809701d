//! Joining neighbouring sub-bands again, for a signal that is wider than one: the synthesis half of the filter bank.
//!
//! Each sub-band is interpolated by a low-pass filter whose edge is at half the spacing, moved to its place, and added.
//! The filter is a windowed sinc, so its shifted copies add up to a flat response.

use super::Store;
use super::layout::FRAME;
use super::tuning::{BLOCK, Tuning};
use psk31_dsp::fft::hann;
use psk31_dsp::fixed::{Point, Short, ZERO, clip, round_shift, to_short};
use psk31_dsp::{Complex, Phase};

/// The joined stream is this much faster than a sub-band: 8 to 24 kHz.
pub(crate) const SAMPLES_A_TICK: u64 = 4;
const PHASES: usize = SAMPLES_A_TICK as usize;

/// The filter's length and its delay, in ticks.
const LENGTH: usize = 16;
pub(crate) const DELAY: u64 = LENGTH as u64 / 2;

/// The most ticks that a block touches, rounded up to whole vectors.
const TICKS: usize = BLOCK / PHASES + 8;

const TAP_BITS: u32 = 14;

/// For each place within a tick, the taps from the oldest input to the newest.
static TAPS: [[i16; LENGTH]; PHASES] = {
    let (mut taps, mut index) = ([[0; LENGTH]; PHASES], 0);
    while index < LENGTH * PHASES {
        let place = index as i32 - (LENGTH * PHASES / 2) as i32;
        // sin(pi x / 8) / (pi x / 4), in Q15.
        let sinc = if place == 0 { 1 << 14 } else { Phase::from_ratio(place, 16).sin() as i32 * 452 / (355 * place) };
        // The window is half a sample late unless it is taken from one of twice the length.
        let window =
            (hann(2 * index, 2 * LENGTH * PHASES) + hann(2 * (LENGTH * PHASES - index), 2 * LENGTH * PHASES)) / 2;
        taps[index % PHASES][LENGTH - 1 - index / PHASES] = ((sinc * window) >> 15) as i16;
        index += 1;
    }
    taps
};

/// Fills a block with the sub-bands that a signal touches, from the sample `start` on. Its own is centred on 0 Hz.
pub(crate) fn read((store, rings): (&Store, &[i16]), tuning: &Tuning, start: u64, block: &mut [Short]) {
    let layout = &store.layout;
    // The filter's edge reaches a sixth of the spacing into the next sub-band.
    let reach = tuning.reach(layout) + layout.bins_in(400 * tuning.baud() as i32) + FRAME as i32 / 6;
    let band_at = |bin: i32| bin.clamp(0, layout.bins() as i32 - 1) as usize / FRAME;
    let (first, end) = (start / SAMPLES_A_TICK, (start + block.len() as u64).div_ceil(SAMPLES_A_TICK));
    let oldest = (first + 1).saturating_sub(LENGTH as u64).max(store.start()).min(end);
    let mut sums = [ZERO; BLOCK];
    for band in band_at(tuning.bin - reach)..=band_at(tuning.bin + reach) {
        let (mut re, mut im) = ([0; TICKS + LENGTH], [0; TICKS + LENGTH]);
        let mut place = (oldest + LENGTH as u64 - 1 - first) as usize;
        store.read(rings, band, oldest..end, |part| {
            for sample in part {
                (re[place], im[place]) = (sample.re, sample.im);
                place += 1;
            }
        });
        // The delay is a whole number of turns.
        let higher = band as i32 - tuning.band() as i32;
        let turns: [Short; 2 * PHASES] = core::array::from_fn(|at| store.turn_between(higher, at as u64).phasor());
        for (phase, taps) in TAPS.iter().enumerate() {
            let [re, im] = [&re, &im].map(|inputs| filter(inputs, taps));
            let skipped = (start % SAMPLES_A_TICK) as usize;
            for tick in usize::from(phase < skipped)..(block.len() + skipped + PHASES - 1 - phase) / PHASES {
                let turn = turns[(first as usize + tick) % 2 * PHASES + phase];
                let own = round_shift(Complex::new(re[tick], im[tick]), TAP_BITS + 1);
                sums[tick * PHASES + phase - skipped] +=
                    round_shift(own * Point::new(turn.re.into(), turn.im.into()), 14);
            }
        }
    }
    block.iter_mut().zip(sums).for_each(|(slot, sum)| *slot = to_short(clip(sum, i16::MAX.into())));
}

/// A fixed length is what lets the compiler use vector instructions.
#[inline(never)]
fn filter(inputs: &[i16; TICKS + LENGTH], taps: &[i16; LENGTH]) -> [i32; TICKS] {
    let mut sums = [0; TICKS];
    for (age, &tap) in taps.iter().enumerate() {
        sums.iter_mut()
            .zip(&inputs[age..][..TICKS])
            .for_each(|(sum, &input)| *sum += i32::from(input) * i32::from(tap));
    }
    sums
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;
    use crate::{Mode, ScanSettings};
    use psk31_dsp::Nco;
    use std::vec::Vec;

    #[test]
    fn a_tone_keeps_its_size_across_the_seams() {
        let layout = ScanSettings::iq(16_000).layout().unwrap();
        let tuning = Tuning { mode: Mode::PSK500C4, reverse: false, bin: layout.bin_at(900.0) };
        for hz in (-600..2400).step_by(100) {
            let (mut store, mut rings) = (Store::BLANK, std::vec![0; Store::len(&layout)]);
            store.start_afresh(layout);
            let tone: Vec<_> = Nco::new(Phase::from_ratio(hz, 16_000)).take(5000).map(|at| at / 2).collect();
            assert!(store.pull(&mut rings, &mut &tone[..]));
            let mut block = [Short::default(); BLOCK];
            read((&store, &rings), &tuning, 1001, &mut block);
            let size = |at: &Short| f32::from(at.re).hypot(at.im.into());
            assert!(block.iter().all(|at| (size(at) / 16_384.0 - 1.0).abs() < 0.03), "{hz} Hz: {:?}", &block[..8]);
        }
    }
}
