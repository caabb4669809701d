//! Samples of any size, brought into 16 bits. Ordinary audio keeps its scale. The gain moves only when they would clip or
//! be lost in rounding, and then in one step, since a receiver takes every change for a fade.

/// Frames that share a gain.
const UNIT: usize = 256;

/// A peak under the first is raised to the second, and one that would clip is lowered to the third.
const PEAKS: (f64, f64, f64) = (64.0, 2048.0, 8192.0);

#[derive(Clone)]
struct Lane {
    gain: f64,
    /// The offset from zero. I/Q keeps its own, which may be a signal.
    offset: f64,
    /// The peaks of this second and of the last.
    peaks: [f64; 2],
}

pub(super) struct Level {
    lanes: Vec<Lane>,
    iq: bool,
    units_a_second: usize,
    units: usize,
    waiting: Vec<f64>,
    output: Vec<i16>,
}

impl Level {
    pub(super) fn new(rate_hz: u32, lanes: usize, iq: bool) -> Self {
        let lanes = vec![Lane { gain: 32_768.0, offset: 0.0, peaks: [0.0; 2] }; lanes];
        Self {
            lanes,
            iq,
            units_a_second: (rate_hz as usize).div_ceil(UNIT),
            units: 0,
            waiting: Vec::new(),
            output: Vec::new(),
        }
    }

    /// Takes frames, and returns those that are ready.
    pub(super) fn push(&mut self, frames: &[f64]) -> &[i16] {
        self.waiting.extend(frames.iter().map(|&sample| if sample.abs() < 1e300 { sample } else { 0.0 }));
        self.convert(self.waiting.len() / self.unit_len() * self.unit_len())
    }

    pub(super) fn flush(&mut self) -> &[i16] {
        self.convert(self.waiting.len())
    }

    fn unit_len(&self) -> usize {
        UNIT * if self.iq { 2 } else { self.lanes.len() }
    }

    fn convert(&mut self, count: usize) -> &[i16] {
        let (length, stride) = (self.unit_len(), self.lanes.len());
        for unit in self.waiting[..count].chunks_mut(length) {
            self.units = (self.units + 1) % self.units_a_second;
            for (first, lane) in self.lanes.iter_mut().enumerate() {
                if self.units == 0 {
                    lane.peaks = [0.0, lane.peaks[0]];
                }
                lane.scale(&mut unit[first..], stride, !self.iq);
            }
        }
        self.output.clear();
        self.output.extend(self.waiting.drain(..count).map(|sample| (sample + 0.5f64.copysign(sample)) as i16));
        &self.output
    }
}

impl Lane {
    /// Scales every `stride`th sample.
    fn scale(&mut self, samples: &mut [f64], stride: usize, centre: bool) {
        if centre {
            // The median, which no spike can move.
            let mut sorted: Vec<f64> = samples.iter().step_by(3 * stride).copied().collect();
            let middle = sorted.len() / 2;
            let median = *sorted.select_nth_unstable_by(middle, f64::total_cmp).1;
            let spread = sorted.iter().fold(0.0, |most, sample| (sample - median).abs().max(most));
            // A new estimate would be a click, so the old one stands unless it is far out.
            if (self.offset - median).abs() > 2.0 * spread {
                self.offset = if median.abs() > spread { median } else { 0.0 };
            }
            samples.iter_mut().step_by(stride).for_each(|sample| *sample -= self.offset);
        }
        let peak = samples.iter().step_by(stride).fold(0.0, |most, sample| sample.abs().max(most));
        self.peaks[0] = self.peaks[0].max(peak);
        let recent = self.peaks[0].max(self.peaks[1]);
        if peak * self.gain > 36_000.0 {
            self.gain = PEAKS.2 / peak;
        } else if recent * self.gain < PEAKS.0 && recent > 1e-300 {
            self.gain = PEAKS.1 / recent;
        }
        samples.iter_mut().step_by(stride).for_each(|sample| *sample *= self.gain);
    }
}
