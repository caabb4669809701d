//! What the handles that take samples have in common.

use crate::event::Owned;
use crate::status::{given, guard, slice};
use crate::{Psk31Callback, Psk31Status};
use psk31_modem::{Complex, Sample};
use std::ffi::c_void;

/// Something that takes samples and gives events.
pub(crate) trait Listener: Send {
    fn is_iq(&self) -> bool;

    /// Takes samples, or with `None`, the end of the input.
    fn push<S: Sample>(&mut self, samples: Option<&[S]>, output: &mut dyn FnMut(Owned));
}

/// Calls `process` or `flush` on something that has both.
macro_rules! feed {
    ($listener:expr, $samples:expr, $output:expr) => {
        match $samples {
            Some(samples) => $listener.process(samples, $output),
            None => $listener.flush($output),
        }
    };
}
pub(crate) use feed;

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
        let output = &mut |event: Owned| event.tell(&|event| callback(context, event));
        match samples {
            Some((data, length)) if listener.is_iq() => {
                listener.push(Some(slice(data.cast::<Complex<T>>(), length)?), output)
            }
            _ => listener.push(samples.map(|(data, length)| slice(data, length)).transpose()?, output),
        }
        Ok(())
    })
}
