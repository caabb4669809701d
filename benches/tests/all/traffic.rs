//! Short overs, each of which counts only if it is copied whole, and what the squelch and the text model cost.

use psk31_bench::mishap::{Mishap, Over};
use psk31_bench::signal::AnyMode;
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{channel, receivers, score, seeded, text};
use psk31_modem::{Complex, Mode, Settings, Squelch, varicode};
use rand::Rng as _;

const SECOND: usize = RATE_HZ as usize;
const CARRIER_HZ: f64 = 1620.0;

fn settings(mode: Mode) -> Settings {
    Settings::audio(mode, RATE_HZ, CARRIER_HZ as f32)
}

fn holds(copied: &[u8], sent: &[u8]) -> bool {
    copied.windows(sent.len()).any(|part| part == sent)
}

/// An echo of a quarter of a symbol, which at these angles puts one tone of idle 7 to 9 dB under the other.
#[test]
fn unequal_tones_of_idle_cost_no_first_letter() {
    for mode in [Mode::BPSK31, Mode::BPSK125, Mode::QPSK63] {
        let (rng, mut audio, mut sent) = (&mut seeded(1), Vec::new(), Vec::new());
        let delay = (SECOND as f32 / mode.baud() / 4.0) as usize;
        for turn in 0..20 {
            let (text, start) = (text::excerpt(12, rng), audio.len() + rng.random_range(SECOND..3 * SECOND));
            let direct = signal::over(mode, &text, 0.0);
            let echo = Complex::from_polar(0.65, [1.6, -1.6, 1.9, -1.9][turn % 4]);
            let late = std::iter::repeat_n(Complex::default(), delay).chain(direct.iter().map(|at| at * echo));
            let both: Vec<_> = direct.iter().zip(late).map(|(direct, late)| direct + late).collect();
            signal::add(&mut audio, start, &both, CARRIER_HZ + rng.random_range(-4.0..4.0), 25.0);
            sent.extend(text);
        }
        let audio = channel::noisy(&audio, rng);
        for copied in [receivers::default(&settings(mode), &audio), receivers::deep(&settings(mode), &audio)] {
            assert_eq!(copied.unwrap().escape_ascii().to_string(), sent.escape_ascii().to_string(), "{mode}");
        }
    }
}

#[test]
fn the_squelch_costs_next_to_nothing_in_mishaps() {
    use Mishap::*;
    let pairs =
        [[MorseNearby, Overdrive], [Warble, Overdrive], [MorseNearby, GainStep], [Drift, Warble], [Fading, AgcPumping]];
    let mut lost = Vec::new();
    for (seed, mishaps) in (0..).zip(pairs.repeat(6)) {
        let (rng, mode) = (&mut seeded(seed), Mode::BPSK31);
        let (text, snr_db) = (text::excerpt(100, rng), rng.random_range(0.0..20.0));
        let over = Over { mode: AnyMode(mode), carrier_hz: CARRIER_HZ, snr_db, text, mishaps: mishaps.to_vec() };
        let audio = over.audio(rng);
        let errors = |squelch: Squelch| {
            score::errors(&over.text, &receivers::default(&settings(mode).squelch(squelch), &audio).unwrap(), true)
        };
        lost.push(errors(Squelch::Auto).saturating_sub(errors(Squelch::Off)));
    }
    assert!(lost.iter().sum::<usize>() <= 10, "{lost:?}");
}

/// The recording starts in mid-text, on a signal that is rising by 20 dB.
#[test]
fn text_that_rises_out_of_a_fade_is_copied_from_the_start() {
    for seed in 0..20 {
        let (rng, mut audio) = (&mut seeded(seed), Vec::new());
        let sent = text::excerpt(16, rng);
        let mut rising = signal::modulate(Mode::BPSK31, &signal::over_bits(Mode::BPSK31, &sent, 0), 0.0);
        for (index, sample) in rising.iter_mut().enumerate() {
            *sample *= 10f32.powf((index as f32 / SECOND as f32).min(1.0) - 1.0);
        }
        signal::add(&mut audio, 0, &rising, CARRIER_HZ, 20.0);
        let copied = receivers::default(&settings(Mode::BPSK31), &channel::noisy(&audio, rng)).unwrap();
        assert!(copied.ends_with(&sent[2..]), "{seed}: {} for {}", copied.escape_ascii(), sent.escape_ascii());
    }
}

#[test]
fn an_over_is_copied_straight_after_a_faster_one_with_no_gap() {
    let mut whole = 0;
    for (seed, faster) in (0..).zip([Mode::BPSK63, Mode::BPSK125].repeat(10)) {
        let (rng, mut audio) = (&mut seeded(seed), Vec::new());
        let parts = [(Mode::BPSK31, 30), (faster, 120), (Mode::BPSK31, 30)].map(|(mode, length)| {
            let sent = text::excerpt(length, rng);
            let bits: Vec<_> = [false; 32].into_iter().chain(varicode::psk31::bits(sent.iter().copied())).collect();
            let start = audio.len();
            signal::add(&mut audio, start, &signal::modulate(mode, &bits, 0.0), CARRIER_HZ, 15.0);
            sent
        });
        let copied = receivers::default(&settings(Mode::BPSK31), &channel::noisy(&audio, rng)).unwrap();
        whole += usize::from(holds(&copied, &parts[2][..29]));
    }
    assert!(whole >= 18, "{whole} of 20");
}

/// The model does not expect these, and the noise or silence that follows must not let it change them.
#[test]
fn the_deep_receiver_keeps_a_call_sign_at_the_end_of_a_recording() {
    for (seed, mode) in (0..).zip([Mode::BPSK31, Mode::QPSK31].repeat(10)) {
        let (rng, mut audio) = (&mut seeded(seed), Vec::new());
        let sent: Vec<u8> =
            b"de ".iter().copied().chain((0..6).map(|_| b"QXZJK4907"[rng.random_range(0..9)])).collect();
        let bits = signal::over_bits(mode, &sent, 32);
        signal::add(&mut audio, 0, &signal::modulate(mode, &bits[..bits.len() - 26], 0.0), CARRIER_HZ, 5.0);
        audio.resize(audio.len() + SECOND * (seed as usize / 2 % 3), 0.0);
        let copied = receivers::deep(&settings(mode), &channel::noisy(&audio, rng)).unwrap();
        assert!(holds(&copied, &sent), "{mode}, {seed}: {}", copied.escape_ascii());
    }
}
