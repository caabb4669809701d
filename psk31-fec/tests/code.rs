//! The codes against the standard, and the decoder against brute force.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_fec::{Code, Encoder, Pair, Viterbi};

fn degrees(pair: Pair) -> i32 {
    [0, 90, 180, -90][usize::from(pair.qpsk_quarter_turns())]
}

fn soft(pair: Pair) -> [i8; 2] {
    pair.bits().map(|bit| if bit { i8::MAX } else { i8::MIN })
}

#[test]
fn all_32_qpsk_shifts_match_the_table() {
    let rows: Vec<_> = include_str!("qpsk_code.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 32);
    for row in rows {
        let (register, shift) = row.split_once('\t').unwrap();
        assert_eq!(degrees(Code::K5.pair(u16::from_str_radix(register, 2).unwrap())).to_string(), shift, "{register}");
    }
}

#[test]
fn a_lone_space_gives_the_worked_example() {
    let mut encoder = Encoder::new(Code::K5);
    let shifts: Vec<_> = "00000100000".chars().map(|bit| degrees(encoder.push(bit == '1'))).skip(4).collect();
    assert_eq!(shifts, [180, 90, -90, -90, 0, 90, 180]);
}

#[test]
fn the_k5_decoder_is_25_bits_late() {
    let mut decoder = Viterbi::k5();
    assert_eq!((0..).position(|_| decoder.push([-1, -1]).is_some()), Some(25));
    assert_eq!(decoder.flush().count(), 25);
    assert_eq!(decoder.flush().count(), 0);
}

#[test]
fn short_storage_and_short_codes_are_refused() {
    let error = Viterbi::new(Code::K5, 25, [0; 79]).unwrap_err();
    assert_eq!(error.to_string(), "the storage has 79 elements, and 80 are needed");
    assert_eq!(Code::new(7, 5), None);
}

/// The cost of the data bits `bits`, newest lowest, after the best choice of what came before them.
fn path_cost(code: Code, bits: u32, costs: &[[u8; 4]]) -> u32 {
    let cost_from = |start: u32| -> u32 {
        let all = start << costs.len() | bits;
        costs.iter().rev().enumerate().map(|(age, own)| u32::from(own[code.pair((all >> age) as u16).index()])).sum()
    };
    (0..1 << (code.constraint_length() - 1)).map(cost_from).min().unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 64, ..ProptestConfig::default() })]

    #[test]
    fn viterbi_is_maximum_likelihood(
        costs in prop::collection::vec(any::<[u8; 4]>(), 1..11),
        masks in prop::sample::select(vec![(0x17, 0x19), (0x6d, 0x4f), (0x2c, 0x17)]),
    ) {
        let code = Code::new(masks.0, masks.1).unwrap();
        let mut decoder = Viterbi::new(code, 25, vec![7; code.storage_len(25)]).unwrap();
        prop_assert!(costs.iter().all(|&own| decoder.push_costs(own).is_none()));
        let found = decoder.flush().fold(0, |bits, bit| bits << 1 | u32::from(bit));
        let best = (0..1 << costs.len()).map(|bits| path_cost(code, bits, &costs)).min().unwrap();
        prop_assert_eq!(path_cost(code, found, &costs), best);
    }

    #[test]
    fn scattered_errors_are_corrected(bits in prop::collection::vec(any::<bool>(), 0..400), first in 10..30usize) {
        let (mut encoder, mut decoder, mut copy) = (Encoder::new(Code::K5), Viterbi::k5(), Vec::new());
        for (index, &bit) in bits.iter().chain(&[false; 8]).enumerate() {
            let damaged = index >= first && index < bits.len() && (index - first) % 16 == 0;
            copy.extend(decoder.push(soft(encoder.push(bit)).map(|coded| if damaged { !coded } else { coded })));
        }
        copy.extend(decoder.flush());
        prop_assert_eq!(&copy[..bits.len()], &bits[..]);
    }
}
