//! The test kit: its channels, and its grader.

use crate::{Object, message, raise};
use numpy::{Complex32, IntoPyArray, PyArray1, PyReadonlyArray1};
use psk31_modem::Modulation;
use psk31_testkit::channel::{self, Path};
use psk31_testkit::grade::{self, Grader, Verdict};
use psk31_testkit::mishap::{Mishap, Over};
use psk31_testkit::signal::{Baseband, RATE_HZ};
use psk31_testkit::{Mode, Rng};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pythonize::pythonize;
use serde::Serialize;

type Array<'py, T> = Bound<'py, PyArray1<T>>;

/// A delay in milliseconds, and a spread in hertz.
type PathPair = (f64, f64);

fn require(holds: bool, message: &str) -> PyResult<()> {
    holds.then_some(()).ok_or_else(|| PyValueError::new_err(message.to_owned()))
}

/// The kit has plain BPSK and QPSK, at any rate.
fn kit_mode(name: &str) -> PyResult<Mode> {
    let mode = psk31_bindings::mode(name).map_err(raise)?;
    let usual = if mode.modulation() == Modulation::Qpsk { Mode::QPSK31 } else { Mode::BPSK31 };
    let own = usual.at(mode.baud().into()).filter(|_| mode.is_basic());
    own.ok_or_else(|| raise(psk31_bindings::Error::NotBasic(mode.to_string())))
}

fn path((delay_ms, spread_hz): PathPair) -> PyResult<Path> {
    let is_in_range = (0.0..=1000.0).contains(&delay_ms) && (0.0..=60.0).contains(&spread_hz);
    require(is_in_range, "a path's delay must be from 0 to 1000 ms, and its spread from 0 to 60 Hz")?;
    Ok(Path { delay_ms, spread_hz })
}

/// `DialJump` is `dial_jump`.
fn mishap_name(mishap: &Mishap) -> String {
    let spell = |letter: char| letter.is_uppercase().then_some('_').into_iter().chain([letter.to_ascii_lowercase()]);
    format!("{mishap:?}").chars().flat_map(spell).skip(1).collect()
}

fn mishap(name: &String) -> PyResult<Mishap> {
    let found = Mishap::ALL.iter().find(|own| mishap_name(own) == *name).copied();
    found.ok_or_else(|| PyValueError::new_err(format!("no mishap is called {name:?}: MISHAPS lists them")))
}

#[pyfunction]
pub(crate) fn mishaps() -> Vec<String> {
    Mishap::ALL.iter().map(mishap_name).collect()
}

#[pyfunction]
pub(crate) fn paths() -> Vec<(&'static str, PathPair)> {
    let named = [
        ("low_quiet", Path::LOW_QUIET),
        ("low_moderate", Path::LOW_MODERATE),
        ("low_disturbed", Path::LOW_DISTURBED),
        ("mid_quiet", Path::MID_QUIET),
        ("mid_moderate", Path::MID_MODERATE),
        ("mid_disturbed", Path::MID_DISTURBED),
        ("mid_near_vertical", Path::MID_NEAR_VERTICAL),
        ("high_quiet", Path::HIGH_QUIET),
        ("high_moderate", Path::HIGH_MODERATE),
        ("high_disturbed", Path::HIGH_DISTURBED),
    ];
    named.into_iter().map(|(name, path)| (name, (path.delay_ms, path.spread_hz))).collect()
}

#[pyfunction]
pub(crate) fn fade<'py>(
    samples: PyReadonlyArray1<'py, Complex32>,
    pair: PathPair,
    seed: u64,
) -> PyResult<Array<'py, Complex32>> {
    let (py, signal, path) = (samples.py(), samples.as_slice()?, path(pair)?);
    Ok(py.detach(|| channel::fade(signal, path, &mut Rng::new(seed))).into_pyarray(py))
}

#[pyfunction]
pub(crate) fn noise(py: Python<'_>, count: usize, rate_hz: u32, seed: u64) -> Array<'_, f32> {
    py.detach(|| channel::noise(count, rate_hz, &mut Rng::new(seed))).into_pyarray(py)
}

#[pyfunction]
pub(crate) fn simulate<'py>(
    text: &Object<'py>,
    mode: &str,
    carrier_hz: f64,
    snr_db: f64,
    pair: Option<PathPair>,
    mishaps: Vec<String>,
    seed: u64,
) -> PyResult<Array<'py, i16>> {
    let (py, mode, path) = (text.py(), kit_mode(mode)?, pair.map(path).transpose()?);
    require(carrier_hz > 0.0 && carrier_hz < f64::from(RATE_HZ / 2), "the carrier must be from 0 to 4000 Hz")?;
    require((-100.0..=200.0).contains(&snr_db), "the SNR must be from -100 to 200 dB")?;
    let mishaps = mishaps.iter().map(mishap).collect::<PyResult<_>>()?;
    let over = Over { mode, carrier_hz, snr_db, mishaps, text: message(text)?.pieces().flatten().collect() };
    let through = |sent: Baseband| match path {
        Some(path) => channel::fade(&sent, path, &mut Rng::new(!seed)),
        None => sent,
    };
    Ok(py.detach(|| over.audio_through(through, &mut Rng::new(seed))).into_pyarray(py))
}

#[derive(Serialize)]
struct Grade {
    conforms: Option<bool>,
    start_s: f64,
    end_s: f64,
    freq_hz: f64,
    is_qpsk: bool,
    reverse: bool,
    baud: f64,
    imd_db: Option<f64>,
    snr_db: f64,
    #[serde(with = "serde_bytes")]
    raw: Vec<u8>,
    findings: Vec<Finding>,
}

#[derive(Serialize)]
struct Finding {
    clause: &'static str,
    conforms: Option<bool>,
    measured: Option<f64>,
    least: Option<f64>,
    most: Option<f64>,
    unit: &'static str,
    cause: Option<&'static str>,
}

fn conforms(verdict: Verdict) -> Option<bool> {
    (verdict != Verdict::Unknown).then_some(verdict == Verdict::Pass)
}

impl From<&grade::Finding> for Finding {
    fn from(&grade::Finding { clause, verdict, measured, least, most, unit, cause, .. }: &grade::Finding) -> Self {
        Self { clause: clause.name(), conforms: conforms(verdict), measured, least, most, unit, cause }
    }
}

impl From<grade::Grade> for Grade {
    fn from(grade: grade::Grade) -> Self {
        Self {
            conforms: conforms(grade.verdict()),
            start_s: grade.start_s,
            end_s: grade.end_s,
            freq_hz: grade.carrier_hz,
            is_qpsk: grade.mode.is_qpsk(),
            reverse: grade.is_reversed,
            baud: grade.baud,
            imd_db: grade.imd_db,
            snr_db: grade.snr_db,
            findings: grade.findings.iter().map(Finding::from).collect(),
            raw: grade.text,
        }
    }
}

#[pyfunction]
pub(crate) fn check<'py>(
    samples: PyReadonlyArray1<'py, f32>,
    rate_hz: u32,
    mode: Option<&str>,
    carrier_hz: Option<f64>,
) -> PyResult<Object<'py>> {
    let (py, audio, mut grader) = (samples.py(), samples.as_slice()?, Grader::new(rate_hz));
    if let Some(name) = mode {
        grader = grader.expecting(kit_mode(name)?);
    }
    if let Some(hz) = carrier_hz {
        require(hz > 0.0 && hz < f64::from(rate_hz) / 2.0, "the carrier must be from 0 to half of the sample rate")?;
        grader = grader.near_hz(hz);
    }
    let grades: Vec<Grade> = py.detach(|| grader.grade(audio)).into_iter().map(Grade::from).collect();
    Ok(pythonize(py, &grades)?)
}
