//! Samples that need no decoder.

use super::{Chunk, Reader, Source};
use anyhow::Result;
use std::io::{ErrorKind, Read};

/// Bytes that are asked for at once. A pipe gives what it has.
const BLOCK_BYTES: usize = 1 << 16;

/// One sample, little-endian.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Encoding {
    /// One byte, with 128 as zero.
    Unsigned,
    /// So many bytes, from 2 to 4.
    Integer(usize),
    Float,
    Double,
    /// ITU-T G.711.
    MuLaw,
}

impl Encoding {
    fn bytes(self) -> usize {
        match self {
            Self::Unsigned | Self::MuLaw => 1,
            Self::Integer(bytes) => bytes,
            Self::Float => 4,
            Self::Double => 8,
        }
    }

    fn value(self, bytes: &[u8]) -> f64 {
        let word = bytes.iter().fold(0u64, |word, &byte| word >> 8 | u64::from(byte) << 56);
        match self {
            Self::Unsigned => (f64::from(bytes[0]) - 127.5) / 128.0,
            Self::Integer(_) => f64::from((word >> 32) as i32) / 2_147_483_648.0,
            Self::Float => f32::from_bits((word >> 32) as u32).into(),
            Self::Double => f64::from_bits(word),
            Self::MuLaw => {
                let code = i32::from(!bytes[0]);
                let size = f64::from((((code & 15) * 8 + 132) << (code >> 4 & 7)) - 132) / 32_768.0;
                if code < 128 { size } else { -size }
            }
        }
    }
}

pub(super) struct Pcm {
    reader: Reader,
    encoding: Encoding,
    frame_bytes: usize,
    /// Bytes that the header says are left.
    left: Option<u64>,
    live: bool,
    /// It is 16-bit so that the commonest samples can be used where they lie.
    buffer: Vec<i16>,
    /// The bytes of a frame that is not yet whole.
    partial: std::ops::Range<usize>,
    scaled: Vec<f64>,
}

impl Pcm {
    /// A stream's `length` is not held against it, since its writer could only guess.
    pub(super) fn new(reader: Reader, encoding: Encoding, channels: usize, length: Option<u64>, live: bool) -> Self {
        let (frame_bytes, buffer) = (encoding.bytes() * channels, vec![0; BLOCK_BYTES / 2]);
        Self { reader, encoding, frame_bytes, left: length, live, buffer, partial: 0..0, scaled: Vec::new() }
    }
}

impl Source for Pcm {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut self.buffer);
        bytes.copy_within(self.partial.clone(), 0);
        let kept = self.partial.len();
        let count = loop {
            match self.reader.by_ref().take(self.left.unwrap_or(u64::MAX)).read(&mut bytes[kept..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        let whole = (kept + count) / self.frame_bytes * self.frame_bytes;
        (self.partial, self.left) = (whole..kept + count, self.left.map(|left| left - count as u64));
        if count == 0 {
            return Ok(None);
        } else if self.encoding == Encoding::Integer(2) && cfg!(target_endian = "little") {
            return Ok(Some(Chunk::Exact(&self.buffer[..whole / 2])));
        }
        self.scaled.clear();
        self.scaled
            .extend(bytes[..whole].chunks_exact(self.encoding.bytes()).map(|sample| self.encoding.value(sample)));
        Ok(Some(Chunk::Scaled(&self.scaled)))
    }

    fn damage(&self) -> Option<&'static str> {
        (self.left.is_some_and(|left| left > 0) && !self.live).then_some(super::compressed::CUT_SHORT)
    }
}
