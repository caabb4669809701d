//! One thread types while an audio callback sends. A receiver stands in for the sound card and the far end.

use psk31_modem::{Mode, Receiver, Settings, SettingsError, Transmitter};
use std::sync::mpsc::{self, TryRecvError};
use std::time::Duration;

fn main() -> Result<(), SettingsError> {
    let settings = Settings::audio(Mode::BPSK63, 48_000, 1500.0);
    let (mut transmitter, mut far_end) = (Transmitter::new(&settings)?, Receiver::new(&settings)?);

    let (keyboard, keys) = mpsc::channel();
    std::thread::spawn(move || {
        for key in *b"hello from the keyboard" {
            std::thread::sleep(Duration::from_millis(40));
            keyboard.send(key).ok()?;
        }
        Some(())
    });

    // This never blocks or allocates. With nothing to send, it idles.
    let mut waiting = None;
    transmitter.start();
    let mut callback = move |block: &mut [f32]| {
        match waiting.take().map_or_else(|| keys.try_recv(), Ok) {
            Ok(key) if transmitter.queue(&[key]) == 0 => waiting = Some(key),
            Err(TryRecvError::Disconnected) => transmitter.finish(),
            _ => {}
        }
        transmitter.fill(block) > 0
    };

    let mut block = [0.0; 480];
    while callback(&mut block) {
        far_end.process(&block, |event| event.byte().into_iter().for_each(|byte| print!("{}", byte.escape_ascii())));
        std::thread::sleep(Duration::from_millis(2));
    }
    println!();
    Ok(())
}
