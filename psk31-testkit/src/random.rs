//! Seeded randomness.

use alloc::vec::Vec;
use rand::{Rng as _, RngCore, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;

/// The source of all that is random in the kit. A seed gives the same numbers on every target. It has the methods of
/// `rand` 0.9, for numbers of your own.
#[derive(Clone, Debug)]
pub struct Rng(Pcg64Mcg);

impl Rng {
    /// A generator from a seed.
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    /// Random words of small letters, for a station that has nothing else to say.
    pub fn words(&mut self, length: usize) -> Vec<u8> {
        const LETTERS: &[u8] = b"       eeeeetttaaooiinnsshrrdlcumwfgypbvk";
        (0..length).map(|_| LETTERS[self.0.random_range(0..LETTERS.len())]).collect()
    }

    /// A Gaussian number with a deviation of 1.
    pub(crate) fn normal(&mut self) -> f32 {
        self.0.sample(StandardNormal)
    }
}

impl RngCore for Rng {
    fn next_u32(&mut self) -> u32 {
        self.0.next_u32()
    }

    fn next_u64(&mut self) -> u64 {
        self.0.next_u64()
    }

    fn fill_bytes(&mut self, bytes: &mut [u8]) {
        self.0.fill_bytes(bytes);
    }
}
