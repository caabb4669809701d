//! The containers that Symphonia takes apart: FLAC, Ogg, AIFF, MP4, CAF and WebM.
//!
//! It steps over a damaged page or frame in silence. That shows in the next packet's time stamp, and the gap is filled.

use super::bytes::Bytes;
use super::codec::{Codec, guarded};
use super::headers::{Radio, Shape, quicktime};
use super::{Chunk, Damage, Frames, Opened, Source};
use anyhow::{Context, Result, anyhow};
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};
use symphonia::core::errors::Error;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};

/// A smaller step in the time stamps is rounding or an encoder's padding, and a larger one is nonsense.
const SHORTEST_GAP_S: f64 = 0.03;
const LONGEST_GAP_S: f64 = 3600.0;

/// An encoder's own padding at the end is less than this.
const PADDING_S: f64 = 0.25;

/// So many errors in a row end the file.
const MOST_ERRORS: usize = 100;

const UNKNOWN: &str = "this is not WAV or any other audio that is read, or its header is damaged: convert it with \
                       `ffmpeg -i FILE -c:a pcm_s16le out.wav`, or use --raw if it has no header";

/// One stream of audio. Ogg can chain several.
struct Track {
    id: u32,
    codec: Codec,
    /// The time of one step of a time stamp.
    step_s: Option<f64>,
    /// The time stamp that the next packet should have, and the length that the header gives, less what has been heard.
    next_s: Option<f64>,
    left_s: f64,
}

impl Track {
    fn of(reader: &dyn FormatReader, is_big_endian: bool) -> Result<Self> {
        let track = reader
            .default_track(TrackType::Audio)
            .context("there is no audio in it that is read: convert it with `ffmpeg -i FILE -c:a pcm_s16le out.wav`")?;
        let about = track.codec_params.as_ref().and_then(|about| about.audio()).context(UNKNOWN)?;
        let step_s = track.time_base.map(|base| f64::from(base.numer.get()) / f64::from(base.denom.get()));
        let length_s =
            track.num_frames.zip(about.sample_rate).map(|(frames, rate_hz)| frames as f64 / f64::from(rate_hz));
        let length_s = track.duration.zip(step_s).map(|(steps, step_s)| steps.get() as f64 * step_s).or(length_s);
        let codec = if is_big_endian { Codec::big_endian(about) } else { Codec::new(about) }?;
        Ok(Self { id: track.id, codec, step_s, next_s: None, left_s: length_s.unwrap_or(0.0) })
    }
}

struct Container {
    reader: Box<dyn FormatReader>,
    track: Track,
    /// The samples that come next, and the frames of silence before them.
    waiting: Option<Shape>,
    samples: Vec<f64>,
    gap: u64,
    ogg_tail: Option<Tail>,
    damage: Option<Damage>,
}

pub(super) fn open(bytes: Bytes, is_ogg: bool) -> Result<Opened> {
    let tail = is_ogg.then(Tail::default);
    let source = ReadOnlySource::new(Watched(bytes, tail.clone()));
    open_source(Box::new(source), tail, false)
}

/// For a format that has to be read out of order.
pub(super) fn open_file(mut file: File) -> Result<Opened> {
    let is_big_endian = quicktime::has_big_endian_pcm(&movie_atom(&mut file).unwrap_or_default());
    file.rewind()?;
    open_source(Box::new(file), None, is_big_endian)
}

/// The atom of an MP4 file that describes its tracks. Other files have none.
fn movie_atom(file: &mut File) -> Option<Vec<u8>> {
    const MOST_BYTES: u64 = 64 << 20;
    let (mut place, mut header, mut body) = (0, [0; quicktime::HEADER_BYTES], Vec::new());
    loop {
        file.seek(SeekFrom::Start(place)).and_then(|_| file.read_exact(&mut header)).ok()?;
        match quicktime::atom(&header) {
            (length, true) => return file.take(length.min(MOST_BYTES)).read_to_end(&mut body).ok().map(|_| body),
            (length, false) => place = place.checked_add(length).filter(|_| length >= 8)?,
        }
    }
}

fn open_source(source: Box<dyn MediaSource>, ogg_tail: Option<Tail>, is_big_endian: bool) -> Result<Opened> {
    let stream = MediaSourceStream::new(source, Default::default());
    let probe =
        || symphonia::default::get_probe().probe(&Default::default(), stream, Default::default(), Default::default());
    let reader = guarded(probe).and_then(Result::ok).context(UNKNOWN)?;
    let track = Track::of(&*reader, is_big_endian)?;
    let mut source = Container { reader, track, waiting: None, samples: Vec::new(), gap: 0, ogg_tail, damage: None };
    // Only a decoder knows the shape for sure.
    source.advance()?;
    let shape = source.waiting.context("no audio in it can be decoded: record or copy it again")?;
    Ok(Opened { source: Box::new(source), shape, radio: Radio::default() })
}

impl Container {
    /// Decodes the next packet that can be decoded, if there is one.
    fn advance(&mut self) -> Result<()> {
        let mut errors = 0;
        while self.waiting.is_none() && errors < MOST_ERRORS {
            let packet = match guarded(|| self.reader.next_packet()) {
                Some(Ok(Some(packet))) if packet.track_id == self.track.id => packet,
                Some(Ok(Some(_))) => continue,
                Some(Ok(None)) => break,
                Some(Err(Error::ResetRequired)) => {
                    self.track = Track::of(&*self.reader, false)?;
                    continue;
                }
                Some(Err(Error::IoError(error))) if error.kind() != ErrorKind::UnexpectedEof => {
                    return Err(anyhow!(error));
                }
                // A recorder that writes as it goes may not mark the end, so only a length or Ogg's own mark counts.
                Some(Err(Error::IoError(_))) => break,
                Some(Err(_)) | None => {
                    self.damage = Some(Damage::Spoilt);
                    errors += 1;
                    continue;
                }
            };
            self.samples.clear();
            self.waiting = self.track.codec.decode(&packet, &mut self.samples).filter(|shape| shape.channels > 0);
            let (Some(Shape { rate_hz, channels }), track) = (self.waiting, &mut self.track) else {
                self.damage = Some(Damage::Spoilt);
                continue;
            };
            let length_s = (self.samples.len() / channels) as f64 / f64::from(rate_hz);
            let start_s = track.step_s.map(|step_s| packet.pts.get() as f64 * step_s);
            let gap_s = start_s.zip(track.next_s).map_or(0.0, |(start_s, next_s)| start_s - next_s);
            if (SHORTEST_GAP_S..LONGEST_GAP_S).contains(&gap_s) {
                self.gap = (gap_s * f64::from(rate_hz)).round() as u64;
                self.damage = Some(Damage::Spoilt);
                track.left_s -= gap_s;
            }
            track.left_s -= length_s;
            track.next_s = start_s.map(|start_s| start_s + length_s).filter(|_| length_s > 0.0).or(track.next_s);
        }
        Ok(())
    }
}

impl Source for Container {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        self.advance()?;
        let Some(shape) = self.waiting else { return Ok(None) };
        if self.gap > 0 {
            return Ok(Some(Chunk { shape, frames: Frames::Silence(std::mem::take(&mut self.gap)) }));
        }
        self.waiting = None;
        Ok(Some(Chunk { shape, frames: Frames::Scaled(&self.samples) }))
    }

    fn damage(&self) -> Option<Damage> {
        let is_cut = self.track.left_s > PADDING_S || self.ogg_tail.as_ref().is_some_and(|tail| !tail.ends_a_stream());
        is_cut.then_some(Damage::CutShort).or(self.damage)
    }
}

/// The last bytes of an Ogg file: as many as a page can have.
#[derive(Clone, Default)]
struct Tail(Arc<Mutex<VecDeque<u8>>>);

impl Tail {
    const LENGTH: usize = 27 + 255 * 256;

    /// Whether the last page is whole, and is marked as the end of its stream.
    fn ends_a_stream(&self) -> bool {
        const END_OF_STREAM: u8 = 4;
        let is_end = |page: &[u8]| {
            let sizes = page.get(27..27 + usize::from(*page.get(26)?))?;
            let length = 27 + sizes.len() + sizes.iter().map(|&size| usize::from(size)).sum::<usize>();
            Some(page[5] & END_OF_STREAM != 0 && page.len() >= length)
        };
        self.0.lock().is_ok_and(|mut bytes| {
            let bytes = &*bytes.make_contiguous();
            bytes.windows(5).rposition(|mark| mark == b"OggS\0").and_then(|start| is_end(&bytes[start..])) == Some(true)
        })
    }
}

/// A reader that keeps a [`Tail`], if it has one.
struct Watched(Bytes, Option<Tail>);

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        if let Some(Ok(mut tail)) = self.1.as_ref().map(|tail| tail.0.lock()) {
            tail.extend(&buffer[..count]);
            let extra = tail.len().saturating_sub(Tail::LENGTH);
            tail.drain(..extra);
        }
        Ok(count)
    }
}
