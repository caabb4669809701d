//! Room for one station.

use super::track::Track;
use crate::rx::Multi;
use crate::rx::equalise::AnyEqualiser;
use crate::skimmer::cancel::Replica;
use crate::{DeepReceiver, Receiver, TextModel};

/// Room for one station in a [basic](crate::Mode::is_basic) mode. Keep more than a few off the stack: in a `static`,
/// or by `Slot::many`.
#[derive(Clone, Debug)]
pub struct Slot<R = Receiver> {
    pub(crate) receiver: R,
    pub(crate) replica: Replica,
    pub(crate) track: Option<Track>,
}

impl Slot {
    /// A slot with the default receiver.
    pub const fn new() -> Self {
        Self { receiver: Receiver::unconfigured(), replica: Replica::new(), track: None }
    }
}

impl Default for Slot {
    fn default() -> Self {
        Self::new()
    }
}

impl<M: TextModel> Slot<DeepReceiver<M>> {
    /// A slot with the deep receiver: `Slot::deep(English)`.
    pub const fn deep(model: M) -> Self {
        Self { receiver: DeepReceiver::unconfigured(model), replica: Replica::new(), track: None }
    }
}

/// Room in a [`Scanner`](crate::skimmer::Scanner) for one station that has an outer code, 8PSK or several carriers. Keep it
/// off the stack: in a `static`, or by `MultiSlot::many`. Those modes are looked for only while one of these is free. When none is, a signal that may be one
/// gets a [`Report::Full`](crate::Report::Full).
#[derive(Clone, Debug)]
pub struct MultiSlot {
    pub(crate) multi: Multi,
    pub(crate) equaliser: AnyEqualiser,
    pub(crate) track: Option<Track>,
}

impl MultiSlot {
    /// A free slot.
    pub const fn new() -> Self {
        Self { multi: Multi::BLANK, equaliser: AnyEqualiser::off(), track: None }
    }
}

impl Default for MultiSlot {
    fn default() -> Self {
        Self::new()
    }
}
