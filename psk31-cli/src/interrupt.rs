//! Ctrl-C, for the commands that have something to finish first.

use anyhow::Result;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

static WATCHING: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static FIRST_AID: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// From now on, Ctrl-C or a request to terminate is noted, and a second one ends the program.
pub(crate) fn watch() -> Result<()> {
    if !WATCHING.swap(true, Ordering::Relaxed) {
        ctrlc::set_handler(|| {
            let is_second = INTERRUPTED.swap(true, Ordering::Relaxed);
            FIRST_AID.get().into_iter().for_each(|aid| aid());
            if is_second {
                std::process::exit(130);
            }
        })?;
    }
    Ok(())
}

/// Like [`watch`], with something that is done at once, whatever the other threads are waiting for.
pub(crate) fn watch_with(aid: impl Fn() + Send + Sync + 'static) -> Result<()> {
    FIRST_AID.get_or_init(|| Box::new(aid));
    watch()
}

/// Ends the input as Ctrl-C does.
pub(crate) fn raise() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

/// Whether there has been one.
pub(crate) fn has_come() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
