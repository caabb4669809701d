//! Bits to phase shifts.

use crate::{Mode, SettingsError};
use psk31_demod::Keying;
use psk31_dsp::fixed::ZERO;
use psk31_dsp::{Complex, Phase};

/// One symbol period: a move from the last point to the next. At a point the carrier is on at some phase, or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct Symbol {
    pub(crate) from: Option<Phase>,
    pub(crate) to: Option<Phase>,
}

/// The carrier at one instant, as a DDS chip and an attenuator need it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Polar {
    /// From 0 to 32767.
    pub amplitude: u16,
    /// Against the unmodulated carrier.
    pub phase: Phase,
}

impl Symbol {
    /// The phase step. It is zero while the carrier comes on or goes off.
    pub fn shift(self) -> Phase {
        self.from.zip(self.to).map_or(Phase::ZERO, |(from, to)| to - from)
    }

    /// Where the symbol ends, for a carrier that peaks at `peak`. This is what a [`Modulator`](psk31_dsp::Modulator) takes.
    pub fn point(self, peak: i16) -> Complex<i16> {
        let scale = |part: i16| ((i32::from(part) * i32::from(peak) + (1 << 14)) >> 15) as i16;
        self.to.map_or(Complex::new(0, 0), |phase| Complex::new(scale(phase.cos()), scale(phase.sin())))
    }

    /// The envelope and the phase after `step` of `steps` equal parts of the symbol.
    pub fn polar(self, step: u16, steps: u16) -> Polar {
        let old_share = (32_768 + i32::from(Phase::from_ratio(step.min(steps).into(), 2 * u32::from(steps)).cos())) / 2;
        let part = |end: Option<Phase>, share: i32| end.map_or(ZERO, |phase| phase.rotate(Complex::new(share, 0)));
        let point = part(self.from, old_share) + part(self.to, 32_767 - old_share);
        let phase = Phase::of(point);
        Polar { amplitude: (-phase).rotate(point).re.clamp(0, 32_767) as u16, phase }
    }
}

/// Turns bits of your own into symbols, with no alphabet and no framing.
///
/// ```
/// use psk31_modem::{Mapper, Mode, dsp::Phase};
///
/// let mut mapper = Mapper::new(Mode::BPSK31, false)?;
/// mapper.push(true); // the carrier comes on
/// assert_eq!(mapper.push(false).shift(), Phase::HALF_TURN);
/// assert_eq!(mapper.push(true).shift(), Phase::ZERO);
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Mapper {
    keying: Keying,
    register: u16,
    quarters: u8,
    on: bool,
}

impl Mapper {
    /// A mapper whose carrier is off. See [`Settings::reverse`](crate::Settings::reverse).
    ///
    /// # Errors
    /// Unless the mode is [basic](Mode::is_basic).
    pub fn new(mode: Mode, reverse: bool) -> Result<Self, SettingsError> {
        mode.check_basic().map(|()| Self { keying: mode.keying(reverse), register: 0, quarters: 0, on: false })
    }

    /// The symbol for one bit. If the carrier was off, it comes on, and the bit cannot be received.
    pub fn push(&mut self, bit: bool) -> Symbol {
        self.register = self.register << 1 | u16::from(bit);
        self.step(self.keying.quarter_turns(self.register), true)
    }

    /// A symbol that carries no bit, and leaves the carrier on or off.
    pub fn key(&mut self, on: bool) -> Symbol {
        self.register = 0;
        self.step(0, on)
    }

    pub(crate) fn is_qpsk(&self) -> bool {
        self.keying.is_qpsk()
    }

    fn step(&mut self, quarters: u8, on: bool) -> Symbol {
        let point = |this: &Self| this.on.then(|| Phase::QUARTER_TURN * this.quarters.into());
        let from = point(self);
        self.quarters = (self.quarters + quarters) & 3;
        self.on = on;
        Symbol { from, to: point(self) }
    }
}
