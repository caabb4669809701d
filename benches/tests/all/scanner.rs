//! The scanner and the monitor: every mode, no ghosts, stations beneath others, and wide I/Q.

use psk31_bench::impostor::Impostor;
use psk31_bench::{channel, score, seeded, signal, text};
use psk31_modem::{AnyTransmitter, Complex, Mode, Monitor, Over, Report, Sample, ScanSettings, Scanner, Settings};
use psk31_modem::{SettingsError, Task, Wanted};

pub(crate) const AUDIO: ScanSettings = ScanSettings::audio(8000);
pub(crate) const SECOND: usize = 8000;

pub(crate) type Overs = Vec<Over<Vec<u8>>>;

pub(crate) fn gather<S: Sample>(mut monitor: Monitor, samples: &[S]) -> Overs {
    let mut overs = Vec::new();
    let mut listen = |report: Report<'_>| {
        if let Report::Over(over) = report {
            overs.push(over.map(<[u8]>::to_vec));
        }
    };
    monitor.process(samples, &mut listen);
    monitor.flush(&mut listen);
    overs.sort_by(|a, b| a.station.carrier_hz.total_cmp(&b.station.carrier_hz));
    overs
}

pub(crate) fn scan(settings: ScanSettings, audio: &[i16]) -> Overs {
    gather(Monitor::new(&settings, 1).unwrap(), audio)
}

pub(crate) fn texts(overs: &Overs) -> Vec<&[u8]> {
    overs.iter().map(|over| &over.bytes[..]).collect()
}

/// Stations in noise, each with its mode, text, start, carrier and SNR.
pub(crate) fn band(stations: &[(Mode, &[u8], usize, f64, f64)]) -> Vec<i16> {
    let mut audio = Vec::new();
    for &(mode, text, start, carrier_hz, snr_db) in stations {
        signal::add(&mut audio, start, &signal::over(mode, text, 0.0), carrier_hz, snr_db);
    }
    audio.extend([0.0; 2 * SECOND]);
    channel::noisy(&audio, &mut seeded(1))
}

#[test]
fn every_mode_is_told_from_its_signal_and_copied_from_its_first_byte() {
    let (rng, mut wrong) = (&mut seeded(1), Vec::new());
    for (index, &mode) in Mode::ALL.iter().enumerate() {
        let text = text::excerpt(40 + mode.words_per_minute() as usize / 3, rng);
        let has_sense = mode.carriers() > 1 || mode.modulation() != psk31_modem::Modulation::Bpsk;
        let reverse = has_sense && index % 2 == 1;
        let sent: Vec<_> =
            signal::over(mode, &text, 0.0).iter().map(|at| if reverse { at.conj() } else { *at }).collect();
        let mut audio = Vec::new();
        signal::add(&mut audio, 2 * SECOND + 307 * index, &sent, 1975.0 + index as f64, 25.0);
        audio.extend([0.0; 2 * SECOND]);
        let overs = scan(AUDIO, &channel::noisy(&audio, rng));
        let heard: Vec<_> = overs.iter().map(|over| (over.station.mode, over.station.reverse, &over.bytes)).collect();
        if heard != [(mode, reverse, &text)] {
            wrong.push(format!(
                "{mode}: {:?}",
                overs.iter().map(|over| (over.station, over.bytes.escape_ascii().to_string())).collect::<Vec<_>>()
            ));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn nothing_is_listed_for_other_systems() {
    let rng = &mut seeded(2);
    for (name, impostor) in Impostor::ALL {
        for (snr_db, deep) in [(0.0, true), (20.0, false)] {
            let mut audio = Vec::new();
            signal::add(&mut audio, SECOND, &impostor.baseband(12 * SECOND, rng), 1510.0, snr_db);
            let overs = scan(AUDIO.deep(deep), &channel::noisy(&audio, rng));
            assert!(overs.is_empty(), "{name} at {snr_db} dB: {overs:?}");
        }
    }
}

#[test]
fn what_operators_really_send_is_listed() {
    let all: [&[u8]; 8] = [
        b"k",
        b"73",
        b"cq de n0call",
        b"5NN 0413 0413 TU",
        b"ryryryryryryryryryryryryryryry",
        "Добрый вечер, спасибо за связь".as_bytes(),
        b"qx7zj vvkp2 wq9xz 8jjqk zzv41",
        b"\x9c\x13\xe7\x80\x05\xd2\xbb\x71\xfe\x1a\xc4\x8f",
    ];
    for text in all {
        for mode in [Mode::BPSK31, Mode::QPSK63] {
            assert_eq!(texts(&scan(AUDIO, &band(&[(mode, text, SECOND, 900.0, 5.0)]))), [text], "{mode}");
        }
    }
}

#[test]
fn copies_of_a_station_are_listed_once_and_two_stations_with_one_macro_twice() {
    let text = &b"CQ CQ CQ de N0CALL N0CALL pse k"[..];
    let station = |start, carrier_hz, snr_db| (Mode::BPSK31, text, start, carrier_hz, snr_db);
    let overs =
        scan(AUDIO, &band(&[station(SECOND, 700.0, 5.0), station(SECOND, 800.0, 30.0), station(SECOND, 2400.0, 12.0)]));
    assert!(texts(&overs) == [text] && (overs[0].station.carrier_hz - 800.0).abs() < 3.0, "{overs:?}");
    assert_eq!(
        texts(&scan(AUDIO, &band(&[station(SECOND, 800.0, 20.0), station(SECOND + 2000, 900.0, 5.0)]))),
        [text; 2]
    );
}

#[test]
fn a_sideband_is_not_listed_whichever_of_the_two_is_found_first() {
    let rng = &mut seeded(8);
    for trial in 0..60 {
        let (text, start) = (text::excerpt(20, rng), SECOND + 103 * trial);
        let stations = [(1380.0, 3.0), (1500.0, 36.0), (1620.0, 3.0)];
        let overs = scan(AUDIO, &band(&stations.map(|(hz, db)| (Mode::BPSK31, &text[..], start, hz, db))));
        assert_eq!(texts(&overs), [&text], "trial {trial}");
    }
}

#[test]
fn a_deep_search_finds_a_station_at_minus_16_db() {
    let text = text::excerpt(200, &mut seeded(3));
    let overs = scan(AUDIO.deep(true), &band(&[(Mode::BPSK31, &text, SECOND, 1333.0, -16.0)]));
    assert!(score::errors(&text, &texts(&overs).concat(), false) < 20, "{overs:?}");
}

#[test]
fn a_deep_search_copies_a_station_from_beneath_a_stronger_one() {
    let rng = &mut seeded(4);
    let (strong, weak) = (text::excerpt(110, rng), text::excerpt(70, rng));
    // 1000 Hz is the seam between two sub-bands.
    for (mode, strong_hz, weak_hz) in [(Mode::BPSK31, 1500.0, 1511.0), (Mode::QPSK31, 992.0, 1012.0)] {
        let audio = band(&[(mode, &strong, SECOND, strong_hz, 16.0), (Mode::BPSK31, &weak, 4 * SECOND, weak_hz, 3.0)]);
        let overs = scan(AUDIO.deep(true), &audio);
        assert!(texts(&overs) == [&strong, &weak], "{mode}: {}", texts(&overs).join(&b'|').escape_ascii());

        let wanted = Wanted::ANY.mode(Mode::BPSK31).carrier_hz(weak_hz as f32);
        let overs = wanted.search(&AUDIO.deep(true), 1, |monitor, output| {
            monitor.process(&audio, output);
            Ok::<(), SettingsError>(())
        });
        // Before the weak one starts, the tuned receiver may take a little of the strong one's preamble for text.
        let copied = texts(&overs.unwrap()).concat();
        assert!(copied.ends_with(&weak) && copied.len() <= weak.len() + 1, "{mode}, tuned: {}", copied.escape_ascii());
    }
}

#[test]
fn a_deep_tuned_receiver_looks_beneath_a_station_that_comes_after_a_long_silence() {
    let rng = &mut seeded(14);
    let (strong, weak) = (text::excerpt(110, rng), text::excerpt(70, rng));
    let (from, wanted) = (40 * SECOND, Wanted::ANY.mode(Mode::BPSK31).carrier_hz(1511.0));
    let audio =
        band(&[(Mode::BPSK31, &strong, from, 1500.0, 16.0), (Mode::BPSK31, &weak, from + 3 * SECOND, 1511.0, 3.0)]);
    let overs = wanted.search(&AUDIO.deep(true), 1, |monitor, output| {
        monitor.process(&audio, output);
        Ok::<(), SettingsError>(())
    });
    let over = overs.unwrap().into_iter().find(|over| over.bytes == weak).unwrap();
    assert!(over.start.abs_diff((from + 3 * SECOND) as u64) < SECOND as u64, "{over:?}");
}

#[test]
fn a_scanner_reports_meters_and_a_long_over_in_parts_which_a_monitor_joins() {
    let text = text::excerpt(2500, &mut seeded(5));
    let audio = band(&[(Mode::BPSK1000, &text, SECOND, 1800.0, 20.0)]);
    let (mut scanner, mut parts, mut readings) = (Scanner::boxed(&AUDIO).unwrap(), Vec::new(), Vec::new());
    scanner.process(&audio, |report| match report {
        Report::Over(over) => parts.push((over.bytes.len(), over.is_continued)),
        Report::Meters { meters, .. } => readings.push(meters.frequency_hz()),
        _ => {}
    });
    assert_eq!(parts[..2], [(1024, true); 2]);
    assert!(readings.len() > 30 && readings.iter().all(|hz| (hz - 1800.0).abs() < 2.0), "{readings:?}");
    assert_eq!(texts(&scan(AUDIO, &audio)), [&text]);
}

#[test]
fn power_is_measured_against_full_scale() {
    let sent = Settings::iq(Mode::PSK125RC4, 8000, -700.0).amplitude(0.5);
    let iq: Vec<Complex<f32>> =
        AnyTransmitter::new(&sent).unwrap().modulate(&text::excerpt(200, &mut seeded(6))).collect();
    let power_db = 10.0 * (iq.iter().map(Complex::norm_sqr).sum::<f32>() / iq.len() as f32).log10();
    let overs = gather(Monitor::new(&ScanSettings::iq(8000), 1).unwrap(), &iq);
    assert!((overs[0].power_db.unwrap() - power_db).abs() < 1.0, "{power_db} {overs:?}");
}

#[test]
fn wide_iq_is_copied_whole_or_in_part_whatever_the_order_of_the_tasks() {
    // The library's transmitter goes up to 384 kHz, so each sample is given twice. The second station is on a seam.
    const RATE_HZ: u32 = 400_000;
    let stations = [
        (Mode::BPSK125, -61_234.0, &b"far below the middle"[..]),
        (Mode::PSK250RC2, 25_000.0, b"between two parts of the band"),
    ];
    let mut iq: Vec<_> = channel::noise(10 * RATE_HZ as usize, RATE_HZ, &mut seeded(7))
        .chunks(2)
        .map(|parts| Complex::new(parts[0], parts[1]) / 300.0)
        .collect();
    for (mode, carrier_hz, text) in stations {
        let mut tx = AnyTransmitter::new(&Settings::iq(mode, RATE_HZ / 2, 0.0).amplitude(0.1)).unwrap();
        for (index, (sum, sample)) in iq[RATE_HZ as usize / 4..]
            .iter_mut()
            .zip(tx.modulate::<Complex<f32>>(text).flat_map(|own| [own; 2]))
            .enumerate()
        {
            *sum += sample
                * Complex::cis(
                    (std::f64::consts::TAU * (index as f64 * carrier_hz / f64::from(RATE_HZ)).fract()) as f32,
                );
        }
    }
    let settings = ScanSettings::iq(RATE_HZ);
    let mut backwards = Monitor::new(&settings, 1).unwrap();
    backwards.share_work(|tasks| tasks.iter_mut().rev().for_each(Task::run));
    let overs = gather(backwards, &iq);
    assert_eq!(texts(&overs), stations.map(|station| station.2));
    assert_eq!(overs, gather(Monitor::new(&settings, 1).unwrap(), &iq));

    let narrow = gather(Monitor::new(&settings.passband_hz(-65_000, -60_000), 1).unwrap(), &iq);
    let tuned =
        gather(Monitor::following(&settings, 1, &Wanted::ANY.mode(Mode::BPSK125).carrier_hz(-61_230.0)).unwrap(), &iq);
    for overs in [&narrow[..], &tuned, &overs[..1]] {
        let [over] = overs else { panic!("{overs:?}") };
        assert!(over.bytes == stations[0].2 && (over.meters.frequency_hz() + 61_234.0).abs() < 1.0, "{over:?}");
        assert!(over.start.abs_diff(u64::from(RATE_HZ) / 4) < u64::from(RATE_HZ) / 10, "{over:?}");
    }
}

#[test]
fn two_channels_with_the_same_opening_and_other_calls_are_both_reported() {
    let [left, right] = [&b"cq cq cq de n0call k"[..], b"cq cq cq de x1abc pse k"];
    let [a, b] = [left, right].map(|text| band(&[(Mode::BPSK31, text, SECOND, 1000.0, 10.0)]));
    let stereo: Vec<i16> = a.iter().zip(&b).flat_map(|(&a, &b)| [a, b]).collect();
    let overs = gather(Monitor::new(&AUDIO, 2).unwrap(), &stereo);
    assert_eq!(
        overs.iter().map(|over| (over.station.channel, &over.bytes[..])).collect::<Vec<_>>(),
        [(0, left), (1, right)]
    );
}

#[test]
fn a_crowd_of_short_overs_does_not_use_up_the_search() {
    let (rng, mut sent) = (&mut seeded(3), Vec::new());
    for turn in 0..5 {
        for place in 0..20 {
            let (start, snr_db) = ((turn * 28 + place * 7 % 20) * SECOND / 2, -7.0 + (place * 3 % 16) as f64);
            sent.push((text::excerpt(30, rng), start, 400.0 + 160.0 * place as f64, snr_db));
        }
    }
    let stations: Vec<_> = sent.iter().map(|(text, at, hz, db)| (Mode::BPSK31, &text[..], *at, *hz, *db)).collect();
    let overs = scan(AUDIO, &band(&stations));
    let copied = sent.iter().filter(|(text, ..)| overs.iter().any(|over| over.bytes == *text)).count();
    assert!(copied >= 97 && overs.len() <= sent.len(), "{copied} of {}", overs.len());
}

#[test]
fn a_short_weak_reply_is_listed_between_two_strong_overs() {
    let (rng, mut start, mut sent) = (&mut seeded(6), SECOND, Vec::new());
    for turn in 0..40 {
        let (text, is_weak) = (text::excerpt(8, rng), turn % 2 == 1);
        let length = signal::over(Mode::BPSK31, &text, 0.0).len();
        sent.push((text, start, if is_weak { 1208.0 } else { 1200.0 }, if is_weak { 3.0 } else { 16.0 }));
        start += length + SECOND * 3 / 4 + 71 * turn;
    }
    let stations: Vec<_> = sent.iter().map(|(text, at, hz, db)| (Mode::BPSK31, &text[..], *at, *hz, *db)).collect();
    for deep in [false, true] {
        let mut overs = scan(AUDIO.deep(deep), &band(&stations));
        overs.sort_by_key(|over| over.start);
        assert_eq!(texts(&overs), sent.iter().map(|(text, ..)| text).collect::<Vec<_>>(), "deep: {deep}");
    }
}

#[test]
fn overs_that_follow_closely_are_told_apart_by_their_postambles() {
    for mode in [Mode::BPSK31, Mode::QPSK31, Mode::QPSK63, Mode::BPSK250] {
        for (deep, snr_db) in [(false, 3.0), (false, 30.0), (true, 3.0), (true, 30.0)] {
            let mut transmitter = AnyTransmitter::new(&Settings::iq(mode, 8000, 0.0)).unwrap();
            let over: Vec<Complex<f32>> = transmitter.modulate(b"over to you").collect();
            let mut audio = Vec::new();
            for gap in 0..5 {
                let start = audio.len() + SECOND + 3001 * gap;
                signal::add(&mut audio, start, &over, 1000.0, snr_db);
            }
            let monitor = Monitor::following(&AUDIO.deep(deep), 1, &Wanted::ANY.mode(mode).carrier_hz(1000.0));
            let overs = gather(monitor.unwrap(), &channel::noisy(&audio, &mut seeded(1)));
            assert_eq!(texts(&overs), [b"over to you"; 5], "{mode} at {snr_db} dB, deep: {deep}");
        }
    }
}
