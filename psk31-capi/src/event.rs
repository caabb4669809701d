//! What C is told.

use psk31_modem::{Ending, Event, Meters, Mode, Report, Station};
use std::ffi::{c_char, c_void};

/// What an event is about. More kinds may be added, so ignore those that you do not know.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Psk31Kind {
    /// An over has begun.
    Found = 0,
    /// `byte` and `confidence`.
    Byte = 1,
    /// The over has ended: `meters` and `ending`.
    Lost = 2,
    /// A skimmer has no room for the station at `carrier_hz`.
    Full = 3,
    /// A skimmer heard RSID for `mode` at `carrier_hz`. It ended at `sample`. A scanner goes on to copy it.
    /// With a skimmer, start a receiver for a mode that it cannot copy. A transceiver has followed it, and gives only
    /// `sample`: its state has the rest.
    Rsid = 4,
    /// A skimmer's next row of a waterfall: `bins` of `decibels`, `bin_hz` apart, from `carrier_hz` up.
    Spectrum = 5,
    /// With PSK31_SYMBOLS, a point for a tuning display: `point`.
    Symbol = 6,
    /// With PSK31_SYMBOLS, a bit before the alphabet: `byte` is 0 or 1.
    Bit = 7,
    /// A scanner's reading of one station's `meters`, a few times a second.
    Meters = 8,
    /// A scanner's whole over, just before its end: `text`, `raw` and `confidences`, from `start` to `sample`,
    /// `meters` and `power_db`.
    Over = 9,
    /// A transceiver wants the radio keyed, from `sample` on. That is in the block that was just given.
    Key = 10,
    /// It wants the radio to receive again, from `sample` on.
    Unkey = 11,
    /// It has broken an over off at the time-out. What is unsent is kept.
    TimedOut = 12,
}

/// Why an over ended. More values may be added.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Psk31Ending {
    /// The event is not the end of an over.
    None = 0,
    /// The station sent a postamble, and stopped.
    SignOff = 1,
    /// The signal went without one, or another over began.
    Fade = 2,
    /// The input ended, the settings were changed, or the receiver was tuned away.
    Flush = 3,
}

impl From<Ending> for Psk31Ending {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::SignOff => Self::SignOff,
            Ending::Fade => Self::Fade,
            _ => Self::Flush,
        }
    }
}

/// Measurements of a signal.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default)]
pub struct Psk31Meters {
    /// Whether there is a signal. If not, the rest is zero.
    pub valid: bool,
    /// From 0 for noise to 100.
    pub quality_percent: u8,
    /// Its carrier.
    pub frequency_hz: f32,
    /// In 2500 Hz.
    pub snr_db: f32,
    /// NaN until there has been a second of idle, and when noise hides it.
    pub imd_db: f32,
    /// How much faster the sender's clock is.
    pub clock_error_ppm: f32,
}

impl From<Meters> for Psk31Meters {
    fn from(meters: Meters) -> Self {
        Self {
            valid: true,
            quality_percent: meters.quality_percent(),
            frequency_hz: meters.frequency_hz(),
            snr_db: meters.snr_db(),
            imd_db: meters.imd_db().unwrap_or(f32::NAN),
            clock_error_ppm: meters.clock_error_ppm(),
        }
    }
}

/// Something that was heard. It lasts until the callback returns. Fields may be added at the end.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct Psk31Event {
    /// It says which other fields apply. The rest are zero.
    pub kind: Psk31Kind,
    /// It comes from a stranger, and may be a control character.
    pub byte: u8,
    /// About the chance that it is right, in percent.
    pub confidence: u8,
    /// When it was on the air, by counting the samples that were given.
    pub sample: u64,
    /// As they were when the over was last heard well.
    pub meters: Psk31Meters,
    /// From a skimmer or a scanner: a number that no other over has.
    pub over: u64,
    /// From a skimmer or a scanner: the mode's name, as a C string.
    pub mode: [c_char; 16],
    /// From a skimmer or a scanner: whether it needs PSK31_REVERSE.
    pub reverse: bool,
    /// From a skimmer or a scanner: its frequency.
    pub carrier_hz: f32,
    /// The width of a bin.
    pub bin_hz: f32,
    /// The number of bins.
    pub bins: usize,
    /// The power in each bin, with a full-scale I/Q tone as 0.
    pub decibels: *const f32,
    /// I and Q. The angle is the phase shift, and a clean point's size is 4096.
    pub point: [i16; 2],
    /// An over's mean power, with a full-scale I/Q tone as 0.
    pub power_db: f32,
    /// The sample at which an over began.
    pub start: u64,
    /// An over as a C string of UTF-8, with backspaces obeyed, and no control character but new line and tab.
    pub text: *const c_char,
    /// The number of bytes in `raw`.
    pub raw_length: usize,
    /// The same over as it came, for other character sets. It may hold any byte, and is not followed by a NUL.
    pub raw: *const u8,
    /// The `confidence` of each byte in `raw`.
    pub confidences: *const u8,
    /// Why the over ended.
    pub ending: Psk31Ending,
}

/// It is given the `context` of the call that it came from. It must not throw or jump out.
pub type Psk31Callback = Option<unsafe extern "C" fn(context: *mut c_void, event: *const Psk31Event)>;

impl Psk31Event {
    pub(crate) fn new(kind: Psk31Kind, sample: u64) -> Self {
        let (meters, decibels) = (Psk31Meters::default(), std::ptr::null());
        Self {
            kind,
            byte: 0,
            confidence: 0,
            sample,
            meters,
            over: 0,
            mode: [0; 16],
            reverse: false,
            carrier_hz: 0.0,
            bin_hz: 0.0,
            bins: 0,
            decibels,
            point: [0; 2],
            power_db: 0.0,
            start: 0,
            text: std::ptr::null(),
            raw_length: 0,
            raw: std::ptr::null(),
            confidences: std::ptr::null(),
            ending: Psk31Ending::None,
        }
    }

    pub(crate) fn of(event: Event) -> Option<Self> {
        match event {
            Event::Found { sample, .. } => Some(Self::new(Psk31Kind::Found, sample)),
            Event::Byte { byte, sample, confidence, .. } => {
                Some(Self { byte, confidence, ..Self::new(Psk31Kind::Byte, sample) })
            }
            Event::Lost { sample, meters, ending, .. } => {
                Some(Self { meters: meters.into(), ending: ending.into(), ..Self::new(Psk31Kind::Lost, sample) })
            }
            Event::Symbol { point, sample, .. } => Some(Self { point, ..Self::new(Psk31Kind::Symbol, sample) }),
            Event::Bit { bit, sample, .. } => Some(Self { byte: bit.into(), ..Self::new(Psk31Kind::Bit, sample) }),
            _ => None,
        }
    }

    fn of_station(self, station: Station) -> Self {
        Self { over: station.id, ..self.at(station.mode, station.reverse, station.carrier_hz) }
    }

    fn at(self, mode: Mode, reverse: bool, carrier_hz: f32) -> Self {
        Self { mode: name(mode), reverse, carrier_hz, ..self }
    }
}

/// A mode's name, as a C string.
pub(crate) fn name(mode: Mode) -> [c_char; 16] {
    std::array::from_fn(|index| {
        mode.name().as_bytes().get(index).filter(|_| index < 15).map_or(0, |&byte| byte as c_char)
    })
}

/// An event, with what its pointers lead to.
pub(crate) struct Owned {
    event: Psk31Event,
    decibels: Vec<f32>,
    /// It ends with a NUL.
    text: String,
    raw: Vec<u8>,
    confidences: Vec<u8>,
}

// SAFETY: the pointers in `event` are null. They are set only in the copy that `tell` makes.
unsafe impl Send for Owned {}

impl From<Psk31Event> for Owned {
    fn from(event: Psk31Event) -> Self {
        Self { event, decibels: Vec::new(), text: String::new(), raw: Vec::new(), confidences: Vec::new() }
    }
}

impl Owned {
    pub(crate) fn of(report: Report<'_>) -> Option<Self> {
        let new = Psk31Event::new;
        Some(match report {
            Report::Heard { station, event, .. } => Psk31Event::of(event)?.of_station(station).into(),
            Report::Full { carrier_hz, .. } => Psk31Event { carrier_hz, ..new(Psk31Kind::Full, 0) }.into(),
            Report::Rsid { mode, reverse, carrier_hz, sample, .. } => {
                new(Psk31Kind::Rsid, sample).at(mode, reverse, carrier_hz).into()
            }
            Report::Meters { station, meters, .. } => {
                Psk31Event { meters: meters.into(), ..new(Psk31Kind::Meters, 0).of_station(station) }.into()
            }
            Report::Spectrum(row) => {
                let event = Psk31Event {
                    carrier_hz: row.low_hz(),
                    bin_hz: row.bin_hz(),
                    ..new(Psk31Kind::Spectrum, row.sample())
                };
                Self { decibels: row.decibels().collect(), ..event.into() }
            }
            Report::Over(over) => {
                let (meters, start, power_db) = (over.meters.into(), over.start, over.power_db.unwrap_or(f32::NAN));
                let event =
                    Psk31Event { meters, start, power_db, ..new(Psk31Kind::Over, over.end).of_station(over.station) };
                let mut confidences = over.confidences.unwrap_or_default().to_vec();
                confidences.resize(over.bytes.len(), 0);
                Self { text: over.text() + "\0", raw: over.bytes.to_vec(), confidences, ..event.into() }
            }
            _ => return None,
        })
    }

    pub(crate) fn tell(&self, output: &dyn Fn(&Psk31Event)) {
        match self.event.kind {
            Psk31Kind::Spectrum => {
                output(&Psk31Event { bins: self.decibels.len(), decibels: self.decibels.as_ptr(), ..self.event })
            }
            Psk31Kind::Over => {
                let (text, raw_length, raw) = (self.text.as_ptr().cast(), self.raw.len(), self.raw.as_ptr());
                output(&Psk31Event { text, raw_length, raw, confidences: self.confidences.as_ptr(), ..self.event });
            }
            _ => output(&self.event),
        }
    }
}
