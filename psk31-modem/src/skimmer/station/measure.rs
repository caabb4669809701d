//! What the store shows of a station: its power, and whether it is only a piece of another signal.

use super::tenant::{Stage, Tenant};
use crate::skimmer::identify::envelope::{self, Envelope};
use crate::skimmer::store::Store;
use crate::skimmer::store::layout::FRAME;
use crate::skimmer::store::tuning::Tuning;
use crate::skimmer::survey;
use psk31_dsp::SpectrumAnalyser;

/// How long after an over's end the signal is looked for: the longer of these.
const AFTER_SYMBOLS: u32 = 56;
const AFTER_MILLISECONDS: u32 = 800;

/// A receiver ends an over as soon as it knows the postamble, which goes on for so many symbols more.
const REST_OF_POSTAMBLE: u32 = 10;

/// Measures a station that has had new bytes, or has ended.
pub(crate) fn update(tenant: &mut Tenant, stored: (&Store, &[i16]), analyser: &mut SpectrumAnalyser) {
    let (store, tuning, layout) = (stored.0, tenant.tuning, &stored.0.layout);
    let mut power = |away: i32, end: u64| {
        let place = Tuning { bin: (tuning.bin + away).clamp(0, layout.bins() as i32 - 1), ..tuning };
        survey::power(stored, analyser, place.bins(layout), end.max(store.start() + 2 * FRAME as u64).min(store.end()))
    };
    if let Some(end) = tenant.due_for_measurement().map(|tick| tick + FRAME as u64 / 2) {
        let (own, spacing) = (power(0, end), layout.bins_in(100 * tuning.mode.spacing_decihertz() as i32));
        // One carrier of several has as much power beside it.
        tenant.is_piece = tenant.stage == Stage::OnTrial && power(-spacing, end).max(power(spacing, end)) > own / 2;
        tenant.push_power(own);
    }
    // The preamble of another mode is followed by PSK that the receiver could not copy.
    if let (Stage::OnTrial, Some((end, _))) = (tenant.stage, tenant.end) {
        let length = layout.ticks_of(AFTER_SYMBOLS, tuning.mode.baud).max(layout.ticks_in(AFTER_MILLISECONDS));
        let after = (end.max(store.start()), (end + length).min(store.end()));
        let off = end + layout.ticks_of(REST_OF_POSTAMBLE, tuning.mode.baud);
        let goes_on = after.0 < after.1 && power(0, off + 2 * FRAME as u64) > tenant.power() / 2;
        tenant.is_piece |= goes_on && envelope::look(&tuning, stored, after) >= Envelope::Faint;
    }
}
