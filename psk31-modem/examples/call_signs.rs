//! Skims a band, and lists the call signs heard after "de". Three transmitters stand in for the radio.

use psk31_modem::{Event, Mode, Report, ScanSettings, Settings, SettingsError, Skimmer, Slot, Transmitter};
use std::collections::HashMap;

fn band() -> Result<Vec<f32>, SettingsError> {
    let stations = [
        (Mode::BPSK31, 800.0, "CQ CQ de N0CALL k"),
        (Mode::QPSK31, 1100.0, "cq de x1abc pse k"),
        (Mode::BPSK63, 1700.0, "73 de Q9XYZ sk"),
    ];
    let mut audio = vec![0.0; 12 * 8000];
    for (mode, carrier_hz, text) in stations {
        let mut transmitter = Transmitter::new(&Settings::audio(mode, 8000, carrier_hz).amplitude(0.3))?;
        audio.iter_mut().zip(transmitter.modulate::<f32>(text.as_bytes())).for_each(|(sum, sample)| *sum += sample);
    }
    Ok(audio)
}

fn is_call_sign(word: &str) -> bool {
    (3..=10).contains(&word.len())
        && word.contains(|c: char| c.is_ascii_digit())
        && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '/')
}

fn main() -> Result<(), SettingsError> {
    let settings = ScanSettings::audio(8000);
    let mut skimmer = Skimmer::new(&settings, vec![Slot::new(); 30], vec![0; settings.skimmer_storage_len()])?;

    let mut overs: HashMap<u64, Vec<u8>> = HashMap::new();
    let mut spot = |report: Report<'_>| {
        let Report::Heard { station, event, .. } = report else { return };
        overs.entry(station.id).or_default().extend(event.byte());
        let Event::Lost { meters, .. } = event else { return };
        let text = String::from_utf8_lossy(&overs.remove(&station.id).unwrap_or_default()).to_uppercase();
        let words: Vec<&str> = text.split_whitespace().collect();
        if let Some(pair) = words.windows(2).find(|pair| pair[0] == "DE" && is_call_sign(pair[1])) {
            println!("{:6.0} Hz  {:8} {}", meters.frequency_hz(), station.mode, pair[1]);
        }
    };
    skimmer.process(&band()?, &mut spot);
    skimmer.flush(spot);
    Ok(())
}
