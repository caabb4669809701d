//! Every other format, through Symphonia.

use super::{Chunk, Opened, Reader, Source};
use anyhow::{Context, Result};
use std::panic::{self, AssertUnwindSafe};
use symphonia::core::codecs::audio::AudioDecoder;
use symphonia::core::formats::{FormatReader, TrackType};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};

pub(super) const CUT_SHORT: &str = "the file is cut short";
const DAMAGED: &str = "part of the file is damaged";

struct Compressed {
    container: Box<dyn FormatReader>,
    decoder: Box<dyn AudioDecoder>,
    track: u32,
    /// The rate and the channels.
    shape: (u32, usize),
    /// Frames that the header says are left.
    left: u64,
    samples: Vec<f64>,
    damage: Option<&'static str>,
}

/// Symphonia asserts on some damaged files. That is a fault of the file, and is reported as one.
fn guarded<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(hook);
    result.ok().flatten()
}

pub(super) fn open(reader: Reader) -> Result<Opened> {
    let source = guarded(|| {
        let stream = MediaSourceStream::new(Box::new(ReadOnlySource::new(reader)), Default::default());
        let container = symphonia::default::get_probe()
            .probe(&Default::default(), stream, Default::default(), Default::default())
            .ok()?;
        let track = container.default_track(TrackType::Audio)?;
        let about = track.codec_params.as_ref()?.audio()?;
        let decoder = symphonia::default::get_codecs().make_audio_decoder(about, &Default::default()).ok()?;
        let (shape, left) = ((about.sample_rate?, about.channels.as_ref()?.count()), track.num_frames.unwrap_or(0));
        Some(Compressed { track: track.id, container, decoder, shape, left, samples: Vec::new(), damage: None })
    });
    let source = source.context(
        "this is not WAV, AIFF, FLAC, Ogg Vorbis or MP3 audio, or its header is damaged: convert it, or use --raw if it has no header",
    )?;
    let (rate_hz, channels) = source.shape;
    Ok((Box::new(source), rate_hz, channels))
}

impl Compressed {
    /// Decodes the next packet that can be decoded.
    fn advance(&mut self) -> Option<()> {
        loop {
            let packet = self.container.next_packet().inspect_err(|_| self.damage = Some(CUT_SHORT)).ok()??;
            if packet.track_id != self.track {
                continue;
            }
            match self.decoder.decode(&packet) {
                Ok(audio) if (audio.spec().rate(), audio.spec().channels().count()) == self.shape => {
                    self.samples.resize(audio.samples_interleaved(), 0.0);
                    audio.copy_to_slice_interleaved(&mut self.samples);
                    self.left = self.left.saturating_sub(audio.frames() as u64);
                    return Some(());
                }
                _ => self.damage = Some(DAMAGED),
            }
        }
    }
}

impl Source for Compressed {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        Ok(guarded(|| self.advance()).map(|()| Chunk::Scaled(&self.samples)))
    }

    fn damage(&self) -> Option<&'static str> {
        // An encoder's own padding is less than a quarter of a second.
        self.damage.or((self.left > u64::from(self.shape.0 / 4)).then_some(CUT_SHORT))
    }
}
