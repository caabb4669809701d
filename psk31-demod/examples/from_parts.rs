//! A whole decoder from the public stages: `from_parts bpsk31|qpsk31 CARRIER_HZ FILE.wav` prints the bytes.

use psk31_demod::{BitEvent, BitReceiver, FrontEndSettings, Keying, Offset, SymbolRate, mlse::Trellis};
use psk31_dsp::Phase;
use std::io::Write;
use varicode::psk31::Decoder;

/// Any other alphabet or framing would take the place of Varicode's [`Decoder`].
pub(crate) fn decode(keying: Keying, front_end: FrontEndSettings, audio: &[i16]) -> Vec<u8> {
    let (mut receiver, mut alphabet, mut text) = (BitReceiver::new(Trellis::<16>::new()), Decoder::new(), Vec::new());
    receiver.configure(front_end, keying, SymbolRate::PSK31, Offset::from_bauds(4, 5));
    let mut read = |event: BitEvent| match event {
        BitEvent::Bit { follows_gap: true, .. } => alphabet = Decoder::new(),
        BitEvent::Bit { soft, .. } => text.extend(alphabet.push(soft.bit).and_then(Result::ok)),
        _ => {}
    };
    receiver.process(audio, &mut read);
    receiver.flush(read);
    text
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    const USAGE: &str = "usage: from_parts bpsk31|qpsk31 CARRIER_HZ FILE.wav";
    let [mode, carrier_hz, path] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else { return Err(USAGE.into()) };
    let modes = [("bpsk31", Keying::Bpsk), ("qpsk31", Keying::Qpsk)];
    let (_, keying) = modes.into_iter().find(|(name, _)| mode.eq_ignore_ascii_case(name)).ok_or(USAGE)?;
    let mut wav = hound::WavReader::open(path)?;
    let (rate_hz, channels) = (wav.spec().sample_rate, wav.spec().channels.into());
    let carrier = Phase::from_ratio((carrier_hz.parse::<f32>()? * 100.0) as i32, rate_hz.saturating_mul(100));
    let settings =
        FrontEndSettings::new(rate_hz, SymbolRate::PSK31, carrier).ok_or("the sample rate is out of range")?;
    let audio: Vec<i16> = wav.samples().step_by(channels).collect::<Result<_, _>>()?;
    Ok(std::io::stdout().write_all(&decode(keying, settings, &audio))?)
}
