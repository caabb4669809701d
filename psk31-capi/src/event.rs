//! What C is told.

use psk31_modem::{Event, Meters, Mode};
use std::ffi::{c_char, c_void};

/// What an event is about. More kinds may be added, so ignore those that you do not know.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Psk31Kind {
    /// An over has begun.
    Found = 0,
    /// `byte` and `confidence`.
    Byte = 1,
    /// The over has ended: `meters`.
    Lost = 2,
    /// A skimmer has no room for the station at `carrier_hz`.
    Full = 3,
    /// A skimmer heard RSID for `mode` at `carrier_hz`. It ended at `sample`. If the skimmer cannot copy that mode,
    /// start a receiver, and ignore the skimmer's overs there until the receiver's ends: they are nonsense.
    Rsid = 4,
    /// A skimmer's next row of a waterfall: `bins` of `decibels`, `bin_hz` apart, from `carrier_hz` up.
    Spectrum = 5,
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
    /// From a skimmer: a number that no other over has.
    pub over: u64,
    /// From a skimmer: the mode's name, as a C string.
    pub mode: [c_char; 16],
    /// From a skimmer: whether it needs PSK31_REVERSE.
    pub reverse: bool,
    /// From a skimmer: its frequency.
    pub carrier_hz: f32,
    /// The width of a bin.
    pub bin_hz: f32,
    /// The number of bins.
    pub bins: usize,
    /// The power in each bin, with a full-scale I/Q tone as 0.
    pub decibels: *const f32,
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
        }
    }

    pub(crate) fn of(event: Event) -> Option<Self> {
        match event {
            Event::Found { sample, .. } => Some(Self::new(Psk31Kind::Found, sample)),
            Event::Byte { byte, sample, confidence, .. } => {
                Some(Self { byte, confidence, ..Self::new(Psk31Kind::Byte, sample) })
            }
            Event::Lost { sample, meters, .. } => {
                Some(Self { meters: meters.into(), ..Self::new(Psk31Kind::Lost, sample) })
            }
            _ => None,
        }
    }

    pub(crate) fn at(mut self, mode: Mode, reverse: bool, carrier_hz: f32) -> Self {
        self.mode[..15].iter_mut().zip(mode.name().bytes()).for_each(|(slot, byte)| *slot = byte as c_char);
        Self { reverse, carrier_hz, ..self }
    }
}
