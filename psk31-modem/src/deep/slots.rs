//! The layout of the model of English. The program that trains it reads this file too.
//!
//! The model is a logistic regression. Each of several views of the recent text, with the bits of the character under
//! way, is hashed to one weight, and the weights add up to the logarithm of the odds for a one.

/// Weights in the table. Each is a signed byte.
pub(crate) const WEIGHTS: usize = 1 << 16;

/// A weight of 1 is this share of a natural logarithm.
pub(crate) const STEPS_PER_UNIT: i16 = 32;

/// The short views have this part of the table to themselves.
const SHORT: usize = 12 << 10;

/// A place under `size` for a view of the text.
pub(crate) fn hash(view: u64, bits: u16, size: usize) -> usize {
    let mixed = (view.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ u64::from(bits)).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (((mixed >> 32) * size as u64) >> 32) as usize
}

/// The weights that apply. `recent` has its newest byte lowest.
pub(crate) fn slots(recent: u64, bits: u16) -> [usize; 7] {
    let last = |count: u32| recent & !(u64::MAX << (8 * count));
    let kind = |byte: u8| match byte {
        b'a'..=b'z' => 0,
        b'A'..=b'Z' => 1,
        b'0'..=b'9' => 2,
        b' ' => 3,
        128.. => 4,
        _ => 5,
    };
    let kinds = recent.to_le_bytes()[..5].iter().fold(0, |kinds, &byte| kinds << 3 | kind(byte));
    let word = recent.to_le_bytes()[..7].iter().take_while(|byte| byte.is_ascii_alphabetic()).count() as u32;
    let short = |tag: u64, view: u64| hash(view << 8 | tag, bits, SHORT);
    let long = |tag: u64, view: u64| SHORT + hash(view << 8 | tag, bits, WEIGHTS - SHORT);
    [
        short(0, 0),
        short(1, last(1)),
        short(2, kinds),
        long(3, last(2)),
        long(4, last(3)),
        long(5, last(4)),
        long(6, last(word)),
    ]
}
