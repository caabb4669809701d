//! The squelch. As in the default receiver, each symbol adds its evidence to a sum, and bytes are held until that is next
//! full, which passes them, or nothing, which drops them. Positions count coded bits.

use super::carriers::Reading;
use super::loops::UNIT;
use crate::mode::{Coding, Family};
use crate::{Event, Meters, Mode};
use heapless::Deque;
use psk31_dsp::fixed::{Point, ZERO, log2, smooth};

/// Full trust, in base-2 logarithms in Q8. Less lets noise through; more needs a longer over.
const FULL: i32 = 96 * 256;

/// The least and the most that one symbol counts for. With several carriers the least is twice that, so that one of
/// two is not enough.
const EVIDENCE: (i32, i32) = (-2 * 256, 2 * 256);

/// Symbols on each carrier for which the trust may stay full after the signal has gone. Every postamble is longer.
const LINGER_ROWS: u64 = 5;

/// How soon after nothing reversals are taken for a preamble at once.
const FRESH_BITS: u64 = 3 * 48;

#[derive(Clone, Copy, Debug)]
struct Held {
    byte: u8,
    confidence: u8,
    /// The low bits of its position.
    end: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Gate {
    /// The logarithm of the power of a symbol over that of its error at which the evidence is nothing.
    toll: i32,
    mode: Mode,
    /// The means of the recent shifts, as vectors, and of their sizes. For a tone the two are alike.
    mean: Point,
    size: i32,
    /// Symbols of reversals, less those of anything else since.
    reversals: u16,
    /// Whether the trust has been full since it was last nothing, or since a postamble.
    proven: bool,
    hang: u64,
    off: bool,
    trust: i32,
    /// The mean of the errors, in Q4.
    error: i32,
    /// Where the trust was last nothing, and the last stretch that ended in full trust.
    since: u64,
    heard: (u64, u64),
    held: Deque<Held, 256>,
    passed: usize,
    /// The meters at the end of `heard`. The over is `open` once it has had a byte.
    meters: Option<Meters>,
    open: bool,
    closing: bool,
}

impl Gate {
    pub(super) fn new(mode: Mode, off: bool) -> Self {
        // Between noise and the weakest signal that the mode copies.
        let toll = match (mode.family, mode.coding) {
            (Family::Eight, Coding::None) => 800,
            (Family::Eight, _) => 550,
            (_, Coding::None) => 100,
            _ => 0,
        };
        let hang = u64::from(mode.baud.symbols_in(2000) * u32::from(mode.carriers) * mode.bits_per_symbol());
        let (held, heard) = (Deque::new(), (0, 0));
        Self {
            toll,
            mode,
            mean: ZERO,
            size: 0,
            reversals: 0,
            proven: false,
            hang,
            off,
            trust: 0,
            error: 0,
            since: 0,
            heard,
            held,
            passed: 0,
            meters: None,
            open: false,
            closing: false,
        }
    }

    pub(super) fn is_locked(&self) -> bool {
        self.trust > FULL / 4
    }

    fn is_full(&self) -> bool {
        self.trust == FULL
    }

    pub(super) fn meters(&self) -> Option<Meters> {
        self.meters.filter(|_| self.open)
    }

    /// Takes the symbol that ends at `now`, and whether a clock is heard. Its bytes come `lag` later.
    pub(super) fn rule(
        &mut self,
        (&Reading { signal, error, point, .. }, clocked): (&Reading, bool),
        now: u64,
        lag: u32,
        meters: impl FnOnce() -> Meters,
    ) {
        smooth(&mut self.error, error << 4, 2);
        let mut evidence = log2(signal as u32) - log2((self.error >> 4) as u32 + 4) - self.toll;
        // When the signal goes, its reference lingers and fits the noise, but the symbols are far under the mean.
        let tone = self.is_tone(point, clocked, now);
        if tone || length(point) < UNIT / 6 {
            evidence = evidence.min(-32);
        }
        self.trust = (self.trust
            + evidence.clamp(if self.mode.carriers == 1 { EVIDENCE.0 } else { 2 * EVIDENCE.0 }, EVIDENCE.1))
        .clamp(0, FULL);
        if self.is_full() {
            let sure_to = now
                .saturating_sub(LINGER_ROWS * u64::from(self.mode.carriers) * u64::from(self.mode.bits_per_symbol()));
            (self.heard, self.meters) = ((self.since, sure_to), Some(meters()));
            let is_sure = |held: &&Held| (now as u32).wrapping_sub(held.end) >= (now - sure_to) as u32;
            self.passed += self.held.iter().skip(self.passed).take_while(is_sure).count();
        } else if self.trust == 0 {
            self.closing |= self.open && now > self.heard.1 + self.hang + u64::from(lag);
            // Until its interleaver fills, coded 8PSK carries only every other bit, so the first words can be a tone.
            let coded = self.mode.family == Family::Eight && self.mode.coding != Coding::None;
            if !(tone && coded && now < self.since + 4 * self.hang) || self.closing {
                self.dismiss(now);
            }
        }
    }

    /// Whether the symbols are as well explained by a steady or a keyed tone, which would spell nonsense.
    fn is_tone(&mut self, point: Point, clocked: bool, now: u64) -> bool {
        let bits = if self.mode.family == Family::Eight { 4 } else { 5 };
        for (mean, new) in
            [(&mut self.mean.re, point.re), (&mut self.mean.im, point.im), (&mut self.size, length(point))]
        {
            smooth(mean, new, bits);
        }
        self.proven = self.trust > 0
            && (self.proven || self.is_full())
            && (self.mode.carriers > 1 || 10 * self.mean.re < 9 * self.size);
        let (steady, reversing) = (8 * length(self.mean) > 5 * self.size, 8 * self.mean.re < -5 * self.size);
        // Reversals open an over, so nothing came before them. Where there is a code, they are not coded, and a repeated
        // character can make them too: those that follow a signal must last for half of a preamble.
        let long = self.mode.lead / 4;
        self.reversals = if reversing { self.reversals + 1 } else { self.reversals.saturating_sub(1) }.min(long);
        let opening = if self.mode.coding == Coding::None {
            !self.proven && 8 * self.mean.re < -7 * self.size
        } else {
            reversing && (now < self.since + FRESH_BITS || self.reversals == long)
        };
        if opening && self.mode.family == Family::Eight {
            self.dismiss(now);
        }
        match self.mode.family {
            Family::Eight => steady && !reversing,
            _ => !self.proven && if self.mode.carriers == 1 { steady } else { !clocked },
        }
    }

    /// Takes it that there was no text before `now`.
    fn dismiss(&mut self, now: u64) {
        self.since = now;
        self.held.truncate(self.passed);
    }

    /// Takes a byte whose coded bits lay between two positions.
    pub(super) fn push(&mut self, byte: u8, confidence: u8, (start, end): (u64, u64)) {
        let good = self.off || (start >= self.heard.0 && end <= self.heard.1);
        if !good && start < self.since {
            return;
        }
        if self.held.is_full() {
            // The oldest has waited longest without a sign that it is real.
            self.held.pop_front();
            self.passed = self.passed.saturating_sub(1);
        }
        self.held.extend([Held { byte, confidence, end: end as u32 }]);
        if good {
            self.passed = self.held.len();
        }
    }

    /// The input ends at `now`. What is still to be decided is good if the signal was there to the last.
    pub(super) fn end_at(&mut self, now: u64) {
        if self.trust > FULL * 3 / 4 {
            (self.heard, self.passed) = ((self.since, now), self.held.len());
        }
    }

    pub(super) fn close(&mut self) {
        self.closing = true;
    }

    /// The next event that is ready.
    pub(super) fn pop(&mut self, now: u64) -> Option<Event> {
        if self.passed > 0 && !self.open && self.meters.is_some() && now < self.heard.1 + self.hang + 1024 {
            self.open = true;
            Some(Event::Found { sample: self.heard.0 })
        } else if self.passed > 0 {
            self.passed -= 1;
            let Held { byte, confidence, end } = self.held.pop_front()?;
            Some(Event::Byte { byte, sample: now - u64::from((now as u32).wrapping_sub(end)), confidence })
        } else if core::mem::take(&mut self.closing) && core::mem::take(&mut self.open) {
            self.meters.take().map(|meters| Event::Lost { sample: self.heard.1, meters })
        } else {
            None
        }
    }
}

/// Within 7%.
fn length(point: Point) -> i32 {
    point.re.abs().max(point.im.abs()) + point.re.abs().min(point.im.abs()) * 3 / 8
}
