//! The kit's signals, in any of our modes.

use crate::{Rng, text};
use psk31_modem::{AnyTransmitter, Mode, Modulation, Settings};
use psk31_testkit::mishap::Sender;
use psk31_testkit::signal as reference;
pub use psk31_testkit::signal::{Baseband, RATE_HZ, add, quantise, shifted, with_unit_power};

pub(crate) const RATE: f64 = RATE_HZ as f64;

/// The kit's mode that has the same rate, and is QPSK if this is.
fn plain(mode: Mode) -> psk31_testkit::Mode {
    let is_qpsk = mode.modulation() == Modulation::Qpsk;
    let usual = if is_qpsk { psk31_testkit::Mode::QPSK31 } else { psk31_testkit::Mode::BPSK31 };
    usual.at(mode.baud().into()).expect("both have the same range of rates")
}

/// See [`reference::over_bits`].
pub fn over_bits(mode: Mode, text: &[u8], idle: usize) -> Vec<bool> {
    reference::over_bits(plain(mode), text, idle)
}

/// See [`reference::modulate`].
pub fn modulate(mode: Mode, bits: &[bool], fast_ppm: f64) -> Baseband {
    reference::modulate(plain(mode), bits, fast_ppm)
}

/// A whole over, with its preamble, from a clock that is `fast_ppm` fast. A mode that is not basic comes from our own
/// transmitter, which fldigi copies.
pub fn over(mode: Mode, text: &[u8], fast_ppm: f64) -> Baseband {
    if mode.is_basic() {
        return reference::over(plain(mode), text, fast_ppm);
    }
    let settings = Settings::iq(mode, (RATE / (1.0 + fast_ppm / 1e6)).round() as u32, 0.0);
    with_unit_power(AnyTransmitter::new(&settings).expect("every mode fits").modulate(text).collect())
}

/// Any of our modes, as the sender of an over that has mishaps.
#[derive(Clone, Copy, Debug)]
pub struct AnyMode(pub Mode);

impl Sender for AnyMode {
    fn baud(&self) -> f64 {
        self.0.baud().into()
    }

    fn bandwidth_hz(&self) -> f64 {
        self.0.bandwidth_hz().into()
    }

    fn over(&self, text: &[u8], fast_ppm: f64) -> Baseband {
        over(self.0, text, fast_ppm)
    }

    fn neighbour(&self, rng: &mut Rng) -> Baseband {
        let mode = if self.0.is_basic() { self.0 } else { Mode::BPSK63 };
        over(mode, &text::excerpt(80, rng), 0.0)
    }
}
