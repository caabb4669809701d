//! What the pictures share: a canvas, the marks on an axis, and the care that their files need.

use crate::send::{Destination, is_named_as_audio};
use anyhow::{Context, Result, ensure};
use embedded_graphics::mono_font::{MonoTextStyle, MonoTextStyleBuilder, ascii::FONT_7X13};
use embedded_graphics::pixelcolor::Rgb888;
use embedded_graphics::prelude::*;
use embedded_graphics::text::{Alignment, Baseline, Text, TextStyleBuilder};
use same_file::Handle;
use std::io::{Read, Write};
use std::path::Path;

/// Makes sure that a picture can be written, and would replace nothing but another. Its file is made only at the end, so
/// that nothing is left behind if the program is killed.
pub(crate) fn check_name(option: &str, path: &Path, input: Option<&Path>) -> Result<()> {
    const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
    let refusal = |cause: &str| format!("{option} {} {cause}: name a .png file for the picture", path.display());
    if path.is_file() {
        let own = Handle::from_path(path).with_context(|| format!("cannot write {}", path.display()))?;
        let input = input.and_then(|path| {
            if path == Path::new("-") {
                Handle::stdin().ok()
            } else {
                path.is_file().then(|| Handle::from_path(path).ok())?
            }
        });
        ensure!(input.as_ref() != Some(&own), refusal("would replace the input"));
        let mut start = Vec::new();
        own.as_file().take(SIGNATURE.len() as u64).read_to_end(&mut start)?;
        ensure!(start.is_empty() || start == SIGNATURE, refusal("would replace a file that is not a PNG"));
    }
    ensure!(!is_named_as_audio(path), refusal("is named like a recording"));
    // A named pipe would take an early opening for the end.
    if path.is_file() || path.is_dir() || !path.exists() { Destination::open(path).map(drop) } else { Ok(()) }
}

/// Up to a dozen round numbers in a range.
pub(crate) fn ticks(low: f64, high: f64) -> impl Iterator<Item = f64> {
    let decade = 10f64.powf(((high - low) / 12.0).log10().floor()).max(1.0);
    let step = [1.0, 2.0, 5.0].into_iter().find(|step| (high - low) / (step * decade) <= 12.0).unwrap_or(10.0) * decade;
    ((low / step).ceil() as i64..=(high / step + 0.01).floor() as i64).map(move |count| count as f64 * step)
}

/// A picture that is black at first.
pub(crate) struct Canvas {
    size: Size,
    pixels: Vec<[u8; 3]>,
}

impl Canvas {
    pub(crate) fn new(size: Size) -> Self {
        Self { size, pixels: vec![[0; 3]; (size.width * size.height) as usize] }
    }

    pub(crate) fn write_png(&self, out: impl Write) -> Result<()> {
        let mut encoder = png::Encoder::new(out, self.size.width, self.size.height);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        Ok(writer.finish()?)
    }

    pub(crate) fn set(&mut self, point: Point, colour: [u8; 3]) {
        if self.bounding_box().contains(point) {
            self.pixels[(point.y * self.size.width as i32 + point.x) as usize] = colour;
        }
    }

    pub(crate) fn write(&mut self, text: &str, place: Point, alignment: Alignment) {
        let letters = MonoTextStyleBuilder::from(&MonoTextStyle::new(&FONT_7X13, Rgb888::WHITE))
            .background_color(Rgb888::BLACK)
            .build();
        let layout = TextStyleBuilder::new().alignment(alignment).baseline(Baseline::Middle).build();
        let Ok(_) = Text::with_text_style(text, place, letters, layout).draw(self);
    }
}

impl OriginDimensions for Canvas {
    fn size(&self) -> Size {
        self.size
    }
}

impl DrawTarget for Canvas {
    type Color = Rgb888;
    type Error = std::convert::Infallible;

    fn draw_iter<I: IntoIterator<Item = Pixel<Rgb888>>>(&mut self, pixels: I) -> Result<(), Self::Error> {
        pixels.into_iter().for_each(|Pixel(point, colour)| self.set(point, [colour.r(), colour.g(), colour.b()]));
        Ok(())
    }
}
