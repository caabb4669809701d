//! Whatever is decoded was sent, and received text cannot drive a terminal.
#![no_main]

use psk31_modem::varicode::text::{self, Text};
use psk31_modem::varicode::{dominoex, mfsk, psk31};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let bits: Vec<bool> = bytes.iter().flat_map(|byte| (0..8).map(move |place| byte >> place & 1 == 1)).collect();
    let (mut plain, mut robust) = (psk31::Decoder::new(), mfsk::Decoder::new());
    for (index, &bit) in bits.iter().enumerate() {
        if let Some(Ok(byte)) = plain.push(bit) {
            assert!(bits[..=index].ends_with(&psk31::encode(byte).collect::<Vec<_>>()));
        }
        if let Some(Ok(byte)) = robust.push(bit) {
            assert!(bits[..index].ends_with(&mfsk::encode(byte).collect::<Vec<_>>()));
        }
    }
    let after = [false; 2].into_iter().chain(psk31::bits(*b"ok")).filter_map(|bit| plain.push(bit));
    assert!(after.collect::<Vec<_>>().ends_with(&[Ok(b'o'), Ok(b'k')]));

    let (nibbles, mut domino): (Vec<u8>, _) = (bytes.iter().map(|byte| byte & 15).collect(), dominoex::Decoder::new());
    for (index, &byte) in bytes.iter().enumerate() {
        if let Some(Ok(character)) = domino.push(byte) {
            assert!(nibbles[..index].ends_with(&dominoex::encode(character).collect::<Vec<_>>()));
        }
    }

    let mut reader = text::Decoder::new();
    let pieces: Vec<Text> = bytes.iter().flat_map(|&byte| reader.push(byte)).collect();
    assert!(
        pieces
            .into_iter()
            .chain(reader.flush())
            .all(|piece| !matches!(piece, Text::Char(own) if own.is_control() && own != '\t'))
    );
});
