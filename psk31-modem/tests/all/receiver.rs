//! The receivers' contract: any settings, any blocks, any samples.

use crate::common::{TEXT, bytes, copy, noise, noisy, receiver, send};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use psk31_modem::{Afc, Complex, DeepReceiver, Event, Mode, Receiver, Settings, Squelch, varicode};

const BPSK31: Settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);

#[test]
fn every_rate_and_kind_of_sample_copies() {
    for mode in [Mode::BPSK31, Mode::QPSK250, Mode::bpsk(10.0).unwrap(), Mode::qpsk(77.7).unwrap(), Mode::PSK125RC4] {
        for rate_hz in [8000, 11_025, 44_100, 384_000] {
            let settings = Settings::audio(mode, rate_hz, 1234.5);
            assert_eq!(copy(&settings, &send::<i16>(&settings, b"test")), b"test", "{mode} at {rate_hz}");
        }
        let settings = Settings::iq(mode, 2000, -300.0).reverse(true);
        assert_eq!(copy(&settings, &send::<Complex<f32>>(&settings, TEXT)), TEXT, "{mode}");
    }
    let fewest = Settings::iq(Mode::QPSK31, 250, 0.0);
    assert_eq!(copy(&fewest, &send::<Complex<i16>>(&fewest, TEXT)), TEXT);
}

#[test]
fn any_level_copies() {
    for amplitude in [1.0, 0.01, 0.0003] {
        assert_eq!(copy(&BPSK31, &send::<i16>(&BPSK31.amplitude(amplitude), TEXT)), TEXT, "{amplitude}");
    }
}

#[test]
fn a_strong_signal_is_copied_exactly_whatever_it_says() {
    let text: Vec<u8> = (0..=255).rev().chain(*b"!!!!!!!!!!!!          eeeeeeeeeeee").chain([255; 20]).collect();
    for mode in [Mode::BPSK31, Mode::QPSK31] {
        let settings = Settings::audio(mode, 8000, 1000.0);
        let audio = noisy(&send(&settings, &text), 0.0, 1);
        assert_eq!(copy(&settings, &audio), text, "{mode}");
        assert_eq!(DeepReceiver::new(&settings).unwrap().decode(audio).collect::<Vec<_>>(), text, "{mode}, deep");
    }
}

#[test]
fn a_bad_setting_is_named_with_its_range() {
    let refusal = |settings: Settings| Receiver::new(&settings).unwrap_err().to_string();
    assert_eq!(refusal(Settings::audio(Mode::BPSK31, 0, 1000.0)), "the sample rate must be from 4000 to 384000 Hz");
    assert_eq!(refusal(Settings::iq(Mode::BPSK63, 499, 0.0)), "the sample rate must be from 500 to 384000 Hz");
    assert!(
        refusal(Settings::audio(Mode::BPSK31, 8000, f32::NAN)).starts_with("the carrier must be from 24 to 3976 Hz")
    );
    assert_eq!(refusal(BPSK31.pull_in_hz(40.0)), "the pull-in range must be from 0 to 31 Hz");
    assert_eq!(refusal(Settings::audio(Mode::PSK125R, 8000, 1000.0)), "the mode must be single-carrier BPSK or QPSK");
    assert_eq!(Mode::bpsk(f32::INFINITY).unwrap_err().to_string(), "the baud rate must be from 1 to 2000");
}

#[test]
fn bytes_come_on_time_and_say_when_they_were_sent() {
    // The filters take five symbols more than the detector.
    for (mode, deep, most_symbols) in
        [(Mode::BPSK31, false, 12 + 5), (Mode::QPSK31, false, 25 + 5), (Mode::BPSK31, true, 50)]
    {
        let settings = Settings::audio(mode, 8000, 1000.0);
        let (mut plain, mut deep_one) = (Receiver::new(&settings).unwrap(), DeepReceiver::new(&settings).unwrap());
        let (mut symbols, mut count) = (33, 0);
        let audio = [send::<i16>(&settings, TEXT), vec![0; 16_000]].concat();
        for (index, block) in audio.chunks(64).enumerate() {
            let check = |event| {
                if let Event::Byte { byte, sample, .. } = event {
                    (symbols, count) = (symbols + varicode::psk31::encode(byte).len(), count + 1);
                    assert!(sample.abs_diff(256 * symbols as u64) <= 128, "{mode}: {sample} for symbol {symbols}");
                    assert!(count < 3 || index / 4 <= symbols + most_symbols, "{mode}: {} late", index / 4 - symbols);
                }
            };
            if deep { deep_one.process(block, check) } else { plain.process(block, check) }
        }
        assert_eq!(count, TEXT.len());
    }
}

#[test]
fn a_flush_gives_the_last_character_of_a_file_that_is_cut() {
    for mode in [Mode::BPSK31, Mode::QPSK31] {
        let settings = Settings::audio(mode, 8000, 1000.0);
        let audio = &send::<i16>(&settings, TEXT)[..256 * (34 + varicode::psk31::bits(TEXT.iter().copied()).count())];
        let mut receiver = Receiver::new(&settings).unwrap();
        for round in 0..2 {
            let events: Vec<Event> = receiver.events(audio.iter().copied()).collect();
            assert_eq!(bytes(&events), TEXT, "{mode}");
            assert!(
                matches!(events[0], Event::Found { sample, .. } if sample.abs_diff(round * audio.len() as u64) < 1024)
            );
            assert!(matches!(events.last(), Some(Event::Lost { .. })));
        }
    }
}

#[test]
fn the_pull_in_range_and_afc_off_keep_it_off_other_frequencies() {
    let audio = send::<i16>(&Settings::audio(Mode::BPSK31, 8000, 1024.0), TEXT);
    assert_eq!(copy(&BPSK31, &audio), TEXT);
    assert_eq!(copy(&BPSK31.pull_in_hz(5.0), &audio), b"");
    assert_eq!(copy(&BPSK31.afc(Afc::Off), &audio), b"");
    assert_eq!(copy(&BPSK31.afc(Afc::Off), &send::<i16>(&BPSK31, TEXT)), TEXT);
}

#[test]
fn with_the_squelch_off_noise_is_printed_and_so_is_text() {
    for mode in [Mode::BPSK31, Mode::QPSK63, Mode::PSK125R] {
        let settings = Settings::audio(mode, 8000, 1000.0).squelch(Squelch::Off);
        let count = copy(&settings, &noise(1).take(240_000).map(|sample| sample / 8.0).collect::<Vec<_>>()).len();
        assert!(count > 30, "{mode}: {count}");
        assert!(
            copy(&settings, &noisy(&send(&settings, TEXT), 3.0, 2)).windows(TEXT.len()).any(|part| part == TEXT),
            "{mode}"
        );
    }
}

#[test]
fn symbols_and_bits_are_there_for_those_who_ask() {
    let settings = Settings::audio(Mode::BPSK1000, 8000, 2000.0).symbol_events(true);
    let events: Vec<Event> = receiver(&settings).events(send::<i16>(&settings, TEXT)).collect();
    let bits = events.iter().filter_map(|event| if let Event::Bit { bit, .. } = event { Some(*bit) } else { None });
    let mut decoder = varicode::psk31::Decoder::new();
    assert!(bits.filter_map(|bit| decoder.push(bit)?.ok()).collect::<Vec<_>>().ends_with(TEXT));
    let points: Vec<[i16; 2]> = events
        .iter()
        .filter_map(|event| if let Event::Symbol { point, .. } = event { Some(*point) } else { None })
        .collect();
    assert!(points[50..300].iter().all(|[re, im]| (re.abs() - 4096).abs() < 600 && im.abs() < 600));
}

#[test]
fn it_copies_again_after_the_worst_input() {
    let square = (0..40_000).map(|index| if index / 4 % 2 == 0 { 1.0 } else { -1.0 });
    let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, 1e30, f32::MIN_POSITIVE].into_iter().cycle().take(40_000);
    let abuse: Vec<f32> =
        square.chain([-1.0; 40_000]).chain(odd).chain(noise(3).map(|sample| sample * 9.0).take(40_000)).collect();
    for mode in [Mode::BPSK31, Mode::QPSK31, Mode::QPSK500, Mode::PSK500RC2, Mode::EIGHT_PSK500F] {
        let settings = Settings::audio(mode, 8000, 1000.0);
        let audio = [abuse.clone(), vec![0.0; 8000], send(&settings.amplitude(0.02), TEXT)].concat();
        assert!(copy(&settings, &audio).ends_with(TEXT), "{mode}");
        if let Ok(mut deep) = DeepReceiver::new(&settings) {
            assert!(deep.decode(audio).collect::<Vec<_>>().ends_with(TEXT), "{mode}, deep");
        }
    }
}

#[test]
fn it_copies_after_more_than_2_to_the_32_samples() {
    let settings = Settings::audio(Mode::BPSK31, 384_000, 1000.0);
    let (mut receiver, silence) = (Receiver::new(&settings).unwrap(), vec![0i16; 1 << 16]);
    (0..1 << 16).for_each(|_| receiver.process(&silence, |event| panic!("{event:?}")));
    let events: Vec<Event> = receiver.events(send::<i16>(&settings, b"late")).collect();
    assert_eq!(bytes(&events), b"late");
    assert!(events[0].sample().abs_diff(1 << 32) < 40_000);
}

#[test]
fn an_over_of_half_a_million_symbols_is_unbroken() {
    let (settings, text) = (Settings::audio(Mode::BPSK1000, 8000, 2000.0), TEXT.repeat(2200));
    let events: Vec<Event> = receiver(&settings).events(send::<i16>(&settings, &text)).collect();
    assert!(bytes(&events) == text && events.len() == text.len() + 2);
    assert!(events.is_sorted_by_key(|event| event.sample()));
}

#[test]
fn the_receivers_fit_their_budgets() {
    assert!(size_of::<Receiver>() <= 4096 && size_of::<DeepReceiver>() <= 32 << 10);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_result_depends_on_the_blocks(
        mode in prop::sample::select(vec![Mode::BPSK31, Mode::QPSK63, Mode::PSK125RC4, Mode::EIGHT_PSK1200F]),
        lengths in prop::collection::vec(1..700usize, 1..9),
    ) {
        let settings = Settings::audio(mode, 8000, 1500.0).rsid(true);
        let whole = send::<f32>(&settings, TEXT);
        let mut transmitter = psk31_modem::AnyTransmitter::new(&settings).unwrap();
        prop_assert_eq!(transmitter.queue(TEXT), TEXT.len());
        transmitter.finish();
        let (mut lengths, mut sent) = (lengths.iter().cycle(), Vec::new());
        while transmitter.is_active() {
            let mut block = vec![0.0; *lengths.next().unwrap()];
            let count = transmitter.fill(&mut block);
            sent.extend_from_slice(&block[..count]);
        }
        prop_assert!(sent == whole);

        let audio = noisy(&whole, 20.0, 4);
        let (mut rest, mut in_blocks, mut events) = (&audio[..], receiver(&settings), Vec::new());
        while !rest.is_empty() {
            let block = rest.split_off(..rest.len().min(*lengths.next().unwrap())).unwrap();
            in_blocks.process(block, |event| events.push(event));
        }
        in_blocks.flush(|event| events.push(event));
        prop_assert_eq!(bytes(&events), TEXT);
        prop_assert_eq!(events, receiver(&settings).events(audio).collect::<Vec<_>>());
    }
}
