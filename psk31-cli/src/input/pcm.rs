//! Samples that need no container.

use super::bytes::Bytes;
use super::codec::Codec;
use super::headers::{Encoding, Samples};
use super::{Chunk, Damage, Frames, Source};
use anyhow::Result;
use std::io::Read;

/// Bytes that are asked for at once. A pipe gives what it has.
const BLOCK_BYTES: usize = 1 << 17;

pub(super) struct Pcm {
    pub(super) bytes: Bytes,
    samples: Samples,
    /// Bytes that the header says are left.
    pub(super) left: Option<u64>,
    /// It is 16-bit so that the commonest samples can be used where they lie.
    buffer: Vec<i16>,
    /// The bytes of a frame that is not yet whole.
    partial: std::ops::Range<usize>,
    exact: Vec<i16>,
    scaled: Vec<f64>,
    /// Whether [`Encoding::Padded`] has shown that its bits are at the low end, as those of `arecord` are.
    is_low: bool,
    adpcm: Option<Codec>,
    damage: Option<Damage>,
}

impl Pcm {
    pub(super) fn new(bytes: Bytes, samples: Samples, length: Option<u64>) -> Result<Self> {
        let (buffer, exact, scaled) = (vec![0; BLOCK_BYTES / 2], Vec::new(), Vec::new());
        let mut pcm = Self {
            bytes,
            samples,
            left: length,
            buffer,
            partial: 0..0,
            exact,
            scaled,
            is_low: false,
            adpcm: None,
            damage: None,
        };
        pcm.change(samples)?;
        Ok(pcm)
    }

    /// What follows is in another format.
    pub(super) fn change(&mut self, samples: Samples) -> Result<()> {
        super::check_channels(samples.shape.channels)?;
        self.samples = samples;
        self.partial = 0..0;
        self.adpcm = Codec::adpcm(&samples).transpose()?;
        Ok(())
    }

    pub(super) fn frame_bytes(&self) -> usize {
        let each = match self.samples.encoding {
            Encoding::Adpcm { bytes, .. } => return bytes,
            Encoding::Unsigned(bytes) | Encoding::Signed(bytes) => bytes,
            Encoding::MuLaw | Encoding::ALaw => 1,
            Encoding::Padded | Encoding::Float => 4,
            Encoding::Double => 8,
        };
        each * self.samples.shape.channels
    }

    /// Reads more bytes, and returns how many at the start of the buffer are whole frames. It is `None` at the end.
    pub(super) fn fill(&mut self) -> Result<Option<usize>> {
        let (frame_bytes, kept) = (self.frame_bytes(), self.partial.len());
        let buffer: &mut [u8] = bytemuck::cast_slice_mut(&mut self.buffer);
        buffer.copy_within(self.partial.clone(), 0);
        let count = self.bytes.by_ref().take(self.left.unwrap_or(u64::MAX)).read(&mut buffer[kept..])?;
        let whole = (kept + count) / frame_bytes * frame_bytes;
        self.partial = whole..kept + count;
        self.left = self.left.map(|left| left - count as u64);
        Ok((count > 0).then_some(whole))
    }

    /// The samples in so many bytes at the start of the buffer.
    pub(super) fn convert(&mut self, length: usize) -> Chunk<'_> {
        let (Samples { shape, encoding, is_big_endian }, frame_bytes) = (self.samples, self.frame_bytes());
        let bytes = &bytemuck::cast_slice(&self.buffer)[..length];
        self.exact.clear();
        self.scaled.clear();
        match (encoding, &mut self.adpcm) {
            (Encoding::Signed(2), _) if is_big_endian == cfg!(target_endian = "big") => {
                return Chunk { shape, frames: Frames::Exact(&self.buffer[..length / 2]) };
            }
            // An SDR's megasamples come this way, so it is kept clear of floats. 127.5 is zero.
            (Encoding::Unsigned(1), _) => {
                self.exact.extend(bytes.iter().map(|&byte| (i16::from(byte) - 128) * 256 + 128));
                return Chunk { shape, frames: Frames::Exact(&self.exact) };
            }
            (Encoding::Signed(1), _) => {
                self.exact.extend(bytes.iter().map(|&byte| i16::from(byte as i8) * 256));
                return Chunk { shape, frames: Frames::Exact(&self.exact) };
            }
            (Encoding::Float, _) if !is_big_endian => {
                self.scaled.extend(bytes.as_chunks().0.iter().map(|&sample| f64::from(f32::from_le_bytes(sample))));
            }
            (Encoding::Adpcm { frames, .. }, Some(codec)) => {
                for block in bytes.chunks_exact(frame_bytes) {
                    if codec.decode_bytes(block, frames, &mut self.scaled).is_none() {
                        self.scaled.resize(self.scaled.len() + frames * shape.channels, 0.0);
                        self.damage = Some(Damage::Spoilt);
                    }
                }
            }
            _ => {
                self.is_low |= encoding == Encoding::Padded && bytes.iter().step_by(4).any(|&lowest| lowest != 0);
                let samples = bytes.chunks_exact(frame_bytes / shape.channels);
                self.scaled.extend(samples.map(|sample| value(encoding, word(sample, is_big_endian), self.is_low)));
            }
        }
        Chunk { shape, frames: Frames::Scaled(&self.scaled) }
    }
}

impl Source for Pcm {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        Ok(self.fill()?.map(|length| self.convert(length)))
    }

    fn damage(&self) -> Option<Damage> {
        self.damage.or(self.left.is_some_and(|left| left > 0).then_some(Damage::ShorterThanSaid))
    }
}

/// A sample's bytes at the top of a word.
fn word(bytes: &[u8], is_big_endian: bool) -> u64 {
    let push = |word: u64, &byte: &u8| word >> 8 | u64::from(byte) << 56;
    if is_big_endian { bytes.iter().rev().fold(0, push) } else { bytes.iter().fold(0, push) }
}

fn value(encoding: Encoding, word: u64, is_low: bool) -> f64 {
    const FULL_SCALE: f64 = 2_147_483_648.0;
    let (high, byte) = ((word >> 32) as u32, i32::from((word >> 56) as u8));
    let signed = |is_positive: bool, size: i32| f64::from(if is_positive { size } else { -size }) / 32_768.0;
    match encoding {
        Encoding::Padded if is_low => f64::from((high << 8) as i32) / FULL_SCALE,
        Encoding::Unsigned(_) => f64::from(high) / FULL_SCALE - 1.0,
        Encoding::Float => f32::from_bits(high).into(),
        Encoding::Double => f64::from_bits(word),
        Encoding::MuLaw => signed(byte >= 128, (((!byte & 15) * 8 + 132) << (!byte >> 4 & 7)) - 132),
        Encoding::ALaw => {
            let (step, segment) = ((byte ^ 0x55) & 15, (byte ^ 0x55) >> 4 & 7);
            signed(byte >= 128, if segment == 0 { 16 * step + 8 } else { (16 * step + 264) << (segment - 1) })
        }
        Encoding::Signed(_) | Encoding::Padded | Encoding::Adpcm { .. } => f64::from(high as i32) / FULL_SCALE,
    }
}

/// Samples that run to the end of the file, even if their header's length is shorter.
pub(super) struct Unbounded(pub(super) Pcm);

impl Source for Unbounded {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        self.0.left = self.0.left.filter(|&left| left > 0);
        self.0.read()
    }

    fn damage(&self) -> Option<Damage> {
        self.0.damage()
    }
}
