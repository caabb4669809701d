//! The scanner.

use crate::event::Owned;
use crate::listener::{Listener, feed, listen};
use crate::options::{afc, check_flags, scan_settings};
use crate::status::create;
use crate::{PSK31_AFC_DOPPLER, PSK31_AFC_OFF, PSK31_DEEP, PSK31_IQ, Psk31Callback, Psk31Status};
use psk31_modem::{Monitor, Report, Sample};
use std::ffi::c_void;

/// Does what `psk31 scan` does: it finds and copies every station in every mode, and follows RSID.
pub struct Psk31Scanner {
    monitor: Monitor,
    iq: bool,
}

impl Listener for Psk31Scanner {
    fn is_iq(&self) -> bool {
        self.iq
    }

    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Owned)) {
        feed!(self.monitor, samples, |report: Report<'_>| Owned::of(report).into_iter().for_each(&mut *output));
    }
}

/// Makes a scanner for carriers from `low_hz` to `high_hz`. If both are zero, that is audio up to 4000 Hz, or all of I/Q,
/// which may have up to 3.2 MS/s. `flags` may have PSK31_IQ, PSK31_DEEP and one PSK31_AFC_ flag.
///
/// A call that completes a search can take a tenth of a second, so do not make it from an audio callback.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_scanner_new(
    rate_hz: u32,
    low_hz: i32,
    high_hz: i32,
    flags: u32,
    out: *mut *mut Psk31Scanner,
) -> Psk31Status {
    let make = || {
        check_flags(flags, PSK31_IQ | PSK31_DEEP | PSK31_AFC_OFF | PSK31_AFC_DOPPLER)?;
        let settings = scan_settings(rate_hz, (low_hz, high_hz), flags).deep(flags & PSK31_DEEP != 0).afc(afc(flags)?);
        Ok(Psk31Scanner { monitor: Monitor::new(&settings, 1)?, iq: flags & PSK31_IQ != 0 })
    };
    // SAFETY: the header's contract.
    unsafe { create(out, make) }
}

/// Frees a scanner. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_scanner_free(scanner: Option<Box<Psk31Scanner>>) {
    drop(scanner);
}

/// Takes a block of any length, and calls back with each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_scanner_process(
    scanner: *mut Psk31Scanner,
    samples: *const i16,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(scanner, Some((samples, length)), callback, context) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_scanner_process_float(
    scanner: *mut Psk31Scanner,
    samples: *const f32,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(scanner, Some((samples, length)), callback, context) }
}

/// Gives up the last bytes at the end of the input, and ends every over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_scanner_flush(
    scanner: *mut Psk31Scanner,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen::<i16>(scanner, None, callback, context) }
}
