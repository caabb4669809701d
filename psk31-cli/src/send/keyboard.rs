//! Keys, as they are typed. They are echoed on standard error.

use anyhow::Result;
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use std::io::{self, Write};
use std::time::Duration;

pub(super) enum Key {
    Text(char),
    Enter,
    RubOut,
    End,
    Interrupt,
}

/// The terminal is put back when this is dropped.
pub(super) struct Keyboard;

impl Keyboard {
    pub(super) fn open() -> Result<Self> {
        crate::say("type to send; Ctrl-D ends the over");
        terminal::enable_raw_mode()?;
        Ok(Self)
    }

    /// The next key, if one comes in time.
    pub(super) fn next(&mut self, wait: Duration) -> Result<Option<Key>> {
        while event::poll(wait)? {
            let Event::Key(event) = event::read()? else { continue };
            let (key, echo) = match (event.code, event.modifiers == KeyModifiers::CONTROL) {
                _ if event.kind == KeyEventKind::Release => continue,
                (KeyCode::Char('c'), true) => (Key::Interrupt, "\r\n".into()),
                (KeyCode::Char('d'), true) => (Key::End, "\r\n".into()),
                (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => (Key::Enter, "\r\n".into()),
                (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => (Key::RubOut, "\u{8} \u{8}".into()),
                (KeyCode::Tab, _) => (Key::Text('\t'), "\t".into()),
                (KeyCode::Char(character), false) => (Key::Text(character), character.to_string()),
                _ => continue,
            };
            io::stderr().write_all(echo.as_bytes())?;
            return Ok(Some(key));
        }
        Ok(None)
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        // If the terminal has gone, there is nothing to put back.
        _ = terminal::disable_raw_mode();
    }
}
