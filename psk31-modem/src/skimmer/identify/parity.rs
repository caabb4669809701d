//! Whether bits are those of a convolutional code, without decoding them.
//!
//! The two coded streams are `a = uA` and `b = uB`, so `aB + bA` is zero. That sum is the *syndrome*. For other bits it is
//! zero half of the time. A punctured code lacks every second `b`. But A^2 has only even powers, so every second term of
//! `aBA + bA^2` needs none of those.

use super::spelling::BIT;
use crate::mode::{Family, LONGEST_DELAY, Mode};
use psk31_fec::{Interleaver, Puncturer};

/// The evidence of a check that holds and of one that fails, if three in four hold for a weak signal.
const HOLDS: i32 = 150;
const FAILS: i32 = -BIT;

/// The evidence of 32 data bits of preamble, which alternate in the robust modes and are zeros in 8PSK.
const PREAMBLE: i32 = 12 * BIT;
const ALTERNATING: u32 = 0x5555_5555;

/// A preamble repeats the same few checks, which may all hold by chance. So each counts once. This many are remembered.
const REMEMBERED: usize = 256;

#[derive(Clone, Debug)]
pub(crate) struct ParityCheck {
    puncturer: Puncturer,
    interleaver: Interleaver<[i8; LONGEST_DELAY]>,
    /// What multiplies each stream.
    masks: [u32; 2],
    /// Each stream in the mode's preamble, or else that a bit later.
    preamble: u32,
    /// The streams, newest lowest, and which of their bits were sent.
    streams: [u32; 2],
    known: [u32; 2],
    /// The evidence of the best stretch that ends here.
    evidence: i32,
    /// That of the checks since the last that failed, and of any preamble among them. It is what a clear signal gives.
    unbroken: i32,
    /// The last bits of each stream at the checks that have counted, each in a place of its own hash.
    seen: [u16; REMEMBERED],
}

/// The product of two polynomials over GF(2).
fn times(a: u32, b: u32) -> u32 {
    (0..16).filter(|power| a >> power & 1 == 1).fold(0, |product, power| product ^ b << power)
}

impl ParityCheck {
    /// It is `None` if the mode has no outer code. With `skewed`, the first bit is taken for a `b`.
    pub(crate) fn new(mode: Mode, skewed: bool) -> Option<Self> {
        let (code, mut puncturer) = (mode.coding.code()?, mode.coding.puncturer());
        let generator =
            |stream: usize| (0..16).map(|power| u32::from(code.pair(1 << power).bits()[stream]) << power).sum();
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
            unbroken: 0,
            preamble: if mode.family == Family::Eight { 0 } else { ALTERNATING },
            seen: [0; REMEMBERED],
        })
    }

    /// Takes a bit as it was on the air, and returns the evidence for the code.
    pub(crate) fn push(&mut self, bit: bool) -> i32 {
        if let Some(pair) = self.puncturer.join(if bit { 1 } else { -1 }) {
            self.check(pair);
        }
        self.evidence.max(self.unbroken)
    }

    fn check(&mut self, pair: [i8; 2]) {
        for (index, soft) in self.interleaver.gather(pair).into_iter().enumerate() {
            self.streams[index] = self.streams[index] << 1 | u32::from(soft > 0);
            self.known[index] = self.known[index] << 1 | u32::from(soft != 0);
        }
        if (0..2).any(|index| self.known[index] & self.masks[index] != self.masks[index]) {
            return;
        }
        let ones = (self.streams[0] & self.masks[0]).count_ones() + (self.streams[1] & self.masks[1]).count_ones();
        let holds = ones.is_multiple_of(2);
        if (0..2).all(|index| self.is_telling(index)) && self.is_new() {
            self.evidence = (self.evidence + if holds { HOLDS } else { FAILS }).max(0);
            self.unbroken += BIT;
        }
        self.unbroken = match (holds, self.is_in_preamble()) {
            (false, _) => 0,
            (true, true) => PREAMBLE,
            (true, false) => self.unbroken,
        };
    }

    /// Whether both streams are those of the mode's preamble now.
    pub(crate) fn is_in_preamble(&self) -> bool {
        let is_like = |index: usize, pattern: u32| (self.streams[index] ^ pattern) & self.known[index] == 0;
        let is_preamble = |index: usize| is_like(index, self.preamble) || is_like(index, self.preamble << 1);
        self.known[0] == u32::MAX && self.known[1] >> 30 != 0 && (0..2).all(is_preamble)
    }

    /// Whether a stream's part of the check is not constant, as idle is.
    fn is_telling(&self, index: usize) -> bool {
        let (stream, mask) = (self.streams[index], self.masks[index]);
        ![0, mask].contains(&(stream & mask))
    }

    fn is_new(&mut self) -> bool {
        let key = ((self.streams[0] & 0xff) << 8 | self.streams[1] & 0xff) as u16;
        let first = (u32::from(key).wrapping_mul(0x9e37_79b9) >> 24) as usize;
        // Two places make it rare that two checks of one pattern keep pushing each other out.
        let places = [first, first ^ 1].map(|place| place % REMEMBERED);
        let is_new = places.iter().all(|&place| self.seen[place] != key);
        if is_new {
            self.seen[places[1]] = core::mem::replace(&mut self.seen[places[0]], key);
        }
        is_new
    }
}
