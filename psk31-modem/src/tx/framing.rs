//! The lengths of an over's preamble and tail.

use crate::mode::{Coding, Family};
use crate::{Mode, Settings, SettingsError};
use core::ops::RangeInclusive;
use psk31_demod::SymbolRate;
use psk31_dsp::fixed::mul_div;

/// Zeros after the text in QPSK. fldigi's decoder runs late, and loses the last characters with 32.
const QPSK_TAIL_ZEROS: u16 = 64;

/// The fewest of those. The standard's decoder is 25 bits late.
const FEWEST_QPSK_ZEROS: u16 = 32;

/// The fewest ones in a postamble. A shorter run may spell a character, so such a tail is all zeros.
const FEWEST_ONES: u16 = 16;

/// Plain 8PSK ends with so many NULs, and then so many symbols of carrier.
pub(super) const PLAIN_8PSK_NULS: u16 = 3;
const PLAIN_8PSK_CARRIER: u16 = 97;

/// The bits of a NUL in MFSK Varicode.
pub(super) const NUL_BITS: u16 = 11;

/// The shortest preamble. A character has to follow two zeros, and the first bits only set the phase.
const SHORTEST_PREAMBLE: u16 = 4;

/// Symbols after the last character. A squelch cannot be sure of the few before a signal ends.
const LAST_SYMBOLS: u32 = 10;

/// The longest preamble or tail.
const LONGEST: u16 = 60_000;

/// Constraint lengths by which a Viterbi decoder may be late.
const DECODER_DELAY: u16 = 8;

/// Both lengths count data bits, except in 8PSK. There a plain mode's count symbols, and a coded mode's preamble has a
/// reversal for each two of its bits.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Framing {
    pub(super) preamble: u16,
    pub(super) tail: u16,
}

impl Framing {
    /// As fldigi sends it.
    pub(crate) const fn usual(mode: Mode) -> Self {
        let tail = match (mode.family, mode.coding) {
            (Family::Qpsk, _) => QPSK_TAIL_ZEROS + mode.lead,
            (Family::Eight, Coding::None) => PLAIN_8PSK_NULS * NUL_BITS / 3 + PLAIN_8PSK_CARRIER,
            (Family::Eight, _) => mode.flush as u16 * NUL_BITS,
            _ => mode.lead,
        };
        Self { preamble: mode.lead, tail }
    }

    /// The ones that end the tail of BPSK or QPSK. The rest of it is zeros.
    pub(super) fn postamble_ones(self, is_qpsk: bool) -> u16 {
        let ones = self.tail.saturating_sub(if is_qpsk { QPSK_TAIL_ZEROS } else { 0 });
        if ones < FEWEST_ONES { 0 } else { ones }
    }

    pub(super) fn of(settings: &Settings) -> Result<Self, SettingsError> {
        let (mode, mut framing) = (settings.mode, Self::usual(settings.mode));
        let [preamble_pace, tail_pace] = Pace::of(mode);
        if let Some(milliseconds) = settings.preamble_ms {
            framing.preamble = preamble_pace
                .count(milliseconds, SHORTEST_PREAMBLE)
                .map_err(|range| SettingsError::Preamble { min_ms: *range.start(), max_ms: *range.end() })?;
        }
        if let Some(milliseconds) = settings.tail_ms {
            framing.tail = tail_pace
                .count(milliseconds, (decoding_tail(mode) + tail_pace.units_in(LAST_SYMBOLS)).min(framing.tail))
                .map_err(|range| SettingsError::Tail { min_ms: *range.start(), max_ms: *range.end() })?;
        }
        Ok(framing)
    }
}

/// The seconds that so many symbols take, with the one before and the one after in which the carrier ramps.
pub(super) fn air_time_s(symbols: u64, baud: SymbolRate) -> f32 {
    (symbols + 2) as f32 / baud.hz()
}

/// The tail that takes the last character through the interleaver and the decoder.
fn decoding_tail(mode: Mode) -> u16 {
    match (mode.family, mode.coding.code()) {
        (_, Some(code)) => mode.delay + DECODER_DELAY * code.constraint_length() as u16,
        (Family::Qpsk, None) => FEWEST_QPSK_ZEROS,
        (Family::Eight, None) => PLAIN_8PSK_NULS * NUL_BITS / 3,
        _ => 0,
    }
}

/// So many units of a [`Framing`] take so many symbols.
#[derive(Clone, Copy)]
struct Pace {
    units: u32,
    symbols: u32,
    baud: SymbolRate,
}

impl Pace {
    /// In the preamble, and in the tail.
    fn of(mode: Mode) -> [Self; 2] {
        let (sixths, pace) = (mode.coding.sixths(), |units, symbols| Self { units, symbols, baud: mode.baud });
        match (mode.family, mode.coding) {
            (Family::Eight, Coding::None) => [pace(1, 1); 2],
            (Family::Eight, _) => [pace(2 * sixths, sixths + 4), pace(sixths, 2)],
            _ => [pace(u32::from(mode.carriers) * sixths, 6); 2],
        }
    }

    fn units_in(self, symbols: u32) -> u16 {
        (symbols * self.units / self.symbols) as u16
    }

    /// The units in a time, rounded up. The error is the times that give from `fewest` to [`LONGEST`].
    fn count(self, milliseconds: u32, fewest: u16) -> Result<u16, RangeInclusive<u32>> {
        let (units, per_ms) = (self.units * self.baud.symbols(), 1000 * self.symbols * self.baud.seconds());
        let time = |count: u16| mul_div(count.into(), per_ms, units) as u32;
        let range = time(fewest)..=time(LONGEST);
        let count = (u64::from(milliseconds) * u64::from(units)).div_ceil(per_ms.into());
        if range.contains(&milliseconds) { Ok((count as u16).max(fewest)) } else { Err(range) }
    }
}
