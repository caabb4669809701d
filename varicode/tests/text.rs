//! Received bytes as text.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use varicode::text::{Decoder, Text};

fn shown(bytes: &[u8]) -> String {
    let mut decoder = Decoder::new();
    let mut pieces: Vec<Text> = bytes.iter().flat_map(|&byte| decoder.push(byte)).collect();
    pieces.extend(decoder.flush());
    let show = |piece| match piece {
        Text::Char(character) => character,
        Text::NewLine => '\n',
        _ => '⌫',
    };
    pieces.into_iter().map(show).collect()
}

#[test]
fn every_line_ending_is_one_new_line() {
    assert_eq!(shown(b"a\rb\nc\r\nd\r\n\r\ne\n\nf\r\r"), "a\nb\nc\nd\n\ne\n\nf\n\n");
}

#[test]
fn windows_1252_is_the_fallback() {
    assert_eq!(shown(b"Gr\xfc\xdfe \x80\x9f caf\xe9"), "Grüße €Ÿ café");
    assert_eq!(shown(b"\xf0\x9f\x93a \xe2\x82\xc3\xa9"), "ðŸ“a â‚é");
}

#[test]
fn backspace_is_reported_and_other_controls_are_dropped() {
    assert_eq!(shown("ab\x08\x1b[2J\0\x7f\u{9b}\u{202e}\tc".as_bytes()), "ab⌫[2J\tc");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn utf8_is_kept(text in "\\PC*") {
        prop_assert_eq!(shown(text.as_bytes()), text);
    }

    #[test]
    fn no_control_character_survives(bytes: Vec<u8>) {
        prop_assert!(shown(&bytes).chars().all(|c| !c.is_control() || c == '\n' || c == '\t'));
    }
}

#[test]
fn no_control_of_direction_gets_through() {
    let controls =
        ['\u{61c}', '\u{200e}', '\u{200f}'].into_iter().chain('\u{202a}'..='\u{202e}').chain('\u{2066}'..='\u{206f}');
    let mut decoder = Decoder::new();
    let sent: String = controls.chain(['א']).collect();
    assert_eq!(sent.bytes().flat_map(|byte| decoder.push(byte)).collect::<Vec<_>>(), [Text::Char('א')]);
}
