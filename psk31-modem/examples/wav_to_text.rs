//! Prints the BPSK31 at 1000 Hz in a 16-bit mono WAV file: `wav_to_text FILE`.

use psk31_modem::varicode::text::{Decoder, Text};
use psk31_modem::{Mode, Receiver, Settings};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut wav = hound::WavReader::open(std::env::args_os().nth(1).ok_or("name a WAV file")?)?;
    let mut receiver = Receiver::new(&Settings::audio(Mode::BPSK31, wav.spec().sample_rate, 1000.0))?;
    let samples: Vec<i16> = wav.samples().collect::<Result<_, _>>()?;

    // The bytes come from a stranger, so they are cleaned before they reach the terminal.
    let mut text = Decoder::new();
    for piece in receiver.decode(samples).flat_map(|byte| text.push(byte)) {
        match piece {
            Text::Char(character) => print!("{character}"),
            Text::NewLine => println!(),
            _ => {}
        }
    }
    println!();
    Ok(())
}
