//! A transmitter whose queue has no limit.

use crate::{Error, Sending};
use psk31_modem::{AnyTransmitter, Complex, SettingsError};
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

/// The samples of one whole over.
pub fn encode(message: Message<'_>, options: &Sending) -> Result<Vec<i16>, Error> {
    let mut sender = Sender::new(options)?;
    if matches!(message, Message::Text("") | Message::Bytes([])) {
        return Err(Error::Empty);
    }
    sender.write(message);
    sender.finish();
    sender.read(usize::MAX)
}

/// Takes text and gives samples.
pub struct Sender {
    transmitter: AnyTransmitter,
    unsent: VecDeque<u8>,
    /// Whether the over is to end once all has been queued.
    is_finishing: bool,
    iq: bool,
    block: Vec<Complex<i16>>,
}

impl Sender {
    /// One that is off.
    pub fn new(options: &Sending) -> Result<Self, Error> {
        let settings = options.settings()?;
        let transmitter = AnyTransmitter::new(&settings)?;
        let block = vec![Complex::default(); settings.sample_rate_hz().div_ceil(TOP_UPS_A_SECOND) as usize];
        Ok(Self { transmitter, unsent: VecDeque::new(), is_finishing: false, iq: settings.is_iq(), block })
    }

    /// Adds to the over, and starts one if none is under way. It idles when it has nothing to send.
    pub fn write(&mut self, message: Message<'_>) {
        match message {
            Message::Text(text) => self.unsent.extend(text.replace("\r\n", "\n").replace(['\r', '\n'], "\r\n").bytes()),
            Message::Bytes(bytes) => self.unsent.extend(bytes),
        }
        self.is_finishing = false;
        self.transmitter.start();
    }

    /// Ends the over when all that has been written is sent.
    pub fn finish(&mut self) {
        self.is_finishing = true;
    }

    /// Drops what has not been sent, and goes off within a symbol or two.
    pub fn abort(&mut self) {
        self.unsent.clear();
        self.transmitter.abort();
    }

    /// Moves the carrier, without a jump in phase.
    pub fn retune(&mut self, carrier_hz: f32) -> Result<(), Error> {
        Ok(self.transmitter.retune(carrier_hz)?)
    }

    /// Whether there are samples left.
    pub fn is_active(&self) -> bool {
        self.transmitter.is_active() || !self.unsent.is_empty()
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
            if self.iq {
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
        if self.unsent.is_empty() && std::mem::take(&mut self.is_finishing) {
            self.transmitter.finish();
        }
    }
}
