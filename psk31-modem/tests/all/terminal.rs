//! What the author of a keyboard terminal needs.

use crate::common::{TEXT, bytes, copy, noisy, receiver, send};
use psk31_modem::{AnyTransmitter, Ending, Event, Keyer, Mode, Settings, SettingsError, Transmitter};

const BPSK31: Settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);

/// One of each way to frame an over.
const FRAMINGS: [Mode; 9] = [
    Mode::BPSK63,
    Mode::QPSK63,
    Mode::PSK250C6,
    Mode::BPSK63F,
    Mode::PSK125R,
    Mode::PSK250RC5,
    Mode::EIGHT_PSK250,
    Mode::EIGHT_PSK250FL,
    Mode::EIGHT_PSK1000F,
];

fn wide(mode: Mode) -> Settings {
    Settings::audio(mode, 8000, 2000.0)
}

fn seconds(settings: &Settings, text: &[u8]) -> f32 {
    send::<i16>(settings, text).len() as f32 / 8000.0
}

/// All that a transmitter sends until it goes off.
fn drain(tx: &mut Transmitter) -> Vec<i16> {
    let (mut audio, mut block) = (Vec::new(), [0; 256]);
    while let count @ 1.. = tx.fill(&mut block) {
        audio.extend(&block[..count]);
    }
    audio
}

#[test]
fn the_air_time_is_that_of_the_samples() {
    for &mode in Mode::ALL {
        for settings in [wide(mode), wide(mode).rsid(true).preamble_ms(333).tail_ms(3100)] {
            for text in [&b"e"[..], TEXT] {
                let (told, taken) =
                    (AnyTransmitter::new(&settings).unwrap().air_time_s(text), seconds(&settings, text));
                assert!((told - taken).abs() < 0.0005, "{mode}: {told} s, and it takes {taken}");
            }
        }
    }
    // Two ramps, a preamble and a postamble of 32, and 1100.
    assert_eq!(Transmitter::new(&BPSK31).unwrap().air_time_s(b"e"), 70.0 / 31.25);
}

#[test]
fn a_preamble_and_a_tail_are_as_long_as_was_asked() {
    for mode in FRAMINGS {
        let time = |preamble_ms, tail_ms| seconds(&wide(mode).preamble_ms(preamble_ms).tail_ms(tail_ms), TEXT);
        let (short, slack) = (time(500, 2000), 8.0 / mode.baud());
        assert!((time(3500, 2000) - short - 3.0).abs() < slack, "{mode}");
        assert!((time(500, 6000) - short - 4.0).abs() < slack, "{mode}");
    }
    let mut keyer = Keyer::<4>::with_settings(&BPSK31.preamble_ms(320).tail_ms(384)).unwrap();
    assert_eq!(keyer.queue(b"e"), 1);
    keyer.finish();
    assert_eq!(keyer.count(), 1 + 10 + 4 + 12 + 1);
}

#[test]
fn the_shortest_tail_that_is_allowed_loses_no_text() {
    for mode in FRAMINGS {
        let min_ms = match AnyTransmitter::new(&wide(mode).tail_ms(u32::MAX)) {
            Err(SettingsError::Tail { min_ms, max_ms, .. }) if max_ms > 10_000 => min_ms,
            other => panic!("{mode}: {other:?}"),
        };
        assert!(AnyTransmitter::new(&wide(mode).tail_ms(min_ms - 1)).is_err());
        let text = TEXT.repeat(3);
        let copied = copy(&wide(mode), &noisy(&send(&wide(mode).tail_ms(min_ms), &text), 30.0, 1));
        assert!(copied.starts_with(&text) && copied.len() <= text.len() + 1, "{mode}: {}", copied.escape_ascii());
    }
}

#[test]
fn a_preamble_of_a_third_of_a_second_will_do_and_one_of_nothing_is_refused() {
    for mode in FRAMINGS {
        assert_eq!(copy(&wide(mode), &noisy(&send(&wide(mode).preamble_ms(333), TEXT), 30.0, 2)), TEXT, "{mode}");
    }
    let error = Transmitter::new(&BPSK31.preamble_ms(0)).unwrap_err();
    assert_eq!(error.to_string(), "the preamble must be from 128 to 1920000 ms in this mode");
}

#[test]
fn text_that_is_typed_ahead_waits_for_a_start() {
    let mut tx = Transmitter::new(&BPSK31).unwrap();
    assert_eq!(tx.type_ahead(b"good ") + tx.type_ahead(b"evening"), 12);
    tx.finish();
    assert!(!tx.is_active() && drain(&mut tx).is_empty());

    tx.tune();
    assert_eq!(tx.fill(&mut [0i16; 8000]), 8000);
    tx.finish();
    assert!(drain(&mut tx).len() < 600 && tx.queued() == 12);

    tx.start();
    assert_eq!(tx.type_ahead(b" all"), 4);
    tx.finish();
    let mut audio = vec![0; (tx.air_time_s(b"good evening all") * 8000.0) as usize - 2000];
    tx.fill(&mut audio);
    // What is typed during the postamble is for the next over.
    assert_eq!(tx.type_ahead(b"next"), 4);
    audio.extend(drain(&mut tx));
    assert_eq!(copy(&BPSK31, &audio), b"good evening all");

    assert_eq!(tx.queue(b" over"), 5);
    tx.finish();
    assert_eq!(copy(&BPSK31, &drain(&mut tx)), b"next over");
}

#[test]
fn a_whole_character_is_rubbed_out() {
    let mut tx = Transmitter::new(&BPSK31).unwrap();
    assert_eq!(tx.type_ahead("aé€🙂".as_bytes()) + tx.type_ahead(b"b\xa9\xe9"), 13);
    let rubbed: String = std::iter::from_fn(|| tx.rub_out_char()).collect();
    assert_eq!(rubbed, "\u{fffd}\u{fffd}b🙂€éa");

    assert_eq!(tx.queue("€!".as_bytes()), 4);
    while tx.on_air().is_none() {
        tx.fill(&mut [0i16; 64]);
    }
    assert_eq!((tx.rub_out_char(), tx.rub_out_char(), tx.queued()), (Some('!'), None, 2));
}

#[test]
fn a_mode_says_just_which_bytes_it_cannot_carry() {
    let all: Vec<u8> = (0..=255).map(|byte: u8| byte.wrapping_add(100)).collect();
    for mode in FRAMINGS {
        let carried: Vec<u8> = all.iter().copied().filter(|&byte| mode.check_text(&[byte]).is_ok()).collect();
        assert_eq!(copy(&wide(mode), &send::<i16>(&wide(mode), &all)), carried, "{mode}");
    }
    let error = AnyTransmitter::new(&wide(Mode::PSK125R)).unwrap().check_text(&all).unwrap_err();
    assert_eq!((error.byte, error.index), (0, 156));
}

/// The overs in some events: their bytes, their frequency, and how they ended.
fn overs(events: &[Event]) -> Vec<(Vec<u8>, f32, Ending)> {
    assert!(events.is_sorted_by_key(|event| event.sample()), "{events:?}");
    let over = |events: &[Event]| match *events {
        [Event::Found { .. }, .., Event::Lost { meters, ending, .. }] => (bytes(events), meters.frequency_hz(), ending),
        _ => panic!("{events:?}"),
    };
    events.split_inclusive(|event| matches!(event, Event::Lost { .. })).map(over).collect()
}

/// The overs that are heard when the receiver moves from 1000 Hz to 2000 at a sample.
fn with_move(mode: Mode, audio: &[f32], at: usize) -> Vec<(Vec<u8>, f32, Ending)> {
    let (mut rx, mut events) = (receiver(&BPSK31.with_mode(mode)), Vec::new());
    rx.process(&audio[..at], |event| events.push(event));
    rx.retune(2000.0).unwrap();
    rx.process(&audio[at..], |event| events.push(event));
    rx.flush(|event| events.push(event));
    overs(&events)
}

#[test]
fn tuning_to_another_station_ends_the_first_over() {
    let (first, second) = (b"the first one talks. ".repeat(12), b"SO DOES THE OTHER. ".repeat(12));
    for mode in [Mode::BPSK31, Mode::QPSK63, Mode::BPSK250, Mode::PSK125R, Mode::EIGHT_PSK125] {
        let (low, high): (Vec<f32>, Vec<f32>) = (send(&BPSK31.with_mode(mode), &first), send(&wide(mode), &second));
        for seed in 0..4 {
            let both: Vec<f32> = low.iter().zip(&high[seed * 37..]).map(|(low, high)| low + high).collect();
            let heard = with_move(mode, &noisy(&both, 25.0, seed as u64), 8000 + low.len() / 2 + 999 * seed);
            let [(early, from_hz, Ending::Flush), (late, to_hz, _)] = &heard[..] else { panic!("{mode}: {heard:?}") };
            // The move may spoil the character that it falls in.
            assert!(
                early.len() > 100 && first.starts_with(&early[..early.len() - 1]),
                "{mode}: {}",
                early.escape_ascii()
            );
            assert!(late.windows(19).any(|part| part == &second[..19]), "{mode}: {}", late.escape_ascii());
            assert!((from_hz - 1000.0).abs() < 1.0 && (to_hz - 2000.0).abs() < 1.0, "{mode}: {from_hz}, {to_hz}");
        }
        let heard = with_move(mode, &noisy(&low, 25.0, 5), 8000 + low.len() / 2);
        assert!(matches!(heard[..], [(_, 999.0..1001.0, Ending::Flush)]), "{mode}: {heard:?}");
    }
}

#[test]
fn no_text_is_lost_when_the_station_moves_with_the_receiver() {
    let text = TEXT.repeat(6);
    for mode in [Mode::BPSK31, Mode::QPSK63, Mode::PSK125R] {
        let mut tx = AnyTransmitter::new(&BPSK31.with_mode(mode)).unwrap();
        assert_eq!(tx.queue(&text), text.len());
        tx.finish();
        let mut audio = vec![0.0; (tx.air_time_s(&text) * 8000.0) as usize];
        let half = audio.len() / 2;
        tx.fill(&mut audio[..half]);
        tx.retune(2000.0).unwrap();
        tx.fill(&mut audio[half..]);
        let heard = with_move(mode, &noisy(&audio, 20.0, 1), 8000 + half);
        assert_eq!(heard.into_iter().flat_map(|over| over.0).collect::<Vec<_>>(), text, "{mode}");
    }
}

#[cfg(feature = "alloc")]
#[test]
fn an_over_has_the_confidences_of_its_bytes() {
    use psk31_modem::{Monitor, Report, ScanSettings, Wanted};

    // It is longer than a scanner's room for an over, and so weak that some bytes are in doubt.
    let (mode, scan) = (Mode::BPSK250, ScanSettings::audio(8000));
    let mono = noisy(&send(&BPSK31.with_mode(mode), &b"a long and weak over. ".repeat(55)), -1.0, 3);
    let stereo: Vec<f32> = mono.iter().flat_map(|&sample| [0.0, sample]).collect();
    let tuned = Monitor::following(&scan, 1, &Wanted::default().mode(mode).carrier_hz(1000.0));
    for (monitor, audio) in [(Monitor::new(&scan, 1), &mono), (Monitor::new(&scan, 2), &stereo), (tuned, &mono)] {
        let (mut monitor, mut told, mut kept) = (monitor.unwrap(), Vec::new(), Vec::new());
        let mut listen = |report: Report<'_>| match report {
            Report::Heard { event: Event::Byte { confidence, .. }, .. } => told.push(confidence),
            Report::Over(over) => kept.push(over.map_both(<[u8]>::to_vec)),
            _ => {}
        };
        monitor.process(audio, &mut listen);
        monitor.flush(&mut listen);
        assert!(told.len() > 1100 && told.iter().any(|&confidence| confidence < 95));
        assert_eq!(kept.into_iter().map(|over| over.confidences).collect::<Vec<_>>(), [Some(told)]);
    }
}
