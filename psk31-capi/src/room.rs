//! Room on the stack and on the heap, which a C program may be short of.

use crate::status::Outcome;
use psk31_modem::SettingsError;
use std::alloc::{Layout, alloc};

/// An unoptimised build copies a receiver of 200 KiB several times on its way to the heap.
const STACK_BYTES: usize = 8 << 20;

/// Does work that needs a large stack on a thread of its own, and waits for it.
pub(crate) fn roomy<T: Send>(work: impl FnOnce() -> Outcome<T> + Send) -> Outcome<T> {
    // A scope would leave a handle behind on the caller's thread, which leak checkers report.
    // SAFETY: the thread is joined before anything that it borrows can go.
    let thread = unsafe { std::thread::Builder::new().stack_size(STACK_BYTES).spawn_unchecked(work) };
    thread.map_err(|_| SettingsError::Memory)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// `Box::new`, except that a lack of memory is an error.
pub(crate) fn boxed<T>(value: T) -> Outcome<Box<T>> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the layout is that of `T` and is not empty, and the place is written before a box owns it.
    unsafe {
        let place = std::ptr::NonNull::new(alloc(Layout::new::<T>()).cast::<T>()).ok_or(SettingsError::Memory)?;
        place.write(value);
        Ok(Box::from_raw(place.as_ptr()))
    }
}

/// The same for `vec![value; length]`.
pub(crate) fn filled<T: Clone>(value: T, length: usize) -> Outcome<Vec<T>> {
    let mut vector = Vec::new();
    vector.try_reserve_exact(length).map_err(|_| SettingsError::Memory)?;
    vector.resize(length, value);
    Ok(vector)
}
