//! From a place in the spectrum to a mode. The [`searcher`] chooses the places, and has them tried: the basic modes by the
//! [`probe`], and the others by the [`identifier`]. [`rsid`] hears the modes that are announced.

pub(crate) mod budget;
pub(crate) mod candidate;
pub(crate) mod envelope;
pub(crate) mod identifier;
pub(crate) mod parity;
pub(crate) mod probe;
pub(crate) mod rsid;
pub(crate) mod searcher;
#[cfg(test)]
mod searcher_tests;
pub(crate) mod spelling;
pub(crate) mod tally;
pub(crate) mod text_check;
