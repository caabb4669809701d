//! What an application does with a modem while it runs.

use crate::common::{TEXT, bytes, copy, noisy, receiver, send};
use psk31_modem::dsp::Scaler;
use psk31_modem::{
    Afc, AnyDeepReceiver, AnyTransmitter, DeepReceiver, English, Event, Meters, Mode, Modulation, Receive, Receiver,
    Report, ScanSettings, Settings, Skimmer, Slot, Squelch, Transmitter, Waterfall, fec,
};

const BPSK31: Settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);

/// The events of an over, with a `change` halfway through.
fn with_change(rx: &mut dyn Receive<f32>, audio: &[f32], change: impl FnOnce(&mut dyn Receive<f32>)) -> Vec<Event> {
    let (mut events, (early, late)) = (Vec::new(), audio.split_at(audio.len() / 2));
    rx.process(early, &mut |event| events.push(event));
    change(rx);
    rx.process(late, &mut |event| events.push(event));
    rx.flush(&mut |event| events.push(event));
    events
}

#[test]
fn tuning_squelch_and_afc_change_in_mid_over_without_losing_text() {
    let changes: [fn(&mut dyn Receive<f32>); 4] = [
        |rx| rx.retune(1009.0).unwrap(),
        |rx| rx.set_afc(Afc::Off),
        |rx| rx.set_afc(Afc::Doppler),
        |rx| {
            rx.set_squelch(Squelch::Off);
            rx.set_squelch(Squelch::Auto);
        },
    ];
    for mode in [Mode::BPSK31, Mode::QPSK63, Mode::PSK125R] {
        let (settings, text) = (BPSK31.with_mode(mode), TEXT.repeat(4));
        let audio = noisy(&send(&settings.with_carrier_hz(1006.0), &text), 10.0, 1);
        for (index, change) in changes.into_iter().enumerate() {
            let deep = AnyDeepReceiver::deep(&settings, vec![0; mode.storage_len()]).unwrap();
            for mut rx in [Box::new(receiver(&settings)) as Box<dyn Receive<f32>>, Box::new(deep)] {
                let events = with_change(&mut *rx, &audio, change);
                assert_eq!((bytes(&events), events.len()), (text.clone(), text.len() + 2), "{mode}, change {index}");
            }
        }
    }
}

#[test]
fn configure_in_mid_over_ends_that_over() {
    for mode in [Mode::BPSK31, Mode::PSK125R] {
        let settings = BPSK31.with_mode(mode);
        let audio = send(&settings, &TEXT.repeat(6));
        let mut receivers: Vec<Box<dyn Receive<f32>>> = vec![Box::new(receiver(&settings))];
        receivers.extend(Receiver::new(&settings).map(|rx| Box::new(rx) as Box<dyn Receive<f32>>));
        receivers.extend(DeepReceiver::new(&settings).map(|rx| Box::new(rx) as Box<dyn Receive<f32>>));
        for mut rx in receivers {
            let events = with_change(&mut *rx, &audio, |rx| rx.configure(&settings).unwrap());
            let marks: Vec<&Event> = events.iter().filter(|event| event.byte().is_none()).collect();
            let is_two_overs =
                matches!(marks[..], [Event::Found { .. }, Event::Lost { .. }, Event::Found { .. }, Event::Lost { .. }]);
            assert!(is_two_overs, "{mode}: {marks:?}");
        }
    }
}

/// What the deep receiver would learn much from, and a weak over that it then expects wrongly.
fn lesson_and_exam() -> (Vec<f32>, Vec<f32>) {
    let exam = b"and the weather here is cold, with some rain in the evening";
    (noisy(&send(&BPSK31, &b"QZXJ 9#7 ".repeat(30)), 0.0, 1), noisy(&send(&BPSK31, exam), -14.0, 2))
}

#[test]
fn configure_makes_the_deep_receiver_forget_what_it_learnt() {
    let (lesson, exam) = lesson_and_exam();
    let confidences = |receiver: &mut DeepReceiver| -> Vec<u8> {
        let of = |event| if let Event::Byte { confidence, .. } = event { Some(confidence) } else { None };
        receiver.events(exam.iter().copied()).filter_map(of).collect()
    };
    let mut taught = DeepReceiver::new(&BPSK31).unwrap();
    taught.decode(lesson).for_each(drop);
    let fresh = confidences(&mut DeepReceiver::new(&BPSK31).unwrap());
    assert_ne!(confidences(&mut taught.clone()), fresh);
    taught.configure(&BPSK31).unwrap();
    assert_eq!(confidences(&mut taught), fresh);
}

#[test]
fn a_slot_forgets_what_it_learnt_from_its_last_station() {
    let (settings, (lesson, _)) = (ScanSettings::audio(8000), lesson_and_exam());
    let exam = noisy(&send(&BPSK31, b"and the weather here is cold, with some rain in the evening"), -11.0, 2);
    let hear = |slots: &mut [Slot<DeepReceiver>], audio: &[f32]| {
        let mut skimmer = Skimmer::new(&settings, slots, vec![0; settings.skimmer_storage_len()]).unwrap();
        let mut events = Vec::new();
        let mut note = |report: Report<'_>| {
            if let Report::Heard { event, .. } = report {
                events.push(event);
            }
        };
        skimmer.process(audio, &mut note);
        skimmer.flush(note);
        events
    };
    let mut taught = [Slot::deep(English)];
    assert!(hear(&mut taught, &lesson).len() > 200);
    let fresh = hear(&mut [Slot::deep(English)], &exam);
    assert!(fresh.len() > 50 && hear(&mut taught, &exam) == fresh);
}

#[test]
fn byte_times_never_go_back_with_several_carriers() {
    for mode in [Mode::PSK63RC32, Mode::PSK125C12, Mode::PSK250RC7] {
        let settings = Settings::audio(mode, 8000, 2000.0);
        let audio = noisy(&send(&settings, &TEXT.repeat(60)), 9.0, 3);
        let events: Vec<Event> = receiver(&settings).events(audio).collect();
        assert!(events.len() > 1000 && events.is_sorted_by_key(|event| event.sample()), "{mode}");
    }
}

#[test]
fn every_mode_copies_at_its_lowest_and_highest_carrier() {
    for &mode in Mode::ALL {
        let refusal = AnyTransmitter::new(&Settings::audio(mode, 8000, -1.0)).unwrap_err();
        let psk31_modem::SettingsError::Carrier { min_hz, max_hz, .. } = refusal else { panic!("{refusal}") };
        for carrier_hz in [min_hz, max_hz] {
            let (settings, text) = (Settings::audio(mode, 8000, carrier_hz as f32), TEXT.repeat(4));
            let copied = copy(&settings, &send::<i16>(&settings, &text));
            assert!(copied == text, "{mode} at {carrier_hz} Hz: {}", copied.escape_ascii());
        }
    }
}

#[test]
fn a_transmitter_changes_mode_in_mid_over_and_loses_no_text() {
    let robust = BPSK31.with_mode(Mode::PSK125R);
    let (mut transmitter, mut audio) = (AnyTransmitter::new(&BPSK31).unwrap(), vec![0i16; 200_000]);
    assert_eq!(transmitter.queue(TEXT), TEXT.len());
    transmitter.finish();
    transmitter.fill(&mut audio[..30_000]);
    transmitter.configure(&robust).unwrap();
    transmitter.fill(&mut audio[30_000..]);
    // The first over ends with a second of carrier.
    let (first, second) = (copy(&BPSK31, &audio[..40_000]), copy(&robust, &audio[36_000..]));
    assert!(!transmitter.is_active() && !first.is_empty() && !second.is_empty());
    assert_eq!([first, second].concat(), TEXT);
}

#[test]
fn the_byte_on_the_air_goes_through_the_text() {
    let (mut transmitter, mut seen) = (Transmitter::new(&BPSK31).unwrap(), Vec::new());
    assert_eq!(transmitter.queue(b"abc"), 3);
    transmitter.finish();
    while transmitter.fill(&mut [0i16; 64]) > 0 {
        seen.push(transmitter.on_air());
    }
    seen.dedup();
    assert_eq!(seen, [None, Some(b'a'), Some(b'b'), Some(b'c'), None]);
}

#[test]
fn a_waterfall_has_16_rows_a_second_with_a_tone_at_its_frequency_and_level() {
    for rate_hz in [8000, 44_100, 192_000] {
        let angle = |index: u32| std::f64::consts::TAU * 1234.0 * f64::from(index) / f64::from(rate_hz);
        let tone: Vec<f32> = (0..rate_hz).map(|index| 0.5 * angle(index).sin() as f32).collect();
        let mut peaks = Vec::new();
        Waterfall::new(&ScanSettings::audio(rate_hz)).unwrap().process(&tone, |row| {
            let (bin, db) = row.decibels().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            peaks.push((row.low_hz() + bin as f32 * row.bin_hz(), db));
        });
        // Half of full scale is -6 dB, and a real tone has half of that at its own frequency.
        let (hz, db) = peaks[15];
        assert!(peaks.len() == 16 && (hz - 1234.0).abs() < 3.0 && (db + 12.0).abs() < 1.6, "{rate_hz}: {hz}, {db}");
    }
}

#[test]
fn floats_of_any_size_are_copied_through_a_scaler() {
    for scale in [1e-9, 1.0, 3e4] {
        let (mut scaler, mut audio) = (Scaler::new(8000), Vec::<i16>::new());
        scaler.process(send::<f32>(&BPSK31, TEXT).iter().map(|sample| sample * scale), |block| audio.extend(block));
        scaler.flush(|block| audio.extend(block));
        assert_eq!(copy(&BPSK31, &audio), TEXT, "{scale}");
    }
}

#[test]
fn modes_settings_and_events_can_be_read_and_made() {
    let facts = |mode: Mode| (mode.modulation(), mode.code());
    assert_eq!(facts(Mode::BPSK31), (Modulation::Bpsk, None));
    assert_eq!(facts(Mode::QPSK63), (Modulation::Qpsk, Some(fec::Code::K5)));
    assert_eq!(facts(Mode::EIGHT_PSK250F), (Modulation::EightPsk, Some(fec::Code::K16)));

    let settings = BPSK31.afc(Afc::Doppler).with_mode(Mode::QPSK31).with_carrier_hz(700.0);
    assert_eq!((settings.mode(), settings.carrier_hz(), settings.get_afc()), (Mode::QPSK31, 700.0, Afc::Doppler));

    let Event::Lost { meters, .. } = Event::new_lost(5, Meters::new(1000.0, -7.0)) else { panic!() };
    assert!(meters.frequency_hz() == 1000.0 && (meters.snr_db() + 7.0).abs() < 0.1);
}

#[cfg(feature = "serde")]
#[test]
fn settings_are_stored_by_name_and_missing_options_have_their_defaults() {
    let stored = r#"{"mode":"bpsk31","sample_rate_hz":8000,"carrier_hz":1000}"#;
    assert_eq!(serde_json::from_str::<Settings>(stored).unwrap(), BPSK31);
    let unusual = Settings::iq(Mode::QPSK63, 2000, -5.0).reverse(true).pull_in_hz(3.0).squelch(Squelch::Off).rsid(true);
    assert_eq!(serde_json::from_str::<Settings>(&serde_json::to_string(&unusual).unwrap()).unwrap(), unusual);
}
