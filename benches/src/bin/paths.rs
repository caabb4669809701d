//! Measures the fast modes on fading paths, beside fldigi. It prints a table, and rewrites `docs/paths.svg`.

use anyhow::Result;
use psk31_bench::cases::Case;
use psk31_bench::curves::{Contestant, SEEDS, error_rate, panel};
use psk31_bench::plot;
use psk31_bench::receivers::Fldigi;
use psk31_modem::Mode;

/// A path's delay in milliseconds, and its Doppler spread in hertz.
type Fading = (f64, f64);

const MODERATE: Fading = (1.0, 0.5);
const DISTURBED: Fading = (2.0, 1.0);

/// Each with its SNR in dB.
const ROWS: [(Mode, Fading, f64); 12] = [
    (Mode::BPSK125, (7.0, 1.0), 10.0),
    (Mode::BPSK250, DISTURBED, 10.0),
    (Mode::BPSK250, (7.0, 1.0), 10.0),
    (Mode::BPSK250, (3.0, 10.0), 20.0),
    (Mode::BPSK500, DISTURBED, 10.0),
    (Mode::BPSK1000, DISTURBED, 15.0),
    (Mode::QPSK500, DISTURBED, 10.0),
    (Mode::PSK500R, DISTURBED, 10.0),
    (Mode::PSK500RC2, DISTURBED, 15.0),
    (Mode::EIGHT_PSK125F, DISTURBED, 20.0),
    (Mode::EIGHT_PSK500F, MODERATE, 25.0),
    (Mode::EIGHT_PSK1000F, (0.5, 0.1), 25.0),
];

/// Each with the lowest SNR of its plots, in dB.
const PLOTTED: [(Mode, u8); 3] = [(Mode::BPSK250, 0), (Mode::PSK500R, 0), (Mode::EIGHT_PSK500F, 10)];

fn main() -> Result<()> {
    let fldigi = &mut Fldigi::default();
    for (mode, (delay_ms, spread_hz), snr_db) in ROWS {
        let scenes = SEEDS.map(|seed| Case::fading(mode, delay_ms, spread_hz).scene(seed));
        let mut percent = |who| error_rate(who, fldigi, &scenes, snr_db).map(|rate| 100.0 * rate);
        let (theirs, ours) = (percent(Contestant::Fldigi)?, percent(Contestant::Default)?);
        println!("| {mode} | {delay_ms} ms, {spread_hz} Hz | +{snr_db} dB | {theirs:.1}% | {ours:.1}% |");
    }
    plot::picture("paths.svg", (1200, 720), |area| {
        let plots = [MODERATE, DISTURBED].into_iter().flat_map(|path| PLOTTED.map(|plotted| (plotted, path)));
        for (area, ((mode, lowest_db), (delay_ms, spread_hz))) in area.split_evenly((2, 3)).iter().zip(plots) {
            let snrs_db: Vec<f64> = (lowest_db..=lowest_db + 25).step_by(5).map(f64::from).collect();
            let caption = format!("{mode}, {delay_ms} ms and {spread_hz} Hz");
            panel(area, &caption, &Case::fading(mode, delay_ms, spread_hz), &snrs_db, fldigi)?;
        }
        Ok(())
    })
}
