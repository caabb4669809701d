//! The host, which gives the results that a microcontroller has to match.

extern crate std;

pub use std::println;

/// Runs `work`. The host measures nothing.
pub fn measure(work: impl FnOnce()) -> (u32, u32) {
    work();
    (0, 0)
}
