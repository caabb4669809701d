//! Frames of floats, brought into 16 bits by a [`Scaler`] for each lane.

use psk31_modem::Complex;
use psk31_modem::dsp::Scaler;

enum Scalers {
    Audio(Vec<Scaler<f64>>),
    Iq(Box<Scaler<Complex<f64>>>),
}

pub(super) struct Level {
    scalers: Scalers,
    output: Vec<i16>,
}

impl Level {
    pub(super) fn new(rate_hz: u32, lanes: usize, iq: bool) -> Self {
        let scalers = if iq {
            Scalers::Iq(Box::new(Scaler::new(rate_hz)))
        } else {
            Scalers::Audio(vec![Scaler::new(rate_hz); lanes])
        };
        Self { scalers, output: Vec::new() }
    }

    /// Takes whole frames, and returns those that are ready.
    pub(super) fn push(&mut self, frames: &[f64]) -> &[i16] {
        self.convert(frames, false)
    }

    pub(super) fn flush(&mut self) -> &[i16] {
        self.convert(&[], true)
    }

    fn convert(&mut self, frames: &[f64], is_last: bool) -> &[i16] {
        self.output.clear();
        match &mut self.scalers {
            Scalers::Iq(scaler) => {
                let mut keep = |block: &[Complex<i16>]| self.output.extend(block.iter().flat_map(|iq| [iq.re, iq.im]));
                scaler.process(frames.as_chunks().0.iter().map(|&[re, im]| Complex::new(re, im)), &mut keep);
                if is_last {
                    scaler.flush(keep);
                }
            }
            Scalers::Audio(scalers) => {
                let lanes = scalers.len();
                for (lane, scaler) in scalers.iter_mut().enumerate() {
                    let mut start = 0;
                    let mut keep = |block: &[i16]| {
                        let end = start + lanes * block.len();
                        self.output.resize(self.output.len().max(end), 0);
                        let slots = self.output[start + lane..].iter_mut().step_by(lanes);
                        slots.zip(block).for_each(|(slot, &sample)| *slot = sample);
                        start = end;
                    };
                    scaler.process(frames.iter().skip(lane).step_by(lanes).copied(), &mut keep);
                    if is_last {
                        scaler.flush(keep);
                    }
                }
            }
        }
        &self.output
    }
}
