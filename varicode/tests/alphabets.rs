//! The other alphabets against the published tables.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varicode::dominoex::{self, Character};
use varicode::mfsk;
use varicode::teleprinter::{Alphabet, Decoder, Encoder, Figures};

fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|row| row.split('\t').collect()).collect()
}

fn read_mfsk(bits: impl Iterator<Item = bool>) -> Vec<Option<u8>> {
    let mut decoder = mfsk::Decoder::new();
    let results: Vec<_> = bits.filter_map(|bit| decoder.push(bit)).collect();
    results.into_iter().chain(decoder.flush()).map(Result::ok).collect()
}

fn read_dominoex(nibbles: impl Iterator<Item = u8>) -> Vec<Option<Character>> {
    let mut decoder = dominoex::Decoder::new();
    let results: Vec<_> = nibbles.filter_map(|nibble| decoder.push(nibble)).collect();
    results.into_iter().chain(decoder.flush()).map(Result::ok).collect()
}

#[test]
fn all_mfsk_and_dominoex_codes_match_the_table() {
    let rows = rows(include_str!("tables/alphabets.tsv"));
    assert_eq!(rows.len(), 256);
    for (byte, row) in (0..=255).zip(rows) {
        assert_eq!(mfsk::encode(byte).to_string(), row[2]);
        assert_eq!(read_mfsk(row[2].chars().map(|bit| bit == '1')), [Some(byte)]);
        for (character, code) in [(Character::Primary(byte), row[3]), (Character::Secondary(byte), row[4])] {
            let nibbles = code.split(',').map(|nibble| nibble.parse::<u8>().unwrap());
            assert!(dominoex::encode(character).eq(nibbles.clone()), "{character:?}");
            assert_eq!(read_dominoex(nibbles), [Some(character)]);
        }
    }
}

#[test]
fn mfsk_idle_is_no_character() {
    assert_eq!(read_mfsk([true].into_iter().chain([false; 32])), [None]);
}

#[test]
fn all_teleprinter_codes_match_the_table() {
    let rows = rows(include_str!("tables/teleprinter.tsv"));
    assert_eq!(rows.len(), 32);
    for (alphabet, column) in [(Alphabet::Ita2, 0), (Alphabet::Ccir476, 1)] {
        let code_of = |row: &[&str]| u8::from_str_radix(row[column], 2).unwrap();
        let shift = |name: &str| code_of(rows.iter().find(|row| row[2] == name).unwrap());
        for (figures, case, shift) in [
            (Figures::Us, 2, shift("LTRS")),
            (Figures::International, 3, shift("FIGS")),
            (Figures::Us, 4, shift("FIGS")),
        ] {
            for row in &rows {
                let names = [("CR", 13), ("LF", 10), ("SP", 32), ("BLANK", 0), ("WRU", 5), ("BEL", 7)];
                let byte = names.iter().find(|name| name.0 == row[case]).map_or(row[case].as_bytes()[0], |name| name.1);
                let mut decoder = Decoder::new(alphabet, figures);
                assert_eq!(decoder.push(shift), None);
                match (row[case], decoder.push(code_of(row))) {
                    ("LTRS" | "FIGS", read) => assert_eq!(read, None),
                    ("none", read) => assert!(read.unwrap().is_err()),
                    (_, read) => {
                        assert_eq!(read, Some(Ok(byte)));
                        let shift = (row[2] != row[3]).then_some(shift);
                        assert!(
                            Encoder::new(alphabet, figures)
                                .push(byte)
                                .unwrap()
                                .eq(shift.into_iter().chain([code_of(row)]))
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn ccir_476_detects_every_single_error() {
    for row in rows(include_str!("tables/teleprinter.tsv")) {
        for bit in 0..8 {
            let damaged = u8::from_str_radix(row[1], 2).unwrap() ^ 1 << bit;
            assert!(Decoder::new(Alphabet::Ccir476, Figures::Us).push(damaged).unwrap().is_err());
        }
    }
}

#[test]
fn a_byte_with_no_teleprinter_code_is_named() {
    for (byte, shown) in [(b'$', "$"), (0xff, "\\xff")] {
        let error = Encoder::new(Alphabet::Ita2, Figures::International).push(byte).err().unwrap();
        assert_eq!(error.to_string(), format!("'{shown}' is not in the teleprinter alphabet"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn mfsk_is_in_step_after_any_damage(damage: Vec<bool>, text: Vec<u8>) {
        let read = read_mfsk(damage.into_iter().chain([false; 2]).chain(mfsk::bits(text.clone())));
        prop_assert!(read.ends_with(&text.into_iter().map(Some).collect::<Vec<_>>()));
    }

    #[test]
    fn dominoex_is_in_step_after_any_damage(damage: Vec<u8>, text: Vec<(bool, u8)>) {
        let text = text.into_iter().map(|(primary, byte)| if primary { Character::Primary(byte) } else { Character::Secondary(byte) });
        let read = read_dominoex(damage.into_iter().chain(text.clone().flat_map(dominoex::encode)));
        prop_assert!(read.ends_with(&text.map(Some).collect::<Vec<_>>()));
    }

    #[test]
    fn teleprinter_text_comes_back_in_capitals(text in "[a-zA-Z0-9 ?:().,/\r\n-]*", damage: Vec<u8>, ita2: bool) {
        let alphabet = if ita2 { Alphabet::Ita2 } else { Alphabet::Ccir476 };
        let (mut encoder, mut decoder) = (Encoder::new(alphabet, Figures::Us), Decoder::new(alphabet, Figures::Us));
        damage.into_iter().for_each(|code| _ = decoder.push(code));
        let read = text.bytes().flat_map(|byte| encoder.push(byte).unwrap()).filter_map(|code| decoder.push(code));
        prop_assert_eq!(read.collect::<Result<Vec<_>, _>>(), Ok(text.to_uppercase().into_bytes()));
    }
}
