//! Releasing PTT on each way out of the program.

use crate::{interrupt, say};
use anyhow::Result;
use psk31_station::PttRelease;

/// While this lasts, a signal releases PTT. So does dropping it, on an error or a panic in the first thread, which would end
/// the program without unwinding the others.
pub(super) struct Guard(PttRelease);

impl Guard {
    pub(super) fn new(ptt: PttRelease) -> Result<Self> {
        let own = ptt.clone();
        interrupt::watch_with(move || own.close().unwrap_or_else(say))?;
        #[cfg(unix)]
        watch_others(ptt.clone())?;
        Ok(Self(ptt))
    }
}

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.close().unwrap_or_else(say);
    }
}

/// The other signals that end a program or suspend it. Each goes on to do that.
#[cfg(unix)]
fn watch_others(ptt: PttRelease) -> Result<()> {
    use signal_hook::consts::{SIGALRM, SIGPROF, SIGQUIT, SIGTSTP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ};
    let watched = [SIGALRM, SIGPROF, SIGQUIT, SIGTSTP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU, SIGXFSZ];
    let mut signals = signal_hook::iterator::Signals::new(watched)?;
    std::thread::Builder::new().name("signals".into()).spawn(move || {
        for signal in &mut signals {
            (if signal == SIGTSTP { ptt.release() } else { ptt.close() }).unwrap_or_else(say);
            signal_hook::low_level::emulate_default_handler(signal).unwrap_or_else(say);
        }
    })?;
    Ok(())
}
