//! The dot products that the downconverter spends its time on. Both forms give the same bits.

pub(crate) const LONGEST: usize = 32;

/// Each row of `taps` times `block`, and the sum of the block's sizes. Everything from `length` on must be zero.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline]
pub(crate) fn products(taps: &[[i16; LONGEST]; 8], block: &[i16; LONGEST], length: usize) -> ([i32; 8], u32) {
    use wide::{i16x8, i32x4};

    let (mut sums, mut level) = ([i32x4::ZERO; 8], i32x4::ZERO);
    for (index, &samples) in block.as_chunks::<8>().0.iter().enumerate().take(if length <= 8 { 1 } else { 4 }) {
        let samples = i16x8::new(samples);
        for (sum, taps) in sums.iter_mut().zip(taps) {
            *sum += i16x8::new(taps.as_chunks::<8>().0[index]).dot(samples);
        }
        level += samples.dot(samples >> 15 | i16x8::ONE);
    }
    let across = |rows: [i32x4; 4]| i32x4::transpose(rows).into_iter().fold(i32x4::ZERO, |sum, row| sum + row);
    let [a, b, c, d, e, f, g, h] = sums;
    let ([a, b, c, d], [e, f, g, h]) = (across([a, b, c, d]).to_array(), across([e, f, g, h]).to_array());
    ([a, b, c, d, e, f, g, h], level.reduce_add() as u32)
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) use plain as products;

#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
pub(crate) fn plain(taps: &[[i16; LONGEST]; 8], block: &[i16; LONGEST], length: usize) -> ([i32; 8], u32) {
    use core::num::Wrapping;

    let (mut sums, mut level) = ([0i32; 8], 0);
    for (index, samples) in block.as_chunks::<8>().0.iter().enumerate().take(length.div_ceil(8)) {
        let samples = samples.map(i32::from);
        for (sum, taps) in sums.iter_mut().zip(taps) {
            // Spelled out, since a build for size unrolls no loop.
            let term = |place: usize| Wrapping(i32::from(taps[8 * index + place]) * samples[place]);
            *sum = (Wrapping(*sum) + term(0) + term(1) + term(2) + term(3) + term(4) + term(5) + term(6) + term(7)).0;
        }
        let size = |place: usize| samples[place].unsigned_abs();
        level += size(0) + size(1) + size(2) + size(3) + size(4) + size(5) + size(6) + size(7);
    }
    (sums, level)
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #![proptest_config(proptest::test_runner::Config {
            rng_seed: proptest::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..Default::default()
        })]

        #[test]
        fn both_forms_agree(taps: [[i16; LONGEST]; 8], mut block: [i16; LONGEST], length in 1..=LONGEST) {
            block[length..].fill(0);
            block[0] = i16::MIN;
            assert_eq!(products(&taps, &block, length), plain(&taps, &block, length));
        }
    }
}
