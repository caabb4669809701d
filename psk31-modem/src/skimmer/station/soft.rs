//! A station's soft symbols, which are held like its bytes until it is listed.

use super::transcript::Reporter;
use crate::skimmer::{Report, SoftSymbol, Station};
use heapless::Deque;
use psk31_demod::ScopeReference;
use psk31_demod::whiten::{A, B};
use psk31_dsp::fixed::{Point, rotate_quarters, round_shift};
use psk31_dsp::{Complex, Phase};

/// Symbols that can be held: 16 s at 31 Bd.
const HELD: usize = 512;

/// A receiver goes back less far than this, so a symbol that is so old is final even if no byte has come since.
const SETTLED: u64 = 192;

/// A clean point of [`Event::Symbol`](crate::Event::Symbol) has 12 bits of fraction, and a soft symbol has 5.
const POINT_BITS: u32 = 12;
const SOFT_BITS: u32 = 5;

/// The whitening filter's `A` and `B`, in Q8.
const TAPS: [i32; 2] = [(A * 256.0 + 0.5) as i32, (B * 256.0 + 0.5) as i32];

/// The whitened sample over the channel. A point is that, over what its own decisions expect and turned by their `shift`. So
/// undoing those leaves nothing of the decisions, or of any model of text that helped to make them.
pub(super) fn symbol_of(
    [re, im]: [i16; 2],
    shift: Phase,
    ScopeReference { phase, channel_power, .. }: ScopeReference,
) -> SoftSymbol {
    let quarters = |angle: Phase| (angle.to_bits() >> 30) as u8;
    let (own, last) = (quarters(phase), quarters(phase - shift));
    let expected = rotate_quarters(Point::new(TAPS[0], 0), own) + rotate_quarters(Point::new(TAPS[1], 0), last);
    let unturned = rotate_quarters(Point::new(re.into(), im.into()), quarters(-shift));
    let sample = round_shift(unturned * expected, 8 + POINT_BITS - SOFT_BITS);
    let narrow = |part: i32| part.clamp(-127, 127) as i8;
    SoftSymbol { sample: Complex::new(narrow(sample.re), narrow(sample.im)), channel_size: channel_power.isqrt() as u8 }
}

/// Times are ticks, and a `spacing` is the ticks in a hundred symbols.
#[derive(Clone, Debug, Default)]
pub(super) struct SoftSymbols {
    symbols: Deque<SoftSymbol, HELD>,
    newest: u64,
    /// That of the newest that has been reported, or pushed out for want of room.
    reported_to: u64,
    lost_to: u64,
}

impl SoftSymbols {
    /// A symbol that comes again replaces the first, and one that never comes is zero.
    pub(super) fn push(&mut self, symbol: SoftSymbol, tick: u64, spacing: u64) {
        let symbols_between = |from: u64, to: u64| (100 * to.saturating_sub(from) + spacing / 2) / spacing.max(1);
        if symbols_between(self.reported_to, tick) == 0 {
            return;
        }
        let ahead = symbols_between(self.newest, tick);
        if ahead == 0 {
            let repeated = symbols_between(tick, self.newest) as usize + 1;
            self.symbols.truncate(self.symbols.len().saturating_sub(repeated));
        }
        self.newest = tick;
        for symbol in (1..ahead.min(HELD as u64)).map(|_| SoftSymbol::default()).chain([symbol]) {
            if self.symbols.is_full() {
                self.lost_to = self.oldest(spacing);
                self.symbols.pop_front();
            }
            _ = self.symbols.push_back(symbol);
        }
    }

    fn oldest(&self, spacing: u64) -> u64 {
        self.newest.saturating_sub(self.symbols.len().saturating_sub(1) as u64 * spacing / 100)
    }

    /// Reports those of an over from its `start` up to `until`, and any older ones that are settled. An over that lost its
    /// first symbols before it was listed has none reported.
    pub(super) fn release(
        &mut self,
        station: Station,
        (start, until): (u64, u64),
        spacing: u64,
        reporter: &mut Reporter<'_, '_>,
    ) {
        if self.lost_to > start && self.reported_to < start {
            return;
        }
        let until = until.max(self.newest.saturating_sub(SETTLED * spacing / 100));
        let mut batch = heapless::Vec::<SoftSymbol, HELD>::new();
        while let tick = self.oldest(spacing)
            && tick <= until
            && let Some(symbol) = self.symbols.pop_front()
        {
            if tick >= start {
                _ = batch.push(symbol);
                self.reported_to = tick;
            }
        }
        if !batch.is_empty() {
            (reporter.output)(Report::Symbols {
                station,
                symbols: &batch,
                sample: reporter.store.input_at(self.reported_to),
            });
        }
    }
}
