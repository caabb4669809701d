//! A firmware that sends an over and copies it again out of the noise, a DMA block at a time.
//!
//! In a radio, `fill` goes in the DAC's interrupt and `process` in the ADC's.
#![cfg_attr(target_os = "none", no_std, no_main)]

use psk31_firmware::board::{self, println};
use psk31_firmware::{Digest, Noise};
use psk31_modem::{Event, Mode, Receiver, Settings, SettingsError, Transmitter};

const BLOCK: usize = 256;
const QUEUE: usize = 16;
const TEXT: &[u8] = b"CQ CQ de N0CALL N0CALL: this is a weak signal, copied by a small processor. pse k";

/// Blocks of noise before and after the over, in which the receiver searches.
const QUIET_BLOCKS: u32 = 125;

/// With this noise, the SNR is about -10 dB.
const AMPLITUDE: f32 = 0.034;

#[cfg(target_os = "none")]
#[cortex_m_rt::entry]
fn main() -> ! {
    // A static, so that the receiver is never on the stack. `entry` turns it into a safe `&mut`.
    static mut RECEIVER: Receiver = Receiver::unconfigured();
    board::start();
    board::stop(run(RECEIVER).map_err(drop))
}

#[cfg(not(target_os = "none"))]
fn main() -> Result<(), SettingsError> {
    run(&mut Receiver::unconfigured())
}

fn run(receiver: &mut Receiver) -> Result<(), SettingsError> {
    println!("receiver_bytes {}", size_of::<Receiver>());
    println!("transmitter_bytes {}", size_of::<Transmitter<QUEUE>>() - QUEUE);
    [Mode::BPSK31, Mode::QPSK31].into_iter().try_for_each(|mode| over(mode, receiver))
}

fn over(mode: Mode, receiver: &mut Receiver) -> Result<(), SettingsError> {
    let mut transmitter = Transmitter::<QUEUE>::with_queue(&Settings::audio(mode, 8000, 1012.0).amplitude(AMPLITUDE))?;
    let mut configured = Ok(());
    let (_, mut stack) = board::measure(|| configured = receiver.configure(&Settings::audio(mode, 8000, 1000.0)));
    configured?;

    let (mut block, mut noise, mut unsent) = ([0i16; BLOCK], Noise::new(31), TEXT);
    let (mut samples, mut positions, mut copied, mut count) = (Digest(0), Digest(0), [0; 2 * TEXT.len()], 0);
    let (mut blocks, mut quiet, mut ticks, mut worst_block, mut worst_second) = (0, 0, 0, 0, 0);
    while quiet < 2 * QUIET_BLOCKS {
        if quiet == QUIET_BLOCKS && !unsent.is_empty() {
            unsent = &unsent[transmitter.queue(unsent)..];
            if unsent.is_empty() {
                transmitter.finish();
            }
        }
        quiet += u32::from(transmitter.fill(&mut block) == 0);
        block.iter().for_each(|&sample| samples.push(sample as u32));
        noise.add_to(&mut block);

        let cost = board::measure(|| {
            receiver.process(&block, |event| {
                if let (Event::Byte { byte, sample, .. }, Some(slot)) = (event, copied.get_mut(count)) {
                    (*slot, count) = (byte, count + 1);
                    positions.push(sample as u32);
                }
            });
        });

        // 32 blocks are 1.024 s.
        (blocks, ticks) = (blocks + 1, if blocks % 32 == 0 { cost.0 } else { ticks + cost.0 });
        (worst_block, worst_second, stack) = (worst_block.max(cost.0), worst_second.max(ticks), stack.max(cost.1));
    }
    println!(
        "result {} samples {:08x} positions {:08x} {}",
        mode,
        samples.0,
        positions.0,
        copied[..count].escape_ascii()
    );
    println!("{}_wrong {}", mode, u8::from(&copied[..count] != TEXT));
    println!("{}_second_ticks {}", mode, worst_second * 125 / 128);
    println!("{}_block_ticks {}", mode, worst_block);
    println!("{}_stack_bytes {}", mode, stack);
    Ok(())
}
