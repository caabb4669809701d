//! Sound cards, through cpal. Samples pass between its callbacks and the modem in a bounded queue.

use crate::input::{Chunk, Opened, Source};
use crate::send::Sink;
use anyhow::{Context, Result, ensure};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{Device, FromSample, SampleFormat, SizedSample, Stream, StreamConfig, SupportedStreamConfig};
use psk31_modem::Complex;
use std::io::Write;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::time::Duration;

/// Blocks that may wait to be decoded, and blocks of 20 ms that may wait to be played.
const RECORDED_BLOCKS: usize = 1024;
const PLAYED_BLOCKS: usize = 15;

/// How long a card may do nothing before it is taken to have failed.
const STALL: Duration = Duration::from_secs(5);

fn name_of(device: &Device) -> String {
    device.id().map(|id| id.id().to_owned()).unwrap_or_default()
}

fn description_of(device: &Device) -> String {
    device.description().map(|about| about.name().to_owned()).unwrap_or_default()
}

pub(crate) fn list() -> Result<()> {
    let mut out = std::io::stdout().lock();
    writeln!(out, "{:<32} {:<7} description", "name", "use")?;
    for device in cpal::default_host().devices()? {
        let uses = [(device.supports_input(), "in "), (device.supports_output(), "out")];
        let uses: String = uses.into_iter().filter_map(|(can, word)| can.then_some(word)).collect();
        writeln!(out, "{:<32} {uses:<7} {}", name_of(&device), description_of(&device))?;
    }
    Ok(())
}

fn find(name: &str, default: impl FnOnce(&cpal::Host) -> Option<Device>) -> Result<Device> {
    let host = cpal::default_host();
    let named = |device: &Device| name_of(device) == name || description_of(device) == name;
    let device = if name == "default" { default(&host) } else { host.devices()?.find(named) };
    device.with_context(|| format!("there is no sound card called '{name}': `psk31 devices` lists them"))
}

fn configure(usual: SupportedStreamConfig, rate_hz: Option<u32>, iq: bool) -> Result<(StreamConfig, SampleFormat)> {
    ensure!(!iq || usual.channels() >= 2, "--iq needs a sound card with two channels");
    let config = StreamConfig { sample_rate: rate_hz.unwrap_or(usual.sample_rate()), ..usual.config() };
    Ok((config, usual.sample_format()))
}

/// Calls a function with the type of a card's samples.
macro_rules! for_format {
    ($format:expr, $function:ident($($argument:expr),*)) => {
        match $format {
            SampleFormat::U8 => $function::<u8>($($argument),*),
            SampleFormat::I16 => $function::<i16>($($argument),*),
            SampleFormat::I24 => $function::<cpal::I24>($($argument),*),
            SampleFormat::I32 => $function::<i32>($($argument),*),
            SampleFormat::F64 => $function::<f64>($($argument),*),
            _ => $function::<f32>($($argument),*),
        }
    };
}

fn complain(error: cpal::Error) {
    crate::say(format_args!("warning: the sound card says: {error}"));
}

struct Recorder {
    /// It is dropped first, which frees a callback that is waiting for room.
    blocks: Receiver<Vec<f64>>,
    _stream: Stream,
    block: Vec<f64>,
    interrupted: fn() -> bool,
}

/// It ends at Ctrl-C.
pub(crate) fn record(name: &str, rate_hz: Option<u32>, iq: bool) -> Result<Opened> {
    fn open<T: SizedSample>(
        device: &Device,
        config: StreamConfig,
        blocks: SyncSender<Vec<f64>>,
    ) -> Result<Stream, cpal::Error>
    where
        f64: FromSample<T>,
    {
        let take =
            move |samples: &[T], _: &_| _ = blocks.send(samples.iter().map(|sample| sample.to_sample()).collect());
        device.build_input_stream(config, take, complain, None)
    }
    let device = find(name, HostTrait::default_input_device)?;
    let cannot = || format!("cannot record from '{name}'");
    let (config, format) = configure(device.default_input_config().with_context(cannot)?, rate_hz, iq)?;
    let (sender, blocks) = mpsc::sync_channel(RECORDED_BLOCKS);
    let stream = for_format!(format, open(&device, config, sender)).with_context(cannot)?;
    stream.play().with_context(cannot)?;
    let recorder = Recorder { blocks, _stream: stream, block: Vec::new(), interrupted: crate::interrupt::watch()? };
    Ok((Box::new(recorder), config.sample_rate, config.channels.into()))
}

impl Source for Recorder {
    fn read(&mut self) -> Result<Option<Chunk<'_>>> {
        if (self.interrupted)() {
            return Ok(None);
        }
        self.block = self.blocks.recv_timeout(STALL).context("the sound card has stopped")?;
        Ok(Some(Chunk::Scaled(&self.block)))
    }

    fn damage(&self) -> Option<&'static str> {
        None
    }
}

struct Player {
    _stream: Stream,
    blocks: SyncSender<Vec<Complex<i16>>>,
    /// One message for each block that has been taken.
    taken: Receiver<()>,
    waiting: usize,
    rate_hz: u32,
}

/// Returns the card and its sample rate. Plain audio goes to every channel.
pub(crate) fn play(name: &str, rate_hz: Option<u32>, iq: bool) -> Result<(Box<dyn Sink>, u32)> {
    fn open<T: SizedSample + FromSample<i16>>(
        device: &Device,
        config: StreamConfig,
        iq: bool,
        (blocks, taken): (Receiver<Vec<Complex<i16>>>, mpsc::Sender<()>),
    ) -> Result<Stream, cpal::Error> {
        let mut block = Vec::new().into_iter();
        let give = move |samples: &mut [T], _: &_| {
            // A card that has no clock, such as a file, would outrun the modem and fill the gaps with silence.
            let mut patience = Duration::from_millis(100);
            for frame in samples.chunks_mut(config.channels.into()) {
                if block.len() == 0
                    && let Ok(next) = blocks.recv_timeout(patience).inspect_err(|_| patience = Duration::ZERO)
                {
                    (block, _) = (next.into_iter(), taken.send(()));
                }
                let sample = block.next().unwrap_or_default();
                for (channel, slot) in frame.iter_mut().enumerate() {
                    *slot = T::from_sample(if iq && channel == 1 { sample.im } else { sample.re });
                }
            }
        };
        device.build_output_stream(config, give, complain, None)
    }
    let device = find(name, HostTrait::default_output_device)?;
    let cannot = || format!("cannot play on '{name}'");
    let (config, format) = configure(device.default_output_config().with_context(cannot)?, rate_hz, iq)?;
    let ((blocks, to_play), (tell, taken)) = (mpsc::sync_channel(PLAYED_BLOCKS + 1), mpsc::channel());
    let stream = for_format!(format, open(&device, config, iq, (to_play, tell))).with_context(cannot)?;
    stream.play().with_context(cannot)?;
    Ok((
        Box::new(Player { _stream: stream, blocks, taken, waiting: 0, rate_hz: config.sample_rate }),
        config.sample_rate,
    ))
}

impl Sink for Player {
    fn write(&mut self, samples: &[Complex<i16>]) -> Result<()> {
        while self.waiting >= PLAYED_BLOCKS {
            self.taken.recv_timeout(STALL).context("the sound card has stopped")?;
            self.waiting -= 1;
        }
        self.waiting += 1;
        self.blocks.send(samples.to_vec()).context("the sound card has stopped")
    }

    /// A second of silence pushes the end of the over through the card's own buffer.
    fn finish(mut self: Box<Self>, _: bool) -> Result<()> {
        let silence = vec![Complex::default(); self.rate_hz as usize / 50];
        (0..50).try_for_each(|_| self.write(&silence))
    }
}
