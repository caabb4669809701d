//! Measures thresholds beside fldigi's, on the same audio: `sensitivity [CASE...]`.
//!
//! It prints a table. With no case it takes them all, and rewrites `docs/thresholds.md` and `docs/errors.svg`.

use anyhow::{Context, Result, anyhow};
use plotters::prelude::*;
use psk31_bench::cases::{CASES, Case, Path, Scene};
use psk31_bench::receivers::{self, Fldigi};
use psk31_bench::score;

const SEEDS: [u64; 5] = [1, 2, 3, 4, 5];
const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs");

const HEAD: &str = "\
# Thresholds

`cargo run --release -p psk31-bench --bin sensitivity` writes this page. [Sensitivity](sensitivity.md) gives the method.
Each figure is the SNR in dB at which so many bytes are wrong, as a mean over five seeds. A lead is fldigi's threshold less ours.

| Case | Errors | fldigi | Default | Lead | Deep | Lead |
|---|--:|--:|--:|--:|--:|--:|
";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Contestant {
    Fldigi,
    Default,
    Deep,
}

fn error_rate(who: Contestant, fldigi: &mut Fldigi, scenes: &[Scene], snr_db: f64) -> Result<f64> {
    let mut sum = 0.0;
    for scene in scenes {
        let audio = scene.audio(snr_db);
        sum += scene.error_rate(&match who {
            Contestant::Fldigi => fldigi.copy(scene.mode, scene.carrier_hz, &audio)?,
            Contestant::Default => receivers::default(&scene.settings, &audio)?,
            Contestant::Deep => receivers::deep(&scene.settings, &audio)?,
        });
    }
    Ok(sum / scenes.len() as f64)
}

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

fn plot(fldigi: &mut Fldigi) -> Result<()> {
    let path = format!("{DOCS}/errors.svg");
    let picture = SVGBackend::new(&path, (960, 400)).into_drawing_area();
    picture.fill(&WHITE)?;
    for (panel, case) in picture.split_evenly((1, 2)).iter().zip(CASES) {
        let mut chart = ChartBuilder::on(panel)
            .caption(format!("{} in white noise", case.mode), ("sans-serif", 20))
            .margin(14)
            .x_label_area_size(44)
            .y_label_area_size(56)
            .build_cartesian_2d(-20f64..-6.0, (0.1f64..100.0).log_scale())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_desc("SNR in 2500 Hz, dB").y_desc("Bytes wrong, %").label_style(("sans-serif", 16)).max_light_lines(0);
        mesh.x_label_formatter(&|db| format!("{db}")).y_label_formatter(&|percent| format!("{percent}")).draw()?;
        let colours = [RGBColor(110, 110, 110), RGBColor(0, 114, 178), RGBColor(213, 94, 0)];
        for (who, colour) in [Contestant::Fldigi, Contestant::Default, Contestant::Deep].into_iter().zip(colours) {
            let scenes = SEEDS.map(|seed| case.scene(seed));
            let point = |snr_db: f64| Ok((snr_db, 100.0 * error_rate(who, fldigi, &scenes, snr_db)?));
            let points = (-20..=-6).map(f64::from).map(point).collect::<Result<Vec<_>>>()?;
            let line = LineSeries::new(points.into_iter().take_while(|point| point.1 >= 0.1), colour.stroke_width(2));
            let sample = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
            chart.draw_series(line)?.label(format!("{who:?}").to_lowercase()).legend(sample);
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::LowerLeft)
            .label_font(("sans-serif", 16))
            .draw()?;
    }
    Ok(picture.present()?)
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
        plot(&mut fldigi)?;
    }
    Ok(())
}
