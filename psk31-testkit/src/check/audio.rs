//! The clauses on the signal.

use super::least::{least, quoted};
use crate::grade::{Grade, Grader, Verdict};
use crate::{Clause, Failure, Mode, Rng, channel, signal, standard};
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

/// What a whole check sends. The second has the longest run of ones of any character.
const TEXTS: [&[u8]; 2] = [b"test", b"CQ CQ de N0CALL: the quick brown fox! 0123456789\r\n"];

/// The symbols of preamble and of postamble that a receiver is given, and those of noise after them.
const FRAMING_SYMBOLS: usize = 32;
const NOISE_SYMBOLS: f64 = 200.0;

/// The level of that noise: the SNR is +20 dB at 31.25 Bd, and more in proportion at a higher rate.
const NOISE_AT_31_BAUD: f64 = 0.06;

/// Checks a modulator. The closure gives the audio of a whole over, at this sample rate and on any carrier.
/// [`grade`](crate::grade) gives the limits.
///
/// # Errors
/// Any clause from [`Clause::Reversal`] to [`Clause::QpskRows`].
pub fn modulator(mode: Mode, rate_hz: u32, mut send: impl FnMut(&[u8]) -> Vec<f32>) -> Result<(), Failure> {
    TEXTS.iter().try_for_each(|text| modulator_on(mode, rate_hz, text, &mut send))
}

/// Like [`modulator`], for one text.
///
/// # Errors
/// As there.
pub fn modulator_on(
    mode: Mode,
    rate_hz: u32,
    text: &[u8],
    mut send: impl FnMut(&[u8]) -> Vec<f32>,
) -> Result<(), Failure> {
    least(text, |text| {
        let fault = match &Grader::new(rate_hz).expecting(mode).grade(&send(text))[..] {
            [grade] => fault_in(grade, mode, text),
            [] => Some((rate_clause(mode), "there is no PSK near that rate".into())),
            several => Some((Clause::Envelope, format!("the carrier goes off, so there are {} overs", several.len()))),
        };
        fault.map_or(Ok(()), |(clause, outcome)| Err(Failure { clause, input: quoted(text), outcome }))
    })
}

fn rate_clause(mode: Mode) -> Clause {
    if mode.baud == Mode::BPSK31.baud { Clause::Rate } else { Clause::OtherRates }
}

fn keying_clause(mode: Mode) -> Clause {
    if mode.is_qpsk { Clause::QpskRows } else { Clause::Reversal }
}

fn fault_in(grade: &Grade, mode: Mode, text: &[u8]) -> Option<(Clause, String)> {
    if grade.bits.starts_with(&[true; 8]) && grade.bits.ends_with(&[false; 8]) {
        return Some((keying_clause(mode), "it opens with a carrier, and ends with reversals".into()));
    }
    let with = |verdict: Verdict| grade.findings.iter().find(move |finding| finding.verdict == verdict);
    if let Some(finding) = with(Verdict::Fail).or(with(Verdict::Unknown)) {
        let clause = if finding.clause == Clause::Rate { rate_clause(mode) } else { finding.clause };
        return Some((clause, format!("{finding}")));
    }
    if !text.is_empty() && (grade.mode.is_qpsk, grade.is_reversed) != (mode.is_qpsk, false) {
        return Some((
            keying_clause(mode),
            "the phase shifts are those of another mode, or of the other sideband".into(),
        ));
    }
    (grade.text != text).then(|| (Clause::Codes, format!("the signal spells {}", quoted(&grade.text))))
}

/// Checks a receiver that is tuned to a carrier. The closure gives the text of some audio at this sample rate, whose peak is
/// under 1.
///
/// # Errors
/// [`Clause::Reversal`], [`Clause::QpskRows`] or [`Clause::OtherRates`] if it does not copy a clean over, and
/// [`Clause::Squelch`] if it prints the noise after one.
pub fn receiver(
    mode: Mode,
    rate_hz: u32,
    carrier_hz: f64,
    mut copy: impl FnMut(&[f32]) -> Vec<u8>,
) -> Result<(), Failure> {
    TEXTS.iter().try_for_each(|text| receiver_on(mode, rate_hz, carrier_hz, text, &mut copy))
}

/// Like [`receiver`], for one text.
///
/// # Errors
/// As there.
pub fn receiver_on(
    mode: Mode,
    rate_hz: u32,
    carrier_hz: f64,
    text: &[u8],
    mut copy: impl FnMut(&[f32]) -> Vec<u8>,
) -> Result<(), Failure> {
    least(text, |text| {
        let copied = copy(&over_and_noise(mode, rate_hz, carrier_hz, text));
        let clause = if copied.ends_with(text) {
            return Ok(());
        } else if copied.windows(text.len()).any(|part| part == text) {
            Clause::Squelch
        } else if rate_clause(mode) == Clause::OtherRates {
            Clause::OtherRates
        } else {
            keying_clause(mode)
        };
        Err(Failure { clause, input: quoted(text), outcome: format!("the copy is {}", quoted(&copied)) })
    })
}

/// A strong over with a postamble of carrier, in noise that goes on after it.
fn over_and_noise(mode: Mode, rate_hz: u32, carrier_hz: f64, text: &[u8]) -> Vec<f32> {
    // A decoder of QPSK needs zeros to bring the last character out.
    let flush = vec![false; if mode.is_qpsk { 2 * FRAMING_SYMBOLS } else { 0 }];
    let bits = [vec![false; FRAMING_SYMBOLS], standard::bits(text), flush, vec![true; FRAMING_SYMBOLS]].concat();
    let mut audio = signal::audio(mode, &bits, rate_hz, carrier_hz);
    audio.resize(audio.len() + (NOISE_SYMBOLS * f64::from(rate_hz) / mode.baud) as usize, 0.0);
    let level = (NOISE_AT_31_BAUD * libm::sqrt(Mode::BPSK31.baud / mode.baud).min(1.0)) as f32;
    let noise = channel::noise(audio.len(), rate_hz, &mut Rng::new(31));
    audio.iter().zip(noise).map(|(sample, noise)| (sample + level * noise) / 4.0).collect()
}
