//! `psk31 check`.

mod plot;
mod report;

use crate::args::Check;
use crate::input::{Block, Input};
use crate::picture;
use crate::send::Destination;
use anyhow::{Context, Result, bail, ensure};
use psk31_modem::Modulation;
use psk31_testkit::grade::{Grade, Grader, Verdict};
use report::Report;
use std::io;

/// The whole recording is held in memory. This is 23 minutes of one channel at 48 kHz.
const MOST_SAMPLES: usize = 1 << 26;

pub(crate) fn run(arguments: &Check) -> Result<()> {
    let path = arguments.plot.as_deref();
    path.map(|path| picture::check_name("--plot", path, arguments.origin.file.as_deref())).transpose()?;
    let input = Input::open(&arguments.origin)?;
    let (format, grader) = (input.format.clone(), grader(arguments, input.format.rate_hz)?);
    let mut samples = Vec::new();
    input.read(|block| {
        let block = match block {
            Block::Real(block) => block,
            Block::Iq(_) => bail!("check takes audio, not I/Q: record the output of a receiver"),
            Block::Retuned => &[],
        };
        ensure!(samples.len() + block.len() <= MOST_SAMPLES, "the recording is too long to check: cut out a few overs");
        samples.extend(block);
        Ok(())
    })?;
    let grades = grader.grade(&loudest_channel(&samples, format.channels));
    ensure!(!grades.is_empty(), "no BPSK or QPSK signal was found");

    let printed = grades.iter().try_for_each(|grade| {
        let (report, out) = (Report::new(grade, &format), &mut io::stdout());
        if arguments.json { report.write_json(out) } else { report.write_table(out) }
    });
    if let Some(path) = path {
        let mut file = Destination::open(path)?;
        plot::write_png(first_with(&grades, Verdict::Fail).unwrap_or(&grades[0]), &mut file)?;
        file.keep()?;
    }
    // The verdict is the status, even if nobody reads all of the output.
    conclude(&grades).and(printed)
}

fn grader(arguments: &Check, rate_hz: u32) -> Result<Grader> {
    let mut grader = Grader::new(rate_hz);
    if let Some(mode) = arguments.mode {
        ensure!(mode.is_basic(), "{mode} cannot be checked: the standard covers only plain BPSK and QPSK");
        let is_qpsk = mode.modulation() == Modulation::Qpsk;
        let usual = if is_qpsk { psk31_testkit::Mode::QPSK31 } else { psk31_testkit::Mode::BPSK31 };
        grader = grader.expecting(usual.at(mode.baud().into()).context("that rate cannot be checked")?);
    }
    if let Some(carrier_hz) = arguments.freq {
        ensure!(carrier_hz > 0.0 && carrier_hz < rate_hz as f32 / 2.0, "--freq must be from 0 to {} Hz", rate_hz / 2);
        grader = grader.near_hz(carrier_hz.into());
    }
    Ok(grader)
}

fn loudest_channel(samples: &[i16], channels: usize) -> Vec<f32> {
    let channel = |index: usize| samples.iter().skip(index).step_by(channels);
    let energy = |index: &usize| channel(*index).map(|&sample| i64::from(sample).pow(2)).sum::<i64>();
    channel((0..channels).max_by_key(energy).unwrap_or(0)).map(|&sample| f32::from(sample) / 32_768.0).collect()
}

fn first_with(grades: &[Grade], verdict: Verdict) -> Option<&Grade> {
    grades.iter().find(|grade| grade.verdict() == verdict)
}

fn conclude(grades: &[Grade]) -> Result<()> {
    if let Some(grade) = first_with(grades, Verdict::Fail) {
        bail!("the over at {:.1} s does not conform", grade.start_s);
    }
    let unknown = first_with(grades, Verdict::Unknown);
    match unknown.and_then(|grade| Some((grade.start_s, grade.findings.iter().find_map(|finding| finding.cause)?))) {
        Some((start_s, cause)) => bail!("the over at {start_s:.1} s has no verdict: {cause}"),
        None => Ok(()),
    }
}
