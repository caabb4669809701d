//! From a place in the spectrum to a mode.

pub(crate) mod budget;
pub(crate) mod envelope;
pub(crate) mod identifier;
pub(crate) mod parity;
pub(crate) mod probe;
pub(crate) mod rsid;
pub(crate) mod searcher;
pub(crate) mod spelling;
pub(crate) mod tally;
pub(crate) mod text_check;
