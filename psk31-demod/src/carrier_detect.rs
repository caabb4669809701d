//! Carrier detect: whether somebody is on the air now.
//!
//! A squelch takes its time, and says afterwards where an over began and ended. A station that waits for its turn cannot
//! wait for that. So this stage looks at the baseband before every delay, and needs neither clock nor carrier.
//!
//! It sums three samples twice a symbol, and takes the angle by which each has turned since a symbol before. Every preamble is BPSK, in
//! which that angle is always the same, or half a turn away. So twice the angle stands still, while in noise it is anywhere.
//! The *coherence* is the length of the mean vector at twice the angle, over the mean of those vectors' lengths.
//!
//! ```text
//!        coherent, or confirmed       the level falls
//! Clear ───────────────────────► Busy ───────────────► Dropped
//!   ▲   ◄───────────────────────      ◄───────────────    │
//!   │     neither, for a second       it is back, or      │
//!   │                                 coherent            │
//!   └───────────────────── a second ──────────────────────┘
//! ```

use crate::SymbolRate;
use psk31_dsp::Phase;
use psk31_dsp::fixed::{Point, ZERO, clip, magnitude, smooth, smooth_point};

/// The coherence is a mean over 2 to the first power half symbols, and the level that can fall over 2 to the second.
const MEMORY_BITS: u32 = 6;
const RECENT_BITS: u32 = 3;

/// The mean length is taken to be at least the recent one over this, so that after a rise a few vectors do not decide alone.
const MOST_RISE: i32 = 2;

/// The coherence of a signal, in 16ths. Less is quicker, and noise reaches it more often.
const COHERENT: i32 = 8;

/// The level has fallen when it is under so many 16ths of the usual one. Idle has half of a bare carrier's.
const FALLEN: i32 = 7;

/// How long a fall has to last, and how long a signal may go unconfirmed.
const FALL_MILLISECONDS: u32 = 80;
const PATIENCE_MILLISECONDS: u32 = 1000;

/// The time of a fall, in half symbols, of a mode that is faster than 125 Bd.
const FAST_FALL_TIME: u8 = 21;

/// Times are in half symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
enum State {
    Clear,
    /// The time since the last sign of a signal, and for which the level has been down.
    Busy {
        down: u8,
        unconfirmed: u16,
    },
    /// The time since the fall. A demodulator is still confirming what came before it.
    Dropped {
        age: u16,
    },
}

/// Says whether the channel is busy, within a few tenths of a second at 31 Bd. A tone on the frequency counts as busy.
///
/// At 10 dB over a mode's threshold it is busy within 0.6 s of key-down, or 0.8 s at 31 Bd, and clear within 0.5 s of key-up.
/// It is slower for a signal that is weaker, or that is QPSK or 8PSK and has no preamble, since it then waits for a
/// demodulator to confirm it.
///
/// ```
/// use psk31_demod::{CarrierDetect, SymbolRate};
/// use psk31_dsp::{Complex, Phase};
///
/// let mut detect = CarrierDetect::new(SymbolRate::PSK31);
/// (0..60).for_each(|index| detect.push(Complex::new(Phase::from_ratio(index, 8).cos().into(), 0), false));
/// assert!(detect.is_busy());
/// (0..60).for_each(|_| detect.push(Complex::new(0, 0), false));
/// assert!(!detect.is_busy());
/// ```
#[derive(Clone, Debug)]
pub struct CarrierDetect {
    state: State,
    /// In half symbols.
    fall_time: u8,
    patience: u16,
    /// The samples so far of the next sum, and whether they are two. The last of one sum is the first of the next.
    partial: Point,
    has_two: bool,
    /// The top bits of the angles of the last two sums, newest first.
    angles: [u16; 2],
    /// The means of the vectors, and of their lengths.
    doubled: Point,
    weight: i32,
    /// The mean size of a sum over the last few symbols, and while it was last busy.
    recent: i32,
    usual: i32,
}

impl CarrierDetect {
    /// One that has heard nothing.
    pub const fn new(baud: SymbolRate) -> Self {
        let (fall_time, patience) =
            (2 * baud.symbols_in(FALL_MILLISECONDS), 2 * baud.symbols_in(PATIENCE_MILLISECONDS));
        Self {
            state: State::Clear,
            fall_time: if fall_time < 250 { fall_time as u8 } else { 250 },
            patience: if patience < 60_000 { patience as u16 } else { 60_000 },
            partial: ZERO,
            has_two: false,
            angles: [0; 2],
            doubled: ZERO,
            weight: 0,
            recent: 0,
            usual: 0,
        }
    }

    /// The same for a demodulator that confirms a station so many `symbols` late, beyond the few that any needs.
    #[must_use]
    pub const fn with_lag(self, symbols: u8) -> Self {
        Self { patience: self.patience + 2 * symbols as u16, ..self }
    }

    /// Forgets what it has heard.
    pub const fn reset(&mut self) {
        *self = Self { fall_time: self.fall_time, patience: self.patience, ..Self::new(SymbolRate::STOPPED) };
    }

    /// Whether somebody is on the air.
    pub const fn is_busy(&self) -> bool {
        matches!(self.state, State::Busy { .. })
    }

    /// Takes one sample of baseband, and whether a demodulator `is_confirming` that it hears a station.
    #[inline]
    pub fn push(&mut self, sample: Point, is_confirming: bool) {
        let sample = clip(sample, 1 << 24);
        self.has_two = !self.has_two;
        if self.has_two {
            self.partial += sample;
        } else {
            let sum = core::mem::replace(&mut self.partial, sample) + sample;
            let is_coherent = self.measure(sum);
            self.state = self.next_state(is_coherent, is_confirming);
        }
    }

    /// Takes a sum of samples, and returns whether the coherence is that of a signal.
    fn measure(&mut self, sum: Point) -> bool {
        // The means keep four more bits, for the sake of the faintest input.
        let (size, angle) = (magnitude(sum) << 4, rough_angle(sum));
        let turned = Phase::from_bits(u32::from(angle.wrapping_sub(self.angles[1])) << 16);
        self.angles = [angle, self.angles[0]];
        // A faster mode has time for a longer mean, and needs one, since its noise has more tries.
        let bits = MEMORY_BITS + u32::from(self.fall_time / FAST_FALL_TIME + 1).ilog2().min(2);
        // After a deep fall, the level has far to go before a weak reply can show.
        let has_plunged = matches!(self.state, State::Dropped { .. }) && self.recent < self.usual / 4;
        smooth(&mut self.recent, size as i32, RECENT_BITS - u32::from(has_plunged));
        smooth(&mut self.weight, size as i32, bits);
        smooth_point(&mut self.doubled, (turned * 2).rotate(Point::new(size as i32 >> 4, 0)) * 16, bits);
        magnitude(self.doubled) > (self.weight.max(self.recent / MOST_RISE) / 16 * COHERENT + (1 << bits)) as u32
    }

    /// What comes next is judged against the level now, since it may be far weaker than what has gone.
    fn fallen(&mut self, age: u16) -> State {
        (self.doubled, self.weight) = (ZERO, self.recent / MOST_RISE);
        State::Dropped { age }
    }

    fn next_state(&mut self, is_coherent: bool, is_confirming: bool) -> State {
        const BUSY: State = State::Busy { down: 0, unconfirmed: 0 };
        let is_down = self.recent < self.usual / 16 * FALLEN;
        match self.state {
            State::Busy { down, .. } if is_down && down >= self.fall_time => self.fallen(0),
            State::Busy { down, unconfirmed } if is_down => State::Busy { down: down + 1, unconfirmed },
            State::Busy { unconfirmed, .. } => {
                // A weak signal is little over the noise, so the usual level must not follow a fall down.
                let bits = if self.recent < self.usual / 4 * 3 { MEMORY_BITS + 1 } else { MEMORY_BITS - 1 };
                smooth(&mut self.usual, self.recent, bits);
                match (is_coherent || is_confirming, unconfirmed < self.patience) {
                    (true, _) => BUSY,
                    (false, true) => State::Busy { down: 0, unconfirmed: unconfirmed + 1 },
                    (false, false) => State::Clear,
                }
            }
            State::Dropped { .. } if self.recent > self.usual / 4 * 3 => BUSY,
            State::Dropped { age } if self.weight > self.recent / 2 * 3 && age < self.patience => self.fallen(age + 1),
            State::Dropped { age } if !is_coherent && age < self.patience => State::Dropped { age: age + 1 },
            State::Dropped { .. } | State::Clear if is_coherent || is_confirming => {
                self.usual = self.recent;
                BUSY
            }
            State::Dropped { .. } | State::Clear => State::Clear,
        }
    }
}

/// The angle of a point in 2^-16 turns, within 5 degrees: how far it is round a square that stands on its corner.
fn rough_angle(point: Point) -> u16 {
    const QUARTER_TURN: i32 = 1 << 14;
    let spare_bits = (point.l1_norm() | 1).ilog2().saturating_sub(15);
    let from_axis = (point.im >> spare_bits) * QUARTER_TURN / (point.l1_norm() >> spare_bits).max(1);
    (if point.re < 0 { 2 * QUARTER_TURN - from_axis } else { from_axis }) as u16
}
