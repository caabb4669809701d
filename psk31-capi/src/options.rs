//! Settings, from C's arguments.

use crate::Psk31Status;
use crate::status::{Failure, Outcome, given};
use psk31_modem::{Afc, Mode, ScanSettings, Settings, Squelch};
use std::ffi::{CStr, c_char};

/// Samples are I and Q in turn.
pub const PSK31_IQ: u32 = 1;
/// The other sideband.
pub const PSK31_REVERSE: u32 = 2;
/// A receiver, a skimmer or a scanner uses knowledge of text. It is for single-carrier BPSK and QPSK.
pub const PSK31_DEEP: u32 = 4;
/// A transmitter announces each over.
pub const PSK31_RSID: u32 = 8;
/// A receiver or a scanner stays on its carrier.
pub const PSK31_AFC_OFF: u32 = 16;
/// A receiver or a scanner follows a satellite.
pub const PSK31_AFC_DOPPLER: u32 = 32;
/// A receiver gives whatever the noise spells.
pub const PSK31_SQUELCH_OFF: u32 = 64;

/// A receiver reports each symbol and each bit too.
pub const PSK31_SYMBOLS: u32 = 128;

/// Refuses a flag that is not `known`, so that it can be given a meaning later.
pub(crate) fn check_flags(flags: u32, known: u32) -> Outcome {
    match flags & !known {
        0 => Ok(()),
        unknown => Err(Failure(Psk31Status::BadSetting, format!("the flags {unknown:#x} mean nothing here"))),
    }
}

pub(crate) fn afc(flags: u32) -> Outcome<Afc> {
    match (flags & PSK31_AFC_OFF, flags & PSK31_AFC_DOPPLER) {
        (0, 0) => Ok(Afc::Normal),
        (0, _) => Ok(Afc::Doppler),
        (_, doppler) => check_flags(doppler, 0).map(|()| Afc::Off),
    }
}

pub(crate) fn squelch(flags: u32) -> Squelch {
    if flags & PSK31_SQUELCH_OFF == 0 { Squelch::Auto } else { Squelch::Off }
}

/// With both ends zero, the passband is the usual one.
pub(crate) fn scan_settings(rate_hz: u32, passband_hz: (i32, i32), flags: u32) -> ScanSettings {
    let settings = if flags & PSK31_IQ == 0 { ScanSettings::audio(rate_hz) } else { ScanSettings::iq(rate_hz) };
    if passband_hz == (0, 0) { settings } else { settings.passband_hz(passband_hz.0, passband_hz.1) }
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
    let mode = name.parse().map_err(|_| {
        let rates = "a rate of your own is bpsk@RATE or qpsk@RATE, from 1 to 2000 Bd";
        Failure(Psk31Status::UnknownMode, format!("no mode is called {name:?}; {rates}"))
    })?;
    let has = |flag: u32| flags & flag != 0;
    check_flags(flags, 2 * PSK31_SYMBOLS - 1)?;
    let settings = (if has(PSK31_IQ) { Settings::iq } else { Settings::audio })(mode, rate_hz, carrier_hz)
        .reverse(has(PSK31_REVERSE))
        .rsid(has(PSK31_RSID))
        .afc(afc(flags)?)
        .symbol_events(has(PSK31_SYMBOLS))
        .squelch(squelch(flags));
    Ok((mode, settings))
}
