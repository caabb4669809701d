//! A beacon with no audio: a timer sets a DDS chip's phase and an attenuator, 16 times a symbol.

use psk31_modem::{Keyer, Mode, SettingsError};

const STEPS: u16 = 16;

/// Stands in for the chips: a 12-bit phase register, and an 8-bit level.
fn write_registers(time_ms: f32, phase: u32, level: u16) {
    println!("{time_ms:7.1} ms  phase {phase:4}  level {level:3}");
}

fn main() -> Result<(), SettingsError> {
    let mut keyer = Keyer::<16>::new(Mode::BPSK31, false)?;
    assert_eq!(keyer.queue(b"N0CALL/B"), 8);
    keyer.finish();

    let steps = keyer.flat_map(|symbol| (0..STEPS).map(move |step| symbol.polar(step, STEPS)));
    for (tick, polar) in steps.enumerate() {
        let time_ms = tick as f32 * 1000.0 / (Mode::BPSK31.baud() * f32::from(STEPS));
        write_registers(time_ms, polar.phase.to_bits().wrapping_add(1 << 19) >> 20, polar.amplitude >> 7);
    }
    Ok(())
}
