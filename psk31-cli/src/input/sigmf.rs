//! A SigMF recording: a file of samples, and beside it a file of metadata.

use super::bytes::Bytes;
use super::headers::sigmf::{self, Header, Metadata};
use super::pcm::Pcm;
use super::{Chunk, Damage, Opened, Source};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

const META: &str = "sigmf-meta";
const DATA: &str = "sigmf-data";

const MOST_METADATA_BYTES: u64 = 64 << 20;

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

/// The metadata that has the stem of this name.
fn metadata(path: &Path) -> Result<Metadata> {
    let (meta, mut json) = (path.with_extension(META), Vec::new());
    let read = File::open(&meta).and_then(|file| file.take(MOST_METADATA_BYTES).read_to_end(&mut json));
    read.with_context(|| format!("its metadata, {}, cannot be read", meta.display()))?;
    sigmf::parse(&json)
}

/// Returns the file that holds the samples, and its metadata if it is SigMF's. Either of the two may be named.
pub(super) fn locate(path: &Path) -> (PathBuf, Option<Result<Metadata>>) {
    let metadata = metadata(path);
    let dataset = metadata.as_ref().ok().and_then(|own| own.dataset.as_ref()).map(|name| path.with_file_name(name));
    if has_extension(path, META) && metadata.is_err() {
        (path.into(), Some(metadata))
    } else if has_extension(path, META) {
        // A pair that has been renamed may still give its old name as the dataset.
        let usual = path.with_extension(DATA);
        (dataset.filter(|own| own.exists() || !usual.exists()).unwrap_or(usual), Some(metadata))
    } else {
        let is_described = has_extension(path, DATA) || dataset.is_some_and(|own| own == path);
        (path.into(), is_described.then_some(metadata))
    }
}

/// Samples with headers among them.
struct Dataset {
    pcm: Pcm,
    headers: std::vec::IntoIter<Header>,
    /// The frames up to the end of the part that is being read.
    frames: u64,
}

pub(super) fn open(bytes: Bytes, file_bytes: u64, metadata: Metadata) -> Result<Opened> {
    let bytes = Bytes::new(bytes.take(file_bytes.saturating_sub(metadata.trailing_bytes)));
    let pcm = Pcm::new(bytes, metadata.samples, None)?;
    let mut source = Dataset { pcm, headers: metadata.headers.into_iter(), frames: 0 };
    source.start_part();
    Ok(Opened { source: Box::new(source), shape: metadata.samples.shape, radio: metadata.radio })
}

impl Dataset {
    /// A part runs up to the next header.
    fn start_part(&mut self) {
        self.pcm.left = self.headers.as_slice().first().map(|next| {
            let frames = next.frame - std::mem::replace(&mut self.frames, next.frame);
            frames.saturating_mul(self.pcm.frame_bytes() as u64)
        });
    }
}

impl Source for Dataset {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        while self.pcm.left == Some(0)
            && let Some(header) = self.headers.next()
        {
            self.pcm.bytes.skip(header.bytes)?;
            self.start_part();
        }
        self.pcm.read()
    }

    fn damage(&self) -> Option<Damage> {
        self.pcm.damage()
    }
}
