//! Ctrl-C, for the commands that have something to finish first.

use anyhow::Result;
use std::sync::atomic::{AtomicBool, Ordering};

static WATCHING: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on, Ctrl-C or a request to terminate is noted, and a second one ends the program.
pub(crate) fn watch() -> Result<()> {
    if !WATCHING.swap(true, Ordering::Relaxed) {
        ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        })?;
    }
    Ok(())
}

/// Whether there has been one.
pub(crate) fn has_come() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
