//! Keys, as they are typed. They are echoed on standard error.

use anyhow::Result;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use std::io::{self, Write};
use std::time::Duration;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Key {
    Text(char),
    Enter,
    RubOut,
    End,
    Interrupt,
}

/// The letter of a key that is pressed with Ctrl, in lower case. On Windows, Caps Lock and Shift make it a capital, and
/// `AltGr` is Ctrl and Alt, which types a character.
pub(crate) fn control_letter(KeyEvent { code, modifiers, .. }: KeyEvent) -> Option<char> {
    let is_control = modifiers.contains(KeyModifiers::CONTROL) && !modifiers.contains(KeyModifiers::ALT);
    code.as_char().filter(|_| is_control).map(|letter| letter.to_ascii_lowercase())
}

impl Key {
    fn of(event: KeyEvent) -> Option<Self> {
        match (event.code, control_letter(event)) {
            _ if event.kind == KeyEventKind::Release => None,
            (_, Some('c')) => Some(Self::Interrupt),
            (_, Some('d')) => Some(Self::End),
            (KeyCode::Enter, _) | (_, Some('j')) => Some(Self::Enter),
            (KeyCode::Backspace, _) | (_, Some('h')) => Some(Self::RubOut),
            (KeyCode::Tab, _) => Some(Self::Text('\t')),
            (KeyCode::Char(character), None) => Some(Self::Text(character)),
            _ => None,
        }
    }

    fn echo(&self) -> String {
        match self {
            Self::Text(character) => character.to_string(),
            Self::RubOut => "\u{8} \u{8}".into(),
            Self::Enter | Self::End | Self::Interrupt => "\r\n".into(),
        }
    }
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
            let Some(key) = Key::of(event) else { continue };
            io::stderr().write_all(key.echo().as_bytes())?;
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_keys_work_with_caps_lock_and_alt_gr_types() {
        let key = |character, modifiers| Key::of(KeyEvent::new(KeyCode::Char(character), modifiers));
        for modifiers in [KeyModifiers::CONTROL, KeyModifiers::CONTROL | KeyModifiers::SHIFT] {
            assert_eq!(['c', 'C'].map(|own| key(own, modifiers)), [Some(Key::Interrupt), Some(Key::Interrupt)]);
            assert_eq!(['d', 'D'].map(|own| key(own, modifiers)), [Some(Key::End), Some(Key::End)]);
        }
        assert_eq!(key('@', KeyModifiers::CONTROL | KeyModifiers::ALT), Some(Key::Text('@')));
        assert_eq!(key('C', KeyModifiers::SHIFT), Some(Key::Text('C')));
    }
}
