//! A firmware that sends an over and copies it again out of the noise, a DMA block at a time.
//!
//! In a radio, `fill` goes in the DAC's interrupt and `process` in the ADC's.
#![cfg_attr(target_os = "none", no_std, no_main)]

use psk31_firmware::board::println;
use psk31_firmware::tiny::TinyReceiver;
use psk31_firmware::{Digest, Load, Noise};
use psk31_modem::dsp::{Nco, Phase};
use psk31_modem::{
    Afc, Event, Mode, Receiver, RobustReceiver, RobustTransmitter, Settings, SettingsError, Transmitter,
};

const RATE_HZ: u32 = 8000;
const BLOCK: usize = 256;
const QUEUE: usize = 16;
const TEXT: &[u8] = b"CQ CQ de N0CALL N0CALL: this is a weak signal, copied by a small processor. pse k";

/// Blocks of noise before and after the over, in which the receiver searches.
const QUIET_BLOCKS: u32 = 125;

/// With this noise, the SNR is about -10 dB.
const AMPLITUDE: f32 = 0.034;

/// What is on the air, and how it is received.
#[derive(Clone, Copy)]
struct Scene {
    name: &'static str,
    mode: Mode,
    afc: Afc,
    /// The sender's carrier at first, and how fast it moves. The receiver is on 1000 Hz.
    carrier_hz: f32,
    hz_a_second: f32,
    amplitude: f32,
    /// Whether there is a carrier on top of the signal.
    birdie: bool,
    text: &'static [u8],
    quiet_blocks: u32,
}

const BPSK31: Scene = Scene {
    name: "BPSK31",
    mode: Mode::BPSK31,
    afc: Afc::Normal,
    carrier_hz: 1012.0,
    hz_a_second: 0.0,
    amplitude: AMPLITUDE,
    birdie: false,
    text: TEXT,
    quiet_blocks: QUIET_BLOCKS,
};

const SCENES: [Scene; 5] = [
    BPSK31,
    Scene { name: "QPSK31", mode: Mode::QPSK31, ..BPSK31 },
    Scene { name: "noise", text: b"", quiet_blocks: 8 * QUIET_BLOCKS, ..BPSK31 },
    Scene { name: "carrier", birdie: true, amplitude: 2.0 * AMPLITUDE, ..BPSK31 },
    Scene { name: "Doppler", afc: Afc::Doppler, hz_a_second: -10.0, amplitude: 4.0 * AMPLITUDE, ..BPSK31 },
];

const TINY: Scene = Scene { name: "tiny", carrier_hz: 1002.0, amplitude: 2.0 * AMPLITUDE, ..BPSK31 };

const ROBUST: Scene = Scene { name: "PSK125R", mode: Mode::PSK125R, amplitude: 1.3 * AMPLITUDE, ..BPSK31 };

#[cfg(target_os = "none")]
#[cortex_m_rt::entry]
fn main() -> ! {
    // A static, so that the receiver is never on the stack. `entry` turns it into a safe `&mut`.
    static mut RECEIVER: Receiver = Receiver::unconfigured();
    static mut ROBUST_RECEIVER: RobustReceiver = RobustReceiver::unconfigured();
    psk31_firmware::board::start();
    psk31_firmware::board::stop(run(RECEIVER, ROBUST_RECEIVER).map_err(drop))
}

#[cfg(not(target_os = "none"))]
fn main() -> Result<(), SettingsError> {
    run(&mut Receiver::unconfigured(), &mut RobustReceiver::unconfigured())
}

fn run(receiver: &mut Receiver, robust: &mut RobustReceiver) -> Result<(), SettingsError> {
    println!("receiver_bytes {}", size_of::<Receiver>());
    println!("tiny_bytes {}", size_of::<TinyReceiver>());
    println!("transmitter_bytes {}", size_of::<Transmitter<QUEUE>>() - QUEUE);
    println!("robust_bytes {}", size_of::<RobustReceiver>() + size_of::<RobustTransmitter<QUEUE>>());
    println!("robust_receiver_bytes {}", size_of::<RobustReceiver>());
    SCENES.iter().try_for_each(|scene| copy(scene, receiver))?;
    copy_with_robust(robust)?;
    copy_with_tiny()
}

/// The calls of either transmitter.
trait Sender: Sized {
    fn new(settings: &Settings) -> Result<Self, SettingsError>;
    fn queue(&mut self, text: &[u8]) -> usize;
    fn finish(&mut self);
    fn fill(&mut self, block: &mut [i16]) -> usize;
    fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError>;
}

macro_rules! sender {
    ($($transmitter:ident),*) => {$(
        impl Sender for $transmitter<QUEUE> {
            fn new(settings: &Settings) -> Result<Self, SettingsError> {
                Self::with_queue(settings)
            }

            fn queue(&mut self, text: &[u8]) -> usize {
                self.queue(text)
            }

            fn finish(&mut self) {
                self.finish();
            }

            fn fill(&mut self, block: &mut [i16]) -> usize {
                self.fill(block)
            }

            fn retune(&mut self, carrier_hz: f32) -> Result<(), SettingsError> {
                self.retune(carrier_hz)
            }
        }
    )*};
}

sender!(Transmitter, RobustTransmitter);

/// Hands over the audio of a scene, a block at a time. Returns a digest of what the transmitter made.
fn play<T: Sender>(scene: &Scene, listen: &mut dyn FnMut(&[i16])) -> Result<Digest, SettingsError> {
    let mut transmitter = T::new(&Settings::audio(scene.mode, RATE_HZ, scene.carrier_hz).amplitude(scene.amplitude))?;
    let (mut block, mut noise, mut birdie) =
        ([0i16; BLOCK], Noise::new(31), Nco::new(Phase::from_ratio(1005, RATE_HZ)));
    let (mut unsent, mut samples, mut quiet, mut carrier_hz) = (scene.text, Digest(0), 0, scene.carrier_hz);
    while quiet < 2 * scene.quiet_blocks {
        if quiet == scene.quiet_blocks && !unsent.is_empty() {
            unsent = &unsent[transmitter.queue(unsent)..];
            if unsent.is_empty() {
                transmitter.finish();
            }
        }
        if transmitter.fill(&mut block) == 0 {
            quiet += 1;
        } else {
            carrier_hz += scene.hz_a_second * BLOCK as f32 / RATE_HZ as f32;
            transmitter.retune(carrier_hz)?;
        }
        block.iter().for_each(|&sample| samples.push(sample as u32));
        if scene.birdie {
            block.iter_mut().zip(&mut birdie).for_each(|(sample, phasor)| *sample += phasor.re / 8);
        }
        noise.add_to(&mut block);
        listen(&block);
    }
    Ok(samples)
}

/// The bytes that a receiver gave, and a digest of their places.
struct Copied {
    bytes: [u8; 2 * TEXT.len()],
    count: usize,
    positions: Digest,
}

impl Copied {
    const EMPTY: Self = Self { bytes: [0; 2 * TEXT.len()], count: 0, positions: Digest(0) };

    fn push(&mut self, byte: u8, sample: u64) {
        if let Some(slot) = self.bytes.get_mut(self.count) {
            *slot = byte;
            self.count += 1;
            self.positions.push(sample as u32);
        }
    }

    fn note(&mut self, event: Event) {
        if let Event::Byte { byte, sample, .. } = event {
            self.push(byte, sample);
        }
    }

    fn text(&self) -> &[u8] {
        &self.bytes[..self.count]
    }

    fn report(&self, scene: &Scene, samples: &Digest, is_right: bool) {
        let (name, positions, text) = (scene.name, self.positions.0, self.text().escape_ascii());
        println!("result {} samples {:08x} positions {:08x} {}", name, samples.0, positions, text);
        println!("{}_wrong {}", name, u8::from(!is_right));
    }
}

fn copy(scene: &Scene, receiver: &mut Receiver) -> Result<(), SettingsError> {
    let settings = Settings::audio(scene.mode, RATE_HZ, 1000.0).afc(scene.afc);
    let (mut load, mut copy, mut configured) = (Load::default(), Copied::EMPTY, Ok(()));
    load.measure(|| configured = receiver.configure(&settings));
    configured?;
    let samples = play::<Transmitter<QUEUE>>(scene, &mut |block| {
        load.measure(|| receiver.process(block, |event| copy.note(event)))
    })?;
    copy.report(scene, &samples, copy.text() == scene.text);
    load.report(scene.name);

    if scene.name == "QPSK31" {
        // A flush in mid-text, in the mode that holds most back.
        let (mut load, mut blocks) = (Load::default(), 0);
        play::<Transmitter<QUEUE>>(scene, &mut |block| {
            blocks += 1;
            receiver.process(block, drop);
            if blocks == 2 * QUIET_BLOCKS {
                load.measure(|| receiver.flush(drop));
            }
        })?;
        load.report("flush");
    }
    Ok(())
}

fn copy_with_robust(receiver: &mut RobustReceiver) -> Result<(), SettingsError> {
    let settings = Settings::audio(ROBUST.mode, RATE_HZ, 1000.0);
    let (mut load, mut copy, mut configured) = (Load::default(), Copied::EMPTY, Ok(()));
    load.measure(|| configured = receiver.configure(&settings));
    configured?;
    let samples = play::<RobustTransmitter<QUEUE>>(&ROBUST, &mut |block| {
        load.measure(|| receiver.process(block, |event| copy.note(event)));
    })?;
    copy.report(&ROBUST, &samples, copy.text() == TEXT);
    load.report(ROBUST.name);

    let mut load = Load::default();
    load.measure(|| receiver.flush(drop));
    load.report("PSK125R_flush");

    let (mut load, mut transmitter) = (Load::default(), RobustTransmitter::<QUEUE>::with_queue(&settings)?);
    load.measure(|| _ = core::hint::black_box(&RobustTransmitter::<QUEUE>::with_queue(&settings)));
    let (mut block, mut unsent) = ([0i16; BLOCK], TEXT);
    while !unsent.is_empty() {
        unsent = &unsent[transmitter.queue(unsent)..];
        load.measure(|| _ = transmitter.fill(&mut block));
    }
    load.report("PSK125R_sending");
    Ok(())
}

fn copy_with_tiny() -> Result<(), SettingsError> {
    let mut receiver = TinyReceiver::new(1000).ok_or(SettingsError::Baud)?;
    let (mut load, mut copy) = (Load::default(), Copied::EMPTY);
    let samples = play::<Transmitter<QUEUE>>(&TINY, &mut |block| {
        load.measure(|| receiver.process(block, |byte| copy.push(byte, 0)))
    })?;
    // Its squelch may cut the first word.
    copy.report(&TINY, &samples, copy.text().windows(TEXT.len() - 3).any(|part| part == &TEXT[3..]));
    load.report(TINY.name);
    Ok(())
}
