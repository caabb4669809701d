//! What a skimmer reports.

use crate::{Complex, Event, Meters, Mode};

/// Something that a [`Skimmer`](super::Skimmer) or a [`Scanner`](super::Scanner) heard.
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
    /// An RSID burst has named a mode. A `Scanner` goes on to copy it. A `Skimmer` copies only what it would have found
    /// anyway: for any other mode, give an [`AnyReceiver`](crate::AnyReceiver) the samples from `sample` on, which is up
    /// to 1.5 s ago.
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
    /// A station's meters, two to five times a second while its over lasts. A `Skimmer` does not report these.
    #[non_exhaustive]
    Meters {
        /// Whose they are.
        station: Station,
        /// The meters.
        meters: Meters,
    },
    /// A whole over, just before its [`Event::Lost`]. A `Skimmer` does not report these.
    Over(Over<&'a [u8]>),
    /// The next soft symbols of an over, if they were [asked for](crate::ScanSettings::soft_symbols). They come in order,
    /// each once, and before the bytes that they spell. They are for BPSK and QPSK of up to 250 Bd, and an over that took
    /// more than 512 symbols to be listed has none.
    #[non_exhaustive]
    Symbols {
        /// Whose they are.
        station: Station,
        /// The symbols.
        symbols: &'a [SoftSymbol],
        /// The centre of the last, by counting the samples that were given.
        sample: u64,
    },
}

/// What was heard of one symbol, before it was decided. No model of text has a part in it. One that was missed is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SoftSymbol {
    /// Its [whitened](psk31_demod::whiten) sample over the channel, with 32 for 1. That is `A s[k] + B s[k-1]` and noise, where
    /// `s` is the phase that was sent.
    pub sample: Complex<i8>,
    /// The size of the channel, which is about 64 on average. In a fade it is less, and so the sample's noise is more.
    pub channel_size: u8,
}

/// What one station sent in one turn. `Bytes` is a slice in a [`Report`], and a vector when it is kept.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Over<Bytes> {
    /// Whose it is.
    pub station: Station,
    /// Its start, by counting the samples that were given.
    pub start: u64,
    /// Its end.
    pub end: u64,
    /// The meters when it was last heard well.
    pub meters: Meters,
    /// Its mean power against that of a full-scale I/Q tone. A tuned receiver does not measure that.
    pub power_db: Option<f32>,
    /// They come from a stranger: see [`varicode::text`] before showing them.
    pub bytes: Bytes,
    /// For each byte, the confidence of its [`Event::Byte`]. It is `None` only after [`map`](Self::map).
    pub confidences: Option<Bytes>,
    /// Whether more of it follows. A `Scanner` has room for 1024 bytes of each over, and reports a longer one in parts.
    pub is_continued: bool,
}

impl<Bytes> Over<Bytes> {
    /// The same over with its bytes in another form, and without its confidences.
    pub fn map<Other>(self, convert: impl FnOnce(Bytes) -> Other) -> Over<Other> {
        let Self { station, start, end, meters, power_db, bytes, is_continued, .. } = self;
        Over { station, start, end, meters, power_db, bytes: convert(bytes), confidences: None, is_continued }
    }

    /// The same over with its bytes and its confidences in another form: `over.map_both(<[u8]>::to_vec)` keeps one.
    pub fn map_both<Other>(mut self, mut convert: impl FnMut(Bytes) -> Other) -> Over<Other> {
        let confidences = self.confidences.take().map(&mut convert);
        Over { confidences, ..self.map(convert) }
    }
}

#[cfg(feature = "alloc")]
impl<Bytes: AsRef<[u8]>> Over<Bytes> {
    /// Its bytes as text that is safe to show: UTF-8 or else Windows-1252, with no control character but new line and
    /// tab. A backspace rubs out a character, but not a new line. It needs the `alloc` feature.
    pub fn text(&self) -> alloc::string::String {
        use varicode::text::{Decoder, Text};
        let (mut decoder, mut text) = (Decoder::new(), alloc::string::String::new());
        let mut edit = |piece: Text| match piece {
            Text::Char(character) => text.push(character),
            Text::NewLine => text.push('\n'),
            Text::Backspace if !text.ends_with('\n') => _ = text.pop(),
            _ => {}
        };
        self.bytes.as_ref().iter().flat_map(|&byte| decoder.push(byte)).for_each(&mut edit);
        decoder.flush().for_each(edit);
        text
    }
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
    /// The channel that it is on, counted from 0. Only a `Monitor` has more than one.
    pub channel: u8,
}

/// The power in each bin of the passband, over the last half second or so.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spectrum<'a> {
    pub(crate) levels: &'a [i16],
    pub(crate) low_hz: f32,
    pub(crate) bin_hz: f32,
    pub(crate) sample: u64,
}

impl Spectrum<'_> {
    /// From the lowest frequency up. A full-scale I/Q tone is 0 dB, and a real one -6 dB.
    pub fn decibels(&self) -> impl ExactSizeIterator<Item = f32> {
        // Full scale is 2^15, the window's gain is 2^13, and a level is a base-2 logarithm in Q8.
        self.levels.iter().map(|&level| (f32::from(level) / 256.0 - 56.0) * (10.0 * core::f32::consts::LOG10_2))
    }

    /// The same as powers, on a scale of their own.
    #[cfg(feature = "alloc")]
    pub(crate) fn powers(&self) -> impl Iterator<Item = u64> {
        self.levels.iter().copied().map(super::survey::linear)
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
