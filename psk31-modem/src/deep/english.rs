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

#[cfg(test)]
mod tests {
    use super::*;

    /// In bits.
    fn surprise_of(before: &[u8; 8], word: &str) -> f32 {
        let next = |(recent, sum): (u64, i32), byte: u8| (recent << 8 | u64::from(byte), sum + English::surprise(recent, byte));
        word.bytes().fold((u64::from_be_bytes(*before), 0), next).1 as f32 / 256.0
    }

    #[test]
    fn the_shape_of_a_call_sign_is_expected_after_de() {
        for call in ["XJ4QRV ", "X7WZB ", "XB2KY "] {
            let [after_de, in_prose, misshapen] = [(b"Q CQ de ", call), (b"and the ", call), (b"Q CQ de ", "X47J2R ")]
                .map(|(before, word)| surprise_of(before, word));
            assert!(after_de + 5.0 < in_prose && after_de + 10.0 < misshapen, "{call}: {after_de} {in_prose} {misshapen}");
        }
    }
}
