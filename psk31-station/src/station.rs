//! The handle by which an operator works a station.

use crate::band::{Heard, Spectrum};
use crate::contact::Over;
use crate::outbox::{self, Item, QueueFull, Source};
use crate::state::{Activity, Job, State, Switch};
use psk31_modem::{Meters, Mode, Settings, SettingsError};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

/// How much of the end of the typed text a [`Status`] has, and how it shows the end of an over.
const SHOWN_BYTES: usize = 2048;
const END_MARK: &str = "■";

/// What a [`Station`] is built from, beside the modem's settings. Start from the default, and change its fields.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Whether BPSK and QPSK are copied by the deep receiver. By default they are not.
    pub deep: bool,
    /// The silence between keying the radio and the signal. The default is 100 ms.
    pub lead_ms: u32,
    /// The silence between the signal and unkeying. The default is 100 ms.
    pub tail_ms: u32,
    /// The longest that the radio stays keyed. The default is 600 s.
    pub time_out_s: u32,
    /// The radio frequency of 0 Hz, until a radio or a client gives it.
    pub dial_hz: Option<f64>,
}

impl Default for Options {
    fn default() -> Self {
        Self { deep: false, lead_ms: 100, tail_ms: 100, time_out_s: 600, dial_hz: None }
    }
}

/// All that a screen shows, at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Status {
    /// The mode and the carrier.
    pub settings: Settings,
    /// The radio frequency of 0 Hz, if it is known.
    pub dial_hz: Option<f64>,
    /// What the station is doing.
    pub activity: Activity,
    /// How long the radio has been keyed.
    pub time_on_air: Duration,
    /// Whether somebody else is on the air now.
    pub is_busy: bool,
    /// The meters, while an over is being heard.
    pub meters: Option<Meters>,
    /// The end of the typed text that is unsent, with `■` where an over is to end.
    pub typed: String,
    /// The latest 500 overs, oldest first.
    pub contact: Vec<Arc<Over>>,
    /// The stations in the passband, by frequency. It needs [`Driver::watch_band`](crate::Driver::watch_band).
    pub heard: Vec<Heard>,
    /// So does this.
    pub spectrum: Spectrum,
}

/// A modem, with the text that waits to be sent and the text that has been heard. A clone is the same station, for
/// another thread. No call waits for a radio, a disk or a client, and nothing happens until a [`Driver`](crate::Driver) is
/// given samples.
#[derive(Clone)]
pub struct Station(Arc<Mutex<State>>);

impl Station {
    /// A station that is listening, to audio.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn new(settings: &Settings, options: &Options) -> Result<Self, SettingsError> {
        State::new(settings, options).map(|state| Self(Arc::new(Mutex::new(state))))
    }

    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        crate::lock(&self.0)
    }

    /// How things stand.
    pub fn status(&self) -> Status {
        let state = self.state();
        Status {
            settings: *state.modem.settings(),
            dial_hz: state.dial.hz,
            activity: state.activity(),
            time_on_air: state.time_on_air(),
            is_busy: state.modem.is_busy(),
            meters: state.modem.meters(),
            typed: state.outbox.typed_text(SHOWN_BYTES, END_MARK),
            contact: state.traffic.contact.overs(),
            heard: state.heard.clone(),
            spectrum: state.spectrum.clone(),
        }
    }

    /// What the operator should be told, such as why an over was stopped. Each is given once. One may quote a file's name or
    /// a server's answer, so escape its control characters.
    pub fn take_notices(&self) -> Vec<String> {
        self.state().notices.drain(..).collect()
    }

    /// Adds to the [notices](Self::take_notices).
    pub fn notify(&self, notice: impl Into<String>) {
        self.state().notify(notice.into());
    }

    /// Changes the mode and the carrier, which is rounded to a hertz and moved in until the signal fits under 4 kHz. An over
    /// that is on the air goes on as it began.
    ///
    /// # Errors
    /// If the mode does not fit in the sample rate.
    pub fn tune_to(&self, mode: Mode, carrier_hz: f32) -> Result<(), SettingsError> {
        self.state().tune_to(mode, carrier_hz)
    }

    /// Whether a switch is on.
    pub fn is_on(&self, switch: Switch) -> bool {
        self.state().is_on(switch)
    }

    /// Turns a switch on or off.
    pub fn set(&self, switch: Switch, on: bool) {
        self.state().set(switch, on);
    }

    /// Adds to the typed text, which goes out in UTF-8 with CR LF for a new line. It starts no over.
    ///
    /// # Errors
    /// If over 1 MiB would be waiting.
    pub fn type_text(&self, text: &str) -> Result<(), QueueFull> {
        self.state().outbox.add_typed(&outbox::for_the_air(text.as_bytes()))
    }

    /// Takes back the last character that is unsent. If there is none and an over is on, the other end is sent a backspace.
    pub fn rub_out(&self) {
        let mut state = self.state();
        if !state.outbox.rub_out() && state.is_typing() {
            // With a full queue, the key does nothing.
            _ = state.outbox.add_typed(&outbox::for_the_air(b"\x08"));
        }
    }

    /// Drops the typed text that is unsent.
    pub fn clear_typed(&self) {
        self.state().outbox.clear(Source::Typed);
    }

    /// Starts an over of the typed text, after any that a client is sending. It idles when the text runs out.
    pub fn start_over(&self) {
        self.state().ask_for(Job::Over(Source::Typed));
    }

    /// Ends the over when the text that has been typed so far is sent. What is typed later waits for the next.
    ///
    /// # Errors
    /// If 1 MiB is waiting.
    pub fn end_over(&self) -> Result<(), QueueFull> {
        self.state().outbox.add_typed(&[Item::EndOfOver])
    }

    /// Sends bytes untouched, in an over of their own that ends by itself, as a client of the ARQ port does.
    ///
    /// # Errors
    /// If over 1 MiB would be waiting.
    pub fn send_data(&self, bytes: &[u8]) -> Result<(), QueueFull> {
        self.state().outbox.add_data(Source::Arq, bytes)
    }

    /// The bytes that have been received since the last call, or since a client's `rx.get_data`. They are untouched, and come
    /// from a stranger. The latest 512 KiB are kept.
    pub fn take_data(&self) -> Vec<u8> {
        self.state().traffic.received.take()
    }

    /// Sends a steady carrier, to tune an aerial, until [`stop`](Self::stop) or the time-out.
    pub fn tune(&self) {
        self.state().ask_for(Job::Tune);
    }

    /// Takes the carrier off at once. Typed text is kept, and a client's data is dropped.
    pub fn stop(&self) {
        self.state().stop();
    }
}

impl Status {
    /// The station of the list that the receiver is tuned to.
    pub fn picked(&self) -> Option<&Heard> {
        let mode = self.settings.mode();
        let distance_hz = |heard: &Heard| (heard.carrier_hz - self.settings.carrier_hz()).abs();
        let near = self.heard.iter().filter(|heard| heard.mode == mode && distance_hz(heard) < mode.baud() / 2.0);
        near.min_by(|a, b| distance_hz(a).total_cmp(&distance_hz(b)))
    }
}

impl std::fmt::Debug for Station {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Station").finish_non_exhaustive()
    }
}
