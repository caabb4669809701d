//! Errors, and the checks that every call makes.

use crate::room::boxed;
use psk31_modem::{MorseError, SettingsError};
use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// How a call went. More values may be added.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Psk31Status {
    /// It worked.
    Ok = 0,
    /// A pointer was null.
    NullPointer = 1,
    /// No mode has that name.
    UnknownMode = 2,
    /// A setting, a flag or a length is out of range.
    BadSetting = 3,
    /// A Morse identification has a character with no code, or does not fit.
    BadMorse = 4,
    /// The library has a fault. Free the handle.
    Internal = 5,
    /// There is not enough memory. A handle that was given is still good.
    OutOfMemory = 6,
}

pub(crate) struct Failure(pub(crate) Psk31Status, pub(crate) String);

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl From<SettingsError> for Failure {
    fn from(error: SettingsError) -> Self {
        Self(
            if error == SettingsError::Memory { Psk31Status::OutOfMemory } else { Psk31Status::BadSetting },
            error.to_string(),
        )
    }
}

impl From<MorseError> for Failure {
    fn from(error: MorseError) -> Self {
        Self(Psk31Status::BadMorse, error.to_string())
    }
}

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

/// The cause of this thread's last failure, as one line. It is valid until the next failure.
#[unsafe(no_mangle)]
pub extern "C" fn psk31_last_error() -> *const c_char {
    LAST_ERROR.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Runs the body of a call, so that no panic leaves it.
pub(crate) fn guard(body: impl FnOnce() -> Outcome) -> Psk31Status {
    let fault = |_| Err(Failure(Psk31Status::Internal, "the library has a fault".into()));
    let Err(Failure(status, message)) = catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(fault) else {
        return Psk31Status::Ok;
    };
    // While a thread is ending, it has nowhere to keep the message.
    _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
    status
}

pub(crate) fn given<T>(pointer: Option<T>, name: &str) -> Outcome<T> {
    pointer.ok_or_else(|| Failure(Psk31Status::NullPointer, format!("{name} is null")))
}

/// A pointer that a slice can be made from.
fn checked<T>(data: *const T, length: usize) -> Outcome<*mut T> {
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(Failure(Psk31Status::BadSetting, "the length is more than memory holds".into()));
    }
    let data = if length == 0 { std::ptr::dangling_mut() } else { data.cast_mut() };
    given(Some(data).filter(|data| !data.is_null()), "the data")
}

/// `data` must be null, or valid for `length` elements.
pub(crate) unsafe fn slice<'a, T>(data: *const T, length: usize) -> Outcome<&'a [T]> {
    // SAFETY: the caller vouches for all that `checked` cannot see.
    checked(data, length).map(|data| unsafe { std::slice::from_raw_parts(data, length) })
}

/// `data` must be null, or valid for reading and writing `length` elements.
pub(crate) unsafe fn writable<'a, T>(data: *mut T, length: usize) -> Outcome<&'a mut [T]> {
    // SAFETY: as above.
    checked(data, length).map(|data| unsafe { std::slice::from_raw_parts_mut(data, length) })
}

/// `data` must be null, or valid for writing `length` elements. They are set to the default.
pub(crate) unsafe fn slice_mut<'a, T: Default>(data: *mut T, length: usize) -> Outcome<&'a mut [T]> {
    let data = checked(data, length)?;
    // SAFETY: as above. C may hand over memory that holds no values yet, so it is given some first.
    unsafe {
        (0..length).for_each(|index| data.add(index).write(T::default()));
        Ok(std::slice::from_raw_parts_mut(data, length))
    }
}

/// Stores a result. `out` must be null, or valid for writing.
pub(crate) unsafe fn store<T>(out: *mut T, make: impl FnOnce() -> Outcome<T>) -> Outcome {
    let out = given(std::ptr::NonNull::new(out), "the place for the result")?;
    // SAFETY: the caller vouches for it.
    make().map(|value| unsafe { out.write(value) })
}

/// Stores a new handle, or null if it cannot be made. `out` must be null, or valid for writing.
pub(crate) unsafe fn create<T: Send>(out: *mut *mut T, make: impl FnOnce() -> Outcome<T>) -> Psk31Status {
    // SAFETY: the caller vouches for it.
    guard(|| unsafe {
        store(out, || Ok(std::ptr::null_mut()))?;
        store(out, || boxed(make()?).map(Box::into_raw))
    })
}
