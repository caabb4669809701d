//! The power at each frequency, over a whole recording.

use crate::Spectrum;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

#[derive(Default)]
pub(super) struct Powers {
    bin_hz: f32,
    /// Each part of the spectrum, by its first bin from 0 Hz.
    parts: BTreeMap<i32, Vec<f64>>,
}

impl Powers {
    pub(super) fn push(&mut self, spectrum: &Spectrum<'_>) {
        self.bin_hz = spectrum.bin_hz;
        let sums = self.parts.entry((spectrum.low_hz / spectrum.bin_hz) as i32).or_default();
        sums.resize(spectrum.levels.len(), 0.0);
        sums.iter_mut().zip(spectrum.powers()).for_each(|(sum, power)| *sum += power as f64);
    }

    /// The centre of gravity of the strongest stretch of this width, if that stands out at all.
    pub(super) fn middle(&self, width_hz: f32) -> Option<f32> {
        let sums: Vec<f64> = self.parts.values().flatten().copied().collect();
        let mut sorted = sums.clone();
        sorted.sort_by(f64::total_cmp);
        let (floor, width) =
            (*sorted.get(sorted.len() / 10)?, ((width_hz / self.bin_hz) as usize).clamp(1, sums.len()));
        let (mut sum, mut most, mut first) = (0.0, 0.0, 0);
        for (bin, power) in sums.iter().enumerate() {
            sum += power - bin.checked_sub(width).map_or(0.0, |old| sums[old]);
            if sum > most {
                most = sum;
                first = (bin + 1).saturating_sub(width);
            }
        }
        let bins = self.parts.iter().flat_map(|(&first, sums)| (first..).zip(sums)).skip(first).take(width);
        let excess = bins.map(|(bin, power)| (f64::from(bin), power - floor));
        let total: f64 = excess.clone().map(|(_, power)| power).sum();
        let middle = excess.map(|(bin, power)| bin * power).sum::<f64>() / total;
        (total > floor * width as f64 / 2.0).then_some(middle as f32 * self.bin_hz)
    }
}
