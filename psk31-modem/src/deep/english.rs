//! The model that comes with the crate.

use super::slots::{STEPS_PER_UNIT, WEIGHTS, slots};
use super::{Context, TextModel};

static TABLE: &[u8; WEIGHTS] = include_bytes!("english.bin");

/// A model of English and of the habits of a contact, in 64 KiB of flash.
///
/// It was trained on Moby-Dick, on State of the Union addresses, which are all in the public domain, and on contacts that
/// were written for it.
#[derive(Clone, Copy, Debug, Default)]
pub struct English;

impl TextModel for English {
    fn log_odds(&self, context: &Context) -> i16 {
        let sum: i16 = slots(context.recent, context.bits).iter().map(|&slot| i16::from(TABLE[slot] as i8)).sum();
        sum * (256 / STEPS_PER_UNIT)
    }
}
