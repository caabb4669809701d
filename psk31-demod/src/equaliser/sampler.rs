//! From four samples a symbol to two, at instants that the equaliser's clock chooses.

use super::arithmetic::{FINE_BITS, saturate};
use psk31_dsp::Phase;
use psk31_dsp::fixed::{Point, ZERO};
use psk31_dsp::long::widen;

/// Samples that the filter spans.
const LENGTH: usize = 16;

/// Samples by which a reading is behind the newest, at least.
pub(super) const DELAY: i32 = LENGTH as i32 / 2 - 1;

/// Instants between two samples at which the filter is tabled.
const STEPS: usize = 64;

/// A low-pass filter for each instant, in Q15.
pub(super) struct Table([[i16; LENGTH]; STEPS]);

impl Table {
    /// A sinc under a Hann window, with its edge at so many hundredths of the baud rate.
    const fn new(edge: i32) -> Self {
        let (mut table, mut index) = ([[0; LENGTH]; STEPS], 0);
        while index < LENGTH * STEPS {
            let (step, age) = (index % STEPS, index / STEPS);
            // In halves of a step, which is never zero.
            let time = 2 * ((age as i32 - DELAY) * STEPS as i32 - step as i32) - 1;
            let sine = Phase::from_ratio(time * edge, 2 * STEPS as u32 * 400).sin() as f64;
            let window = 0.5 + Phase::from_ratio(time, (2 * STEPS * LENGTH) as u32).cos() as f64 / 65_536.0;
            table[step][age] = (sine * window * (2 * STEPS) as f64 / (core::f64::consts::PI * time as f64)) as i16;
            index += 1;
        }
        Self(table)
    }
}

/// For one carrier, and for several, where the next is only 1.4 baud rates away.
pub(super) static WIDE: Table = Table::new(90);
pub(super) static NARROW: Table = Table::new(70);

#[derive(Clone, Debug)]
pub(super) struct Sampler {
    /// Newest first.
    samples: [Point; LENGTH],
}

impl Sampler {
    pub(super) const BLANK: Self = Self { samples: [ZERO; LENGTH] };

    pub(super) fn push(&mut self, sample: Point) {
        self.samples.copy_within(..LENGTH - 1, 1);
        self.samples[0] = sample;
    }

    /// The signal at [`DELAY`] before the newest sample and `past` more, which is in Q16. It has [`FINE_BITS`].
    pub(super) fn read(&self, table: &Table, past: u32) -> Point {
        let taps = &table.0[((past as usize * STEPS) >> 16) % STEPS];
        saturate(
            self.samples.iter().zip(taps).map(|(&sample, &tap)| widen(sample) * i64::from(tap)).sum(),
            15 - FINE_BITS,
        )
    }
}
