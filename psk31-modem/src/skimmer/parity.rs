//! Whether bits are those of a convolutional code, without decoding them.
//!
//! The two coded streams are `a = uA` and `b = uB`, so `aB + bA` is zero. That sum is the *syndrome*. For other bits it is
//! zero half of the time. A punctured code lacks every second `b`. But A^2 has only even powers, so every second term of
//! `aBA + bA^2` needs none of those.

use super::spelling::BIT;
use crate::mode::{LONGEST_DELAY, Mode};
use psk31_fec::{Interleaver, Puncturer};

/// The evidence of a check that holds and of one that fails, if three in four hold for a weak signal.
const HOLDS: i32 = 150;
const FAILS: i32 = -BIT;

/// Bits that repeat with a period of up to this satisfy many codes.
const LONGEST_PERIOD: u32 = 6;

#[derive(Clone, Debug)]
pub(super) struct ParityCheck {
    puncturer: Puncturer,
    interleaver: Interleaver<[i8; LONGEST_DELAY]>,
    /// What multiplies each stream.
    masks: [u32; 2],
    /// The streams, newest lowest, and which of their bits were sent.
    streams: [u32; 2],
    known: [u32; 2],
    /// The evidence of the best stretch that ends here.
    evidence: i32,
}

/// The product of two polynomials over GF(2).
fn times(a: u32, b: u32) -> u32 {
    (0..16).filter(|power| a >> power & 1 == 1).fold(0, |product, power| product ^ b << power)
}

impl ParityCheck {
    /// It is `None` if the mode has no outer code. With `skewed`, the first bit is taken for a `b`.
    pub(super) fn new(mode: Mode, skewed: bool) -> Option<Self> {
        let (code, mut puncturer) = (mode.coding.code()?, mode.coding.puncturer());
        let generator = |stream: usize| (0..16).map(|power| u32::from(code.pair(1 << power).bits()[stream]) << power).sum();
        let (a, b) = (generator(0), generator(1));
        if skewed {
            puncturer.join(0);
        }
        Some(Self {
            puncturer,
            interleaver: Interleaver::new(mode.delay.into(), [0; LONGEST_DELAY]).ok()?,
            masks: if mode.is_punctured() { [times(b, a), times(a, a)] } else { [b, a] },
            streams: [0; 2],
            known: [0; 2],
            evidence: 0,
        })
    }

    /// Takes a bit as it was on the air, and returns the evidence for the code.
    pub(super) fn push(&mut self, bit: bool) -> i32 {
        let Some(pair) = self.puncturer.join(if bit { 1 } else { -1 }) else { return self.evidence };
        for (index, soft) in self.interleaver.gather(pair).into_iter().enumerate() {
            self.streams[index] = self.streams[index] << 1 | u32::from(soft > 0);
            self.known[index] = self.known[index] << 1 | u32::from(soft != 0);
        }
        if (0..2).all(|index| self.is_telling(index)) {
            let ones = (self.streams[0] & self.masks[0]).count_ones() + (self.streams[1] & self.masks[1]).count_ones();
            self.evidence = (self.evidence + if ones % 2 == 0 { HOLDS } else { FAILS }).max(0);
        }
        self.evidence
    }

    /// Whether a stream's part of the check was sent, and is neither constant nor part of a pattern.
    fn is_telling(&self, index: usize) -> bool {
        let (stream, mask) = (self.streams[index], self.masks[index]);
        self.known[index] & mask == mask
            && ![0, mask].contains(&(stream & mask))
            && (1..=LONGEST_PERIOD).all(|period| (stream ^ stream >> period) & 0xffff != 0)
    }
}
