//! The spectrum in one line, and its scale in another.

use psk31_station::Status;
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::{Line, Span};
use std::ops::Range;

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
const DB_A_BAR: f32 = 4.0;

/// The passband of most radios. More is shown if the carrier is beyond it.
const USUAL_TOP_HZ: f32 = 3000.0;
const WIDEST_TOP_HZ: f32 = 4000.0;
const SCALE_STEP_HZ: usize = 500;

/// How the frequencies are laid across so many columns.
pub(super) struct Axis {
    columns: usize,
    column_hz: f32,
}

impl Axis {
    pub(super) fn new(status: &Status, columns: u16) -> Self {
        let top_hz = if status.settings.carrier_hz() < USUAL_TOP_HZ { USUAL_TOP_HZ } else { WIDEST_TOP_HZ };
        Self { columns: columns.into(), column_hz: top_hz / f32::from(columns.max(1)) }
    }

    fn column_at(&self, hz: f32) -> usize {
        (hz / self.column_hz) as usize
    }

    /// The columns of the signal that the station sends and copies.
    fn tuned(&self, status: &Status) -> Range<usize> {
        let (carrier_hz, half_hz) = (status.settings.carrier_hz(), status.settings.mode().bandwidth_hz() / 2.0);
        self.column_at(carrier_hz - half_hz)..self.column_at(carrier_hz + half_hz) + 1
    }

    /// Each bar is its column's mean power, over that of the column a quarter of the way up from the weakest.
    pub(super) fn bars(&self, status: &Status) -> Line<'static> {
        let (spectrum, mut sums) = (&status.spectrum, vec![(0.0, 0.0); self.columns]);
        for (bin, decibels) in spectrum.decibels.iter().enumerate() {
            if let Some((power, count)) = sums.get_mut(self.column_at(spectrum.low_hz + bin as f32 * spectrum.bin_hz)) {
                *power += 10f32.powf(decibels / 10.0);
                *count += 1.0;
            }
        }
        let levels: Vec<f32> =
            sums.iter().map(|(power, count)| 10.0 * (power / f32::max(*count, 1.0)).log10()).collect();
        let mut sorted = levels.clone();
        sorted.sort_by(f32::total_cmp);
        let (floor_db, tuned) = (sorted.get(self.columns / 4).copied().unwrap_or_default(), self.tuned(status));
        let bar = |(column, level): (usize, &f32)| {
            let height = (((level - floor_db) / DB_A_BAR) as usize).min(BARS.len() - 1);
            let style =
                if tuned.contains(&column) { Style::new().yellow().bg(Color::DarkGray) } else { Style::new().cyan() };
            Span::styled(BARS[height].to_string(), style)
        };
        levels.iter().enumerate().map(bar).collect()
    }

    /// The frequencies, with a mark at the carrier.
    pub(super) fn scale(&self, status: &Status) -> Line<'static> {
        let mut cells = vec![' '; self.columns];
        for hz in (SCALE_STEP_HZ..WIDEST_TOP_HZ as usize).step_by(SCALE_STEP_HZ) {
            let (label, start) = (format!("╵{hz}"), self.column_at(hz as f32));
            let room = cells.get_mut(start..start + label.chars().count()).unwrap_or_default();
            room.iter_mut().zip(label.chars()).for_each(|(cell, character)| *cell = character);
        }
        let mark = self.column_at(status.settings.carrier_hz());
        let span =
            |(column, cell): (usize, &char)| if column == mark { "▲".yellow() } else { cell.to_string().dim() };
        cells.iter().enumerate().map(span).collect()
    }
}
