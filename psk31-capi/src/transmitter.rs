//! The transmitter.

use crate::options::settings;
use crate::room::boxed;
use crate::status::{Outcome, create, given, guard, slice, slice_mut, store};
use crate::{PSK31_IQ, Psk31Status};
use psk31_modem::{AnyTransmitter, Complex, Sample};
use std::ffi::c_char;

/// Text in, samples out, in any mode. Its queue holds 256 bytes, and its peak is 0.8 of full scale.
pub struct Psk31Transmitter {
    inner: Box<AnyTransmitter>,
    iq: bool,
}

fn with(handle: Option<&mut Psk31Transmitter>, call: impl FnOnce(&mut AnyTransmitter) -> Outcome) -> Psk31Status {
    guard(|| call(&mut given(handle, "the handle")?.inner))
}

/// For a call that cannot fail.
fn order(handle: Option<&mut Psk31Transmitter>, call: fn(&mut AnyTransmitter)) -> Psk31Status {
    guard(|| given(handle, "the handle").map(|handle| call(&mut handle.inner)))
}

/// The pointers must be as the header says.
unsafe fn fill<T: Sample>(
    handle: Option<&mut Psk31Transmitter>,
    samples: *mut T,
    length: usize,
    written: *mut usize,
) -> Psk31Status
where
    Complex<T>: Sample,
{
    // SAFETY: the caller vouches for the pointers, and a `Complex` is laid out as its two parts.
    guard(|| unsafe {
        let Psk31Transmitter { inner, iq } = given(handle, "the handle")?;
        store(written, || {
            Ok(if *iq {
                inner.fill(slice_mut(samples.cast::<Complex<T>>(), length)?)
            } else {
                inner.fill(slice_mut(samples, length)?)
            })
        })
    })
}

/// Makes a transmitter, which is off, for a mode such as "bpsk31". `flags` is zero, or a sum of the PSK31_ flags.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_new(
    mode: *const c_char,
    rate_hz: u32,
    carrier_hz: f32,
    flags: u32,
    out: *mut *mut Psk31Transmitter,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe {
        let settings = settings(mode, rate_hz, carrier_hz, flags);
        // With `?` in place of `map`, an unoptimised build would keep three more copies on the stack.
        create(out, || {
            Ok(Psk31Transmitter { inner: AnyTransmitter::new(&settings?.1).map(boxed)??, iq: flags & PSK31_IQ != 0 })
        })
    }
}

/// Changes the settings, and keeps the queue. An over that is under way is ended in good order first. PSK31_IQ takes effect
/// at once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_configure(
    transmitter: Option<&mut Psk31Transmitter>,
    mode: *const c_char,
    rate_hz: u32,
    carrier_hz: f32,
    flags: u32,
) -> Psk31Status {
    guard(|| {
        let Psk31Transmitter { inner, iq } = given(transmitter, "the handle")?;
        // SAFETY: the header's contract.
        inner.configure(&unsafe { settings(mode, rate_hz, carrier_hz, flags) }?.1)?;
        *iq = flags & PSK31_IQ != 0;
        Ok(())
    })
}

/// How far a transmitter has got.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Psk31Progress {
    /// Whether it is on the air, or has something to send.
    pub active: bool,
    /// The byte that is being sent, or -1.
    pub on_air: i32,
    /// Bytes that are waiting after that.
    pub queued: usize,
}

impl Psk31Progress {
    pub(crate) fn of(transmitter: &AnyTransmitter) -> Self {
        let on_air = transmitter.on_air().map_or(-1, i32::from);
        Self { active: transmitter.is_active(), on_air, queued: transmitter.queued() }
    }
}

/// Reads how far it has got.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_progress(
    transmitter: Option<&mut Psk31Transmitter>,
    out: *mut Psk31Progress,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transmitter, |inner| unsafe { store(out, || Ok(Psk31Progress::of(inner))) })
}

/// Frees a transmitter. Null is allowed.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transmitter_free(transmitter: Option<Box<Psk31Transmitter>>) {
    drop(transmitter);
}

/// Adds text, starting an over if none is under way. The bytes after the first `taken` have to be offered again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_queue(
    transmitter: Option<&mut Psk31Transmitter>,
    text: *const c_char,
    length: usize,
    taken: *mut usize,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transmitter, |inner| unsafe { store(taken, || Ok(inner.queue(slice(text.cast(), length)?))) })
}

/// Writes `length` samples. The first `written` belong to the transmission, and any others are silence.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_fill(
    transmitter: Option<&mut Psk31Transmitter>,
    samples: *mut i16,
    length: usize,
    written: *mut usize,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { fill(transmitter, samples, length, written) }
}

/// The same for floats, whose full scale is 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_fill_float(
    transmitter: Option<&mut Psk31Transmitter>,
    samples: *mut f32,
    length: usize,
    written: *mut usize,
) -> Psk31Status {
    // SAFETY: the header's contract.
    unsafe { fill(transmitter, samples, length, written) }
}

/// Takes back the last byte that is waiting. `byte` is set to it, or to -1 if there is none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_rub_out(
    transmitter: Option<&mut Psk31Transmitter>,
    byte: *mut i32,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transmitter, |inner| unsafe { store(byte, || Ok(inner.rub_out().map_or(-1, i32::from))) })
}

/// Starts an over with no text yet. It idles until it is finished.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transmitter_start(transmitter: Option<&mut Psk31Transmitter>) -> Psk31Status {
    order(transmitter, AnyTransmitter::start)
}

/// Sends all that is queued and the postamble, and then goes off.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transmitter_finish(transmitter: Option<&mut Psk31Transmitter>) -> Psk31Status {
    order(transmitter, AnyTransmitter::finish)
}

/// Finishes, and then sends `id` in Morse.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn psk31_transmitter_finish_with_morse(
    transmitter: Option<&mut Psk31Transmitter>,
    id: *const c_char,
    length: usize,
) -> Psk31Status {
    // SAFETY: the header's contract.
    with(transmitter, |inner| Ok(inner.finish_with_morse(unsafe { slice(id.cast(), length) }?)?))
}

/// Drops all that is queued, and ramps down.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transmitter_abort(transmitter: Option<&mut Psk31Transmitter>) -> Psk31Status {
    order(transmitter, AnyTransmitter::abort)
}

/// Sends a steady carrier, until there is text or it is finished.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transmitter_tune(transmitter: Option<&mut Psk31Transmitter>) -> Psk31Status {
    order(transmitter, AnyTransmitter::tune)
}

/// Moves the carrier, without a jump in phase.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_transmitter_retune(transmitter: Option<&mut Psk31Transmitter>, carrier_hz: f32) -> Psk31Status {
    with(transmitter, |inner| Ok(inner.retune(carrier_hz)?))
}
