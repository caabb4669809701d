//! The middle size, the slowest rates, and the names of a modulation.

use crate::common::{TEXT, bytes, copy, noise, noisy, send};
use psk31_modem::demod::multi::Constellation;
use psk31_modem::demod::{Keying, Phases};
use psk31_modem::{
    Complex, Ending, Event, Mode, Modulation, RobustReceiver, RobustTransmitter, Settings, SettingsError,
};

fn usual(mode: Mode) -> Settings {
    Settings::audio(mode, 8000, 1500.0)
}

#[test]
fn the_middle_size_takes_the_five_robust_modes_and_no_others() {
    let robust = [Mode::BPSK63F, Mode::PSK125R, Mode::PSK250R, Mode::PSK500R, Mode::PSK1000R];
    for &mode in Mode::ALL {
        let settings = usual(mode).rsid(true);
        let made = (RobustTransmitter::new(&settings), RobustReceiver::new(&settings));
        assert_eq!(mode.is_robust(), robust.contains(&mode));
        match made {
            (Ok(mut tx), Ok(mut rx)) if mode.is_robust() => {
                let audio: Vec<f32> = tx.modulate(TEXT).collect();
                assert_eq!(audio, send::<f32>(&settings, TEXT), "{mode}");
                // The second time shows that a flush starts it afresh.
                for seed in 0..2 {
                    assert_eq!(rx.decode(noisy(&audio, 10.0, seed)).collect::<Vec<_>>(), TEXT, "{mode}");
                }
            }
            (Err(SettingsError::NotRobust), Err(SettingsError::NotRobust)) if !mode.is_robust() => {}
            other => panic!("{mode}: {other:?}"),
        }
    }
}

#[test]
fn the_middle_size_is_quiet_until_it_is_configured_and_in_noise() {
    let (settings, mut rx) = (usual(Mode::PSK125R), RobustReceiver::unconfigured());
    let audio: Vec<f32> = send(&settings, &TEXT.repeat(4));
    assert_eq!((rx.events(audio.iter().copied()).count(), rx.retune(1000.0).is_err(), rx.is_busy()), (0, true, false));
    rx.configure(&settings).unwrap();
    assert_eq!(rx.events(noise(1).map(|sample| 0.1 * sample).take(60 * 8000)).count(), 0);

    let (mut events, before) = (Vec::new(), (audio.len() + 60 * 8000) as u64);
    rx.process(&audio[..audio.len() / 2], |event| events.push(event));
    assert!(rx.is_busy() && rx.configure(&usual(Mode::BPSK31)).is_err() && rx.meters().is_some());
    assert!(events[0].sample().abs_diff(before) < 8000 && bytes(&events).starts_with(TEXT));
    rx.configure(&usual(Mode::PSK250R)).unwrap();
    assert!(matches!(rx.pull::<f32>(&mut &[][..]), Some(Event::Lost { ending: Ending::Flush, .. })));
}

#[test]
fn slow_beacons_are_known_by_name() {
    for (name, baud) in [("psk02", 1.953), ("BPSK05", 5.0), ("Psk08", 7.813)] {
        let mode: Mode = name.parse().unwrap();
        assert_eq!((mode.baud(), mode.modulation(), mode.to_string().parse()), (baud, Modulation::Bpsk, Ok(mode)));
    }
    for name in ["psk10", "qpsk08", "bpsk@0.99"] {
        assert!(name.parse::<Mode>().unwrap_err().to_string().ends_with("bpsk@RATE or qpsk@RATE, from 1 to 2000 Bd"));
    }
}

#[test]
fn the_slowest_rates_are_copied_as_deep_in_noise_as_their_speed_allows() {
    for name in ["bpsk@1", "qpsk@1", "bpsk@1.001", "psk02", "bpsk@2.999", "psk08"] {
        // BPSK31 is clean at -7 dB.
        let mode: Mode = name.parse().unwrap();
        let (settings, snr_db) = (usual(mode), -7.0 + 10.0 * (mode.baud() / 31.25).log10());
        let audio = send(&settings.with_carrier_hz(1500.0 + 0.3 * mode.baud()), b"de n0call");
        assert_eq!(copy(&settings, &noisy(&audio, snr_db, 1)), b"de n0call", "{mode}");
    }
    for rate_hz in [8, 9, 48_000] {
        let settings = Settings::iq(Mode::bpsk(1.0).unwrap(), rate_hz, 0.0);
        assert_eq!(copy(&settings, &send::<Complex<i16>>(&settings, b"e o")), b"e o", "{rate_hz}");
    }
}

#[test]
fn every_name_of_a_modulation_agrees_with_the_others() {
    for &mode in Mode::ALL {
        let (modulation, keying, constellation) =
            (mode.modulation(), Keying::try_from(mode), Constellation::try_from(mode));
        assert_eq!(Modulation::from(Phases::from(modulation)), modulation);
        assert_eq!(keying.ok().map(Modulation::from), mode.is_basic().then_some(modulation));
        assert_eq!(constellation.ok().map(Modulation::from), (modulation != Modulation::Qpsk).then_some(modulation));
    }
}
