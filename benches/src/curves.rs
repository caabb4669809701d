//! Errors against SNR, beside fldigi's on the same audio.

use crate::cases::{Case, Scene};
use crate::plot;
use crate::receivers::{self, Fldigi};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

/// The seeds over which every published figure is a mean.
pub const SEEDS: [u64; 5] = [1, 2, 3, 4, 5];

/// Who copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contestant {
    /// [`Fldigi`].
    Fldigi,
    /// [`receivers::default`].
    Default,
    /// [`receivers::deep`].
    Deep,
}

/// The mean share of the text that is wrong.
///
/// # Errors
/// Those of the receiver.
pub fn error_rate(who: Contestant, fldigi: &mut Fldigi, scenes: &[Scene], snr_db: f64) -> Result<f64> {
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

/// One panel: errors against SNR.
///
/// # Errors
/// Those of the receivers, or if it cannot be drawn.
pub fn panel(
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    caption: &str,
    case: &Case,
    snrs_db: &[f64],
    fldigi: &mut Fldigi,
) -> Result<()> {
    let (scenes, span) = (SEEDS.map(|seed| case.scene(seed)), snrs_db[0]..snrs_db[snrs_db.len() - 1]);
    let mut chart =
        plot::chart(area, caption, ("SNR in 2500 Hz, dB", span), ("Bytes wrong, %", (0.1f64..100.0).log_scale()))?;
    let lines = [(Contestant::Fldigi, plot::GREY), (Contestant::Default, plot::BLUE), (Contestant::Deep, plot::ORANGE)];
    for (who, colour) in lines.into_iter().filter(|line| line.0 != Contestant::Deep || case.mode.is_basic()) {
        let mut points = Vec::new();
        for &snr_db in snrs_db {
            let percent = 100.0 * error_rate(who, fldigi, &scenes, snr_db)?;
            points.push((snr_db, percent.max(0.1)));
            if percent < 0.1 {
                break;
            }
        }
        plot::line(&mut chart, &format!("{who:?}").to_lowercase(), colour, points)?;
    }
    plot::legend(&mut chart, SeriesLabelPosition::LowerLeft)
}
