//! A transmitter whose queue has no limit.

use crate::{Error, Sending};
use psk31_modem::{AnyTransmitter, Complex, Settings, SettingsError};
use std::collections::VecDeque;

/// The transmitter's own queue is filled so many times a second, and no mode can empty it in between.
const TOP_UPS_A_SECOND: u32 = 50;

/// What is to be sent.
#[derive(Clone, Copy, Debug)]
pub enum Message<'a> {
    /// It goes as UTF-8, with CR LF for each new line.
    Text(&'a str),
    /// They go as they are.
    Bytes(&'a [u8]),
}

impl Message<'_> {
    /// The bytes of each character, of each new line, or else each byte alone.
    pub fn pieces(self) -> impl Iterator<Item = Vec<u8>> {
        let (text, bytes) = match self {
            Self::Text(text) => (text, &[][..]),
            Self::Bytes(bytes) => ("", bytes),
        };
        let mut characters = text.chars().peekable();
        let next = move || match characters.next()? {
            end @ ('\r' | '\n') => {
                characters.next_if(|&next| (end, next) == ('\r', '\n'));
                Some(b"\r\n".to_vec())
            }
            character => Some(character.to_string().into_bytes()),
        };
        std::iter::from_fn(next).chain(bytes.iter().map(|&byte| vec![byte]))
    }
}

/// The samples of one whole over.
pub fn encode(message: Message<'_>, options: &Sending) -> Result<Vec<i16>, Error> {
    let mut sender = Sender::new(options)?;
    if matches!(message, Message::Text("") | Message::Bytes([])) {
        return Err(Error::Empty);
    }
    sender.write(message);
    sender.finish(options.morse.as_deref())?;
    sender.read(usize::MAX)
}

/// What is to be done once all the text has been queued.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    Idle,
    Finish,
    Tune,
}

/// Takes text and gives samples.
pub struct Sender {
    transmitter: AnyTransmitter,
    settings: Settings,
    unsent: VecDeque<u8>,
    /// The lengths of the last [pieces](Message::pieces) that were written, for rubbing them out whole.
    lengths: VecDeque<u8>,
    then: Then,
    /// The identification that is to follow the over.
    morse: Vec<u8>,
    block: Vec<Complex<i16>>,
}

impl Sender {
    /// One that is off.
    pub fn new(options: &Sending) -> Result<Self, Error> {
        let settings = options.settings()?;
        let transmitter = AnyTransmitter::new(&settings)?;
        let block = vec![Complex::default(); settings.sample_rate_hz().div_ceil(TOP_UPS_A_SECOND) as usize];
        let (unsent, lengths) = (VecDeque::new(), VecDeque::new());
        Ok(Self { transmitter, settings, unsent, lengths, then: Then::Idle, morse: Vec::new(), block })
    }

    /// Adds to the over, and starts one if none is under way. It idles when it has nothing to send.
    pub fn write(&mut self, message: Message<'_>) {
        self.lengths.drain(..self.lengths.len().saturating_sub(self.queued()));
        for piece in message.pieces() {
            self.lengths.push_back(piece.len() as u8);
            self.unsent.extend(piece);
        }
        self.then = Then::Idle;
        self.transmitter.start();
    }

    /// Bytes that have not begun to be sent.
    pub fn queued(&self) -> usize {
        self.unsent.len() + self.transmitter.queued()
    }

    /// Takes back the last character, if none of it has been sent. A byte that is not ASCII is given as U+FFFD.
    pub fn rub_out(&mut self) -> Option<String> {
        let length = self.lengths.pop_back().map(usize::from).filter(|&length| length <= self.queued());
        let Some(length) = length else {
            self.lengths.clear();
            return None;
        };
        let mut bytes: Vec<u8> =
            (0..length).filter_map(|_| self.unsent.pop_back().or_else(|| self.transmitter.rub_out())).collect();
        bytes.reverse();
        Some(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"))
    }

    /// Ends the over when all that has been written is sent, and then sends any identification in Morse.
    pub fn finish(&mut self, morse: Option<&str>) -> Result<(), Error> {
        if let Some(id) = morse {
            // An idle transmitter refuses only what could never be sent.
            AnyTransmitter::new(&self.settings)?.finish_with_morse(id.as_bytes())?;
            self.morse = id.into();
        }
        self.then = Then::Finish;
        Ok(())
    }

    /// Sends a steady carrier, after any over. Text, `finish` or `abort` ends it.
    pub fn tune(&mut self) {
        self.then = Then::Tune;
    }

    /// Drops what has not been sent, and goes off within a symbol or two.
    pub fn abort(&mut self) {
        self.unsent.clear();
        self.morse.clear();
        self.then = Then::Idle;
        self.transmitter.abort();
    }

    /// The seconds that a whole over of this would take.
    pub fn air_time_s(&self, message: Message<'_>) -> f32 {
        self.transmitter.air_time_s(&message.pieces().flatten().collect::<Vec<_>>())
    }

    /// Moves the carrier, without a jump in phase.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), Error> {
        Ok(self.transmitter.retune(carrier_hz)?)
    }

    /// Whether there are samples left.
    pub fn is_active(&self) -> bool {
        self.transmitter.is_active() || !self.unsent.is_empty() || !self.morse.is_empty() || self.then == Then::Tune
    }

    /// The next frames: as many as were asked for, unless the over ends.
    pub fn read(&mut self, mut frames: usize) -> Result<Vec<i16>, Error> {
        let mut numbers = Vec::new();
        loop {
            self.top_up();
            let length = frames.min(self.block.len());
            numbers.try_reserve(2 * length).map_err(|_| SettingsError::Memory)?;
            let count @ 1.. = self.transmitter.fill(&mut self.block[..length]) else { return Ok(numbers) };
            let block = self.block[..count].iter();
            if self.settings.is_iq() {
                numbers.extend(block.flat_map(|iq| [iq.re, iq.im]));
            } else {
                numbers.extend(block.map(|iq| iq.re));
            }
            frames -= count;
        }
    }

    fn top_up(&mut self) {
        if !self.unsent.is_empty() {
            let taken = self.transmitter.queue(self.unsent.make_contiguous());
            self.unsent.drain(..taken);
        }
        if !self.unsent.is_empty() || self.then == Then::Idle {
            return;
        }
        if !self.morse.is_empty() {
            // It waits for room in the queue.
            let Ok(()) = self.transmitter.finish_with_morse(&self.morse) else { return };
            self.morse.clear();
            self.lengths.clear();
        } else if self.then == Then::Finish {
            self.transmitter.finish();
        }
        if std::mem::replace(&mut self.then, Then::Idle) == Then::Tune {
            self.transmitter.tune();
        }
    }
}
