//! Received bytes on standard output.

use crate::charset::{Charset, Reader};
use anyhow::Result;
use indicatif::ProgressBar;
use std::io::{self, Write};

/// The most of a line that is held back.
const LONGEST_LINE: usize = 4096;

/// Characters that a stream holds back while they are still arriving, in case the sender rubs them out.
const HELD_CHARACTERS: usize = 4;

/// What has been printed cannot be rubbed out without a control character, so a file's text is held until the end of its
/// line, and a stream's last few characters until the next come or the sender pauses.
pub(crate) struct Printer {
    exact: bool,
    live: bool,
    progress: ProgressBar,
    charset: Charset,
    reader: Reader,
    bytes: Vec<u8>,
    text: String,
    in_line: bool,
}

impl Printer {
    /// With `exact`, bytes are printed as they are.
    pub(crate) fn new(exact: bool, charset: Charset, live: bool, progress: ProgressBar) -> Self {
        Self {
            exact,
            live,
            progress,
            charset,
            reader: charset.reader(),
            bytes: Vec::new(),
            text: String::new(),
            in_line: false,
        }
    }

    pub(crate) fn push(&mut self, byte: u8) {
        if self.exact {
            self.bytes.push(byte);
        } else {
            self.reader.push(byte, &mut self.text);
        }
    }

    /// Ends the line, at the end of an over.
    pub(crate) fn finish(&mut self) -> Result<()> {
        std::mem::replace(&mut self.reader, self.charset.reader()).finish(&mut self.text);
        if self.text.chars().next_back().map_or(self.in_line, |last| last != '\n') {
            self.text.push('\n');
        }
        self.show(true)
    }

    /// Prints what need not be held back, or with `paused`, everything.
    pub(crate) fn show(&mut self, paused: bool) -> Result<()> {
        let line = self.text.rfind('\n').map_or(0, |place| place + 1);
        let held = self.text[line..].char_indices().rev().take(HELD_CHARACTERS).last().map_or(0, |(place, _)| place);
        let ready = match (self.live, paused) {
            (true, true) => self.text.len(),
            _ if self.live || self.text.len() - line > LONGEST_LINE => line + held,
            _ => line,
        };
        if ready > 0 {
            self.in_line = !self.text[..ready].ends_with('\n');
            self.bytes.extend(self.text.drain(..ready).collect::<String>().bytes());
        }
        if !self.bytes.is_empty() {
            self.progress.suspend(|| io::stdout().write_all(&self.bytes).and_then(|()| io::stdout().flush()))?;
            self.bytes.clear();
        }
        Ok(())
    }
}
