//! Ctrl-C, for the commands that have something to finish first.

use anyhow::Result;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

static WATCHING: AtomicBool = AtomicBool::new(false);
static INTERRUPTED: AtomicBool = AtomicBool::new(false);
static FIRST_AID: OnceLock<Box<dyn Fn() + Send + Sync>> = OnceLock::new();

/// From now on, Ctrl-C, a request to terminate or a hang-up is noted, and a second one ends the program.
pub(crate) fn watch() -> Result<()> {
    if WATCHING.swap(true, Ordering::Relaxed) { Ok(()) } else { set_handler() }
}

fn note() {
    let is_second = INTERRUPTED.swap(true, Ordering::Relaxed);
    FIRST_AID.get().into_iter().for_each(|aid| aid());
    if is_second {
        std::process::exit(130);
    }
}

#[cfg(not(unix))]
fn set_handler() -> Result<()> {
    Ok(ctrlc::set_handler(note)?)
}

#[cfg(unix)]
fn set_handler() -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let watched = [SIGINT, SIGTERM].into_iter().chain((!is_under_nohup()).then_some(SIGHUP));
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::Builder::new().name("interrupt".into()).spawn(move || signals.forever().for_each(|_| note()))?;
    Ok(())
}

/// Whether the program was started with hang-ups ignored. The call that tells is unsafe, but Linux also gives the mask of
/// ignored signals in a file. Elsewhere it is told by this: `nohup` leaves no output on a terminal.
#[cfg(unix)]
fn is_under_nohup() -> bool {
    use std::io::{IsTerminal, stderr, stdout};
    const HANG_UP_BIT: u64 = 1 << (signal_hook::consts::SIGHUP - 1);
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    ignored.map_or_else(|| !stdout().is_terminal() && !stderr().is_terminal(), |mask| mask & HANG_UP_BIT != 0)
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
