//! The contact: the overs on the station's frequency, ours and theirs, as text that is safe to show.

use psk31_modem::Mode;
use psk31_modem::varicode::text::Text;
use std::collections::VecDeque;
use std::sync::Arc;
use std::time::SystemTime;

/// A longer over goes on in another entry. With the number of entries, this bounds the memory.
const ENTRY_BYTES: usize = 4096;
const MOST_ENTRIES: usize = 500;

/// Who sent an over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// This station.
    Us,
    /// Another.
    Them,
}

/// What one station sent in one turn, or 4 KiB of that.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Over {
    /// Who sent it.
    pub side: Side,
    /// When it began, by the computer's clock.
    pub time: SystemTime,
    /// Its mode.
    pub mode: Mode,
    /// Its carrier.
    pub carrier_hz: f32,
    /// Its SNR in 2500 Hz, if it was heard and has ended.
    pub snr_db: Option<f32>,
    /// It has no control character but new line and tab.
    pub text: String,
}

/// Does to a text what a piece says, and returns the character that a backspace rubbed out. A new line stays.
pub(crate) fn edit(text: &mut String, piece: Text) -> Option<char> {
    match piece {
        Text::Char(character) => text.push(character),
        Text::NewLine => text.push('\n'),
        Text::Backspace if !text.ends_with('\n') => return text.pop(),
        _ => {}
    }
    None
}

/// Entries are shared, so that a screen can have them all without copying any.
#[derive(Debug, Default)]
pub(crate) struct Contact {
    entries: VecDeque<Arc<Over>>,
}

impl Contact {
    /// An over that had no text, such as a burst of idle, gives up its place.
    pub(crate) fn begin(&mut self, over: Over) {
        if self.entries.back().is_some_and(|last| last.text.is_empty()) {
            self.entries.pop_back();
        } else if self.entries.len() == MOST_ENTRIES {
            self.entries.pop_front();
        }
        self.entries.push_back(Arc::new(over));
    }

    /// See [`edit`].
    pub(crate) fn edit(&mut self, piece: Text) -> Option<char> {
        if let Some(full) = self.entries.back().filter(|last| last.text.len() >= ENTRY_BYTES) {
            self.begin(Over { text: String::new(), time: SystemTime::now(), ..**full });
        }
        edit(&mut self.latest()?.text, piece)
    }

    pub(crate) fn latest(&mut self) -> Option<&mut Over> {
        self.entries.back_mut().map(Arc::make_mut)
    }

    pub(crate) fn overs(&self) -> Vec<Arc<Over>> {
        self.entries.iter().filter(|over| !over.text.is_empty()).cloned().collect()
    }
}
