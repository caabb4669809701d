//! Room for one station.

use super::Station;
use super::settings::{FRAME, Layout};
use crate::{DeepReceiver, Meters, Mode, Receiver, Settings, SlotReceiver, TextModel};
use psk31_demod::{Equaliser, FrontEndSettings, Offset};
use psk31_dsp::Phase;

/// Half as many as a tuned receiver has, since there are many slots.
const SURVIVORS: usize = 8;

/// How far a receiver looks. A hump's middle is rough, and an answer may be a little off, but a neighbour is twice as far.
const PULL_IN: Offset = Offset::from_bauds(3, 5);

/// Where and what to receive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning {
    pub(super) mode: Mode,
    pub(super) reverse: bool,
    pub(super) bin: i32,
}

impl Tuning {
    /// Where the signal is, by the `meters` of a receiver that has this tuning.
    pub(super) fn moved(self, layout: &Layout, meters: &Meters) -> Self {
        let bin = self.bin + layout.bins_of(meters.offset, self.mode.baud);
        Self { bin: bin.clamp(0, layout.bins() as i32 - 1), ..self }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Trial,
    Tenant,
}

/// Starts a receiver on the sub-band of a tuning, at the sample `start`.
pub(super) fn tune(receiver: &mut impl SlotReceiver, layout: &Layout, tuning: &Tuning, role: Role, start: u64) {
    let settings = Settings::iq(tuning.mode, layout.rate, layout.hz_at(tuning.bin)).reverse(tuning.reverse);
    let settings = settings.symbol_events(role == Role::Trial);
    let step = Phase::from_ratio(tuning.bin % FRAME as i32 - FRAME as i32 / 2, 2 * FRAME as u32);
    // A sub-band has at least 2000 samples a second, which is enough for every mode that is tried.
    let front_end =
        FrontEndSettings::new(layout.rate, tuning.mode.baud, step).and_then(|own| own.decimated(layout.decimation()));
    if let Some(front_end) = front_end {
        receiver.engine_mut().start(&settings, front_end, PULL_IN);
        receiver.engine_mut().count_from(start);
    }
}

/// Room for one station in a [`Skimmer`](super::Skimmer): 23 KiB, or 34 KiB if it is deep. Keep more than a few off the stack.
#[derive(Clone, Debug)]
pub struct Slot<R = Receiver> {
    pub(super) receiver: R,
    pub(super) equaliser: Equaliser<1, SURVIVORS>,
    pub(super) tenant: Option<Tenant>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Tenant {
    pub(super) station: Station,
    /// What its receiver was set to, and where it has drifted to since.
    pub(super) first: Tuning,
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
        Self { receiver: Receiver::unconfigured(), equaliser: Equaliser::off(), tenant: None }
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
        Self { receiver: DeepReceiver::unconfigured(model), equaliser: Equaliser::off(), tenant: None }
    }
}
