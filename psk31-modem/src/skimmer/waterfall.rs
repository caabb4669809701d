//! A waterfall without a skimmer.

use super::survey::FADE;
use super::{ScanSettings, Spectrum};
use crate::SettingsError;
use psk31_dsp::fixed::{Point, Short, clip, round_shift, to_point, to_short};
use psk31_dsp::{HalfBand, Mixer, Phase, Sample, SpectrumAnalyser};

/// Samples in a transform.
const LENGTH: usize = SpectrumAnalyser::LONGEST;

/// The rate is not halved to under this, so that a row covers half a second at most.
const LOWEST_RATE_HZ: u32 = 4000;

/// Halvings that take the highest sample rate that far.
const MOST_HALVINGS: usize = (crate::settings::HIGHEST_RATE_HZ / LOWEST_RATE_HZ).ilog2() as usize;

/// Bits of fraction that the filters work with.
const FRACTION_BITS: u32 = 8;

/// The spectrum of a passband, 16 times a second. It takes 30 KiB, and no storage.
///
/// The middle of the passband is moved to 0 Hz, and the sample rate is halved for as long as the passband fits. Each row
/// is then a transform of the last 2048 samples, with a Hann window. For audio, its bins are 3 to 6 Hz apart.
///
/// ```
/// use psk31_modem::{ScanSettings, Waterfall};
///
/// let (mut waterfall, mut rows) = (Waterfall::new(&ScanSettings::audio(48_000))?, Vec::new());
/// waterfall.process(&[0i16; 48_000], |spectrum| rows.push(spectrum.decibels().collect::<Vec<f32>>()));
/// assert_eq!(rows.len(), 16);
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Waterfall {
    sample_rate_hz: u32,
    centre_hz: i32,
    /// Bins on each side of the centre.
    reach: usize,
    mixer: Mixer,
    halvings: heapless::Vec<HalfBand, MOST_HALVINGS>,
    ring: [Short; LENGTH],
    oldest: usize,
    /// Samples taken, and rows given.
    taken: u64,
    rows: u64,
    analyser: SpectrumAnalyser,
    levels: [i16; LENGTH],
}

impl Waterfall {
    /// Rows in a second of input.
    pub const ROWS_A_SECOND: u32 = 16;

    /// A waterfall that has heard silence.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &ScanSettings) -> Result<Self, SettingsError> {
        let mut waterfall = Self::BLANK;
        waterfall.start(settings).map(|()| waterfall)
    }

    /// It has to be [started](Self::start), once.
    pub(crate) const BLANK: Self = Self {
        sample_rate_hz: 0,
        centre_hz: 0,
        reach: 0,
        mixer: Mixer::new(Phase::ZERO),
        halvings: heapless::Vec::new(),
        ring: [Short::new(0, 0); LENGTH],
        oldest: 0,
        taken: 0,
        rows: 0,
        analyser: SpectrumAnalyser::new(),
        levels: [0; LENGTH],
    };

    pub(crate) fn start(&mut self, settings: &ScanSettings) -> Result<(), SettingsError> {
        let layout = settings.layout()?;
        let (width_hz, centre_hz) = (layout.high_hz.abs_diff(layout.low_hz), (layout.low_hz + layout.high_hz) / 2);
        // A half-band filter is flat over 3/4 of its output's rate.
        let fits = |halvings: &usize| layout.rate >> halvings >= LOWEST_RATE_HZ.max(width_hz * 4 / 3);
        let halvings = (1..=MOST_HALVINGS).take_while(fits).count();
        (self.sample_rate_hz, self.centre_hz) = (layout.rate, centre_hz);
        self.reach = ((width_hz << halvings) as usize * (LENGTH / 2) / layout.rate as usize).max(1);
        self.mixer = Mixer::new(Phase::from_ratio(centre_hz, layout.rate));
        self.halvings.extend((0..halvings).map(|_| HalfBand::new()));
        Ok(())
    }

    /// Takes a block of samples, of any length, and hands over each row.
    pub fn process<S: Sample>(&mut self, samples: &[S], mut output: impl FnMut(Spectrum<'_>)) {
        for sample in samples {
            self.keep(to_point(sample.to_iq()) * (1 << FRACTION_BITS));
            self.taken += 1;
            if self.taken * u64::from(Self::ROWS_A_SECOND) >= (self.rows + 1) * u64::from(self.sample_rate_hz) {
                self.rows += 1;
                output(self.row());
            }
        }
    }

    fn keep(&mut self, sample: Point) {
        let mixed = self.mixer.push(sample);
        if let Some(narrow) = self.halvings.iter_mut().try_fold(mixed, |sample, filter| filter.push(sample)) {
            self.ring[self.oldest] = to_short(clip(round_shift(narrow, FRACTION_BITS), i16::MAX.into()));
            self.oldest = (self.oldest + 1) % LENGTH;
        }
    }

    fn row(&mut self) -> Spectrum<'_> {
        let (newer, older) = self.ring.split_at(self.oldest);
        self.analyser.extend(older);
        self.analyser.extend(newer);
        let levels = &mut self.levels[..2 * self.reach];
        self.analyser.levels(&FADE, LENGTH, LENGTH - self.reach, levels);

        let decimation = 1 << self.halvings.len();
        let bin_hz = self.sample_rate_hz as f32 / (decimation * LENGTH) as f32;
        let delay = HalfBand::DELAY * (decimation - 1) + decimation * LENGTH / 2;
        let low_hz = self.centre_hz as f32 - self.reach as f32 * bin_hz;
        Spectrum { levels, low_hz, bin_hz, sample: self.taken.saturating_sub(delay as u64) }
    }
}

impl core::fmt::Debug for Waterfall {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Waterfall").field("rows", &self.rows).finish_non_exhaustive()
    }
}
