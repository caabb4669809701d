//! A picture of the band: frequency across, time down.

use crate::input::Format;
use crate::overs::Line;
use crate::picture::{Canvas, ticks};
use anyhow::Result;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::Rectangle;
use embedded_graphics::text::Alignment;
use psk31_modem::Spectrum;
use std::io::Write;

/// The plot's size, and its place in the picture.
const PLOT: Size = Size::new(1200, 600);
const CORNER: Point = Point::new(64, 44);
const PICTURE: Size = Size::new(1300, 656);

/// From the noise floor up, 10 dB apart.
const COLOURS: [[f32; 3]; 5] =
    [[8.0, 10.0, 36.0], [30.0, 70.0, 160.0], [40.0, 190.0, 190.0], [250.0, 225.0, 70.0], [255.0, 110.0, 60.0]];

struct Label {
    text: String,
    carrier_hz: f32,
    start_s: f64,
}

pub(crate) struct Waterfall {
    rate_hz: f64,
    /// The highest decibels in each pixel's width, for each `row_s` seconds. When there are too many, they are joined in
    /// pairs, so memory does not grow.
    rows: Vec<Vec<f32>>,
    row_s: f64,
    /// The first of the rows that the newest spectrum stands for.
    newest: usize,
    span_hz: (f32, f32),
    labels: Vec<Label>,
}

impl Waterfall {
    pub(crate) fn new(format: &Format, passband_hz: Option<(i32, i32)>) -> Self {
        let half_hz = format.rate_hz as i32 / 2;
        let (low_hz, high_hz) =
            passband_hz.unwrap_or(if format.iq { (-half_hz, half_hz) } else { (0, half_hz.min(4000)) });
        let span_hz = (low_hz as f32, high_hz as f32);
        Self { rate_hz: format.rate_hz.into(), rows: Vec::new(), row_s: 0.05, newest: 0, span_hz, labels: Vec::new() }
    }

    /// Takes a row, or a part of one.
    pub(crate) fn push(&mut self, spectrum: &Spectrum<'_>) {
        let (levels, time_s): (Vec<f32>, _) = (spectrum.decibels().collect(), spectrum.sample() as f64 / self.rate_hz);
        let column_hz = (self.span_hz.1 - self.span_hz.0) / PLOT.width as f32;
        let bin = |column: u32| {
            ((self.span_hz.0 + column as f32 * column_hz - spectrum.low_hz()) / spectrum.bin_hz()).round()
        };
        let highest = |column: u32| {
            let [first, end] =
                [bin(column), bin(column + 1).max(bin(column) + 1.0)].map(|bin| (bin as usize).min(levels.len()));
            levels[first..end].iter().fold(f32::MIN, |a, &b| a.max(b))
        };
        let row: Vec<f32> = (0..PLOT.width).map(highest).collect();
        while time_s / self.row_s >= f64::from(2 * PLOT.height) {
            self.rows = self.rows.chunks(2).map(|pair| joined(&pair[0], &pair[pair.len() - 1])).collect();
            self.row_s *= 2.0;
        }
        let place = (time_s / self.row_s) as usize;
        if place >= self.rows.len() {
            self.newest = self.rows.len();
            self.rows.resize(place + 1, vec![f32::MIN; row.len()]);
        }
        let first = self.newest.min(place);
        self.rows[first..=place].iter_mut().for_each(|old| *old = joined(old, &row));
    }

    pub(crate) fn label(&mut self, over: &Line) {
        let text = format!("{}\n{:.0}", over.place.mode, over.place.rf_hz.unwrap_or(over.place.freq_hz));
        self.labels.push(Label { text, carrier_hz: over.place.freq_hz as f32, start_s: over.start_s });
    }

    pub(crate) fn write_png(&self, out: impl Write) -> Result<()> {
        let mut canvas = Canvas::new(PICTURE);
        self.draw_levels(&mut canvas);
        let ((low_hz, high_hz), length_s) = (self.span_hz, self.rows.len().max(1) as f64 * self.row_s);
        let x = |hz: f64| CORNER.x + ((hz as f32 - low_hz) / (high_hz - low_hz) * PLOT.width as f32) as i32;
        let y = |time_s: f64| CORNER.y + (time_s / length_s * f64::from(PLOT.height)) as i32;

        canvas.write("frequency, Hz", Point::new(CORNER.x + PLOT.width as i32 / 2, 10), Alignment::Center);
        canvas.write("time, s", Point::new(CORNER.x - 8, CORNER.y - 18), Alignment::Right);
        for hz in ticks(low_hz.into(), high_hz.into()) {
            canvas.fill_solid(&Rectangle::new(Point::new(x(hz), CORNER.y - 5), Size::new(1, 5)), Rgb888::WHITE)?;
            canvas.write(&hz.to_string(), Point::new(x(hz), CORNER.y - 14), Alignment::Center);
        }
        for time_s in ticks(0.0, length_s) {
            canvas.fill_solid(&Rectangle::new(Point::new(CORNER.x - 5, y(time_s)), Size::new(5, 1)), Rgb888::WHITE)?;
            canvas.write(&time_s.to_string(), Point::new(CORNER.x - 8, y(time_s)), Alignment::Right);
        }
        let mut taken: Vec<Point> = Vec::new();
        for label in &self.labels {
            // A label stands over its station's start, or further down if another is there.
            let mut place = Point::new(x(label.carrier_hz.into()), (y(label.start_s) - 22).max(CORNER.y + 8));
            while taken.iter().any(|other| (other.x - place.x).abs() < 56 && (other.y - place.y).abs() < 28) {
                place.y += 7;
            }
            canvas.write(&label.text, place, Alignment::Center);
            taken.extend(Some(place).filter(|place| place.y < PICTURE.height as i32));
        }

        canvas.write_png(out)
    }

    fn draw_levels(&self, canvas: &mut Canvas) {
        let mut all: Vec<f32> = self.rows.iter().flatten().copied().collect();
        all.sort_by(f32::total_cmp);
        let (Some(&usual), Some(&top)) = (all.get(all.len() / 2), all.last()) else { return };
        let floor = usual.max(top - 50.0);
        for point in Rectangle::new(Point::zero(), PLOT).points() {
            let level = self.rows[point.y as usize * self.rows.len() / PLOT.height as usize][point.x as usize];
            // Few shades make a small file.
            let place = ((level - floor) / 2.0).floor().clamp(0.0, 19.99) / 5.0;
            let (low, high) = (COLOURS[place as usize], COLOURS[place as usize + 1]);
            canvas.set(
                CORNER + point,
                [0, 1, 2].map(|part| (low[part] + (high[part] - low[part]) * place.fract()) as u8),
            );
        }
    }
}

fn joined(a: &[f32], b: &[f32]) -> Vec<f32> {
    a.iter().zip(b).map(|(a, &b)| a.max(b)).collect()
}
