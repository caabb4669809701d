//! How weak a signal the receiver of `textbook.rs` copies, beside `Receiver`. Put a decoder of your own in its place.

#[expect(dead_code, reason = "only its receiver is scored")]
#[path = "textbook.rs"]
mod textbook;

use psk31_modem::{Mode, Receiver, Settings, SettingsError};
use psk31_testkit::{Rng, channel::Path, score::Scene};

fn main() -> Result<(), SettingsError> {
    let (rng, fresh) = (&mut Rng::new(1), Receiver::new(&Settings::audio(Mode::BPSK31, 8000, 1000.0))?);
    for (name, path, most_errors) in [("white noise", None, 0.02), ("fading", Some(Path::MID_DISTURBED), 0.1)] {
        let scene = Scene::new(psk31_testkit::Mode::BPSK31, 1000.0, &rng.words(1000), path, rng);
        let plain = scene
            .threshold(most_errors, |audio| textbook::receive(&audio.iter().map(|&at| at.into()).collect::<Vec<_>>()));
        let ours = scene.threshold(most_errors, |audio| fresh.clone().decode(audio.iter().copied()).collect());
        let [plain, ours] =
            [plain, ours].map(|snr_db| snr_db.map_or("no SNR".into(), |snr_db| format!("{snr_db:.1} dB")));
        println!("{name}: the textbook copies down to {plain}, and Receiver down to {ours}");
    }
    Ok(())
}
