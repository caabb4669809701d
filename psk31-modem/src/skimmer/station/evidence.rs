//! Whether an over is a station's. Evidence is in bits: the base-2 logarithm of the odds against chance.
//!
//! The signal gives it: a preamble, symbols that fit, a postamble, a code that checks, or RSID. What the over says can
//! make up for a signal that falls short, and takes nothing from one that does not.

use crate::skimmer::identify::candidate::Source;
use crate::skimmer::identify::envelope::Clock;
use crate::skimmer::identify::spelling::{BIT, Spelling, Trust};
use crate::skimmer::identify::tally::{FULL_FIT, Tally};
use crate::{Ending, Mode};
use psk31_dsp::Phase;

/// The evidence for which a station is listed, and that for which one is whose over has ended, so that no more will come.
/// The second is only for an over that has never spelt nonsense, since a long one of that has many tries.
const PROVEN: i32 = 22 * BIT;
const PROVEN_AT_END: i32 = 12 * BIT;

/// What it counts for that a station has just ended an over there, in that mode.
const ANSWER: i32 = 6 * BIT;

/// The evidence of a whole preamble, of a sign-off, and of a long stretch of symbols that fit.
const PREAMBLE: i32 = PROVEN;
const SIGN_OFF: i32 = 8 * BIT;
const FULLY_FITTED: i32 = 6 * BIT;

/// A preamble is whole if it has this [worth](Tally::idle) for each of its symbols, up to so many.
const CLEAN_REVERSAL: i32 = 9 * BIT / 8;
const LONGEST_PREAMBLE: u16 = 64;

/// Other modes have the same preamble and postamble, so those count in full only with this [fit](Tally::fit) between them.
const ENOUGH_FIT: i32 = 12 * BIT;

/// In a mode with an outer code, a byte has this confidence only if its parity checks held, which is worth so much.
const CHECKED_PERCENT: u8 = 99;
const CHECKED_BYTE: i32 = 3 * BIT;

/// A byte with less confidence than this is no evidence of text.
pub(super) const DOUBTFUL_PERCENT: u8 = 70;

/// The robust modes are BPSK too, and open with reversals. The rest of their preamble is `1100` over and over, which spells
/// this byte. So many in a row are taken for that.
const ROBUST_PREAMBLE: u8 = b'e';
const ROBUST_RUN: u8 = 8;

/// How the symbols stood when the newest byte came. Later ones may be the noise after the over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fit {
    Unproven,
    /// More had hit than missed.
    Holding,
    /// They have been in doubt, then or before. Whatever comes later does not make the preamble this mode's.
    Failed,
}

/// Whose preamble it has had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Opening {
    /// Its own, if any. It has had so many [`ROBUST_PREAMBLE`]s in a row.
    Plain { run: u8 },
    /// A robust mode's, which is going on or has ended.
    Robust { has_ended: bool },
}

#[derive(Clone, Debug)]
pub(crate) struct Evidence {
    mode: Mode,
    source: Source,
    pub(super) tally: Tally,
    spelling: Spelling,
    /// The worth of the reversals before the first byte, once that has come.
    preamble: Option<i32>,
    fit: Fit,
    opening: Opening,
    /// The measurements in which it had a like carrier beside it, less those in which it had none.
    siblings: i32,
    clock: Clock,
    /// Bytes in a row that have left no doubt.
    checked_bytes: u8,
}

impl Evidence {
    pub(super) fn new(mode: Mode, source: Source, ticks_a_symbol: u64) -> Self {
        let (tally, spelling) = (Tally::new(ticks_a_symbol), Spelling::NEW);
        Self {
            mode,
            source,
            tally,
            spelling,
            preamble: None,
            fit: Fit::Unproven,
            opening: Opening::Plain { run: 0 },
            siblings: 0,
            clock: Clock::Unclear,
            checked_bytes: 0,
        }
    }

    pub(super) fn source(&self) -> Source {
        self.source
    }

    /// Starts on the next over, whose mode has been told by this `source`. The last one has `ended_at` a tick.
    pub(super) fn restart(&mut self, source: Source, ended_at: u64) {
        self.tally.restart(ended_at);
        *self = Self { tally: self.tally.clone(), ..Self::new(self.mode, source, 0) };
    }

    pub(super) fn push_symbol(&mut self, point: [i16; 2], shift: Phase, tick: u64) {
        self.tally.push(point, shift, tick, self.preamble.is_some());
    }

    /// `gap` is the bits of idle before the byte, if that is known.
    pub(super) fn push_byte(&mut self, byte: u8, confidence: u8, gap: Option<u32>) {
        self.preamble.get_or_insert(self.tally.idle());
        self.checked_bytes = if confidence >= CHECKED_PERCENT { self.checked_bytes.saturating_add(1) } else { 0 };
        self.fit = match (self.tally.has_been_doubtful(), self.tally.is_fitting()) {
            (true, _) => Fit::Failed,
            (false, true) => Fit::Holding,
            (false, false) => Fit::Unproven,
        };
        self.opening = match (self.opening, byte) {
            (Opening::Plain { run: ROBUST_RUN }, _) => Opening::Robust { has_ended: false },
            (Opening::Plain { run }, ROBUST_PREAMBLE) => Opening::Plain { run: run + 1 },
            (Opening::Plain { .. }, _) => Opening::Plain { run: 0 },
            (Opening::Robust { has_ended }, _) => Opening::Robust { has_ended: has_ended || byte != ROBUST_PREAMBLE },
        };
        let trust = match self.fit {
            _ if confidence < DOUBTFUL_PERCENT => Trust::Doubtful,
            Fit::Holding if self.tally.has_fitted_fully() => Trust::Clear,
            _ => Trust::Usual,
        };
        self.spelling.push(self.mode, byte, gap, trust);
    }

    /// Takes whether the spectrum shows a sibling: a carrier like it, where the next one of a wider mode would be.
    pub(super) fn push_sibling(&mut self, is_there: bool) {
        self.siblings = self.siblings.saturating_add(if is_there { 1 } else { -1 });
    }

    /// Takes what the envelope shows of the baud rate. What is unclear changes nothing.
    pub(super) fn push_clock(&mut self, clock: Clock) {
        self.clock = if clock == Clock::Unclear { self.clock } else { clock };
    }

    /// Whether nothing but the envelope can show that its baud rate is the mode's.
    pub(super) fn needs_clock(&self) -> bool {
        self.source.is_a_guess() && self.mode.is_basic()
    }

    /// Whether its baud rate is the mode's. A signal that is too weak to show that has to be proven by its text alone.
    pub(super) fn is_at_its_rate(&self) -> bool {
        match self.clock {
            _ if !self.needs_clock() => true,
            Clock::Own => true,
            Clock::Other => false,
            Clock::Unclear => self.spelling.evidence() >= PROVEN,
        }
    }

    /// Whether what it says is some evidence by itself.
    pub(super) fn reads_as_text(&self) -> bool {
        self.spelling.evidence() >= PROVEN_AT_END
    }

    /// Whether it has had the preamble of a robust mode.
    pub(super) fn is_robust(&self) -> bool {
        matches!(self.opening, Opening::Robust { .. })
    }

    /// How much of a preamble it has shown, in Q8.
    fn preamble_share(&self) -> i32 {
        let whole = CLEAN_REVERSAL * i32::from(self.mode.lead.min(LONGEST_PREAMBLE));
        256 * self.preamble.unwrap_or(self.tally.idle()).min(whole) / whole
    }

    pub(super) fn has_preamble(&self) -> bool {
        self.preamble_share() == 256
    }

    /// Whether it looks like its mode so far, so that no other need be tried in its place.
    pub(super) fn is_credible(&self) -> bool {
        self.has_preamble() && !self.tally.is_doubtful() && !self.may_be_part_of_another()
    }

    /// Whether it may be the bits of a mode that is not basic, which are perfect BPSK too.
    fn may_be_part_of_another(&self) -> bool {
        self.siblings > 0 || !matches!(self.opening, Opening::Plain { run: 0..=2 })
    }

    /// Whether it has had a preamble, and what followed was not plain BPSK.
    pub(super) fn is_lead(&self, has_ended: bool) -> bool {
        match self.opening {
            Opening::Robust { has_ended: has_text } => has_text || has_ended,
            Opening::Plain { .. } => {
                self.preamble_share() >= 128
                    && !self.tally.has_fitted_fully()
                    && (has_ended || self.tally.is_doubtful())
            }
        }
    }

    /// The evidence of the signal alone.
    fn of_signal(&self, ending: Option<Ending>) -> i32 {
        match self.source {
            Source::Identifier { .. } | Source::Rsid => PROVEN,
            _ if !self.mode.is_basic() => CHECKED_BYTE * i32::from(self.checked_bytes),
            _ if self.may_be_part_of_another() => 0,
            _ => {
                let has_failed =
                    self.fit == Fit::Failed || (self.tally.is_doubtful() && ending != Some(Ending::SignOff));
                let preamble = if has_failed { 0 } else { (PREAMBLE * self.preamble_share().pow(2)) >> 16 };
                let framing = preamble + if ending == Some(Ending::SignOff) { SIGN_OFF } else { 0 };
                let fitted = FULLY_FITTED * (self.tally.fit() - ENOUGH_FIT).max(0) / (FULL_FIT - ENOUGH_FIT);
                // One short word cannot show that much, and has only to fit.
                let is_word = self.fit == Fit::Holding && self.has_preamble() && ending == Some(Ending::SignOff);
                fitted + if is_word { framing } else { framing * self.tally.fit().min(ENOUGH_FIT) / ENOUGH_FIT }
            }
        }
    }

    /// Whether there is enough to list it, if it [is at its rate](Self::is_at_its_rate), with its `ending` if that has come.
    pub(super) fn is_enough(&self, ending: Option<Ending>) -> bool {
        let (signal, prior) = (self.of_signal(ending), if self.source == Source::Answer { ANSWER } else { 0 });
        let needed = if ending.is_some() && !self.spelling.has_been_nonsense() { PROVEN_AT_END } else { PROVEN };
        signal >= PROVEN || prior + signal + self.spelling.evidence() >= needed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use varicode::psk31;

    /// An over of clean symbols, with no audio.
    struct Air {
        evidence: Evidence,
        decoder: psk31::Decoder,
        tick: u64,
    }

    impl Air {
        fn new(mode: Mode) -> Self {
            let mut evidence = Evidence::new(mode, Source::Probe, 1);
            evidence.push_clock(Clock::Own);
            Self { evidence, decoder: psk31::Decoder::new(), tick: 0 }
        }

        /// Each symbol is turned by the `error` of its number.
        fn bits(mut self, bits: impl IntoIterator<Item = bool>, error: fn(u64) -> Phase) -> Self {
            for bit in bits {
                let shift = if bit { Phase::ZERO } else { Phase::HALF_TURN };
                let point = (shift + error(self.tick)).phasor() / 8;
                self.tick += 1;
                self.evidence.push_symbol([point.re, point.im], shift, self.tick);
                if let Some(Ok(byte)) = self.decoder.push(bit) {
                    self.evidence.push_byte(byte, 100, Some(0));
                }
            }
            self
        }

        fn preamble(self) -> Self {
            self.bits([false; 64], |_| Phase::ZERO)
        }

        fn text(self, text: &[u8]) -> Self {
            self.bits(psk31::bits(text.iter().copied()), |_| Phase::ZERO)
        }

        fn is_proven(&self, ending: Option<Ending>) -> bool {
            self.evidence.is_enough(ending) && self.evidence.is_at_its_rate()
        }
    }

    #[test]
    fn a_preamble_and_symbols_that_fit_prove_any_text() {
        for text in [&b"VVVVVV"[..], b"tetiteti", b"\xe3\x81\x93\xe3\x82\x93", b"\x01\x02\x03\x04"] {
            assert!(Air::new(Mode::BPSK63).preamble().text(text).is_proven(None), "{text:?}");
        }
    }

    #[test]
    fn an_answer_keeps_a_preamble_that_came_before_the_end_of_the_last_over_was_known() {
        let first = Air::new(Mode::BPSK31).preamble().text(b"de N0CALL");
        let ended_at = first.tick;
        let mut air = first.preamble().bits([true], |_| Phase::ZERO);
        let mut idling = air.evidence.clone();
        air.evidence.restart(Source::Answer, ended_at);
        idling.restart(Source::Answer, air.tick);
        assert!(air.evidence.has_preamble() && !idling.has_preamble());
    }

    #[test]
    fn one_letter_is_proven_by_its_sign_off() {
        let air = Air::new(Mode::BPSK31).preamble().text(b"K");
        assert!(!air.is_proven(None) && air.is_proven(Some(Ending::SignOff)));
    }

    #[test]
    fn without_a_preamble_the_text_has_to_help() {
        assert!(!Air::new(Mode::BPSK31).text(b"tetiteti").is_proven(None));
        assert!(Air::new(Mode::BPSK31).text(b"de N0CALL N0CALL N0CALL").is_proven(None));
    }

    #[test]
    fn a_preamble_before_quarter_turns_is_a_lead_and_no_proof() {
        let half_miss = |tick: u64| Phase::QUARTER_TURN * (tick % 2) as i32;
        let air = Air::new(Mode::BPSK31).preamble().bits(psk31::bits(*b"ttt"), half_miss).text(b"tetiteti");
        assert!(air.evidence.is_lead(true) && !air.is_proven(None) && !air.is_proven(Some(Ending::SignOff)));
    }

    #[test]
    fn the_preamble_of_a_robust_mode_is_a_lead_and_no_proof() {
        let air = Air::new(Mode::BPSK250).preamble().text(&[b'e'; 40]).text(b"tetiteti");
        assert!(air.evidence.is_lead(false) && !air.is_proven(None));
    }

    #[test]
    fn a_sibling_or_another_rate_undoes_a_preamble() {
        let [mut piece, mut fast] = [(); 2].map(|()| Air::new(Mode::BPSK500).preamble().text(b"tetiteti"));
        piece.evidence.push_sibling(true);
        fast.evidence.push_clock(Clock::Other);
        fast.evidence.push_clock(Clock::Unclear);
        assert!(!piece.is_proven(None) && !fast.is_proven(None));
    }
}
