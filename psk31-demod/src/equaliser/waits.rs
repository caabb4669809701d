//! How long the equaliser waits for a lock to come back. A fade lasts for a time, whatever the speed.

use super::Phases;
use crate::SymbolRate;

/// Longer keeps more of a fade, and makes more text out of the noise after an over.
const COASTING_MILLISECONDS: u32 = 160;

/// Longer keeps the path through more fades, and is slower to get out of a wrong one.
const PATIENCE_MILLISECONDS: u32 = 250;

/// A lock on 8PSK can take nearly so many symbols.
const LEAST_PATIENCE: u32 = 96;

/// Symbols without a lock.
#[derive(Clone, Copy, Debug)]
pub(super) struct Waits {
    /// For so many it goes on giving clean baseband.
    pub(super) coasting: u32,
    /// After so many a carrier starts afresh.
    pub(super) patience: u32,
    /// For so many it trusts the frequency that idle has shown.
    pub(super) trusting: u32,
}

impl Waits {
    pub(super) const BLANK: Self = Self { coasting: 0, patience: 0, trusting: 0 };

    pub(super) fn at(rate: SymbolRate, phases: Phases) -> Self {
        let patience = rate.symbols_in(PATIENCE_MILLISECONDS).max(LEAST_PATIENCE);
        // With echoes, nothing else can tell the frequency of 8PSK from its aliases.
        let trusting = patience * if phases == Phases::Eight { 16 } else { 2 };
        Self { coasting: rate.symbols_in(COASTING_MILLISECONDS), patience, trusting }
    }

    /// After so many it doubts its frequency.
    pub(super) const fn lost(self) -> u32 {
        2 * self.patience
    }

    /// After so many the signal has gone.
    pub(super) const fn gone(self) -> u32 {
        5 * self.patience
    }
}
