//! From a file or a pipe to the source that reads its format.

use super::bytes::Bytes;
use super::headers::sigmf::Metadata;
use super::headers::signature::{self, Kind};
use super::headers::{self, Encoding, Radio, Samples, Shape, apple, au, sdr};
use super::pcm::Pcm;
use super::{Opened, container, mpeg, sigmf, wav};
use crate::args::{Origin, Raw};
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

/// A file, as against a pipe.
pub(super) struct Stored<'a> {
    pub(super) path: &'a Path,
    pub(super) length: u64,
    pub(super) sigmf: Option<Result<Metadata>>,
}

fn raw(bytes: Bytes, samples: Samples, radio: Radio) -> Result<Opened> {
    Ok(Opened { source: Box::new(Pcm::new(bytes, samples, None)?), shape: samples.shape, radio })
}

pub(super) fn open(mut bytes: Bytes, origin: &Origin, file: Option<Stored<'_>>) -> Result<Opened> {
    ensure!(!bytes.peek(1)?.is_empty(), "it is empty: there is no audio to copy");
    let path = file.as_ref().map(|file| file.path);
    let sigmf = file.and_then(|file| Some((file.length, file.sigmf?)));
    let gqrx = path.and_then(|path| sdr::gqrx(path.file_name()?.to_str()?));
    match (origin.raw, origin.rate, sigmf, gqrx) {
        (Some(format), Some(rate_hz), sigmf, gqrx) => {
            let encoding = match format {
                Raw::S16 | Raw::Cs16 => Encoding::Signed(2),
                Raw::F32 | Raw::Cf32 => Encoding::Float,
                Raw::Cu8 => Encoding::Unsigned(1),
                Raw::Cs8 => Encoding::Signed(1),
            };
            let shape = Shape { rate_hz, channels: if format.is_iq() || origin.iq { 2 } else { 1 } };
            let samples = Samples { shape, encoding, is_big_endian: false };
            let mut opened = match sigmf {
                Some((length, Ok(metadata))) => sigmf::open(bytes, length, Metadata { samples, ..metadata })?,
                _ => raw(bytes, samples, gqrx.map(|(_, radio)| radio).unwrap_or_default())?,
            };
            opened.radio.is_iq = format.is_iq();
            Ok(opened)
        }
        (None, Some(_), ..) => bail!("--rate is for --raw and --device: leave it out, and the file's own is used"),
        (.., Some((length, metadata)), _) => sigmf::open(bytes, length, metadata?),
        (.., Some((samples, radio))) => raw(bytes, samples, radio),
        _ => by_signature(bytes, path).map(|opened| with_name(opened, path)),
    }
}

/// Adds what a file's name says to what its header does.
fn with_name(mut opened: Opened, path: Option<&Path>) -> Opened {
    if let Some(named) = path.and_then(|path| sdr::named(path.file_stem()?.to_str()?)) {
        opened.radio.is_iq |= named.is_iq && opened.shape.channels == 2;
        if opened.radio.captures.is_empty() {
            opened.radio.captures = named.captures;
        }
    }
    opened
}

fn by_signature(mut bytes: Bytes, path: Option<&Path>) -> Result<Opened> {
    // A tag can come before any format.
    while let Some(length) = headers::mpeg::tag_bytes(bytes.peek(32)?) {
        bytes.skip(length)?;
    }
    let kind = signature::kind(bytes.peek(signature::LENGTH)?);
    if matches!(kind, Kind::Indexed | Kind::Other)
        && let Some(endless) = apple::endless(bytes.peek(apple::LOOK_AHEAD)?)
    {
        bytes.skip(endless.header_bytes as u64)?;
        return raw(bytes, endless.samples, Radio::default());
    }
    match kind {
        Kind::Wav => wav::open(bytes),
        Kind::Mpeg => mpeg::open(bytes),
        Kind::Au => {
            let mut start = [0; au::HEADER_BYTES];
            bytes
                .read_exact(&mut start)
                .context("the AU file ends before its audio begins: record or copy it again")?;
            let header = au::parse(&start)?;
            bytes.skip(header.comment_bytes)?;
            let source = super::pcm::Unbounded(Pcm::new(bytes, header.samples, header.length)?);
            Ok(Opened { source: Box::new(source), shape: header.samples.shape, radio: Radio::default() })
        }
        Kind::Indexed => container::open_file(path.map_or_else(|| spool(bytes), File::open)?),
        Kind::Foreign(name) => Err(headers::foreign(name)),
        Kind::Archive(command) => {
            bail!("this is an archive: unpack it with {command}, and name the recording or its .sigmf-meta file")
        }
        Kind::Ogg | Kind::Other => container::open(bytes, kind == Kind::Ogg),
    }
}

/// Copies a pipe to a file that has no name, so that it can be read out of order.
fn spool(mut bytes: Bytes) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut bytes, &mut file)?;
    file.rewind().map(|()| file)
}
