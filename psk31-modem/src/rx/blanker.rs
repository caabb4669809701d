//! Static crashes, turned down before the narrow filters can smear them.

/// Periods that are remembered. A level that lasts for half of them is a new signal, and no crash.
const RECENT: usize = 16;

/// Weighs baseband samples by how loud the whole passband is. A sample's noise grows with the square of the level, and
/// its weight falls with the cube. The usual level includes the neighbours, which are therefore never chopped.
#[derive(Clone, Debug)]
pub(crate) struct Blanker {
    recent: [u32; RECENT],
    newest: u8,
    /// In Q8.
    usual: u32,
}

impl Blanker {
    pub(crate) const fn new() -> Self {
        Self { recent: [0; RECENT], newest: 0, usual: 0 }
    }

    /// The level without crashes, in Q8.
    pub(crate) fn usual(&self) -> u32 {
        self.usual
    }

    /// Takes the level of one period, under 2^22. Returns a weight in Q8, unless it is 1, for the sample whose filter
    /// is centred `late` + 2 periods ago.
    #[inline]
    pub(crate) fn push(&mut self, level: u32, late: u8) -> Option<i32> {
        self.newest = self.newest.wrapping_add(1);
        self.recent[usize::from(self.newest) % RECENT] = level;
        self.usual = self.usual - (self.usual >> 7) + ((level << 8).min(2 * self.usual + 256) >> 7);

        let aged = |age: u8| self.recent[usize::from(self.newest.wrapping_sub(late + age)) % RECENT];
        let felt = ((aged(1) + aged(2)) / 2).max((aged(0) + aged(3)) / 8);
        // The peaks of idle are 1.57 times its mean.
        let limit = |usual: u32| (usual >> 4) * 27 / 256 + 1;
        if felt <= limit(self.usual) {
            return None;
        }
        self.usual = self.usual.max(self.median() << 8);
        let ratio = (limit(self.usual).min(felt) * 256 / felt) as i32;
        Some(ratio.pow(3) >> 16)
    }

    fn median(&self) -> u32 {
        let lasting = |level: u32| self.recent.iter().filter(|&&other| other >= level).count() > RECENT / 2;
        self.recent.iter().fold(0, |most, &level| if level > most && lasting(level) { level } else { most })
    }
}
