//! The scanner lists what a tuned receiver copies, whatever it says and whatever came before it.

use crate::scanner::{AUDIO, Overs, SECOND, band, gather, scan, texts};
use psk31_bench::{channel, seeded, signal, text};
use psk31_modem::{Afc, AnyTransmitter, Complex, Mode, Monitor, MultiSlot, Report, ScanSettings, Scanner, Settings};
use psk31_modem::{SettingsError, Slot, Wanted, varicode};

type Said = (Mode, Vec<u8>);

fn in_order(mut overs: Overs) -> Vec<Said> {
    overs.sort_by_key(|over| over.start);
    overs.into_iter().map(|over| (over.station.mode, over.bytes)).collect()
}

#[test]
fn a_clean_over_is_listed_whatever_it_says() {
    let pattern = [&b"#".repeat(70)[..], b" de N0CALL"].concat();
    let all: [&[u8]; 3] =
        [&pattern, b"Zm9vYmFy+/9Qx3Jw1kZ0aGlzIGlzIG5vdCB0ZXh0Lg==", "¿Qué tal? Γειά σου 你好".as_bytes()];
    let mut wrong = Vec::new();
    for (index, &mode) in Mode::ALL.iter().enumerate() {
        let text = all[index % all.len()];
        let mut transmitter = AnyTransmitter::new(&Settings::audio(mode, 8000, 1990.0)).unwrap();
        let heard = in_order(scan(AUDIO, &transmitter.modulate(text).collect::<Vec<i16>>()));
        wrong.extend((heard != [(mode, text.to_vec())]).then_some((mode, heard)));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}

#[test]
fn one_word_is_listed_in_every_basic_mode() {
    for mode in Mode::ALL.iter().copied().filter(|mode| mode.is_basic()) {
        assert_eq!(in_order(scan(AUDIO, &band(&[(mode, b"73", SECOND, 1800.0, 25.0)]))), [(mode, b"73".to_vec())]);
    }
}

#[test]
fn the_last_words_of_an_over_are_listed() {
    for (seed, sent) in (0..).zip([&b"X1ABC sk"[..], b"tnx 73 gl", b"N0CALL N0CALL kn"]) {
        let (bits, mut audio) = (signal::over_bits(Mode::BPSK31, sent, 0), Vec::new());
        signal::add(&mut audio, 0, &signal::modulate(Mode::BPSK31, &bits, 0.0)[700..], 1234.0, 6.0);
        audio.extend([0.0; 2 * SECOND]);
        let overs = scan(AUDIO, &channel::noisy(&audio, &mut seeded(seed)));
        assert!(overs.len() == 1 && overs[0].bytes.ends_with(&sent[2..]), "{overs:?}");
    }
}

#[test]
fn two_stations_that_open_with_the_same_words_both_come_out_whole() {
    let [first, second] = [&b"N0CALL N0CALL N0CALL de X1ABC k"[..], b"N0CALL N0CALL N0CALL de Q9XYZ Q9XYZ"];
    let audio = band(&[(Mode::BPSK63, first, SECOND, 700.0, 20.0), (Mode::BPSK63, second, SECOND, 2100.0, 6.0)]);
    assert_eq!(texts(&scan(AUDIO, &audio)), [first, second]);
}

#[test]
fn an_image_in_another_part_of_the_band_is_not_listed() {
    const RATE_HZ: u32 = 256_000;
    let stations = [(70_300.0, &b"this one has an image"[..]), (-31_000.0, b"and so has the other")];
    let noise = channel::noise(10 * RATE_HZ as usize, RATE_HZ, &mut seeded(1));
    let mut iq: Vec<_> = noise.chunks(2).map(|parts| Complex::new(parts[0], parts[1]) / 2000.0).collect();
    for (carrier_hz, text) in stations {
        let mut tx = AnyTransmitter::new(&Settings::iq(Mode::BPSK125, RATE_HZ, carrier_hz).amplitude(0.2)).unwrap();
        let sums = iq[RATE_HZ as usize / 2..].iter_mut();
        sums.zip(tx.modulate::<Complex<f32>>(text)).for_each(|(sum, sample)| *sum += sample + sample.conj() / 30.0);
    }
    let overs = gather(Monitor::new(&ScanSettings::iq(RATE_HZ), 1).unwrap(), &iq);
    let heard: Vec<_> = overs.iter().map(|over| (over.meters.frequency_hz().round(), &over.bytes[..])).collect();
    assert_eq!(heard, [stations[1], stations[0]]);
}

#[test]
fn a_frequency_can_change_its_mode_after_half_a_second() {
    let (rng, mut audio, mut sent) = (&mut seeded(2), Vec::new(), Vec::new());
    for mode in [Mode::BPSK125, Mode::PSK125R, Mode::QPSK125, Mode::BPSK31, Mode::PSK250R, Mode::BPSK250] {
        let (text, start) = (text::excerpt(40, rng), audio.len() + SECOND / 2);
        signal::add(&mut audio, start, &signal::over(mode, &text, 0.0), 1400.0, 15.0);
        sent.push((mode, text));
    }
    assert_eq!(in_order(scan(AUDIO, &channel::noisy(&audio, rng))), sent);
}

#[test]
fn a_frequency_can_change_its_mode_with_no_gap() {
    let (rng, mut audio, mut sent) = (&mut seeded(3), Vec::new(), Vec::new());
    for (mode, length) in [(Mode::BPSK63, 60), (Mode::BPSK31, 40), (Mode::BPSK125, 150), (Mode::QPSK125, 120)] {
        let (text, start) = (text::excerpt(length, rng), audio.len());
        let bits: Vec<_> =
            [false; 32].into_iter().chain(varicode::psk31::bits(text.clone())).chain([false; 30]).collect();
        signal::add(&mut audio, start, &signal::modulate(mode, &bits, 0.0), 1400.0, 15.0);
        sent.push((mode, text));
    }
    let audio = channel::noisy(&audio, rng);
    for deep in [false, true] {
        let heard = in_order(scan(AUDIO.deep(deep), &audio));
        let is_whole = |((mode, bytes), (sent_mode, text)): (&Said, &Said)| {
            mode == sent_mode && bytes.windows(text.len()).any(|part| part == text)
        };
        let shown: Vec<_> = heard.iter().map(|(mode, bytes)| (mode, bytes.escape_ascii().to_string())).collect();
        assert!(heard.len() == sent.len() && heard.iter().zip(&sent).all(is_whole), "deep: {deep}, {shown:?}");
    }
}

#[test]
fn a_rate_that_is_no_mode_s_is_not_listed() {
    let rng = &mut seeded(4);
    for baud in [24.0, 45.0, 80.0, 110.0, 190.0, 225.0, 290.0, 420.0, 700.0] {
        let text = text::excerpt(baud as usize, rng);
        let overs = scan(AUDIO, &band(&[(Mode::bpsk(baud).unwrap(), &text, SECOND, 1700.0, 18.0)]));
        assert!(overs.is_empty(), "{baud} Bd: {overs:?}");
    }
}

#[test]
fn a_custom_rate_is_found_near_a_standard_one_too() {
    for baud in [31.25, 31.0, 62.0, 50.0] {
        let mode = Mode::bpsk(baud).unwrap();
        let audio = band(&[(mode, b"a beacon of its own", SECOND, 1111.0, 10.0)]);
        let overs = Wanted::ANY.mode(mode).search(&AUDIO, 1, |monitor, output| {
            monitor.process(&audio, output);
            Ok::<(), SettingsError>(())
        });
        assert_eq!(in_order(overs.unwrap()), [(mode, b"a beacon of its own".to_vec())]);
    }
}

#[test]
fn a_band_of_coded_stations_is_copied_and_a_lack_of_slots_is_reported() {
    let rng = &mut seeded(5);
    let sent: Vec<_> = (0..10).map(|_| text::excerpt(80, rng)).collect();
    let place =
        |index: usize| (Mode::PSK125R, &sent[index][..], SECOND + 3000 * index, 400.0 + 300.0 * index as f64, 10.0);
    let audio = band(&(0..sent.len()).map(place).collect::<Vec<_>>());
    assert_eq!(texts(&scan(AUDIO, &audio)), sent);

    let storage = vec![0; AUDIO.scanner_storage_len(9)];
    let mut scanner = Scanner::new(&AUDIO, vec![Slot::new(); 60], vec![MultiSlot::new(); 9], storage).unwrap();
    let mut left_out = Vec::new();
    scanner.process(&audio, |report| {
        if let Report::Full { carrier_hz, .. } = report {
            left_out.push(carrier_hz);
        }
    });
    assert!(left_out.iter().any(|hz| (hz - 3100.0).abs() < 30.0), "{left_out:?}");
}

#[test]
fn a_coded_station_is_not_followed_with_the_afc_off() {
    let (rng, mut audio) = (&mut seeded(6), Vec::new());
    let over = signal::over(Mode::PSK125R, &text::excerpt(250, rng), 0.0);
    let drifting: Vec<_> = signal::shifted(&over, |seconds| 0.4 * (seconds - 8.0).max(0.0)).collect();
    signal::add(&mut audio, SECOND, &drifting, 1500.0, 15.0);
    let audio = channel::noisy(&audio, rng);
    let [held, followed] = [Afc::Off, Afc::Normal].map(|afc| scan(AUDIO.afc(afc), &audio)[0].meters.frequency_hz());
    assert!((held - 1500.0).abs() < 1.0 && followed > 1504.0, "{held} and {followed} Hz");
}

#[test]
fn an_announced_station_is_listed_though_a_narrow_one_is_on_its_edge() {
    let (rng, mut audio) = (&mut seeded(7), Vec::new());
    let (narrow, wide) = (text::excerpt(90, rng), text::excerpt(60, rng));
    let mut tx = AnyTransmitter::new(&Settings::iq(Mode::PSK250R, 8000, 0.0).rsid(true)).unwrap();
    signal::add(&mut audio, 0, &signal::over(Mode::BPSK31, &narrow, 0.0), 1660.0, 10.0);
    signal::add(&mut audio, 5 * SECOND, &signal::with_unit_power(tx.modulate(&wide).collect()), 1500.0, 12.0);
    let overs = scan(AUDIO, &channel::noisy(&audio, rng));
    assert!(overs.len() == 2 && overs[0].bytes == wide && overs[1].bytes.ends_with(&narrow[70..]), "{overs:?}");
}

#[test]
fn what_is_left_of_one_caller_does_not_hide_the_next_from_a_deep_search() {
    let (rng, mut audio, mut sent) = (&mut seeded(5), Vec::new(), Vec::new());
    for turn in 0..12 {
        let (text, start) = (format!("N{turn}CAL N{turn}CAL").into_bytes(), audio.len() + SECOND + 1000 * turn);
        let faded = channel::fade(
            &signal::over(Mode::QPSK125, &text, 0.0),
            channel::Path { delay_ms: 1.0, spread_hz: 0.3 },
            rng,
        );
        signal::add(&mut audio, start, &faded, 1500.0 + (turn % 3) as f64 * 3.0, 25.0);
        sent.push((Mode::QPSK125, text));
    }
    audio.extend([0.0; 2 * SECOND]);
    assert_eq!(in_order(scan(AUDIO.deep(true), &channel::noisy(&audio, rng))), sent);
}
