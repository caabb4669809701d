//! Measures thresholds beside fldigi's, on the same audio: `sensitivity [CASE...]`.
//!
//! It prints a table. With no case it takes them all, and rewrites `docs/thresholds.md` and `docs/errors.svg`.

use anyhow::{Context, Result, anyhow};
use psk31_bench::cases::{CASES, Case, Path};
use psk31_bench::curves::{Contestant, SEEDS, error_rate, panel};
use psk31_bench::plot::{self, DOCS};
use psk31_bench::receivers::Fldigi;
use psk31_bench::score;

const HEAD: &str = "\
# Thresholds

`cargo run --release -p psk31-bench --bin sensitivity` writes this page. [Sensitivity](sensitivity.md) gives the method.
Each figure is the SNR in dB at which so many bytes are wrong, as a mean over five seeds. A lead is fldigi's threshold less ours.

| Case | Errors | fldigi | Default | Lead | Deep | Lead |
|---|--:|--:|--:|--:|--:|--:|
";

fn row(case: &Case, fldigi: &mut Fldigi) -> Result<String> {
    let scenes = SEEDS.map(|seed| case.scene(seed));
    let mut threshold =
        |who, guess_db| score::threshold(case.limit, guess_db, |snr_db| error_rate(who, fldigi, &scenes, snr_db));
    let ours = threshold(Contestant::Default, -8.0)?;
    let guess_db = ours.unwrap_or(0.0);
    let deep = if case.mode.is_basic() { threshold(Contestant::Deep, guess_db - 2.0)? } else { None };
    // It cannot follow a satellite at any SNR.
    let theirs =
        if matches!(case.path, Path::Doppler(_)) { None } else { threshold(Contestant::Fldigi, guess_db + 3.0)? };
    let lead = |ours: Option<f64>| Some(theirs? - ours?);
    let cells =
        [theirs, ours, lead(ours), deep, lead(deep)].map(|cell| cell.map_or("-".into(), |db| format!("{db:.1}")));
    Ok(format!("| {} | {:.0}% | {} |\n", case.name, 100.0 * case.limit, cells.join(" | ")))
}

fn plot_noise(fldigi: &mut Fldigi) -> Result<()> {
    let snrs_db: Vec<f64> = (-20..=-6).map(f64::from).collect();
    plot::picture("errors.svg", (960, 400), |area| {
        let mut panels = area.split_evenly((1, 2)).into_iter().zip(CASES);
        panels
            .try_for_each(|(area, case)| panel(&area, &format!("{} in white noise", case.mode), case, &snrs_db, fldigi))
    })
}

fn main() -> Result<()> {
    let named =
        |name: String| Case::named(&name).ok_or_else(|| anyhow!("no case is called {name}: see docs/thresholds.md"));
    let chosen = std::env::args().skip(1).map(named).collect::<Result<Vec<_>>>()?;
    let (mut fldigi, mut page) = (Fldigi::default(), HEAD.to_owned());
    for case in if chosen.is_empty() { CASES } else { &chosen } {
        let row = row(case, &mut fldigi).context(case.name)?;
        print!("{row}");
        page += &row;
    }
    if chosen.is_empty() {
        std::fs::write(format!("{DOCS}/thresholds.md"), page)?;
        plot_noise(&mut fldigi)?;
    }
    Ok(())
}
