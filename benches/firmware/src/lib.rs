//! What the programs share: the board, the tiny receiver, and a noisy path from the transmitter to the receiver.
#![no_std]

#[cfg_attr(target_os = "none", path = "board/cortex_m.rs")]
#[cfg_attr(not(target_os = "none"), path = "board/host.rs")]
pub mod board;
pub mod tiny;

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

/// Blocks in 1.024 s.
const BLOCKS_A_SECOND: usize = 32;

/// The most work that a receiver did in any block and in any second, and its deepest stack.
#[derive(Default)]
pub struct Load {
    /// The ticks of the last blocks, oldest first.
    recent: [u32; BLOCKS_A_SECOND],
    block_ticks: u32,
    second_ticks: u32,
    stack_bytes: u32,
}

impl Load {
    /// Does the work of one block.
    pub fn measure(&mut self, work: impl FnOnce()) {
        let (ticks, stack_bytes) = board::measure(work);
        self.recent.rotate_left(1);
        self.recent[BLOCKS_A_SECOND - 1] = ticks;
        self.block_ticks = self.block_ticks.max(ticks);
        self.second_ticks = self.second_ticks.max(self.recent.iter().sum::<u32>() / 128 * 125);
        self.stack_bytes = self.stack_bytes.max(stack_bytes);
    }

    /// Prints the figures, for the `run` script.
    pub fn report(&self, name: &str) {
        board::println!("{}_second_ticks {}", name, self.second_ticks);
        board::println!("{}_block_ticks {}", name, self.block_ticks);
        board::println!("{}_stack_bytes {}", name, self.stack_bytes);
    }
}
