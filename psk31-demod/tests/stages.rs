//! Each stage against its equation in floating point, or against a signal whose truth is known.

mod common;

use common::*;
use psk31_demod::fading::{AlphaBeta, Bandwidth, NOMINAL, TrackerBank};
use psk31_demod::mlse::{Branches, Detector, Trellis};
use psk31_demod::multi::{Constellation, MultiDemodulator};
use psk31_demod::whiten::{A, B, whiten};
use psk31_demod::*;
use psk31_dsp::fixed::to_short;
use psk31_dsp::{Drift, Filter, Frequency, Phase, SymbolSampler};

const SIZE: f64 = 100_000.0;

fn in_bauds(frequency: Frequency) -> f64 {
    f64::from(frequency.to_bits()) / f64::from(BAUD.to_bits())
}

/// A signal in noise that leaves a steady carrier this SNR in the width of the baud rate.
fn noisy(signal: &[Float], symbol_db: f64) -> Vec<Float> {
    let level = 2.0 * 10f64.powf(-symbol_db / 20.0);
    signal.iter().zip(noise(1)).map(|(sample, noise)| (sample + noise * level) * SIZE).collect()
}

fn demodulate(keying: Keying, samples: &[Float]) -> Vec<Demodulated> {
    let mut demodulator = Demodulator::new(Trellis::<16>::new());
    demodulator.configure(keying);
    demodulator.start(&Candidate::on_tune(Position::START, SIZE as u32 * 3 / 4));
    demodulator.confirm(true);
    samples.iter().filter_map(|&sample| demodulator.push(point(sample))).collect()
}

#[test]
fn the_front_end_is_flat_to_the_baud_rate_and_keeps_a_neighbour_out() {
    for rate_hz in [8000, 44_100] {
        for (offset_hz, least_db, most_db) in [(0.0, -0.1, 0.1), (-31.25, -0.1, 0.1), (100.0, -200.0, -54.0)] {
            let settings = FrontEndSettings::new(rate_hz, SymbolRate::PSK31, Phase::from_ratio(1000, rate_hz)).unwrap();
            let tone = (0..2 * rate_hz).map(|n| turn((1000.0 + offset_hz) * f64::from(n) / f64::from(rate_hz)));
            let last = FrontEnd::new(settings).apply(tone.map(|at| to_short(point(at * 16_384.0)))).last().unwrap();
            let gain_db = 20.0 * (size(float(last)) / f64::from(1 << 22) + 1e-9).log10();
            assert!((least_db..most_db).contains(&gain_db), "{offset_hz} Hz at {rate_hz}: {gain_db}");
        }
    }
}

#[test]
fn the_history_rounds_78_db_down() {
    for (bits, sample) in (0..28).zip(noise(2)) {
        let sample = float(point(sample / 4.0 * f64::from(1 << bits)));
        assert!(size(float(history([sample]).get(Position::START)) - sample) <= size(sample) * 1.8e-4, "{bits}");
    }
}

#[test]
fn whitening_leaves_two_taps_and_white_noise() {
    let whitened = |samples: &[Float]| -> Vec<Float> {
        let mut sampler = SymbolSampler::new();
        let centres = sampler.apply(samples.iter().map(|&at| point(at * 4000.0))).map(|strobe| to_short(strobe.centre));
        let centres: Vec<_> = centres.collect();
        centres.windows(3).map(|three| float(whiten([three[0], three[1], three[2]])) / 4.0 / 3000.0).collect()
    };
    let sent = points(Keying::Qpsk, &random_bits(100, 3));
    for (symbol, got) in whitened(&baseband(&sent, 0.0)).into_iter().enumerate().skip(2) {
        assert!(size(got - (sent[symbol] * A + sent[symbol - 1] * B)) < 0.02, "{symbol}");
    }
    let noise = whitened(&noise(4).take(400_000).collect::<Vec<_>>());
    let correlation = |lag: usize| noise.iter().zip(&noise[lag..]).map(|(a, b)| (a * b.conj()).re).sum::<f64>();
    assert!((correlation(1) / correlation(0)).abs() < 0.015);
}

#[test]
fn an_alpha_beta_tracker_follows_its_equations() {
    let (alpha, beta) = (720.0 / 2048.0, 125.0 / 2048.0);
    let (mut tracker, mut prediction, mut slope) =
        (AlphaBeta::new(point(0.0.into())), Float::default(), Float::default());
    for seen in noise(5).take(300).map(|at| at * 10_000.0) {
        tracker = tracker.updated(point(seen) - tracker.prediction(), Bandwidth::step(3).gains());
        slope = slope * (61.0 / 64.0) + (seen - prediction) * beta;
        prediction += (seen - prediction) * alpha + slope;
        assert!(size(float(tracker.prediction()) - prediction) < 12.0);
    }
}

#[test]
fn the_bank_chooses_a_wider_tracker_for_a_faster_channel() {
    let best = [0.0, 0.01, 0.05].map(|turns| {
        let mut bank = TrackerBank::new(point(f64::from(NOMINAL).into()), Bandwidth::NARROWEST);
        for (symbol, noise) in (0..600).zip(noise(6)) {
            bank.push(
                point((turn(turns * f64::from(symbol)) + noise * 0.2) * f64::from(NOMINAL)),
                Bandwidth::NARROWEST,
            );
        }
        bank.best().index()
    });
    assert!(best[0] == 0 && best[0] < best[1] && best[1] < best[2], "{best:?}");
}

#[test]
fn the_trellis_makes_about_as_many_errors_as_a_search_that_knows_the_channel() {
    let bits = random_bits(20_000, 7);
    let sent = points(Keying::Bpsk, &bits);
    let heard: Vec<Float> =
        sent.windows(2).zip(noise(8)).map(|(two, noise)| two[1] * A + two[0] * B + noise * 0.55).collect();

    // The Viterbi algorithm over the last symbol's sign: each state's cost, and its bits.
    let mut paths = [(0.0, Vec::new()), (f64::MAX, Vec::new())];
    for sample in &heard {
        paths = [0, 1].map(|to| {
            let sign = |state: usize| 1.0 - 2.0 * state as f64;
            let cost = |from: usize| paths[from].0 + (sample - (sign(to) * A + sign(from) * B)).norm_sqr();
            let from = usize::from(cost(1) < cost(0));
            (cost(from), [&paths[from].1[..], &[from == to]].concat())
        });
    }
    let errors = |copy: &[bool]| copy.iter().zip(&bits).filter(|(got, sent)| got != sent).count();

    let mut trellis = Trellis::<4>::new();
    trellis.configure(Keying::Bpsk);
    trellis.start(point(f64::from(NOMINAL).into()));
    let branches =
        |at: &Float| Branches::new(point(at * f64::from(NOMINAL)), Keying::Bpsk, Bandwidth::NARROWEST.gains(), 1);
    let copy: Vec<bool> = heard.iter().map(|sample| trellis.push(&branches(sample)).bit.bit).collect();
    let (ours, ideal) = (errors(&copy[trellis.delay() as usize..]), errors(&paths[0].1));
    assert!(ideal > 100 && 10 * ours < 14 * ideal, "{ours} against {ideal}");
}

#[test]
fn the_acquirer_finds_the_frequency_of_text() {
    for (keying, offset) in
        [(Keying::Bpsk, 0.71), (Keying::Bpsk, -0.2), (Keying::Qpsk, 0.33), (Keying::QpskReversed, -0.6)]
    {
        let history = history(noisy(&baseband(&points(keying, &random_bits(64, 9)), offset), 15.0));
        let mut acquirer = Acquirer::new(keying, Offset::from_bauds(4, 5));
        acquirer.expect_text();
        let Some(Sighting::Signal(found)) = acquirer.look(&history, Position::START) else { panic!("{keying:?}") };
        assert!((in_bauds(found.frequency) - offset).abs() < 0.005 && found.convincing, "{keying:?}: {found:?}");
    }
}

#[test]
fn the_canceller_leaves_the_signal_that_was_under_a_tone() {
    let signal = baseband(&points(Keying::Bpsk, &random_bits(600, 10)), 0.0);
    let (mut history, mut canceller) = (History::new(), Canceller::new());
    for (index, sample) in (0..).zip(&signal) {
        canceller.push(point((sample + turn(0.07 * f64::from(index)) * 10.0) * SIZE), &mut history);
        if index == History::LENGTH {
            assert!(canceller.cancel(&Acquirer::look_for_tone(&history, History::LENGTH).unwrap(), &mut history));
        }
    }
    let left = history.places(history.start()).zip(&signal[signal.len() - 256..]);
    let error = left.map(|(place, sent)| (float(history.get(place)) / SIZE - sent).norm_sqr()).sum::<f64>() / 256.0;
    assert!(error < 0.1, "{error}");
}

#[test]
fn the_carrier_loop_learns_a_drift() {
    let (mut afc, drift) = (CarrierLoop::new(Frequency::ZERO, Drift::ZERO), HZ_PER_SECOND * 2);
    for symbol in 0..400 {
        afc.push((drift.after(symbols(symbol)) - afc.frequency()).phase_after(4), Tracking::Normal, Bandwidth::WIDEST);
    }
    // 2 Hz a second for 12.8 s.
    assert!((in_bauds(afc.frequency()) - 25.6 / 31.25).abs() < 0.005);
    assert!((f64::from(afc.drift().to_bits()) / f64::from(drift.to_bits()) - 1.0).abs() < 0.1);
}

#[test]
fn the_clock_loop_learns_a_baud_rate_that_is_2_percent_out() {
    let (mut clock, mut late) = (ClockLoop::new(), 0.0f64);
    for _ in 0..1000 {
        late += 0.02
            + f64::from(clock.push(Phase::from_signed((late * 2f64.powi(32)) as i32), true).to_signed())
                / 2f64.powi(32);
        assert!(late.abs() < 0.3);
    }
    assert!(late.abs() < 0.001 && (clock.error_ppm() - 20_000).abs() < 400, "{late}, {}", clock.error_ppm());
}

#[test]
fn the_demodulator_rides_through_a_step_of_30_db() {
    for keying in [Keying::Bpsk, Keying::Qpsk] {
        let bits = [vec![false; 32], random_bits(600, 11)].concat();
        let mut samples = noisy(&baseband(&points(keying, &bits), 0.02), 20.0);
        samples[1000..1800].iter_mut().for_each(|sample| *sample /= 32.0);
        let copy: Vec<bool> = demodulate(keying, &samples).iter().filter_map(|symbol| Some(symbol.bit?.bit)).collect();
        let errors = |skip: usize| copy.iter().zip(&bits[skip..]).filter(|(got, sent)| got != sent).count();
        assert!(copy.len() > 590 && (0..4).map(errors).min().unwrap() <= 4, "{keying:?}");
    }
}

#[test]
fn presence_is_for_a_signal_and_against_noise() {
    let mean = |samples: &[Float]| {
        let (mut presence, fits) = (Presence::new(), demodulate(Keying::Bpsk, samples));
        let sum: f64 =
            fits.iter().filter_map(|symbol| symbol.fit).map(|fit| f64::from(presence.weigh(&fit, false).0)).sum();
        sum / fits.len() as f64 / 16.0
    };
    let signal = baseband(&points(Keying::Bpsk, &random_bits(2000, 12)), 0.0);
    let (with, without) = (mean(&noisy(&signal, 10.0)), mean(&noisy(&vec![Float::default(); 8000], 0.0)));
    assert!(with > 1.0 && without < -0.1, "{with} and {without}");
}

#[test]
fn the_snr_meter_is_within_its_bound() {
    for symbol_db in [10.0, 20.0, 40.0] {
        let signal = baseband(&points(Keying::Bpsk, &random_bits(2000, 13)), 0.0);
        let mut meter = SnrMeter::new();
        demodulate(Keying::Bpsk, &noisy(&signal, symbol_db))
            .iter()
            .filter_map(|symbol| symbol.fit)
            .for_each(|fit| meter.push(&fit));
        // Random bits have 3/4 of a carrier's power, and the matched filter's own SNR is 3/4 of that in the baud rate.
        let Powers { signal, noise, .. } = meter.powers();
        let read_db = 10.0 * (f64::from(signal) / f64::from(noise) / (0.75 * 0.75)).log10();
        assert!((read_db - symbol_db).abs() < 1.5, "{read_db} for {symbol_db}");
    }
}

#[test]
fn the_imd_meter_gives_the_ratio_of_the_tones() {
    for ratio in [0.1, 0.01] {
        let idle =
            (0..96).map(f64::from).map(|n| (turn(n / 8.0).re + ratio * turn(3.0 * n / 8.0).re) * turn(n / 40.0) * SIZE);
        let mut meter = ImdMeter::new();
        meter.measure(&history(idle), Position::START, BAUD.times_ratio(1, 10), Drift::ZERO);
        assert!((f64::from(meter.ratio()) / 2f64.powi(24) / (ratio * ratio) - 1.0).abs() < 0.05, "{ratio}");
    }
}

#[test]
fn the_multi_carrier_demodulator_finds_its_frequency_and_its_clock() {
    let bits = [14, 15].map(|seed| random_bits(600, seed));
    let signals = bits.each_ref().map(|bits| noisy(&baseband(&points(Keying::Bpsk, bits), 0.15)[2..], 15.0));
    let (mut demodulator, mut copy) = (MultiDemodulator::new(Constellation::Bpsk, 2, false).unwrap(), Vec::new());
    for next in 64..signals[0].len() - 192 {
        if next % 32 == 0 {
            let histories = signals.each_ref().map(|signal| history(signal[next - 64..next + 192].iter().copied()));
            demodulator.look(histories.iter(), Position::START + 64, next > 400);
        }
        if demodulator.push(&signals.each_ref().map(|signal| point(signal[next]))) {
            demodulator.read(next > 400, |reading| copy.push(reading.soft[0] > 0));
        }
    }
    let sent: Vec<bool> = (200..500).flat_map(|symbol| [bits[0][symbol], bits[1][symbol]]).collect();
    assert!(copy.windows(sent.len()).any(|part| part == sent));
    assert!((in_bauds(demodulator.carrier().frequency()) - 0.15).abs() < 0.01);
}
