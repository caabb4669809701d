//! Transceivers against each other, through the kit's channels.

use psk31_bench::channel::{self, Path};
use psk31_bench::signal::{self, RATE_HZ};
use psk31_bench::{score, seeded, text};
use psk31_modem::{AnyReceiver, AnyTransmitter, Event, Mode, Receiver, RsidWatch, Settings, SettingsError, Squelch};
use psk31_modem::{Transceiver, TransceiverEvent as Did, Transmitter};

const SECOND: usize = RATE_HZ as usize;

type Modem = Transceiver<Box<AnyReceiver<Vec<i16>>>, AnyTransmitter, Box<RsidWatch<Vec<i16>>>>;

fn modem(mode: Mode, carrier_hz: f32) -> Modem {
    let settings = Settings::audio(mode, RATE_HZ, carrier_hz);
    let (receiver, transmitter) = (AnyReceiver::boxed(&settings).unwrap(), AnyTransmitter::new(&settings).unwrap());
    let plain = Transceiver::new(&settings, receiver, transmitter).unwrap();
    plain.following_rsid(RsidWatch::boxed(&settings).unwrap()).unwrap()
}

fn run(modem: &mut Modem, heard: &[i16], block: usize) -> (Vec<i16>, Vec<Did>) {
    let (mut audio, mut events) = (heard.to_vec(), Vec::new());
    audio.chunks_mut(block).for_each(|block| modem.process(block, |event| events.push(event)));
    (audio, events)
}

fn say(modem: &mut Modem, text: &[u8]) {
    assert_eq!(modem.transmitter_mut().queue(text), text.len());
    modem.transmitter_mut().finish();
}

fn bytes(events: &[Did]) -> Vec<u8> {
    events.iter().filter_map(|event| if let Did::Heard(event) = event { event.byte() } else { None }).collect()
}

fn keyings(events: &[Did]) -> Vec<usize> {
    let sample = |event: &Did| match *event {
        Did::Key { sample, .. } | Did::Unkey { sample, .. } => Some(sample as usize),
        _ => None,
    };
    events.iter().filter_map(sample).collect()
}

/// An over that begins after a second, in noise that goes on for `after` seconds.
fn on_the_air(over: &signal::Baseband, carrier_hz: f64, snr_db: f64, after: usize, seed: u64) -> Vec<i16> {
    let mut audio = Vec::new();
    signal::add(&mut audio, SECOND, over, carrier_hz, snr_db);
    audio.resize(audio.len() + after * SECOND, 0.0);
    channel::noisy(&audio, &mut seeded(seed))
}

fn announced(mode: Mode, text: &[u8]) -> signal::Baseband {
    let settings = Settings::iq(mode, RATE_HZ, 0.0).rsid(true);
    signal::with_unit_power(AnyTransmitter::new(&settings).unwrap().modulate(text).collect())
}

#[test]
fn ptt_is_exactly_the_lead_and_the_tail_around_the_transmitters_own_samples() {
    for (mode, block) in [(Mode::BPSK31, 1), (Mode::PSK500R, 77), (Mode::PSK63RC4, 100_000)] {
        let mut modem = modem(mode, 1500.0);
        modem.set_lead_and_tail_ms(30, 250);
        run(&mut modem, &[1; 123], block);
        say(&mut modem, b"hello");
        let over: Vec<i16> = AnyTransmitter::new(modem.settings()).unwrap().modulate(b"hello").collect();
        let (sent, events) = run(&mut modem, &[999; 8 * SECOND], block);
        assert_eq!(keyings(&events), [123, 123 + 240 + over.len() + 2000]);
        assert!(sent == [vec![0; 240], over.clone(), vec![0; 8 * SECOND - 240 - over.len()]].concat(), "{mode}");
    }
}

/// Each types its answer while the other sends, and starts it at once. The second is 14 Hz off at first.
#[test]
fn two_stations_take_turns_on_a_fading_path_and_net() {
    for (seed, mode, snr_db) in [(1, Mode::BPSK31, 5.0), (2, Mode::QPSK63, 10.0), (3, Mode::PSK250R, 12.0)] {
        let (rng, mut modems) = (&mut seeded(seed), [modem(mode, 1500.0), modem(mode, 1514.0)]);
        let texts: Vec<Vec<u8>> = (0..5).map(|_| text::excerpt(60, rng)).collect();
        modems.iter_mut().for_each(|modem| modem.set_wait_for_clear(true));
        assert_eq!(modems[0].transmitter_mut().type_ahead(&texts[0]), texts[0].len());
        let mut errors = 0;
        for pair in texts.windows(2) {
            let [sender, listener] = &mut modems;
            assert_eq!(listener.transmitter_mut().type_ahead(&pair[1]), pair[1].len());
            sender.transmitter_mut().start();
            sender.transmitter_mut().finish();
            let seconds = sender.transmitter().air_time_s(&pair[0]) as usize + 4;
            let sent = run(sender, &vec![0; seconds * SECOND], 160).0;
            let gains = channel::fade(&vec![1.0.into(); sent.len()], Path::MID_QUIET, rng);
            let size = 10f32.powf(snr_db / 20.0) / 15_000.0;
            let faded: Vec<f32> =
                sent.iter().zip(gains).map(|(&own, gain)| f32::from(own) * gain.norm() * size).collect();
            let (answer, events) = run(listener, &channel::noisy(&faded, rng), 160);
            assert!(answer.iter().all(|&sample| sample == 0), "what is typed ahead waits");
            errors += score::errors(&pair[0], &bytes(&events), false);
            modems.swap(0, 1);
        }
        assert!(errors <= 4, "{mode}: {errors}");
        assert!(modems.iter().all(|modem| (modem.settings().carrier_hz() - 1500.0).abs() < 1.0), "{mode}");
    }
}

#[test]
fn it_does_not_net_to_noise_or_against_the_operator() {
    let mut open = modem(Mode::BPSK31, 1000.0);
    open.configure(&open.settings().squelch(Squelch::Off), drop).unwrap();
    for seed in 0..20 {
        run(&mut open, &channel::noisy(&[0.0; 6 * SECOND], &mut seeded(seed)), 160);
        open.flush(drop);
    }
    assert_eq!(open.settings().carrier_hz(), 1000.0);

    let audio = on_the_air(&signal::over(Mode::BPSK31, b"the quick brown fox", 0.0), 1010.0, 10.0, 5, 1);
    let mut moved = modem(Mode::BPSK31, 1000.0);
    run(&mut moved, &audio[..5 * SECOND], 160);
    moved.configure(&moved.settings().with_carrier_hz(2000.0), drop).unwrap();
    run(&mut moved, &audio[5 * SECOND..], 160);
    assert_eq!(moved.settings().carrier_hz(), 2000.0);
}

#[test]
fn an_over_waits_for_a_clear_channel_and_loses_none_of_the_other() {
    for mode in [Mode::BPSK31, Mode::BPSK250, Mode::PSK125R] {
        let over = signal::over(mode, b"please let me finish this sentence k", 0.0);
        let audio = on_the_air(&over, 1500.0, 10.0, 8, 2);
        let results = [53, 4000].map(|block| {
            let mut modem = modem(mode, 1500.0);
            modem.set_wait_for_clear(true);
            let early = run(&mut modem, &audio[..2 * SECOND], block).1;
            say(&mut modem, b"ok");
            [early, run(&mut modem, &audio[2 * SECOND..], block).1].concat()
        });
        assert_eq!(results[0], results[1]);
        assert_eq!(bytes(&results[0]), b"please let me finish this sentence k");
        assert!((0..SECOND / 2).contains(&(keyings(&results[0])[0] - SECOND - over.len())), "{mode}");
    }
}

#[test]
fn rsid_is_followed_from_the_first_byte_in_every_mode() {
    for (seed, &mode) in (0..).zip(Mode::ALL).filter(|(_, mode)| mode.rsid().count() > 0) {
        let (text, mut modem) = (text::excerpt(30, &mut seeded(seed)), modem(Mode::BPSK31, 700.0));
        // Its own over comes first, so that the receiver's count of samples is not the transceiver's.
        say(&mut modem, b"k");
        run(&mut modem, &[0; 4 * SECOND], 160);
        let over = announced(mode, &text);
        let mut events = run(&mut modem, &on_the_air(&over, 1990.0, 30.0, 2, seed), 160 + seed as usize).1;
        modem.flush(|event| events.push(event));
        assert_eq!((modem.settings().mode(), bytes(&events)), (mode, text));
        let Some(&Did::Heard(Event::Lost { sample, .. })) = events.last() else { panic!("{mode}: {events:?}") };
        assert!((sample as usize).abs_diff(5 * SECOND + over.len()) < 3 * SECOND / 2, "{mode}");
    }
}

#[test]
fn rsid_repeats_nothing_and_does_not_take_it_from_a_station() {
    for mode in [Mode::BPSK1000, Mode::PSK500R, Mode::EIGHT_PSK1200F] {
        let audio = on_the_air(&announced(mode, b"only once"), 1500.0, 30.0, 4, 3);
        assert_eq!(bytes(&run(&mut modem(mode, 1500.0), &audio, 160).1), b"only once");
    }
    let (mut audio, text) = (Vec::new(), b"a long over that nobody should break into");
    signal::add(&mut audio, SECOND, &signal::over(Mode::BPSK31, text, 0.0), 800.0, 10.0);
    signal::add(&mut audio, 4 * SECOND, &announced(Mode::PSK250R, b"me!"), 2000.0, 10.0);
    audio.resize(audio.len() + 4 * SECOND, 0.0);
    assert_eq!(bytes(&run(&mut modem(Mode::BPSK31, 800.0), &channel::noisy(&audio, &mut seeded(4)), 160).1), text);
}

#[test]
fn the_time_out_is_never_passed_and_keeps_what_is_unsent() {
    let modes = [Mode::BPSK31, Mode::bpsk(2.0).unwrap(), Mode::PSK125R, Mode::QPSK63];
    for (mode, job) in modes.into_iter().flat_map(|mode| (0..4).map(move |job| (mode, job))) {
        let mut modem = modem(mode, 1000.0);
        modem.set_time_out_s(2);
        modem.configure(&modem.settings().rsid(job == 3), drop).unwrap();
        match job {
            0 => modem.transmitter_mut().start(),
            1 => modem.transmitter_mut().tune(),
            _ => say(&mut modem, &[b'W'; 200]),
        }
        let (sent, events) = run(&mut modem, &[0; 5 * SECOND], 160);
        assert!(matches!(events[..], [Did::Key { .. }, Did::TimedOut { .. }, Did::Unkey { .. }]), "{events:?}");
        let unkey = keyings(&events)[1];
        assert!((SECOND..=2 * SECOND).contains(&unkey), "{mode}, {job}: {unkey}");
        assert!(sent[unkey - 802..].iter().all(|sample| sample.abs() < 300), "{mode}, {job}: it ramps down");
        assert_eq!(modem.transmitter().queued() > 150, job >= 2);
    }
}

#[test]
fn a_small_transceiver_changes_mode_between_overs_and_refuses_what_it_lacks() {
    let (settings, mut receiver) = (Settings::audio(Mode::BPSK63, RATE_HZ, 1000.0), Receiver::unconfigured());
    let mut modem =
        Transceiver::new(&settings, &mut receiver, Transmitter::<16>::with_queue(&settings).unwrap()).unwrap();
    assert_eq!(modem.configure(&settings.with_mode(Mode::PSK125R), drop), Err(SettingsError::Mode));
    assert!(modem.configure(&Settings::audio(Mode::BPSK63, 48_000, 1000.0), drop).is_err());
    assert_eq!(modem.transmitter_mut().type_ahead(b"typed ahead"), 11);
    let other = Settings::audio(Mode::QPSK125, RATE_HZ, 1700.0);
    modem.configure(&other, drop).unwrap();
    modem.transmitter_mut().start();
    modem.transmitter_mut().finish();
    let mut audio = vec![0f32; 5 * SECOND];
    modem.process(&mut audio, drop);
    assert_eq!(Receiver::new(&other).unwrap().decode(audio).collect::<Vec<_>>(), b"typed ahead");
}
