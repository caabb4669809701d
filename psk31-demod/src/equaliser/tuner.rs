//! The signal's frequency, which is taken off the equaliser's input and put back on its output.

use crate::BAUD;
use psk31_dsp::{Frequency, Phase};

/// Symbols of idle from which the frequency is known to far better than the step between two at which text fits.
const ENOUGH_IDLE: u32 = 32;

/// The path's taps can follow an error of frequency that is this small.
const NEAR: Frequency = BAUD.times_ratio(1, 48);

/// Two looks agree if they are this close.
const SAME: Frequency = BAUD.times_ratio(1, 128);

/// A step in the front end's tuning, on its way through.
#[derive(Clone, Copy, Debug)]
struct Retuning {
    higher: Frequency,
    /// Samples until it reaches the input. It is negative from then until it reaches the output.
    left: i32,
}

#[derive(Clone, Debug)]
pub(super) struct Tuner {
    frequency: Frequency,
    /// The phase of that frequency at the input, and at the output.
    pub(super) input: Phase,
    pub(super) output: Phase,
    retuning: Option<Retuning>,
    suggested: Option<Frequency>,
    /// What the last look found.
    found: Option<Frequency>,
    /// Symbols of idle in a row, and symbols without a lock for which what they have shown is still trusted.
    idle: u32,
    trust: u32,
}

impl Tuner {
    pub(super) const BLANK: Self = Self {
        frequency: Frequency::ZERO,
        input: Phase::ZERO,
        output: Phase::ZERO,
        retuning: None,
        suggested: None,
        found: None,
        idle: 0,
        trust: 0,
    };

    pub(super) fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// Moves on by one sample. The output is `delay` behind the input.
    pub(super) fn advance(&mut self, delay: i32) {
        let mut at_output = self.frequency;
        if let Some(Retuning { higher, left }) = self.retuning {
            match left {
                0 => self.frequency -= higher,
                ..0 => at_output += higher,
                _ => {}
            }
            self.retuning = (left > 1 - delay).then_some(Retuning { higher, left: left - 1 });
        }
        self.input += self.frequency.phase_after(1);
        self.output += at_output.phase_after(1);
    }

    pub(super) fn retune(&mut self, higher: Frequency, after: u8) {
        self.retuning = Some(Retuning { higher: higher.limited_to(BAUD), left: after.into() });
        self.suggested = None;
    }

    pub(super) fn suggest(&mut self, frequency: Frequency) {
        if self.retuning.is_none() {
            self.suggested = Some(frequency.limited_to(BAUD));
        }
    }

    /// Whether the frequency has come from idle, whose two tones leave no doubt. Text can fit at a wrong one.
    pub(super) fn is_sure(&self) -> bool {
        self.trust > 0
    }

    /// Whether idle has lasted for longer than text can mimic it.
    pub(super) fn hears_idle(&self) -> bool {
        self.idle >= ENOUGH_IDLE
    }

    /// Takes what one symbol was. The trust that idle gives lasts through a `lapse` of so many symbols.
    pub(super) fn note(&mut self, is_idle: bool, is_locked: bool, lapse: u32) {
        self.idle = if is_idle { self.idle.saturating_add(1) } else { 0 };
        let is_upheld = self.hears_idle() || (is_locked && self.is_sure());
        self.trust = if is_upheld { lapse } else { self.trust.saturating_sub(1) };
    }

    /// Moves to the last frequency that was suggested, unless that has been tried.
    pub(super) fn take_suggestion(&mut self) {
        self.frequency = self.suggested.take().unwrap_or(self.frequency);
    }

    /// Takes what a look has `found`, and returns whether it has moved there. Text and fading make false lines, but seldom
    /// the same one twice.
    pub(super) fn consider(&mut self, found: Option<Frequency>) -> bool {
        let found = found.filter(|&found| self.retuning.is_none() && (found - self.frequency).abs() > NEAR);
        let before = core::mem::replace(&mut self.found, found);
        let Some((found, _)) = found.zip(before).filter(|&(found, before)| (found - before).abs() < SAME) else {
            return false;
        };
        self.frequency = found.limited_to(BAUD);
        self.suggested = None;
        true
    }

    /// Takes out how far the signal `turned` in one symbol, over so many `symbols`.
    pub(super) fn steer(&mut self, turned: Phase, symbols: i32) {
        let step = Frequency::from_bits(turned.to_signed() / crate::SAMPLES_PER_SYMBOL / symbols);
        self.frequency = (self.frequency + step).limited_to(BAUD);
    }
}
