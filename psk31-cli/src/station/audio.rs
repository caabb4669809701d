//! Where a station's audio comes from and goes to.

use super::args::{Arguments, Raw};
use super::practice;
use crate::args::Origin;
use crate::input::{Block, Input, Pipe};
use crate::send::Sink;
use crate::{device, interrupt};
use anyhow::{Context, Result, ensure};
use psk31_modem::{Complex, Sample};
use psk31_station::{Driver, Output};
use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// What a card is given before it starts to play an over. It covers the jitter of the input, and the drift between two cards.
const CUSHION: Duration = Duration::from_millis(300);

/// What the options ask for.
pub(super) enum Plan {
    Card { origin: Origin, output: String },
    Raw(Files),
    Practice,
}

pub(super) struct Files {
    format: Raw,
    rate_hz: u32,
    input: PathBuf,
    output: PathBuf,
}

fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

impl Plan {
    pub(super) fn of(arguments: &Arguments) -> Result<Self> {
        if let Some(name) = &arguments.device {
            let (device, rate, channel) = (Some(name.clone()), arguments.rate, Some(arguments.channel.unwrap_or(0)));
            let origin = Origin { file: None, device, raw: None, rate, iq: false, channel, dial: None };
            return Ok(Self::Card { origin, output: arguments.output_device.as_ref().unwrap_or(name).clone() });
        }
        let Arguments { raw: Some(format), rate: Some(rate_hz), input: Some(input), output: Some(output), .. } =
            arguments
        else {
            return Ok(Self::Practice);
        };
        ensure!(!is_standard(input) || !io::stdin().is_terminal(), "standard input is a terminal: pipe audio in");
        ensure!(
            !is_standard(output) || !io::stdout().is_terminal(),
            "standard output is a terminal: pipe the audio out"
        );
        // To compare two files they are opened, which a named pipe would notice.
        let are_files = [input, output].iter().all(|path| !is_standard(path) && path.is_file());
        ensure!(!are_files || !same_file::is_same_file(input, output)?, "--output would overwrite --input");
        Ok(Self::Raw(Files { format: *format, rate_hz: *rate_hz, input: input.clone(), output: output.clone() }))
    }
}

pub(super) enum Audio {
    Card(Input, Speaker),
    Raw(Files),
    Practice,
}

impl Audio {
    pub(super) fn open(plan: Plan) -> Result<Self> {
        Ok(match plan {
            Plan::Card { origin, output } => {
                let input = Input::open(&origin)?;
                let speaker = Speaker { name: output, rate_hz: input.format.rate_hz, player: None };
                // A card that cannot play should be found out now, and not at the first over.
                speaker.open()?;
                Self::Card(input, speaker)
            }
            Plan::Raw(files) => Self::Raw(files),
            Plan::Practice => Self::Practice,
        })
    }

    pub(super) fn rate_hz(&self) -> u32 {
        match self {
            Self::Card(input, _) => input.format.rate_hz,
            Self::Raw(files) => files.rate_hz,
            Self::Practice => practice::RATE_HZ,
        }
    }

    /// Runs until the input ends or fails, or there is an interrupt.
    pub(super) fn run(self, driver: &mut Driver) -> Result<()> {
        match self {
            Self::Card(input, mut speaker) => input.read(|block| match block {
                Block::Real(samples) if !interrupt::has_come() => Ok(driver.process(samples, &mut speaker)?),
                _ => Ok(()),
            }),
            Self::Raw(files) => files.run(driver),
            Self::Practice => practice::run(driver),
        }
    }
}

/// A sound card that is open only during an over.
pub(super) struct Speaker {
    name: String,
    rate_hz: u32,
    player: Option<Box<dyn Sink>>,
}

fn io_error(error: anyhow::Error) -> io::Error {
    io::Error::other(format!("{error:#}"))
}

impl Speaker {
    fn open(&self) -> Result<Box<dyn Sink>> {
        device::play(&self.name, Some(self.rate_hz), false, CUSHION).map(|(player, _)| player)
    }
}

impl Output for Speaker {
    fn begin(&mut self) -> io::Result<()> {
        self.open().map(|player| self.player = Some(player)).map_err(io_error)
    }

    fn write(&mut self, samples: &[i16]) -> io::Result<()> {
        let Some(player) = &mut self.player else { return Ok(()) };
        player.write(&samples.iter().map(|sample| sample.to_iq()).collect::<Vec<_>>()).map_err(io_error)
    }

    /// An over that was damaged is no reason to stop listening.
    fn end(&mut self) -> io::Result<()> {
        if let Some(Err(error)) = self.player.take().map(|player| player.finish(true)) {
            super::warn(&format!("{error:#}"));
        }
        Ok(())
    }
}

struct Writer {
    format: Raw,
    bytes: BufWriter<Box<dyn Write>>,
}

impl Output for Writer {
    fn write(&mut self, samples: &[i16]) -> io::Result<()> {
        samples.iter().try_for_each(|&sample| match self.format {
            Raw::S16 => self.bytes.write_all(&sample.to_le_bytes()),
            Raw::F32 => self.bytes.write_all(&f32::from_iq(Complex::from(sample)).to_le_bytes()),
        })
    }

    fn end(&mut self) -> io::Result<()> {
        self.bytes.flush()
    }
}

impl Files {
    /// Nothing is held back, so the other end may wait for each block's answer before it writes the next.
    fn run(self, driver: &mut Driver) -> Result<()> {
        let Self { format, input, output, .. } = self;
        let name =
            |path: &Path, standard: &str| if is_standard(path) { standard.into() } else { path.display().to_string() };
        let (input_name, output_name) = (|| name(&input, "standard input"), || name(&output, "standard output"));
        let pipe = if is_standard(&input) { Pipe::new(io::stdin()) } else { File::open(&input).and_then(Pipe::new) };
        let mut pipe = pipe.with_context(input_name)?;
        let bytes: Box<dyn Write> = if is_standard(&output) {
            Box::new(io::stdout())
        } else {
            Box::new(File::create(&output).with_context(output_name)?)
        };
        let mut writer = Writer { format, bytes: BufWriter::new(bytes) };
        let (mut buffer, mut unread, mut samples) = (vec![0; 1 << 14], Vec::new(), Vec::new());
        while let count @ 1.. = pipe.read(&mut buffer).with_context(input_name)?
            && !interrupt::has_come()
        {
            unread.extend(&buffer[..count]);
            take_samples(format, &mut unread, &mut samples);
            driver.process(&samples, &mut writer).and_then(|()| writer.end()).with_context(output_name)?;
        }
        Ok(())
    }
}

/// Moves the whole samples out of some bytes.
fn take_samples(format: Raw, bytes: &mut Vec<u8>, samples: &mut Vec<i16>) {
    samples.clear();
    let size = match format {
        Raw::S16 => {
            samples.extend(bytes.as_chunks().0.iter().map(|&sample| i16::from_le_bytes(sample)));
            size_of::<i16>()
        }
        Raw::F32 => {
            samples.extend(bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample).to_iq().re));
            size_of::<f32>()
        }
    };
    bytes.drain(..samples.len() * size);
}
