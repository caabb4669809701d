//! Skims a band, and lists who is sending. Three transmitters stand in for the radio.

use psk31_modem::{Mode, Report, ScanSettings, Scanner, Settings, SettingsError, Transmitter};
use psk31_station::{Spot, Spotter};

const RATE_HZ: u32 = 8000;

fn band() -> Result<Vec<f32>, SettingsError> {
    let stations = [
        (Mode::BPSK31, 800.0, "CQ CQ de N0CALL k"),
        (Mode::QPSK31, 1100.0, "X2DEF de x1abc pse k"),
        (Mode::BPSK63, 1700.0, "my rig is an FT817ND. 73 de Q9XYZ sk"),
    ];
    let mut audio = vec![0.0; 12 * RATE_HZ as usize];
    for (mode, carrier_hz, text) in stations {
        let mut transmitter = Transmitter::new(&Settings::audio(mode, RATE_HZ, carrier_hz).amplitude(0.3))?;
        audio.iter_mut().zip(transmitter.modulate::<f32>(text.as_bytes())).for_each(|(sum, sample)| *sum += sample);
    }
    Ok(audio)
}

fn show(spot: Spot) {
    if !spot.is_repeat {
        println!("{:6.0} Hz  {:8} {}", spot.meters.frequency_hz(), spot.station.mode, spot.call);
    }
}

fn main() -> Result<(), SettingsError> {
    let mut scanner = Scanner::boxed(&ScanSettings::audio(RATE_HZ).soft_symbols(true))?;
    let mut spotter = Spotter::new(RATE_HZ);
    let mut listen = |report: Report<'_>| spotter.push(&report, show);
    scanner.process(&band()?, &mut listen);
    scanner.flush(listen);
    Ok(())
}
