//! The header of a WAV file. Plain samples are read here and not by the decoding crate, which would refuse a header that
//! has no length and would take longer than the receiver does.

use super::pcm::{Encoding, Pcm};
use super::{Opened, Reader, check_channels, compressed};
use anyhow::{Context, Result, bail};
use std::io::{self, Cursor, Read};

const PCM: u16 = 1;
const FLOAT: u16 = 3;
const MU_LAW: u16 = 7;
const EXTENSIBLE: u16 = 0xfffe;

/// A writer that does not know the length puts zero, or a number from here up.
const UNKNOWN_LENGTH: u32 = 0x7fff_0000;

const CUT_SHORT: &str = "the WAV file ends before its audio begins: record or copy it again";

pub(super) fn open(mut reader: Reader, live: bool) -> Result<Opened> {
    let mut form = [0; 12];
    reader.read_exact(&mut form).context(CUT_SHORT)?;
    let (mut format, mut chunk) = (None, [0; 8]);
    loop {
        reader.read_exact(&mut chunk).ok().context(CUT_SHORT)?;
        let length = u32::from_le_bytes([chunk[4], chunk[5], chunk[6], chunk[7]]);
        if chunk.starts_with(b"data") {
            let length = Some(length.into()).filter(|_| (1..UNKNOWN_LENGTH).contains(&length));
            return format.context("the WAV header has no format before its audio: save it again").map(
                |(encoding, rate_hz, channels)| {
                    (Box::new(Pcm::new(reader, encoding, channels, length, live)) as _, rate_hz, channels)
                },
            );
        }
        let (mut body, mut fields) = (reader.by_ref().take(u64::from(length) + u64::from(length % 2)), Vec::new());
        body.by_ref().take(1024).read_to_end(&mut fields)?;
        io::copy(&mut body, &mut io::sink())?;
        if chunk.starts_with(b"fmt ") {
            format = parse(&fields)?;
            if format.is_none() {
                return compressed::open(Box::new(Cursor::new([&form[..], &chunk, &fields].concat()).chain(reader)));
            }
        }
    }
}

/// The encoding, the rate and the channels, or `None` if it needs a decoder.
fn parse(fields: &[u8]) -> Result<Option<(Encoding, u32, usize)>> {
    let short = |place: usize| {
        fields.get(place..place + 2).map(|bytes| u16::from_le_bytes([bytes[0], bytes[1]])).context(CUT_SHORT)
    };
    let (channels, rate_hz) = (usize::from(short(2)?), u32::from(short(4)?) | u32::from(short(6)?) << 16);
    check_channels(channels)?;
    let tag = if short(0)? == EXTENSIBLE { short(24)? } else { short(0)? };
    // Some writers put 24 bits in four bytes, and say so only in the frame's length.
    let (bits, frame_bytes) = (short(14)?, usize::from(short(12)?));
    let bytes = if bits == 24 && frame_bytes == 4 * channels { 4 } else { usize::from(bits).div_ceil(8) };
    let encoding = match (tag, bytes) {
        (PCM, 1) => Encoding::Unsigned,
        (PCM, 2..=4) => Encoding::Integer(bytes),
        (FLOAT, 4) => Encoding::Float,
        (FLOAT, 8) => Encoding::Double,
        (MU_LAW, _) => Encoding::MuLaw,
        (PCM | FLOAT, _) => bail!("the WAV header says {bits} bits a sample, which no format has: save it again"),
        _ => return Ok(None),
    };
    Ok(Some((encoding, rate_hz, channels)))
}
