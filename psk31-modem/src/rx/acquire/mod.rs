//! Finding a signal in the history: its frequency, its clock, and where it began.
//!
//! The spectrum gives a rough frequency, from the two tones of idle or from the hump of text. The matched filter at that
//! frequency then gives the rest. A candidate is only a guess: the squelch judges it by how well it decodes.

mod line;
mod spectrum;
mod symbols;

use super::history::{self, History, Position};
use crate::fft::{self, Short};
use crate::math::{angle, highest, log2};
use crate::mode::Family;
use psk31_dsp::{Complex, Phase};

/// The baud rate, as an advance of phase for each baseband sample. Frequencies here have this unit.
pub(crate) const BAUD: i32 = 1 << 30;

/// A drift of 1 Hz a second at 31.25 Bd, as a change of frequency for each sample.
pub(crate) const HZ_PER_SECOND: i32 = 274_878;

/// The fewest samples that are worth a look.
const FEWEST: Position = 64;

/// How far the line that is left when the data is stripped must stand over the mean, to be worth a trial, and to be
/// convincing. Noise seldom reaches the second.
const LINE_OVER_MEAN: (u32, u32) = (5, 9);

/// The drifts that are tried in turn for a satellite, in Hz a second at 31.25 Bd.
const DRIFTS: [i8; 5] = [0, 7, -7, 17, -17];

/// Where and how to start demodulating.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    /// The first symbol is centred `delay` of a symbol after this sample.
    pub(crate) start: Position,
    pub(crate) delay: Phase,
    /// The frequency there, and its change for each sample.
    pub(crate) step: i32,
    pub(crate) chirp: i32,
    /// Of a symbol, after the matched filter.
    pub(crate) amplitude: u32,
    /// Whether noise alone would rarely look this good.
    pub(crate) convincing: bool,
}

/// What a look is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sought {
    Idle,
    Text,
}

/// The samples that one look covers: from `start` to the newest.
#[derive(Clone, Copy, Debug)]
struct Window {
    start: Position,
    length: usize,
    chirp: i32,
    /// Bits that the largest sample needs.
    bits: u32,
}

impl Window {
    /// The frequency at the first sample, from that at the middle.
    fn first_step(&self, middle_step: i32) -> i32 {
        middle_step.wrapping_sub(self.chirp * (self.length / 2) as i32)
    }

    /// Copies the samples, with `step` moved to zero and no part over 2^14 before that, and zeros after them.
    #[inline(never)]
    fn load(&self, history: &History, step: i32, scratch: &mut Scratch) {
        let mut mixed = history.mixed(self.start, self.first_step(step), self.chirp);
        scratch.fill_with(|| fft::short(history::resize(mixed.next().unwrap_or_default(), self.bits)));
    }
}

type Scratch = [Short; history::LENGTH];

/// Takes one look at a time, so that the work is spread out.
#[derive(Clone, Debug)]
pub(crate) struct Finder {
    family: Family,
    reverse: bool,
    /// Bins of a 64th of the baud rate, either side of zero.
    range: i32,
    doppler: bool,
    looks: u8,
}

impl Finder {
    pub(crate) const BLANK: Self = Self { family: Family::Bpsk, reverse: false, range: 0, doppler: false, looks: 0 };

    /// `pull_in` is in 2^-10 of the baud rate.
    pub(crate) const fn new(family: Family, reverse: bool, pull_in: i32, doppler: bool) -> Self {
        // A satellite moves on while it is being found.
        let spare = if doppler { 28 } else { 2 };
        Self {
            family,
            reverse,
            range: if pull_in < 48 && !doppler { 4 } else { pull_in / 16 + spare },
            doppler,
            looks: 0,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.looks = 0;
    }

    /// Symbols from one look to the next.
    pub(crate) const fn interval(&self) -> u8 {
        if self.doppler { 1 } else { 6 }
    }

    /// Looks at the samples from `earliest` on.
    // Kept apart so that its scratch space and the detector's are never on the stack together.
    #[inline(never)]
    pub(crate) fn look(&mut self, history: &History, earliest: Position) -> Option<Candidate> {
        self.looks = (self.looks + 1) % (4 * DRIFTS.len() as u8);
        let sought = match (self.doppler, self.looks % 4) {
            (_, 0 | 2) => Sought::Idle,
            (false, 3) => return None,
            _ => Sought::Text,
        };
        let longest = if sought == Sought::Text && !self.doppler { history::LENGTH } else { history::LENGTH / 2 };
        let start = earliest.max(history.end().saturating_sub(longest as Position));
        let length = history.end().checked_sub(start).filter(|&length| length >= FEWEST)? as usize;
        let drift = if self.doppler { DRIFTS[usize::from(self.looks / 2) % DRIFTS.len()] } else { 0 };
        let window = Window { start, length, chirp: i32::from(drift) * HZ_PER_SECOND, bits: history.bits(start) };
        if window.bits == 0 {
            return None;
        }

        let mut scratch = [Complex::new(0, 0); history::LENGTH];
        window.load(history, 0, &mut scratch);
        spectrum::compute(&mut scratch, length);
        let step = match sought {
            Sought::Idle => spectrum::two_tones(&scratch, self.range)?,
            Sought::Text => spectrum::hump(&scratch, self.range)?,
        };
        window.load(history, step, &mut scratch);
        let candidate = self.refine(&window, sought, step, &mut scratch)?;
        let middle = candidate.step.wrapping_add(candidate.chirp * (history.end() - candidate.start) as i32 / 2);
        (middle.unsigned_abs() <= (self.range as u32 + 1) << 24).then_some(candidate)
    }

    /// `scratch` holds the window's samples, with `step` moved to zero.
    fn refine(&self, window: &Window, sought: Sought, step: i32, scratch: &mut Scratch) -> Option<Candidate> {
        let reading = symbols::read(scratch, window.length)?;
        let (symbols, space) = scratch.split_at_mut(reading.count.min(history::LENGTH / 4));
        let mut found = line::Line { step: 0, chirp: 0, over_mean: i32::MAX };
        if sought == Sought::Text || self.doppler {
            let fourth_power = sought == Sought::Text && self.family == Family::Qpsk;
            let mut find = |drift: i32| line::find(symbols, fourth_power, drift * (HZ_PER_SECOND * 5 / 4), space);
            let drift = if self.doppler { highest(-5, 5, &mut |drift| find(drift).over_mean) } else { 0 };
            found = find(drift);
            if found.over_mean < log2(LINE_OVER_MEAN.0) || (sought == Sought::Text && found.is_tone(symbols)) {
                return None;
            }
            if fourth_power {
                found.settle_quarter(symbols, self.reverse);
            }
        }

        let back = 4 * reading.lead_in;
        let offset = (reading.first / 256 - back) as i32;
        let drifted = window.chirp * offset - found.chirp * (2 * reading.count + back) as i32;
        let size = (reading.size << window.bits.saturating_sub(14) >> 14u32.saturating_sub(window.bits)).max(1);
        Some(Candidate {
            start: window.start + offset as Position,
            delay: angle(((reading.first % 256) << 22) as i32),
            step: window.first_step(step).wrapping_add(found.step).wrapping_add(drifted),
            chirp: window.chirp + found.chirp,
            // Idle is a third weaker after the filter than text is.
            amplitude: if sought == Sought::Idle { size + size / 3 } else { size },
            convincing: sought == Sought::Idle || found.over_mean >= log2(LINE_OVER_MEAN.1),
        })
    }
}
