//! What passes between the searcher and the table of stations.

use crate::SlotReceiver;
use crate::rx::Multi;
use crate::rx::equalise::AnyEqualiser;
use crate::skimmer::store::Store;
use crate::skimmer::store::parts::Layer;
use crate::skimmer::store::tuning::Tuning;

/// How a signal's mode was told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    /// A receiver's squelch opened.
    Probe,
    /// It opened on the frequency of an over that had just ended.
    Answer,
    /// Its code checked, or its text did, on the samples from this tick on.
    Identifier {
        from: u64,
    },
    Rsid,
    /// It could not be tried, since that takes a free slot.
    Untried,
}

impl Source {
    /// Whether it leaves the mode to be proven.
    pub(crate) const fn is_a_guess(self) -> bool {
        matches!(self, Self::Probe | Self::Answer)
    }
}

/// A signal that is worth a slot.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub(crate) source: Source,
    pub(crate) layer: Layer,
    /// Where it was first heard, and the bin where it was last.
    pub(crate) tuning: Tuning,
    pub(crate) last_bin: i32,
    /// The tick from which it is to be copied.
    pub(crate) start: u64,
    /// The logarithm of its SNR, by which it gets and keeps a slot.
    pub(crate) strength: i32,
    /// Whether it is so surely PSK that an equaliser is worth its cost.
    pub(crate) is_promising: bool,
}

impl Candidate {
    /// One in the top layer whose mode is certain, so that no other takes its slot.
    pub(crate) const fn certain(source: Source, tuning: Tuning, start: u64) -> Self {
        let strength = i32::MAX / 2;
        Self { source, layer: Layer::Top, tuning, last_bin: tuning.bin, start, strength, is_promising: true }
    }
}

/// A preamble that was not followed by plain BPSK. QPSK, 8PSK and the robust modes open with reversals too.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lead {
    pub(crate) layer: Layer,
    pub(crate) tuning: Tuning,
    /// The tick at which the preamble ended.
    pub(crate) since: u64,
}

/// What a searcher may ask of the table of stations. It changes nothing there.
pub(crate) trait Occupancy {
    type Receiver: SlotReceiver;

    /// The tick from which the stations leave a place free for its mode, or `None` if it is taken.
    fn free_from(&self, place: &Tuning, layer: Layer, store: &Store) -> Option<u64>;

    /// Whether a receiver has this very mode there.
    fn is_tuned_to(&self, tuning: &Tuning, layer: Layer, store: &Store) -> bool;

    /// Whether a station has been subtracted there, within the time that the store holds.
    fn is_covered(&self, place: &Tuning, store: &Store) -> bool;

    /// The receiver of a free slot, for a trial.
    fn spare_receiver(&mut self) -> Option<&mut Self::Receiver>;

    /// The same for the modes that are not basic.
    fn spare_demodulator(&mut self) -> Option<(&mut Multi, &mut AnyEqualiser)>;
}
