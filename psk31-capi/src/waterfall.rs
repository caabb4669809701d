//! The waterfall.

use crate::event::Owned;
use crate::listener::{Listener, listen};
use crate::options::{check_flags, scan_settings};
use crate::status::create;
use crate::{PSK31_IQ, Psk31Callback, Psk31Status};
use psk31_modem::{Report, Sample, Waterfall};
use std::ffi::c_void;

/// Reports the spectrum 16 times a second, and nothing else.
pub struct Psk31Waterfall {
    inner: Box<Waterfall>,
    iq: bool,
}

impl Listener for Psk31Waterfall {
    fn is_iq(&self) -> bool {
        self.iq
    }

    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Owned)) {
        self.inner.process(samples.unwrap_or_default(), |row| {
            Owned::of(Report::Spectrum(row)).into_iter().for_each(&mut *output)
        });
    }
}

/// Makes a waterfall from `low_hz` to `high_hz`, or if both are zero, of audio up to 4000 Hz or all of I/Q. `flags` may
/// have PSK31_IQ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_waterfall_new(
    rate_hz: u32,
    low_hz: i32,
    high_hz: i32,
    flags: u32,
    out: *mut *mut Psk31Waterfall,
) -> Psk31Status {
    let make = || {
        check_flags(flags, PSK31_IQ)?;
        Ok(Psk31Waterfall {
            inner: Waterfall::boxed(&scan_settings(rate_hz, (low_hz, high_hz), flags))?,
            iq: flags != 0,
        })
    };
    // SAFETY: the header's contract.
    unsafe { create(out, make) }
}

/// Frees a waterfall. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_waterfall_free(waterfall: Option<Box<Psk31Waterfall>>) {
    drop(waterfall);
}

/// Takes a block of any length, and calls back with each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_waterfall_process(
    waterfall: *mut Psk31Waterfall,
    samples: *const i16,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(waterfall, Some((samples, length)), callback, context) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_waterfall_process_float(
    waterfall: *mut Psk31Waterfall,
    samples: *const f32,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(waterfall, Some((samples, length)), callback, context) }
}
