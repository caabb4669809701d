//! One clause's measurement, limit and verdict.

use crate::Clause;
use core::fmt;

/// Whether a clause is met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It is.
    Pass,
    /// It is not.
    Fail,
    /// The recording cannot show that: it is too noisy, or is cut off.
    Unknown,
}

/// What was found for one clause. It prints as part of a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// The clause.
    pub clause: Clause,
    /// The value, unless the recording hides it.
    pub measured: Option<f64>,
    /// The least that passes, if there is such a limit.
    pub least: Option<f64>,
    /// The most that passes, if there is such a limit.
    pub most: Option<f64>,
    /// The unit of those three, or what they count.
    pub unit: &'static str,
    /// The verdict.
    pub verdict: Verdict,
    /// The likely cause, unless it has passed.
    pub cause: Option<&'static str>,
}

pub(super) const TOO_NOISY: &str = "the recording is too noisy to judge";

impl Finding {
    /// One that has passed so far, and has no limits.
    pub(super) fn new(clause: Clause, measured: f64, unit: &'static str) -> Self {
        Self { clause, measured: Some(measured), least: None, most: None, unit, verdict: Verdict::Pass, cause: None }
    }

    pub(super) fn at_least(self, least: f64, cause: &'static str) -> Self {
        let is_under = self.measured.is_some_and(|measured| measured < least);
        Self { least: Some(least), ..self.failing_if(is_under, cause) }
    }

    pub(super) fn at_most(self, most: f64, cause: &'static str) -> Self {
        let is_over = self.measured.is_some_and(|measured| measured > most);
        Self { most: Some(most), ..self.failing_if(is_over, cause) }
    }

    fn failing_if(self, fails: bool, cause: &'static str) -> Self {
        if fails { Self { verdict: Verdict::Fail, cause: Some(cause), ..self } } else { self }
    }

    /// The same, unless the value `is_hidden` for this `cause`.
    pub(super) fn unless(self, is_hidden: bool, cause: &'static str) -> Self {
        if is_hidden { Self { measured: None, verdict: Verdict::Unknown, cause: Some(cause), ..self } } else { self }
    }

    /// The same, unless it has failed and this `cause` may explain that.
    pub(super) fn excused_if(self, may_explain: bool, cause: &'static str) -> Self {
        let is_excused = may_explain && self.verdict == Verdict::Fail;
        self.unless(is_excused, cause)
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded = |value: f64| libm::round(value * 100.0) / 100.0;
        match self.measured {
            Some(measured) => write!(f, "it measures {} {}", rounded(measured), self.unit)?,
            None => f.write_str("it cannot be measured")?,
        }
        self.least.iter().try_for_each(|&least| write!(f, ", the least allowed is {}", rounded(least)))?;
        self.most.iter().try_for_each(|&most| write!(f, ", the most allowed is {}", rounded(most)))?;
        self.cause.iter().try_for_each(|cause| write!(f, ": {cause}"))
    }
}
