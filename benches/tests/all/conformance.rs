//! Our crates pass the checks of `psk31-testkit`: ITU-R M.2034, clause by clause.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_modem::fec::{Code, Encoder, Pair, Viterbi};
use psk31_modem::varicode::psk31;
use psk31_modem::{AnyReceiver, AnyTransmitter, DeepReceiver, Mapper, Mode, Receive, Receiver, Settings, Transmitter};
use psk31_testkit::strategies::{self, Tuning};
use psk31_testkit::{Mode as Plain, check};

fn encode(text: &[u8]) -> Vec<bool> {
    psk31::bits(text.iter().copied()).collect()
}

fn decode(bits: &[bool]) -> Vec<u8> {
    let mut decoder = psk31::Decoder::new();
    bits.iter().filter_map(|&bit| decoder.push(bit)?.ok()).collect()
}

fn settings(mode: Plain, rate_hz: u32, carrier_hz: f64) -> Settings {
    let name = format!("{}psk{}", if mode.is_qpsk() { 'q' } else { 'b' }, mode.baud().round());
    Settings::audio(name.parse().unwrap(), rate_hz, carrier_hz as f32)
}

fn copy(receiver: &mut dyn Receive<f32>, mut audio: &[f32], block_lengths: &[usize]) -> Vec<u8> {
    let (mut text, mut lengths) = (Vec::new(), block_lengths.iter().cycle());
    while let Some(block @ [_, ..]) = audio.split_off(..audio.len().min(*lengths.next().unwrap())) {
        receiver.process(block, &mut |event| text.extend(event.byte()));
    }
    receiver.flush(&mut |event| text.extend(event.byte()));
    text
}

#[test]
fn the_alphabet_is_that_of_the_standard() {
    // `encode` gives the two zeros too.
    let without_gap = |byte| psk31::encode(byte).take(psk31::encode(byte).len() - 2).collect();
    check::codes(without_gap).unwrap();
    check::encoder(encode).unwrap();
    check::decoder(decode).unwrap();
}

#[test]
fn qpsk_is_that_of_the_draft() {
    let degrees = |pair: Pair| 90 * i16::from(pair.qpsk_quarter_turns());
    check::qpsk_encoder(|bits| {
        let mut encoder = Encoder::new(Code::K5);
        bits.iter().map(|&bit| degrees(encoder.push(bit))).collect()
    })
    .unwrap();
    check::qpsk_encoder(|bits| {
        let mut mapper = Mapper::new(Mode::QPSK31, false).unwrap();
        mapper.key(true);
        bits.iter().map(|&bit| 90 * (mapper.push(bit).shift().to_bits() >> 30) as i16).collect()
    })
    .unwrap();
    check::qpsk_decoder(|shifts| {
        let mut decoder = Viterbi::k5();
        let costs = |shift: i16| Pair::ALL.map(|pair| u8::from(degrees(pair) != shift.rem_euclid(360)));
        shifts.iter().filter_map(|&shift| decoder.push_costs(costs(shift))).collect()
    })
    .unwrap();
}

#[test]
fn every_transmitter_and_receiver_conforms_in_every_basic_mode() {
    for mode in Mode::ALL.iter().filter(|mode| mode.is_basic()) {
        let plain = if mode.code().is_some() { Plain::QPSK31 } else { Plain::BPSK31 }.at(mode.baud().into()).unwrap();
        let own = &settings(plain, 8000, 1500.0);
        check::modulator(plain, 8000, |text| Transmitter::new(own).unwrap().modulate(text).collect()).unwrap();
        check::modulator(plain, 8000, |text| AnyTransmitter::new(own).unwrap().modulate(text).collect()).unwrap();
        let receivers: [&dyn Fn() -> Box<dyn Receive<f32>>; 3] =
            [&|| Box::new(Receiver::new(own).unwrap()), &|| Box::new(DeepReceiver::new(own).unwrap()), &|| {
                AnyReceiver::boxed(own).unwrap()
            }];
        for receiver in receivers {
            check::receiver(plain, 8000, 1500.0, |audio| copy(&mut *receiver(), audio, &[4096])).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_is_encoded_and_is_decoded_after_any_damage(text in strategies::text(), damage in strategies::damage()) {
        check::encoder_on(&text, encode)?;
        check::decoder_on(&damage, &text, decode)?;
    }

    #[test]
    fn the_transmitter_conforms_for_any_text_rate_carrier_and_blocks(
        text in strategies::text(),
        Tuning { mode, rate_hz, carrier_hz, .. } in strategies::tuning(),
        lengths in strategies::block_lengths(),
    ) {
        check::modulator_on(mode, rate_hz, &text, |text| {
            let (mut transmitter, mut audio) = (Transmitter::new(&settings(mode, rate_hz, carrier_hz)).unwrap(), Vec::new());
            transmitter.start();
            assert_eq!(transmitter.queue(text), text.len());
            transmitter.finish();
            for &length in lengths.iter().cycle() {
                let mut block = vec![0.0; length];
                let count = transmitter.fill(&mut block);
                audio.extend(&block[..count]);
                if count < length {
                    break;
                }
            }
            audio
        })?;
    }

    #[test]
    fn the_receiver_conforms_for_any_text_rate_carrier_and_blocks(
        text in strategies::text(),
        Tuning { mode, rate_hz, carrier_hz, .. } in strategies::tuning(),
        lengths in strategies::block_lengths(),
    ) {
        check::receiver_on(mode, rate_hz, carrier_hz, &text, |audio| {
            copy(&mut Receiver::new(&settings(mode, rate_hz, carrier_hz)).unwrap(), audio, &lengths)
        })?;
    }
}
