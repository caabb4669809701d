//! What a skimmer reports.

use crate::{Event, Mode};

/// Something that a [`Skimmer`](super::Skimmer) heard.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Report<'a> {
    /// An event of one station's over. The first is [`Event::Found`], and the last is [`Event::Lost`].
    #[non_exhaustive]
    Heard {
        /// Whose it is.
        station: Station,
        /// The event.
        event: Event,
    },
    /// Every slot is taken, so the weakest station was dropped or left out. This repeats while that lasts.
    #[non_exhaustive]
    Full {
        /// That station's carrier.
        carrier_hz: f32,
    },
    /// An RSID burst has named a mode. The skimmer copies only what it would have found anyway. For any other mode, give
    /// an [`AnyReceiver`](crate::AnyReceiver) the samples from `sample` on, which is up to 1.5 s ago. Until that
    /// over ends, ignore new stations within its [`Mode::bandwidth_hz`]: parts of it can pass for BPSK.
    #[non_exhaustive]
    Rsid {
        /// The mode.
        mode: Mode,
        /// Whether it needs [`Settings::reverse`](crate::Settings::reverse).
        reverse: bool,
        /// Its middle, to 3 Hz.
        carrier_hz: f32,
        /// The end of the burst, by counting the samples given to the skimmer.
        sample: u64,
    },
    /// The next row of a waterfall. There are two to five a second.
    Spectrum(Spectrum<'a>),
}

/// The sender of one over.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Station {
    /// A number that no other over has.
    pub id: u64,
    /// Its mode.
    pub mode: Mode,
    /// Whether it needs [`Settings::reverse`](crate::Settings::reverse).
    pub reverse: bool,
    /// Its carrier when it was found, to 2 Hz. The meters of [`Event::Lost`] are more exact.
    pub carrier_hz: f32,
}

/// The power in each bin of the passband, over the last half second or so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spectrum<'a> {
    pub(super) levels: &'a [i16],
    pub(super) low_hz: f32,
    pub(super) bin_hz: f32,
    pub(super) sample: u64,
}

impl Spectrum<'_> {
    /// From the lowest frequency up. A full-scale I/Q tone is 0 dB, and a real one -6 dB.
    pub fn decibels(&self) -> impl ExactSizeIterator<Item = f32> {
        // Full scale is 2^15, the window's gain is 2^13, and a level is a base-2 logarithm in Q8.
        self.levels.iter().map(|&level| (f32::from(level) / 256.0 - 56.0) * (10.0 * core::f32::consts::LOG10_2))
    }

    /// The frequency of the first bin.
    pub const fn low_hz(&self) -> f32 {
        self.low_hz
    }

    /// From one bin to the next. A skimmer's are 1 to 3 Hz apart.
    pub const fn bin_hz(&self) -> f32 {
        self.bin_hz
    }

    /// The middle of the time that it covers, by counting the samples that have been given.
    pub const fn sample(&self) -> u64 {
        self.sample
    }
}
