//! A clean signal is copied exactly, in every mode and whatever it says.

use crate::common::{copy, send};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_modem::{Mode, Modulation, Settings};

/// What comes out for a text. The modes that have MFSK Varicode use NUL as their filler.
fn carried(mode: Mode, text: &[u8]) -> Vec<u8> {
    let drops_nul = mode.storage_len() > 0 || mode.modulation() == Modulation::EightPsk;
    text.iter().copied().filter(|&byte| byte != 0 || !drops_nul).collect()
}

fn check(settings: &Settings, text: &[u8]) {
    let (copied, mode) = (copy(settings, &send::<i16>(settings, text)), settings.mode());
    assert_eq!(copied.escape_ascii().to_string(), carried(mode, text).escape_ascii().to_string(), "{settings:?}");
}

/// Any bytes but NUL, and runs of one or a few. A run can be a tone, or look like a preamble or a postamble.
fn text() -> impl Strategy<Value = Vec<u8>> {
    let byte = || prop_oneof![1..=255u8, prop::sample::select(b" 0-=.*_etaRYVU!\r\n".to_vec())];
    let run = (prop::collection::vec(byte(), 1..3), 1..120usize).prop_map(|(unit, count)| unit.repeat(count));
    prop::collection::vec(prop_oneof![run, prop::collection::vec(byte(), 1..20)], 1..4).prop_map(|parts| parts.concat())
}

#[test]
fn a_long_run_of_any_character_is_exact_in_plain_8psk() {
    for byte in 1..=255 {
        let mode = [Mode::EIGHT_PSK125, Mode::EIGHT_PSK250, Mode::EIGHT_PSK1000][usize::from(byte) % 3];
        check(&Settings::audio(mode, 8000, 2000.0), &[&[byte; 223][..], b" de N0CALL"].concat());
    }
    check(&Settings::audio(Mode::EIGHT_PSK250, 8000, 2000.0), &[b'0'; 40]);
    check(&Settings::audio(Mode::EIGHT_PSK125, 8000, 2000.0), &[b'-'; 223]);
}

#[test]
fn a_space_after_two_nuls_is_no_postamble() {
    for text in [&b"a\0\0 b"[..], b"ab\0\0  c", b"abc\0\0 d"] {
        check(&Settings::audio(Mode::EIGHT_PSK250, 8000, 2000.0), text);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 64, ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_exact_in_any_mode_at_any_level(
        mode in prop::sample::select(Mode::ALL),
        text in text(),
        amplitude in prop::sample::select(vec![1.0, 0.1, 0.003]),
        carrier_hz in 1970.0..2030.0f32,
    ) {
        check(&Settings::audio(mode, 8000, carrier_hz).amplitude(amplitude), &text);
    }
}
