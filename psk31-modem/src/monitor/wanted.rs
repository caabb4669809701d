//! What is known of the one station that is wanted, and the search for it in a recording.

use super::Monitor;
use super::powers::Powers;
use super::split::HIGHEST_IQ_RATE_HZ;
use crate::settings::HIGHEST_RATE_HZ;
use crate::{Afc, Mode, Modulation, Over, Report, ScanSettings, Settings, SettingsError, Squelch, Station};
use alloc::vec::Vec;

/// A radio's audio ends here, and a search goes higher only if it finds nothing below.
const USUAL_TOP_HZ: u32 = 4000;

/// It then covers no more than this, over all channels.
const WIDEST_HZ: u32 = 768_000;

/// Two overs on one channel may share so many fifths of a second, and still be one after the other.
const OVERLAP_FIFTHS: u64 = 1;

/// Carriers that are within one such part of the baud rate are as near as each other.
const NEARNESS_STEPS: f32 = 12.0;

/// The share by which a baud rate can differ from a standard one, and be listed as that.
const NEAR_RATE: f32 = 0.03;

type Overs = Vec<Over<Vec<u8>>>;

/// What is known of a station. With its mode and its carrier, a receiver is tuned to it. Otherwise it is sought.
///
/// ```
/// use psk31_modem::{Mode, ScanSettings, Settings, SettingsError, Transmitter, Wanted};
///
/// let audio: Vec<i16> = Transmitter::new(&Settings::audio(Mode::QPSK63, 8000, 1234.0))?.modulate(b"anyone?").collect();
/// let overs = Wanted::ANY.search(&ScanSettings::audio(8000), 1, |monitor, output| {
///     monitor.process(&audio, output);
///     Ok::<(), SettingsError>(())
/// })?;
/// assert_eq!(overs[0].bytes, b"anyone?");
/// # Ok::<(), SettingsError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Wanted {
    mode: Option<Mode>,
    carrier_hz: Option<f32>,
    reverse: bool,
    squelch: Squelch,
    symbol_events: bool,
}

impl Default for Wanted {
    fn default() -> Self {
        Self::ANY
    }
}

impl Wanted {
    /// Any station.
    pub const ANY: Self =
        Self { mode: None, carrier_hz: None, reverse: false, squelch: Squelch::Auto, symbol_events: false };

    /// Only one in this mode.
    pub fn mode(self, mode: impl Into<Option<Mode>>) -> Self {
        Self { mode: mode.into(), ..self }
    }

    /// Only one within a baud rate of this carrier.
    pub fn carrier_hz(self, carrier_hz: impl Into<Option<f32>>) -> Self {
        Self { carrier_hz: carrier_hz.into(), ..self }
    }

    /// See [`Settings::reverse`]. A search tells the sense by itself.
    pub const fn reverse(self, reverse: bool) -> Self {
        Self { reverse, ..self }
    }

    /// The squelch of a tuned receiver.
    pub const fn squelch(self, squelch: Squelch) -> Self {
        Self { squelch, ..self }
    }

    /// The [`symbol_events`](Settings::symbol_events) of a tuned receiver.
    pub const fn symbol_events(self, symbol_events: bool) -> Self {
        Self { symbol_events, ..self }
    }

    /// The whole hertz nearest to `carrier_hz` at which a [`Monitor`] can be tuned to a mode. It is `None` if the sample
    /// rate is too low for a tuned receiver in that mode.
    pub fn nearest_carrier_hz(mode: Mode, carrier_hz: f32, settings: &ScanSettings) -> Option<f32> {
        let (min_hz, max_hz) = carriers_hz(mode, settings).ok()?;
        Some(((carrier_hz + 0.5f32.copysign(carrier_hz)) as i32).min(max_hz).max(min_hz) as f32)
    }

    /// The settings of a receiver, if enough is known.
    pub(super) fn tuning(&self, scan: &ScanSettings) -> Option<Settings> {
        let settings = if scan.iq { Settings::iq } else { Settings::audio };
        let settings = settings(self.mode?, scan.sample_rate_hz, self.carrier_hz?);
        Some(settings.reverse(self.reverse).afc(scan.afc).squelch(self.squelch).symbol_events(self.symbol_events))
    }

    /// Refuses a carrier at which no station could be found.
    pub(super) fn check_carrier(&self, scan: &ScanSettings) -> Result<(), SettingsError> {
        let Some(hz) = self.carrier_hz else { return Ok(()) };
        let (min_hz, max_hz) = carriers_hz(Mode::BPSK31, scan)?;
        let is_in_range = (min_hz as f32..=max_hz as f32).contains(&hz);
        is_in_range.then_some(()).ok_or(SettingsError::Carrier { min_hz, max_hz })
    }

    pub(super) fn takes(&self, station: &Station) -> bool {
        self.mode.is_none_or(|mode| is_heard_as(mode, station.mode))
            && self.distance_hz(station.carrier_hz) < station.mode.baud()
    }

    pub(super) fn distance_hz(&self, carrier_hz: f32) -> f32 {
        self.carrier_hz.map_or(0.0, |hz| (hz - carrier_hz).abs())
    }

    /// The overs in a recording that are on the frequency of the wanted station, in order. If several stations would do,
    /// it is the one with the most power. Of two that overlap, it is the one nearer to the wanted carrier.
    ///
    /// `play` has to give the whole recording to a monitor's [`process`](Monitor::process), with the output that comes with
    /// it. It is called again when nothing has been found and there is something else to try: audio above 4 kHz, and
    /// then the wanted mode where there is most power, or where a standard rate near to it has been found.
    ///
    /// # Errors
    /// Those of `play` and of [`Monitor::following`].
    pub fn search<E: From<SettingsError>>(
        &self,
        settings: &ScanSettings,
        channels: usize,
        mut play: impl FnMut(&mut Monitor, &mut dyn FnMut(Report<'_>)) -> Result<(), E>,
    ) -> Result<Overs, E> {
        let mut gather = |mut monitor: Monitor| {
            let (mut overs, mut powers) = (Overs::new(), Powers::default());
            let mut output = |report: Report<'_>| match report {
                Report::Over(over) if !over.bytes.is_empty() => overs.push(over.map(<[u8]>::to_vec)),
                Report::Spectrum(spectrum) if self.mode.is_some() => powers.push(&spectrum),
                _ => {}
            };
            play(&mut monitor, &mut output)?;
            monitor.flush(output);
            Ok::<_, E>((overs, powers))
        };
        if self.tuning(settings).is_some() {
            return Ok(self.in_turn(gather(Monitor::following(settings, channels, self)?)?.0, settings));
        }
        self.check_carrier(settings)?;
        // A station has to be followed to be found.
        let scan = settings.afc(if settings.afc == Afc::Off { Afc::Normal } else { settings.afc });
        let (mut overs, mut powers) = gather(Monitor::new(&scan, channels)?)?;
        let top_hz = (scan.sample_rate_hz / 2).min(WIDEST_HZ / channels as u32);
        if !overs.iter().any(|over| self.takes(&over.station))
            && !scan.iq
            && scan.passband_hz.is_none()
            && top_hz > USUAL_TOP_HZ
        {
            (overs, powers) = gather(Monitor::new(&scan.passband_hz(0, top_hz as i32), channels)?)?;
        }
        let (mut wanted, others): (Overs, Overs) = overs.into_iter().partition(|over| self.takes(&over.station));

        // A custom baud rate is not sought, and a signal can be too weak to find and still be copied.
        let guess =
            self.mode.filter(|_| wanted.is_empty()).and_then(|mode| Some((mode, powers.middle(mode.bandwidth_hz())?)));
        if let Some((mode, carrier_hz)) = guess {
            let place = Station { id: 0, mode, reverse: false, carrier_hz, channel: 0 };
            let senses = if mode.modulation() == Modulation::Qpsk { 2 } else { 1 };
            let is_taken = mode.is_basic() && others.iter().any(|over| over.station.overlaps(&place));
            for reverse in [self.reverse, !self.reverse].into_iter().take(if is_taken { 0 } else { senses }) {
                let tuned = Self::ANY.mode(mode).carrier_hz(carrier_hz).reverse(reverse);
                if let Ok(monitor) = Monitor::following(&scan, channels, &tuned) {
                    wanted.extend(gather(monitor)?.0);
                }
            }
        }
        let best = wanted.iter().max_by(|a, b| merit(a).total_cmp(&merit(b)));
        // One that has been listed at a standard rate is copied again at the wanted one.
        if let Some((mode, over)) = self.mode.zip(best).filter(|(mode, over)| *mode != over.station.mode) {
            let tuned = Self::ANY.mode(mode).carrier_hz(over.meters.frequency_hz()).reverse(over.station.reverse);
            wanted = gather(Monitor::following(&scan, channels, &tuned)?)?.0;
        } else if let Some(best) = best.filter(|_| self.carrier_hz.is_none()) {
            let (best_hz, baud) = (best.meters.frequency_hz(), best.station.mode.baud());
            wanted.retain(|over| (over.meters.frequency_hz() - best_hz).abs() < baud.min(over.station.mode.baud()));
        }
        Ok(self.in_turn(wanted, settings))
    }

    /// Keeps one over at a time on each channel, and puts them in order.
    fn in_turn(&self, mut overs: Overs, settings: &ScanSettings) -> Overs {
        let steps = |over: &Over<_>| {
            (self.distance_hz(over.meters.frequency_hz()) * NEARNESS_STEPS / over.station.mode.baud()) as u32
        };
        overs.sort_by(|a, b| steps(a).cmp(&steps(b)).then(merit(b).total_cmp(&merit(a))));
        let (slack, mut kept) = (OVERLAP_FIFTHS * u64::from(settings.sample_rate_hz) / 5, Overs::new());
        for over in overs {
            let is_in_the_way = |other: &Over<_>| {
                other.station.channel == over.station.channel
                    && over.start.max(other.start) + slack < over.end.min(other.end)
            };
            if !kept.iter().any(is_in_the_way) {
                kept.push(over);
            }
        }
        kept.sort_by_key(|over| (over.start, over.station.channel));
        kept
    }
}

/// Whether a search lists a station in the `wanted` mode as this `standard` one. A custom rate that is near a standard one
/// is that, from a clock that is a little out.
fn is_heard_as(wanted: Mode, standard: Mode) -> bool {
    let is_alike = wanted.is_basic() && standard.is_basic() && wanted.modulation() == standard.modulation();
    wanted == standard || (is_alike && (wanted.baud() / standard.baud() - 1.0).abs() <= NEAR_RATE)
}

/// The lowest and the highest carrier at which a monitor can be tuned to a mode.
fn carriers_hz(mode: Mode, scan: &ScanSettings) -> Result<(i32, i32), SettingsError> {
    if scan.iq && scan.sample_rate_hz > HIGHEST_RATE_HZ {
        return ScanSettings::iq(scan.sample_rate_hz).edges_hz(HIGHEST_IQ_RATE_HZ);
    }
    let settings = if scan.iq { Settings::iq } else { Settings::audio };
    settings(mode, scan.sample_rate_hz, 0.0).band().map(|band| band.limits_hz())
}

/// Its power. An over of a tuned receiver has none, and goes below all others by how well its mode fits.
fn merit(over: &Over<Vec<u8>>) -> f32 {
    over.power_db.unwrap_or(f32::from(over.meters.quality_percent()) - 1000.0)
}
