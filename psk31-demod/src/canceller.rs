//! Taking a steady carrier out from on top of a signal.

use crate::{BAUD, History, Position, SAMPLES_PER_SYMBOL};
use psk31_dsp::fixed::{Point, ZERO, magnitude};
use psk31_dsp::{Frequency, Notch};

/// A tone that is this close to the one being cancelled is what is left of it.
const SAME_TONE: Frequency = BAUD.times_ratio(1, 16);

/// A steady tone that an [`Acquirer`](crate::Acquirer) has seen in the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tone {
    /// A sample from which on it was there.
    pub start: Position,
    /// Its value at that sample.
    pub phasor: Point,
    /// Its frequency.
    pub frequency: Frequency,
    /// The power of everything else, as a share of its own.
    pub rest_percent: u16,
}

/// Keeps one tone out of a [`History`], with a [`Notch`].
///
/// A tone is seen only some time after it began, and missed some time after it ended. In both cases the samples in between
/// are put right, so a demodulator that goes back over them loses next to nothing.
///
/// ```
/// use psk31_demod::{Acquirer, Canceller, History, Keying, Offset, Position, Sighting};
/// use psk31_dsp::{Complex, Phase};
///
/// let (mut history, mut canceller) = (History::new(), Canceller::new());
/// (0..256).for_each(|index| _ = canceller.push(Phase::from_ratio(index, 50).rotate(Complex::new(90_000, 0)), &mut history));
/// let sighting = Acquirer::new(Keying::Bpsk, Offset::ZERO).look(&history, Position::START);
/// let Some(Sighting::Tone(tone)) = sighting else { panic!() };
/// canceller.cancel(&tone, &mut history);
/// assert!(history.get(Position::START + 100).l1_norm() < 900);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Canceller {
    notch: Option<Notch>,
}

impl Canceller {
    /// One that cancels nothing yet.
    pub const fn new() -> Self {
        Self { notch: None }
    }

    /// The frequency of the tone that is being cancelled.
    pub fn frequency(&self) -> Option<Frequency> {
        self.notch.as_ref().map(Notch::frequency)
    }

    /// Adds a sample to the history, less the tone. Returns whether the tone has just been missed, so that older samples
    /// have changed.
    #[inline]
    pub fn push(&mut self, sample: Point, history: &mut History) -> bool {
        let Some(notch) = &mut self.notch else {
            history.push(sample);
            return false;
        };
        history.push(notch.push(sample));
        let is_gone = notch.is_gone();
        if is_gone {
            restore(notch, history, history.end() - 1, -1);
            self.notch = None;
        }
        is_gone
    }

    /// Takes a tone out of the history, back to where it began, and out of the samples to come. It takes the place of
    /// another only if it is stronger. Returns whether it did.
    #[inline(never)]
    pub fn cancel(&mut self, tone: &Tone, history: &mut History) -> bool {
        let old = self.notch.as_ref().map_or((tone.frequency, ZERO), |old| (old.frequency(), old.phasor()));
        let is_same = (old.0 - tone.frequency).abs() < SAME_TONE;
        if !is_same && magnitude(old.1) > magnitude(tone.phasor) {
            return false;
        }
        // The pass forwards only learns. The pass backwards then knows the tone as well at the start as at the end.
        let mut notch = Notch::new(tone.frequency, tone.phasor, tone.rest_percent);
        for place in history.places(tone.start) {
            notch.push(history.get(place));
        }
        let mut backwards = notch.reversed();
        for place in history.places(history.start()).rev() {
            history.set(place, backwards.push(history.get(place)));
            if backwards.is_gone() {
                restore(&backwards, history, place, 1);
                break;
            }
        }
        let is_remnant = is_same && old.1 != ZERO;
        self.notch = Some(if is_remnant {
            Notch::new(notch.frequency(), notch.phasor() + old.1, tone.rest_percent)
        } else {
            notch
        });
        true
    }

    /// Follows [`History::retune`].
    pub fn retune(&mut self, higher: Frequency) {
        if let Some(notch) = &mut self.notch {
            notch.retune(higher);
        }
    }
}

/// Adds the tone back to the samples from which it was wrongly taken, from the `last` of them, one `step` at a time.
#[inline(never)]
fn restore(notch: &Notch, history: &mut History, last: Position, step: i32) {
    let (mut back, count) = (notch.reversed(), i32::from(notch.doubtful_samples()));
    for place in (0..count.min(History::LENGTH - SAMPLES_PER_SYMBOL)).map(|count| last + step * count) {
        history.set(place, history.get(place) + back.coast());
    }
}
