//! The chunks of a WAV file that describe its samples.

use super::{Encoding, Samples, Shape, foreign};
use anyhow::{Context, Result, bail, ensure};

const PCM: u16 = 1;
const MICROSOFT_ADPCM: u16 = 2;
const FLOAT: u16 = 3;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;
const MPEG: [u16; 2] = [0x50, 0x55];
const EXTENSIBLE: u16 = 0xfffe;

/// A chunk other than `data` is shorter than this. Audio that is taken for a chunk's header seldom says so.
const LONGEST_CHUNK: u32 = 1 << 24;

pub(crate) const CUT_SHORT: &str = "the WAV file ends before its audio begins: record or copy it again";

/// A chunk's name and length, if eight bytes look like them.
pub(crate) fn chunk(bytes: &[u8]) -> Option<([u8; 4], u32)> {
    let (name, length) = (*bytes.first_chunk::<4>()?, u32::from_le_bytes(*bytes.get(4..)?.first_chunk()?));
    let is_named = name.iter().all(|byte| byte.is_ascii_alphanumeric() || b" _-".contains(byte));
    (matches!(&name, b"data" | b"RIFF" | b"RF64") || (is_named && length < LONGEST_CHUNK)).then_some((name, length))
}

/// The length of the audio, from the `ds64` chunk of an RF64 file.
pub(crate) fn long_length(body: &[u8]) -> Option<u64> {
    Some(u64::from_le_bytes(*body.get(8..)?.first_chunk()?)).filter(|&length| length > 0)
}

/// The `fmt ` chunk. It is `None` for MPEG audio, whose frames describe themselves.
pub(crate) fn format(fields: &[u8]) -> Result<Option<Samples>> {
    let short = |place: usize| Some(u16::from_le_bytes(*fields.get(place..)?.first_chunk()?));
    let needed = |place: usize| short(place).context(CUT_SHORT);
    let shape = Shape { rate_hz: u32::from(needed(4)?) | u32::from(needed(6)?) << 16, channels: needed(2)?.into() };
    let is_extensible = needed(0)? == EXTENSIBLE;
    let (tag, frame_bytes, bits) =
        (needed(if is_extensible { 24 } else { 0 })?, usize::from(needed(12)?), short(14).unwrap_or(8));
    let valid_bits = if is_extensible { needed(18)? } else { bits };
    let encoding = match (tag, usize::from(bits).div_ceil(8)) {
        (PCM, 3 | 4) if valid_bits == 24 && frame_bytes == 4 * shape.channels => Encoding::Padded,
        (PCM, 1) => Encoding::Unsigned(1),
        (PCM, bytes @ 2..=4) => Encoding::Signed(bytes),
        (FLOAT, 4) => Encoding::Float,
        (FLOAT, 8) => Encoding::Double,
        (PCM | FLOAT, _) => bail!("the WAV header says {bits} bits a sample, and must say 8 to 32, or 64 for floats"),
        (MU_LAW, _) => Encoding::MuLaw,
        (A_LAW, _) => Encoding::ALaw,
        (MICROSOFT_ADPCM | IMA_ADPCM, _) if bits == 4 && (1..=2).contains(&shape.channels) => {
            // Each channel's header holds one sample in four bytes, or Microsoft's two in seven.
            let (is_microsoft, each) = (tag == MICROSOFT_ADPCM, frame_bytes / shape.channels);
            ensure!(each > 7, "the WAV header says {frame_bytes} bytes a block, which is too few for ADPCM");
            Encoding::Adpcm {
                is_microsoft,
                bytes: frame_bytes,
                frames: if is_microsoft { 2 * each - 12 } else { 2 * each - 7 },
            }
        }
        (MICROSOFT_ADPCM | IMA_ADPCM, _) => {
            return Err(foreign(&format!("{bits}-bit ADPCM in {} channels", shape.channels)));
        }
        _ if MPEG.contains(&tag) => return Ok(None),
        (0x10 | 0x17, _) => return Err(foreign("WAV with OKI ADPCM")),
        (0x20, _) => return Err(foreign("WAV with Yamaha ADPCM")),
        (0x31, _) => return Err(foreign("WAV with GSM 6.10")),
        (0x14 | 0x40 | 0x45 | 0x64 | 0x65 | 0x28f, _) => return Err(foreign("WAV with G.72x ADPCM")),
        _ => return Err(foreign(&format!("WAV with the codec {tag:#06x}"))),
    };
    Ok(Some(Samples { shape, encoding, is_big_endian: false }))
}
