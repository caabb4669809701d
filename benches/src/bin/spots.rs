//! Measures the spotter. It prints the tables of `docs/spots.md`, and rewrites `docs/spots.svg`.

use anyhow::Result;
use plotters::prelude::SeriesLabelPosition;
use psk31_bench::callers::{Band, CALLS, Score};
use psk31_bench::channel::Path;
use psk31_bench::receivers::Fldigi;
use psk31_bench::{plot, seeded};
use psk31_modem::Mode;
use psk31_station::is_call_sign;
use std::ops::Range;

const SNRS_DB: [f64; 11] = [-18.0, -17.0, -16.0, -15.0, -14.0, -13.0, -12.0, -11.0, -10.0, -8.0, -6.0];
const PLOTTED_SEEDS: Range<u64> = 1..7;
const TABLED_SEEDS: Range<u64> = 11..41;

const ONCE: &[&str] = &["thanks for the call {you} de {me} k"];

/// A row of the table: its name, the mode, the overs, the SNR in dB, and any fading.
type Row = (&'static str, Mode, &'static [&'static str], f64, Option<Path>);

const ROWS: [Row; 9] = [
    ("Noise", Mode::BPSK31, CALLS, -12.0, None),
    ("Noise", Mode::BPSK31, CALLS, -15.0, None),
    ("Noise", Mode::QPSK31, CALLS, -12.0, None),
    ("Noise", Mode::BPSK63F, CALLS, -9.0, None),
    ("Fading, 1 ms and 0.5 Hz", Mode::BPSK31, CALLS, -8.0, Some(Path::MID_MODERATE)),
    ("Fading, 2 ms and 1 Hz", Mode::BPSK63, CALLS, -3.0, Some(Path::MID_DISTURBED)),
    ("Fading, 2 ms and 1 Hz", Mode::QPSK31, CALLS, -6.0, Some(Path::MID_DISTURBED)),
    ("Noise, one copy", Mode::BPSK31, ONCE, -10.0, None),
    ("Fading, 1 ms and 0.5 Hz, one copy", Mode::BPSK31, ONCE, 0.0, Some(Path::MID_MODERATE)),
];

/// The call signs that stand twice after `de` in fldigi's copy of each station.
fn score_rule(band: &Band, fldigi: &mut Fldigi, score: &mut Score) -> Result<()> {
    let mut heard = Vec::new();
    for caller in &band.callers {
        let text = String::from_utf8_lossy(&fldigi.copy(Mode::BPSK31, caller.carrier_hz, &band.audio)?).to_uppercase();
        let words: Vec<&str> = text.split_whitespace().collect();
        let spots = words.windows(3).filter(|own| own[0] == "DE" && own[1] == own[2] && is_call_sign(own[1]));
        heard.extend(spots.map(|own| (own[1].to_owned(), caller.carrier_hz)));
    }
    band.score(heard, score);
    Ok(())
}

fn percent(score: &Score) -> f64 {
    100.0 * score.right as f64 / score.callers as f64
}

fn main() -> Result<()> {
    for (name, mode, forms, snr_db, path) in ROWS {
        let mut scores = [Score::default(); 2];
        for band in TABLED_SEEDS.map(|seed| Band::new(mode, forms, snr_db, path, &mut seeded(seed))) {
            band.score_spotter(false, &mut scores[0])?;
            band.score_spotter(true, &mut scores[1])?;
        }
        let [plain, deep] = scores.map(|score| format!("{:.0}% | {}", percent(&score), score.wrong));
        println!("| {name} | {mode} | {snr_db} dB | {plain} | {deep} |");
    }
    let (mut fldigi, mut curves) = (Fldigi::default(), [const { Vec::new() }; 3]);
    for snr_db in SNRS_DB {
        let mut scores = [Score::default(); 3];
        for band in PLOTTED_SEEDS.map(|seed| Band::new(Mode::BPSK31, CALLS, snr_db, None, &mut seeded(seed))) {
            score_rule(&band, &mut fldigi, &mut scores[0])?;
            band.score_spotter(false, &mut scores[1])?;
            band.score_spotter(true, &mut scores[2])?;
        }
        println!("{snr_db} dB, right and wrong: {:?}", scores.map(|score| (score.right, score.wrong)));
        curves.iter_mut().zip(scores).for_each(|(curve, score)| curve.push((snr_db, percent(&score))));
    }
    plot::picture("spots.svg", (720, 440), |area| {
        let (x, y) = (("SNR in 2500 Hz, dB", -18.0..-6.0), ("Callers spotted, %", 0.0..101.0));
        let mut chart = plot::chart(area, "BPSK31 in white noise", x, y)?;
        let names = [("fldigi, \"de CALL CALL\"", plot::GREY), ("spots", plot::BLUE), ("spots --deep", plot::ORANGE)];
        names
            .into_iter()
            .zip(curves)
            .try_for_each(|((name, colour), curve)| plot::line(&mut chart, name, colour, curve))?;
        plot::legend(&mut chart, SeriesLabelPosition::LowerRight)
    })
}
