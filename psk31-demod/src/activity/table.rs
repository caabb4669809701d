//! The model itself: its states, what it costs to move between them, and how well each explains a symbol.

use super::observation::{Observation, Shift};
use crate::Evidence;

/// What may be on the channel. [`MOVES`] says which can follow which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Activity {
    /// Nobody is sending.
    Noise,
    /// A carrier, steady or keyed in Morse.
    Tone,
    /// PSK that is half the baud rate from where it is being demodulated, and so comes out inverted.
    Mistuned,
    /// PSK at another rate, or with other phases.
    OtherMode,
    /// The reversals that open an over.
    Preamble,
    /// Any bits at all.
    Text,
    /// A long run of reversals within an over, or at its end.
    Idle,
    /// A long run of bare carrier within an over, or at its end.
    Postamble,
    /// The station is there, but something has bent its signal out of shape.
    Mishap,
    /// The station is sending, but cannot be heard.
    Fade,
}

use Activity::*;

impl Activity {
    pub(super) const ALL: [Self; 10] =
        [Noise, Tone, Mistuned, OtherMode, Preamble, Text, Idle, Postamble, Mishap, Fade];

    /// Whether a station is sending in our mode, so that the symbol belongs to an over.
    pub const fn is_signal(self) -> bool {
        !matches!(self, Noise) && !self.is_impostor()
    }

    /// Whether something else is there, which would spell nonsense.
    pub(crate) const fn is_impostor(self) -> bool {
        matches!(self, Tone | Mistuned | OtherMode)
    }

    /// Whether that station can be heard, so that loops and meters may go by it.
    pub const fn is_audible(self) -> bool {
        self.is_signal() && !matches!(self, Fade)
    }

    /// Whether it is heard as it should be, so that nothing is gained by demodulating it again.
    pub const fn is_clear(self) -> bool {
        self.is_audible() && !matches!(self, Mishap)
    }

    /// Whether an over that ends from this state has been signed off, and not lost.
    pub(super) const fn signs_off(self) -> bool {
        matches!(self, Idle | Postamble)
    }

    /// The log-likelihood ratio of one symbol in this state, against noise, in the unit of [`Evidence`].
    pub(super) fn likelihood(self, seen: &Observation) -> i16 {
        // Evidence for a trait counts against the states that lack it. Evidence against it counts against those that have it.
        let lacks = |trait_evidence: Evidence| -trait_evidence.0.max(0);
        let has = |trait_evidence: Evidence| trait_evidence.0.min(0);
        let always = |shift: Shift| if seen.shift == shift { FORESEEN } else { UNFORESEEN };
        let fit = seen.fit.0;
        match self {
            Noise => 0,
            Tone if seen.shift == Shift::Carrier => fit.max(0) + FORESEEN,
            Tone => fit.max(0) - RENT + has(seen.tone),
            Mistuned => fit - RENT + has(seen.off_tune),
            OtherMode => fit.max(0) - RENT + has(seen.other_mode),
            Preamble | Idle => fit + always(Shift::Reversal) + lacks(seen.other_mode) / 2,
            Text if seen.shift == Shift::Carrier => {
                fit + lacks(seen.tone.max(seen.off_tune).max(seen.other_mode)) - 2 * RENT
            }
            Text => fit + lacks(seen.tone.max(seen.off_tune).max(seen.other_mode)),
            Postamble => fit + always(Shift::None),
            Mishap => fit - RENT,
            Fade => seen.fade.0 + lacks(seen.other_mode) / 4,
        }
    }
}

/// What a state gains over [`Text`] by foreseeing a bit, ln 2, and what it loses when the bit is the other one.
const FORESEEN: i16 = 13;
const UNFORESEEN: i16 = -128;

/// What each symbol costs in a state that seldom lasts: a quarter of a nat. Less bridges longer fades, and is slower to
/// decide that a station has gone.
const RENT: i16 = 4;

/// A change of state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// The state of one symbol.
    pub from: Activity,
    /// The state of the next.
    pub to: Activity,
    /// Minus the logarithm of its chance, in nats.
    pub cost: u8,
}

const fn can(from: Activity, to: Activity, cost: u8) -> Move {
    Move { from, to, cost }
}

/// Every change of state that the model allows. To stay in a state costs nothing.
pub const MOVES: &[Move] = &[
    // An over opens. With the cost of closing it, this is the evidence that it takes to print anything.
    can(Noise, Preamble, 18),
    can(Noise, Text, 26),
    can(Preamble, Text, 2),
    // Impostors are told apart at the opening. No state of an over leads to one, but that some modes share our preamble.
    can(Noise, Tone, 12),
    can(Noise, Mistuned, 20),
    can(Noise, OtherMode, 20),
    can(Preamble, OtherMode, 4),
    can(Tone, Noise, 0),
    can(Mistuned, Noise, 8),
    can(OtherMode, Noise, 8),
    // Text has runs of 12 like bits, so a run has to be longer than that to pay its way.
    can(Text, Idle, 22),
    can(Text, Postamble, 18),
    can(Idle, Text, 2),
    can(Postamble, Text, 10),
    // Within an over, a poor signal is still that station's.
    can(Text, Mishap, 6),
    can(Mishap, Text, 2),
    can(Preamble, Fade, 5),
    can(Text, Fade, 5),
    can(Idle, Fade, 5),
    can(Mishap, Fade, 5),
    can(Fade, Text, 7),
    can(Fade, Mishap, 13),
    // An over closes.
    can(Postamble, Noise, 0),
    can(Idle, Noise, 2),
    can(Preamble, Noise, 10),
    can(Text, Noise, 10),
    can(Mishap, Noise, 10),
];

/// What is known of a signal before its first symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Prior {
    /// Nothing.
    Noise,
    /// Another mode has just been there.
    OtherMode,
    /// An acquirer has seen something that is worth a trial.
    Plausible,
    /// It has seen something that noise seldom looks like.
    Convincing,
    /// It has seen that on the frequency of an over that is under way.
    Resumed,
}

impl Prior {
    /// The nats that it takes off the cost of opening an over.
    pub(super) const fn credit(self) -> u8 {
        match self {
            Self::Noise | Self::OtherMode => 0,
            Self::Plausible => 2,
            Self::Convincing => 10,
            Self::Resumed => 20,
        }
    }
}
