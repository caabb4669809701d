//! Room for one station.

use super::Station;
use super::settings::{FRAME, Layout};
use crate::{DeepReceiver, Event, Mode, Receiver, Settings, TextModel};
use psk31_dsp::Phase;
use psk31_dsp::fixed::Short;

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
    // In 2^-10 of the baud rate. A hump's middle is rough, but a tenant must not wander on to a neighbour.
    let (settings, pull_in) = if role == Role::Trial { (settings.symbol_events(true), 512) } else { (settings, 200) };
    let step = Phase::from_ratio(tuning.bin % FRAME as i32 - FRAME as i32 / 2, 2 * FRAME as u32);
    receiver.tune(&settings, layout.decimation(), step, pull_in, start);
}

/// A receiver that a [`Slot`] can hold: [`Receiver`] or [`DeepReceiver`].
pub trait SlotReceiver: sealed::Sealed {}

pub(super) mod sealed {
    use super::{Event, Phase, Settings, Short};

    pub trait Sealed {
        fn tune(&mut self, settings: &Settings, decimation: u32, step: Phase, pull_in: i32, start: u64);

        /// The next event of a block, or with no block, of a flush.
        fn next(&mut self, samples: Option<&mut &[Short]>) -> Option<Event>;
    }
}

macro_rules! slot_receiver {
    ($receiver:ty $(, $model:ident)?) => {
        impl$(<$model: TextModel>)? SlotReceiver for $receiver {}

        impl$(<$model: TextModel>)? sealed::Sealed for $receiver {
            fn tune(&mut self, settings: &Settings, decimation: u32, step: Phase, pull_in: i32, start: u64) {
                self.core.tune(settings, decimation, step, pull_in);
                self.core.count_from(start);
            }

            fn next(&mut self, samples: Option<&mut &[Short]>) -> Option<Event> {
                match samples {
                    Some(samples) => self.core.pull(samples),
                    None => self.core.pull_last(),
                }
            }
        }
    };
}

slot_receiver!(Receiver);
slot_receiver!(DeepReceiver<M>, M);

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
