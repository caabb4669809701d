//! The stations that can be heard, and the spectrum.

use crate::contact::edit;
use crate::spot::{Spot, Spotter};
use psk31_modem::varicode::text::Decoder;
use psk31_modem::{Event, HeapScanner, Meters, Mode, Report, ScanSettings, Scanner, SettingsError, Station};

/// A station that has been silent for so long is taken off the list.
const KEPT_SECONDS: u64 = 300;
const MOST_ROWS: usize = 64;

/// The characters that are kept of each station's text.
const KEPT_CHARACTERS: usize = 200;

/// A frequency on which somebody has lately been heard.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Heard {
    /// The mode.
    pub mode: Mode,
    /// Whether it needs [`Settings::reverse`](psk31_modem::Settings::reverse).
    pub reverse: bool,
    /// The carrier.
    pub carrier_hz: f32,
    /// The SNR in 2500 Hz, once it has been measured.
    pub snr_db: Option<f32>,
    /// The call sign of the latest sender there, once that has been [spotted](crate::Spotter).
    pub call: Option<String>,
    /// Whether an over is under way.
    pub is_sending: bool,
    /// The end of what was sent there, with each over on a new line. It has no control character but new line and tab.
    pub text: String,
}

/// The power in each part of the passband.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The frequency of the first bin.
    pub low_hz: f32,
    /// From one bin to the next.
    pub bin_hz: f32,
    /// Against full scale, from the lowest frequency up.
    pub decibels: Vec<f32>,
}

struct Row {
    heard: Heard,
    /// The scanner's number for the latest over.
    id: u64,
    decoder: Decoder,
    heard_at: u64,
}

impl Row {
    fn measure(&mut self, meters: Meters) {
        (self.heard.carrier_hz, self.heard.snr_db) = (meters.frequency_hz(), Some(meters.snr_db()));
    }

    fn push(&mut self, byte: u8) {
        let text = &mut self.heard.text;
        self.decoder.push(byte).for_each(|piece| _ = edit(text, piece));
        let excess = text.char_indices().rev().nth(KEPT_CHARACTERS - 1).map_or(0, |(place, _)| place);
        text.drain(..excess);
    }
}

/// What the scanner's reports come to.
struct List {
    spotter: Spotter,
    rows: Vec<Row>,
    spectrum: Option<Spectrum>,
    now: u64,
}

impl List {
    fn take(&mut self, report: Report<'_>) {
        match report {
            Report::Heard { station, event: Event::Found { .. }, .. } => self.add(station),
            Report::Heard { station, event, .. } => match (self.row(station), event) {
                (Some(row), Event::Byte { byte, .. }) => row.push(byte),
                (Some(row), Event::Lost { meters, .. }) => {
                    row.measure(meters);
                    row.heard.is_sending = false;
                }
                _ => {}
            },
            Report::Meters { station, meters, .. } => self.row(station).into_iter().for_each(|row| row.measure(meters)),
            Report::Spectrum(spectrum) => {
                let (low_hz, bin_hz) = (spectrum.low_hz(), spectrum.bin_hz());
                self.spectrum = Some(Spectrum { low_hz, bin_hz, decibels: spectrum.decibels().collect() });
            }
            _ => {}
        }
        self.spotter.push(&report, |Spot { call, station, .. }| {
            self.rows.iter_mut().filter(|row| row.id == station.id).for_each(|row| row.heard.call = Some(call.clone()));
        });
    }

    fn row(&mut self, station: Station) -> Option<&mut Row> {
        let row = self.rows.iter_mut().find(|row| row.id == station.id)?;
        row.heard_at = self.now;
        Some(row)
    }

    /// A new over takes the place of those that have ended on its frequency, and goes on from the latest one's text.
    fn add(&mut self, Station { id, mode, reverse, carrier_hz, .. }: Station) {
        let is_replaced =
            |row: &mut Row| !row.heard.is_sending && (row.heard.carrier_hz - carrier_hz).abs() <= mode.baud() / 2.0;
        let latest = self.rows.extract_if(.., is_replaced).max_by_key(|row| row.heard_at);
        let (text, call) = latest.map(|row| (row.heard.text + "\n", row.heard.call)).unwrap_or_default();
        if self.rows.len() >= MOST_ROWS {
            self.rows.sort_by_key(|row| std::cmp::Reverse(row.heard_at));
            self.rows.pop();
        }
        let heard = Heard { mode, reverse, carrier_hz, snr_db: None, call, is_sending: true, text };
        self.rows.push(Row { heard, id, decoder: Decoder::new(), heard_at: self.now });
    }
}

/// A scanner, and the list that it keeps up.
pub(crate) struct Band {
    scanner: Box<HeapScanner>,
    list: List,
    rate_hz: u32,
}

impl Band {
    pub(crate) fn new(rate_hz: u32) -> Result<Self, SettingsError> {
        let list = List { spotter: Spotter::new(rate_hz), rows: Vec::new(), spectrum: None, now: 0 };
        Ok(Self { scanner: Scanner::boxed(&ScanSettings::audio(rate_hz).soft_symbols(true))?, list, rate_hz })
    }

    pub(crate) fn push(&mut self, samples: &[i16]) {
        self.list.now += samples.len() as u64;
        self.scanner.process(samples, |report| self.list.take(report));
    }

    /// Ends every over, before a gap in the samples.
    pub(crate) fn pause(&mut self) {
        self.scanner.flush(|report| self.list.take(report));
    }

    /// The spectrum and the stations by frequency, a few times a second.
    pub(crate) fn news(&mut self) -> Option<(Spectrum, Vec<Heard>)> {
        let List { rows, spectrum, now, .. } = &mut self.list;
        let spectrum = spectrum.take()?;
        rows.retain(|row| *now - row.heard_at < KEPT_SECONDS * u64::from(self.rate_hz));
        rows.sort_by(|a, b| a.heard.carrier_hz.total_cmp(&b.heard.carrier_hz));
        Some((spectrum, rows.iter().map(|row| row.heard.clone()).collect()))
    }
}
