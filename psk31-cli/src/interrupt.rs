//! Ctrl-C, for the commands that have something to finish first.

use anyhow::Result;
use std::sync::atomic::{AtomicBool, Ordering};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C or a request to terminate is noted, and a second one ends the program. Returns what tells whether
/// there has been one. Call it once.
pub(crate) fn watch() -> Result<fn() -> bool> {
    ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(130);
        }
    })?;
    Ok(|| INTERRUPTED.load(Ordering::Relaxed))
}

pub(crate) fn has_come() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
