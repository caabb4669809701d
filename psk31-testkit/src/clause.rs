//! What the standard asks, and what is said when an implementation does not do it.

use alloc::string::String;
use core::fmt;

/// One thing that Recommendation ITU-R M.2034 asks for, or its draft. It prints as a sentence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Clause {
    /// The 128 characters have the codes of the table, left bit first.
    Codes,
    /// No code starts or ends with a zero, or holds two in a row.
    CodeShape,
    /// 88 codes have up to nine bits, and 40 have ten.
    CodeLengths,
    /// Two or more zeros separate characters.
    Gap,
    /// A decoder is back in step after any damage.
    Resynchronisation,
    /// A zero reverses the phase, and a one leaves it.
    Reversal,
    /// The rate is 31.25 Bd.
    Rate,
    /// The envelope of a reversal is a cosine.
    Envelope,
    /// The signal is about 60 Hz wide at -26 dB.
    Bandwidth,
    /// An over opens with reversals.
    Preamble,
    /// An over ends with a bare carrier.
    Postamble,
    /// That carrier squelches the decoder.
    Squelch,
    /// At other rates, everything is in proportion.
    OtherRates,
    /// From the draft: the last five bits choose QPSK's phase shift, by a table of 32 rows.
    QpskRows,
    /// From the draft: its worked example, a lone space between idles.
    QpskExample,
    /// From the draft: the Viterbi decoder's delay is 25 bits.
    QpskDelay,
}

impl Clause {
    /// Whether it is only in the working draft. The Recommendation itself leaves QPSK out.
    pub const fn is_from_draft(self) -> bool {
        matches!(self, Self::QpskRows | Self::QpskExample | Self::QpskDelay)
    }

    /// A short name in lower case, for tables and for JSON.
    pub const fn name(self) -> &'static str {
        self.wording().0
    }

    const fn wording(self) -> (&'static str, &'static str) {
        match self {
            Self::Codes => ("codes", "each character has the code of the table, left bit first"),
            Self::CodeShape => ("code_shape", "no code starts or ends with a zero, or holds two in a row"),
            Self::CodeLengths => ("code_lengths", "88 codes have up to nine bits, and 40 have ten"),
            Self::Gap => ("gap", "two or more zeros separate characters"),
            Self::Resynchronisation => ("resynchronisation", "a decoder is back in step after any damage"),
            Self::Reversal => ("reversal", "a zero reverses the phase, and a one leaves it"),
            Self::Rate => ("rate", "the rate is 31.25 Bd"),
            Self::Envelope => ("envelope", "the envelope of a reversal is a cosine"),
            Self::Bandwidth => ("bandwidth", "the signal is about 60 Hz wide at -26 dB"),
            Self::Preamble => ("preamble", "an over opens with reversals"),
            Self::Postamble => ("postamble", "an over ends with a bare carrier"),
            Self::Squelch => ("squelch", "the postamble squelches the decoder"),
            Self::OtherRates => ("other_rates", "at other rates, everything is in proportion"),
            Self::QpskRows => ("qpsk_rows", "the last five bits choose the phase shift, by the table"),
            Self::QpskExample => ("qpsk_example", "a lone space gives the shifts of the worked example"),
            Self::QpskDelay => ("qpsk_delay", "the decoder's delay is 25 bits"),
        }
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ITU-R M.2034{}: {}", if self.is_from_draft() { " (draft)" } else { "" }, self.wording().1)
    }
}

/// An implementation has broken a clause. It prints the same way with `{}` and `{:?}`, so `unwrap` gives a whole message.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Failure {
    /// The clause.
    pub clause: Clause,
    /// The least input that was found to fail.
    pub input: String,
    /// What came of that.
    pub outcome: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}. For {}, {}", self.clause, self.input, self.outcome)
    }
}

impl fmt::Debug for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl core::error::Error for Failure {}
