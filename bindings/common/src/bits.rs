//! The soft bits of a recording, before any alphabet.

use crate::samples::{Converter, Part};
use crate::{Block, Error, Listening};
use psk31_modem::demod::mlse::Trellis;
use psk31_modem::demod::{BitEvent, BitReceiver, FrontEndSettings, Keying, Offset, SymbolRate};
use psk31_modem::dsp::Phase;
use psk31_modem::{Modulation, SettingsError};

/// The library's log-likelihood ratios have four bits of fraction.
const LLR_STEP: f32 = 1.0 / 16.0;

/// As for a receiver of text: 0.8 of the baud rate.
const PULL_IN: Offset = Offset::from_bauds(4, 5);

/// Bits that follow one another with none missing.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// The centre of each one's symbol.
    pub times_s: Vec<f64>,
    /// ln(P(one) / P(zero)) for each.
    pub llrs: Vec<f32>,
}

/// Those of the station at a known mode and carrier, in one channel. `go_on` is asked now and then.
pub fn soft_bits(samples: Block<'_>, options: &Listening, go_on: &mut dyn FnMut() -> bool) -> Result<Vec<Run>, Error> {
    let (format, settings) = options.tuning()?;
    let (mode, rate_hz) = (settings.mode(), format.rate_hz);
    let keying = match (mode.modulation(), settings.get_reverse()) {
        _ if !mode.is_basic() => return Err(Error::NotBasic(mode.to_string())),
        (Modulation::Qpsk, false) => Keying::Qpsk,
        (Modulation::Qpsk, true) => Keying::QpskReversed,
        _ => Keying::Bpsk,
    };
    // This names a sample rate or a carrier that is out of range.
    settings.modulator()?;
    let turns = f64::from(settings.carrier_hz()) / f64::from(rate_hz);
    let carrier = Phase::from_bits((turns * 2f64.powi(32)) as i64 as u32);
    let baud = SymbolRate::new((1000.0 * mode.baud()).round() as u32, 1000).ok_or(SettingsError::Baud)?;
    let front_end = FrontEndSettings::new(rate_hz, baud, carrier).ok_or(SettingsError::Baud)?;
    let mut receiver = Box::new(BitReceiver::new(Trellis::<16>::new()));
    receiver.configure(front_end, keying, baud, PULL_IN);

    let mut runs: Vec<Run> = Vec::new();
    let mut keep = |event: BitEvent| {
        if matches!(event, BitEvent::Found { .. } | BitEvent::Bit { follows_gap: true, .. }) {
            runs.push(Run::default());
        }
        if let (BitEvent::Bit { soft, sample, .. }, Some(run)) = (event, runs.last_mut()) {
            // A guess keeps its sign.
            let size = (f32::from(soft.llr) * LLR_STEP).max(f32::MIN_POSITIVE);
            run.llrs.push(if soft.bit { size } else { -size });
            run.times_s.push(format.seconds(sample));
        }
    };
    Converter::new(format).process_all(samples, &mut |part| {
        match part {
            Part::Real(samples) => receiver.process(samples, &mut keep),
            Part::Iq(samples) => receiver.process(samples, &mut keep),
        }
        go_on().then_some(()).ok_or(Error::Stopped)
    })?;
    receiver.flush(keep);
    runs.retain(|run| !run.llrs.is_empty());
    Ok(runs)
}
