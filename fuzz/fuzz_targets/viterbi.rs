//! Every pair gives one bit, and after any input a clean stream is decoded.
#![no_main]

use psk31_modem::fec::{Code, Encoder, Viterbi};

libfuzzer_sys::fuzz_target!(|input: (u8, u8, u8, Vec<[u8; 5]>, Vec<bool>)| {
    let (first, second, delay, damage, data) = input;
    for (code, delay, is_standard) in
        [(Code::new(first.into(), second.into()), delay.into(), false), (Some(Code::K7), 42, true)]
    {
        let Some(code) = code else { continue };
        let mut decoder = Viterbi::new(code, delay, vec![-1; code.storage_len(delay)]).unwrap();
        let mut bits: Vec<bool> = Vec::new();
        for &[soft, a, b, c, d] in &damage {
            bits.extend(if soft > 127 { decoder.push([a as i8, b as i8]) } else { decoder.push_costs([a, b, c, d]) });
        }
        let mut encoder = Encoder::new(code);
        for &bit in [false; 40].iter().chain(&data) {
            bits.extend(decoder.push(encoder.push(bit).bits().map(|coded| if coded { 127 } else { -128 })));
        }
        bits.extend(decoder.flush());
        assert_eq!(bits.len(), damage.len() + 40 + data.len());
        assert!(!is_standard || bits.ends_with(&data));
    }
});
