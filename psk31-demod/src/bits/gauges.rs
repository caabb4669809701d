//! What is measured for the user: the averages behind the meters, and the points of a tuning display.

use super::event::{BitEvent, Measurements, ScopeReference};
use crate::fading::{NOMINAL_POWER, power};
use crate::{
    CarrierLoop, ClockLoop, FrequencyMeter, History, ImdMeter, Offset, Position, SnrMeter, SymbolFit, symbols,
};
use psk31_dsp::fixed::{clip, mul_conj, rotate_quarters};
use psk31_dsp::{Gain, Phase};

/// Symbols that are left out at each end of a run of idle, where the filters hold something else.
const IDLE_MARGIN: u32 = 2;

/// The size of a clean point in [`BitEvent::ScopePoint`].
const POINT_SIZE: u32 = 1 << 12;

#[derive(Clone, Debug)]
pub(super) struct Gauges {
    snr: SnrMeter,
    imd: ImdMeter,
    frequency: FrequencyMeter,
    /// Reversals since the IMD was last measured.
    idle: u8,
}

impl Gauges {
    pub(super) const fn new() -> Self {
        Self { snr: SnrMeter::new(), imd: ImdMeter::new(), frequency: FrequencyMeter::new(), idle: 0 }
    }

    /// The carrier has been moved `higher`.
    pub(super) fn move_carrier(&mut self, higher: Offset) {
        self.frequency.move_carrier(higher);
    }

    /// Takes a symbol of the signal, which is at `offset` now.
    #[inline]
    pub(super) fn push(&mut self, fit: &SymbolFit, offset: Offset) {
        self.snr.push(fit);
        self.frequency.push(offset);
    }

    /// Measures the IMD if the symbol at `place` completes a run of idle. `next` is the sample that `carrier` mixes next.
    #[inline]
    pub(super) fn watch_idle(
        &mut self,
        fit: &SymbolFit,
        place: Position,
        history: &History,
        carrier: &CarrierLoop,
        next: Position,
    ) {
        self.idle = if fit.shift == 2 { self.idle + 1 } else { 0 };
        if u32::from(self.idle) == ImdMeter::SYMBOLS + 2 * IDLE_MARGIN {
            let start = place - symbols(ImdMeter::SYMBOLS + IDLE_MARGIN);
            if !history.start().is_after(start) {
                self.imd.measure(
                    history,
                    start,
                    carrier.frequency() - carrier.drift().after(next - start),
                    carrier.drift(),
                );
            }
            self.idle = 2 * IDLE_MARGIN as u8;
        }
    }

    #[inline]
    pub(super) fn read(&self, clock: &ClockLoop) -> Measurements {
        Measurements {
            offset: self.frequency.mean(),
            powers: self.snr.powers(),
            imd: self.imd.ratio(),
            clock_error_ppm: clock.error_ppm(),
        }
    }
}

/// The events that a symbol gives to those who asked for them, until they are polled.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    is_on: bool,
    /// The newest point, with its shift and its phase in quarter turns, and whether it has yet to be polled.
    point: [i16; 2],
    shift: u8,
    phase: u8,
    channel_power: u16,
    has_point: bool,
    /// A number, since `None` of a `bool` is not all zeros.
    bit: Option<u8>,
}

impl Scope {
    pub(super) const OFF: Self =
        Self { is_on: false, point: [0; 2], shift: 0, phase: 0, channel_power: 0, has_point: false, bit: None };

    pub(super) fn set(&mut self, is_on: bool) {
        self.is_on = is_on;
    }

    pub(super) fn clear(&mut self) {
        (self.has_point, self.bit) = (false, None);
    }

    #[inline]
    pub(super) fn show_symbol(&mut self, fit: &SymbolFit) {
        if !self.is_on {
            return;
        }
        let shift = mul_conj(rotate_quarters(fit.seen, fit.shift), fit.channel);
        let channel_power = power(fit.channel).max(1 << 14) as u32;
        let point = clip(Gain::from_ratio(POINT_SIZE as u16, channel_power).apply(shift), i16::MAX.into());
        self.point = [point.re as i16, point.im as i16];
        self.channel_power = (channel_power / (NOMINAL_POWER as u32 / POINT_SIZE)).min(u16::MAX.into()) as u16;
        (self.shift, self.phase, self.has_point) = (fit.shift, fit.phase, true);
    }

    pub(super) fn reference(&self) -> ScopeReference {
        ScopeReference { phase: Phase::QUARTER_TURN * self.phase.into(), channel_power: self.channel_power }
    }

    pub(super) fn show_bit(&mut self, bit: bool) {
        self.bit = self.is_on.then_some(bit.into());
    }

    #[inline]
    pub(super) fn pop_point(&mut self) -> Option<BitEvent> {
        let point = core::mem::take(&mut self.has_point).then_some(self.point)?;
        Some(BitEvent::ScopePoint { point, shift: Phase::QUARTER_TURN * self.shift.into(), sample: 0 })
    }

    #[inline]
    pub(super) fn pop_bit(&mut self) -> Option<BitEvent> {
        Some(BitEvent::ScopeBit { bit: self.bit.take()? == 1, sample: 0 })
    }
}
