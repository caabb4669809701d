//! The library's version, and its modes.

use crate::Psk31Status;
use crate::event::name;
use crate::status::{Failure, guard, store};
use psk31_modem::{Mode, Modulation};
use std::ffi::c_char;

/// The version of the library that is running, such as "0.1.0".
#[unsafe(no_mangle)]
pub extern "C" fn psk31_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// What a menu needs to know of a mode.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Psk31Mode {
    /// As a C string.
    pub name: [c_char; 16],
    /// Symbols a second, on each carrier.
    pub baud: f32,
    /// To 26 dB down.
    pub bandwidth_hz: f32,
    /// Of plain English.
    pub words_per_minute: f32,
    /// How many share the symbols.
    pub carriers: u8,
    /// 2, 4 or 8.
    pub phases: u8,
    /// Whether a convolutional code protects its bits.
    pub has_code: bool,
    /// Whether it is single-carrier BPSK or QPSK, which PSK31_DEEP is for.
    pub is_basic: bool,
}

/// The number of standard modes.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_mode_count() -> usize {
    Mode::ALL.len()
}

/// Describes the standard mode that has this number, from 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_mode(index: usize, out: *mut Psk31Mode) -> Psk31Status {
    let describe = || {
        let range =
            || Failure(Psk31Status::UnknownMode, format!("the index must be from 0 to {}", Mode::ALL.len() - 1));
        let &mode = Mode::ALL.get(index).ok_or_else(range)?;
        Ok(Psk31Mode {
            name: name(mode),
            baud: mode.baud(),
            bandwidth_hz: mode.bandwidth_hz(),
            words_per_minute: mode.words_per_minute(),
            carriers: mode.carriers() as u8,
            phases: match mode.modulation() {
                Modulation::Bpsk => 2,
                Modulation::Qpsk => 4,
                _ => 8,
            },
            has_code: mode.code().is_some(),
            is_basic: mode.is_basic(),
        })
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { store(out, describe) })
}
