//! What the speed measurements share.

use anyhow::Result;
use orion_sdr::codec::psk31::Psk31Stream;
use psk31_bench::{channel, seeded, signal, text};
use psk31_modem::{AnyTransmitter, Complex, Mode, Settings};
use std::path::Path;

pub const CARRIER_HZ: f32 = 1437.0;

/// One long over at about +10 dB.
pub fn audio(mode: Mode, rate_hz: u32, seconds: usize) -> Vec<i16> {
    let rng = &mut seeded(1);
    let text = text::excerpt(seconds * mode.words_per_minute() as usize / 8, rng);
    let mut transmitter = AnyTransmitter::new(&Settings::audio(mode, rate_hz, CARRIER_HZ)).expect("valid settings");
    let noise = channel::noise(seconds * rate_hz as usize, rate_hz, rng);
    signal::quantise(
        &transmitter.modulate::<f32>(&text).zip(noise).map(|(sample, noise)| 6.3 * sample + noise).collect::<Vec<_>>(),
    )
}

/// Writes a WAV file.
pub fn save(path: &Path, rate_hz: u32, channels: u16, samples: impl IntoIterator<Item = i16>) -> Result<()> {
    let spec =
        hound::WavSpec { channels, sample_rate: rate_hz, bits_per_sample: 16, sample_format: hound::SampleFormat::Int };
    let mut wav = hound::WavWriter::create(path, spec)?;
    samples.into_iter().try_for_each(|sample| wav.write_sample(sample))?;
    Ok(wav.finalize()?)
}

/// The audio as orion-sdr takes it. This is not counted against it.
pub fn for_peer(audio: &[i16]) -> Vec<Complex<f32>> {
    audio.iter().map(|&sample| Complex::from(f32::from(sample) / 32_768.0)).collect()
}

/// The characters that orion-sdr copies from BPSK31 at 8 kHz. It does not copy standard QPSK.
pub fn peer(samples: &[Complex<f32>]) -> usize {
    let mut stream = Psk31Stream::new_bpsk(8000.0, CARRIER_HZ, 1.0);
    samples.chunks(4096).map(|block| stream.feed(block).len()).sum()
}
