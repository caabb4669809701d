//! A grade, as JSON and as a table.

use crate::args::mode_name;
use crate::charset::Charset;
use crate::input::Format;
use crate::overs::round;
use anyhow::Result;
use psk31_modem::Mode;
use psk31_testkit::Clause;
use psk31_testkit::grade::{Finding, Grade, Verdict};
use serde::Serialize;
use std::io::Write;

/// Scripts depend on these names. What is not known is null.
#[derive(Serialize)]
pub(super) struct Report {
    conforms: Option<bool>,
    start_s: f64,
    end_s: f64,
    freq_hz: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    rf_hz: Option<f64>,
    mode: String,
    reverse: bool,
    baud: f64,
    bandwidth_hz: Option<f64>,
    imd_db: Option<f64>,
    preamble_s: Option<f64>,
    postamble_s: Option<f64>,
    snr_db: f64,
    text: String,
    clauses: Vec<Row>,
}

#[derive(Serialize)]
struct Row {
    clause: &'static str,
    draft: bool,
    measured: Option<f64>,
    least: Option<f64>,
    most: Option<f64>,
    unit: &'static str,
    verdict: &'static str,
    cause: Option<&'static str>,
}

/// The name of the mode that a grade was held to.
pub(super) fn mode_of(grade: &Grade) -> String {
    let custom = if grade.mode.is_qpsk() { Mode::qpsk } else { Mode::bpsk };
    let Ok(own) = custom(grade.mode.baud() as f32) else { return String::new() };
    let is_same = |mode: &Mode| mode.is_basic() && (mode.baud(), mode.modulation()) == (own.baud(), own.modulation());
    mode_name(Mode::ALL.iter().copied().find(is_same).unwrap_or(own))
}

pub(super) const fn outcome(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Pass => "conforms",
        Verdict::Fail => "does not conform",
        Verdict::Unknown => "has no verdict",
    }
}

fn hundredths(value: Option<f64>) -> Option<f64> {
    value.map(|value| round(value, 100.0))
}

impl Row {
    fn new(finding: &Finding) -> Self {
        let [measured, least, most] = [finding.measured, finding.least, finding.most].map(hundredths);
        let verdict = match finding.verdict {
            Verdict::Pass => "pass",
            Verdict::Fail => "fail",
            Verdict::Unknown => "unknown",
        };
        let Finding { clause, unit, cause, .. } = *finding;
        Self { clause: clause.name(), draft: clause.is_from_draft(), measured, least, most, unit, verdict, cause }
    }

    fn limit(&self) -> String {
        match (self.least, self.most) {
            (Some(least), Some(most)) => format!("{least} to {most}"),
            (Some(least), None) => format!("at least {least}"),
            (None, Some(most)) => format!("at most {most}"),
            (None, None) => String::new(),
        }
    }
}

impl Report {
    pub(super) fn new(grade: &Grade, format: &Format) -> Self {
        let [bandwidth_hz, preamble_s, postamble_s] =
            [Clause::Bandwidth, Clause::Preamble, Clause::Postamble].map(|clause| hundredths(grade.measured(clause)));
        let dial_hz = format.captures.dial_hz((grade.start_s.midpoint(grade.end_s) * f64::from(format.rate_hz)) as u64);
        Self {
            conforms: (grade.verdict() != Verdict::Unknown).then_some(grade.verdict() == Verdict::Pass),
            start_s: round(grade.start_s, 100.0),
            end_s: round(grade.end_s, 100.0),
            freq_hz: round(grade.carrier_hz, 100.0),
            rf_hz: hundredths(dial_hz.map(|dial_hz| dial_hz + grade.carrier_hz)),
            mode: mode_of(grade),
            reverse: grade.is_reversed,
            baud: round(grade.baud, 1000.0),
            bandwidth_hz,
            imd_db: grade.imd_db.map(|imd_db| round(imd_db, 10.0)),
            preamble_s,
            postamble_s,
            snr_db: round(grade.snr_db, 10.0),
            text: Charset::default().decode(&grade.text),
            clauses: grade.findings.iter().map(Row::new).collect(),
        }
    }

    pub(super) fn write_json(&self, out: &mut impl Write) -> Result<()> {
        Ok(writeln!(out, "{}", serde_json::to_string(self)?)?)
    }

    pub(super) fn write_table(&self, out: &mut impl Write) -> Result<()> {
        let Self { start_s, end_s, freq_hz, mode, snr_db, .. } = self;
        let verdict =
            self.conforms.map_or(Verdict::Unknown, |conforms| if conforms { Verdict::Pass } else { Verdict::Fail });
        let imd = self.imd_db.map_or(String::new(), |imd_db| format!(", IMD {imd_db:.0} dB"));
        write!(out, "{mode} on {freq_hz:.1} Hz from {start_s:.1} to {end_s:.1} s, SNR {snr_db:.0} dB{imd}: ")?;
        writeln!(out, "it {}", outcome(verdict))?;
        writeln!(out, "  {:<18} {:<24} {:<18} verdict", "clause", "measured", "limit")?;
        for row in &self.clauses {
            let name = format!("{}{}", row.clause, if row.draft { " (draft)" } else { "" });
            let measured = row.measured.map_or("-".into(), |measured| format!("{measured} {}", row.unit));
            let cause = row.cause.map_or(String::new(), |cause| format!(": {cause}"));
            writeln!(out, "  {name:<18} {measured:<24} {:<18} {}{cause}", row.limit(), row.verdict)?;
        }
        Ok(())
    }
}
