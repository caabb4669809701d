//! Sends a file in flamp's blocks over ten fading paths, and prints the share that arrive whole, beside fldigi's.

use anyhow::Result;
use psk31_bench::file::{CARRIER_HZ, MODE, Transfer};
use psk31_bench::receivers::Fldigi;
use psk31_bench::seeded;

const PATHS: u64 = 10;

fn main() -> Result<()> {
    let (mut fldigi, mut sums) = (Fldigi::default(), [0.0; 2]);
    for seed in 1..=PATHS {
        let transfer = Transfer::new(&mut seeded(seed));
        let copies = [fldigi.copy(MODE, CARRIER_HZ, &transfer.audio)?, transfer.copy_by_station()?];
        let [theirs, ours] = copies.map(|copy| 100.0 * transfer.share_whole(&copy));
        println!("path {seed}: fldigi {theirs:.0}%, psk31 station {ours:.0}%");
        sums = [sums[0] + theirs, sums[1] + ours];
    }
    let [theirs, ours] = sums.map(|sum| sum / PATHS as f64);
    println!("all: fldigi {theirs:.1}%, psk31 station {ours:.1}%");
    Ok(())
}
