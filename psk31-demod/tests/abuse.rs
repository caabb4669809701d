//! No input makes a stage panic, with overflow checks on.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_demod::mlse::Trellis;
use psk31_demod::multi::{self, Constellation, MultiDemodulator};
use psk31_demod::*;
use psk31_dsp::Frequency;
use psk31_dsp::fixed::Point;

/// Runs of samples, each at a level of its own, from silence to the ends of the type.
fn samples() -> impl Strategy<Value = Vec<Point>> {
    let run =
        (0..32u32, prop::collection::vec(any::<(i32, i32)>(), 1..5), 1..80usize).prop_map(|(bits, pattern, times)| {
            pattern.repeat(times).into_iter().map(|(re, im)| Point::new(re >> bits, im >> bits)).collect::<Vec<_>>()
        });
    prop::collection::vec(run, 1..12).prop_map(|runs| runs.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_single_carrier_stages_take_anything(samples in samples(), amplitude: u32, shift in 0..32u32, flags: [bool; 3]) {
        let keying = if flags[0] { Keying::Qpsk } else { Keying::Bpsk };
        let (mut history, mut canceller) = (History::new(), Canceller::new());
        let mut acquirer = Acquirer::new(keying, Offset::from_bauds(1, 1)).doppler(flags[1]);
        let (mut demodulator, mut presence) = (Demodulator::new(Trellis::<16>::new()), Presence::new());
        let (mut snr, mut imd, mut symbols) = (SnrMeter::new(), ImdMeter::new(), 0);
        demodulator.configure(keying);
        demodulator.start(&Candidate::on_tune(Position::START, amplitude >> shift));
        demodulator.confirm(flags[2]);
        for (index, &sample) in samples.iter().enumerate() {
            canceller.push(sample, &mut history);
            if index % 64 == 0 {
                imd.measure(&history, history.start(), demodulator.carrier().frequency(), demodulator.carrier().drift());
                if let Some(Sighting::Tone(tone)) = acquirer.look(&history, Position::START) {
                    canceller.cancel(&tone, &mut history);
                }
            }
            if let Some(fit) = demodulator.push(sample).and_then(|symbol| symbol.fit) {
                presence.weigh(&fit, flags[2]);
                snr.push(&fit);
                symbols += 1;
            }
        }
        _ = (snr.powers(), imd.ratio(), demodulator.amplitude(), demodulator.clock().error_ppm());
        prop_assert!(symbols <= samples.len() / 3);
    }

    #[test]
    fn the_equaliser_takes_anything(samples in samples(), carriers in 1..4usize, phases in 0..3usize, hint: i32) {
        let mut equaliser = Equaliser::<3, 8>::off();
        let phases = [Phases::Two, Phases::Four, Phases::Eight][phases];
        prop_assert!(equaliser.start(phases, SymbolRate::PSK31, carriers));
        let mut rows = 0;
        for (index, &sample) in samples.iter().enumerate() {
            if index % 700 == 300 {
                equaliser.suggest(Frequency::from_bits(hint));
            } else if index % 700 == 600 {
                equaliser.retune(Frequency::from_bits(hint), hint as u8);
            }
            rows += usize::from(equaliser.push(&mut [sample; 3]));
        }
        _ = (equaliser.delay_profile(), equaliser.frequency());
        prop_assert_eq!(rows, samples.len().saturating_sub(Equaliser::<3, 8>::DELAY as usize));
    }

    /// Noise never locks, so this gives it an echo to work on between the runs.
    #[test]
    fn an_equaliser_that_is_at_work_takes_anything(samples in samples(), bits in 0..31u32, seed: u64) {
        let mut equaliser: Equaliser = Equaliser::off();
        equaliser.start(Phases::Two, SymbolRate::PSK31, 1);
        let point = |symbol: usize| 1 - 2 * ((seed | 1).wrapping_mul(symbol as u64 + 9).wrapping_pow(3) >> 63) as i32;
        let sent = |at: usize| [(8, 0), (7, 1), (4, 4), (1, 7)].map(|(old, new)| point(at / 4) * old + point(at / 4 + 1) * new)[at % 4];
        let echoed = |at: usize| Point::new(sent(at + 4), sent(at)) * (1 << bits >> 3);
        let mut rows = 0;
        for sample in (0..1200).map(echoed).chain(samples.iter().copied()).chain((0..400).map(echoed)) {
            rows += usize::from(equaliser.push(&mut [sample]));
        }
        prop_assert_eq!(rows, 1600 + samples.len() - Equaliser::<1>::DELAY as usize);
    }

    #[test]
    fn the_multi_carrier_stages_take_anything(samples in samples(), carriers in 1..4usize, flags: [bool; 2]) {
        let constellation = if flags[0] { Constellation::Bpsk } else { Constellation::EightPskGray };
        let mut demodulator = MultiDemodulator::new(constellation, carriers, flags[1]).unwrap();
        let (mut history, mut presence) = (History::new(), multi::Presence::new(constellation, carriers, 0));
        let mut readings = 0;
        for (index, &sample) in samples.iter().enumerate() {
            history.push(sample);
            if index % 64 == 0 {
                demodulator.look([&history].into_iter(), history.start() + 64, flags[1]);
 demodulator.look_at_text(&history);
            }
            if demodulator.push(&[sample; 3]) {
                demodulator.read(index > 200, |reading| {
                    presence.weigh(&reading, flags[1]);
                    readings += 1;
                });
            }
        }
        _ = demodulator.powers();
        prop_assert_eq!(readings % carriers, 0);
    }
}
