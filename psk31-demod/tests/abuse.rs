//! No input makes a stage panic, with overflow checks on.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_demod::mlse::Trellis;
use psk31_demod::multi::{self, Constellation, MultiDemodulator};
use psk31_demod::*;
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
    fn the_multi_carrier_stages_take_anything(samples in samples(), carriers in 1..4usize, flags: [bool; 2]) {
        let constellation = if flags[0] { Constellation::Bpsk } else { Constellation::EightPskGray };
        let mut demodulator = MultiDemodulator::new(constellation, carriers, flags[1]).unwrap();
        let (mut history, mut presence) = (History::new(), multi::Presence::new(constellation, carriers, 0));
        let mut readings = 0;
        for (index, &sample) in samples.iter().enumerate() {
            history.push(sample);
            if index % 64 == 0 {
                demodulator.look([&history].into_iter(), history.start() + 64, flags[1]);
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
