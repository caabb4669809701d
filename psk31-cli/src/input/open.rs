//! From a file or a pipe to the source that reads its format.

use super::bytes::Bytes;
use super::headers::signature::{self, Kind};
use super::headers::{self, Encoding, Radio, Samples, Shape, au, sdr};
use super::pcm::Pcm;
use super::{Opened, container, mpeg, wav};
use crate::args::{Origin, Raw};
use anyhow::{Context, Result, bail, ensure};
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};

/// The most SigMF metadata that is read.
const MOST_METADATA_BYTES: u64 = 64 << 20;

/// The file that holds the samples. Either of SigMF's two may be named.
pub(super) fn data_path(path: &Path) -> PathBuf {
    if path.extension().is_some_and(|own| own == "sigmf-meta") {
        path.with_extension("sigmf-data")
    } else {
        path.into()
    }
}

/// What the name of a file with no header says, or the metadata beside it.
fn described(path: &Path) -> Result<Option<(Samples, Radio)>> {
    if path.extension().is_none_or(|own| own != "sigmf-data") {
        return Ok(path.file_name().and_then(|name| sdr::gqrx(name.to_str()?)));
    }
    let (meta, mut json) = (path.with_extension("sigmf-meta"), Vec::new());
    let read = File::open(&meta).and_then(|file| file.take(MOST_METADATA_BYTES).read_to_end(&mut json));
    read.with_context(|| format!("its metadata, {}, cannot be read", meta.display()))?;
    sdr::sigmf(&json).map(Some)
}

fn raw(bytes: Bytes, samples: Samples, radio: Radio) -> Result<Opened> {
    Ok(Opened { source: Box::new(Pcm::new(bytes, samples, None)?), shape: samples.shape, radio })
}

/// `path` is given if the bytes are a file's.
pub(super) fn open(mut bytes: Bytes, origin: &Origin, path: Option<&Path>) -> Result<Opened> {
    ensure!(!bytes.peek(1)?.is_empty(), "it is empty: there is no audio to copy");
    let description = path.map_or(Ok(None), described);
    match (origin.raw, origin.rate) {
        (Some(format), Some(rate_hz)) => {
            let encoding = match format {
                Raw::S16 | Raw::Cs16 => Encoding::Signed(2),
                Raw::F32 | Raw::Cf32 => Encoding::Float,
                Raw::Cu8 => Encoding::Unsigned(1),
            };
            let shape = Shape { rate_hz, channels: if format.is_iq() || origin.iq { 2 } else { 1 } };
            let radio = description.ok().flatten().map(|(_, radio)| radio).unwrap_or_default();
            raw(bytes, Samples { shape, encoding, is_big_endian: false }, Radio { is_iq: format.is_iq(), ..radio })
        }
        (None, Some(_)) => bail!("--rate is for --raw and --device: leave it out, and the file's own is used"),
        _ => match description? {
            Some((samples, radio)) => raw(bytes, samples, radio),
            None => by_signature(bytes, path),
        },
    }
}

fn by_signature(mut bytes: Bytes, path: Option<&Path>) -> Result<Opened> {
    // A tag can come before any format.
    while let Some(length) = headers::mpeg::tag_bytes(bytes.peek(32)?) {
        bytes.skip(length)?;
    }
    match signature::kind(bytes.peek(signature::LENGTH)?) {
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
        kind @ (Kind::Ogg | Kind::Other) => container::open(bytes, kind == Kind::Ogg),
    }
}

/// Copies a pipe to a file that has no name, so that it can be read out of order.
fn spool(mut bytes: Bytes) -> io::Result<File> {
    let mut file = tempfile::tempfile()?;
    io::copy(&mut bytes, &mut file)?;
    file.rewind().map(|()| file)
}
