//! An MP3 file, frame by frame. The decoding crate would step over damage without a word, and lose the time that it took.

use super::bytes::Bytes;
use super::codec::Codec;
use super::headers::Radio;
use super::headers::mpeg::{self, Frame, LOOK_AHEAD};
use super::{Chunk, Damage, Frames, Opened, Source};
use anyhow::{Context, Result};

/// Samples that an encoder and a decoder put before the audio. They are dropped if a Xing header shows where that starts.
const DELAY: usize = 1105;

struct Mpeg {
    bytes: Bytes,
    codec: Option<(Frame, Codec)>,
    /// Frames that a header says are left, and samples that are still to be dropped.
    left: u64,
    early: usize,
    /// The bytes and the samples of all frames so far, which tell how long a damaged stretch was.
    totals: (u64, u64),
    samples: Vec<f64>,
    damage: Option<Damage>,
}

pub(super) fn open(bytes: Bytes) -> Result<Opened> {
    let mut source = Mpeg { bytes, codec: None, left: 0, early: 0, totals: (0, 0), samples: Vec::new(), damage: None };
    let (frame, _) = source.find()?.context("the MP3 file holds no audio: record or copy it again")?;
    Ok(Opened { source: Box::new(source), shape: frame.shape, radio: Radio::default() })
}

impl Mpeg {
    /// Goes to the next frame, and returns it with the bytes of junk before it. After junk, two in a row are needed.
    fn find(&mut self) -> Result<Option<(Frame, u64)>> {
        let mut junk = 0;
        loop {
            let ahead = self.bytes.peek(LOOK_AHEAD)?;
            let is_followed = |own: &Frame| {
                let rest = ahead.get(own.bytes..).unwrap_or_default();
                mpeg::frame(rest).is_some_and(|next| next.shape.rate_hz == own.shape.rate_hz)
            };
            let skipped = match (mpeg::frame(ahead).filter(|own| junk == 0 || is_followed(own)), mpeg::tag_bytes(ahead))
            {
                (Some(frame), _) => return Ok(Some((frame, junk))),
                (None, Some(length)) if junk == 0 => length,
                _ if ahead.is_empty() => {
                    self.damage = self.damage.or((junk as usize > LOOK_AHEAD).then_some(Damage::Spoilt));
                    return Ok(None);
                }
                _ => {
                    let length =
                        ahead[1..].iter().position(|&byte| byte == 0xff).map_or(ahead.len(), |place| place + 1);
                    junk += length as u64;
                    length as u64
                }
            };
            self.bytes.skip(skipped)?;
        }
    }
}

impl Source for Mpeg {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        let Some((frame @ Frame { shape, .. }, junk)) = self.find()? else { return Ok(None) };
        let bytes = self.bytes.peek(frame.bytes)?.to_vec();
        self.bytes.skip(frame.bytes as u64)?;
        self.samples.clear();
        if bytes.len() < frame.bytes {
            self.damage = Some(Damage::CutShort);
            return Ok(None);
        } else if let Some(frames) = mpeg::announced_frames(&bytes) {
            self.damage = self.damage.or((self.left > 1).then_some(Damage::CutShort));
            self.left = frames;
            self.early = DELAY;
            return Ok(Some(Chunk { shape, frames: Frames::Silence(0) }));
        } else if junk > 0 && self.totals.0 > 0 {
            // The frame itself is given up too. It needs bits from those that are lost.
            let lost = junk * self.totals.1 / self.totals.0 + frame.samples as u64;
            self.left = self.left.saturating_sub(lost / frame.samples as u64);
            self.damage = Some(Damage::Spoilt);
            return Ok(Some(Chunk { shape, frames: Frames::Silence(lost) }));
        }
        let old = self.codec.take().filter(|(old, _)| (old.shape, old.layer) == (shape, frame.layer));
        let (_, codec) =
            self.codec.insert(old.map_or_else(|| Codec::mpeg(frame.layer).map(|codec| (frame, codec)), Ok)?);
        if codec.decode_bytes(&bytes, frame.samples, &mut self.samples).is_none() {
            self.samples.resize(frame.samples * shape.channels, 0.0);
            self.damage = Some(Damage::Spoilt);
        }
        self.left = self.left.saturating_sub(1);
        self.totals = (self.totals.0 + frame.bytes as u64, self.totals.1 + frame.samples as u64);
        let dropped = self.early.min(self.samples.len() / shape.channels);
        self.early -= dropped;
        Ok(Some(Chunk { shape, frames: Frames::Scaled(&self.samples[dropped * shape.channels..]) }))
    }

    fn damage(&self) -> Option<Damage> {
        self.damage.or((self.left > 1).then_some(Damage::CutShort))
    }
}
