//! Any settings are refused with a message, or else they work.
#![no_main]

use psk31_fuzz::Choice;
use psk31_modem::{AnyReceiver, AnyTransmitter, DeepReceiver, Receiver, ScanSettings, Skimmer, Slot, Transmitter};

libfuzzer_sys::fuzz_target!(|input: (Choice, Option<(i32, i32)>)| {
    let (choice, passband) = input;
    let (Some(mode), Some(settings)) = (choice.mode(), choice.settings()) else { return };
    let mut block = [0i16; 700];
    match AnyTransmitter::new(&settings) {
        Ok(mut transmitter) => {
            transmitter.start();
            assert_eq!(transmitter.fill(&mut block), block.len());
            assert!(choice.carrier_hz.abs() < choice.rate_hz as f32 / 2.0);
            assert_eq!(Transmitter::new(&settings).is_ok(), mode.is_basic());
        }
        Err(error) => assert!(error.to_string().contains("must") && Transmitter::new(&settings).is_err()),
    }
    match AnyReceiver::new(&settings, vec![0; mode.storage_len()]) {
        Ok(mut receiver) => {
            receiver.process(&block, |event| assert!(event.sample() <= 700));
            assert_eq!(DeepReceiver::new(&settings).is_ok(), mode.is_basic());
        }
        Err(error) => assert!(error.to_string().contains("must") && Receiver::new(&settings).is_err()),
    }

    let scan =
        if choice.options & 1 == 1 { ScanSettings::iq(choice.rate_hz) } else { ScanSettings::audio(choice.rate_hz) };
    let scan = passband.map_or(scan, |(low_hz, high_hz)| scan.passband_hz(low_hz, high_hz));
    if scan.skimmer_storage_len() < 1 << 19 {
        match Skimmer::new(&scan, [Slot::new()], vec![0; scan.skimmer_storage_len()]) {
            Ok(mut skimmer) => {
                skimmer.process(&block, |_| {});
                skimmer.flush(|_| {});
            }
            Err(error) => assert!(error.to_string().contains("must") && scan.skimmer_storage_len() == 0),
        }
    }
});
