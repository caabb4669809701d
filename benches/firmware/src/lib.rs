//! What the programs share: the board, and a noisy path from the transmitter to the receiver.
#![no_std]

#[cfg_attr(target_os = "none", path = "board/cortex_m.rs")]
#[cfg_attr(not(target_os = "none"), path = "board/host.rs")]
pub mod board;

/// Noise that is the same on every target.
pub struct Noise(u32);

impl Noise {
    /// Noise from a seed that is not zero.
    pub const fn new(seed: u32) -> Self {
        Self(seed)
    }

    /// Adds the sum of four random bytes: a deviation of 2365.
    pub fn add_to(&mut self, block: &mut [i16]) {
        for sample in block {
            self.0 ^= self.0 << 13;
            self.0 ^= self.0 >> 17;
            self.0 ^= self.0 << 5;
            *sample += 16 * (self.0.to_le_bytes().map(i16::from).iter().sum::<i16>() - 510);
        }
    }
}

/// A running FNV-1a hash, so that one number stands for many.
pub struct Digest(pub u32);

impl Digest {
    /// Takes one more number.
    pub fn push(&mut self, value: u32) {
        self.0 = (self.0 ^ value).wrapping_mul(0x0100_0193);
    }
}
