//! What is measured for the user: the averages behind the meters, and the points of a tuning display.

use crate::rx::event::Event;
use crate::rx::frequency_meter::FrequencyMeter;
use crate::rx::meters::Meters;
use psk31_demod::fading::power;
use psk31_demod::{
    CarrierLoop, ClockLoop, History, ImdMeter, Offset, Position, SnrMeter, SymbolFit, SymbolRate, symbols,
};
use psk31_dsp::fixed::{clip, mul_conj, rotate_quarters};
use psk31_dsp::{Gain, Phase};

/// Symbols that are left out at each end of a run of idle, where the filters hold something else.
const IDLE_MARGIN: u32 = 2;

/// The size of a clean point in [`Event::Symbol`].
const POINT_SIZE: u32 = 1 << 12;

#[derive(Clone, Debug)]
pub(super) struct Monitor {
    snr: SnrMeter,
    imd: ImdMeter,
    frequency: FrequencyMeter,
    /// Reversals since the IMD was last measured.
    idle: u8,
}

impl Monitor {
    pub(super) const fn new() -> Self {
        Self { snr: SnrMeter::new(), imd: ImdMeter::new(), frequency: FrequencyMeter::new(), idle: 0 }
    }

    /// The signal's mean frequency.
    pub(super) fn offset(&self) -> Offset {
        self.frequency.mean()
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
    pub(super) fn read(&self, carrier_hz: f32, baud: SymbolRate, clock: &ClockLoop) -> Meters {
        Meters {
            carrier_hz,
            baud,
            offset: self.offset(),
            powers: self.snr.powers(),
            imd: self.imd.ratio(),
            clock_error_ppm: clock.error_ppm(),
            carriers: 1,
        }
    }
}

/// The events that a symbol gives to those who asked for them, until they are polled.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    point: Option<(Position, [i16; 2], u8)>,
    /// A number, since `None` of a `bool` is not all zeros.
    bit: Option<(Position, u8)>,
}

impl Scope {
    pub(super) const EMPTY: Self = Self { point: None, bit: None };

    pub(super) fn show_symbol(&mut self, fit: &SymbolFit, place: Position) {
        let shift = mul_conj(rotate_quarters(fit.seen, fit.shift), fit.channel);
        let gain = Gain::from_ratio(POINT_SIZE as u16, power(fit.channel).max(1 << 14) as u32);
        let point = clip(gain.apply(shift), i16::MAX.into());
        self.point = Some((place, [point.re as i16, point.im as i16], fit.shift));
    }

    pub(super) fn show_bit(&mut self, bit: bool, place: Position) {
        self.bit = Some((place, bit.into()));
    }

    #[inline]
    pub(super) fn pop(&mut self, time: impl FnOnce(Position) -> u64) -> Option<Event> {
        if let Some((place, point, shift)) = self.point.take() {
            return Some(Event::new_symbol(point, Phase::QUARTER_TURN * shift.into(), time(place)));
        }
        self.bit.take().map(|(place, bit)| Event::new_bit(bit == 1, time(place)))
    }
}
