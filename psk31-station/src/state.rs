//! The station with no I/O: a transceiver, what waits to be sent, and whose turn it is.
//!
//! ```text
//!             a wish, or bytes           the text ends, or
//!             from the ARQ port          the over is stopped           the radio is unkeyed
//! Listening ───────────────────► Taken ─────────────────────► Ending ──────────────────────► Listening
//! ```

use crate::band::{Heard, Spectrum};
use crate::contact::Side;
use crate::outbox::{Outbox, QueueFull, Source};
use crate::station::Options;
use crate::traffic::Traffic;
use psk31_modem::{Afc, AnyReceiver, AnyTransmitter, Event, Mode, Receive, RsidWatch, ScanSettings, Settings};
use psk31_modem::{SettingsError, Squelch, Transceiver, TransceiverEvent, Wanted};
use std::collections::VecDeque;
use std::time::Duration;

/// Blocks a second. The transmitter is lent `LENT_BYTES` for each, which is more than any mode sends in one.
pub(crate) const BLOCKS_A_SECOND: u32 = 50;
const LENT_BYTES: usize = 128;

/// A carrier is kept within a radio's audio, which is what this rate holds.
const RADIO_RATE_HZ: u32 = 8000;

/// The oldest notices are dropped if nobody takes them.
const MOST_NOTICES: usize = 100;

type Modem = Transceiver<Box<dyn Receive + Send>, AnyTransmitter, Box<RsidWatch<Vec<i16>>>>;

/// Something that the operator turns on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Switch {
    /// Following the other station's frequency. It is on at first.
    Afc,
    /// Printing nothing when nobody is there. It is on at first.
    Squelch,
    /// See [`Settings::reverse`].
    Reverse,
    /// Following RSID.
    Rsid,
    /// Sending RSID before each over.
    TxId,
    /// Sending on the carrier of the last over that was heard. It is on at first, and needs [`Afc`](Self::Afc).
    Net,
    /// Waiting for a clear channel before each over.
    Wait,
}

/// What a station is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Activity {
    /// It has nothing to send.
    Listening,
    /// An over has been asked for, and the radio is not keyed yet.
    Waiting,
    /// An over is on the air.
    Sending,
    /// A steady carrier is on the air, or has been asked for.
    Tuning,
}

/// What the transmitter is used for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Job {
    Over(Source),
    Tune,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Turn {
    Listening,
    Taken(Job),
    Ending,
}

/// A change of PTT, at a place in a block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Keying {
    pub(crate) is_on: bool,
    pub(crate) place: usize,
}

/// The radio frequency of 0 Hz.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dial {
    pub(crate) hz: Option<f64>,
    /// Whether a client has set it, and the radio has yet to be told.
    pub(crate) is_new: bool,
}

/// The switches that are the transceiver's, and not among its settings.
#[derive(Clone, Copy, Debug)]
struct Habits {
    follows_rsid: bool,
    nets: bool,
    waits: bool,
}

pub(crate) struct State {
    pub(crate) modem: Modem,
    pub(crate) outbox: Outbox,
    pub(crate) traffic: Traffic,
    pub(crate) notices: VecDeque<String>,
    pub(crate) dial: Dial,
    pub(crate) spectrum: Spectrum,
    pub(crate) heard: Vec<Heard>,
    /// fldigi's clients set it and read it back. Our squelch needs no level.
    pub(crate) squelch_level: f64,
    pub(crate) time_out_s: u32,
    habits: Habits,
    turn: Turn,
    /// What to do when the station is next listening.
    wish: Option<Job>,
    /// Counts of samples: now, at the last keying, and until when the ARQ port is ignored.
    now: u64,
    keyed_at: u64,
    arq_ignored_until: u64,
}

impl State {
    pub(crate) fn new(settings: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let receiver: Box<dyn Receive + Send> =
            if options.deep { AnyReceiver::boxed_deep(settings)? } else { AnyReceiver::boxed(settings)? };
        let plain = Transceiver::new(settings, receiver, AnyTransmitter::new(settings)?)?;
        let mut modem = plain.following_rsid(RsidWatch::boxed(settings)?)?;
        modem.set_lead_and_tail_ms(options.lead_ms, options.tail_ms);
        modem.set_time_out_s(options.time_out_s);
        let mut state = Self {
            modem,
            outbox: Outbox::default(),
            traffic: Traffic::default(),
            notices: VecDeque::new(),
            dial: Dial { hz: options.dial_hz, is_new: false },
            spectrum: Spectrum::default(),
            heard: Vec::new(),
            squelch_level: 5.0,
            time_out_s: options.time_out_s,
            habits: Habits { follows_rsid: false, nets: true, waits: false },
            turn: Turn::Listening,
            wish: None,
            now: 0,
            keyed_at: 0,
            arq_ignored_until: 0,
        };
        state.apply_habits();
        Ok(state)
    }

    pub(crate) fn notify(&mut self, notice: String) {
        if self.notices.len() == MOST_NOTICES {
            self.notices.pop_front();
        }
        self.notices.push_back(notice);
    }

    pub(crate) fn rate_hz(&self) -> u32 {
        self.modem.settings().sample_rate_hz()
    }

    fn time_since(&self, sample: u64) -> Duration {
        Duration::from_secs_f64(self.now.saturating_sub(sample) as f64 / f64::from(self.rate_hz()))
    }

    /// How long the radio has been keyed.
    pub(crate) fn time_on_air(&self) -> Duration {
        self.time_since(if self.modem.is_keyed() { self.keyed_at } else { self.now })
    }

    fn configure(&mut self, settings: &Settings) -> Result<(), SettingsError> {
        let mut events = Vec::new();
        let result = self.modem.configure(settings, |event| events.push(event));
        events.into_iter().for_each(|event| self.record(event));
        result
    }

    /// A carrier at which the mode does not fit is moved in until it does.
    pub(crate) fn tune_to(&mut self, mode: Mode, carrier_hz: f32) -> Result<(), SettingsError> {
        let passband = ScanSettings::audio(self.rate_hz().min(RADIO_RATE_HZ));
        let nearest_hz = Wanted::nearest_carrier_hz(mode, carrier_hz, &passband).unwrap_or(carrier_hz);
        self.configure(&self.modem.settings().with_mode(mode).with_carrier_hz(nearest_hz))
    }

    pub(crate) fn is_on(&self, switch: Switch) -> bool {
        let settings = self.modem.settings();
        match switch {
            Switch::Afc => settings.get_afc() != Afc::Off,
            Switch::Squelch => settings.get_squelch() != Squelch::Off,
            Switch::Reverse => settings.get_reverse(),
            Switch::TxId => settings.get_rsid(),
            Switch::Rsid => self.habits.follows_rsid,
            Switch::Net => self.habits.nets,
            Switch::Wait => self.habits.waits,
        }
    }

    pub(crate) fn set(&mut self, switch: Switch, on: bool) {
        let mut settings = *self.modem.settings();
        match switch {
            _ if self.is_on(switch) == on => return,
            Switch::Afc => settings = settings.afc(if on { Afc::Normal } else { Afc::Off }),
            Switch::Squelch => settings = settings.squelch(if on { Squelch::Auto } else { Squelch::Off }),
            Switch::Reverse => settings = settings.reverse(on),
            Switch::TxId => settings = settings.rsid(on),
            Switch::Rsid => self.habits.follows_rsid = on,
            Switch::Net => self.habits.nets = on,
            Switch::Wait => self.habits.waits = on,
        }
        // No switch can put the settings out of range.
        _ = self.configure(&settings);
        self.apply_habits();
    }

    fn apply_habits(&mut self) {
        self.modem.set_follow_rsid(self.habits.follows_rsid);
        self.modem.set_net(self.habits.nets && self.is_on(Switch::Afc));
        self.modem.set_wait_for_clear(self.habits.waits);
    }

    pub(crate) fn activity(&self) -> Activity {
        match (self.turn, self.wish) {
            (Turn::Taken(Job::Tune), _) | (_, Some(Job::Tune)) => Activity::Tuning,
            _ if self.modem.is_keyed() => Activity::Sending,
            (Turn::Taken(_), _) | (_, Some(_)) => Activity::Waiting,
            _ if self.outbox.len(Source::Arq) > 0 => Activity::Waiting,
            _ => Activity::Listening,
        }
    }

    /// Whether typed text would go out now, or in an over that has been asked for.
    pub(crate) fn is_typing(&self) -> bool {
        let typing = Job::Over(Source::Typed);
        self.turn == Turn::Taken(typing) || self.wish == Some(typing)
    }

    /// Asks for a job, after any over that is on the air. A carrier, or a typed over that has nothing to say, makes way.
    pub(crate) fn ask_for(&mut self, job: Job) {
        if self.turn == Turn::Taken(job) {
            return;
        }
        if self.turn == Turn::Taken(Job::Tune) || (self.is_typing() && self.outbox.len(Source::Typed) == 0) {
            self.end_turn();
        }
        self.wish = Some(job);
    }

    pub(crate) fn add_from_arq(&mut self, bytes: &[u8]) -> Result<(), QueueFull> {
        if self.now < self.arq_ignored_until {
            self.ignore_arq();
            return Ok(());
        }
        self.outbox.add_data(Source::Arq, bytes)
    }

    /// The rest of an over that was stopped must not key the radio again, so the port has to be silent for a second first.
    fn ignore_arq(&mut self) {
        self.arq_ignored_until = self.now + u64::from(self.rate_hz());
    }

    /// Ends the over with its postamble, without sending what waits. An over that is not on the air yet never will be.
    pub(crate) fn end_now(&mut self) {
        self.drop_data();
        self.end_turn();
    }

    /// Takes the carrier off at once. Typed text is kept.
    pub(crate) fn stop(&mut self) {
        self.end_now();
        self.modem.transmitter_mut().break_off();
    }

    /// Stops, and says why.
    pub(crate) fn stop_because(&mut self, reason: &str) {
        let dropped = self.outbox.len(Source::Queued) + self.outbox.len(Source::Arq);
        self.stop();
        let loss = if dropped > 0 { format!(". {dropped} bytes from a client were not sent") } else { String::new() };
        self.notify(format!("{reason}{loss}"));
    }

    /// Half of a client's file is of no use in the next over.
    fn drop_data(&mut self) {
        self.wish = None;
        self.outbox.clear(Source::Queued);
        if self.outbox.clear(Source::Arq) > 0 || self.turn == Turn::Taken(Job::Over(Source::Arq)) {
            self.ignore_arq();
        }
    }

    fn end_turn(&mut self) {
        if self.modem.is_keyed() {
            self.modem.transmitter_mut().finish();
            self.turn = Turn::Ending;
        } else {
            self.modem.transmitter_mut().abort();
            self.turn = Turn::Listening;
        }
    }

    /// Starts or ends an over, if it is time to.
    fn take_turn(&mut self) {
        if self.turn == Turn::Listening {
            let from_arq = (self.outbox.len(Source::Arq) > 0).then_some(Job::Over(Source::Arq));
            self.turn = self.wish.take().or(from_arq).map_or(Turn::Listening, Turn::Taken);
            match self.turn {
                Turn::Taken(Job::Over(_)) => self.modem.transmitter_mut().start(),
                Turn::Taken(Job::Tune) => self.modem.transmitter_mut().tune(),
                _ => {}
            }
        }
        if matches!(self.turn, Turn::Taken(Job::Over(source)) if self.outbox.take_end(source)) {
            self.end_turn();
        }
    }

    /// Overwrites a block that was heard with the one to send.
    ///
    /// The transmitter has the next bytes only for the length of the block. So the outbox alone knows what is unsent.
    pub(crate) fn process(&mut self, block: &mut [i16]) -> Vec<Keying> {
        self.take_turn();
        let source = if let Turn::Taken(Job::Over(source)) = self.turn { Some(source) } else { None };
        let lent: Vec<u8> = source.into_iter().flat_map(|own| self.outbox.next_bytes(own)).take(LENT_BYTES).collect();
        let taken = if lent.is_empty() { 0 } else { self.modem.transmitter_mut().type_ahead(&lent) };
        let mut events = Vec::new();
        self.modem.process(block, |event| events.push(event));
        let sent = taken - std::iter::from_fn(|| self.modem.transmitter_mut().rub_out()).count();
        source.into_iter().for_each(|own| self.outbox.take(own, sent));

        let start = self.now;
        self.now += block.len() as u64;
        // No byte can leave in the block in which the radio is keyed, since a preamble comes first.
        lent[..sent].iter().for_each(|&byte| self.traffic.send(byte));
        events.iter().for_each(|&event| self.record(event));
        let keying = |event: TransceiverEvent| match event {
            TransceiverEvent::Key { sample, .. } => Some(Keying { is_on: true, place: (sample - start) as usize }),
            TransceiverEvent::Unkey { sample, .. } => Some(Keying { is_on: false, place: (sample - start) as usize }),
            _ => None,
        };
        events.into_iter().filter_map(keying).collect()
    }

    /// Gives up the last bytes at the end of the input.
    pub(crate) fn flush(&mut self) {
        let mut events = Vec::new();
        self.modem.flush(|event| events.push(event));
        events.into_iter().for_each(|event| self.record(event));
    }

    fn record(&mut self, event: TransceiverEvent) {
        let settings = *self.modem.settings();
        match event {
            TransceiverEvent::Heard(Event::Found { sample, .. }) => {
                self.traffic.begin(Side::Them, &settings, self.time_since(sample));
            }
            TransceiverEvent::Heard(Event::Byte { byte, .. }) => self.traffic.receive(byte),
            TransceiverEvent::Heard(Event::Lost { meters, .. }) => self.traffic.end_theirs(meters),
            TransceiverEvent::Key { sample, .. } => {
                self.keyed_at = sample;
                self.traffic.begin(Side::Us, &settings, Duration::ZERO);
            }
            TransceiverEvent::Unkey { .. } => {
                self.turn = Turn::Listening;
                self.traffic.end_ours();
            }
            TransceiverEvent::TimedOut { .. } => {
                self.stop_because(&format!("the over was stopped by the time-out of {} s", self.time_out_s));
            }
            TransceiverEvent::Rsid { .. } => {
                self.notify(format!("RSID: {} on {:.0} Hz", settings.mode(), settings.carrier_hz()));
            }
            _ => {}
        }
    }
}
