//! A WAV file, chunk by chunk. It is read here and not by the decoding crate, which believes the header's length.

use super::bytes::Bytes;
use super::headers::wav::{self, CUT_SHORT};
use super::headers::{Radio, Samples, sdr};
use super::pcm::Pcm;
use super::{Chunk, Damage, Opened, Source, mpeg};
use anyhow::{Context, Result, ensure};

/// A writer that does not know the length puts zero, or a number from here up.
const UNKNOWN_LENGTH: u32 = 0x7fff_0000;

/// The most of a chunk that is parsed.
const LONGEST_BODY: usize = 8192;

/// Fewer bytes than this after the last chunk are padding or a tag, and not lost audio.
const LONGEST_TRAILER: usize = 512;

/// What the chunks before some audio say.
#[derive(Default)]
struct Header {
    /// The inner `None` is MPEG audio.
    format: Option<Option<Samples>>,
    long_length: Option<u64>,
    radio: Radio,
}

/// What comes after some chunks.
enum Next {
    Audio {
        length: Option<u64>,
    },
    /// Bytes that are no chunk.
    Stray,
    End,
}

impl Header {
    /// Reads up to the next audio. Before the first, any name and length are believed.
    fn read(&mut self, bytes: &mut Bytes, is_first: bool) -> Result<Next> {
        loop {
            let start = bytes.peek(8)?;
            let Some((name, length)) = start
                .split_first_chunk()
                .and_then(|(name, rest)| Some((*name, u32::from_le_bytes(*rest.first_chunk()?))))
            else {
                return Ok(Next::End);
            };
            if !is_first && wav::chunk(start).is_none() {
                return Ok(Next::Stray);
            }
            bytes.skip(8)?;
            let body_bytes = (length as usize).min(LONGEST_BODY);
            match &name {
                b"data" => {
                    let length = if length == u32::MAX {
                        self.long_length
                    } else {
                        Some(length.into()).filter(|_| (1..UNKNOWN_LENGTH).contains(&length))
                    };
                    return Ok(Next::Audio { length });
                }
                // Its length covers the other chunks. After the first, it is another file that was joined on.
                b"RIFF" | b"RF64" | b"BW64" => {
                    bytes.skip(4)?;
                    continue;
                }
                b"fmt " => self.format = Some(wav::format(bytes.peek(body_bytes)?)?),
                b"ds64" => self.long_length = wav::long_length(bytes.peek(body_bytes)?),
                b"auxi" => self.radio = sdr::auxi(bytes.peek(body_bytes)?),
                b"kiwi" => self.radio.is_iq = true,
                _ => {}
            }
            bytes.skip(u64::from(length) + u64::from(length % 2))?;
        }
    }
}

struct Wav {
    pcm: Pcm,
    is_odd: bool,
    is_stale: bool,
}

pub(super) fn open(mut bytes: Bytes) -> Result<Opened> {
    let mut header = Header::default();
    let Next::Audio { length } = header.read(&mut bytes, true)? else { anyhow::bail!(CUT_SHORT) };
    let format = header.format.context("the WAV header has no format before its audio: save it again")?;
    let Some(samples) = format else { return mpeg::open(bytes) };
    let radio = Radio { is_iq: header.radio.is_iq && samples.shape.channels == 2, ..header.radio };
    let source =
        Wav { pcm: Pcm::new(bytes, samples, length)?, is_odd: length.is_some_and(|own| own % 2 == 1), is_stale: false };
    Ok(Opened { source: Box::new(source), shape: samples.shape, radio })
}

impl Wav {
    /// Goes on from the end of a `data` chunk, and returns whether there is more audio.
    fn go_on(&mut self) -> Result<bool> {
        let bytes = &mut self.pcm.bytes;
        if self.is_odd
            && bytes.peek(9)?.split_first().is_some_and(|(&pad, rest)| pad == 0 && wav::chunk(rest).is_some())
        {
            bytes.skip(1)?;
        }
        let mut header = Header::default();
        self.pcm.left = match header.read(bytes, false)? {
            Next::Audio { length } => length,
            Next::Stray if bytes.peek(LONGEST_TRAILER)?.len() == LONGEST_TRAILER => {
                self.is_stale = true;
                None
            }
            Next::Stray | Next::End => return Ok(false),
        };
        self.is_odd = self.pcm.left.is_some_and(|length| length % 2 == 1);
        if let Some(format) = header.format {
            ensure!(format.is_some(), "MPEG audio is joined on to this WAV file: decode the two apart");
            format.map(|samples| self.pcm.change(samples)).transpose()?;
        }
        Ok(true)
    }
}

impl Source for Wav {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        loop {
            if let Some(length) = self.pcm.fill()? {
                return Ok(Some(self.pcm.convert(length)));
            } else if self.pcm.left != Some(0) || !self.go_on()? {
                return Ok(None);
            }
        }
    }

    fn damage(&self) -> Option<Damage> {
        self.pcm.damage().or(self.is_stale.then_some(Damage::LongerThanSaid))
    }
}
