//! What each key does.

use super::{Desk, Focus, commands};
use crate::send::control_letter;
use anyhow::{Context, Result, anyhow};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use psk31_station::{Activity, Heard, Status, Switch};

pub(super) const HELP: &str = "^T send  ^R end  Esc stop  ↑↓ pick  ←→ tune  ^U clear  ^P set  PgUp back  ^C quit";

const PAGE_LINES: usize = 5;

/// The step of an arrow key with Shift. Without, it is 1 Hz.
const COARSE_STEP_HZ: f32 = 20.0;

const LONGEST_COMMAND: usize = 100;

impl Desk<'_> {
    pub(super) fn obey(&mut self, event: Event) -> Result<()> {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            // A terminal pastes a new line as CR.
            Event::Paste(text) => self.type_in(&text.replace("\r\n", "\n").replace('\r', "\n")),
            _ => Ok(()),
        }
    }

    fn press(&mut self, key @ KeyEvent { code, modifiers, .. }: KeyEvent) -> Result<()> {
        if let Some(letter) = control_letter(key) {
            return self.control(letter);
        }
        let step_hz = if modifiers.contains(KeyModifiers::SHIFT) { COARSE_STEP_HZ } else { 1.0 };
        match (code, &mut self.focus) {
            (KeyCode::Char(character), _) => self.type_in(character.encode_utf8(&mut [0; 4]))?,
            (KeyCode::Enter, Focus::Command(line)) => {
                let line = std::mem::take(line);
                self.focus = Focus::Text;
                commands::obey(&line, self.station, &mut self.macros)?;
            }
            (KeyCode::Enter, Focus::Text) => self.type_in("\n")?,
            (KeyCode::Tab, Focus::Text) => self.type_in("\t")?,
            (KeyCode::Backspace, Focus::Command(line)) => _ = line.pop(),
            (KeyCode::Backspace, Focus::Text) => self.station.rub_out(),
            (KeyCode::Esc, Focus::Command(_)) => self.focus = Focus::Text,
            (KeyCode::Esc, Focus::Text) => self.station.stop(),
            (KeyCode::Left, _) => self.move_by(-step_hz)?,
            (KeyCode::Right, _) => self.move_by(step_hz)?,
            (KeyCode::Up | KeyCode::Down, _) => self.pick(code == KeyCode::Down)?,
            (KeyCode::PageUp, _) => self.scroll += PAGE_LINES,
            (KeyCode::PageDown, _) => self.scroll = self.scroll.saturating_sub(PAGE_LINES),
            (KeyCode::F(number), _) => self.play(number)?,
            _ => {}
        }
        Ok(())
    }

    /// Ctrl and a letter.
    fn control(&mut self, letter: char) -> Result<()> {
        match letter {
            'c' | 'q' => self.is_leaving = true,
            't' => self.station.start_over(),
            'r' | 'd' => match self.station.status() {
                Status { activity: Activity::Tuning, .. } => self.station.stop(),
                Status { activity: Activity::Listening, typed, .. } if typed.is_empty() => {}
                _ => self.station.end_over()?,
            },
            'u' => self.station.clear_typed(),
            'p' => self.focus = Focus::Command(String::new()),
            'h' => self.press(KeyCode::Backspace.into())?,
            'j' => self.press(KeyCode::Enter.into())?,
            _ => {}
        }
        Ok(())
    }

    fn type_in(&mut self, text: &str) -> Result<()> {
        match &mut self.focus {
            Focus::Text => self.station.type_text(text)?,
            Focus::Command(line) => {
                let room = LONGEST_COMMAND.saturating_sub(line.len());
                line.extend(text.chars().filter(|character| !character.is_control()).take(room));
            }
        }
        Ok(())
    }

    fn move_by(&self, step_hz: f32) -> Result<()> {
        let settings = self.station.status().settings;
        Ok(self.station.tune_to(settings.mode(), settings.carrier_hz() + step_hz)?)
    }

    /// Goes to the next station in the list, which is in the order of frequency.
    fn pick(&mut self, is_higher: bool) -> Result<()> {
        let status = self.station.status();
        let is_beyond = |heard: &&Heard| {
            Some(*heard) != status.picked() && (heard.carrier_hz > status.settings.carrier_hz()) == is_higher
        };
        let mut beyond = status.heard.iter().filter(is_beyond);
        let Some(heard) = (if is_higher { beyond.next() } else { beyond.next_back() }) else { return Ok(()) };
        self.station.tune_to(heard.mode, heard.carrier_hz)?;
        self.station.set(Switch::Reverse, heard.reverse);
        // The last station's call sign must not be sent to this one.
        self.macros.set_word("call", "");
        Ok(())
    }

    fn play(&self, key: u8) -> Result<()> {
        let chosen = usize::from(key).checked_sub(1).and_then(|index| self.macros.all().get(index));
        let chosen = chosen.with_context(|| format!("F{key} has no macro"))?;
        self.macros.play(chosen, self.station).map_err(|error| anyhow!("{error}: ^P sets mycall and call"))
    }
}
