//! The part of the band that an announced signal fills. What the skimmer finds there is only a piece of it.

use crate::args::Tuning;
use psk31_modem::Spectrum;

/// Side lobes reach so many baud rates beyond a signal's width, and are at least so far under its peak.
const SKIRT_BAUDS: f32 = 2.0;
const SKIRT_DB: f32 = 30.0;

pub(super) struct Footprint {
    tuning: Tuning,
    /// The frequency of each bin, out to the end of the skirts, and its highest level so far.
    peaks: Vec<(f32, f32)>,
}

impl Footprint {
    pub(super) fn new(tuning: Tuning) -> Self {
        Self { tuning, peaks: Vec::new() }
    }

    pub(super) fn measure(&mut self, spectrum: &Spectrum<'_>) {
        let bins = (0..).map(|bin| spectrum.low_hz() + bin as f32 * spectrum.bin_hz()).zip(spectrum.decibels());
        let near = bins.filter(|&(hz, _)| reaches(&self.tuning, hz, SKIRT_BAUDS));
        if self.peaks.is_empty() {
            self.peaks.extend(near);
        } else {
            self.peaks.iter_mut().zip(near).for_each(|((_, peak), (_, level))| *peak = peak.max(level));
        }
    }

    /// Whether a station is within the signal, or is no more than a side lobe of it.
    pub(super) fn holds(&self, station: &Tuning) -> bool {
        let is_faint = self.peak(station).zip(self.peak(&self.tuning)).is_some_and(|(own, top)| own + SKIRT_DB < top);
        reaches(&self.tuning, station.carrier_hz, if is_faint { SKIRT_BAUDS } else { 0.0 })
    }

    /// The highest level in the middle of a signal.
    fn peak(&self, signal: &Tuning) -> Option<f32> {
        let within =
            self.peaks.iter().filter(|(hz, _)| (hz - signal.carrier_hz).abs() < signal.mode.bandwidth_hz() / 3.0);
        within.map(|&(_, level)| level).reduce(f32::max)
    }
}

/// Whether `hz` is within a signal's width, or no more than so many baud rates beyond it.
fn reaches(signal: &Tuning, hz: f32, bauds: f32) -> bool {
    (hz - signal.carrier_hz).abs() < signal.mode.bandwidth_hz() / 2.0 + bauds * signal.mode.baud()
}
