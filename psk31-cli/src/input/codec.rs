//! Packets to samples: Opus through `ropus`, and the rest through Symphonia.

use super::headers::{Encoding, Samples, Shape, foreign};
use anyhow::Result;
use std::panic::{self, AssertUnwindSafe};
use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{
    AudioCodecId, AudioCodecParameters, AudioDecoder, AudioDecoderOptions, well_known as id,
};
use symphonia::core::packet::Packet;
use symphonia::core::units::{Duration, Timestamp};

/// Opus is decoded at this rate, and a packet has up to so many frames.
const OPUS_RATE_HZ: u32 = 48_000;
const LONGEST_OPUS_PACKET: usize = 5760;

const FOREIGN: [(AudioCodecId, &str); 7] = [
    (id::CODEC_ID_AC3, "AC-3"),
    (id::CODEC_ID_EAC3, "E-AC-3"),
    (id::CODEC_ID_DCA, "DTS"),
    (id::CODEC_ID_SPEEX, "Speex"),
    (id::CODEC_ID_WMA, "Windows Media (WMA)"),
    (id::CODEC_ID_AAC, "AAC other than mono or stereo AAC-LC"),
    (id::CODEC_ID_OPUS, "Opus in more than two channels"),
];

pub(super) enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<ropus::Decoder>, usize, Vec<i16>),
}

/// The decoding crates assert on some damaged files. That is a fault of the file, and is reported as one.
pub(super) fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    let hook = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(hook);
    result.ok()
}

impl Codec {
    /// Nothing is trimmed, since a header's length is not to be trusted.
    pub(super) fn new(about: &AudioCodecParameters) -> Result<Self> {
        let mut about = about.clone();
        // Containers give G.711's 8 bits, and its decoder refuses any number but its own 16.
        if [id::CODEC_ID_PCM_ALAW, id::CODEC_ID_PCM_MULAW].contains(&about.codec) {
            about.bits_per_sample = None;
            about.bits_per_coded_sample = None;
        }
        let make = || match (about.codec, about.channels.as_ref().map(Channels::count)) {
            (id::CODEC_ID_OPUS, Some(count @ 1..=2)) => {
                let channels = if count == 1 { ropus::Channels::Mono } else { ropus::Channels::Stereo };
                let decoder = ropus::Decoder::new(OPUS_RATE_HZ, channels).ok()?;
                Some(Self::Opus(Box::new(decoder), count, vec![0; count * LONGEST_OPUS_PACKET]))
            }
            _ => {
                let options = AudioDecoderOptions::default().gapless(false);
                symphonia::default::get_codecs().make_audio_decoder(&about, &options).ok().map(Self::Symphonia)
            }
        };
        let name =
            FOREIGN.iter().find(|(codec, _)| *codec == about.codec).map_or("audio in an unusual codec", |own| own.1);
        guarded(make).flatten().ok_or_else(|| foreign(name))
    }

    /// For PCM that Symphonia has taken to be little-endian, and is not.
    pub(super) fn big_endian(about: &AudioCodecParameters) -> Result<Self> {
        let codec = match about.codec {
            id::CODEC_ID_PCM_S24LE => id::CODEC_ID_PCM_S24BE,
            id::CODEC_ID_PCM_S32LE => id::CODEC_ID_PCM_S32BE,
            id::CODEC_ID_PCM_F32LE => id::CODEC_ID_PCM_F32BE,
            id::CODEC_ID_PCM_F64LE => id::CODEC_ID_PCM_F64BE,
            other => other,
        };
        Self::new(about.clone().for_codec(codec))
    }

    /// For a layer of MPEG audio.
    pub(super) fn mpeg(layer: u8) -> Result<Self> {
        Self::new(AudioCodecParameters::new().for_codec(if layer == 2 { id::CODEC_ID_MP2 } else { id::CODEC_ID_MP3 }))
    }

    /// For these samples, if they are ADPCM.
    pub(super) fn adpcm(samples: &Samples) -> Option<Result<Self>> {
        let Encoding::Adpcm { is_microsoft, frames, .. } = samples.encoding else { return None };
        let mut about = AudioCodecParameters::new();
        about.for_codec(if is_microsoft { id::CODEC_ID_ADPCM_MS } else { id::CODEC_ID_ADPCM_IMA_WAV });
        about.with_sample_rate(samples.shape.rate_hz).with_channels(Channels::Discrete(samples.shape.channels as u16));
        Some(Self::new(about.with_frames_per_block(frames as u64).with_max_frames_per_packet(frames as u64)))
    }

    /// Adds a packet's samples to `output`, and returns their shape. It is `None` if the packet is damaged.
    pub(super) fn decode(&mut self, packet: &Packet, output: &mut Vec<f64>) -> Option<Shape> {
        guarded(|| match self {
            Self::Symphonia(decoder) => {
                let (audio, start) = (decoder.decode(packet).ok()?, output.len());
                output.resize(start + audio.samples_interleaved(), 0.0);
                audio.copy_to_slice_interleaved(&mut output[start..]);
                Some(Shape { rate_hz: audio.spec().rate(), channels: audio.spec().channels().count() })
            }
            Self::Opus(decoder, channels, buffer) => {
                let frames = decoder.decode(&packet.data, buffer, ropus::DecodeMode::Normal).ok()?;
                output.extend(buffer[..frames * *channels].iter().map(|&sample| f64::from(sample) / 32_768.0));
                Some(Shape { rate_hz: OPUS_RATE_HZ, channels: *channels })
            }
        })?
    }

    /// The same for bytes that hold so many frames.
    pub(super) fn decode_bytes(&mut self, bytes: &[u8], frames: usize, output: &mut Vec<f64>) -> Option<Shape> {
        self.decode(&Packet::new(0, Timestamp::ZERO, Duration::from(frames as u64), bytes), output)
    }
}
