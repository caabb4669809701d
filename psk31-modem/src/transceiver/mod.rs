//! A receiver and a transmitter that take turns.
//!
//! ```text
//!            something to send,
//!            and the channel is clear: Key          the lead is over
//! Listening ───────────────────────────────► Lead ──────────────────► Sending ──► TimedOut
//!     ▲                                                                  │           │
//!     └─────────────────────────────────────── Tail ◄────────────────────┴───────────┘
//!                the tail is over: Unkey                the carrier is off
//! ```

mod event;
mod listening;
mod watch;

pub use event::TransceiverEvent;
pub use watch::WatchRsid;

use crate::skimmer::Burst;
use crate::{Meters, Receive, Settings, SettingsError, Transmit};
use core::marker::PhantomData;
use core::ops::DerefMut;
use listening::{Copied, Listening, Output};
use psk31_dsp::Sample;

/// Time for a radio's relays to close, and for the last samples to get through its filters.
const USUAL_LEAD_MS: u32 = 100;
const USUAL_TAIL_MS: u32 = 100;

const USUAL_TIME_OUT_S: u32 = 600;

/// Carrier detect takes up to 0.8 s to notice a station. Until then, it says nothing about the channel.
const DETECT_MS: u32 = 1000;

/// How often carrier detect is read while an over waits.
const POLL_MS: u32 = 10;

/// An over that is broken off goes on for the rest of its symbol, and ramps down in one more. An RSID burst that is
/// broken off takes so long to ramp down first.
const RAMP_SYMBOLS: u32 = 2;
const BURST_RAMP_MS: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Listening,
    Lead,
    Sending,
    TimedOut,
    Tail,
}

/// A half-duplex modem: samples that were heard go in, and samples to send come out in their place.
///
/// It keys the radio whenever its [transmitter](Self::transmitter_mut) has something to send, so that is where text is typed
/// and overs are started. It has no I/O, no clock and no heap. It is lent any receiver, as a `&mut` or a `Box`, and owns any
/// transmitter. `S` is the type of its samples.
///
/// ```
/// use psk31_modem::{Mode, Receiver, Settings, Transceiver, TransceiverEvent, Transmitter};
///
/// let settings = Settings::audio(Mode::BPSK31, 8000, 1000.0);
/// let mut receiver = Receiver::unconfigured();
/// let mut modem = Transceiver::new(&settings, &mut receiver, Transmitter::new(&settings)?)?;
/// assert_eq!(modem.transmitter_mut().queue(b"CQ de N0CALL"), 12);
/// modem.transmitter_mut().finish();
///
/// let mut ptt = Vec::new();
/// for _ in 0..1000 {
///     let mut block = [0i16; 80]; // from the radio
///     modem.process(&mut block, |event| match event {
///         TransceiverEvent::Key { .. } => ptt.push(true),
///         TransceiverEvent::Unkey { .. } => ptt.push(false),
///         TransceiverEvent::Heard(event) => println!("{event:?}"),
///         _ => {}
///     });
///     // play the block
/// }
/// assert_eq!(ptt, [true, false]);
/// # Ok::<(), psk31_modem::SettingsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Transceiver<Rx, Tx, Watch = (), S = i16> {
    listening: Listening<Rx>,
    transmitter: Tx,
    watch: Watch,
    settings: Settings,
    habits: Habits,
    state: State,
    /// Counts of samples: now, when the state began, and when the over that is under way has to be broken off.
    now: u64,
    since: u64,
    deadline: u64,
    samples: PhantomData<S>,
}

/// How the operator wants it to behave.
#[derive(Clone, Copy, Debug)]
struct Habits {
    lead_ms: u32,
    tail_ms: u32,
    time_out_s: u32,
    nets: bool,
    waits_for_clear: bool,
    follows_rsid: bool,
}

impl<Rx: DerefMut<Target: Receive<S>>, Tx: Transmit, S: Sample> Transceiver<Rx, Tx, (), S> {
    /// A transceiver that is listening. It gives both halves these settings. The receiver should not have had samples yet,
    /// since they would be counted in the times of its events.
    ///
    /// # Errors
    /// If a setting is out of range for either half.
    pub fn new(settings: &Settings, mut receiver: Rx, transmitter: Tx) -> Result<Self, SettingsError> {
        Tx::check(settings)?;
        receiver.configure(settings)?;
        let habits = Habits {
            lead_ms: USUAL_LEAD_MS,
            tail_ms: USUAL_TAIL_MS,
            time_out_s: USUAL_TIME_OUT_S,
            nets: true,
            waits_for_clear: false,
            follows_rsid: false,
        };
        Ok(Self {
            listening: Listening { receiver, copied: Copied::default() },
            transmitter,
            watch: (),
            settings: *settings,
            habits,
            state: State::Listening,
            now: 0,
            since: 0,
            deadline: 0,
            samples: PhantomData,
        })
    }

    /// The same, following RSID: when a burst anywhere in the passband names a mode that both halves have, it moves there,
    /// and copies the over from its start. It does not leave a station that it is copying. It is lent an
    /// [`RsidWatch`](crate::RsidWatch).
    ///
    /// # Errors
    /// If the sample rate is out of range for a [`Skimmer`](crate::Skimmer), or the watch's storage is too short.
    pub fn following_rsid<Watch: WatchRsid>(
        self,
        mut watch: Watch,
    ) -> Result<Transceiver<Rx, Tx, Watch, S>, SettingsError> {
        watch.prepare(&self.settings)?;
        let Self { listening, transmitter, watch: (), settings, habits, state, now, since, deadline, samples } = self;
        let habits = Habits { follows_rsid: true, ..habits };
        Ok(Transceiver { listening, transmitter, watch, settings, habits, state, now, since, deadline, samples })
    }
}

impl<Rx: DerefMut<Target: Receive<S>>, Tx: Transmit, Watch: WatchRsid, S: Sample> Transceiver<Rx, Tx, Watch, S> {
    /// Whether it follows RSID, as it does at first if it has a [watch](Self::following_rsid).
    pub fn set_follow_rsid(&mut self, follow: bool) {
        if core::mem::replace(&mut self.habits.follows_rsid, follow) != follow {
            self.watch.forget();
        }
    }

    /// The silence between keying the radio and the signal, and between the signal and unkeying. Each is 100 ms at first.
    pub fn set_lead_and_tail_ms(&mut self, lead_ms: u32, tail_ms: u32) {
        self.habits = Habits { lead_ms, tail_ms, ..self.habits };
    }

    /// The longest that the radio stays keyed, with the lead and the tail, from the next over on. It is 600 s at first.
    pub fn set_time_out_s(&mut self, time_out_s: u32) {
        self.habits.time_out_s = time_out_s;
    }

    /// Whether it *nets*, as it does at first: after each over that it hears, it moves to that station's carrier.
    pub fn set_net(&mut self, net: bool) {
        self.habits.nets = net;
    }

    /// Whether an over waits until it has listened for a second and [nobody is on the air](Self::is_busy). At first it does not.
    pub fn set_wait_for_clear(&mut self, wait: bool) {
        self.habits.waits_for_clear = wait;
    }

    /// The settings, with the carrier that it has netted to and the mode of any RSID that it has followed.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Changes the settings: the receiver's at once, and the transmitter's from the next time that it keys. No text is lost.
    /// A new mode or sense ends the over that is being heard, whose last events are handed over.
    ///
    /// # Errors
    /// If a setting is out of range for either half, or the kind or rate of the samples differs. The settings stay then.
    pub fn configure(
        &mut self,
        settings: &Settings,
        mut output: impl FnMut(TransceiverEvent),
    ) -> Result<(), SettingsError> {
        let (old, rate_hz) = (self.settings, self.settings.sample_rate_hz);
        if (settings.sample_rate_hz, settings.iq) != (rate_hz, old.iq) {
            return Err(SettingsError::SampleRate { min_hz: rate_hz, max_hz: rate_hz });
        }
        Tx::check(settings)?;
        let fixed = |own: &Settings| (own.mode, own.reverse, own.pull_in_hz, own.symbol_events);
        if fixed(settings) != fixed(&old) {
            return self.start_afresh(settings, u64::MAX, &mut output);
        }
        if settings.carrier_hz != old.carrier_hz {
            self.listening.receiver.retune(settings.carrier_hz)?;
            self.listening.copied.may_net = false;
        }
        if (settings.afc, settings.squelch) != (old.afc, old.squelch) {
            self.listening.receiver.set_afc(settings.afc);
            self.listening.receiver.set_squelch(settings.squelch);
        }
        self.settings = *settings;
        Ok(())
    }

    /// The transmitter.
    pub fn transmitter(&self) -> &Tx {
        &self.transmitter
    }

    /// The transmitter, to `type_ahead`, `start`, `finish`, `tune` or `break_off`. Its samples and its settings are the
    /// transceiver's business.
    pub fn transmitter_mut(&mut self) -> &mut Tx {
        &mut self.transmitter
    }

    /// Whether the radio should be keyed now.
    pub fn is_keyed(&self) -> bool {
        self.state != State::Listening
    }

    /// Carrier detect: whether somebody else is on the air now.
    pub fn is_busy(&self) -> bool {
        !self.is_keyed() && self.listening.receiver.is_busy()
    }

    /// The meters, while an over is being heard.
    pub fn meters(&self) -> Option<Meters> {
        self.listening.receiver.meters()
    }

    /// Takes a block of samples that were heard, of any length, and overwrites each with the one to send. That is zero
    /// unless an over is on the air. What is heard while the radio is keyed is ignored.
    pub fn process(&mut self, mut samples: &mut [S], mut output: impl FnMut(TransceiverEvent)) {
        while !samples.is_empty() {
            let count = self.step(samples, &mut output);
            samples = &mut samples[count..];
        }
    }

    /// Gives up the last bytes at the end of the input, and ends the over that is being heard. More samples may follow.
    pub fn flush(&mut self, mut output: impl FnMut(TransceiverEvent)) {
        self.listening.flush(u64::MAX, &mut output);
        self.net();
    }

    /// Makes one change of state, or else deals with some samples and returns how many.
    fn step(&mut self, samples: &mut [S], output: &mut Output<'_>) -> usize {
        let (now, has_work) = (self.now, self.transmitter.has_work());
        let lead_end = (self.since + self.samples_in(self.habits.lead_ms)).min(self.deadline);
        let tail_end = self.since + self.samples_in(self.habits.tail_ms);
        let count = match self.state {
            State::Listening if has_work && self.may_key() => return self.key(output),
            State::Listening => return self.listen(samples, output),
            State::Lead if now >= lead_end || !has_work => return self.enter(State::Sending),
            State::Lead => self.keep_silent(samples, lead_end),
            State::Sending if has_work && now >= self.deadline => {
                output(TransceiverEvent::TimedOut { sample: now });
                return self.enter(State::TimedOut);
            }
            State::Sending => {
                let count = self.count_until(self.deadline, samples);
                self.transmitter.write(&mut samples[..count])
            }
            State::TimedOut => {
                self.transmitter.stop();
                self.transmitter.write(samples)
            }
            State::Tail if now >= tail_end => {
                output(TransceiverEvent::Unkey { sample: now });
                return self.enter(State::Listening);
            }
            State::Tail => self.keep_silent(samples, tail_end),
        };
        if count == 0 {
            // Only the transmitter can give no samples, and then its carrier is off.
            return self.enter(State::Tail);
        }
        self.listening.skip(count);
        self.now += count as u64;
        count
    }

    fn enter(&mut self, state: State) -> usize {
        (self.state, self.since) = (state, self.now);
        0
    }

    fn samples_in(&self, milliseconds: u32) -> u64 {
        u64::from(milliseconds) * u64::from(self.settings.sample_rate_hz) / 1000
    }

    /// How many of these samples come before the count is `end`.
    fn count_until(&self, end: u64, samples: &[S]) -> usize {
        end.saturating_sub(self.now).min(samples.len() as u64) as usize
    }

    fn keep_silent(&self, samples: &mut [S], end: u64) -> usize {
        let count = self.count_until(end, samples);
        samples[..count].fill(S::default());
        count
    }

    /// Carrier detect is read at fixed counts, so that the answer does not depend on how the input is cut.
    fn poll_interval(&self) -> u64 {
        self.samples_in(POLL_MS).max(1)
    }

    fn may_key(&self) -> bool {
        let has_listened = self.now - self.since >= self.samples_in(DETECT_MS);
        !self.habits.waits_for_clear
            || (has_listened && self.now.is_multiple_of(self.poll_interval()) && !self.is_busy())
    }

    fn key(&mut self, output: &mut Output<'_>) -> usize {
        self.flush(&mut *output);
        self.watch.forget();
        // The settings have been checked.
        _ = self.transmitter.prepare(&self.settings);
        let (rate_hz, baud) = (u64::from(self.settings.sample_rate_hz), self.settings.mode.baud);
        let ramp = (u64::from(RAMP_SYMBOLS * baud.seconds()) * rate_hz).div_ceil(baud.symbols().into());
        let closing = ramp + self.samples_in(BURST_RAMP_MS) + self.samples_in(self.habits.tail_ms);
        self.deadline = self.now + (u64::from(self.habits.time_out_s) * rate_hz).saturating_sub(closing);
        output(TransceiverEvent::Key { sample: self.now });
        self.enter(State::Lead)
    }

    fn listen(&mut self, samples: &mut [S], output: &mut Output<'_>) -> usize {
        let end =
            if self.transmitter.has_work() { (self.now + 1).next_multiple_of(self.poll_interval()) } else { u64::MAX };
        let heard = &samples[..self.count_until(end, samples)];
        let (count, burst) = if self.habits.follows_rsid { self.watch.watch(heard) } else { (heard.len(), None) };
        let mut rest = &heard[..count];
        loop {
            self.listening.pull(&mut rest, output);
            if self.listening.copied.net_hz.is_none() {
                break;
            }
            self.net();
        }
        self.now += count as u64;
        samples[..count].fill(S::default());
        if let Some(burst) = burst.filter(|burst| !self.is_copying_through(burst)) {
            self.follow(&burst, output);
        }
        count
    }

    /// Moves to where the last over ended, if both halves can be there.
    fn net(&mut self) {
        let Some(carrier_hz) = self.listening.copied.net_hz.take().filter(|_| self.habits.nets) else { return };
        // The transmitter's range of carriers is the receiver's.
        if self.listening.receiver.retune(carrier_hz).is_ok() {
            self.settings.carrier_hz = carrier_hz;
        }
    }

    /// Whether the receiver has a station that goes on after a burst: another one, or the one that the burst announced.
    fn is_copying_through(&self, burst: &Burst) -> bool {
        let Settings { mode, reverse, carrier_hz, .. } = self.settings;
        let is_elsewhere = (burst.carrier_hz - carrier_hz).abs() > mode.bandwidth_hz() / 2.0;
        let has_text_since = self.listening.copied.last_byte_at > self.now - burst.age as u64;
        let is_another = is_elsewhere && self.meters().is_some() && self.is_busy();
        is_another || (has_text_since && (burst.mode, burst.reverse) == (mode, reverse))
    }

    fn follow(&mut self, burst: &Burst, output: &mut Output<'_>) {
        let Burst { mode, reverse, carrier_hz, age } = *burst;
        let (settings, end) = (Settings { mode, reverse, carrier_hz, ..self.settings }, self.now - age as u64);
        if Tx::check(&settings).and_then(|()| self.start_afresh(&settings, end, output)).is_err() {
            return;
        }
        output(TransceiverEvent::Rsid { sample: end });
        self.listening.go_back(age);
        self.watch.play_again(age, |mut block: &[S]| {
            while !block.is_empty() {
                self.listening.copied.net_hz = None;
                self.listening.pull(&mut block, output);
            }
        });
    }

    /// Ends the over that is being heard at `until`, and listens with other settings.
    fn start_afresh(&mut self, settings: &Settings, until: u64, output: &mut Output<'_>) -> Result<(), SettingsError> {
        self.listening.copied.may_net = false;
        self.listening.flush(until, output);
        self.listening.receiver.configure(settings)?;
        self.settings = *settings;
        if self.state == State::Listening {
            self.enter(State::Listening);
        }
        Ok(())
    }
}
