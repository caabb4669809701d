//! `psk31 encode`.

mod destination;
mod keyboard;
mod text;
mod writer;

pub(crate) use destination::Destination;
pub(crate) use keyboard::control_letter;
pub(crate) use writer::is_named_as_audio;

use crate::args::{Encode, Raw, Tuning, explain};
use crate::charset::Charset;
use anyhow::{Context, Result, bail, ensure};
use keyboard::{Key, Keyboard};
use psk31_modem::{AnyTransmitter, Complex};
use std::collections::VecDeque;
use std::io::{self, IsTerminal, Read};
use std::time::{Duration, Instant};
use writer::Writer;

/// The most text that is read: months of sending at 31 Bd.
const MOST_TEXT_BYTES: u64 = 32 << 20;

/// How far the audio runs ahead of the clock while the operator types. A card is given all that it has room for.
const AHEAD: Duration = Duration::from_millis(200);
const AHEAD_OF_A_CARD: Duration = Duration::from_secs(2);

/// Where samples go. A real signal is the I of I/Q.
pub(crate) trait Sink {
    fn write(&mut self, samples: &[Complex<i16>]) -> Result<()>;

    /// Ends the output. A file is kept only if it is `whole`.
    fn finish(self: Box<Self>, whole: bool) -> Result<()>;
}

pub(crate) fn run(arguments: &Encode) -> Result<()> {
    let iq = arguments.iq || arguments.raw.is_some_and(Raw::is_iq);
    let play = |name: &str| crate::device::play(name, arguments.rate, iq, AHEAD_OF_A_CARD);
    let card = arguments.device.as_deref().map(play).transpose()?;
    let rate_hz = card.as_ref().map_or(arguments.rate.unwrap_or(8000), |card| card.1);
    let settings = Tuning::new(arguments.mode, arguments.reverse, arguments.freq).settings(rate_hz, iq);
    let transmitter = AnyTransmitter::new(&settings.rsid(arguments.rsid)).map_err(explain)?;
    if arguments.rsid && arguments.mode.rsid().next().is_none() {
        bail!("{} has no RSID: leave out --rsid", arguments.mode);
    }
    let typed = arguments.text.is_none() && io::stdin().is_terminal();
    let mut sender =
        Sender { transmitter, unsent: if typed { VecDeque::new() } else { read_text(arguments)?.into() }, rate_hz };

    let sink: Box<dyn Sink> = match (card, &arguments.output) {
        (Some((card, _)), _) => card,
        (None, Some(path)) => {
            // A file's header is put right afterwards, so a trial run is needed only for a pipe, or near the limit.
            let about = sender.unsent.len() as f32 * 10.0 / arguments.mode.words_per_minute() * rate_hz as f32;
            let needed = (path.exists() && !path.is_file())
                || path.as_os_str() == "-"
                || 4.0 * about > writer::most_frames(iq) as f32;
            let frames = (needed && !typed && arguments.raw.is_none())
                .then(|| sender.clone().frames(writer::most_frames(iq)))
                .transpose()?;
            Box::new(Writer::new(path, arguments.raw, rate_hz, iq, frames)?)
        }
        (None, None) => bail!("name an output with -o, or a --device"),
    };
    sender.send(sink, typed.then(Keyboard::open).transpose()?, arguments)
}

fn read_text(arguments: &Encode) -> Result<Vec<u8>> {
    let mut bytes = arguments.text.clone().map(|text| text.into_encoded_bytes()).unwrap_or_default();
    if arguments.text.is_none() {
        io::stdin().take(MOST_TEXT_BYTES + 1).read_to_end(&mut bytes).context("standard input")?;
    }
    ensure!(bytes.len() as u64 <= MOST_TEXT_BYTES, "the text is over {} MiB: send it in parts", MOST_TEXT_BYTES >> 20);
    let bytes = if arguments.bytes { bytes } else { text::for_the_air(&bytes, arguments.charset.unwrap_or_default())? };
    ensure!(!bytes.is_empty(), "the text is empty: give it as an argument, or on standard input");
    if let Err(error) = arguments.mode.check_text(&bytes) {
        crate::say(format_args!("warning: {error}"));
    }
    Ok(bytes)
}

#[derive(Clone)]
struct Sender {
    transmitter: AnyTransmitter,
    unsent: VecDeque<u8>,
    rate_hz: u32,
}

impl Sender {
    /// Writes the next samples, and returns how many. The over ends when `finishing` is set and all has been queued.
    fn fill(&mut self, block: &mut [Complex<i16>], finishing: &mut bool) -> usize {
        let taken = self.transmitter.queue(self.unsent.make_contiguous());
        self.unsent.drain(..taken);
        if self.unsent.is_empty() && std::mem::take(finishing) {
            self.transmitter.finish();
        }
        self.transmitter.fill(block)
    }

    /// A block is 20 ms, in which no mode can empty the queue.
    fn block(&self) -> Vec<Complex<i16>> {
        vec![Complex::default(); self.rate_hz.div_ceil(50) as usize]
    }

    /// The length of the whole transmission, which a header needs first.
    fn frames(mut self, most: u64) -> Result<u64> {
        let (mut block, mut finishing, mut frames) = (self.block(), true, 0);
        while let count @ 1.. = self.fill(&mut block, &mut finishing) {
            frames += count as u64;
            ensure!(
                frames <= most,
                "the audio would be too long for a WAV file: use --raw, a lower --rate, or less text"
            );
        }
        Ok(frames)
    }

    fn send(&mut self, mut sink: Box<dyn Sink>, mut keyboard: Option<Keyboard>, arguments: &Encode) -> Result<()> {
        let (mut block, mut finishing, mut whole) = (self.block(), keyboard.is_none(), true);
        crate::interrupt::watch()?;
        let (start, mut frames, mut lengths) = (Instant::now(), 0, Vec::new());
        let (charset, ahead) =
            (arguments.charset.unwrap_or_default(), if arguments.device.is_some() { AHEAD_OF_A_CARD } else { AHEAD });
        self.transmitter.start();
        while let count @ 1.. = self.fill(&mut block, &mut finishing) {
            sink.write(&block[..count])?;
            frames += count as u64;
            let due = start + Duration::from_secs_f64(frames as f64 / f64::from(self.rate_hz));
            let mut stop = crate::interrupt::has_come();
            while let Some(key) = keyboard
                .as_mut()
                .map(|keys| keys.next(due.saturating_duration_since(Instant::now() + ahead)))
                .transpose()?
                .flatten()
            {
                match key {
                    Key::Text(character) => lengths.push(self.type_in(&character.to_string(), charset)),
                    Key::Enter => lengths.push(self.type_in(if arguments.bytes { "\n" } else { "\r\n" }, charset)),
                    Key::RubOut => self.rub_out(&mut lengths),
                    Key::End => (finishing, keyboard) = (true, None),
                    Key::Interrupt => stop = true,
                }
            }
            // What is not yet on the air is dropped, and the postamble closes the listener's squelch.
            if stop && std::mem::take(&mut whole) {
                self.unsent.clear();
                while self.transmitter.rub_out().is_some() {}
                (finishing, keyboard) = (false, None);
                self.transmitter.finish();
            }
        }
        sink.finish(whole)
    }

    /// Queues what one key spells, and returns its length. What the character set lacks is sent as a question mark.
    fn type_in(&mut self, text: &str, charset: Charset) -> usize {
        let bytes = charset.encode(text).unwrap_or_else(|_| b"?".into());
        self.unsent.extend(&bytes);
        bytes.len()
    }

    /// Takes back the last key if all of it is still waiting, or else has the other end rub a character out. `lengths` are
    /// those of the keys that can be taken back.
    fn rub_out(&mut self, lengths: &mut Vec<usize>) {
        if let Some(length) = lengths.pop().filter(|&length| length <= self.unsent.len() + self.transmitter.queued()) {
            (0..length).for_each(|_| _ = self.unsent.pop_back().or_else(|| self.transmitter.rub_out()));
        } else {
            lengths.clear();
            self.unsent.push_back(8);
        }
    }
}
