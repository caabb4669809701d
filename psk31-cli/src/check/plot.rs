//! A picture of a grade: the spectrum with its limit, and the envelope beside the cosine.

use super::report::{mode_of, outcome};
use crate::picture::{Canvas, ticks};
use anyhow::Result;
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::primitives::{Polyline, PrimitiveStyle};
use embedded_graphics::text::Alignment;
use psk31_testkit::Clause;
use psk31_testkit::grade::Grade;
use std::f64::consts::PI;
use std::io::Write;
use std::ops::Range;

const PICTURE: Size = Size::new(1200, 520);
const PANEL: Size = Size::new(500, 380);

const GRID: Rgb888 = Rgb888::new(50, 54, 70);
const MEASURED: Rgb888 = Rgb888::new(250, 225, 70);
const STANDARD: Rgb888 = Rgb888::new(40, 190, 190);

/// The level at which the width is taken.
const SKIRT_DB: f64 = -26.0;

/// The spectrum is shown for so many baud rates on each side.
const REACH_BAUDS: f64 = 4.0;

/// A pair of axes.
struct Panel {
    corner: Point,
    across: Range<f64>,
    up: Range<f64>,
}

impl Panel {
    fn place(&self, [x, y]: [f64; 2]) -> Point {
        let share =
            |value: f64, range: &Range<f64>| ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0);
        let (right, down) =
            (share(x, &self.across) * f64::from(PANEL.width), (1.0 - share(y, &self.up)) * f64::from(PANEL.height));
        self.corner + Point::new(right as i32, down as i32)
    }

    fn draw(&self, canvas: &mut Canvas, points: impl IntoIterator<Item = [f64; 2]>, colour: Rgb888) {
        let points: Vec<Point> = points.into_iter().map(|point| self.place(point)).collect();
        let style = PrimitiveStyle::with_stroke(colour, if colour == GRID { 1 } else { 2 });
        let Ok(()) = Polyline::new(&points).into_styled(style).draw(canvas);
    }

    fn draw_axes(&self, canvas: &mut Canvas, title: &str, across: &str) {
        for x in ticks(self.across.start, self.across.end) {
            self.draw(canvas, [[x, self.up.start], [x, self.up.end]], GRID);
            canvas.write(&x.to_string(), self.place([x, self.up.start]) + Point::new(0, 14), Alignment::Center);
        }
        for y in ticks(self.up.start, self.up.end) {
            self.draw(canvas, [[self.across.start, y], [self.across.end, y]], GRID);
            canvas.write(&y.to_string(), self.place([self.across.start, y]) - Point::new(8, 0), Alignment::Right);
        }
        let middle = self.corner + Point::new(PANEL.width as i32 / 2, 0);
        canvas.write(title, middle - Point::new(0, 16), Alignment::Center);
        canvas.write(across, middle + Point::new(0, PANEL.height as i32 + 36), Alignment::Center);
    }
}

pub(super) fn write_png(grade: &Grade, out: impl Write) -> Result<()> {
    let canvas = &mut Canvas::new(PICTURE);
    let (mode, verdict) = (mode_of(grade), outcome(grade.verdict()));
    let title = format!("{mode} on {:.1} Hz at {:.1} s {verdict}. Yellow is measured", grade.carrier_hz, grade.start_s);
    canvas.write(&title, Point::new(PICTURE.width as i32 / 2, 20), Alignment::Center);

    let reach_hz = REACH_BAUDS * grade.baud;
    let panel = Panel { corner: Point::new(70, 76), across: -reach_hz..reach_hz, up: -70.0..0.0 };
    panel.draw_axes(canvas, "Spectrum in dB, which has to stay under the blue limit", "Hz from the carrier");
    let most_hz = grade.findings.iter().find(|finding| finding.clause == Clause::Bandwidth).and_then(|own| own.most);
    let edge_hz = most_hz.unwrap_or_default() / 2.0;
    let side = |sign: f64| [[sign * reach_hz, SKIRT_DB], [sign * edge_hz, SKIRT_DB], [sign * edge_hz, 0.0]];
    panel.draw(canvas, side(-1.0).into_iter().chain(side(1.0).into_iter().rev()), STANDARD);
    panel.draw(canvas, grade.spectrum.iter().copied(), MEASURED);

    let panel = Panel { corner: Point::new(660, 76), across: 0.0..100.0, up: 0.0..120.0 };
    panel.draw_axes(canvas, "Envelope of a reversal in percent, and the cosine in blue", "percent of a symbol");
    panel.draw(canvas, (0..=100).map(f64::from).map(|x| [x, 100.0 * (PI * x / 100.0).cos().abs()]), STANDARD);
    panel.draw(canvas, grade.envelope.iter().map(|point| point.map(|share| 100.0 * share)), MEASURED);
    if grade.envelope.is_empty() {
        canvas.write("the recording is too noisy to show it", panel.place([50.0, 110.0]), Alignment::Center);
    }
    canvas.write_png(out)
}
