//! What the tests share.

use psk31_modem::{AnyReceiver, AnyTransmitter, Event, Mode, Sample, Settings};

pub(crate) const TEXT: &[u8] = "CQ de N0CALL: Grüße! 73\r\n".as_bytes();

pub(crate) fn send<S: Sample>(settings: &Settings, text: &[u8]) -> Vec<S> {
    AnyTransmitter::new(settings).unwrap().modulate(text).collect()
}

pub(crate) fn receiver(settings: &Settings) -> AnyReceiver<Vec<i16>> {
    AnyReceiver::new(settings, vec![0; Mode::MAX_STORAGE_LEN]).unwrap()
}

pub(crate) fn copy<S: Sample>(settings: &Settings, samples: &[S]) -> Vec<u8> {
    receiver(settings).decode(samples.iter().copied()).collect()
}

pub(crate) fn bytes(events: &[Event]) -> Vec<u8> {
    events.iter().filter_map(|event| event.byte()).collect()
}

/// Nearly Gaussian noise with a deviation of 1.
pub(crate) fn noise(seed: u64) -> impl Iterator<Item = f32> {
    let mut state = seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) | 1;
    std::iter::repeat_with(move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state.to_le_bytes().map(f32::from).iter().sum::<f32>() - 1020.0) / 209.0
    })
}

/// Audio at 8000 Hz with a second of quiet at each end, in noise that leaves it this SNR in 2500 Hz.
pub(crate) fn noisy(audio: &[f32], snr_db: f32, seed: u64) -> Vec<f32> {
    let on: Vec<f32> = audio.iter().copied().filter(|&sample| sample != 0.0).collect();
    let power = on.iter().map(|sample| sample * sample).sum::<f32>() / on.len() as f32;
    let size = (power * 1.6 / 10f32.powf(snr_db / 10.0)).sqrt();
    let gain = 0.15 / size.max(power.sqrt());
    [&[0.0; 8000], audio, &[0.0; 8000]]
        .concat()
        .iter()
        .zip(noise(seed))
        .map(|(sample, noise)| (sample + size * noise) * gain)
        .collect()
}
