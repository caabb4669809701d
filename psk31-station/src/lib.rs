#![doc = include_str!("../README.md")]

// What is kept. None of it does I/O.
mod backlog;
mod band;
mod contact;
mod macros;
mod outbox;
mod spot;
mod traffic;
mod wrap;

// The modem with all of that, and the handle that threads share.
mod state;
mod station;

// What joins it to a radio, a disk and other programs.
mod arq;
mod driver;
mod nbems;
mod ptt;
mod report;
mod rpc;
mod server;

pub use band::{Heard, Spectrum};
pub use contact::{Over, Side};
pub use driver::{Driver, Output};
pub use macros::{Macro, MacroError, Macros};
pub use outbox::QueueFull;
pub use ptt::{Ptt, PttMethod, PttRelease, UnknownPtt};
pub use report::Reporter;
pub use server::Server;
pub use spot::{Spot, Spotter, is_call_sign};
pub use state::{Activity, Switch};
pub use station::{Options, Station, Status};

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex even after a panic in another thread, since the transmitter still has to be stopped then.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
