//! Grading a recording of a transmitter. It needs to be told only the sample rate.
//!
//! ```
//! use psk31_testkit::grade::{Grader, Verdict};
//! use psk31_testkit::{Clause, Mode, signal};
//!
//! let clean = signal::audio(Mode::BPSK31, &signal::over_bits(Mode::BPSK31, b"de N0CALL", 32), 8000, 1000.0);
//! assert_eq!(Grader::new(8000).grade(&clean)[0].verdict(), Verdict::Pass);
//!
//! let overdriven: Vec<f32> = clean.iter().map(|sample| sample.clamp(-0.4, 0.4)).collect();
//! let grades = Grader::new(8000).grade(&overdriven);
//! let failed = grades[0].findings.iter().filter(|finding| finding.verdict == Verdict::Fail);
//! assert!(failed.map(|finding| finding.clause).eq([Clause::Envelope, Clause::Bandwidth]));
//! ```
//!
//! The standard gives no tolerances, so these are ours:
//!
//! | Clause | What is measured | Limit |
//! |---|---|---|
//! | Rate | The line that the symbol clock makes | Within 1% of 31.25 Bd times a power of two, or of the expected mode |
//! | Envelope | The power of all that is not the cosine in a mean reversal | -24 dB |
//! | Bandwidth | The width at -26 dB, without the postamble. It is twice the reach of the narrower side | 69 Hz at 31.25 Bd |
//! | Preamble | The reversals at the start | 16 symbols |
//! | Postamble | The bare carrier at the end. QPSK may end with reversals, as fldigi's does | 16 symbols |
//! | QPSK's rows | Shifts that no bits explain | None |
//! | Codes | Codes of no character. Those of the bytes 128 to 255 are allowed | None |
//!
//! What noise or a fade could explain is never a failure. Its verdict is [`Verdict::Unknown`].

mod audio;
mod bits;
mod finding;
mod over;
mod search;
mod shape;
mod symbols;

pub use finding::{Finding, Verdict};
pub use over::Grade;

use crate::Mode;
use alloc::vec::Vec;
use audio::{LOWEST_HZ, Recording};
use core::ops::Range;
use over::Over;
use search::Search;

/// A signal whose peak has less than this share of the first over's is somebody else's: -20 dB.
const WEAKEST: f64 = 0.01;

/// The search ends when so many peaks have turned out not to be PSK.
const MOST_MISSES: usize = 24;

/// Frames on each side of such a peak that are not tried again.
const MISSED_FRAMES: f64 = 2.5;

/// How far from a given carrier a peak is sought, if the mode is not known.
const USUAL_REACH_HZ: f64 = 70.0;

/// Finds the overs in a recording, and grades each.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Grader {
    rate_hz: u32,
    expected: Option<Mode>,
    carrier_hz: Option<f64>,
}

impl Grader {
    /// One for audio at this sample rate. It tries rates from 6 to 1400 Bd, on any carrier from 100 Hz up.
    pub const fn new(rate_hz: u32) -> Self {
        Self { rate_hz, expected: None, carrier_hz: None }
    }

    /// Holds the signal to the rate of this mode, and seeks it within 40% of that.
    pub const fn expecting(self, mode: Mode) -> Self {
        Self { expected: Some(mode), ..self }
    }

    /// Grades only what is near this carrier.
    pub const fn near_hz(self, carrier_hz: f64) -> Self {
        Self { carrier_hz: Some(carrier_hz), ..self }
    }

    /// The overs of the strongest BPSK or QPSK signal, in order of time. Of two that are on the air at once, it takes one.
    pub fn grade(&self, audio: &[f32]) -> Vec<Grade> {
        let recording = Recording::new(audio, self.rate_hz.max(1));
        let (search, reach_hz) =
            (Search::new(&recording, self.expected), self.expected.map_or(USUAL_REACH_HZ, Mode::baud));
        let peaks = search.peaks(self.carrier_hz.map_or(LOWEST_HZ..f64::MAX, |hz| hz - reach_hz..hz + reach_hz));
        let (mut grades, mut done) = (Vec::<Grade>::new(), Vec::<Range<f64>>::new());
        let (mut weakest, mut misses) = (0.0, 0);
        for peak in peaks {
            if peak.density < weakest || misses == MOST_MISSES {
                break;
            } else if done.iter().any(|time| time.contains(&peak.time_s)) {
                continue;
            }
            let over =
                search.over_at(peak).and_then(|(tuning, time)| Over::new(&recording, tuning, &time, peak.time_s));
            let is_new =
                |grade: &Grade| grades.iter().all(|old| old.end_s < grade.start_s || grade.end_s < old.start_s);
            if let Some(grade) = over.and_then(|over| over.grade(self.expected)).filter(is_new) {
                done.push(grade.start_s - search.frame_s / 2.0..grade.end_s + search.frame_s / 2.0);
                weakest = f64::max(weakest, WEAKEST * peak.density);
                grades.push(grade);
            } else {
                done.push(peak.time_s - MISSED_FRAMES * search.frame_s..peak.time_s + MISSED_FRAMES * search.frame_s);
                misses += 1;
            }
        }
        grades.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        grades
    }
}
