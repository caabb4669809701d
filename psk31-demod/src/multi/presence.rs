//! Signal presence, for the symbols of a [`MultiDemodulator`](super::MultiDemodulator).

use super::{Constellation, Reading, UNIT};
use crate::Evidence;
use crate::activity::{Observation, Shift};
use psk31_dsp::fixed::{Point, ZERO, log2, magnitude, smooth, smooth_point};

/// The most that one symbol counts for, either way. With several carriers it counts twice that against, so that one
/// carrier of two is not enough.
const MOST: i16 = 32;

/// The most that a symbol of a tone counts for, or one that is far smaller than usual.
const DOUBTFUL: i16 = -2;

/// Symbols of bare carrier that still count as signal. The decoder needs them for the last character of coded BPSK.
const POSTAMBLE_SYMBOLS: u8 = 64;

/// The longest that a coded mode goes without a clock after its preamble.
const OPENING_SYMBOLS: u16 = 2048;

/// A character that repeats can be a tone in 8PSK. One that lasts for more symbols than this is taken for somebody else's.
const LONGEST_RUN: u16 = 4096;

/// What an observation costs in a fade. A code bridges the short ones by itself, and makes nonsense of the rest.
const FADE: Evidence = Evidence(-24);

/// Weighs each [`Reading`] as [`Evidence`]: the logarithm of its signal over its error, less that of the weakest signal
/// that is of use. It also tells whether the shifts are all alike.
///
/// ```
/// use psk31_demod::multi::{Constellation, Presence};
///
/// let presence = Presence::new(Constellation::Bpsk, 1, 0);
/// assert!(!presence.is_reversing());
/// ```
#[derive(Clone, Debug)]
pub struct Presence {
    constellation: Constellation,
    carriers: usize,
    toll: i32,
    /// The mean of the last four errors, in Q4.
    error: i32,
    /// The means of the recent shifts, as vectors, and of their sizes. For a tone the two are alike.
    mean: Point,
    size: i32,
    /// Whether the signal has been proven, and has not since been a bare carrier.
    was_text: bool,
    /// Symbols for which it has been a bare carrier.
    bare: u8,
    is_tone: bool,
    /// Symbols for which the last preamble still counts.
    opening: u16,
    /// Symbols in a row that have been a tone.
    tone_run: u16,
    /// The evidence towards the next observation, and its number of readings.
    sum: i16,
    count: u8,
}

impl Presence {
    /// Readings that make one [`Observation`]. A symbol of these modes says little, and is soon over.
    pub const READINGS: u8 = 4;

    /// `toll` is the [`log2`] of the signal over the error at which the evidence is nothing.
    pub const fn new(constellation: Constellation, carriers: usize, toll: i16) -> Self {
        Self {
            constellation,
            carriers,
            toll: toll as i32,
            error: 0,
            mean: ZERO,
            size: 0,
            was_text: false,
            bare: 0,
            is_tone: false,
            opening: 0,
            tone_run: 0,
            sum: 0,
            count: 0,
        }
    }

    /// The evidence of one more symbol. A signal that has been `proven` may look like a tone for a while.
    pub fn weigh(&mut self, reading: &Reading, proven: bool) -> Evidence {
        let (fit, is_impostor) = self.measure(reading, proven);
        Evidence(if is_impostor { fit.min(DOUBTFUL) } else { fit })
    }

    /// Takes one more symbol, and gives an observation for an [`ActivityModel`](crate::activity::ActivityModel) after
    /// each [`READINGS`](Self::READINGS).
    pub fn observe(&mut self, reading: &Reading, proven: bool) -> Option<Observation> {
        let (fit, is_impostor) = self.measure(reading, proven);
        self.tone_run = if is_impostor { self.tone_run.saturating_add(1) } else { 0 };
        self.sum += fit;
        self.count = (self.count + 1) % Self::READINGS;
        if self.count > 0 {
            return None;
        }
        let shift = match (self.tone_run > LONGEST_RUN, self.is_reversing()) {
            (true, _) => Shift::Carrier,
            (false, true) => Shift::Reversal,
            (false, false) => Shift::Other,
        };
        // No acquirer has weeded out the noise first, so the evidence is taken at 3/8 of its worth.
        let fit = Evidence(core::mem::take(&mut self.sum) * 3 / 8);
        let tone = Evidence::nats(if is_impostor { 2 } else { -2 });
        Some(Observation { tone, fade: FADE, ..Observation::new(fit, shift) })
    }

    /// How well a symbol fits, and whether a tone would do as well.
    fn measure(&mut self, reading: &Reading, proven: bool) -> (i16, bool) {
        let (size, bits) =
            (magnitude(reading.point) as i32, if self.constellation == Constellation::Bpsk { 5 } else { 4 });
        smooth(&mut self.error, reading.error << 4, 2);
        smooth_point(&mut self.mean, reading.point, bits);
        smooth(&mut self.size, size, bits);
        let is_bare = self.carriers == 1 && 10 * self.mean.re >= 9 * self.size;
        self.bare = if is_bare { self.bare.saturating_add(1) } else { 0 };
        self.was_text =
            proven && self.bare <= if self.constellation == Constellation::Bpsk { POSTAMBLE_SYMBOLS } else { 0 };
        let is_steady = 8 * magnitude(self.mean) as i32 > 5 * self.size;
        self.is_tone = match self.constellation {
            Constellation::Bpsk => !self.was_text && if self.carriers == 1 { is_steady } else { !reading.is_clocked },
            _ => is_steady && !self.is_reversing(),
        };

        let llr = ((log2(reading.signal as u32) - log2((self.error >> 4) as u32 + 4) - self.toll + 8) >> 4) as i16;
        // When a signal goes, its reference lingers and fits the noise, but the symbols are far under the mean.
        let most = if size < UNIT / 6 { DOUBTFUL } else { MOST };
        (llr.clamp(if self.carriers == 1 { -MOST } else { -2 * MOST }, most), self.is_hopping(reading) || self.is_tone)
    }

    /// Tones that hop, as those of RSID do, fit 8PSK well. But they have no clock, and no preamble before them.
    fn is_hopping(&mut self, reading: &Reading) -> bool {
        let is_preamble = self.is_reversing() && reading.is_clocked;
        self.opening = if is_preamble { OPENING_SYMBOLS } else { self.opening.saturating_sub(1) };
        self.constellation != Constellation::Bpsk && !(self.was_text || reading.is_clocked || self.opening > 0)
    }

    /// Whether the symbols are as well explained by a steady or a keyed tone, which would spell nonsense.
    pub const fn is_tone(&self) -> bool {
        self.is_tone
    }

    /// Whether most of the recent shifts are reversals.
    pub const fn is_reversing(&self) -> bool {
        8 * self.mean.re < -5 * self.size
    }

    /// Whether nearly all of them are, and no text has come before.
    pub const fn is_opening(&self) -> bool {
        !self.was_text && 8 * self.mean.re < -7 * self.size
    }
}
