#![doc = include_str!("../README.md")]
#![no_std]

extern crate alloc;

use alloc::boxed::Box;
use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::mem::MaybeUninit;

/// A name for a constant. As an argument of a function, it would be copied to the stack.
pub trait Constant {
    /// Its type.
    type Type;

    /// Its value.
    const VALUE: Self::Type;
}

/// A vector of so many copies of a constant.
///
/// # Errors
/// If there is not enough memory.
pub fn repeated<C: Constant>(count: usize) -> Result<Vec<C::Type>, TryReserveError> {
    let mut values = Vec::new();
    values.try_reserve_exact(count)?;
    for place in &mut values.spare_capacity_mut()[..count] {
        *place = const { MaybeUninit::new(C::VALUE) };
    }
    // SAFETY: the first `count` elements are within the capacity, and have just been written.
    unsafe { values.set_len(count) };
    Ok(values)
}

/// A constant in a box.
///
/// # Errors
/// If there is not enough memory.
pub fn boxed<C: Constant>() -> Result<Box<C::Type>, TryReserveError> {
    let slice: *mut [C::Type] = Box::into_raw(repeated::<C>(1)?.into_boxed_slice());
    // SAFETY: the pointer is from a box, and a slice of one element has the layout of that element.
    Ok(unsafe { Box::from_raw(slice.cast()) })
}
