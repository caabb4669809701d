//! Room for one station.

use super::Station;
use super::settings::{FRAME, Layout};
use crate::{DeepReceiver, Mode, Receiver, Settings, SlotReceiver, TextModel};
use psk31_demod::{FrontEndSettings, Offset};
use psk31_dsp::Phase;

/// Where and what to receive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) mode: Mode,
    pub(super) reverse: bool,
    pub(super) bin: i32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Trial,
    Tenant,
}

/// Starts a receiver on the sub-band of a tuning, at the sample `start`.
pub(super) fn tune(receiver: &mut impl SlotReceiver, layout: &Layout, tuning: &Tuning, role: Role, start: u64) {
    let settings = Settings::iq(tuning.mode, layout.rate, layout.hz_at(tuning.bin)).reverse(tuning.reverse);
    // A hump's middle is rough, but a tenant must not wander on to a neighbour.
    let (settings, pull_in) = match role {
        Role::Trial => (settings.symbol_events(true), Offset::from_bauds(1, 2)),
        Role::Tenant => (settings, Offset::from_bauds(1, 5)),
    };
    let step = Phase::from_ratio(tuning.bin % FRAME as i32 - FRAME as i32 / 2, 2 * FRAME as u32);
    // A sub-band has at least 2000 samples a second, which is enough for every mode that is tried.
    let front_end =
        FrontEndSettings::new(layout.rate, tuning.mode.baud, step).and_then(|own| own.decimated(layout.decimation()));
    if let Some(front_end) = front_end {
        receiver.engine_mut().start(&settings, front_end, pull_in);
        receiver.engine_mut().count_from(start);
    }
}

/// Room for one station in a [`Skimmer`](super::Skimmer): 4 KiB, or 15 KiB if it is deep.
#[derive(Clone, Debug)]
pub struct Slot<R = Receiver> {
    pub(super) receiver: R,
    pub(super) tenant: Option<Tenant>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tenant {
    pub(super) station: Station,
    pub(super) tuning: Tuning,
    pub(super) strength: i32,
    /// The next sample to be read, and that at which it was found.
    pub(super) next: u64,
    pub(super) since: u64,
    /// Whether its over has begun.
    pub(super) open: bool,
}

impl Slot {
    /// A slot with the default receiver.
    pub const fn new() -> Self {
        Self { receiver: Receiver::unconfigured(), tenant: None }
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
        Self { receiver: DeepReceiver::unconfigured(model), tenant: None }
    }
}
