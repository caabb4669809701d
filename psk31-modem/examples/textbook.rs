//! BPSK31 from a key press to the air and back, in floating point. The receiver is told the carrier and the
//! clock, which a real one has to find. `docs/how-psk31-works.md` walks through it.

use psk31_modem::varicode::psk31;
use std::f32::consts::{PI, TAU};

/// Samples in a second, and in a symbol at 31.25 Bd.
const RATE_HZ: f32 = 8000.0;
const SYMBOL: usize = 256;
const CARRIER_HZ: f32 = 1000.0;

/// The carrier's angle at a sample.
fn angle(sample: usize) -> f32 {
    TAU * (sample as f32 * CARRIER_HZ / RATE_HZ).fract()
}

/// The pulse of one symbol, which is two symbols long: it rises from 0 to 1 and falls again.
fn pulse(sample: usize) -> f32 {
    (PI * sample as f32 / (2 * SYMBOL) as f32).sin().powi(2)
}

fn transmit(text: &[u8]) -> Vec<f32> {
    // 1. Varicode, with idle before it and a steady carrier after.
    let bits: Vec<bool> = [false; 32].into_iter().chain(psk31::bits(text.iter().copied())).chain([true; 32]).collect();
    let (mut audio, mut sign) = (vec![0.0; (bits.len() + 1) * SYMBOL], 1.0);
    for (symbol, bit) in bits.into_iter().enumerate() {
        // 2. A zero reverses the phase.
        sign = if bit { sign } else { -sign };
        // 3. Each symbol adds its pulse, on the carrier.
        for offset in 0..2 * SYMBOL {
            let sample = symbol * SYMBOL + offset;
            audio[sample] += sign * pulse(offset) * angle(sample).cos();
        }
    }
    audio
}

pub(crate) fn receive(audio: &[f32]) -> Vec<u8> {
    let (mut decoder, mut text, mut last) = (psk31::Decoder::new(), Vec::new(), (0.0, 0.0));
    for (symbol, window) in audio.windows(2 * SYMBOL).step_by(SYMBOL).enumerate() {
        // 4. Mix down to I and Q, and sum under the same pulse: the matched filter.
        let (mut i, mut q) = (0.0, 0.0);
        for (offset, value) in window.iter().enumerate() {
            i += value * pulse(offset) * angle(symbol * SYMBOL + offset).cos();
            q -= value * pulse(offset) * angle(symbol * SYMBOL + offset).sin();
        }
        // 5. A symbol that points the same way as the last is a one.
        let bit = i * last.0 + q * last.1 > 0.0;
        last = (i, q);
        // 6. Two zeros end a character.
        text.extend(decoder.push(bit).and_then(Result::ok));
    }
    text
}

fn main() {
    println!("{}", receive(&transmit(b"CQ CQ de N0CALL")).escape_ascii());
}
