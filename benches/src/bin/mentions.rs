//! Prints the share of call signs that the deep receiver reads whole, for the table in `docs/receiver.md`.

use anyhow::Result;
use psk31_bench::mentions::{Read, measure};
use psk31_bench::seeded;

const TRIALS: u32 = 400;

fn main() -> Result<()> {
    for snr_db in [-12.0, -13.0, -14.0, -15.0, -16.0] {
        let Read { new, after_weak, after_clear, sibling } = measure(snr_db, TRIALS, &mut seeded(1))?;
        let cells = [new, after_weak, after_clear, sibling].map(|share| format!("{:.0}%", 100.0 * share));
        println!("| {snr_db} dB | {} |", cells.join(" | "));
    }
    Ok(())
}
