//! What a build without sound cards says.

use crate::input::Opened;
use crate::send::Sink;
use anyhow::{Result, bail};
use std::time::Duration;

const ABSENT: &str = "this build has no sound cards: install it with `--features live`, or pipe audio through `-`";

pub(crate) fn list() -> Result<()> {
    bail!(ABSENT)
}

pub(crate) fn record(_: &str, _: Option<u32>, _: bool) -> Result<Opened> {
    bail!(ABSENT)
}

pub(crate) fn play(_: &str, _: Option<u32>, _: bool, _: Duration) -> Result<(Box<dyn Sink>, u32)> {
    bail!(ABSENT)
}
