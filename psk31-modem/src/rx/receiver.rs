//! The receiver that users hold.

use super::channel::Channel;
use super::{Event, Meters};
use crate::{Settings, SettingsError};
use psk31_demod::mlse::{Detector, Trellis};
use psk31_demod::{FrontEnd, FrontEndSettings, Offset};
use psk31_dsp::{Phase, Sample};

/// A front end and a channel, for any detector.
#[derive(Clone)]
pub(crate) struct Core<D> {
    front_end: FrontEnd,
    channel: Channel<D>,
    /// Samples taken before the front end last started, and since.
    origin: u64,
    taken: u64,
    /// Outputs until a change of tuning has come through the front end.
    retuning: u8,
    /// Whether the channel may have events or work left.
    busy: bool,
    flush: Flush,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flush {
    No,
    Draining,
    Closed,
}

impl<D: Detector> Core<D> {
    pub(crate) const fn new(detector: D) -> Self {
        Self {
            front_end: FrontEnd::SILENT,
            channel: Channel::new(detector),
            origin: 0,
            taken: 0,
            retuning: 0,
            busy: false,
            flush: Flush::No,
        }
    }

    pub(crate) fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        settings.mode.check_basic()?;
        let (step, pull_in) = (settings.band()?.step(settings.carrier_hz)?, settings.pull_in()?);
        self.tune(settings, 1, step, pull_in);
        Ok(())
    }

    /// For an input that has already been decimated, in which the carrier advances by `step`.
    pub(crate) fn tune(&mut self, settings: &Settings, decimation: u32, step: Phase, pull_in: i32) {
        let front_end = FrontEndSettings::new(settings.sample_rate_hz, settings.mode.baud, step);
        let Some(front_end) = front_end.and_then(|own| own.decimated(decimation)) else { return };
        self.front_end.configure(front_end);
        self.channel.configure(settings, pull_in);
        self.reset();
    }

    /// Sets the number of the next sample, straight after [`tune`](Self::tune).
    pub(crate) fn count_from(&mut self, sample: u64) {
        self.origin = sample;
    }

    fn reset(&mut self) {
        self.front_end.reset();
        self.channel.reset();
        self.origin = self.origin.wrapping_add(core::mem::take(&mut self.taken));
        (self.retuning, self.busy, self.flush) = (0, false, Flush::No);
    }

    pub(crate) fn pull<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        if self.flush != Flush::No
            && let Some(event) = self.pull_last()
        {
            return Some(event);
        }
        let offered = samples.len();
        let event = if self.front_end.is_configured() { self.run(samples) } else { None };
        if event.is_none() {
            *samples = &[];
        }
        self.taken += (offered - samples.len()) as u64;
        event.map(|event| self.on_input_time(event))
    }

    /// The next event of a flush. When there is none, the receiver has started afresh.
    pub(crate) fn pull_last(&mut self) -> Option<Event> {
        if self.flush == Flush::No && self.front_end.is_configured() {
            self.flush = Flush::Draining;
            self.channel.end_at(self.front_end.output_at(self.taken));
        }
        while self.flush != Flush::No {
            if self.flush == Flush::Draining && self.channel.is_drained() {
                self.channel.close();
                (self.flush, self.busy) = (Flush::Closed, true);
            }
            let mut silence: &[i16] = if self.flush == Flush::Draining { &[0; 32] } else { &[] };
            if let Some(event) = self.run(&mut silence) {
                return Some(self.on_input_time(event));
            }
            if self.flush == Flush::Closed {
                self.reset();
            }
        }
        None
    }

    fn on_input_time(&self, event: Event) -> Event {
        event.retime(|position| self.origin.wrapping_add(self.front_end.input_at(position).min(self.taken)))
    }

    fn run<S: Sample>(&mut self, samples: &mut &[S]) -> Option<Event> {
        loop {
            if self.busy {
                if let Some(event) = self.channel.poll() {
                    return Some(event);
                }
                self.busy = false;
                if let Some(offset) = self.channel.retune() {
                    self.front_end.tune(Offset::from_bits(offset));
                    self.retuning = self.front_end.tuning_delay();
                }
            }
            self.busy = self.channel.push(self.front_end.pull(samples)?);
            if self.retuning == 1 {
                self.channel.retuned();
            }
            self.retuning = self.retuning.saturating_sub(1);
            if self.busy {
                self.channel.symbol(&|| self.front_end.alias_floor());
            }
        }
    }

    pub(crate) fn meters(&self) -> Option<Meters> {
        self.channel.meters()
    }
}

/// The calls that every receiver has. Its field `core` must have `configure`, `pull`, `pull_last` and `meters`.
macro_rules! receiver_calls {
    () => {
        /// Starts afresh with other settings, to change the carrier, say. The count of samples goes on. Text that has
        /// not come out yet is dropped, unless there was a [`flush`](Self::flush) first.
        ///
        /// # Errors
        /// If a setting is out of range. Nothing has changed then.
        pub fn configure(&mut self, settings: &$crate::Settings) -> Result<(), $crate::SettingsError> {
            self.core.configure(settings)
        }

        /// Takes a block of samples, of any length, and hands over each event.
        pub fn process<S: $crate::Sample>(&mut self, mut samples: &[S], mut output: impl FnMut($crate::Event)) {
            while let Some(event) = self.pull(&mut samples) {
                output(event);
            }
        }

        /// Takes samples off the front of a slice until there is an event. `None` means that the slice is empty and no
        /// event is left. Unlike [`process`](Self::process), this leaves the receiver free between events.
        pub fn pull<S: $crate::Sample>(&mut self, samples: &mut &[S]) -> Option<$crate::Event> {
            self.core.pull(samples)
        }

        /// Gives up the last bytes at the end of the input, and ends any over. More samples may follow.
        pub fn flush(&mut self, output: impl FnMut($crate::Event)) {
            core::iter::from_fn(|| self.core.pull_last()).for_each(output);
        }

        /// The events in a whole stream of samples, with a flush at its end. Read it to its end: it takes samples 32 at
        /// a time.
        pub fn events<S: $crate::Sample>(
            &mut self,
            samples: impl IntoIterator<Item = S>,
        ) -> impl Iterator<Item = $crate::Event> {
            let (mut samples, mut block, mut unread) = (samples.into_iter().fuse(), [S::default(); 32], 0..0);
            core::iter::from_fn(move || {
                loop {
                    let mut rest = &block[unread.clone()];
                    if !rest.is_empty() {
                        let event = self.core.pull(&mut rest);
                        unread.start = unread.end - rest.len();
                        if event.is_some() {
                            return event;
                        }
                    }
                    unread = 0..block.iter_mut().zip(&mut samples).map(|(slot, sample)| *slot = sample).count();
                    if unread.is_empty() {
                        return self.core.pull_last();
                    }
                }
            })
        }

        /// The bytes of [`events`](Self::events).
        pub fn decode<S: $crate::Sample>(&mut self, samples: impl IntoIterator<Item = S>) -> impl Iterator<Item = u8> {
            self.events(samples).filter_map($crate::Event::byte)
        }

        /// The meters, while an over is under way.
        pub fn meters(&self) -> Option<$crate::Meters> {
            self.core.meters()
        }
    };
}

pub(crate) use receiver_calls;

/// Samples in, text out, for single-carrier BPSK and QPSK. It is under 4 KiB.
///
/// ```
/// use psk31_modem::{Event, Mode, Receiver, Settings};
///
/// let mut rx = Receiver::new(&Settings::audio(Mode::BPSK31, 8000, 1000.0))?;
/// let block = [0i16; 256]; // from the sound card
/// rx.process(&block, |event| match event {
///     Event::Byte { byte, .. } => print!("{}", byte.escape_ascii()),
///     Event::Lost { meters, .. } => println!(" [{:.0} dB]", meters.snr_db()),
///     _ => {}
/// });
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone)]
pub struct Receiver {
    pub(crate) core: Core<Trellis>,
}

impl Receiver {
    /// A receiver that is listening.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings) -> Result<Self, SettingsError> {
        let mut receiver = Self::unconfigured();
        receiver.configure(settings).map(|()| receiver)
    }

    /// A receiver that ignores its input until [`configure`](Self::configure). Firmware puts this in a `static`, so
    /// that the receiver is never on the stack.
    pub const fn unconfigured() -> Self {
        Self { core: Core::new(Trellis::new()) }
    }

    receiver_calls!();
}

impl core::fmt::Debug for Receiver {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Receiver").field("meters", &self.meters()).finish_non_exhaustive()
    }
}
