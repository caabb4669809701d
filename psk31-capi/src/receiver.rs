//! The receivers.

use crate::options::settings;
use crate::status::{Outcome, create, given, guard, slice, store};
use crate::{PSK31_DEEP, PSK31_IQ, Psk31Callback, Psk31Event, Psk31Meters, Psk31Status};
use psk31_modem::{AnyDeepReceiver, AnyReceiver, Complex, DeepReceiver, Event, Sample};
use std::ffi::{c_char, c_void};

/// Something that takes samples and gives events.
pub(crate) trait Listener {
    fn is_iq(&self) -> bool;

    /// Takes samples, or with `None`, the end of the input.
    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &dyn Fn(&Psk31Event));
}

/// The pointers must be as the header says. With no `samples`, it flushes.
pub(crate) unsafe fn listen<T: Sample>(
    listener: *mut impl Listener,
    samples: Option<(*const T, usize)>,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status
where
    Complex<T>: Sample,
{
    // SAFETY: the caller vouches for the pointers, and a `Complex` is laid out as its two parts.
    guard(|| unsafe {
        let (listener, callback) = (given(listener.as_mut(), "the handle")?, given(callback, "the callback")?);
        let output = |event: &Psk31Event| callback(context, event);
        match samples {
            Some((data, length)) if listener.is_iq() => {
                listener.push(Some(slice(data.cast::<Complex<T>>(), length)?), &output)
            }
            _ => listener.push(samples.map(|(data, length)| slice(data, length)).transpose()?, &output),
        }
        Ok(())
    })
}

enum Kind {
    Any(Box<AnyReceiver<Vec<i16>>>),
    Deep(Box<AnyDeepReceiver<Vec<i16>>>),
}

/// Samples in, events out, in any mode.
pub struct Psk31Receiver {
    kind: Kind,
    iq: bool,
}

impl Listener for Psk31Receiver {
    fn is_iq(&self) -> bool {
        self.iq
    }

    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &dyn Fn(&Psk31Event)) {
        let output = |event: Event| Psk31Event::of(event).iter().for_each(output);
        match (&mut self.kind, samples) {
            (Kind::Any(receiver), Some(samples)) => receiver.process(samples, output),
            (Kind::Deep(receiver), Some(samples)) => receiver.process(samples, output),
            (Kind::Any(receiver), None) => receiver.flush(output),
            (Kind::Deep(receiver), None) => receiver.flush(output),
        }
    }
}

/// Makes a receiver for a mode such as "bpsk31". `flags` is zero, or a sum of the PSK31_ flags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_new(
    mode: *const c_char,
    rate_hz: u32,
    carrier_hz: f32,
    flags: u32,
    out: *mut *mut Psk31Receiver,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe {
        create(out, || -> Outcome<_> {
            let (mode, settings) = settings(mode, rate_hz, carrier_hz, flags)?;
            let kind = match flags & PSK31_DEEP {
                0 => Kind::Any(Box::new(AnyReceiver::new(&settings, vec![0; mode.storage_len()])?)),
                _ => {
                    // This refuses a mode that has no deep receiver.
                    DeepReceiver::new(&settings)?;
                    Kind::Deep(Box::new(AnyReceiver::deep(&settings, Vec::new())?))
                }
            };
            Ok(Psk31Receiver { kind, iq: flags & PSK31_IQ != 0 })
        })
    }
}

/// Frees a receiver. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_receiver_free(receiver: Option<Box<Psk31Receiver>>) {
    drop(receiver);
}

/// Takes a block of any length, and calls back with each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_process(
    receiver: *mut Psk31Receiver,
    samples: *const i16,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(receiver, Some((samples, length)), callback, context) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_process_float(
    receiver: *mut Psk31Receiver,
    samples: *const f32,
    length: usize,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen(receiver, Some((samples, length)), callback, context) }
}

/// Gives up the last bytes at the end of the input, and ends any over.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_flush(
    receiver: *mut Psk31Receiver,
    callback: Psk31Callback,
    context: *mut c_void,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { listen::<i16>(receiver, None, callback, context) }
}

/// Reads the meters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_meters(receiver: Option<&Psk31Receiver>, out: *mut Psk31Meters) -> Psk31Status {
    let read = || {
        let meters = match &given(receiver, "the handle")?.kind {
            Kind::Any(receiver) => receiver.meters(),
            Kind::Deep(receiver) => receiver.meters(),
        };
        Ok(meters.map(Psk31Meters::from).unwrap_or_default())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { store(out, read) })
}
