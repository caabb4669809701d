//! The header of Sun's AU format: six big-endian words.

use super::{Encoding, Samples, Shape, foreign};
use anyhow::{Result, ensure};

pub(crate) const HEADER_BYTES: usize = 24;

pub(crate) struct Header {
    pub(crate) samples: Samples,
    /// Bytes of comment before the samples.
    pub(crate) comment_bytes: u64,
    pub(crate) length: Option<u64>,
}

pub(crate) fn parse(bytes: &[u8; HEADER_BYTES]) -> Result<Header> {
    let [_, start, length, code, rate_hz, channels] =
        std::array::from_fn(|word| u32::from_be_bytes(bytes.as_chunks().0[word]));
    ensure!(start as usize >= HEADER_BYTES, "the AU header is damaged: record or copy it again");
    let encoding = match code {
        1 => Encoding::MuLaw,
        2..=5 => Encoding::Signed(code as usize - 1),
        6 => Encoding::Float,
        7 => Encoding::Double,
        27 => Encoding::ALaw,
        23..=26 => return Err(foreign("AU with G.72x ADPCM")),
        _ => return Err(foreign(&format!("AU with encoding {code}"))),
    };
    Ok(Header {
        samples: Samples { shape: Shape { rate_hz, channels: channels as usize }, encoding, is_big_endian: true },
        comment_bytes: u64::from(start) - HEADER_BYTES as u64,
        length: Some(length.into()).filter(|_| length != u32::MAX),
    })
}
