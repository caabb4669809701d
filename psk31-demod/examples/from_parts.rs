//! A whole decoder from the public stages: `from_parts bpsk31|qpsk31 CARRIER_HZ FILE.wav` prints the bytes.

use psk31_demod::{Acquirer, Cusum, Demodulator, Evidence, FrontEnd, FrontEndSettings, History, Keying, Offset};
use psk31_demod::{Position, Presence, Sighting, SymbolRate, mlse::Trellis, symbols};
use psk31_dsp::{Filter, Phase};
use std::io::Write;

/// A signal is proven when its symbols have earned 40, and given up when they have lost all.
const NEW_SUM: Cusum = Cusum::new(Evidence::nats(40), Evidence::nats(10));

pub(crate) fn decode(keying: Keying, settings: FrontEndSettings, audio: impl Iterator<Item = i16>) -> Vec<u8> {
    let (mut history, mut acquirer) = (History::new(), Acquirer::new(keying, Offset::from_bauds(4, 5)));
    let (mut demodulator, mut presence) = (Demodulator::new(Trellis::<16>::new()), Presence::new());
    let (mut sum, mut proven, mut alphabet) = (NEW_SUM, false, varicode::psk31::Decoder::new());
    // The next sample to demodulate, and where a signal was last heard well.
    let (mut next, mut heard_at) = (None, Position::START);
    let (mut held, mut text) = (Vec::new(), Vec::new());
    demodulator.configure(keying);

    for (count, baseband) in (0..).zip(FrontEnd::new(settings).apply(audio)) {
        history.push(baseband);
        let is_due = count % symbols(acquirer.interval().into()) == 0 && (next.is_none() || sum.sixteenths() < 2);
        if let Some(Sighting::Signal(candidate)) = is_due.then(|| acquirer.look(&history, heard_at)).flatten()
            && (candidate.convincing || !proven)
        {
            // Go back to where it began.
            demodulator.start(&candidate);
            next = Some((candidate.start - symbols(1)).or_later(history.start()));
            (sum, presence, proven) = (NEW_SUM, Presence::new(), false);
            held.clear();
        }
        for place in next.map_or(history.places(history.end()), |next| history.places(next)) {
            next = Some(place + 1);
            let Some(symbol) = demodulator.push(history.get(place)) else { continue };
            held.extend(symbol.bit.and_then(|soft| alphabet.push(soft.bit)?.ok()));
            sum.push(symbol.fit.map_or(Evidence(0), |fit| presence.weigh(&fit, proven)));
            if sum.is_full() {
                (proven, heard_at) = (true, place - demodulator.bit_lag());
                text.append(&mut held);
            } else if sum.is_empty() {
                held.clear();
            }
            demodulator.confirm(proven && sum.sixteenths() >= 8);
        }
    }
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
    // A second of silence pushes the last bits through.
    let text = decode(keying, settings, audio.into_iter().chain(vec![0; rate_hz as usize]));
    Ok(std::io::stdout().write_all(&text)?)
}
