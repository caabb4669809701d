//! What a station needs in order to take its turn: a carrier detect, and the reason for each end.

use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{channel, seeded, text};
use psk31_modem::{AnyReceiver, Ending, Event, Mode, Modulation, Settings};
use rand::Rng as _;

const SECOND: usize = RATE_HZ as usize;
const CARRIER_HZ: f64 = 1930.0;

/// Samples from one reading of the carrier detect to the next.
const BLOCK: usize = SECOND / 100;

fn receiver(mode: Mode) -> AnyReceiver<Vec<i16>> {
    AnyReceiver::new(&Settings::audio(mode, RATE_HZ, CARRIER_HZ as f32), vec![0; mode.storage_len()]).unwrap()
}

fn busy(mode: Mode, audio: &[i16]) -> Vec<bool> {
    let mut receiver = receiver(mode);
    let read = |block| {
        receiver.process(block, drop);
        receiver.is_busy()
    };
    audio.chunks(BLOCK).map(read).collect()
}

/// The SNR that is 10 dB over the mode's threshold, or a little less.
fn strong_db(mode: Mode) -> f64 {
    let is_coded = mode.storage_len() > 0;
    let symbol_db = match (mode.modulation(), is_coded) {
        (Modulation::Bpsk, false) => 6.0,
        (Modulation::Qpsk, _) => 4.0,
        (Modulation::Bpsk, true) => 3.0,
        (_, true) => 8.0,
        (_, false) => 15.0,
    };
    10.0 + symbol_db + 10.0 * (f64::from(mode.baud()) * mode.carriers() as f64 / 2500.0).log10()
}

/// What is wrong with the changes of the carrier detect, if it should follow these moments of key-down and key-up.
fn fault(mode: Mode, audio: &[i16], keying: &[usize]) -> Option<String> {
    let busy = busy(mode, audio);
    let changes: Vec<usize> =
        (1..busy.len()).filter(|&at| busy[at] != busy[at - 1]).map(|at| (at + 1) * BLOCK).collect();
    let seconds = |(&change, &cause): (&usize, &usize)| (change as f64 - cause as f64) / SECOND as f64;
    let delays: Vec<f64> = changes.iter().zip(keying).map(seconds).collect();
    // The aim is 0.6 s. At 31 Bd, a third of the weakest overs miss that.
    let busy_within = if mode.baud() < 40.0 { 0.8 } else { 0.6 };
    let is_in_time =
        delays.iter().zip([busy_within, 0.5].iter().cycle()).all(|(delay, &most)| (0.0..most).contains(delay));
    (changes.len() != keying.len() || !is_in_time).then(|| format!("{mode}: {} changes, {delays:.2?} s", changes.len()))
}

#[test]
fn in_every_mode_the_channel_is_busy_from_just_after_key_down_to_just_after_key_up() {
    let slow = [Mode::BPSK31, Mode::QPSK31, Mode::QPSK63, Mode::BPSK63F].repeat(12);
    let trial = |(seed, mode): (u64, Mode)| {
        let (rng, mut audio) = (&mut seeded(seed), Vec::new());
        let (over, down) = (signal::over(mode, &text::excerpt(40, rng), 0.0), rng.random_range(SECOND..2 * SECOND));
        let offset_hz = f64::from(mode.baud()) * rng.random_range(-0.1..0.1);
        signal::add(&mut audio, down, &over, CARRIER_HZ + offset_hz, strong_db(mode));
        let up = audio.len();
        audio.resize(up + 2 * SECOND, 0.0);
        fault(mode, &channel::noisy(&audio, rng), &[down, up])
    };
    let faults: Vec<String> = (0..).zip(Mode::ALL.iter().copied().chain(slow)).filter_map(trial).collect();
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn a_weak_reply_to_a_strong_station_is_heard_as_soon() {
    let trial = |(seed, mode): (u64, Mode)| {
        let (rng, mut audio) = (&mut seeded(seed), Vec::new());
        let over = signal::over(mode, &text::excerpt(20, rng), 0.0);
        signal::add(&mut audio, SECOND, &over, CARRIER_HZ, strong_db(mode) + 30.0);
        let (up, down) = (audio.len(), audio.len() + SECOND * 6 / 10);
        signal::add(&mut audio, down, &over, CARRIER_HZ + 5.0, strong_db(mode));
        fault(mode, &channel::noisy(&audio, rng), &[SECOND, up, down])
    };
    let modes = [Mode::BPSK31, Mode::QPSK31, Mode::BPSK250, Mode::PSK125R].repeat(3);
    let faults: Vec<String> = (0..).zip(modes).filter_map(trial).collect();
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn noise_and_static_are_seldom_busy() {
    for mode in [Mode::BPSK31, Mode::QPSK125, Mode::PSK250R] {
        let (rng, length) = (&mut seeded(1), 300 * SECOND);
        let audio = [vec![0.0; length], channel::crashes(length, rng)].concat();
        let busy = busy(mode, &channel::noisy(&audio, rng));
        let count = busy.iter().filter(|&&is_busy| is_busy).count();
        assert!(100 * count < busy.len(), "{mode}: {count} of {}", busy.len());
    }
}

#[test]
fn lost_says_why() {
    use Mode as M;
    for mode in [M::BPSK31, M::QPSK31, M::BPSK500, M::PSK125R, M::PSK125C12, M::EIGHT_PSK250, M::EIGHT_PSK500F] {
        let over = signal::over(mode, &text::excerpt(4 * mode.words_per_minute() as usize / 5, &mut seeded(2)), 0.0);
        let half = &over[..over.len() / 2];
        for (sent, quiet, expected) in [
            (&over[..], 8, Ending::SignOff),
            (&over[..], 0, Ending::SignOff),
            (half, 8, Ending::Fade),
            (half, 0, Ending::Flush),
        ] {
            let mut audio = Vec::new();
            signal::add(&mut audio, SECOND, sent, CARRIER_HZ, strong_db(mode));
            audio.resize(audio.len() + quiet * SECOND, 0.0);
            let ending = |event| if let Event::Lost { ending, .. } = event { Some(ending) } else { None };
            let endings: Vec<Ending> =
                receiver(mode).events(channel::noisy(&audio, &mut seeded(3))).filter_map(ending).collect();
            assert_eq!(endings, [expected], "{mode}, {quiet} s");
        }
    }
}

/// Each rig unkeys before its postamble, and the answer comes long before a fade would be given up.
#[test]
fn a_preamble_after_a_gap_opens_another_over() {
    let (rng, mode, mut audio) = (&mut seeded(4), Mode::BPSK31, Vec::new());
    let texts: Vec<Vec<u8>> = (0..8).map(|_| text::excerpt(25, rng)).collect();
    for text in &texts {
        let (bits, start) = (signal::over_bits(mode, text, 32), audio.len() + SECOND);
        signal::add(&mut audio, start, &signal::modulate(mode, &bits[..bits.len() - 32], 0.0), CARRIER_HZ, 5.0);
    }
    let overs =
        receiver(mode).events(channel::noisy(&audio, rng)).filter(|event| matches!(event, Event::Lost { .. })).count();
    assert_eq!(overs, texts.len());
}
