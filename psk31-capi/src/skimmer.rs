//! The skimmer.

use crate::event::Owned;
use crate::listener::{Listener, feed, listen};
use crate::options::{check_flags, scan_settings};
use crate::status::{Failure, Outcome, create};
use crate::{PSK31_DEEP, PSK31_IQ, Psk31Callback, Psk31Status};
use psk31_modem::{DeepReceiver, HeapSkimmer, Report, Sample, Skimmer, Slot};
use std::ffi::c_void;

const MOST_STATIONS: usize = 4096;

enum Depth {
    Plain(Box<HeapSkimmer>),
    Deep(Box<HeapSkimmer<DeepReceiver>>),
}

/// Finds and copies every BPSK and QPSK signal of 31 to 250 Bd, and reports RSID and the spectrum. A scanner
/// copies every mode.
pub struct Psk31Skimmer {
    depth: Depth,
    iq: bool,
}

impl Listener for Psk31Skimmer {
    fn is_iq(&self) -> bool {
        self.iq
    }

    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Owned)) {
        let output = |report: Report<'_>| Owned::of(report).into_iter().for_each(&mut *output);
        match &mut self.depth {
            Depth::Plain(skimmer) => feed!(skimmer, samples, output),
            Depth::Deep(skimmer) => feed!(skimmer, samples, output),
        }
    }
}

/// Makes a skimmer for up to 4096 `stations` at once. It searches audio up to 4000 Hz, or all of I/Q. `flags` may have
/// PSK31_IQ and PSK31_DEEP.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_new(
    rate_hz: u32,
    stations: usize,
    flags: u32,
    out: *mut *mut Psk31Skimmer,
) -> Psk31Status {
    let make = || -> Outcome<_> {
        check_flags(flags, PSK31_IQ | PSK31_DEEP)?;
        if stations > MOST_STATIONS {
            return Err(Failure(Psk31Status::BadSetting, format!("the stations must be at most {MOST_STATIONS}")));
        }
        let iq = flags & PSK31_IQ != 0;
        let settings = scan_settings(rate_hz, (0, 0), flags);
        let depth = match flags & PSK31_DEEP {
            0 => Depth::Plain(Skimmer::boxed(&settings, Slot::many(stations)?)?),
            _ => Depth::Deep(Skimmer::boxed(&settings, Slot::many_deep(stations)?)?),
        };
        Ok(Psk31Skimmer { depth, iq })
    };
    // SAFETY: the header's contract.
    unsafe { create(out, make) }
}

/// Frees a skimmer. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_skimmer_free(skimmer: Option<Box<Psk31Skimmer>>) {
    drop(skimmer);
}

/// Takes a block of any length, and calls back with each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_process(
    skimmer: *mut Psk31Skimmer,
    samples: *const i16,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(skimmer, Some((samples, length)), callback, context) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_process_float(
    skimmer: *mut Psk31Skimmer,
    samples: *const f32,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(skimmer, Some((samples, length)), callback, context) }
}

/// Gives up the last bytes at the end of the input, and ends every over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_skimmer_flush(
    skimmer: *mut Psk31Skimmer,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen::<i16>(skimmer, None, callback, context) }
}
