//! Timekeeping across restarts.

/// Counts a receiver's input. Its stages count from zero each time that they start afresh, and its events do not.
///
/// ```
/// use psk31_demod::SampleCount;
///
/// let mut count = SampleCount::starting_at(0);
/// count.add(1000);
/// count.restart();
/// count.add(50);
/// assert_eq!((count.sample_at(20), count.next_sample()), (1020, 1050));
/// assert_eq!(count.sample_at(70), 1050); // the silence that a flush adds takes no time
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SampleCount {
    /// Samples taken before the last start, and since.
    origin: u64,
    taken: u64,
}

impl SampleCount {
    /// A count whose next sample has this number.
    pub const fn starting_at(sample: u64) -> Self {
        Self { origin: sample, taken: 0 }
    }

    /// Counts so many samples of the input.
    #[inline]
    pub const fn add(&mut self, samples: usize) {
        self.taken = self.taken.wrapping_add(samples as u64);
    }

    /// Says that the stages count from zero again.
    pub const fn restart(&mut self) {
        *self = Self::starting_at(self.next_sample());
    }

    /// Samples since the last start.
    #[inline]
    pub const fn taken(&self) -> u64 {
        self.taken
    }

    /// The number of the next sample.
    pub const fn next_sample(&self) -> u64 {
        self.origin.wrapping_add(self.taken)
    }

    /// The number of the sample that is so far from the last start. It is never later than the next.
    #[inline]
    pub fn sample_at(&self, since_start: u64) -> u64 {
        self.origin.wrapping_add(since_start.min(self.taken))
    }
}
