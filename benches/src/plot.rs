//! The look that the plots in `docs/` share.

use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, Ranged, ValueFormatter};
use plotters::prelude::*;
use std::ops::Range;

/// The folder of the docs.
pub const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs");

/// The font of labels.
pub const FONT: (&str, u32) = ("sans-serif", 16);

/// The colour of what is there for comparison.
pub const GREY: RGBColor = RGBColor(110, 110, 110);
/// The main colour.
pub const BLUE: RGBColor = RGBColor(0, 114, 178);
/// A second one, which the colour-blind can tell from it.
pub const ORANGE: RGBColor = RGBColor(213, 94, 0);

/// A chart whose horizontal axis is linear.
pub type Chart<'a, 'b, Y> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<plotters::coord::types::RangedCoordf64, Y>>;

/// Writes a file in [`DOCS`].
///
/// # Errors
/// Those of `draw`, or if the file cannot be written.
pub fn picture(
    name: &str,
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend<'_>, Shift>) -> Result<()>,
) -> Result<()> {
    let path = format!("{DOCS}/{name}");
    let area = SVGBackend::new(&path, size).into_drawing_area();
    area.fill(&WHITE)?;
    draw(&area)?;
    Ok(area.present()?)
}

/// An empty chart. Each axis has a name and a range.
///
/// # Errors
/// If it does not fit.
pub fn chart<'a, 'b, Y: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>>(
    area: &'a DrawingArea<SVGBackend<'b>, Shift>,
    caption: &str,
    (x_name, x): (&str, Range<f64>),
    (y_name, y): (&str, Y),
) -> Result<Chart<'a, 'b, Y::CoordDescType>> {
    let mut builder = ChartBuilder::on(area);
    builder.caption(caption, ("sans-serif", 20)).margin(14).x_label_area_size(44).y_label_area_size(56);
    let mut chart = builder.build_cartesian_2d(x, y)?;
    let plain = |value: &f64| ((value * 100.0).round() / 100.0 + 0.0).to_string();
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(x_name).y_desc(y_name).label_style(FONT).max_light_lines(0);
    mesh.x_label_formatter(&plain).y_label_formatter(&plain).draw()?;
    Ok(chart)
}

/// Draws a line, which the [`legend`] names.
///
/// # Errors
/// If it cannot be drawn.
pub fn line<Y: Ranged<ValueType = f64>>(
    chart: &mut Chart<'_, '_, Y>,
    name: &str,
    colour: RGBColor,
    points: impl IntoIterator<Item = (f64, f64)>,
) -> Result<()> {
    let sample = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(2));
    chart.draw_series(LineSeries::new(points, colour.stroke_width(2)))?.label(name).legend(sample);
    Ok(())
}

/// Names the lines.
///
/// # Errors
/// If it cannot be drawn.
pub fn legend<'a, 'b: 'a, Y: Ranged<ValueType = f64>>(
    chart: &mut Chart<'a, 'b, Y>,
    place: SeriesLabelPosition,
) -> Result<()> {
    Ok(chart.configure_series_labels().position(place).background_style(WHITE.mix(0.9)).label_font(FONT).draw()?)
}
