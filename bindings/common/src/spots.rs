//! Who is on the air in a recording.

use crate::event::round;
use crate::listen::play_all;
use crate::options::{Format, mode_name};
use crate::{Block, Error, Listening};
use psk31_modem::Monitor;
use psk31_station::Spotter;
use serde::Serialize;

/// The fields of `psk31 spots --json`, rounded alike.
#[derive(Clone, Debug, Serialize)]
pub struct Spot {
    call: String,
    time_s: f64,
    freq_hz: f64,
    rf_hz: Option<f64>,
    channel: Option<usize>,
    mode: String,
    reverse: bool,
    snr_db: f64,
    confidence: f64,
    locator: Option<String>,
}

impl Spot {
    fn new(spot: psk31_station::Spot, format: Format) -> Self {
        let freq_hz = f64::from(spot.meters.frequency_hz());
        Self {
            call: spot.call,
            time_s: round(format.seconds(spot.sample), 100.0),
            freq_hz: round(freq_hz, 100.0),
            rf_hz: format.rf_hz(freq_hz),
            channel: format.channel(spot.station),
            mode: mode_name(spot.station.mode),
            reverse: spot.station.reverse,
            snr_db: round(spot.meters.snr_db().into(), 10.0),
            confidence: round(spot.confidence.into(), 1000.0),
            locator: spot.locator,
        }
    }
}

/// The spots of a recording, in the order in which they became sure. `go_on` is asked now and then.
pub fn spots(samples: Block<'_>, options: &Listening, go_on: &mut dyn FnMut() -> bool) -> Result<Vec<Spot>, Error> {
    let (format, settings) = options.settings()?;
    let monitor = Monitor::new(&settings.soft_symbols(true), format.channels)?;
    let (mut spotter, mut spots) = (Spotter::new(format.rate_hz), Vec::new());
    play_all(samples, format, monitor, &mut |report| spotter.push(&report, |spot| spots.push(spot)), go_on)?;
    Ok(spots.into_iter().filter(|spot| !spot.is_repeat).map(|spot| Spot::new(spot, format)).collect())
}
