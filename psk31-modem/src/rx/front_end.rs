//! From the input's sample rate to baseband at four samples a symbol.

use super::blanker::Blanker;
use crate::math::{Point, amplify, angle};
use crate::mode::Baud;
use psk31_dsp::{Downconverter, Fir, HalfBand, Phase, Resampler, Sample};

/// A downconverter to at least eight samples a symbol, a resampler to exactly eight, the blanker, a filter that undoes
/// the droop of the first two, and a half-band filter that keeps 1.5 times the baud rate either side.
#[derive(Clone, Debug)]
pub(crate) struct FrontEnd {
    downconverter: Downconverter,
    /// `None` when the downconverter lands on the rate.
    resampler: Option<Resampler>,
    blanker: Option<Blanker>,
    flatten: Fir<3>,
    half_band: HalfBand,
    /// The wide-band level summed over the blocks of this period, and their number.
    level: (u32, u32),
    decimation: u32,
    /// Periods by which the filters are later than the downconverter alone would be, in Q4.
    late: u32,
    /// Inputs and outputs in the same time.
    ratio: (u32, u32),
    /// The baud rate and the carrier, as advances for each input.
    baud_step: u32,
    carrier: Phase,
}

impl FrontEnd {
    pub(crate) const fn new() -> Self {
        Self {
            downconverter: Downconverter::SILENT,
            resampler: None,
            blanker: None,
            flatten: Fir::new([0; 3]),
            half_band: HalfBand::new(),
            level: (0, 0),
            decimation: 0,
            late: 0,
            ratio: (0, 0),
            baud_step: 0,
            carrier: Phase::ZERO,
        }
    }

    /// The sample rate must be at least eight times the baud rate.
    pub(crate) fn configure(&mut self, sample_rate_hz: u32, baud: Baud, carrier: Phase, blanked: bool) {
        let (inputs, periods) = (sample_rate_hz * baud.seconds, 8 * baud.symbols);
        let decimation = (inputs / periods).clamp(1, Downconverter::MAX_DECIMATION as u32);
        let exact = inputs == periods * decimation;
        // The downconverter's period as a share of ours, in Q8.
        let share = Phase::from_ratio((periods * decimation) as i32, inputs).to_bits().wrapping_sub(1) / (1 << 24) + 1;
        // A spline's variance is a third of its period squared. Taps of minus half the variance take it away again.
        let side = ((share * share + if exact { 0 } else { 1 << 16 }) / 24) as i16;
        self.downconverter.reset(carrier, decimation as usize);
        self.resampler = if exact { None } else { Resampler::new(inputs, periods * decimation) };
        self.blanker = blanked.then(Blanker::new);
        self.flatten = Fir::new([-side, 16_384 + 2 * side, -side]);
        self.half_band = HalfBand::new();
        (self.level, self.decimation, self.late) = ((0, 0), decimation, if exact { 0 } else { share / 8 });
        (self.ratio, self.carrier) = ((inputs, periods / 2), carrier);
        self.baud_step = Phase::from_ratio(baud.symbols as i32, inputs).to_bits();
    }

    /// Takes samples off the front of a slice until an output is complete, or the slice is empty.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub(crate) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Point> {
        loop {
            let mut sample = self.downconverter.pull(samples)?;
            let mut level = self.downconverter.level();
            if let Some(resampler) = &mut self.resampler {
                self.level = (self.level.0.saturating_add(level), self.level.1 + 1);
                let Some(resampled) = resampler.push(sample) else { continue };
                (sample, level, self.level) = (resampled, self.level.0 / self.level.1, (0, 0));
            }
            if let Some(weight) = self.blanker.as_mut().and_then(|own| own.push(level, ((self.late + 4) / 16) as u8)) {
                sample = amplify(sample, weight as u32 * 256);
            }
            if let Some(output) = self.flatten.push(sample).and_then(|flat| self.half_band.push(flat)) {
                return Some(output);
            }
        }
    }

    /// The weakest baseband amplitude that can be told from an alias of something strong: 63 dB under the passband.
    pub(crate) fn floor(&self) -> u32 {
        let level = self.blanker.as_ref().map_or(self.downconverter.level() << 8, Blanker::usual);
        level / self.decimation / 2048
    }

    /// Tunes away from the carrier by `offset`, in 2^-16 of the baud rate.
    pub(crate) fn tune(&mut self, offset: i32) {
        self.downconverter.retune(self.carrier + angle(((i64::from(offset) * i64::from(self.baud_step)) >> 16) as i32));
    }

    /// Outputs that are still on the old frequency after [`tune`](Self::tune), less a half.
    pub(crate) fn tuning_delay(&self) -> u8 {
        8 + u8::from(self.resampler.is_some())
    }

    /// The input on which an output is centred.
    pub(crate) fn input_at(&self, output: u64) -> u64 {
        scale(output.saturating_sub(8 + u64::from(self.late >= 16)), self.ratio.0, self.ratio.1)
    }

    /// The output that is centred on an input.
    pub(crate) fn output_at(&self, input: u64) -> u64 {
        scale(input, self.ratio.1, self.ratio.0) + 8 + u64::from(self.late >= 16)
    }
}

/// `count * times / over`, exactly.
pub(crate) fn scale(count: u64, times: u32, over: u32) -> u64 {
    let (times, over) = (u64::from(times), u64::from(over.max(1)));
    (count / over).wrapping_mul(times).wrapping_add(count % over * times / over)
}
