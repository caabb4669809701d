//! The calls that every receiver has: as a trait, and as its own methods.

use super::event::Event;
use super::meters::Meters;
use crate::error::SettingsError;
use crate::settings::{Afc, Settings, Squelch};
use psk31_dsp::Sample;

/// Any receiver of samples of type `S`, for a program that chooses one at run time.
///
/// The calls are those of [`Receiver`](crate::Receiver).
///
/// ```
/// use psk31_modem::{DeepReceiver, Mode, Receive, Receiver, Settings, Transmitter};
///
/// let (settings, deep) = (Settings::audio(Mode::BPSK31, 8000, 1000.0), true);
/// let mut rx: Box<dyn Receive<f32>> =
///     if deep { Box::new(DeepReceiver::new(&settings)?) } else { Box::new(Receiver::new(&settings)?) };
///
/// let audio: Vec<f32> = Transmitter::new(&settings)?.modulate(b"hello").collect();
/// let mut text = Vec::new();
/// rx.process(&audio, &mut |event| text.extend(event.byte()));
/// rx.flush(&mut |event| text.extend(event.byte()));
/// assert_eq!(text, b"hello");
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
pub trait Receive<S: Sample = i16> {
    /// Starts afresh with other settings.
    ///
    /// # Errors
    /// If a setting is out of range. Nothing has changed then.
    fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError>;

    /// Changes the carrier without losing text.
    ///
    /// # Errors
    /// If the carrier is out of range. Nothing has changed then.
    fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError>;

    /// Changes the squelch without losing text.
    fn set_squelch(&mut self, squelch: Squelch);

    /// Changes how the frequency is followed, without losing text.
    fn set_afc(&mut self, afc: Afc);

    /// Takes samples off the front of a slice until there is an event.
    fn pull(&mut self, samples: &mut &[S]) -> Option<Event>;

    /// Takes a block of samples, of any length, and hands over each event.
    fn process(&mut self, mut samples: &[S], output: &mut dyn FnMut(Event)) {
        core::iter::from_fn(|| self.pull(&mut samples)).for_each(output);
    }

    /// Gives up the last bytes at the end of the input, and ends any over.
    fn flush(&mut self, output: &mut dyn FnMut(Event));

    /// The meters, while an over is under way.
    fn meters(&self) -> Option<Meters>;

    /// Whether somebody is on the air now. A receiver of your own that leaves this out is busy during each over.
    fn is_busy(&self) -> bool {
        self.meters().is_some()
    }
}

/// The calls of an engine that need neither samples nor anything that it borrows.
pub(crate) trait Controls {
    fn set_squelch(&mut self, squelch: Squelch);

    fn set_afc(&mut self, afc: Afc);

    /// The meters, while an over is under way.
    fn meters(&self) -> Option<Meters>;

    fn is_busy(&self) -> bool;
}

/// Gives a receiver its calls and [`Receive`]. Its field `engine` has [`Controls`], `configure`, `retune`, `pull`, and
/// `pull_last` for a flush.
macro_rules! receiver_calls {
    ([$($generics:tt)*] $receiver:ty) => {
        impl<$($generics)*> $receiver {
            /// Starts afresh with other settings. The count of samples goes on. Text that has not come out yet is dropped,
            /// unless there was a [`flush`](Self::flush) first. If an over was under way, its
            /// [`Lost`](crate::Event::Lost) is the next event.
            ///
            /// # Errors
            /// If a setting is out of range. Nothing has changed then.
            pub fn configure(&mut self, settings: &$crate::Settings) -> Result<(), $crate::SettingsError> {
                self.engine.configure(settings)
            }

            /// Changes the carrier without losing text. A signal that is within the pull-in range of the new carrier is
            /// followed as before. Otherwise the receiver moves at once. The over that was under way then ends, after its
            /// last bytes and with [`Ending::Flush`](crate::Ending::Flush), and what is on the new carrier is another.
            ///
            /// # Errors
            /// If the carrier is out of range. Nothing has changed then.
            pub fn retune(&mut self, carrier_hz: f32) -> Result<(), $crate::SettingsError> {
                self.engine.retune(carrier_hz)
            }

            /// Changes the squelch without losing text.
            pub fn set_squelch(&mut self, squelch: $crate::Squelch) {
                $crate::rx::Controls::set_squelch(&mut self.engine, squelch);
            }

            /// Changes how the frequency is followed, without losing text. [`Afc::Off`](crate::Afc::Off) holds a signal
            /// where it is until it ends.
            pub fn set_afc(&mut self, afc: $crate::Afc) {
                $crate::rx::Controls::set_afc(&mut self.engine, afc);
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
                self.engine.pull(samples)
            }

            /// Gives up the last bytes at the end of the input, and ends any over. More samples may follow.
            pub fn flush(&mut self, output: impl FnMut($crate::Event)) {
                core::iter::from_fn(|| self.engine.pull_last()).for_each(output);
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
                            let event = self.engine.pull(&mut rest);
                            unread.start = unread.end - rest.len();
                            if event.is_some() {
                                return event;
                            }
                        }
                        unread = 0..block.iter_mut().zip(&mut samples).map(|(slot, sample)| *slot = sample).count();
                        if unread.is_empty() {
                            return self.engine.pull_last();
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
                $crate::rx::Controls::meters(&self.engine)
            }

            /// Carrier detect: whether somebody is on the air now, so that a reply has to wait. Events come later than this,
            /// since they wait to be sure. At 10 dB over the mode's threshold, it is busy within 0.6 s of key-down
            /// (0.8 s at 31 Bd), and clear within 0.5 s of key-up.
            /// See [`CarrierDetect`](psk31_demod::CarrierDetect).
            pub fn is_busy(&self) -> bool {
                $crate::rx::Controls::is_busy(&self.engine)
            }
        }

        impl<S: $crate::Sample, $($generics)*> $crate::Receive<S> for $receiver {
            fn configure(&mut self, settings: &$crate::Settings) -> Result<(), $crate::SettingsError> {
                self.configure(settings)
            }

            fn retune(&mut self, carrier_hz: f32) -> Result<(), $crate::SettingsError> {
                self.retune(carrier_hz)
            }

            fn set_squelch(&mut self, squelch: $crate::Squelch) {
                self.set_squelch(squelch);
            }

            fn set_afc(&mut self, afc: $crate::Afc) {
                self.set_afc(afc);
            }

            fn pull(&mut self, samples: &mut &[S]) -> Option<$crate::Event> {
                self.pull(samples)
            }

            fn flush(&mut self, output: &mut dyn FnMut($crate::Event)) {
                self.flush(output);
            }

            fn meters(&self) -> Option<$crate::Meters> {
                self.meters()
            }

            fn is_busy(&self) -> bool {
                self.is_busy()
            }
        }
    };
}

pub(crate) use receiver_calls;
