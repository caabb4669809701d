//! Settings, from C's arguments.

use crate::Psk31Status;
use crate::status::{Failure, Outcome, given};
use psk31_modem::{Afc, Mode, Settings, Squelch};
use std::ffi::{CStr, c_char};

/// Samples are I and Q in turn.
pub const PSK31_IQ: u32 = 1;
/// The other sideband.
pub const PSK31_REVERSE: u32 = 2;
/// A receiver or a skimmer uses knowledge of text. It is for single-carrier BPSK and QPSK.
pub const PSK31_DEEP: u32 = 4;
/// A transmitter announces each over.
pub const PSK31_RSID: u32 = 8;
/// A receiver stays on its carrier.
pub const PSK31_AFC_OFF: u32 = 16;
/// A receiver follows a satellite.
pub const PSK31_AFC_DOPPLER: u32 = 32;
/// A receiver gives whatever the noise spells.
pub const PSK31_SQUELCH_OFF: u32 = 64;

/// Refuses a flag that is not `known`, so that it can be given a meaning later.
pub(crate) fn check_flags(flags: u32, known: u32) -> Outcome {
    match flags & !known {
        0 => Ok(()),
        unknown => Err(Failure(Psk31Status::BadSetting, format!("the flags {unknown:#x} mean nothing here"))),
    }
}

/// `mode` must be null, or a C string.
pub(crate) unsafe fn settings(
    mode: *const c_char,
    rate_hz: u32,
    carrier_hz: f32,
    flags: u32,
) -> Outcome<(Mode, Settings)> {
    // SAFETY: the caller vouches for it.
    let name = given((!mode.is_null()).then(|| unsafe { CStr::from_ptr(mode) }), "the mode")?.to_string_lossy();
    let mode = name.parse().map_err(|_| Failure(Psk31Status::UnknownMode, format!("no mode is called {name:?}")))?;
    let has = |flag: u32| flags & flag != 0;
    check_flags(flags, (2 * PSK31_SQUELCH_OFF - 1) & !if has(PSK31_AFC_OFF) { PSK31_AFC_DOPPLER } else { 0 })?;
    let afc = [(PSK31_AFC_OFF, Afc::Off), (PSK31_AFC_DOPPLER, Afc::Doppler)].into_iter().find(|&(flag, _)| has(flag));
    let settings = (if has(PSK31_IQ) { Settings::iq } else { Settings::audio })(mode, rate_hz, carrier_hz)
        .reverse(has(PSK31_REVERSE))
        .rsid(has(PSK31_RSID))
        .afc(afc.map_or(Afc::Normal, |(_, afc)| afc))
        .squelch(if has(PSK31_SQUELCH_OFF) { Squelch::Off } else { Squelch::Auto });
    Ok((mode, settings))
}
