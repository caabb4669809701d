//! The symbol clock's loop: wide at first, and narrow once it has settled.

/// The clock error that can be followed, in 2^-32 symbols a symbol: 7800 ppm.
const MOST_RATE: i32 = 1 << 25;

/// The share of an error that is corrected once the loop has settled, in Q12. Less is steadier, and slower.
const LEAST_SHARE: i32 = 48;

/// Symbols at the start that the meter leaves out, since they hold the first correction.
const SETTLING_SYMBOLS: u32 = 48;

#[derive(Clone, Debug)]
pub(crate) struct Clock {
    /// How much longer than nominal a symbol is, in 2^-32 symbols.
    rate: i32,
    /// Corrections so far, in 2^-20 symbols, and the symbols that they were spread over.
    travel: (i32, i32),
}

impl Clock {
    pub(crate) const fn new() -> Self {
        Self { rate: 0, travel: (0, 0) }
    }

    /// Takes how late the clock seems, in 2^-12 symbols. Returns the delay to make, in 2^-32 symbols.
    pub(crate) fn push(&mut self, late: i32, age: u32) -> i32 {
        // The gains of a least-squares line through all that has been seen, down to a floor. In Q12.
        let share = (4 * 4096 / (age.min(1024) as i32 + 48)).max(LEAST_SHARE);
        let late = late.clamp(-4096, 4096);
        self.rate = (self.rate - late * (share * share / 64)).clamp(-MOST_RATE, MOST_RATE);
        let delay = self.rate - late * share * 256;
        if age > SETTLING_SYMBOLS {
            let (sum, count) = if self.travel.1 < 4096 { self.travel } else { (self.travel.0 / 2, self.travel.1 / 2) };
            self.travel = (sum + (delay >> 12), count + 1);
        }
        delay
    }

    /// For the meter. Before there is a mean, the loop's own rate stands in.
    pub(crate) fn travel(&self) -> (i32, i32) {
        if self.travel.1 < 32 { (self.rate >> 12, 1) } else { self.travel }
    }
}
