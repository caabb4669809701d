//! An ALSA device that is in no list, such as `pulse:rig`. cpal opens only what is listed, so a thread of ours stands in
//! for its callbacks.

use super::{Direction, Health, PERIODS_A_SECOND, Stream};
use alsa::pcm::{Access, Format, HwParams, PCM, State};
use alsa::{Output, ValueOr};
use anyhow::Result;
use cpal::{BufferSize, StreamConfig};
use std::io::ErrorKind;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, TryRecvError};

const USUAL_RATE_HZ: u32 = 48_000;

/// The device's buffer, in periods.
const PERIODS: u32 = 4;

fn open_pcm(name: &str, direction: Direction) -> alsa::Result<PCM> {
    // ALSA would print its own complaints.
    let _complaints = Output::local_error_handler()?;
    let direction = if direction == Direction::In { alsa::Direction::Capture } else { alsa::Direction::Playback };
    // One that is opened to block would wait for a device that is busy.
    drop(PCM::new(name, direction, true)?);
    PCM::new(name, direction, false)
}

/// The nearest that it has to stereo at 48 kHz. It is `None` if ALSA knows no such device.
pub(super) fn usual_config(name: &str, direction: Direction) -> Result<Option<StreamConfig>> {
    let pcm = match open_pcm(name, direction) {
        Err(error) if std::io::Error::from_raw_os_error(error.errno()).kind() == ErrorKind::NotFound => {
            return Ok(None);
        }
        opened => opened?,
    };
    let hardware = HwParams::any(&pcm)?;
    let channels = hardware.set_channels_near(2)? as u16;
    let sample_rate = hardware.set_rate_near(USUAL_RATE_HZ, ValueOr::Nearest)?;
    Ok(Some(StreamConfig { channels, sample_rate, buffer_size: BufferSize::Default }))
}

/// Its thread starts at the first message, and ends when this is dropped.
struct Running(mpsc::Sender<()>);

impl Stream for Running {
    fn start(&self) -> Result<()> {
        Ok(self.0.send(())?)
    }
}

/// `exchange` is given each period: to fill, or filled.
pub(super) fn open(
    name: &str,
    direction: Direction,
    config: StreamConfig,
    health: Arc<Health>,
    mut exchange: impl FnMut(&mut [i16]) + Send + 'static,
) -> Result<Box<dyn Stream>> {
    let (pcm, period) = (open_pcm(name, direction)?, config.sample_rate / PERIODS_A_SECOND);
    configure(&pcm, config, period)?;
    let (starter, started) = mpsc::channel();
    let (channels, mut samples) =
        (usize::from(config.channels), vec![0; period as usize * usize::from(config.channels)]);
    std::thread::Builder::new().name("card".into()).spawn(move || {
        _ = started.recv();
        while started.try_recv() != Err(TryRecvError::Disconnected) {
            if direction == Direction::Out {
                exchange(&mut samples);
            }
            if transfer(&pcm, direction, channels, &mut samples, &health).is_err() {
                return health.is_gone.store(true, Relaxed);
            }
            if direction == Direction::In {
                exchange(&mut samples);
            }
        }
    })?;
    Ok(Box::new(Running(starter)))
}

fn configure(pcm: &PCM, config: StreamConfig, period: u32) -> alsa::Result<()> {
    let hardware = HwParams::any(pcm)?;
    hardware.set_access(Access::RWInterleaved)?;
    hardware.set_format(Format::s16())?;
    hardware.set_channels(config.channels.into())?;
    hardware.set_rate(config.sample_rate, ValueOr::Nearest)?;
    hardware.set_period_size_near(period as _, ValueOr::Nearest)?;
    let buffer = hardware.set_buffer_size_near((PERIODS * period) as _)?;
    pcm.hw_params(&hardware)?;
    // Playing starts when the buffer is full, and recording at the first read.
    if pcm.info()?.get_stream() == alsa::Direction::Playback {
        let software = pcm.sw_params_current()?;
        software.set_start_threshold(buffer)?;
        pcm.sw_params(&software)?;
    }
    Ok(())
}

/// Reads or writes all of the samples. It fails only if the device cannot go on.
fn transfer(
    pcm: &PCM,
    direction: Direction,
    channels: usize,
    mut samples: &mut [i16],
    health: &Health,
) -> alsa::Result<()> {
    let io = pcm.io_i16()?;
    while !samples.is_empty() {
        match if direction == Direction::In { io.readi(samples) } else { io.writei(samples) } {
            Ok(frames) => samples = &mut samples[frames * channels..],
            Err(error) => {
                let has_lost_samples = matches!(pcm.state(), State::XRun | State::Suspended);
                pcm.try_recover(error, true)?;
                if has_lost_samples {
                    health.note_gap();
                }
            }
        }
    }
    Ok(())
}
