//! PSK31 Varicode against the published table.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varicode::psk31::{Decoder, bits, encode};

fn decode(bits: impl IntoIterator<Item = bool>) -> Vec<Option<u8>> {
    let mut decoder = Decoder::new();
    bits.into_iter().filter_map(|bit| decoder.push(bit)).map(Result::ok).collect()
}

fn parse(bits: &str) -> Vec<bool> {
    bits.chars().filter(|&c| c != ' ').map(|c| c == '1').collect()
}

#[test]
fn all_256_codes_match_the_table() {
    let rows: Vec<_> = include_str!("tables/alphabets.tsv").lines().skip(1).collect();
    assert_eq!(rows.len(), 256);
    for (byte, row) in (0..=255).zip(rows) {
        let code = format!("{}00", row.split('\t').nth(1).unwrap());
        assert_eq!(encode(byte).to_string(), code, "byte {byte}");
        assert_eq!(decode(parse(&code)), [Some(byte)]);
    }
}

#[test]
fn the_worked_example_holds() {
    assert_eq!(bits(*b"test\r").collect::<Vec<_>>(), parse("101 00 11 00 10111 00 101 00 11111 00"));
}

#[test]
fn only_the_end_of_a_code_is_two_zeros() {
    for byte in 0..=255 {
        let code = encode(byte).to_string();
        assert!(code.starts_with('1'));
        assert_eq!(code.find("00"), Some(code.len() - 2));
    }
}

#[test]
fn an_unused_or_overlong_code_is_reported_once() {
    assert_eq!(decode(parse("111111111111 0000")), [None]);
    for ones in 13..100 {
        assert_eq!(decode(parse(&format!("{}0100 1100", "1".repeat(ones)))), [None, Some(b'e')]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn text_survives_a_round_trip_with_any_idle(text: Vec<u8>, idle in 0..5usize) {
        let sent = text.iter().flat_map(|&byte| encode(byte).chain(vec![false; idle]));
        prop_assert_eq!(decode(sent), text.iter().copied().map(Some).collect::<Vec<_>>());
    }

    #[test]
    fn the_decoder_is_in_step_after_any_damage(damage: Vec<bool>, text: Vec<u8>) {
        let copy = decode(damage.into_iter().chain([false; 2]).chain(bits(text.clone())));
        prop_assert!(copy.ends_with(&text.into_iter().map(Some).collect::<Vec<_>>()));
    }
}
