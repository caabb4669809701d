//! The model that comes with the crate.

use super::adapt::cost;
use super::slots::{STEPS_PER_UNIT, WEIGHTS, slots};
use super::{Context, TextModel};

static TABLE: &[u8; WEIGHTS] = include_bytes!("english.bin");

/// A model of English and of the habits of a contact, in 64 KiB of flash.
///
/// It was trained on Moby-Dick, on State of the Union addresses, which are all in the public domain, and on contacts that
/// were written for it.
#[derive(Clone, Copy, Debug, Default)]
pub struct English;

impl English {
    /// Minus the base-2 logarithm, in Q8, of the chance that `byte` follows the `recent` ones, which are newest lowest.
    pub(crate) fn surprise(recent: u64, byte: u8) -> i32 {
        /// log2(e), in Q8.
        const BITS_IN_A_NAT: i32 = 369;
        let (mut context, mut nats) = (Context { recent, ..Context::START }.after(true), 0);
        for bit in varicode::psk31::encode(byte).skip(1) {
            nats += cost(i32::from(Self.log_odds(&context)) * if bit { 1 } else { -1 });
            context = context.after(bit);
        }
        (nats * BITS_IN_A_NAT) >> 8
    }
}

impl TextModel for English {
    fn log_odds(&self, context: &Context) -> i16 {
        let sum: i16 = slots(context.recent, context.bits).iter().map(|&slot| i16::from(TABLE[slot] as i8)).sum();
        sum * (256 / STEPS_PER_UNIT)
    }
}
