//! What the handles that take samples have in common.

use crate::event::Owned;
use crate::room::roomy;
use crate::status::{Outcome, given, guard, slice};
use crate::{Psk31Callback, Psk31Event, Psk31Status};
use psk31_modem::{Complex, Sample};
use std::ffi::c_void;

/// Something that takes samples and gives events.
pub(crate) trait Listener: Send {
    /// Whether taking samples needs a large stack. A flush always does.
    const NEEDS_ROOM: bool;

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

/// The most samples whose events are gathered before they are told.
const LONGEST_PART: usize = 1 << 18;

/// The callback is always called on the caller's own thread.
fn push<L: Listener, S: Sample + Sync>(
    listener: &mut L,
    samples: Option<&[S]>,
    output: &dyn Fn(&Psk31Event),
) -> Outcome {
    if samples.is_some() && !L::NEEDS_ROOM {
        listener.push(samples, &mut |event| event.tell(output));
        return Ok(());
    }
    let parts = samples.into_iter().flat_map(|samples| samples.chunks(LONGEST_PART)).map(Some);
    for part in parts.chain(samples.is_none().then_some(None)) {
        let events = roomy(|| {
            let mut events = Vec::new();
            listener.push(part, &mut |event| events.push(event));
            Ok(events)
        })?;
        events.iter().for_each(|event| event.tell(output));
    }
    Ok(())
}

/// The pointers must be as the header says. With no `samples`, it flushes.
pub(crate) unsafe fn listen<T: Sample + Sync>(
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
                push(listener, Some(slice(data.cast::<Complex<T>>(), length)?), &output)
            }
            _ => push(listener, samples.map(|(data, length)| slice(data, length)).transpose()?, &output),
        }
    })
}
