//! Sound cards, if the `live` feature is on.

#[cfg_attr(feature = "live", path = "cards/mod.rs")]
#[cfg_attr(not(feature = "live"), path = "absent.rs")]
mod implementation;

pub(crate) use implementation::{list, play, record};
