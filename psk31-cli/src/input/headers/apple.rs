//! The headers of AIFF and CAF files that were written to a pipe. Such a writer cannot go back to fill in the length, and
//! Symphonia then refuses the file or finds it empty.

use super::{Encoding, Samples, Shape};

/// The samples must start within this many bytes.
pub(crate) const LOOK_AHEAD: usize = 8192;

/// A length from here up is a writer's guess.
const GUESSED_LENGTH: u64 = 0x7f00_0000;

/// Samples that run to the end of the file.
pub(crate) struct Endless {
    pub(crate) samples: Samples,
    pub(crate) header_bytes: usize,
}

/// It is `None` for any other file, and if the samples are compressed.
pub(crate) fn endless(start: &[u8]) -> Option<Endless> {
    match start.first_chunk()? {
        b"FORM" => aiff(start),
        b"caff" => caf(start),
        _ => None,
    }
}

/// The big-endian number in `width` bytes.
fn number(bytes: &[u8], place: usize, width: usize) -> Option<u64> {
    Some(bytes.get(place..)?.get(..width)?.iter().fold(0, |number, &byte| number << 8 | u64::from(byte)))
}

struct Chunk<'a> {
    place: usize,
    length: u64,
    /// Its body, and all that follows.
    body: &'a [u8],
}

/// Where chunks start, how many bytes give a chunk's length, and the multiple that a chunk is padded to.
struct Layout {
    first: usize,
    length_bytes: usize,
    padding: usize,
}

impl Layout {
    fn find<'a>(&self, bytes: &'a [u8], name: &[u8; 4]) -> Option<Chunk<'a>> {
        let mut next = self.first;
        loop {
            let length = number(bytes, next.checked_add(name.len())?, self.length_bytes)?;
            let place = next + name.len() + self.length_bytes;
            if bytes[next..].starts_with(name) {
                return Some(Chunk { place, length, body: &bytes[place..] });
            }
            next = usize::try_from(length).ok()?.checked_next_multiple_of(self.padding)?.checked_add(place)?;
        }
    }
}

fn integers(bits: u64) -> Option<Encoding> {
    (1..=32).contains(&bits).then(|| Encoding::Signed(bits.div_ceil(8) as usize))
}

fn aiff(start: &[u8]) -> Option<Endless> {
    const LAYOUT: Layout = Layout { first: 12, length_bytes: 4, padding: 2 };
    /// An offset and a block size come before the samples.
    const PREFIX_BYTES: usize = 8;
    let (common, sound) = (LAYOUT.find(start, b"COMM")?.body, LAYOUT.find(start, b"SSND")?);
    if (PREFIX_BYTES as u64 + 1..GUESSED_LENGTH).contains(&sound.length) {
        return None;
    }
    let codec = if start.get(8..12)? == b"AIFC" { common.get(18..22)?.to_ascii_lowercase() } else { b"none".into() };
    let encoding = match &codec[..] {
        b"none" | b"twos" | b"sowt" => integers(number(common, 6, 2)?)?,
        b"raw " => Encoding::Unsigned(1),
        b"fl32" => Encoding::Float,
        b"fl64" => Encoding::Double,
        b"ulaw" => Encoding::MuLaw,
        b"alaw" => Encoding::ALaw,
        _ => return None,
    };
    // The rate is an 80-bit float: an exponent with a bias of 16383, and 64 bits with the point after the first.
    let rate_hz = number(common, 10, 8)? as f64 * 2f64.powi(number(common, 8, 2)? as i32 - 16_383 - 63);
    let shape = Shape { rate_hz: rate_hz.round() as u32, channels: number(common, 0, 2)? as usize };
    let header_bytes = (sound.place + PREFIX_BYTES).checked_add(number(sound.body, 0, 4)? as usize)?;
    Some(Endless { samples: Samples { shape, encoding, is_big_endian: codec != b"sowt" }, header_bytes })
}

fn caf(start: &[u8]) -> Option<Endless> {
    const LAYOUT: Layout = Layout { first: 8, length_bytes: 8, padding: 1 };
    /// A count of edits comes before the samples.
    const PREFIX_BYTES: usize = 4;
    const IS_FLOAT: u64 = 1;
    const IS_LITTLE_ENDIAN: u64 = 2;
    let (about, data) = (LAYOUT.find(start, b"desc")?.body, LAYOUT.find(start, b"data")?);
    if (PREFIX_BYTES as u64 + 1..u64::MAX).contains(&data.length) {
        return None;
    }
    let (flags, frame_bytes, channels) = (number(about, 12, 4)?, number(about, 16, 4)?, number(about, 24, 4)?);
    let encoding = match (about.get(8..12)?, flags & IS_FLOAT != 0, frame_bytes.checked_div(channels)?) {
        (b"lpcm", false, bytes) => integers(8 * bytes)?,
        (b"lpcm", true, 4) => Encoding::Float,
        (b"lpcm", true, 8) => Encoding::Double,
        (b"ulaw", ..) => Encoding::MuLaw,
        (b"alaw", ..) => Encoding::ALaw,
        _ => return None,
    };
    let shape = Shape { rate_hz: f64::from_bits(number(about, 0, 8)?).round() as u32, channels: channels as usize };
    let samples = Samples { shape, encoding, is_big_endian: flags & IS_LITTLE_ENDIAN == 0 };
    Some(Endless { samples, header_bytes: data.place + PREFIX_BYTES })
}
