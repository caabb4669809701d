//! The strongest signal in a file.

use crate::args::{Origin, Tuning};
use crate::input::Input;
use crate::listen::{Listener, News, band, fixed, listen};
use crate::overs::{Gatherer, Over};
use anyhow::Result;
use psk31_modem::Mode;

/// The basic modes that are too fast for the skimmer.
const FAST_MODES: [Mode; 3] = [Mode::BPSK500, Mode::QPSK500, Mode::BPSK1000];

/// What is this far under a station, and within three baud rates of it, is taken for that station's skirt.
const SPLATTER_DB: f32 = 20.0;

/// What is known of the signal.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Wanted {
    pub(crate) mode: Option<Mode>,
    pub(crate) carrier_hz: Option<f32>,
    /// The sense, where it cannot be told.
    pub(crate) reverse: bool,
}

impl Wanted {
    pub(crate) const ANY: Self = Self { mode: None, carrier_hz: None, reverse: false };

    pub(crate) fn takes(&self, tuning: &Tuning) -> bool {
        self.mode.is_none_or(|mode| mode == tuning.mode)
            && self.carrier_hz.is_none_or(|hz| (hz - tuning.carrier_hz).abs() < tuning.mode.baud())
    }
}

/// The overs on the frequency of the strongest signal that is wanted, in order.
pub(crate) fn strongest(input: Input, origin: &Origin, wanted: Wanted, deep: bool, warn: bool) -> Result<Vec<Over>> {
    let (format, mut powers) = (input.format, Powers::default());
    let mut overs = gather(input, warn, &mut powers, || band(format, deep, false))?;
    if overs.is_empty() && !format.iq && format.rate_hz > 8000 {
        powers = Powers::default();
        overs = gather(Input::open(origin)?, false, &mut powers, || band(format, deep, true))?;
    }
    let clear: Vec<(Tuning, f32)> =
        overs.iter().filter(|over| is_clear(over)).map(|over| (over.tuning, over.snr_db)).collect();
    let is_splatter = |over: &Over| {
        let is_near =
            |other: &Tuning| (other.carrier_hz - over.tuning.carrier_hz).abs() < 3.0 * over.tuning.mode.baud();
        clear.iter().any(|(other, snr_db)| is_near(other) && *snr_db > over.snr_db + SPLATTER_DB)
    };
    overs.retain(|over| wanted.takes(&over.tuning));

    // The skimmer knows only some modes. Others are tried where there is most power in their width.
    for mode in wanted.mode.map_or(FAST_MODES.to_vec(), |mode| vec![mode; usize::from(overs.is_empty())]) {
        let Some(carrier_hz) = wanted.carrier_hz.or_else(|| powers.middle(mode.bandwidth_hz())) else { continue };
        let mut trials = Vec::new();
        // QPSK's sense shows in how well it fits, but that of the other modes does not.
        for reverse in [wanted.reverse, !wanted.reverse].into_iter().take(1 + usize::from(mode.name().starts_with('Q')))
        {
            let tuning = Tuning { mode, reverse, carrier_hz };
            let make = || fixed(tuning, &tuning.settings(format.rate_hz, format.iq), deep);
            // A mode that is not basic may have passed for one that is.
            let explained = mode.is_basic() && clear.iter().any(|(other, _)| other.overlaps(&tuning));
            if !explained && make().is_ok() {
                trials.extend(gather(Input::open(origin)?, false, &mut Powers::default(), make)?);
            }
        }
        // A wrong mode can open the squelch, but it explains little. One that was asked for is believed.
        overs.extend(trials.into_iter().filter(|over| wanted.mode.is_some() || (is_clear(over) && !is_splatter(over))));
    }

    let Some(best) = overs.iter().max_by(|a, b| fit_db(a).total_cmp(&fit_db(b))).map(|over| over.tuning) else {
        return Ok(overs);
    };
    overs.retain(|over| {
        (over.tuning.carrier_hz - best.carrier_hz).abs() < best.mode.baud().min(over.tuning.mode.baud())
    });
    // Where two modes were tried on one signal, the better stands.
    overs.sort_by(|a, b| fit_db(b).total_cmp(&fit_db(a)));
    let mut kept: Vec<Over> = Vec::new();
    for over in overs {
        if !kept.iter().any(|other| over.start_s.max(other.start_s) + 0.2 < over.end_s.min(other.end_s)) {
            kept.push(over);
        }
    }
    kept.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
    Ok(kept)
}

/// Whether the over fits as well as only its own mode can.
fn is_clear(over: &Over) -> bool {
    over.quality_percent > 68
}

/// The SNR, unless the mode leaves more unexplained than noise would. That is so when it is the wrong one.
fn fit_db(over: &Over) -> f32 {
    let (quality, mode) = (f32::from(over.quality_percent) / 100.0, over.tuning.mode);
    if quality > 0.95 {
        return over.snr_db;
    }
    // The SNR of a symbol that has this quality, taken to 2500 Hz.
    let symbol_snr = (1.0 + 3.0 * quality) / (1.5 * (1.0 - quality));
    over.snr_db.min(10.0 * (symbol_snr * mode.baud() * mode.carriers() as f32 / 2500.0).log10())
}

fn gather(
    input: Input,
    warn: bool,
    powers: &mut Powers,
    make: impl Fn() -> Result<Box<dyn Listener>>,
) -> Result<Vec<Over>> {
    let (mut gatherer, mut overs) = (Gatherer::new(input.format.rate_hz), Vec::new());
    listen(input, warn, make, |news| {
        overs.extend(gatherer.push(&news));
        if let News::Spectrum(spectrum) = news {
            (powers.low_hz, powers.bin_hz) = (spectrum.low_hz(), spectrum.bin_hz());
            powers.sums.resize(spectrum.decibels().len(), 0.0);
            powers
                .sums
                .iter_mut()
                .zip(spectrum.decibels())
                .for_each(|(sum, db)| *sum += f64::from((db * 0.230_258_5).exp()));
        }
        Ok(())
    })?;
    Ok(overs)
}

/// The power in each bin, over the whole file.
#[derive(Default)]
struct Powers {
    low_hz: f32,
    bin_hz: f32,
    sums: Vec<f64>,
}

impl Powers {
    /// The centre of gravity of the strongest stretch of this width, if that stands out at all.
    fn middle(&self, width_hz: f32) -> Option<f32> {
        let mut sorted = self.sums.clone();
        sorted.sort_by(f64::total_cmp);
        let floor = *sorted.get(sorted.len() / 10)?;
        let (width, mut sum, mut best) = (((width_hz / self.bin_hz) as usize).clamp(1, sorted.len()), 0.0, (0.0, 0));
        for (bin, power) in self.sums.iter().enumerate() {
            sum += power - bin.checked_sub(width).map_or(0.0, |old| self.sums[old]);
            if sum > best.0 {
                best = (sum, (bin + 1).saturating_sub(width));
            }
        }
        let excess =
            || self.sums.iter().enumerate().skip(best.1).take(width).map(|(bin, power)| (bin as f64, power - floor));
        let total: f64 = excess().map(|(_, power)| power).sum();
        let middle = excess().map(|(bin, power)| bin * power).sum::<f64>() / total;
        (total > floor * width as f64 / 2.0).then_some(self.low_hz + middle as f32 * self.bin_hz)
    }
}
