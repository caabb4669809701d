//! Whether two channels of audio are really I and Q.

/// The point that the two make turns one way if most of the power is on one side of 0 Hz. That of stereo has no such habit.
#[derive(Default)]
pub(super) struct Quadrature {
    last: [f64; 2],
    /// The sums of the area that the point sweeps, of its squared size, and of its squared steps.
    area: f64,
    power: f64,
    steps: f64,
    pub(super) frames: u64,
}

impl Quadrature {
    /// The share of a steady turn that is taken for I/Q.
    const LEAST_SHARE: f64 = 0.4;

    pub(super) fn push(&mut self, samples: &[i16]) {
        for frame in samples.as_chunks::<2>().0 {
            let ([x, y], [last_x, last_y]) = (frame.map(f64::from), self.last);
            self.area += last_x * y - last_y * x;
            self.power += x * x + y * y;
            self.steps += (x - last_x).powi(2) + (y - last_y).powi(2);
            self.last = [x, y];
            self.frames += 1;
        }
    }

    pub(super) fn is_likely(&self) -> bool {
        self.area.abs() > Self::LEAST_SHARE * (self.power * self.steps).sqrt()
    }
}
