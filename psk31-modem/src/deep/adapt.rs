//! What has been learnt from the text so far: how far to trust the model, and what it misses.
//!
//! This is a second logistic regression, trained as the bits are decided. With no trust and nothing learnt, every bit
//! is even odds, as it is for the default receiver. So text that the model does not know costs next to nothing.

use super::slots::hash;
use super::{Context, TextModel};

/// Odds are natural logarithms in Q8. No bit is given worse ones than this, so every text stays possible.
const SUREST: i32 = 6 * 256;

/// Full trust, in Q16.
const TRUST: i32 = 1 << 16;

/// At first, a character is expected to follow another at once, and idle to go on.
const FIRST_STARTS: [i16; 2] = [4 * 256, -2 * 256];

const SLOTS: usize = 4096;

/// A prefix this long belongs to no character.
const TOO_LONG: u16 = 1 << 13;

/// ln(1 + e^-x) in Q8, for `x` in halves.
const SOFT_PLUS: [u8; 12] = [177, 121, 80, 52, 32, 20, 12, 8, 5, 3, 2, 1];

#[derive(Clone, Debug)]
pub(super) struct Adapted<M> {
    model: M,
    trust: i32,
    /// By the last byte, the last two, and none.
    corrections: [i16; SLOTS],
    /// The odds that a character starts, straight after another and after idle. They tell a typist from a file.
    starts: [i16; 2],
}

impl<M: TextModel> Adapted<M> {
    pub(super) const fn new(model: M) -> Self {
        Self { model, trust: TRUST, corrections: [0; SLOTS], starts: FIRST_STARTS }
    }

    /// Forgets all that has been learnt, for another station.
    pub(super) fn forget(&mut self) {
        self.trust = TRUST;
        self.corrections.fill(0);
        self.starts = FIRST_STARTS;
    }

    /// The odds that the next bit is a one.
    pub(super) fn odds(&self, context: &Context) -> i32 {
        let odds = match context.bits {
            0 => self.starts[usize::from(context.idling)].into(),
            // A bare carrier goes on, and anything else is soon over.
            TOO_LONG.. => {
                if context.bits & 0xff == 0xff {
                    SUREST
                } else {
                    0
                }
            }
            _ => {
                let learnt: i32 = slots(context).iter().map(|&slot| i32::from(self.corrections[slot])).sum();
                ((self.guess(context) * self.trust) >> 16) + learnt
            }
        };
        odds.clamp(-SUREST, SUREST)
    }

    fn guess(&self, context: &Context) -> i32 {
        i32::from(self.model.log_odds(context)).clamp(-2 * SUREST, 2 * SUREST)
    }

    /// Takes one step down the gradient of the cost of `bit`.
    pub(super) fn learn(&mut self, context: &Context, bit: bool) {
        let odds = self.odds(context);
        // The chance that was given to the other bit is the slope of the cost. In Q8.
        let toward = if bit { 1 } else { -1 };
        let miss = toward * (cost(toward * odds - 128) - cost(toward * odds + 128));
        let nudge = |weight: &mut i16, share: i32| {
            *weight = (i32::from(*weight) + miss * share / 256).clamp(-SUREST, SUREST) as i16
        };
        match context.bits {
            0 => nudge(&mut self.starts[usize::from(context.idling)], 64),
            TOO_LONG.. => {}
            _ => {
                self.trust = (self.trust + miss * self.guess(context) / 128).clamp(0, TRUST);
                for (slot, share) in slots(context).into_iter().zip([16, 32, 48]) {
                    nudge(&mut self.corrections[slot], share);
                }
            }
        }
    }
}

fn slots(context: &Context) -> [usize; 3] {
    [0, 1 << 16 | context.recent & 0xff, 2 << 16 | context.recent & 0xffff].map(|view| hash(view, context.bits, SLOTS))
}

/// Minus the logarithm of the chance of something that has these odds.
pub(super) fn cost(odds: i32) -> i32 {
    let (step, past) = (odds.unsigned_abs() as usize / 128, odds.abs() % 128);
    let at = |step: usize| SOFT_PLUS.get(step).map_or(0, |&cost| i32::from(cost));
    (at(step) * (128 - past) + at(step + 1) * past) / 128 - odds.min(0)
}
