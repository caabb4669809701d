//! Bits that are not Varicode come through a `BitReceiver`.

use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{channel, seeded};
use psk31_demod::{BitEvent, BitReceiver, FrontEndSettings, Keying, Offset, SymbolRate, Tracking, mlse::Trellis};
use psk31_dsp::Phase;
use psk31_modem::Mode;
use rand::Rng as _;

const CARRIER_HZ: f64 = 1310.0;

/// Frames of 64 ones, 40 random bits, 64 zeros and 40 more random bits.
fn frames(seed: u64) -> Vec<bool> {
    let rng = &mut seeded(seed);
    let mut frame = || {
        let mut random = || (0..40).map(|_| rng.random()).collect::<Vec<bool>>();
        [vec![true; 64], random(), vec![false; 64], random()].concat()
    };
    (0..4).flat_map(|_| frame()).collect()
}

/// The bits, and the sample of each, for an over whose frequency moves by so many hertz a second.
fn copy(keying: Keying, sent: &[bool], snr_db: f64, drift: f64, seed: u64) -> (Vec<bool>, Vec<u64>) {
    let (mode, mut audio) = (if keying == Keying::Bpsk { Mode::BPSK31 } else { Mode::QPSK31 }, Vec::new());
    let over = signal::modulate(mode, &[&[false; 32], sent, &[false; 8]].concat(), 0.0);
    let moving: Vec<_> = signal::shifted(&over, |time| 9.0 + drift * time).collect();
    signal::add(&mut audio, RATE_HZ as usize / 2, &moving, CARRIER_HZ, snr_db);
    audio.resize(audio.len() + RATE_HZ as usize, 0.0);

    let carrier = Phase::from_ratio(CARRIER_HZ as i32, RATE_HZ);
    let front_end = FrontEndSettings::new(RATE_HZ, SymbolRate::PSK31, carrier).unwrap();
    let (mut receiver, mut heard) = (BitReceiver::new(Trellis::<16>::new()), Vec::new());
    receiver.configure(front_end, keying, SymbolRate::PSK31, Offset::from_bauds(4, 5));
    receiver.set_tracking(if drift == 0.0 { Tracking::Normal } else { Tracking::Doppler });
    let mut keep = |event| {
        if let BitEvent::Bit { soft, sample, .. } = event {
            heard.push((soft.bit, sample));
        }
    };
    receiver.process(&channel::noisy(&audio, &mut seeded(seed)), &mut keep);
    receiver.flush(keep);
    heard.into_iter().unzip()
}

#[test]
fn frames_with_64_ones_in_a_row_come_through_in_order_and_once() {
    for keying in [Keying::Bpsk, Keying::Qpsk] {
        for (seed, (snr_db, drift)) in (0..).zip([(-6.0, 0.0), (5.0, 0.0), (30.0, 0.0), (5.0, 10.0), (20.0, -6.0)]) {
            let sent = frames(seed);
            let (bits, samples) = copy(keying, &sent, snr_db, drift, seed);
            assert!(bits.windows(sent.len()).any(|part| part == sent), "{keying:?} at {snr_db} dB, {drift} Hz/s");
            assert!(bits.len() <= 32 + sent.len() + 8 + 4, "{keying:?} at {snr_db} dB: {}", bits.len());
            assert!(samples.is_sorted_by(|a, b| a + 128 < *b), "{keying:?} at {snr_db} dB");
        }
    }
}
