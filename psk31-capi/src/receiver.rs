//! The receivers.

use crate::event::Owned;
use crate::listener::{Listener, feed, listen};
use crate::options::{afc, check_flags, settings, squelch};
use crate::status::{Outcome, create, given, guard, store};
use crate::{PSK31_AFC_DOPPLER, PSK31_AFC_OFF, PSK31_DEEP, PSK31_IQ, PSK31_SQUELCH_OFF};
use crate::{Psk31Callback, Psk31Event, Psk31Meters, Psk31Status};
use psk31_modem::{AnyDeepReceiver, AnyReceiver, Event, Sample, Settings, SettingsError};
use std::ffi::{c_char, c_void};

enum Kind {
    Any(Box<AnyReceiver<Vec<i16>>>),
    Deep(Box<AnyDeepReceiver<Vec<i16>>>),
}

/// Makes the same call on either [`Kind`].
macro_rules! either {
    ($kind:expr, |$own:ident| $call:expr) => {
        match $kind {
            Kind::Any($own) => $call,
            Kind::Deep($own) => $call,
        }
    };
}

/// Samples in, events out, in any mode.
pub struct Psk31Receiver {
    kind: Kind,
    iq: bool,
}

impl Psk31Receiver {
    fn new(settings: &Settings, flags: u32) -> Outcome<Self> {
        let kind = match flags & PSK31_DEEP {
            0 => Kind::Any(AnyReceiver::boxed(settings)?),
            _ if !settings.mode().is_basic() => return Err(SettingsError::Mode.into()),
            _ => Kind::Deep(AnyReceiver::boxed_deep(settings)?),
        };
        Ok(Self { kind, iq: settings.is_iq() })
    }
}

impl Listener for Psk31Receiver {
    fn is_iq(&self) -> bool {
        self.iq
    }

    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Owned)) {
        let output = |event: Event| Psk31Event::of(event).into_iter().for_each(|event| output(event.into()));
        either!(&mut self.kind, |own| feed!(own, samples, output));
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
        let settings = settings(mode, rate_hz, carrier_hz, flags);
        create(out, || Psk31Receiver::new(&settings?.1, flags))
    }
}

/// Moves the carrier, without losing text. An over ends if it is then out of reach.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_receiver_retune(receiver: Option<&mut Psk31Receiver>, carrier_hz: f32) -> Psk31Status {
    guard(|| Ok(either!(&mut given(receiver, "the handle")?.kind, |own| own.retune(carrier_hz))?))
}

/// Changes the squelch and the AFC, without losing text. `flags` may have PSK31_SQUELCH_OFF and one PSK31_AFC_ flag.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_receiver_set_flags(receiver: Option<&mut Psk31Receiver>, flags: u32) -> Psk31Status {
    guard(|| {
        check_flags(flags, PSK31_AFC_OFF | PSK31_AFC_DOPPLER | PSK31_SQUELCH_OFF)?;
        let (kind, afc) = (&mut given(receiver, "the handle")?.kind, afc(flags)?);
        either!(kind, |own| own.set_afc(afc));
        either!(kind, |own| own.set_squelch(squelch(flags)));
        Ok(())
    })
}

/// Starts afresh with other settings. Flush it first to get the last text of an over. The count of samples goes on,
/// unless PSK31_DEEP changes. After an error, nothing has changed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_configure(
    receiver: Option<&mut Psk31Receiver>,
    mode: *const c_char,
    rate_hz: u32,
    carrier_hz: f32,
    flags: u32,
) -> Psk31Status {
    guard(|| {
        // SAFETY: the header's contract.
        let (receiver, (mode, settings)) =
            (given(receiver, "the handle")?, unsafe { settings(mode, rate_hz, carrier_hz, flags) }?);
        let fits = match receiver.kind {
            Kind::Any(_) => flags & PSK31_DEEP == 0,
            Kind::Deep(_) => flags & PSK31_DEEP != 0 && mode.is_basic(),
        };
        if fits {
            either!(&mut receiver.kind, |own| own.configure(&settings))?;
            receiver.iq = flags & PSK31_IQ != 0;
        } else {
            *receiver = Psk31Receiver::new(&settings, flags)?;
        }
        Ok(())
    })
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
        let meters = either!(&given(receiver, "the handle")?.kind, |own| own.meters());
        Ok(meters.map(Psk31Meters::from).unwrap_or_default())
    };
    // SAFETY: the header's contract.
    guard(|| unsafe { store(out, read) })
}

/// Carrier detect: whether somebody is on the air now. Events come later than this, since they wait to be sure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_receiver_busy(receiver: Option<&Psk31Receiver>, out: *mut bool) -> Psk31Status {
    // SAFETY: the header's contract.
    guard(|| unsafe { store(out, || Ok(either!(&given(receiver, "the handle")?.kind, |own| own.is_busy()))) })
}
