//! Many stations at once.

use crate::signal::{self, RATE_HZ};
use crate::{Rng, channel, score, text};
use psk31_modem::{
    Complex, Event, Mode, Report, Sample, ScanSettings, Settings, Skimmer, Slot, SlotReceiver, Transmitter,
};
use rand::Rng as _;
use rand::seq::SliceRandom;

/// One over, as it was sent or as it was copied.
#[derive(Clone, Debug)]
pub struct Over {
    /// Its mode.
    pub mode: Mode,
    /// Its sense.
    pub reverse: bool,
    /// Its carrier.
    pub carrier_hz: f32,
    /// Its text.
    pub text: Vec<u8>,
}

/// Two minutes of audio at the simulator's rate, with 20 stations side by side in five modes. Each is from -9 to +12 dB
/// at 31 Bd, and as much stronger as it is faster.
pub fn busy_audio(rng: &mut Rng) -> (Vec<i16>, Vec<Over>) {
    let mut modes = vec![Mode::BPSK31; 13];
    modes.extend([Mode::QPSK31, Mode::QPSK31, Mode::BPSK63, Mode::BPSK63, Mode::QPSK63, Mode::BPSK125, Mode::BPSK250]);
    modes.shuffle(rng);
    let (mut audio, mut edge, mut overs) = (vec![0.0; 120 * RATE_HZ as usize], 300.0, Vec::new());
    for mode in modes {
        let (speed, width) = (mode.baud() / 31.25, mode.baud() * rng.random_range(2.5..3.2));
        let reverse = mode.name().starts_with('Q') && rng.random();
        let over =
            Over { mode, reverse, carrier_hz: edge + width / 2.0, text: text::excerpt((150.0 * speed) as usize, rng) };
        let sent: Vec<_> =
            signal::over(mode, &over.text, 0.0).iter().map(|at| if reverse { at.conj() } else { *at }).collect();
        let (start, snr_db) =
            (rng.random_range(0..audio.len() - sent.len()), rng.random_range(-9.0..12.0) + 10.0 * speed.log10());
        signal::add(&mut audio, start, &sent, over.carrier_hz.into(), snr_db.into());
        edge += width;
        overs.push(over);
    }
    (channel::noisy(&audio, rng), overs)
}

/// Half a minute of I/Q with `count` BPSK31 stations, evenly spread, at -6 to +10 dB.
pub fn busy_iq(rate_hz: u32, count: usize, rng: &mut Rng) -> (Vec<Complex<f32>>, Vec<Over>) {
    // Noise whose power in 2500 Hz is 2 * UNIT^2.
    const UNIT: f32 = 0.002;
    let length = 30 * rate_hz as usize;
    let parts = channel::noise(2 * length, rate_hz, rng);
    let mut iq: Vec<_> = parts.chunks(2).map(|parts| Complex::new(parts[0], parts[1]) * UNIT * 2f32.sqrt()).collect();
    let station = |index: usize| {
        let carrier_hz = ((index as f32 + rng.random_range(0.3..0.7)) / count as f32 - 0.5) * 0.95 * rate_hz as f32;
        let over = Over { mode: Mode::BPSK31, reverse: false, carrier_hz, text: text::excerpt(80, rng) };
        // Text has 0.78 of the power of its peak.
        let gain = UNIT * (2.0 / 0.78 * 10f32.powf(rng.random_range(-0.6..1.0))).sqrt();
        let mut tx = Transmitter::new(&Settings::iq(over.mode, rate_hz, carrier_hz).amplitude(1.0)).ok()?;
        let sums = iq[rng.random_range(0..length / 8)..].iter_mut();
        sums.zip(tx.modulate::<Complex<f32>>(&over.text)).for_each(|(sum, sample)| *sum += sample * gain);
        Some(over)
    };
    let overs = (0..count).filter_map(station).collect();
    (iq, overs)
}

/// The overs that a skimmer copies, in the order of their starts.
pub fn skim<S: Sample, R: SlotReceiver>(settings: &ScanSettings, slots: Vec<Slot<R>>, samples: &[S]) -> Vec<Over> {
    let mut overs: Vec<Over> = Vec::new();
    let mut listen = |report: Report<'_>| {
        let Report::Heard { station, event, .. } = report else { return };
        if let Event::Found { .. } = event {
            overs.push(Over {
                mode: station.mode,
                reverse: station.reverse,
                carrier_hz: station.carrier_hz,
                text: Vec::new(),
            });
        }
        overs[station.id as usize].text.extend(event.byte());
    };
    let mut skimmer = Skimmer::new(settings, slots, vec![0; settings.skimmer_storage_len()]).expect("valid settings");
    skimmer.process(samples, &mut listen);
    skimmer.flush(&mut listen);
    overs
}

/// The stations that were not copied with at most 2% errors, and the overs that belong to no station.
pub fn missed_and_ghosts<'a>(sent: &'a [Over], copied: &'a [Over]) -> (Vec<&'a Over>, Vec<&'a Over>) {
    let same =
        |a: &Over, b: &Over| (a.mode, a.reverse) == (b.mode, b.reverse) && (a.carrier_hz - b.carrier_hz).abs() < 4.0;
    let is_missed = |over: &&Over| {
        let copy: Vec<u8> = copied.iter().filter(|copy| same(copy, over)).flat_map(|copy| copy.text.clone()).collect();
        score::errors(&over.text, &copy, false) * 50 > over.text.len()
    };
    (
        sent.iter().filter(is_missed).collect(),
        copied.iter().filter(|copy| !sent.iter().any(|over| same(copy, over))).collect(),
    )
}
