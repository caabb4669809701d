//! The station in a terminal. It is drawn on standard error, since standard output may be audio.

mod commands;
mod draw;
mod keys;
mod spectrum;

use super::LOOK_INTERVAL;
use anyhow::Result;
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste};
use crossterm::terminal::{self, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use psk31_station::{Activity, Macros, Station};
use ratatui::Terminal;
use ratatui::backend::CrosstermBackend;
use std::collections::VecDeque;
use std::io::{self, BufWriter};
use std::time::{Duration, Instant};

/// A notice is shown for so long, with no more than so many at once.
const NOTICE_TIME: Duration = Duration::from_secs(20);
const MOST_NOTICES: usize = 4;

/// On leaving, an over that was stopped has so long to ramp down.
const RAMP_PATIENCE: Duration = Duration::from_millis(1500);

/// What the keys type into.
enum Focus {
    Text,
    Command(String),
}

/// What the screen knows beside the station's status.
struct Desk<'a> {
    station: &'a Station,
    macros: Macros,
    focus: Focus,
    /// Lines by which the contact is scrolled back.
    scroll: usize,
    notices: VecDeque<(Instant, String)>,
    is_leaving: bool,
}

impl Desk<'_> {
    fn read_notices(&mut self) {
        self.notices.extend(self.station.take_notices().iter().map(|notice| (Instant::now(), crate::escaped(notice))));
        self.notices.retain(|(time, _)| time.elapsed() < NOTICE_TIME);
        self.notices.drain(..self.notices.len().saturating_sub(MOST_NOTICES));
    }
}

/// The terminal is put back when this is dropped.
struct TakenOver;

impl TakenOver {
    fn new() -> Result<Self> {
        terminal::enable_raw_mode()?;
        let own = Self;
        execute!(io::stderr(), EnterAlternateScreen)?;
        // The old console of Windows cannot do this. What is pasted there comes as keys.
        _ = execute!(io::stderr(), EnableBracketedPaste);
        Ok(own)
    }
}

impl Drop for TakenOver {
    fn drop(&mut self) {
        // If the terminal has gone, there is nothing to put back.
        _ = execute!(io::stderr(), LeaveAlternateScreen, cursor::Show, DisableBracketedPaste);
        _ = terminal::disable_raw_mode();
    }
}

/// Runs until the operator leaves or the audio `has_ended`.
pub(super) fn run(station: &Station, macros: Macros, has_ended: &dyn Fn() -> bool) -> Result<()> {
    let _taken_over = TakenOver::new()?;
    let mut terminal = Terminal::new(CrosstermBackend::new(BufWriter::new(io::stderr())))?;
    let mut desk = Desk { station, macros, focus: Focus::Text, scroll: 0, notices: VecDeque::new(), is_leaving: false };
    while !desk.is_leaving && !has_ended() {
        desk.read_notices();
        terminal.draw(|frame| draw::draw(frame, &mut desk))?;
        let mut wait = LOOK_INTERVAL;
        while event::poll(std::mem::take(&mut wait))? {
            desk.obey(event::read()?).unwrap_or_else(|error| station.notify(format!("{error:#}")));
        }
    }
    if desk.is_leaving {
        let since = Instant::now();
        station.stop();
        while station.status().activity != Activity::Listening && since.elapsed() < RAMP_PATIENCE {
            std::thread::sleep(LOOK_INTERVAL);
        }
    } else {
        // They may say why it has ended, so they are printed again when the screen has gone.
        desk.notices.into_iter().for_each(|(_, notice)| station.notify(notice));
    }
    Ok(())
}
