//! What files say about their samples. These parsers take bytes and do no I/O, so that the fuzzer can build them alone.

pub(crate) mod apple;
pub(crate) mod au;
pub(crate) mod mpeg;
pub(crate) mod quicktime;
pub(crate) mod sdr;
pub(crate) mod sigmf;
pub(crate) mod signature;
pub(crate) mod wav;

/// One sample, or one block of them, that needs no container.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    /// So many bytes, from 1 to 4, with the middle of their range as zero.
    Unsigned(usize),
    Signed(usize),
    /// 24 bits at either end of four bytes.
    Padded,
    Float,
    Double,
    /// ITU-T G.711.
    MuLaw,
    ALaw,
    /// Blocks of so many bytes and frames, of Microsoft's kind or else of the IMA's.
    Adpcm {
        is_microsoft: bool,
        bytes: usize,
        frames: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shape {
    pub(crate) rate_hz: u32,
    pub(crate) channels: usize,
}

/// All that is needed to read samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Samples {
    pub(crate) shape: Shape,
    pub(crate) encoding: Encoding,
    pub(crate) is_big_endian: bool,
}

/// What a recording says about the radio that made it.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Radio {
    pub(crate) is_iq: bool,
    /// In the order of their frames.
    pub(crate) captures: Vec<Capture>,
}

impl Radio {
    /// One that was not touched during the recording.
    pub(crate) fn steady(is_iq: bool, dial_hz: Option<f64>, start: Option<jiff::Timestamp>) -> Self {
        Self { is_iq, captures: vec![Capture { frame: 0, dial_hz, start }] }
    }
}

/// A stretch of a recording, which lasts until the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Capture {
    /// Its first.
    pub(crate) frame: u64,
    pub(crate) dial_hz: Option<f64>,
    /// The time of that frame.
    pub(crate) start: Option<jiff::Timestamp>,
}

/// The refusal of a format that we do not read.
pub(crate) fn foreign(name: &str) -> anyhow::Error {
    anyhow::anyhow!("this is {name}, which is not read: convert it with `ffmpeg -i FILE -c:a pcm_s16le out.wav`")
}
