//! Room on the heap, which a C program may be short of.

use crate::status::Outcome;
use psk31_modem::SettingsError;
use std::alloc::{Layout, alloc};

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
